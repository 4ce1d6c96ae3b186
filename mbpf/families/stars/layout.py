"""A placed row of stars, as the rest of the program sees it."""

from dataclasses import dataclass, field, fields, replace
from typing import Any

import numpy as np

from mbpf.arrays import Floats
from mbpf.board.frame import frame_for
from mbpf.errors import BoardError
from mbpf.families.stars import table
from mbpf.families.stars.board.placed import Placed
from mbpf.families.stars.board.placing import placed_for
from mbpf.families.stars.causes import size_causes, width_causes
from mbpf.families.stars.circuit.limits import usable_widths
from mbpf.families.stars.circuit.lines import StarWidths
from mbpf.families.stars.circuit.tunable import CircuitModel, board_circuit, placed_model
from mbpf.families.stars.geometry.chain import Role
from mbpf.families.stars.parameters import board_parameters
from mbpf.families.stars.saved.dimensions import write_dimensions
from mbpf.families.stars.vector import vector
from mbpf.models import microstrip
from mbpf.records import Dimension
from mbpf.requirements.goal import Goal
from mbpf.requirements.verdict import Verdict
from mbpf.simulator import Response
from mbpf.table import Table
from mbpf.tuning.layout import Layout
from mbpf.tuning.model import Parameter


@dataclass(frozen=True)
class StarLayout(Placed, Layout):
    allowed: StarWidths | None = field(
        default=None, compare=False
    )  # the widths to tune within, if not the usual

    family = "stars"

    @classmethod
    def of(cls, placed: Placed, allowed: StarWidths | None = None) -> "StarLayout":
        return cls(**{item.name: getattr(placed, item.name) for item in fields(Placed)}, allowed=allowed)

    @property
    def order(self) -> int:
        return len(self.chain.stars)

    @property
    def stubs(self) -> int:
        return self.chain.lowpass_stubs

    @property
    def description(self) -> str:
        roles = {arm.role for arm in self.chain.stars[0]}
        form = "tapped resonators" if Role.TAP in roles else "shorted stubs"
        parts = [f"order {self.order}", form if self.shorted else "open resonators without vias"]
        parts += ["traps between the bands"] if Role.TRAP in roles else []
        parts += [f"{self.stubs} lowpass stubs"] if self.stubs else []
        return ", ".join(parts)

    @property
    def size(self) -> tuple[float, float]:
        return self.routing.size

    @property
    def widths(self) -> tuple[float, ...]:
        return tuple(line.width for line in self.chain.lines)

    @property
    def feed_width(self) -> float:
        return self.chain.feed_width

    @property
    def shorted(self) -> bool:
        return any(self.chain.vias)

    def parameters(self, goal: Goal) -> list[Parameter]:
        return board_parameters(self, self.allowed or usable_widths(goal))

    def moved(self, x: Floats, *, replan: bool) -> "StarLayout":
        return self.of(super().moved(x, replan=replan), self.allowed)

    def circuit_response(self, goal: Goal) -> Response:
        return board_circuit(goal.spec, self).s_parameters

    def circuit_model(self, goal: Goal) -> CircuitModel:
        return placed_model(goal.spec, self, self.draw())

    def dimensions(self, goal: Goal) -> list[Dimension]:
        return table.dimensions(goal, self)

    def table(self, goal: Goal) -> Table:
        return table.table(goal, self)

    def sheet(self, goal: Goal) -> Table:
        return table.sheet(goal, self)

    def entry(self) -> dict[str, Any]:
        return write_dimensions(self.chain, self.plan)

    def second_cut(self, first: Goal, second: Goal) -> "StarLayout":
        """Under the new rules, with each line as many wavelengths long as it was meant to be."""
        chain, spec, f0 = self.chain, second.spec, second.ideal.transform.f0
        widths, lengths = np.split(np.exp(vector(chain)), 2)
        before, after = (microstrip.line(widths, goal.spec.substrate, f0).beta for goal in (first, second))
        scaled = np.log(np.concatenate([widths, lengths * before / after]))
        for feed in (usable_widths(second).chain([], []).feed_width, chain.feed_width):
            fed = replace(chain, feed_width=feed)
            layout = replace(self, chain=fed, frame=frame_for(spec), substrate=spec.substrate, allowed=None)
            if layout.is_drawable():
                return layout.moved(scaled, replan=False)
        if anew := placed_for(spec, self.unfolded, tuning=True):
            return self.of(anew).moved(vector(anew.chain) + scaled - vector(chain), replan=False)
        raise BoardError(
            f"Grown by the fitted etch of {1e3 * spec.process.etch:.1f} µm, the board breaks the rules. "
            "Lower process.min_gap or raise max_size in the saved design, and run again."
        )

    def causes(self, goal: Goal, verdict: Verdict) -> list[str]:
        return [*width_causes(goal, self.chain), *size_causes(goal, self)]
