"""A part: a two-port that is drawn and simulated from named dimensions, and can be joined to others."""

from abc import ABC, abstractmethod
from collections.abc import Mapping
from typing import Any

from layout.pins import Drawing
from mbpf.families.parts.circuit import FIRST_VIAS, Circuit, Dimensions, Vias
from mbpf.tuning.model import Parameter


class Part(ABC):
    """A part's drawing has two pins: the input, which faces left, and the output, which faces right."""

    count: int  # of its resonators, or of a lowpass's inductors and capacitors

    @property
    @abstractmethod
    def description(self) -> str:
        """The part in a few words, such as "3 stepped strips"."""

    @abstractmethod
    def drawing(self, size: Dimensions) -> Drawing: ...

    @abstractmethod
    def wire(
        self, circuit: Circuit, size: Dimensions, first: int, second: int, vias: Vias = FIRST_VIAS
    ) -> None:
        """Add the part to a circuit, with its input at the node `first` and its output at `second`."""

    @abstractmethod
    def parameters(self, mm: Mapping[str, float]) -> list[Parameter]:
        """Return the dimensions that may be tuned."""

    @abstractmethod
    def meaning(self, name: str) -> str:
        """Return what the dimension of this name is, for the table of dimensions."""

    @abstractmethod
    def names(self) -> list[str]:
        """Return the names of all the part's dimensions, in the order of the table."""

    @abstractmethod
    def entry(self) -> dict[str, Any]:
        """Return what a saved design needs to know of the part, besides its dimensions."""

    def depth(self, size: Dimensions) -> Any:
        """Return how much longer a line that joins a pin acts, for the way on to the middle of the copper."""
        return 0.0

    def overhang(self, size: Dimensions) -> Any:
        """Return how far the part's copper sticks out beyond its pins."""
        return 0.0

    def fault(self, mm: Mapping[str, float]) -> str | None:
        """Return why these dimensions are impossible, where the design rules would not show it."""
        return None

    def causes(self, mm: Mapping[str, float]) -> list[str]:
        """Return a sentence for each dimension that is held at a limit and may keep a spec from being met."""
        return []
