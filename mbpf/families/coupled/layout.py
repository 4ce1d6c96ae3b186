"""One coupled filter with all its dimensions, as the tuner, the studies and the outputs see it."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

import numpy as np

from layout import drc
from layout.board import Board
from layout.frame import Frame
from mbpf.arrays import Floats
from mbpf.board.frame import frame_for
from mbpf.errors import BoardError
from mbpf.families.coupled import feeds, table
from mbpf.families.coupled.drawing import draw
from mbpf.families.coupled.lines import CoupledLines
from mbpf.families.coupled.preview import QuickModel
from mbpf.families.coupled.template import TAP, WIDTH, Sketch, Template
from mbpf.models import microstrip
from mbpf.records import Dimension
from mbpf.requirements.goal import Goal
from mbpf.requirements.verdict import Verdict
from mbpf.simulator import RESOLUTION
from mbpf.spec import Spec
from mbpf.table import Table
from mbpf.tuning.layout import Layout
from mbpf.tuning.model import Parameter

# Each kind of dimension's `scale`: as far as the solver's matrices stay about linear in it.
_RESONATOR, _TRAP, _GAP, _TAP, _TAP_LINE = 0.03, 0.06, 0.2, 0.15, 0.25
_WIDEST_GAP = 7  # substrate heights: enough for a band of 0.5 %, and beyond it stray coupling rules
_STEP_TO_FEED = 0.9  # the tap line's greatest width, over the feed's
_LONGEST_TAP_LINE = 0.12  # wavelengths between two traps: more would only add laminate
_STEP_SHARES = (1, 0.5, 0.2)
_MICRON = 10**-RESOLUTION


@dataclass(frozen=True)
class CoupledLayout(Layout):
    template: Template
    spec: Spec = field(repr=False)
    order: int
    mm: Mapping[str, float]  # every dimension, by name

    @property
    def family(self) -> str:
        return self.template.name

    @property
    def count(self) -> int:
        """Of resonators."""
        return self.order * len(self.spec.bands)

    @property
    def stubs(self) -> int:
        return 2 * feeds.traps_in(self.mm)

    @property
    def description(self) -> str:
        traps = f", {self.stubs} traps" if self.stubs else ""
        resonators = f"{self.count} {self.template.noun} ({self.mm[WIDTH]:.2g} mm lines)"
        return f"{self.family}, order {self.order}, {resonators}{traps}"

    @property
    def size(self) -> tuple[float, float]:
        return self._board.width, self._board.height

    @property
    def widths(self) -> tuple[float, ...]:
        return tuple(self.mm[name] for name in (WIDTH, feeds.THIN, feeds.STUB) if name in self.mm)

    @property
    def feed_width(self) -> float:
        return self.mm[feeds.FEED]

    @property
    def shorted(self) -> bool:
        return self.template.shorted

    @cached_property
    def frame(self) -> Frame:
        return frame_for(self.spec)

    @cached_property
    def sketch(self) -> Sketch:
        return self.template.sketch(self.count, self.mm)

    @property
    def least_gap(self) -> float:
        """The files' gaps are narrower by the etch."""
        return self.frame.rules.min_gap + 2 * max(self.frame.rules.etch, 0) + _MICRON

    def draw(self) -> Board:
        return self._board

    def fault(self) -> str | None:
        """Why these dimensions make no board, if they do not."""
        if broken := drc.check(self._board):
            return broken[0]
        (width, height), box = self.size, self.spec.size_limit
        if box and (width > box[0] or height > box[1]):
            return f"The board is {width:.1f} × {height:.1f} mm, and max_size is {box[0]:g} × {box[1]:g} mm."
        return None

    def parameters(self, goal: Goal | None = None) -> list[Parameter]:
        mm, frame = self.mm, self.frame

        def ranged(name: str, low: float, high: float, scale: float, resonant: bool = False) -> Parameter:
            return Parameter(name, mm[name], low, max(low, high), scale, resonant)

        found = [
            ranged(r.length, mm[r.length] / 2, math.inf, _RESONATOR, True) for r in self.sketch.resonators
        ]
        found += [
            ranged(gap.name, self.least_gap, _WIDEST_GAP * frame.fringe, _GAP) for gap in self.sketch.gaps
        ]
        # The tap line stays a little inside its leg, for an edge that is just in line would come and go.
        (lowest, highest), inside = self.template.tap_range(mm, frame), mm[feeds.THIN] / 2 + 0.05 * mm[WIDTH]
        found.append(ranged(TAP, max(lowest + inside, 0.05 * mm[WIDTH]), highest - inside, _TAP))
        found += [ranged(name, *ends, _TAP) for name, ends in self.template.own_ranges(mm).items()]
        thinnest = min(max(frame.rules.min_width, 0.15 * frame.fringe), self.feed_width)
        found.append(ranged(feeds.THIN, thinnest, _STEP_TO_FEED * self.feed_width, _TAP_LINE))
        quarter = microstrip.C0 / self.spec.bands[-1].high / math.sqrt(self.spec.substrate.er) / 4
        for number in range(1, feeds.traps_in(mm) + 1):
            clear = mm[feeds.STUB] + 2 * frame.fringe + self.least_gap
            found.append(ranged(f"LT{number}", clear, 4 * _LONGEST_TAP_LINE * quarter, _TAP_LINE))
            found.append(ranged(f"LS{number}", self.feed_width / 2 + frame.notch, quarter, _TRAP))
        return list({parameter.name: parameter for parameter in found}.values())

    def at(self, x: Floats, digits: int = RESOLUTION) -> "CoupledLayout":
        """With these parameters, whether or not they make a board."""
        return replace(
            self, mm={**self.mm, **dict(zip(self._names, np.exp(x).round(digits).tolist(), strict=True))}
        )

    def moved(self, x: Floats, *, replan: bool = False) -> "CoupledLayout":
        here = self.model.origin
        options = (self.at(here + share * (x - here)) for share in _STEP_SHARES)
        return next((option for option in options if not option.fault()), self)

    @cached_property
    def model(self) -> QuickModel:
        spec = self.spec
        lines = CoupledLines(self.template, self.count, self.frame, spec.substrate, spec.impedance)
        return QuickModel(lines, self.mm, self._names)

    def circuit_model(self, goal: Goal) -> QuickModel:
        return self.model

    def redrawn(self, x: Floats) -> Board:
        return self.at(x, 6).draw()

    def dimensions(self, goal: Goal) -> list[Dimension]:
        return table.dimensions(goal, self)

    def table(self, goal: Goal) -> Table:
        return table.table(self)

    def sheet(self, goal: Goal) -> Table:
        return table.sheet(self)

    def entry(self) -> dict[str, Any]:
        return {"order": self.order, "mm": dict(self.mm)}

    def second_cut(self, first: Goal, second: Goal) -> "CoupledLayout":
        """With each resonator as many wavelengths long as it was meant to be."""
        f0, layout = second.ideal.transform.f0, replace(self, spec=second.spec)
        before, after = (
            microstrip.line(self.mm[WIDTH], goal.spec.substrate, f0).beta for goal in (first, second)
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

    def cautions(self, goal: Goal) -> list[str]:
        return []

    def causes(self, goal: Goal, verdict: Verdict) -> list[str]:
        at_limit = {p.name for p in self.parameters() if p.value < p.low + 2 * _MICRON}
        gaps = dict.fromkeys(gap.name for gap in self.sketch.gaps if gap.name in at_limit)
        causes = []
        if gaps:
            causes.append(
                f"The narrowest gap binds: {', '.join(gaps)} at process.min_gap. A thicker substrate "
                "couples more across it, and structure: stars needs no gaps."
            )
        if TAP in at_limit:
            causes.append(
                "The tap binds: it cannot go nearer to the voltage null, as so narrow a band needs."
            )
        return causes

    @cached_property
    def _board(self) -> Board:
        return draw(self.template, self.count, self.mm, self.frame)

    @cached_property
    def _names(self) -> tuple[str, ...]:
        return tuple(parameter.name for parameter in self.parameters())
