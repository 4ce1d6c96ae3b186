"""What a plot shows, apart from how it is drawn: the page and the pictures draw the same charts."""

import math
from dataclasses import dataclass, field

import numpy as np

from mbpf.arrays import Floats

Range = tuple[float, float]

INK, MUTED, GRID = "#1d2733", "#5d6875", "#e3e7ec"
SPREAD, SPREAD_OPACITY = "9 of 10 made boards", 0.22
PASSBAND, SPURIOUS = "#e9f3ea", "#fbe7e4"


@dataclass(frozen=True)
class Series:
    """A line over rising frequencies. A NaN in `y` breaks it."""

    label: str
    f: Floats
    y: Floats
    colour: str
    width: float = 1.8  # pixels
    dashed: bool = False
    note: str = ""  # the user's name for the channel

    @property
    def caption(self) -> str:
        """What a legend calls it."""
        return f"{self.label} ({self.note})" if self.note else self.label


@dataclass(frozen=True)
class LimitLine:
    """A level that a curve must not cross from `low` to `high` GHz, which are equal for a single point."""

    low: float
    high: float
    level: float
    label: str = field(default="Spec", compare=False)  # in the legend, which names each kind once
    colour: str = field(default=INK, compare=False)


@dataclass(frozen=True)
class Zone:
    """Shaded ranges of frequency."""

    label: str
    colour: str
    ranges: tuple[Range, ...]


@dataclass(frozen=True)
class Shade:
    """The range that curves of one colour stay within, drawn pale behind them."""

    f: Floats
    low: Floats
    high: Floats
    colour: str

    @property
    def outline(self) -> tuple[Floats, Floats]:
        return np.concatenate([self.f, self.f[::-1]]), np.concatenate([self.low, self.high[::-1]])


@dataclass(frozen=True)
class Chart:
    """The first series is the one that matters most, and is drawn on top."""

    quantity: str
    unit: str
    f_range: Range
    y_range: Range
    series: tuple[Series, ...]
    zones: tuple[Zone, ...]
    limits: tuple[LimitLine, ...] = ()
    spread: tuple[Shade, ...] = ()  # of made boards

    @property
    def kinds_of_limit(self) -> dict[tuple[str, str], list[LimitLine]]:
        """The limits, by their label and colour."""
        kinds: dict[tuple[str, str], list[LimitLine]] = {}
        for limit in self.limits:
            kinds.setdefault((limit.label, limit.colour), []).append(limit)
        return kinds


def tick_step(span: float, most: int) -> float:
    """The smallest round step that divides `span` into no more than `most` parts."""
    power = 10.0 ** math.floor(math.log10(span / most))
    return next(factor * power for factor in (1, 2, 5, 10) if factor * power * most >= span)


def ticks(limits: Range, most: int = 8) -> list[tuple[float, str]]:
    """Round values within the limits, each with its label."""
    step = tick_step(limits[1] - limits[0], most)
    places = max(-math.floor(math.log10(step) + 1e-9), 0)
    values = step * np.arange(math.ceil(limits[0] / step - 1e-9), math.floor(limits[1] / step + 1e-9) + 1)
    return [(value, f"{value:z.{places}f}".replace("-", "−")) for value in values.tolist()]
