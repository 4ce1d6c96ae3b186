"""The three shapes of quarter-wave strip.

 straight          stepped           folded
  ┃ ● ┃            █ ● █           ● ┃ ┃ ●         L   each strip, from the middle of its vias (●)
  ┃ ┃ ┃            █ ┃ █         ━━┫ ┃ ┃ ┣━━       S   each gap;  U  the slot inside a fold
━━┫ ┃ ┣━━        ━━┫ █ ┣━━         ┗━┛ ┗━┛         T   the taps, from the middle of the vias
  ● ┃ ●            ● █ ●                           WW, LW   the width and length of a wide end
"""

import math
from dataclasses import dataclass, field
from types import MappingProxyType
from typing import Any

import numpy as np

from layout.frame import Frame
from mbpf.families.coupled.template import (
    TAP,
    WIDE,
    WIDTH,
    Gap,
    Resonator,
    Sketch,
    Tap,
    Template,
    gap_name,
    mirrored,
    row_gap,
)
from mbpf.families.parts.circuit import Dimensions
from mbpf.models.microstrip import hammerstad_jensen_air

WIDE_LENGTH = "LW"
# Shares of a stepped strip that are wide. Below a half, neighbours' wide ends pass clear of each other.
_LEAST_WIDE, _USUAL_WIDE, _MOST_WIDE = 0.15, 0.42, 0.46
_SLOT = 1.5  # substrate heights between a fold's arms. They carry opposed currents, so less lowers the Q.


@dataclass(frozen=True)
class Straight(Template):
    symmetric: bool = True  # whether both halves of the row share their dimensions

    name, noun, shorted, counts = "interdigital", "strips", True, tuple(range(2, 13))
    end_margin = 1.5  # no line runs along those edges: they meet only the fringe of a strip's end
    most_passbands, farthest_bands = 2, 1.8
    meanings = MappingProxyType(
        {
            "L": "Strip, from its vias to its open end",
            TAP: "Tap, from the vias",
            WIDE: "Width of the strips' wide ends",
            WIDE_LENGTH: "Length of the strips' wide ends",
            "U": "Slot between a folded strip's arms",
        }
    )

    def length_name(self, number: int, count: int) -> str:
        return f"L{(mirrored(number, count) if self.symmetric else number) + 1}"

    def gap_after(self, number: int, count: int) -> str:
        return row_gap(number, count) if self.symmetric else gap_name(number, number + 1)

    @property
    def tap_names(self) -> tuple[str, str]:
        return (TAP, TAP) if self.symmetric else (f"{TAP}1", f"{TAP}2")

    def outline(self, count: int, width: float, wave: float, frame: Frame) -> dict[str, float]:
        lengths = {self.length_name(i, count): wave / 4 - frame.fringe for i in range(count)}
        gaps = {self.gap_after(i, count): 1.5 * frame.fringe for i in range(count - 1)}
        return lengths | gaps | dict.fromkeys(self.tap_names, wave / 30)

    def sketch(self, count: int, size: Dimensions) -> Sketch:
        strips, gaps, x = [], [], 0.0
        for i in range(count):
            length, heading = self.length_name(i, count), -1j if i % 2 else 1j
            via = x - heading * size[length] / 2
            along = self._bends(size, size[length])
            strips.append(Resonator((via, *(via + heading * distance for distance in along)), length))
            if i < count - 1:
                name, (edge, pitch) = self.gap_after(i, count), self._beside(size, heading * size[length])
                gaps.append(Gap(name, i, i + 1, x + edge, x + edge + size[name]))
                x = x + pitch + size[name]
        (first, *_), (last, *_) = strips[0].path, strips[-1].path
        left, right = self.tap_names
        down = 1 if count % 2 else -1
        taps = (
            Tap(0, first + 1j * size[left], first, left),
            Tap(0, last + 1j * down * size[right], last, right),
        )
        return Sketch(tuple(strips), tuple(gaps), taps)

    def tap_range(self, size: Dimensions, frame: Frame) -> tuple[float, float]:
        return -frame.pad / 2, 0.9 * size["L1"]

    def _bends(self, size: Dimensions, length: Any) -> tuple[Any, ...]:
        """Return how far from its vias each leg of a strip ends."""
        return (length,)

    def _beside(self, size: Dimensions, strip: Any) -> tuple[Any, Any]:
        """Return where a strip's gap is measured from, and the pitch of two strips whose gap is 0."""
        return size[WIDTH] / 2 + 0j, size[WIDTH]


@dataclass(frozen=True)
class Stepped(Straight):
    """A wide open end shortens a strip, and moves its next resonance from 3 f0 to 4 or 5 f0.

    See Makimoto and Yamashita, Proceedings of the IEEE 67(1), 1979.
    """

    step: float = field(default=2.5, compare=False)  # substrate heights by which a start's ends are wider

    noun, shape, stepped = "stepped strips", "stepped", True

    def outline(self, count: int, width: float, wave: float, frame: Frame) -> dict[str, float]:
        wide = width + self.step * frame.fringe
        ratio = float(np.divide(*hammerstad_jensen_air(np.array([wide, width]) / frame.fringe)))
        wave *= 4 / math.pi * math.atan(math.sqrt(ratio))
        straight = super().outline(count, width, wave, frame)
        return straight | {WIDE: wide, WIDE_LENGTH: _USUAL_WIDE * straight["L1"]}

    def tap_range(self, size: Dimensions, frame: Frame) -> tuple[float, float]:
        return -frame.pad / 2, 0.9 * (1 - _MOST_WIDE) * size["L1"] - frame.notch

    def own_ranges(self, size: Dimensions) -> dict[str, tuple[float, float]]:
        """The wide ends' length moves the higher resonances against the first."""
        return {WIDE_LENGTH: (_LEAST_WIDE * size["L1"], _MOST_WIDE * size["L1"])}

    def _bends(self, size: Dimensions, length: Any) -> tuple[Any, ...]:
        return length - np.minimum(size[WIDE_LENGTH], _MOST_WIDE * length), length

    def _beside(self, size: Dimensions, strip: Any) -> tuple[Any, Any]:
        return size[WIDE] / 2 + (1 - _LEAST_WIDE) * strip / 2, (size[WIDTH] + size[WIDE]) / 2


@dataclass(frozen=True)
class Folded(Straight):
    """Each strip is a U of half the height. The row is mirrored, so two open ends meet in its middle."""

    noun, shape, counts, most_passbands, farthest_bands = "folded strips", "folded", (2, 4, 6, 8), 1, 1.15
    end_margin, corner = 3.0, 0.3

    def outline(self, count: int, width: float, wave: float, frame: Frame) -> dict[str, float]:
        return super().outline(count, width, wave, frame) | {"U": max(_SLOT * frame.fringe, 2 * frame.notch)}

    def sketch(self, count: int, size: Dimensions) -> Sketch:
        width, pitch = size[WIDTH], size[WIDTH] + size["U"]
        strips, gaps, x = [], [], 0j
        for i in range(count):
            length = self.length_name(i, count)
            arm, ends = 0.5j * (size[length] - pitch), (x, x + pitch)
            shorted, opened = ends if i < count // 2 else ends[::-1]
            strips.append(Resonator((shorted + arm, shorted, opened, opened + arm), length))
            if i < count - 1:
                name, edge = self.gap_after(i, count), x + pitch + width / 2 + arm / 2
                gaps.append(Gap(name, i, i + 1, edge, edge + size[name]))
                x = x + pitch + width + size[name]
        left, right = (Tap(0, end.path[0] - 1j * size[TAP], end.path[0]) for end in (strips[0], strips[-1]))
        return Sketch(tuple(strips), tuple(gaps), (left, right))

    def tap_range(self, size: Dimensions, frame: Frame) -> tuple[float, float]:
        return -frame.pad / 2, 0.85 * (size["L1"] - size[WIDTH] - size["U"]) / 2
