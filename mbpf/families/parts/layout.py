"""A filter that is built from parts, as the tuner, the studies and the outputs see it."""

import math
from abc import abstractmethod
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from string import digits
from typing import Self

import numpy as np

from layout import drc
from layout.board import Board
from layout.frame import Frame
from layout.framing import Framing
from layout.pins import Drawing, Strip
from mbpf.arrays import Floats
from mbpf.board.frame import frame_for
from mbpf.errors import BoardError
from mbpf.families.parts.circuit import Circuit, Dimensions
from mbpf.families.parts.network import NetworkModel
from mbpf.families.parts.part import Part
from mbpf.models import microstrip
from mbpf.records import Dimension
from mbpf.requirements.goal import Goal
from mbpf.requirements.verdict import Verdict
from mbpf.simulator import RESOLUTION
from mbpf.spec import Spec
from mbpf.table import Table
from mbpf.tuning.layout import Layout
from mbpf.tuning.model import Parameter
from mbpf.tuning.outline import Outline

FEED, SIDE = "WF", "E"  # the dimensions that every such board has
MEANINGS = {FEED: "Feed's width", SIDE: "Least margin at the sides"}
MICRON = 10**-RESOLUTION

_STEP_SHARES = (1, 0.5, 0.2)  # of a step, which are tried in turn until one makes a board
_BY_EDGE = 0.005  # of a line's delay, from an edge one substrate height away (benchmarks/edge.py)
_EDGE_SHARE = 0.2  # of the reflection that the bands may have, which that may add
_STEP_TO_FEED = 0.9  # a thin line's greatest width over the feed's, so that the step between them stays
_THIN_LINE = 0.25  # the `scale` of its width
_SNUG = 0.99  # of `max_size`, from which a side counts as held by it


@dataclass(frozen=True)
class PartsLayout(Layout):
    """A subclass says how its parts are drawn and wired. The feeds, the board and the models follow."""

    spec: Spec = field(repr=False)
    mm: Mapping[str, float]  # every dimension, by name

    # What a tuned draft's cost in the queue is lowered by, since the smaller ones that wait may well miss.
    head_start = 0.3

    @abstractmethod
    def framing(self, size: Dimensions) -> Framing:
        """Return the drawing, whose pins are the ports, with the room that it needs."""

    @abstractmethod
    def wire(self, circuit: Circuit, size: Dimensions, drawing: Drawing, pins: Sequence[int]) -> None:
        """Add all but the feeds to a circuit, which has these nodes at the drawing's pins."""

    @abstractmethod
    def parts(self) -> Iterable[tuple[Part, Dimensions]]:
        """Return each part, with its dimensions under its own names."""

    @abstractmethod
    def tunable(self) -> list[Parameter]:
        """Return the dimensions that tuning may change."""

    @abstractmethod
    def meaning(self, name: str) -> str:
        """Return what the dimension of this name is, for the table of dimensions."""

    @cached_property
    def frame(self) -> Frame:
        return frame_for(self.spec)

    def coupling_span(self, goal: Goal) -> float:
        """Return ln of the widest range of frequencies over which one part's couplings spread its
        resonances.
        """
        return max(math.log(high / low) if low else 0 for low, high in goal.passbands)

    def parameters(self, goal: Goal | None = None) -> list[Parameter]:
        return self._parameters

    def draw(self) -> Board:
        return self._board

    @property
    def size(self) -> tuple[float, float]:
        width, height = self._framing.size
        return round(float(width), 6), round(float(height), 6)

    @property
    def shorted(self) -> bool:
        return bool(self._framing.drawing.vias)

    def broken_rule(self) -> str | None:
        """Return the first design rule that these dimensions break, if there is one."""
        faults = [*drc.check(self._board), *(part.fault(mm) for part, mm in self.parts())]
        return next(filter(None, faults), None)

    def fault(self) -> str | None:
        """Return why these dimensions make no board, if they do not."""
        (width, height), box = self.size, self.spec.size_limit
        if box and (width > box[0] or height > box[1]):
            places = 1 if max(width - box[0], height - box[1]) > 0.1 else RESOLUTION
            size = f"{width:.{places}f} × {height:.{places}f}"
            return f"The board is {size} mm, and max_size is {box[0]:g} × {box[1]:g} mm."
        return self.broken_rule()

    def at(self, x: Floats, digits: int = RESOLUTION) -> Self:
        """Return the layout with these parameters, whether or not they make a board."""
        values = dict(zip(self.model.names, np.exp(x).round(digits).tolist(), strict=True))
        return replace(self, mm={**self.mm, **values})

    def within_bounds(self) -> Self:
        """Return the layout with each dimension inside its range, and rounded as it is written."""
        rounded = replace(self, mm={name: round(float(value), RESOLUTION) for name, value in self.mm.items()})
        return rounded.at(np.log([min(max(p.value, p.low), p.high) for p in rounded.parameters()]))

    def moved(self, x: Floats, *, replan: bool = False) -> Self:
        here = self.model.origin
        options = (self.at(here + share * (x - here)) for share in _STEP_SHARES)
        return next((option for option in options if not option.fault()), self)

    @cached_property
    def model(self) -> NetworkModel:
        names = tuple(parameter.name for parameter in self.parameters())
        return NetworkModel(self.spec, self._circuit, self.mm, names, len(self._framing.drawing.vias))

    def circuit_model(self, goal: Goal) -> NetworkModel:
        return self.model

    def redrawn(self, x: Floats) -> Board:
        return self.at(x, 6)._framing.board()

    def outline(self, goal: Goal) -> Outline:
        def sizes(xs: Floats) -> Floats:
            sides = self.framing(self.model.sizes(xs)).size
            return np.column_stack([np.broadcast_to(side, len(xs)) for side in sides])

        return Outline(sizes, goal.spec.size_limit)

    def table(self, goal: Goal) -> Table:
        rows = ((name, self.meaning(name), self._owners(name), f"{mm:.3f}") for name, mm in self.mm.items())
        return Table("Dimensions", ("Name", "What", "Resonators", "mm"), tuple(rows))

    def dimensions(self, goal: Goal) -> list[Dimension]:
        """Return each line, and then each gap and tap as a length that has no width or impedance."""
        framing, rows = self._framing, {}
        lines = [(s.label, s.width, s.length, s.vias) for s in framing.drawing.strips]
        for label, width, length, vias in [*lines, ("feed", self.mm[FEED], framing.feed_lengths[-1], 0)]:
            line, owners = (
                microstrip.line(width, goal.spec.substrate, goal.centre),
                self._owners(label.split("/")[-1]),
            )
            figures = float(line.impedance), float(line.eeff)
            rows[label] = Dimension(
                label, owners, float(width), round(float(length), RESOLUTION), *figures, vias
            )
        for span in framing.drawing.spans:
            rows[span.name] = Dimension(
                span.name, self._owners(span.name), 0.0, self.mm[span.name], 0.0, 0.0, 0
            )
        return list(rows.values())

    def second_cut(self, first: Goal, second: Goal) -> Self:
        """Return the layout with each resonator as many wavelengths long as it was meant to be."""
        layout, width = replace(self, spec=second.spec), self._framing.drawing.strips[0].width
        before, after = (
            microstrip.line(width, g.spec.substrate, second.centre).beta for g in (first, second)
        )
        values = [
            max(p.value * (float(before / after) if p.resonant else 1), p.low) for p in layout.parameters()
        ]
        if fault := (layout := layout.at(np.log(values))).fault():
            raise BoardError(
                f"With the fitted laminate and etch there is no board. {fault} Lower process.min_gap or "
                "raise max_size in the saved design, and run again."
            )
        return layout

    def causes(self, goal: Goal, verdict: Verdict) -> list[str]:
        causes = list(dict.fromkeys(cause for part, mm in self.parts() for cause in part.causes(mm)))
        if (box := self.spec.size_limit) and max(np.divide(self.size, box)) > _SNUG:
            causes.append(f"The size binds: the filter had to be squeezed into {box[0]:g} × {box[1]:g} mm.")
        return causes

    def _owners(self, name: str) -> str:
        """Return the resonators that a length or a gap belongs to, such as "R1 & R3" or "R1-R2"."""
        drawing = self._framing.drawing
        own = [strip.name for strip in drawing.strips if strip.resonator and strip.label.endswith(f"/{name}")]
        return " & ".join(filter(None, own + [span.between for span in drawing.spans if span.name == name]))

    def _circuit(self, size: Dimensions) -> Circuit:
        framing, circuit, pins = self.framing(size), Circuit(self.spec.port_count), []
        for node, feed in enumerate(framing.feed_lengths):
            for width, length in framing.launch.sections:
                node, feed = circuit.line(node, width, length), feed - length
            pins.append(circuit.line(node, self.mm[FEED], feed))
        self.wire(circuit, size, framing.drawing, pins)
        return circuit

    @cached_property
    def _parameters(self) -> list[Parameter]:
        return self.tunable()

    @cached_property
    def _framing(self) -> Framing:
        return self.framing(self.mm)

    @cached_property
    def _board(self) -> Board:
        board, strips = self._framing.board(), self._framing.drawing.strips
        traces = [replace(t, caption=self._caption(s)) for t, s in zip(board.traces, strips, strict=False)]
        return replace(board, traces=(*traces, *board.traces[len(strips) :]))

    def _caption(self, strip: Strip) -> str:
        """Return a strip's dimensions as the table has them, and its length if that follows from others."""
        names = [name for name in self.mm if {name, name.rstrip(digits)} & set(strip.label.split("/"))]
        sizes = [f"{name} = {self.mm[name]:.3f} mm" for name in names]
        return f"{strip.name}: " + ", ".join(sizes + [f"{strip.length:.3f} mm long"] * (len(sizes) == 1))


def frame_dimensions(goal: Goal) -> dict[str, float]:
    """Return the feeds' width, and the margin at the board's sides.

    The board's edge, which is not simulated, detunes the outer resonators. Wide bands mind that less.
    """
    spec, frame = goal.spec, frame_for(goal.spec)
    feed = max(microstrip.width_for(spec.impedance, spec.substrate, goal.centre), spec.process.min_width)
    narrowest = min(math.log(high / low) if low else math.inf for low, high in goal.passbands)
    reflection = 10 ** (-max(filter(None, spec.levels("return_loss"))) / 20)
    heights = _BY_EDGE / (_EDGE_SHARE * reflection * narrowest / 2)
    return {FEED: feed, SIDE: float(np.clip(heights * frame.fringe, frame.margin, frame.side_margin))}


def least_gap(frame: Frame) -> float:
    """Return the narrowest gap that may be drawn. The files' gaps are narrower than that by the etch."""
    return frame.rules.min_gap + 2 * max(frame.rules.etch, 0) + MICRON


def thin_line(mm: Mapping[str, float], name: str, frame: Frame) -> Parameter:
    """Return the parameter for the width of a line that leads from a feed or a manifold to a part."""
    thinnest = min(max(frame.rules.min_width, 0.15 * frame.fringe), mm[FEED])
    return ranged(mm, name, thinnest, _STEP_TO_FEED * mm[FEED], _THIN_LINE)


def ranged(
    mm: Mapping[str, float], name: str, low: float, high: float, scale: float, resonant: bool = False
) -> Parameter:
    """Return the parameter for this dimension. If its range is empty, the lower end holds."""
    return Parameter(name, mm[name], low, max(low, high), scale, resonant)
