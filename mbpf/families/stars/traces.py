"""What a made board's deviations do to the lines of a chain."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import shapely

from layout.board import Board, Rules
from mbpf.arrays import Complexes, Floats, Indices
from mbpf.families.stars.geometry.chain import Chain
from mbpf.models import microstrip
from mbpf.models.deviation import Deviation
from substrates import Substrate

# The fringe fields of hubs, steps and ends grow with the substrate's height: the mean line acts this much
# longer for each mm more. Fresh solves of five filters from 1 to 6 GHz gave 0.3 to 0.8.
_FRINGE = 0.5
_BARREL = 0.85  # of `_by_barrels`' estimate. Fresh solves of five filters gave 0.73 to 1.05.
_LEAST = 0.1  # of its width and its length is left of a line, whatever the errors


@dataclass(frozen=True)
class Scaling:
    """Made boards, as what each line's whole inductance, capacitance and resistance are multiplied by."""

    lines: Floats  # (board, 3, trace): the chain's lines, then the feeds
    height: Floats  # (board,): the substrate's, over the design's
    loss_tangent: Floats  # (board,): what is added to the laminate's

    def of(self, boards: Indices) -> "Scaling":
        return Scaling(self.lines[boards], self.height[boards], self.loss_tangent[boards])

    def __len__(self) -> int:
        return len(self.height)


def line_constants(widths: Floats, substrate: Substrate) -> Floats:
    """Inductance, capacitance and squares of resistance per mm, as (3, width)."""
    return np.array(
        [*microstrip.per_length(widths, substrate), microstrip.wheeler_squares(widths, substrate)]
    )


@dataclass(frozen=True)
class Traces:
    """A chain's lines, then its feeds, with what moves their ends."""

    widths: Floats
    lengths: Floats
    receding: Floats  # by how many times the etch each gets shorter
    pads: Floats  # the width of the copper that its vias lie in
    along: Complexes  # (trace, via): the real part of this times the holes' shifts lengthens the trace
    barrel: float  # the vias' diameter

    @property
    def vias(self) -> int:
        return self.along.shape[1]

    def scaling(self, deviations: Sequence[Deviation], substrate: Substrate) -> Scaling:
        """What these deviations do to each trace.

        The effects of εr, height, etch and copper multiply, each from a parabola through its extremes.
        """
        nominal = line_constants(self.widths, substrate)
        logs = np.zeros((len(deviations), *nominal.shape))
        for key in ("er", "height", "etch", "copper"):
            values = np.array([getattr(deviation, key) for deviation in deviations])[:, None, None]
            if limit := np.abs(values).max():
                ends = (Deviation(**{key: way * limit}) for way in (1, -1))
                up, down = (np.log(self._constants(end, substrate) / nominal) for end in ends)
                logs += values / limit * (up - down) / 2 + (values / limit) ** 2 * (up + down) / 2
        height, etch, frequency = np.array([(d.height, d.etch, d.frequency) for d in deviations]).T
        # A hole moves within its pad, which may have less inductance per mm than the line.
        shifts = np.array([deviation.shifts(self.vias) for deviation in deviations], dtype=complex)
        moved = (shifts @ self.along.T).real * microstrip.per_length(self.pads, substrate)[0] / nominal[0]
        moved += self._by_barrels(np.array([d.hole for d in deviations]), substrate) / nominal[0]
        stretch = np.maximum(1 + (moved - self.receding * etch[:, None]) / self.lengths, _LEAST)
        stretch *= 1 + _FRINGE * height[:, None] / self.lengths[np.isfinite(self.lengths)].mean()
        lines = np.exp(logs) * stretch[:, None]
        lines[:, :2] /= 1 + frequency[:, None, None]
        loss_tangent, copper_loss = np.array([(d.loss_tangent, d.copper_loss) for d in deviations]).T
        lines[:, 2] *= 1 + copper_loss[:, None]
        return Scaling(lines, 1 + height / substrate.height, loss_tangent)

    def _by_barrels(self, wider: Floats, substrate: Substrate) -> Floats:
        """What each trace gains in inductance when its vias are this much wider, as (board, trace).

        A post between two plates has μ0 h / 2π for each neper of radius, and its wall moves up the line.
        """
        counts = np.count_nonzero(self.along, axis=1)
        post = microstrip.MU0 * substrate.height / (2 * np.pi) * np.log1p(wider / self.barrel)
        wall = np.outer(wider / 2, microstrip.per_length(self.pads, substrate)[0])
        return -_BARREL * (counts > 0) * (post[:, None] / np.maximum(counts, 1) + wall)

    def _constants(self, deviation: Deviation, substrate: Substrate) -> Floats:
        widths = np.maximum(self.widths - 2 * deviation.etch, _LEAST * self.widths)
        return line_constants(widths, deviation.substrate(substrate))


def traces_of(chain: Chain, rules: Rules, board: Board | None = None) -> Traces:
    """Without a board, stubs are taken to point one way and branches the other, as they mostly will."""
    sizes = [(line.width, line.length) for line in chain.lines] + [(chain.feed_width, np.inf)]
    if board:
        sizes = [(trace.width, shapely.LineString(trace.path).length) for trace in board.traces]
    widths, lengths = np.array(sizes).T
    receding, vias = np.zeros((2, len(widths)))
    along = np.zeros((len(widths), len(board.vias) if board else sum(chain.vias)), dtype=complex)
    holes = np.array([complex(via.x, via.y) for via in board.vias] if board else [])
    for arm, (*inner, last) in zip(chain.arms, chain.arm_lines, strict=True):
        for line in inner:  # a step moves into the wider of its lines
            receding[line : line + 2] += np.sign(widths[line] - widths[line + 1]) * np.array([1, -1])
        if not arm.vias:
            receding[last] += 1
            continue
        own, heading = int(vias.sum()) + np.arange(arm.vias), -1j if arm.is_stub else 1j
        if board:
            before, end = (complex(*point) for point in board.traces[last].path[-2:])
            own, heading = np.argsort(np.abs(holes - end))[: arm.vias], (end - before) / abs(end - before)
        along[last, own], vias[last] = heading.conjugate() / arm.vias, arm.vias
    return Traces(widths, lengths, receding, np.maximum(widths, vias * rules.pad), along, rules.via_diameter)
