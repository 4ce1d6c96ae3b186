"""The plated holes and slots of one Excellon drill file, which gerbonara parses."""

import re
from collections.abc import Callable
from typing import Any

import numpy as np
from gerbonara import MM
from gerbonara.cam import FileSettings
from gerbonara.excellon import ExcellonParser

from mbpf.arrays import Complexes
from mbpf.drawn import figures, limits
from mbpf.drawn.shapes import Shape
from mbpf.errors import SpecError
from mbpf.spec.text import shown

_MOST_LINES = 4 * limits.MAX_VIAS
_LONGEST_LINE = 200  # characters; only a comment is longer
# The digits before and after the point, as Altium, KiCad and the header's own pattern state them.
_DIGITS = re.compile(r"FORMAT={?(\d):(\d)|(?:METRIC|INCH).*,(0+)\.(0+)")
# A file that states none is read with the usual digits, and its numbers may be out by these factors.
_SCALES = (1, 10, 0.1, 100, 0.01)
_REWRITES = {
    r"^(X[^G\n]*)G85(.*)$": r"G00\1\nM15\nG01\2\nM16\nG05",  # a slot, as the route that cuts it
    r"^;.*AperFunction,NonPlated.*": ";TYPE=NON_PLATED",  # KiCad's marks, as Altium's
    r"^;.*AperFunction,Plated.*": ";TYPE=PLATED",
    r"^;\s*FORMAT=.*|^FMAT,1$|^M47.*": "",
}


class _Parser(ExcellonParser):
    def warn(self, msg: str) -> None:
        """Says nothing, since gerbonara warns of habits that most programs have."""


def drill_shapes(text: str, on_copper: Callable[[Complexes], int], notes: list[str]) -> list[Shape]:
    """Returns the plated holes, in mm. `on_copper` counts how many of some places lie on the copper."""
    limits.check(text.count("\n") + text.count("\r") / 2, _MOST_LINES, "lines in a drill file")
    text = "\n".join(
        line.strip()[:_LONGEST_LINE] for line in text.strip("\x1a\0").splitlines()[: 2 * _MOST_LINES]
    )
    limits.check(sum(map(int, re.findall(r"(?m)^R(\d+)", text))), limits.MAX_VIAS, "holes")
    if not re.search(r"(?m)^M[03]0", text):
        raise SpecError("it is cut short. Export it again.")
    settings, stated = _settings(text)
    for pattern, replacement in _REWRITES.items():
        text = re.sub(pattern, replacement, text, flags=re.MULTILINE)
    parser = _Parser(settings)
    try:
        parser.do_parse(text)
        holes = [
            (_ends(each), MM(each.tool.diameter, each.unit))
            for each in parser.objects
            if each.tool.plated is not False
        ]
        scale = 1.0
        if holes and not stated:
            places = np.array([ends[0] for ends, _ in holes])
            rims = np.outer([1, 1j, -1, -1j], [diameter / 2 for _, diameter in holes])
            scale = max(_SCALES, key=lambda scale: on_copper((scale * places + rims).ravel()))
            notes.append(
                "A drill file states no number format, and is read so that its holes lie on the copper."
            )
        return [figures.track(scale * ends, diameter) for ends, diameter in holes]
    except (SyntaxError, ValueError, TypeError, AttributeError):
        raise SpecError(
            f"it cannot be read as far as {shown(parser.line)}. Export it again, with decimal points."
        ) from None


def _settings(text: str) -> tuple[FileSettings, bool]:
    """Returns how to read numbers without a point, and whether the file leaves no doubt about that."""
    numbers = re.findall(r"[XY][-+]?([\d.]+)", re.sub(r"(?m)^;.*", "", text))
    metric = re.search(r"(?m)^(METRIC|M71)", text) is not None
    digits = (3, 3) if metric else (2, 4)
    if found := _DIGITS.search(text):
        digits = (int(found[1]), int(found[2])) if found[1] else (len(found[3]), len(found[4]))
    # gerbonara names the zeros that are left out. The header's LZ or TZ, if there is one, overrules this.
    padded = any(re.match(r"0+[1-9]", number) for number in numbers) or "suppress trailing" in text
    settings = FileSettings(
        zeros="trailing" if padded else "leading", number_format=(min(digits[0], 6), min(digits[1], 7))
    )
    return settings, found is not None or not numbers or any("." in number for number in numbers)


def _ends(item: Any) -> Complexes:
    """Returns the two ends of a slot's centreline, which for a hole are both its centre."""
    ends = [item.p1, item.p2] if hasattr(item, "p1") else [(item.x, item.y)] * 2
    return MM(1.0, item.unit) * np.array([complex(*end) for end in ends])
