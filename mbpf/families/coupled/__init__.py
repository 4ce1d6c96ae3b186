"""What the families of resonators that are coupled through gaps have in common.

A family gives one or more `Template`s, which say where its resonators lie. The rest is here, in the order of
the work:

    couplings   the coupling matrix that a goal asks for
    lines       the circuit model of coupled transmission lines
    row         the resonators as a `Part`, with their drawing and their dimensions
    taps        the line from each feed to its tap, with any traps
    layout      a row and its two tap lines on a board
    synthesis   the dimensions that have the wanted couplings
    search      which counts, shapes, widths and traps to try
    family      which specs a template serves, and its saved entry

The formulas are those of Hong and Lancaster, Microstrip Filters for RF/Microwave Applications, chapters 5, 8
and 10.
"""
