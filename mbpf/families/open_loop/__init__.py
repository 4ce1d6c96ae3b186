"""Cross-coupled open loops (Hong and Lancaster, IEEE Trans. MTT 44(12), 1996). No vias.

            ┏━━━┓ ┏━━━┓            L   each loop's centreline, from end to end
              2 ┃ ┃ 3              H   the loops' height;  G  their openings, and  P  where
            ┗━━━┛ ┗━━━┛            S   each gap
            ┏━━━┓ ┏━━━┓            T   the taps, from the point opposite the opening
    feed ━━━┫ 1     4 ┣━━━ feed
            ┗━━━┛ ┗━━━┛

The signal climbs the left column and comes down the right. Loops whose openings face each other couple
electrically, and those back to back magnetically. The two have opposite signs, so each row below the top one
gives a pair of transmission zeros, one on each side of the band.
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
    gap_name,
)
from mbpf.families.parts.circuit import Dimensions


class OpenLoop(Template):
    name, noun, cross_coupled, counts = "open-loop", "open loops", True, (4, 6, 8)
    widths = (2.8, 1.7, 1.0)  # width hardly enlarges a loop, so the one with the least loss goes first
    farthest_bands = 1.06
    corner = 0.17  # fitted to the field solver, and so with the capacitance across the opening
    meanings = MappingProxyType(
        {
            "L": "Loop, along its centreline",
            "H": "Height of a loop's centreline",
            "P": "Middle of the opening, below the loop's upper centreline",
            "G": "Opening of a loop",
            TAP: "Tap, below the point opposite the opening",
        }
    )

    def outline(self, count: int, width: float, wave: float, frame: Frame) -> dict[str, float]:
        rows, length = range(count // 2), wave / 2 + width
        opening = max(frame.fringe, 2 * frame.notch)
        gaps = [gap_name(row, count - 1 - row) for row in rows] + [
            gap_name(row, row + 1) for row in rows[:-1]
        ]
        shape = {"H": (length + opening) / 4, "G": opening, TAP: wave / 30}
        shape |= {f"P{row + 1}": shape["H"] / 2 for row in rows}
        return {f"L{row + 1}": length for row in rows} | dict.fromkeys(gaps, frame.fringe) | shape

    def sketch(self, count: int, size: Dimensions) -> Sketch:
        width, half, lip = size[WIDTH], 0.5j * size["H"], 0.5j * size["G"]
        left, gaps, y = [], [], 0j
        for row in range(count // 2):
            across, length = gap_name(row, count - 1 - row), f"L{row + 1}"
            inner = y - (size[across] + width) / 2
            outer = inner - (size[length] + size["G"]) / 2 + size["H"]
            opened, closed = (outer, inner) if row % 2 else (inner, outer)
            middle = opened + half - 1j * size[f"P{row + 1}"]
            path = middle + lip, opened + half, closed + half, closed - half, opened - half, middle - lip
            left.append(Resonator(path, length))
            edge = inner + width / 2 + (lip + half) / 2
            gaps.append(Gap(across, row, count - 1 - row, edge, edge + size[across]))
            if row < count // 2 - 1:
                name, edge = gap_name(row, row + 1), (inner + outer) / 2 + half + 0.5j * width
                gaps.append(Gap(name, row, row + 1, edge, edge + 1j * size[name]))
                gaps.append(Gap(name, count - 2 - row, count - 1 - row, _image(edge), _image(gaps[-1].end)))
                y = y + 2 * half + 1j * (width + size[name])
        right = [Resonator(tuple(map(_image, loop.path)), loop.length) for loop in reversed(left)]
        null = left[0].path[3] + 1j * size["P1"]  # halfway round from the opening
        taps = Tap(2, null - 1j * size[TAP], null), Tap(2, _image(null) - 1j * size[TAP], _image(null))
        return Sketch((*left, *right), tuple(gaps), taps)

    def own_ranges(self, size: Dimensions) -> dict[str, tuple[float, float]]:
        """The openings' places set the diagonal couplings, which move both zeros of a pair one way."""
        clear = size["G"] / 2 + 0.7 * size[WIDTH]
        return {name: (clear, size["H"] - clear) for name in size if name.startswith("P")}

    def tap_range(self, size: Dimensions, frame: Frame) -> tuple[float, float]:
        return size["P1"] - size["H"], size["P1"] + size[WIDTH] / 2


def _image(point: complex) -> complex:
    return -point.conjugate()


FAMILY = Coupled((OpenLoop(),))
