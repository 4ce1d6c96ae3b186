"""A row of coupled resonators as a part: its drawing, its circuit and its dimensions."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from string import digits
from typing import Any

import numpy as np

from layout.pins import Drawing, Pin, Span, Strip
from mbpf.board.frame import frame_for
from mbpf.families.coupled.lines import CoupledLines
from mbpf.families.coupled.template import TAP, THIN, WIDE, WIDTH, Template
from mbpf.families.parts.circuit import FIRST_VIAS, Block, Circuit, Dimensions, Vias
from mbpf.families.parts.layout import MICRON, least_gap, ranged
from mbpf.families.parts.part import Part
from mbpf.spec import Spec
from mbpf.tuning.model import Parameter

# Each kind of dimension's `scale`: as far as the solver's matrices stay about linear in it.
_RESONATOR, _GAP, _TAP = 0.03, 0.2, 0.15
_WIDEST_GAP = 7  # substrate heights: enough for a band of 0.5 %, and beyond it stray coupling rules
_IN_RESONATOR = 0.15  # of a resonator's width: a tap line acts so much longer, for the way to its middle
_WAVES = (3, 10)  # the fewest and the most standing waves that a resonator is modelled with
_STOUT = 3.0  # substrate heights of width, beyond which a strip's field hardly reaches its neighbours
_MEANINGS = {WIDTH: "Resonators' width", "S": "Gap"}


@dataclass(frozen=True)
class Row(Part):
    """The dimensions that a row is given must also hold `THIN`, the width of the lines that meet its taps."""

    template: Template
    count: int
    spec: Spec
    centre: float  # GHz, near its lowest passband, which says how many of its resonances the mask reaches

    @cached_property
    def lines(self) -> CoupledLines:
        spec = self.spec
        reach = (
            max([3 * self.centre, spec.bands[-1].high, *(line.high for line in spec.rejection)]) / self.centre
        )
        waves = int(np.clip(reach / (1 + self.template.shorted) + 2.2, *_WAVES))
        return CoupledLines(self.template, self.count, waves, frame_for(spec), spec.substrate)

    @property
    def description(self) -> str:
        return f"{self.count} {self.template.noun}"

    def names(self) -> list[str]:
        return self._names

    def meaning(self, name: str) -> str:
        return {**_MEANINGS, **self.template.meanings}[name.rstrip(digits + "_")]

    def entry(self) -> dict[str, Any]:
        return {"count": self.count, "shape": self.template.shape}

    def drawing(self, size: Dimensions) -> Drawing:
        template, frame, width = self.template, self.lines.frame, size[WIDTH]
        sketch, across = (
            template.sketch(self.count, size),
            frame.vias_across(width) * template.shorted,
        )
        strips, vias, pad = [], [], frame.pad / 2 * template.shorted
        for number, (path, length) in enumerate(sketch.resonators, 1):
            strips.append(
                Strip(f"R{number}", f"{WIDTH}/{length}", width, path, pad, resonator=True, vias=across)
            )
            sideways = 1j * width * (path[1] - path[0]) / abs(path[1] - path[0])
            vias += [path[0] + sideways * ((k + 0.5) / across - 0.5) for k in range(across)]
        if template.stepped:
            strips += [Strip("W", f"{WIDE}/LW", size[WIDE], strip.path[-2:]) for strip in strips]
        spans = [
            Span(name, f"Gap between resonators {i + 1} and {j + 1}", start, end, f"R{i + 1}-R{j + 1}")
            for name, i, j, start, end in sketch.gaps
        ]
        spans += [Span(tap.name, template.meanings[TAP], tap.datum, tap.point) for tap in sketch.taps]
        pins = (
            Pin(tap.point + way * width / 2, way, width)
            for tap, way in zip(sketch.taps, (-1, 1), strict=True)
        )
        return Drawing(tuple(strips), tuple(pins), tuple(vias), tuple(spans), self.count)

    def wire(
        self, circuit: Circuit, size: Dimensions, first: int, second: int, vias: Vias = FIRST_VIAS
    ) -> None:
        circuit.blocks.append(
            Block(first, second, self.lines, {name: size[name] for name in self._names}, vias)
        )

    def depth(self, size: Dimensions) -> Any:
        return _IN_RESONATOR * size[WIDTH]

    def overhang(self, size: Dimensions) -> Any:
        return (size[WIDE] - size[WIDTH]) / 2 if self.template.stepped else 0.0

    def parameters(self, mm: Mapping[str, float]) -> list[Parameter]:
        template, frame, sketch = self.template, self.lines.frame, self.template.sketch(self.count, mm)
        found = [
            ranged(mm, r.length, mm[r.length] / 2, math.inf, _RESONATOR, True) for r in sketch.resonators
        ]
        found += [
            ranged(mm, gap.name, least_gap(frame), _WIDEST_GAP * frame.fringe, _GAP) for gap in sketch.gaps
        ]
        # A tap line stays a little inside its leg, for an edge that is just in line would come and go.
        (lowest, highest), inside = template.tap_range(mm, frame), mm[THIN] / 2 + 0.05 * mm[WIDTH]
        lowest = max(lowest + inside, 0.05 * mm[WIDTH])
        found += [ranged(mm, tap.name, lowest, highest - inside, _TAP) for tap in sketch.taps]
        scale = 2 * _RESONATOR if template.stepped else _TAP
        found += [ranged(mm, name, *ends, scale) for name, ends in template.own_ranges(mm).items()]
        return list({parameter.name: parameter for parameter in found}.values())

    def fault(self, mm: Mapping[str, float]) -> str | None:
        lowest, highest = self.template.tap_range(mm, self.lines.frame)
        for tap in self.template.sketch(self.count, mm).taps:
            if not lowest <= mm[tap.name] <= highest:
                return f"The tap lies off its line, which takes {tap.name} up to {highest:.3f} mm."
        return None

    def causes(self, mm: Mapping[str, float]) -> list[str]:
        at_limit = {p.name for p in self.parameters(mm) if p.value < p.low + 2 * MICRON}
        sketch, causes = self.template.sketch(self.count, mm), []
        if gaps := dict.fromkeys(gap.name for gap in sketch.gaps if gap.name in at_limit):
            causes.append(
                f"The narrowest gap binds: {', '.join(gaps)} at process.min_gap. A thicker substrate "
                "couples more across it, and structure: stars needs no gaps."
            )
        frame = self.lines.frame
        if self.template.shorted and mm[WIDTH] < frame.pad + 2 * MICRON and frame.pad > _STOUT * frame.fringe:
            causes.append(
                f"The via binds: its pad makes the strips {mm[WIDTH]:.2g} mm wide, which on "
                f"{frame.fringe:g} mm of substrate is too wide to couple well. A smaller "
                "process.via_diameter and via_ring narrow them."
            )
        if any(tap.name in at_limit for tap in sketch.taps):
            causes.append(
                "The tap binds: it cannot go nearer to the voltage null, as so narrow a band needs."
            )
        return causes

    @cached_property
    def _names(self) -> list[str]:
        return [WIDTH, *self.template.outline(self.count, 1.0, 100.0, self.lines.frame)]
