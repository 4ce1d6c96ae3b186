"""Reference responses of three microstrip two-ports, from the FDTD solver openEMS.

It needs the `openEMS` program (Debian: `apt install openems`) and runs it on one thread.

Copper is perfect and flat and the dielectric lossless. The through line, the slab and the ground run into the
absorbers. S-parameters are ratios of the through line's own travelling waves, so they hold no port
discontinuity: a solver with lumped ports must remove its own before it compares the nulls of S11.

Lengths are mm, frequencies GHz and times ns.
"""
