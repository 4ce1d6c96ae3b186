"""One row of coupled resonators between its two tap lines."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from string import digits
from typing import Any

import numpy as np

from layout.framing import Framing
from layout.pins import Drawing
from mbpf.families.coupled import taps
from mbpf.families.coupled.row import Row
from mbpf.families.coupled.template import THIN, WIDTH, Template
from mbpf.families.parts.circuit import Circuit, Dimensions
from mbpf.families.parts.layout import FEED, MEANINGS, SIDE, PartsLayout, least_gap, ranged, thin_line
from mbpf.families.parts.part import Part
from mbpf.models import microstrip
from mbpf.requirements.goal import Goal
from mbpf.tuning.model import Parameter

_TRAP, _TAP_LINE = 0.06, 0.25  # their `scale`: as far as the solver's matrices stay about linear in them
_LONGEST_TAP_LINE = 0.12  # wavelengths between two traps: more would only add laminate


@dataclass(frozen=True)
class CoupledLayout(PartsLayout):
    template: Template
    order: int
    count: int  # of resonators

    @cached_property
    def row(self) -> Row:
        return Row(self.template, self.count, self.spec, self.spec.bands[0].center)

    @property
    def family(self) -> str:
        return self.template.name

    @property
    def stubs(self) -> int:
        return 2 * taps.traps_in(self.mm)

    @property
    def description(self) -> str:
        words = [
            self.family,
            f"order {self.order}",
            f"{self.row.description} ({self.mm[WIDTH]:.2g} mm lines)",
        ]
        return ", ".join(words + [f"{self.stubs} traps"] * bool(self.stubs))

    def framing(self, size: Dimensions) -> Framing:
        drawing, traps = self.row.drawing(size), taps.traps_in(size)
        # Resonators in an upper row may be wider than the tapped ones.
        bulge = drawing.pins[0].place.real - drawing.box.left if self.template.cross_coupled else 0.0
        points = [point for strip in drawing.strips for point in strip.path] if traps else [0j]
        middle = np.imag(sum(points)) / len(points)
        for number, pin in enumerate(drawing.pins):
            # The traps stand on the side where the resonators leave them room.
            upright = np.where(np.imag(pin.place) < middle, 1j, -1j)
            drawing = drawing.joined(number, taps.drawing(size, round(pin.direction.real), upright), 0)
        setback = size[taps.STUB] / 2 if traps else size["LT1"] - self.row.overhang(size)
        end_margin = self.template.end_margin * self.frame.fringe
        return Framing(
            drawing,
            self.frame,
            self.mm[FEED],
            max(self.mm[SIDE], self.frame.margin),
            end_margin,
            (setback, setback),
            taps.stations(size)[-1] - bulge,
        )

    def wire(self, circuit: Circuit, size: Dimensions, drawing: Drawing, pins: Sequence[int]) -> None:
        left, right = (
            taps.wire(circuit, size, pin, self.row.depth(size), self.spec.substrate) for pin in pins
        )
        self.row.wire(circuit, size, left, right)

    def tunable(self) -> list[Parameter]:
        mm, frame = self.mm, self.frame
        found = [*self.row.parameters(mm), thin_line(mm, THIN, frame)]
        quarter = microstrip.C0 / self.spec.bands[-1].high / math.sqrt(self.spec.substrate.er) / 4
        for number in range(1, taps.traps_in(mm) + 1):
            clear = (
                mm[taps.STUB] + 2 * frame.fringe + least_gap(frame) + self.row.overhang(mm) * (number == 1)
            )
            found.append(ranged(mm, f"LT{number}", clear, 4 * _LONGEST_TAP_LINE * quarter, _TAP_LINE))
            found.append(ranged(mm, f"{taps.TRAP}{number}", mm[FEED] / 2 + frame.notch, quarter, _TRAP))
        return found

    def meaning(self, name: str) -> str:
        return (MEANINGS | taps.MEANINGS).get(name.rstrip(digits)) or self.row.meaning(name)

    def entry(self) -> dict[str, Any]:
        return {"order": self.order, **self.row.entry(), "mm": dict(self.mm)}

    def coupling_span(self, goal: Goal) -> float:
        return math.log(goal.band[1] / goal.band[0])

    def parts(self) -> list[tuple[Part, Dimensions]]:
        return [(self.row, self.mm)]
