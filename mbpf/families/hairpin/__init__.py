"""Hairpin filters: half-wave lines folded into a U, side by side and opening up and down in turn. No vias.

        ┃ ┃ ┏━┓ ┃ ┃            L   each hairpin's centreline, from end to end
        ┃ ┃ ┃ ┃ ┃ ┃            S   each gap;  U  the slot between a hairpin's own arms
feed ━━━┫ ┃ ┃ ┃ ┃ ┣━━━ feed    T   the taps, from the bend's outer edge
        ┗━┛ ┃ ┃ ┗━┛
"""

from types import MappingProxyType

from layout.frame import Frame
from mbpf.families.coupled.family import Coupled
from mbpf.families.coupled.template import (
    TAP,
    WIDTH,
    Gap,
    Resonator,
    Sketch,
    Tap,
    Template,
    mirrored,
    row_gap,
)
from mbpf.families.parts.circuit import Dimensions

_SLOT = 1.5  # substrate heights. The arms carry opposed currents, so a narrower slot lowers the Q.


class Hairpin(Template):
    name, noun, counts = "hairpin", "hairpins", tuple(range(2, 9))
    widths = (1.7, 2.8, 1.0)
    corner = 0.37  # fitted to the field solver. Its corners carry the most current, and so save the most.
    meanings = MappingProxyType(
        {
            "L": "Hairpin, along its centreline",
            "U": "Slot between a hairpin's arms",
            TAP: "Tap, from the bend's outer edge",
        }
    )

    def outline(self, count: int, width: float, wave: float, frame: Frame) -> dict[str, float]:
        slot = max(_SLOT * frame.fringe, 2 * frame.notch)
        lengths = {f"L{mirrored(i, count) + 1}": wave / 2 + width for i in range(count)}
        gaps = {row_gap(i, count): frame.fringe for i in range(count - 1)}
        return lengths | gaps | {"U": slot, TAP: wave / 25}

    def sketch(self, count: int, size: Dimensions) -> Sketch:
        width, pitch = size[WIDTH], size[WIDTH] + size["U"]
        span = (size[f"L{(count + 1) // 2}"] - pitch) / 2  # the middle one's arms span the two rows of bends
        hairpins, gaps, taps, x = [], [], [], 0.0
        for i in range(count):
            length, (bend, heading) = f"L{mirrored(i, count) + 1}", (x + 1j * span, -1j) if i % 2 else (x, 1j)
            reach = heading * (size[length] - pitch) / 2
            hairpins.append(Resonator((bend + reach, bend, bend + pitch, bend + pitch + reach), length))
            outer = (bend if i == 0 else bend + pitch) - heading * width / 2
            taps.append(Tap(0 if i == 0 else 2, outer + heading * size[TAP], outer))
            if i < count - 1:
                name, edge = row_gap(i, count), x + pitch + width / 2 + 0.5j * span
                gaps.append(Gap(name, i, i + 1, edge, edge + size[name]))
                x = x + pitch + width + size[name]
        return Sketch(tuple(hairpins), tuple(gaps), (taps[0], taps[-1]))

    def tap_range(self, size: Dimensions, frame: Frame) -> tuple[float, float]:
        return 0, 0.4 * size["L1"]


FAMILY = Coupled((Hairpin(),))
