"""The mean of 1/ρ between two polygons in a plane, in closed form.

In the plane ∇²ρ = 1/ρ, so Gauss's theorem turns the two area integrals into -∮∮ ρ dl·dl', a sum over pairs of
sides. This stays exact for cells hundreds of times longer than wide, where quadrature fails.
"""

import numpy as np

from mbpf.arrays import Complexes, Floats, Indices
from mbpf.models.fullwave.cells import Cells

_TINY = 1e-12


def _side_pairs(cells: Cells, first: Indices, second: Indices) -> tuple[Indices, Indices, Indices]:
    """Every side of each first cell with every side of its second: the pair's number, and the two sides."""
    counts = np.diff(cells.first_side)
    per_pair = counts[first] * counts[second]
    pair = np.repeat(np.arange(len(first)), per_pair)
    within = np.arange(len(pair)) - np.repeat(np.cumsum(per_pair) - per_pair, per_pair)
    row, column = np.divmod(within, counts[second][pair])
    return pair, cells.first_side[first][pair] + row, cells.first_side[second][pair] + column


def mean_inverse_distance(cells: Cells, first: Indices, second: Indices) -> Floats:
    """The mean of 1/ρ between each first cell and its second, in 1/mm."""
    pair, a, b = _side_pairs(cells, first, second)
    length = np.abs(cells.end - cells.start)
    direction = (cells.end - cells.start) / length
    turn = direction[b] * direction[a].conj()
    total = np.zeros(len(first))
    parallel = np.abs(turn.imag) < 3e-8
    for chosen, integral in ((parallel, _parallel), (~parallel & (np.abs(turn.real) > 1e-12), _oblique)):
        i, j = a[chosen], b[chosen]
        # Side i lies on the x axis from 0; side j starts at `offset` and heads along `turn`.
        offset = (cells.start[j] - cells.start[i]) * direction[i].conj()
        values = integral(length[i], offset, turn[chosen], length[j])
        total -= np.bincount(pair[chosen], turn[chosen].real * values, len(first))
    return total / (cells.area[first] * cells.area[second])


def side_slopes(cells: Cells, first: Indices, second: Indices) -> tuple[Floats, Indices, Indices]:
    """Return how `mean_inverse_distance` changes per mm that a side of either cell moves outwards.

    Each slope comes with the side that moves and the other cell. A side that moves adds a sliver,
    which meets the other cell's potential there. By Gauss's theorem that is -∮ n'·∇ρ dl' round that cell.
    """
    pair, a, b = _side_pairs(cells, first, second)
    length = np.abs(cells.end - cells.start)
    direction = (cells.end - cells.start) / length
    # Side a lies on the x axis from 0; side b starts at `offset` and heads along `turn`.
    back = direction[a].conj()
    turn, offset = direction[b] * back, (cells.start[b] - cells.start[a]) * back
    along_a, along_b, parallel = np.empty(len(a)), np.empty(len(a)), np.abs(turn.imag) < 3e-7
    for chosen, integral in ((parallel, _parallel_slopes), (~parallel, _oblique_slopes)):
        some = np.flatnonzero(chosen)
        along_a[some], along_b[some] = integral(length[a[some]], offset[some], turn[some], length[b[some]])

    # The double integral is homogeneous of degree 3 in the places of the sides, so Euler's theorem gives it.
    origin, areas = cells.centre[first][pair] @ [1, 1j], cells.area[first] * cells.area[second]
    reach_a, reach_b = (((origin - cells.start[each]) * direction[each].conj()).imag for each in (a, b))
    mean = np.bincount(pair, reach_a * along_a + reach_b * along_b) / 3 / areas
    counts, found = np.diff(cells.first_side), []
    for own, other, side, along in ((first, second, a, along_a), (second, first, b, along_b)):
        owner = np.repeat(np.arange(len(own)), counts[own])
        shift = cells.first_side[own] - (np.cumsum(counts[own]) - counts[own])
        sides = np.arange(len(owner)) + shift[owner]
        slopes = np.bincount(side - shift[pair], along) / areas[owner]
        slopes -= mean[owner] * length[sides] / cells.area[own][owner]
        # A cell's pair with itself comes in both turns of this loop.
        found.append((slopes / (1 + (own == other))[owner], sides, other[owner]))
    slopes, sides, others = map(np.concatenate, zip(*found, strict=True))
    return slopes, sides, others


def _parallel_slopes(
    length: Floats, offset: Complexes, turn: Complexes, other: Floats
) -> tuple[Floats, Floats]:
    """What each of two parallel sides adds to the potential of its cell, integrated along the other side."""
    gap = offset.imag + turn.imag * other / 2
    size, low = np.abs(gap) + _TINY, offset.real + np.minimum(turn.real * other, 0)

    def twice_integrated(x: Floats) -> Floats:
        return x * np.arcsinh(x / size) - np.sqrt(x * x + size * size)

    high = low + other
    total = gap * (
        twice_integrated(high)
        - twice_integrated(low)
        - twice_integrated(high - length)
        + twice_integrated(low - length)
    )
    return -turn.real * total, total


def _oblique_slopes(
    length: Floats, offset: Complexes, turn: Complexes, other: Floats
) -> tuple[Floats, Floats]:
    """The same for sides at an angle, from the slopes of ∫∫ρ as the first slides along each of them."""
    back = turn.conj()
    along_own = _from_point((length - offset) * back, other) - _from_point(-offset * back, other)
    along_other = _from_point(offset, length) - _from_point(offset + other * turn, length)
    across = (along_other - turn.real * along_own) / turn.imag
    return turn.real * across - turn.imag * along_own, -across


def _parallel(length: Floats, offset: Complexes, turn: Complexes, other: Floats) -> Floats:
    gap = np.abs(offset.imag + turn.imag * other / 2) + _TINY
    squared = gap * gap
    low = offset.real + np.minimum(turn.real * other, 0)

    def twice_integrated(x: Floats) -> Floats:
        return (x * x - 2 * squared) * np.sqrt(x * x + squared) / 6 + squared * x / 2 * np.arcsinh(x / gap)

    high = low + other
    return (
        twice_integrated(high)
        - twice_integrated(low)
        - twice_integrated(high - length)
        + twice_integrated(low - length)
    )


def _oblique(length: Floats, offset: Complexes, turn: Complexes, other: Floats) -> Floats:
    """ρ is homogeneous in the distances s, t from where the two lines cross, so Euler's theorem applies."""
    t = offset.imag / turn.imag
    s = t * turn.real - offset.real
    back = turn.conj()
    return (
        (s + length) * _from_point((length - offset) * back, other)
        - s * _from_point(-offset * back, other)
        + (t + other) * _from_point(offset + other * turn, length)
        - t * _from_point(offset, length)
    ) / 3


def _from_point(point: Complexes, length: Floats) -> Floats:
    """∫ρ dx from 0 to `length` along the x axis."""
    gap = np.abs(point.imag) + _TINY

    def integrated(x: Floats) -> Floats:
        return x * np.sqrt(x * x + gap * gap) + gap * gap * np.arcsinh(x / gap)

    return (integrated(length - point.real) + integrated(point.real)) / 2
