"""The quick model as the tuner takes it: of a layout's parameters, and of made boards."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from mbpf.arrays import Complexes, Floats, Indices
from mbpf.families.coupled import feeds
from mbpf.families.coupled.lines import SIDE_WALLS, CoupledLines, Modes
from mbpf.families.coupled.template import WIDTH, Dimensions
from mbpf.models import microstrip
from mbpf.models.deviation import Deviation
from mbpf.simulator import Evaluation, Simulator, two_port

_NUDGE = 1e-5  # of ln(dimension), for a gradient by differences
_BY_ETCH = 1.3  # times the etch that a gap acts wider: twice, less what the narrower lines couple more
_LEAST = 0.1  # of a gap or a line is left, whatever the etch
_BATCH = 50  # boards at a time, which bounds the memory


@dataclass(frozen=True)
class MadeFilters:
    """A made board is taken as the nominal one with other gaps, lengths, vias and speed."""

    changes: Floats  # (board, change): of each ln(dimension), then the nH more at each resonator's vias
    slopes: Floats  # (change, inductance or elastance, current, current)
    slowing: Floats  # (board,): the factor of the phase constant
    boards: Indices  # those of them that are meant, in order

    def of(self, boards: Indices) -> "MadeFilters":
        return replace(self, boards=self.boards[boards])

    def __len__(self) -> int:
        return len(self.boards)


@dataclass(frozen=True)
class QuickModel:
    lines: CoupledLines
    size: Dimensions
    names: tuple[str, ...]  # of the dimensions in `x`

    @property
    def origin(self) -> Floats:
        return np.log([self.size[name] for name in self.names])

    def sizes(self, xs: Floats) -> Dimensions:
        """For each row of `xs`."""
        fixed = {name: np.full(len(xs), value) for name, value in self.size.items()}
        return fixed | dict(zip(self.names, np.exp(xs).T, strict=True))

    def at(self, f: Floats, made: MadeFilters | None = None) -> Simulator:
        """A made board's gradient is that of the nominal one at its speed: near enough to steer by."""
        laplace = self.lines.laplace(self.size[WIDTH], f) * (made.slowing[made.boards] if made else 1)

        def nominal(xs: Floats, points: Indices) -> Complexes:
            modes = self.lines.matrices(self.sizes(xs)).modes()
            chain = [term[:, points] for term in self._chain(xs, f)]
            return self.lines.s_parameters(modes, laplace[None, points], chain)

        def evaluate(x: Floats) -> Evaluation:
            def gradient(points: Indices) -> Complexes:
                s = nominal(x + _NUDGE * np.eye(len(x) + 1, len(x), -1), points)
                return two_port(*np.moveaxis(s[1:] - s[0], 0, 2)) / _NUDGE

            if made is None:
                return Evaluation(two_port(*nominal(x[None], np.arange(len(f)))[0]), gradient)
            boards, which = np.unique(made.boards, return_inverse=True)
            modes = Modes(*(each[which] for each in self._modes(x, made, boards)))
            chain = [term.T for term in self._chain(x[None], f)]
            return Evaluation(
                two_port(*self.lines.s_parameters(modes, laplace[:, None], chain)[:, :, 0].T), gradient
            )

        return evaluate

    def scaling(self, x: Floats, deviations: Sequence[Deviation]) -> MadeFilters:
        lines, substrate, width = self.lines, self.lines.substrate, self.size[WIDTH]
        sketch = lines.template.sketch(lines.count, self.size)
        errors = [(d.er, d.height, d.etch, d.copper, d.hole, d.frequency) for d in deviations]
        er, height, etch, copper, hole, frequency = np.array(errors).T
        thicker, changes = 1 + height / substrate.height, np.zeros((len(deviations), len(x)))
        for place in {self.names.index(gap.name) for gap in sketch.gaps}:
            widening = (_BY_ETCH * etch - SIDE_WALLS * copper) / np.exp(x[place])
            changes[:, place] = np.log(np.maximum(1 + widening, _LEAST) / thicker)
        for place in {self.names.index(resonator.length) for resonator in sketch.resonators}:
            changes[:, place] = -etch / np.exp(x[place])

        at_vias = np.zeros((len(deviations), lines.count))
        if lines.template.shorted:
            across = lines.frame.vias_across(width)
            shifts = np.array([d.shifts(lines.count * across)[: lines.count * across] for d in deviations])
            headings = np.array([resonator.path[1] - resonator.path[0] for resonator in sketch.resonators])
            inwards = (
                shifts.reshape(-1, lines.count, across).mean(axis=2) * np.abs(headings) / headings
            ).real
            by_hole = (lines.via_inductance(width, _NUDGE) - lines.via_inductance(width)) / _NUDGE
            at_vias += by_hole * hole[:, None] - microstrip.per_length(width, substrate)[0] * inwards

        made_width = np.maximum(width - 2 * etch, _LEAST * width) / thicker
        eeff = microstrip.hammerstad_jensen_eeff(
            made_width / substrate.height, np.maximum(substrate.er + er, 1)
        )
        eeff /= microstrip.hammerstad_jensen_eeff(width / substrate.height, substrate.er)
        nudges = _NUDGE * np.eye(len(x) + lines.count + 1, len(x) + lines.count, -1)
        nudged = np.stack(
            lines.matrices(self.sizes(x + nudges[:, : len(x)]), nudges[:, len(x) :])[:2], axis=1
        )
        slopes, slowing = (nudged[1:] - nudged[0]) / _NUDGE, np.sqrt(eeff) / (1 + frequency)
        return MadeFilters(np.hstack([changes, at_vias]), slopes, slowing, np.arange(len(deviations)))

    def spread(self, x: Floats, f: Floats, made: MadeFilters) -> Complexes:
        laplace, chain = self.lines.laplace(self.size[WIDTH], f), self._chain(x[None], f)
        s = np.concatenate(
            [
                self.lines.s_parameters(self._modes(x, made, own), made.slowing[own, None] * laplace, chain)
                for own in np.array_split(made.boards, 1 + len(made) // _BATCH)
            ]
        )
        return np.moveaxis(two_port(*s.swapaxes(0, 1)), 3, 1)

    def _modes(self, x: Floats, made: MadeFilters, boards: Indices) -> Modes:
        nominal, changes = (
            self.lines.matrices(self.sizes(x[None])),
            np.tensordot(made.changes[boards], made.slopes, 1),
        )
        return nominal._replace(
            inductance=nominal.inductance + changes[:, 0], elastance=nominal.elastance + changes[:, 1]
        ).modes()

    def _chain(self, xs: Floats, f: Floats) -> Sequence[Complexes]:
        return feeds.chain_matrix(self.sizes(xs), self.lines.frame, self.lines.substrate, f)
