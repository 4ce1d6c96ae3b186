"""A lowpass ladder between its two feeds."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from layout.framing import Framing
from layout.pins import Drawing
from mbpf.families.lowpass.junctions import step_length
from mbpf.families.lowpass.ladder import WIDTH, Ladder
from mbpf.families.parts.circuit import Circuit, Dimensions
from mbpf.families.parts.layout import FEED, MEANINGS, SIDE, PartsLayout
from mbpf.families.parts.part import Part
from mbpf.tuning.model import Parameter


@dataclass(frozen=True)
class LowpassLayout(PartsLayout):
    order: int

    family = "lowpass"

    @cached_property
    def ladder(self) -> Ladder:
        return Ladder(self.order, self.spec)

    @property
    def description(self) -> str:
        arms = self.ladder.arms
        return f"lowpass, order {self.order}, {arms} arm{'s' * (arms > 1)} on a {self.mm[WIDTH]:.2g} mm line"

    def names(self) -> list[str]:
        """Return the names of all the dimensions, in the order of the table."""
        return [*self.ladder.names(), FEED, SIDE]

    def framing(self, size: Dimensions) -> Framing:
        """Each feed is as long as the margin, so that a connector's pin is not soldered to the thin line."""
        drawing = self.ladder.drawing(size)
        return Framing(drawing, self.frame, self.mm[FEED], self.mm[SIDE], self.frame.margin, (0, 0))

    def wire(self, circuit: Circuit, size: Dimensions, drawing: Drawing, pins: Sequence[int]) -> None:
        fringe = step_length(self.mm[FEED], size[WIDTH], self.spec.substrate)
        first, second = (circuit.line(pin, self.mm[FEED], fringe) for pin in pins)
        self.ladder.wire(circuit, size, first, second)

    def tunable(self) -> list[Parameter]:
        return self.ladder.parameters(self.mm)

    def meaning(self, name: str) -> str:
        return MEANINGS.get(name) or self.ladder.meaning(name)

    def entry(self) -> dict[str, Any]:
        return {"order": self.order, "mm": dict(self.mm)}

    def parts(self) -> list[tuple[Part, Dimensions]]:
        return [(self.ladder, self.mm)]
