"""A filter with all its dimensions, as the tuner, the studies and the outputs see it."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from layout.board import GROUND, Board
from mbpf.arrays import Floats
from mbpf.records import Dimension
from mbpf.requirements.goal import Goal
from mbpf.requirements.verdict import Verdict
from mbpf.simulator import Response
from mbpf.table import Table
from mbpf.tuning.model import BoardModel, Parameter
from mbpf.tuning.outline import Outline


class Layout(ABC):
    """A family says the abstract members, and the rest follows from them.

    Two layouts that draw the same board are equal.
    """

    @property
    @abstractmethod
    def family(self) -> str:
        """The family's name in `FAMILIES`."""

    if TYPE_CHECKING:  # a family has it as a field or as a property

        @property
        def order(self) -> int:
            """The number of resonators to a passband."""

    @property
    @abstractmethod
    def description(self) -> str:
        """The structure in a few words, such as "order 3, tapped resonators, 4 lowpass stubs"."""

    @abstractmethod
    def parameters(self, goal: Goal) -> Sequence[Parameter]:
        """Return the dimensions that tuning may change."""

    @abstractmethod
    def draw(self) -> Board:
        """Return the board."""

    @abstractmethod
    def redrawn(self, x: Floats) -> Board:
        """Return the board for dimensions within a few microns of its own, without rounding them.

        The field model finds from it how the copper moves with each parameter. The board keeps its vias, in
        their order, and need not keep the design rules. Its pieces of copper may overlap, unmerged.
        """

    @abstractmethod
    def moved(self, x: Floats, *, replan: bool) -> "Layout":
        """Return the layout with these dimensions, or as far towards them as still makes a board.

        They are rounded as they are written. `replan` allows another arrangement of the parts, which the
        model does not foresee.
        """

    @abstractmethod
    def circuit_model(self, goal: Goal) -> BoardModel:
        """Return the line model of this board, which `--model circuit` shows and a first step aims for."""

    @abstractmethod
    def dimensions(self, goal: Goal) -> Sequence[Dimension]:
        """Return the rows of `Design.dimensions`."""

    @abstractmethod
    def table(self, goal: Goal) -> Table:
        """Return the table of dimensions for people."""

    @abstractmethod
    def entry(self) -> dict[str, Any]:
        """Return the saved design's `dimensions`, which `Family.read` reads."""

    @abstractmethod
    def second_cut(self, first: Goal, second: Goal) -> "Layout":
        """Return where tuning starts for the substrate and etch of `second`. Raises `BoardError`."""

    @abstractmethod
    def causes(self, goal: Goal, verdict: Verdict) -> list[str]:
        """Return a sentence for each limit of this structure that may keep its bands from the spec."""

    def outline(self, goal: Goal) -> Outline | None:
        """Return the board's size as a limit to tune for; None if the family fits `max_size` by folding."""
        return None

    @property
    def stubs(self) -> int:
        """The number of traps or lowpass stubs at the feeds."""
        return 0

    @property
    def size(self) -> tuple[float, float]:
        """The board's width and height."""
        board = self.draw()
        return board.width, board.height

    @property
    def area(self) -> float:
        """The board's area in mm²."""
        width, height = self.size
        return width * height

    @property
    def widths(self) -> tuple[float, ...]:
        """The widths of all lines but the feeds."""
        return tuple(trace.width for trace in self.draw().traces if trace.name != "feed")

    @property
    def feed_width(self) -> float:
        return next(trace.width for trace in self.draw().traces if trace.name == "feed")

    @property
    def shorted(self) -> bool:
        """Whether the filter itself has a via, besides those of the connectors."""
        return any(GROUND in island.nets for island in self.draw().islands if not island.land)

    def circuit_response(self, goal: Goal) -> Response:
        """Return the response of `circuit_model` at any frequency."""
        model = self.circuit_model(goal)
        return lambda f: model.at(np.asarray(f, dtype=float))(model.origin).s

    def sheet(self, goal: Goal) -> Table:
        """Return the table for the `.csv`, which is ASCII and has none of the user's text."""
        table = self.table(goal)
        return Table(table.title, tuple(heading.lower() for heading in table.header), table.rows)
