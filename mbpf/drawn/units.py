"""The unit of a drawing's numbers, judged by the wavelength and the feeds where the file states none."""

import math
from dataclasses import dataclass
from typing import NamedTuple

from mbpf.drawn.limits import MAX_SIDE, SMALLEST_SIDE
from substrates import Substrate

# In mm, by the word of --unit. They lie 25 or 39 times apart, so a board that fits one is absurd in the next.
_USUAL = {"mm": 1.0, "in": 25.4, "mil": 0.0254, "um": 1e-3, "m": 1e3, "nm": 1e-6}
_NAMES = {1.0: "mm", 25.4: "inches", 0.0254: "mils", 1e-3: "µm", 1e3: "metres", 1e-6: "nm", 10.0: "cm"}
_TYPICAL = 0.7  # wavelengths along a filter's longer side
_SHORTEST, _LONGEST = 1 / 20, 10  # the same, beyond which a board is absurd


@dataclass(frozen=True)
class Expected:
    """What the spec leads us to expect of a drawing. The defaults are for 0.5 mm of a usual laminate."""

    frequency: float = 2.5  # GHz, in the middle of the bands
    wavelength: float = 70.0  # mm, on a feed at that frequency
    impedance: float = 50.0
    feed: float = 1.1  # mm: the width that has this impedance, as it is drawn
    ports: int = 2
    substrate: Substrate | None = None  # to set beside a board file's own stack-up

    def size_misfit(self, side: float) -> float:
        return abs(math.log(side / (_TYPICAL * self.wavelength)))

    def feed_misfit(self, width: float) -> float:
        return abs(math.log(width / self.feed))

    def is_absurd(self, side: float) -> bool:
        return not _SHORTEST < side / self.wavelength < _LONGEST


class Unit(NamedTuple):
    size: float  # in mm
    reason: str

    @property
    def name(self) -> str:
        return _NAMES.get(self.size, f"{self.size:g} mm")


def likely_units(span: float, expected: Expected) -> list[float]:
    """Those in which copper of this span is a possible board, the most likely first."""
    possible = [size for size in _USUAL.values() if SMALLEST_SIDE <= span * size <= MAX_SIDE]
    return sorted(possible, key=lambda size: expected.size_misfit(span * size))


def unit_advice(span: float, taken: float, expected: Expected) -> str:
    """The option that would make copper of this span a more likely board."""
    best = next(iter(likely_units(span, expected)), taken)
    if best == taken:
        return "Check the unit (--unit)"
    word = next(word for word, size in _USUAL.items() if size == best)
    return f"Check the unit (with --unit {word} it is {span * best:.4g} mm long)"
