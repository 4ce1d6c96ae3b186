"""What the tuner, the odds and the second cut ask of a model of a filter."""

from collections.abc import Sequence
from typing import Any, NamedTuple, Protocol, Self

from mbpf.arrays import Complexes, Floats, Indices
from mbpf.models.deviation import Deviation
from mbpf.simulator import Simulator


class Parameter(NamedTuple):
    """A number that tuning may change. The tuner's vector `x` holds the logarithms of their values."""

    name: str
    value: float  # above 0
    low: float
    high: float  # may be infinite
    scale: float  # the change of ln(value) that disturbs the response about as much as 5 % of a resonator
    resonant: bool = False  # whether it mainly sets a resonance; a first board is retuned by these alone
    unit: str = "mm"


class Made(Protocol):
    """What a batch of made boards' deviations do to a model. Only that model looks inside."""

    def of(self, boards: Indices) -> Self:
        """Return these boards, in this order. A board may come more than once."""

    def __len__(self) -> int: ...


class Model(Protocol):
    """S-parameters as a function of `x`, for the nominal board and for made ones."""

    def at(self, f: Floats, made: Any = None) -> Simulator:
        """Return a simulator for these frequencies. `made` has the board of each one; else all are
        nominal.
        """

    def scaling(self, x: Floats, deviations: Sequence[Deviation]) -> Made:
        """Return what these deviations do to a board of the dimensions `x`."""

    def spread(self, x: Floats, f: Floats, made: Any) -> Complexes:
        """Return S of each made board, as (board, f, port, port)."""


class BoardModel(Model, Protocol):
    """A model of one drawn board."""

    @property
    def origin(self) -> Floats:
        """That board's `x`."""
