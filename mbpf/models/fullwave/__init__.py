"""A planar field solver: mixed-potential method of moments on the top copper of one grounded slab.

It takes polygons, vias and ports, and knows nothing about filters. The currents and charges are those of a
partial element equivalent circuit (Ruehli, IEEE Trans. MTT 22(3), 1974). In the order of the work:

    mesh        cuts the copper into cells
    statics     the static Green's functions between them; `section` adds the copper's thickness
    system      from those, the inductance L and the elastance (inverse capacitance) P
    reduction   the modes of L and P, which are the basis for all that follows
    dynamic     dispersion and radiation in that basis, from the integrals of `sommerfeld`
    solution    S-parameters, currents and poles; `windows` makes dense sweeps quick

For boards that differ a little from a solved one:

    moved       how the mesh follows another drawing
    pressure    the forces on the cells
    changes     their virtual work, which is the change in the matrices
    varied      the S-parameters and their gradients with such changes
"""

from mbpf.models.fullwave.solution import Solution
from mbpf.models.fullwave.solver import solve

__all__ = ["Solution", "solve"]
