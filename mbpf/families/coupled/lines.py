"""The circuit model of resonators: transmission lines that couple wherever two of their legs run side by
side.

Each resonator's current is a sum of its first few standing waves, and of one more term for the current that
enters at its tap. Galerkin's method gives an inductance and an elastance (inverse capacitance) matrix between
them, from the mutual constants of two endless strips. So the model has the couplings of non-neighbours, the
zeros of the taps and the higher passbands, but no radiation, and only rough corners and ends.

Along a stepped resonator the waves advance in proportion to the capacitance that they have passed. The
voltage is then continuous across the step, and a few waves are enough.

Everything here works on many filters at once, which makes gradients by differences cheap.
"""

from dataclasses import dataclass
from functools import lru_cache
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from numpy.polynomial.legendre import leggauss

from layout.frame import Frame
from mbpf.arrays import Complexes, Flags, Floats, Indices
from mbpf.families.coupled.template import WIDE, WIDTH, Sketch, Template
from mbpf.families.parts.circuit import Dimensions, Vias
from mbpf.families.parts.sweep import LEAST_LEFT, MadeBoards, Sweep
from mbpf.models import microstrip
from mbpf.models.slab import images, mean_logarithm, slabs
from substrates import Substrate

_LANES = 8  # across a strip, for its charge to crowd towards a neighbour
_GAPS = np.geomspace(0.02, 40, 40)  # in substrate heights, at which the mutual constants are worked out
_SIDE_WALLS = 0.4  # of the copper's thickness, by which it narrows a gap
_BY_ETCH = 1.3  # times the etch that a gap acts wider: twice, less what the narrower lines couple more
_NARROWER = 1.1  # the factor of width by which its effect on the coupling is found
_NUDGE = 1e-4  # mm of a hole's diameter


class Matrices(NamedTuple):
    """The matrices of each filter. The currents are each resonator's waves, and then those from the
    two taps.
    """

    inductance: Floats  # nH
    elastance: Floats  # 1/nF
    at_tap: Floats  # the charge per mm that each of the first resonator's waves has at its tap

    def lowest(self) -> "Matrices":
        """Return the matrices between the lowest resonances that the resonators would each have alone."""
        filters, waves = self.at_tap.shape
        count = self.inductance.shape[1] // waves
        blocks = [m[:, :-2, :-2].reshape(filters, count, waves, count, waves) for m in self[:2]]
        root = np.linalg.inv(np.linalg.cholesky(np.einsum("fiaib->fiab", blocks[0])))
        shapes = np.linalg.eigh(root @ np.einsum("fiaib->fiab", blocks[1]) @ root.mT)[1]
        own = (root.mT @ shapes)[..., 0]
        inductance, elastance = (np.einsum("fia,fiajb,fjb->fij", own, block, own) for block in blocks)
        return Matrices(inductance, elastance, np.sum(self.at_tap * own[:, 0], axis=1))

    def modes(self) -> tuple[Floats, Floats]:
        """Return ω² of each mode with both taps shorted, and the residues as (3, filter, mode).

        Y11, Y21 and Y22 are each Σ residue · s/(s² + ω²).
        """
        root = np.linalg.inv(np.linalg.cholesky(self.inductance))
        squares, shapes = np.linalg.eigh(root @ self.elastance @ root.mT)
        left, right = (shapes.mT @ root[:, :, -2:]).transpose(2, 0, 1)
        return squares, np.array([left * left, left * right, right * right])


class _Legs(NamedTuple):
    """Every straight piece of line, as (filter, leg), lengthened at open ends and shortened at corners."""

    start: Complexes
    length: Floats
    before: Floats  # how much of its resonator lies before it, with each length weighted by its `density`
    whole: Floats  # its resonator's length, likewise
    heading: Complexes  # this and the rest are (leg,)
    owner: Indices
    past_tap: Flags
    wide: Indices  # 1 for the wide end of a stepped resonator, and else 0
    density: Floats  # its capacitance per length, over that of the resonator's first leg


@dataclass(frozen=True)
class CoupledLines:
    """A `mbpf.families.parts.circuit.Law`."""

    template: Template
    count: int  # of resonators
    waves: int  # of each
    frame: Frame
    substrate: Substrate

    def admittance(self, size: Dimensions, sweep: Sweep, vias: Vias) -> Complexes:
        if sweep.made:
            squares, residues = self.matrices(*self._as_made(size, sweep.made, vias)).modes()
        elif any(isinstance(value, np.ndarray) for value in size.values()):
            squares, residues = self.matrices(size).modes()
        else:
            squares, residues = _modes(self, tuple(size.items()))
        s = self.laplace(size[WIDTH], sweep)
        terms = 1 / (squares[:, :, None] + (s * s)[:, None])
        return (residues.swapaxes(0, 1) @ terms.view(float)).view(complex).swapaxes(0, 1) * s

    def laplace(self, width: float, sweep: Sweep) -> Complexes:
        """Return what stands for jω. By the line's γ, it brings in the resonators' loss and dispersion."""
        inductance, elastance = _own_constants(width, self.substrate)
        return sweep.line(np.array([width]))[1] * np.sqrt(elastance / inductance)

    def matrices(
        self, size: Dimensions, at_vias: Floats | float = 0.0, thicker: Floats | None = None
    ) -> Matrices:
        """Return the matrices of each filter.

        `at_vias` adds inductance there, as (filter, resonator). `thicker` is the factor of each one's
        substrate.
        """
        widths = [size[name] for name in (WIDTH, WIDE)[: 1 + self.template.stepped]]
        legs = self._legs(self.template.sketch(self.count, size), widths, size)
        nodes, weights = _quadrature(self.waves)
        one, other, distance, places, overlap = _side_by_side(legs, nodes)
        ours, theirs = self._waves(legs, one, places[0]), self._waves(legs, other, places[1])
        constants = self._constants(widths, legs.wide[one], legs.wide[other], distance, thicker)
        constants[0] *= (legs.heading[one] * legs.heading[other].conj()).real
        blocks = np.equal.outer(np.arange(self.count**2), legs.owner[one] * self.count + legs.owner[other])
        whole, terms, blocks = [], self.waves + 1, blocks.astype(float)
        for kind in range(2):
            weighted = ours[kind] * ((constants[kind] * overlap)[..., None] * weights)[..., None]
            pairs = (weighted.mT @ theirs[kind]).reshape(*overlap.shape, -1)
            half = (blocks @ pairs).reshape(-1, self.count, self.count, terms, terms).swapaxes(2, 3)
            half = half.reshape(len(half), self.count * terms, -1)
            whole.append(half + half.mT)
        every = np.arange(self.count * terms).reshape(self.count, terms)
        if self.template.shorted:
            through, ends = np.append(np.ones(self.waves), -1), self._via_inductance(widths[0]) + at_vias
            whole[0][:, every[:, :, None], every[:, None]] += np.multiply.outer(
                ends, np.outer(through, through)
            )
        kept = np.append(every[:, :-1], every[[0, -1], -1])
        tapped = np.flatnonzero(legs.past_tap)[:1]
        at_tap = self._waves(legs, tapped, np.zeros((len(overlap), 1, 1)))[1][:, 0, 0, :-1]
        return Matrices(whole[0][:, kept[:, None], kept], whole[1][:, kept[:, None], kept], at_tap)

    def _constants(
        self, widths: list[float], first: Indices, second: Indices, distance: Floats, thicker: Floats | None
    ) -> Floats:
        """Return the inductance and the elastance per mm between pairs of legs, as (2, filter, pair).

        `first` and `second` say which width each leg has, and a leg is at no `distance` from itself. Each
        pair is there once, so a leg's own constant is halved, and made whole by adding the transpose.
        """
        found, substrate = np.empty((2, *distance.shape)), self.substrate
        for wide in range(2 * len(widths) - 1):
            pairs, (one, other) = first + second == wide, (widths[wide // 2], widths[(wide + 1) // 2])
            gaps = np.log(np.maximum((distance[:, pairs] - (one + other) / 2) / substrate.height, _GAPS[0]))
            for kind, (mean, shares) in enumerate(_mutual_constants(one, other, substrate)):
                share = np.interp(gaps, np.log(_GAPS), shares)
                if thicker is not None:  # then the strips are narrower, in substrate heights, and couple more
                    more = _mutual_constants(one / _NARROWER, other / _NARROWER, substrate)[kind][1] - shares
                    share += (
                        np.interp(gaps, np.log(_GAPS), more) * np.log(thicker)[:, None] / np.log(_NARROWER)
                    )
                found[kind][:, pairs] = mean * np.where(distance[:, pairs] > 0, np.exp(share), 0.5)
        return found

    def _as_made(
        self, size: Dimensions, made: MadeBoards, vias: Vias
    ) -> tuple[Dimensions, Floats | float, Floats]:
        """Return made boards as nominal ones with other gaps and lengths, and more inductance at
        their vias.
        """
        sketch, width = self.template.sketch(self.count, size), size[WIDTH]
        changed, thicker = dict(size), 1 + made.height / self.substrate.height
        for name in {gap.name for gap in sketch.gaps}:
            gap = size[name] + _BY_ETCH * made.etch - _SIDE_WALLS * made.copper
            changed[name] = np.maximum(gap, LEAST_LEFT * size[name]) / thicker
        for name in {resonator.length for resonator in sketch.resonators}:
            changed[name] = size[name] - made.etch
        if not self.template.shorted:
            return changed, 0.0, thicker
        across = self.frame.vias_across(width)
        shifts = made.shifts[:, vias.first :][:, : self.count * across].reshape(-1, self.count, across)
        headings = np.ravel([resonator.path[1] - resonator.path[0] for resonator in sketch.resonators])
        headings = headings.conj() if vias.upside_down else headings
        inwards = (shifts.mean(axis=2) * np.abs(headings) / headings).real
        by_hole = (self._via_inductance(width, _NUDGE) - self._via_inductance(width)) / _NUDGE
        return (
            changed,
            by_hole * made.hole[:, None] - _own_constants(width, self.substrate)[0] * inwards,
            thicker,
        )

    def _via_inductance(self, width: float, larger: float = 0.0) -> float:
        """Return the nH of one resonator's vias together, if they are so much `larger` than they
        are drawn.
        """
        one = microstrip.goldfarb_pucel(self.frame.rules.via_diameter + larger, self.substrate.height)
        return one / self.frame.vias_across(width)

    def _legs(self, sketch: Sketch, widths: list[float], size: Dimensions) -> _Legs:
        filters = max(len(value) if isinstance(value, np.ndarray) else 0 for value in size.values())
        template, taps = self.template, {0: sketch.taps[0], self.count - 1: sketch.taps[1]}
        densities = [
            _own_constants(widths[0], self.substrate)[1] / _own_constants(w, self.substrate)[1]
            for w in widths
        ]
        # A wide end has a fringe at its step too, which is counted with the fringe of its open end.
        fringe = _fringe(widths[-1], self.substrate) * (2 - widths[0] / widths[-1])
        corner = 0 if template.stepped else template.corner * widths[0]
        varying, fixed, zero = [], [], np.zeros(filters) if filters else 0.0
        for number, resonator in enumerate(sketch.resonators):
            path, tap = [point + zero for point in resonator.path], taps.get(number)
            own, before = [], zero
            for leg, (start, end) in enumerate(pairwise(path)):
                step, last = (end - start)[0] if filters else end - start, leg == len(path) - 2
                heading, wide = (
                    complex(round(step.real / abs(step)), round(step.imag / abs(step))),
                    int(last and template.stepped),
                )
                start = start + heading * (corner if leg else 0 if template.shorted else -fringe)
                end = end + heading * (fringe if last else -corner)
                ends = [start, tap.point + zero, end] if tap and leg == tap.leg else [start, end]
                for piece, (first, second) in enumerate(pairwise(ends)):
                    length = ((second - first) / heading).real
                    own.append((first, length, before))
                    fixed.append(
                        (heading, number, bool(tap and leg + piece > tap.leg), wide, densities[wide])
                    )
                    before = before + length * densities[wide]
            varying += [(*leg, before) for leg in own]
        columns = [np.array(column).reshape(len(column), -1).T for column in zip(*varying, strict=True)]
        return _Legs(*columns, *map(np.array, zip(*fixed, strict=True)))

    def _waves(self, legs: _Legs, which: Indices, places: Floats) -> tuple[Floats, Floats]:
        """Return each term's current and charge at these places along these legs, as (filter, leg,
        place, term).
        """
        density, whole = legs.density[which, None], legs.whole[:, which, None]
        along, rate = (legs.before[:, which, None] + places * density) / whole, (density / whole)[..., None]
        current, charge = np.empty((2, *along.shape, self.waves + 1))
        turns, past = (
            np.pi * (np.arange(self.waves) + (0.5 if self.template.shorted else 1)),
            legs.past_tap[which, None],
        )
        # Each wave's phase is the last one's and a half turn more, which spares most of the sines.
        phases = np.empty((self.waves, *along.shape), dtype=complex)
        phases[0] = np.exp(1j * turns[0] * along)
        step = phases[0] ** 2 if self.template.shorted else phases[0]
        for wave in range(1, self.waves):
            phases[wave] = phases[wave - 1] * step
        cos, sin = (part.transpose(1, 2, 3, 0) for part in (phases.real, phases.imag))
        if self.template.shorted:  # the tap's current runs to the vias
            current[..., :-1], charge[..., :-1] = cos, -sin * turns
            current[..., -1], charge[..., -1] = past - 1, 0
        else:  # and here it charges the whole line evenly
            current[..., :-1], charge[..., :-1] = sin, cos * turns
            current[..., -1], charge[..., -1] = past - along, -1
        return current, charge * rate


@lru_cache(maxsize=32)
def _modes(lines: CoupledLines, size: tuple[tuple[str, float], ...]) -> tuple[Floats, Floats]:
    """Return the modes of one filter. They are remembered, since a channel is tried on many manifolds."""
    return lines.matrices(dict(size)).modes()


@lru_cache
def _quadrature(waves: int) -> tuple[Floats, Floats]:
    """Return enough Gauss points from 0 to 1 for the product of the two shortest waves, and their weights."""
    nodes, weights = leggauss(2 * waves + 1)
    return (1 + nodes) / 2, weights / 2


def _side_by_side(
    legs: _Legs, nodes: Floats
) -> tuple[Indices, Indices, Floats, tuple[Floats, Floats], Floats]:
    """Pair each leg with itself and with those beside it: how far apart, where along both, and for
    what length.
    """
    turn = legs.heading[:, None] * legs.heading.conj()
    one, other = np.nonzero(np.triu(np.abs(turn.real) > 0.5))
    sign, offset = turn.real[one, other], (legs.start[:, other] - legs.start[:, one]) / legs.heading[one]
    ends = offset.real, offset.real + sign * legs.length[:, other]
    low, high = np.maximum(np.minimum(*ends), 0), np.minimum(np.maximum(*ends), legs.length[:, one])
    # A tap beyond the end of its leg leaves a piece of negative length, which takes away from the other.
    low = np.where(one == other, 0, low)
    overlap = np.where(one == other, legs.length[:, one], np.maximum(high - low, 0))
    kept = (one == other) | ((overlap.max(axis=0) > 1e-9) & (np.abs(offset.imag).max(axis=0) > 1e-9))
    places = low[:, kept, None] + overlap[:, kept, None] * nodes
    theirs = (places - offset.real[:, kept, None]) * sign[kept, None]
    return one[kept], other[kept], np.abs(offset.imag[:, kept]), (places, theirs), overlap[:, kept]


@lru_cache(maxsize=64)
def _fringe(width: float, substrate: Substrate) -> float:
    return float(microstrip.open_end(width, substrate))


@lru_cache(maxsize=64)
def _own_constants(width: float, substrate: Substrate) -> tuple[float, float]:
    """Return a strip's inductance and elastance per mm."""
    inductance, capacitance = microstrip.per_length(width, substrate)
    return float(inductance), float(1 / capacitance)


@lru_cache(maxsize=64)
def _mutual_constants(first: float, second: float, substrate: Substrate) -> list[tuple[float, Floats]]:
    """Return, for inductance and for elastance, the mean of two strips' own and ln of its mutual share.

    The share is given at each of `_GAPS`. It comes from the potentials between lanes of even charge.
    """
    shares = (1 - np.cos(np.pi * np.arange(_LANES + 1) / _LANES)) / 2
    borders = np.outer([first, second], shares) / substrate.height
    middles, lanes = (borders[:, 1:] + borders[:, :-1]) / 2, np.diff(borders)
    gaps = _GAPS**2 / (_GAPS + _SIDE_WALLS * substrate.copper / substrate.height)
    # One strip lies from 0 to the left, and the other beyond the gap.
    apart = gaps[:, None, None] + middles[0][:, None] + middles[1]
    strips, found = np.repeat(np.eye(2), _LANES, axis=0), []
    for kind, (depths, weights) in enumerate(map(images, slabs(substrate))):
        depths = depths[:, None, None, None] + 1e-9
        left, across, right = (
            -np.tensordot(weights, mean_logarithm(distances, lanes[i][:, None], lanes[j], depths), 1)
            for i, j, distances in ((0, 0, _within(middles[0])), (0, 1, apart), (1, 1, _within(middles[1])))
        )
        left, right = (np.broadcast_to(own, across.shape) for own in (left, right))
        potentials = np.linalg.inv(
            strips.T @ np.linalg.solve(np.block([[left, across], [across.mT, right]]), strips)
        )
        share = potentials[:, 0, 1] / np.sqrt(potentials[:, 0, 0] * potentials[:, 1, 1])
        mean = np.sqrt(_own_constants(first, substrate)[kind] * _own_constants(second, substrate)[kind])
        found.append((float(mean), np.log(np.maximum(share, 1e-9))))
    return found


def _within(middles: Floats) -> Floats:
    return (middles[:, None] - middles)[None]
