"""A thin line with its arms as a part: its drawing, its circuit and its dimensions."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from itertools import accumulate, pairwise
from string import digits
from typing import Any

from layout.frame import Frame
from layout.pins import OVERLAP, Drawing, Pin, Strip
from mbpf.board.frame import frame_for
from mbpf.families.lowpass.junctions import Arm, arm_lengths
from mbpf.families.parts.circuit import FIRST_VIAS, Circuit, Dimensions, Vias
from mbpf.families.parts.layout import MICRON, ranged
from mbpf.families.parts.part import Part
from mbpf.models import microstrip
from mbpf.spec import Spec
from mbpf.tuning.model import Parameter

SHAPE = "ladder"  # its name among the shapes of a saved multiplexer's channels
ORDERS = range(3, 16, 2)  # a ladder begins and ends with an inductor, and has up to seven arms

WIDTH, SECTION = "W", "L"
_OF_AN_ARM = Arm("WN", "LN", "WP", "LP")
_MEANINGS = {
    WIDTH: "Line's width",
    SECTION: "Line, between the middles of two necks",
    "WN": "Neck's width",
    "LN": "Neck, from the line's edge to the patch",
    "WP": "Patch, along the line",
    "LP": "Patch, away from the line",
}

# Each kind of dimension's `scale`: as far as the solver's matrices stay about linear in it.
_LENGTH, _WIDTH, _SHORT = 0.08, 0.12, 0.2
_ETCHES = 7  # the thinnest line over the etch's tolerance, which then changes its impedance by about 8 %
_WIDEST_LINE = 0.7  # of the feed's width
_WIDEST_NECK = 0.5  # of its patch's width
_OF_THE_PITCH = 0.75  # the widest patch, over the distance to the next patch on its side of the line


def arm_names(number: int) -> Arm:
    """Return the names of the dimensions of this arm. The arms are numbered from 1."""
    return Arm(*(f"{name}{number}" for name in _OF_AN_ARM))


@dataclass(frozen=True)
class Ladder(Part):
    """The first and last sections are measured from the edge of a patch, so no patch overhangs a pin."""

    count: int  # the order: one of `ORDERS`
    spec: Spec

    @property
    def arms(self) -> int:
        return self.count // 2

    @property
    def description(self) -> str:
        return f"a lowpass ladder of {self.arms} arm{'s' * (self.arms > 1)}"

    @property
    def end_names(self) -> tuple[str, str]:
        """The names of the first and the last section."""
        return f"{SECTION}1", f"{SECTION}{self.arms + 1}"

    @cached_property
    def thinnest(self) -> float:
        """The least width of the line and the necks, at which the etch and the line models still serve."""
        spec = self.spec
        sound = max(_ETCHES * spec.tolerances.etch, 0.1 * spec.substrate.height, 3 * spec.substrate.copper)
        return max(spec.process.min_width, min(sound, _WIDEST_LINE / 2 * self._feed_width)) + MICRON

    @property
    def shortest(self) -> float:
        """The least length of a neck or an end section, which is the gap between a patch and other copper."""
        return max(self._frame.notch, 0.5 * self._frame.fringe)

    def names(self) -> list[str]:
        arms = range(1, self.arms + 1)
        return [WIDTH, *(name for n in arms for name in (f"{SECTION}{n}", *arm_names(n))), self.end_names[1]]

    def meaning(self, name: str) -> str:
        if name in self.end_names:
            return "Line, beyond the edge of the outer patch"
        return _MEANINGS[name.rstrip(digits)]

    def entry(self) -> dict[str, Any]:
        return {"count": self.count, "shape": SHAPE}

    def drawing(self, size: Dimensions) -> Drawing:
        width, arms = size[WIDTH], self._arms(size)
        stations = list(accumulate(self._sections(size), initial=0j))
        strips = []
        for number, (start, end) in enumerate(pairwise(stations), 1):
            before = arms[-1].patch_width / 2 if number > self.arms else 0.0
            after = arms[0].patch_width / 2 if number == 1 else 0.0
            name, path = f"{SECTION}{number}", (start + before, end - after)
            strips.append(Strip(name, f"{WIDTH}/{name}", width, path, before + OVERLAP, after + OVERLAP))
        for number, (arm, station) in enumerate(zip(arms, stations[1:], strict=False), 1):
            way, names = 1j if number % 2 else -1j, arm_names(number)
            foot = station + way * width / 2
            head = foot + way * arm.neck_length
            neck, patch = "/".join(names[:2]), "/".join(names[2:])
            strips += [
                Strip(f"N{number}", neck, arm.neck_width, (foot, head), width / 2, OVERLAP, resonator=True),
                Strip(
                    f"P{number}",
                    patch,
                    arm.patch_width,
                    (head, head + way * arm.patch_length),
                    resonator=True,
                ),
            ]
        return Drawing(tuple(strips), (Pin(stations[0], -1, width), Pin(stations[-1], 1, width)))

    def wire(
        self, circuit: Circuit, size: Dimensions, first: int, second: int, vias: Vias = FIRST_VIAS
    ) -> None:
        width, sections, node, behind = size[WIDTH], self._sections(size), first, 0.0
        for arm, section in zip(self._arms(size), sections, strict=False):
            lengths = arm_lengths(arm, self.spec.substrate)
            node, behind = (
                circuit.line(node, width, section - behind - lengths.shortening),
                lengths.shortening,
            )
            circuit.line(circuit.line(node, arm.neck_width, lengths.neck), arm.patch_width, lengths.patch)
        circuit.line(node, width, sections[-1] - behind, second)

    def parameters(self, mm: Mapping[str, float]) -> list[Parameter]:
        height, sections = self._frame.fringe, self._sections(mm)

        def length(name: str, least: float, acting: float) -> Parameter:
            """A dimension that is only a part of the length that acts may change by a greater share."""
            return ranged(mm, name, least, math.inf, min(_LENGTH * acting / mm[name], _SHORT), True)

        found = [ranged(mm, WIDTH, self.thinnest, _WIDEST_LINE * self._feed_width, _WIDTH)]
        for number, section in enumerate(sections, 1):
            name = f"{SECTION}{number}"
            found.append(
                length(name, self.shortest if name in self.end_names else 2 * self.shortest, section)
            )
        for number, arm in enumerate(self._arms(mm), 1):
            names = arm_names(number)
            pitches = [sum(sections[n : n + 2]) for n in (number - 2, number) if 1 <= n <= self.arms - 2]
            widest = _OF_THE_PITCH * min(pitches, default=math.inf)
            narrowest = max(1.2 * _WIDEST_NECK * arm.patch_width, 2 * self.thinnest)
            found += [
                ranged(mm, names.neck_width, self.thinnest, _WIDEST_NECK * arm.patch_width, _WIDTH),
                length(names.neck_length, self.shortest, arm.neck_length + height),
                ranged(mm, names.patch_width, min(narrowest, widest), widest, _LENGTH),
                length(names.patch_length, max(height, 2 * self.thinnest), arm.patch_length + height),
            ]
        return found

    def fault(self, mm: Mapping[str, float]) -> str | None:
        for number, arm in enumerate(self._arms(mm), 1):
            if arm.neck_width >= arm.patch_width:
                return f"The neck of arm {number} is no narrower than its patch."
        return None

    def causes(self, mm: Mapping[str, float]) -> list[str]:
        if mm[WIDTH] > self.thinnest + 2 * MICRON:
            return []
        impedance = microstrip.line(mm[WIDTH], self.spec.substrate, self.spec.bands[0].high).impedance
        return [
            f"The thinnest line binds: at {mm[WIDTH]:.2g} mm it has only {impedance:.0f} ohm, which makes "
            "the lowpass long and lossy, and lets its sections resonate in a wide stopband. A thicker "
            "substrate or a lower εr raises that impedance."
        ]

    def _arms(self, size: Dimensions) -> list[Arm]:
        return [Arm(*(size[name] for name in arm_names(number))) for number in range(1, self.arms + 1)]

    def _sections(self, size: Dimensions) -> list[Any]:
        """Return the lengths of line between the input, the middle of each neck, and the output."""
        first, *inner, last = (size[f"{SECTION}{number}"] for number in range(1, self.arms + 2))
        arms = self._arms(size)
        return [first + arms[0].patch_width / 2, *inner, last + arms[-1].patch_width / 2]

    @cached_property
    def _frame(self) -> Frame:
        return frame_for(self.spec)

    @cached_property
    def _feed_width(self) -> float:
        return microstrip.width_for(self.spec.impedance, self.spec.substrate, self.spec.bands[0].high)
