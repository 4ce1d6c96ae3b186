"""A planar field solver: mixed-potential method of moments on the top copper of one grounded slab.

It takes polygons, vias and ports, and knows nothing about filters.
"""

from mbpf.fullwave.solution import Solution
from mbpf.fullwave.solver import solve

__all__ = ["Solution", "solve"]
