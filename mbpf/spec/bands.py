"""Passbands and the ways to write them, and the rule that bands and rejection lines lie apart."""

import math
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from itertools import pairwise
from typing import Annotated, Any

from pydantic import Field, PlainValidator

from mbpf.spec.fault import Fault, under
from mbpf.spec.kinds import BANDSTOP, HIGHPASS
from mbpf.spec.levels import level_key, take_levels
from mbpf.spec.quantities import FREQUENCY, exact, typed
from mbpf.spec.section import Section, as_list
from mbpf.spec.text import key_id

MAX_BANDS = 32
MAX_REJECTIONS = 64
MIN_SPAN = 1e-6  # of a band or a gap, over its frequency

_BANDWIDTH = replace(FREQUENCY, low=1e-12, example="100 MHz")
_LONGEST_LINE = 2000  # characters
RANGE_SIGN = re.compile(r"(?<=[^e]) ?(?:-|\.\.+|…|to|[~〜]) ?", re.IGNORECASE)
_PLUS_MINUS = re.compile(r"(?<=[0-9z]) ?(?:±|\+/?-) ?")
_SEPARATOR = re.compile(r",? and |, |[;&\n，、]|(?<=[z)]),| / | \+ ", re.IGNORECASE)
_UNIT = re.compile(r"[kmg]?hz", re.IGNORECASE)
_LAST_UNIT = re.compile(rf"{_UNIT.pattern}$", re.IGNORECASE)
_RANGE = r"(?:dc|[0-9][0-9.,]*) ?(?:[kmg]?hz)? ?(?:-|\.\.+|to|[~〜]) ?[0-9][0-9.,]* ?(?:[kmg]?hz)?"
_NAME_FIRST = re.compile(rf"(?P<name>[^\W0-9].*[ :=])(?P<band>{_RANGE})")
_NAME_LAST = re.compile(r"(?P<band>.*?) ?(?P<name>\([^()]*\))")
_ZERO = re.compile(r"d\.?c\.?|0+([.,]0*)? ?([kmg]?hz)?")
_UP_TO = re.compile(r"(?:below|under|up ?to|to|low-? ?pass(?: to)?|[<≤]=?) ?(?P<edge>[0-9.].*)")
_NO_END = r"(?:\.?inf(?:inity|inite)?|∞)"
_UPWARD = re.compile(
    rf"(?:above|over|beyond|high-? ?pass|[>≥]=?) ?[0-9.][^-]*"
    rf"|.*(?:hz|[0-9]) ?(?:\+|(?:and |or )?(?:up(?:wards?)?|above|higher))"
    rf"|(?:.*(?:-|to|\.\.) ?)?{_NO_END}(?: ?[kmg]?hz)?"
)
_FORMS = "Write [2.4 GHz, 2.5 GHz], 2.4-2.5 GHz or {center: 2.45 GHz, bandwidth: 100 MHz}."
_NO_UPPER_EDGE = f"this band has no upper edge, and {HIGHPASS}"


@dataclass(frozen=True)
class Band:
    """A passband, in GHz. A lowpass band has `low == 0`."""

    low: float
    high: float

    @property
    def center(self) -> float:
        """Midway between the edges."""
        return (self.low + self.high) / 2

    @property
    def width(self) -> float:
        return self.high - self.low

    def __str__(self) -> str:
        return f"{self.low:.9g}-{self.high:.9g} GHz"


class LoneEdges(Band):
    """A band that was written as a list of two lone frequencies, which may have been meant as two centres."""

    def __eq__(self, other: object) -> bool:
        return Band(self.low, self.high) == other

    __hash__ = Band.__hash__

    def __repr__(self) -> str:
        return repr(Band(self.low, self.high))


@dataclass(frozen=True)
class BandWithLevels(Band):
    """A band that has levels of its own, under the keys of `mbpf.spec.levels.LEVELS`."""

    levels: Mapping[str, float] = field(hash=False)


def own_levels(band: Band) -> Mapping[str, float]:
    return band.levels if isinstance(band, BandWithLevels) else {}


def with_levels(band: Band, levels: Mapping[str, float]) -> Band:
    """With these in place of its own."""
    return BandWithLevels(band.low, band.high, dict(levels)) if levels else Band(band.low, band.high)


@dataclass(frozen=True)
class Rejection:
    """From `low` to `high` GHz, attenuation is to be `at_least` so many dB, from port 0 to `port`."""

    low: float
    high: float
    at_least: float
    port: int = 1


def middle(bands: Sequence[Band]) -> float:
    """Returns the geometric mean of the sorted bands' outermost edges, of which 0 Hz is not one."""
    return math.sqrt((bands[0].low or bands[0].high) * bands[-1].high)


def means_dc(value: object) -> bool:
    """Whether a frequency is written as `DC`, `0` or `0 MHz`."""
    return _ZERO.fullmatch(typed(value)) is not None


def _lower_edge(value: object) -> float:
    return 0.0 if means_dc(value) else FREQUENCY.read(value)


def _upper_edge(value: object) -> float:
    if re.fullmatch(_NO_END, typed(value)) and isinstance(value, str):
        raise Fault(_NO_UPPER_EDGE)
    return FREQUENCY.read(value)


class _BandKeys(Section):
    low: Annotated[float, PlainValidator(_lower_edge)] | None = Field(None, alias="from")
    high: Annotated[float, PlainValidator(_upper_edge)] | None = Field(None, alias="to")
    center: Annotated[float, FREQUENCY] | None = None
    bandwidth: Any = None

    def edges(self) -> tuple[float, float]:
        if self.low is not None and self.high and len(self.model_fields_set) == 2:
            return self.low, self.high
        if not self.center or self.model_fields_set != {"center", "bandwidth"}:
            raise Fault(f"a band needs center and bandwidth, or from and to. {_FORMS}")
        with under("bandwidth"):
            half = exact(_BANDWIDTH.read_or_share(self.bandwidth, self.center)) / 2
        center = exact(self.center)
        low, high = float(center - half), float(center + half)
        if low < FREQUENCY.low or high > FREQUENCY.high:
            cause = f"{2 * half:g} GHz is too wide for a band centred on {self.center:g} GHz."
            raise Fault(f"{cause} Check the unit: a bare number is in GHz.", "bandwidth")
        return low, high


def without_name(keys: Mapping[Any, Any]) -> Mapping[Any, Any]:
    """A band's or a line's name is for the spec's reader: nothing else uses it."""
    return {key: value for key, value in keys.items() if key_id(str(key)) not in ("name", "label")}


def _is_lone(value: object) -> bool:
    """Whether it is one number, and no range."""
    text = typed(value)
    one_sided = _UP_TO.fullmatch(text) or (_UPWARD.fullmatch(text) and re.search("[0-9]", text))
    return bool(text) and not (RANGE_SIGN.search(text) or _PLUS_MINUS.search(text) or one_sided)


def _named(keys: Mapping[Any, Any]) -> list[Any]:
    """The values of `{L1: 1560-1590 MHz, L2: …}`; empty if these are the keys of one band."""
    values = list(without_name(keys).values())
    return [] if any(value is None or _is_lone(value) for value in values) else values


def _on_one_line(text: str) -> list[str]:
    """The parts of `2.4-2.5, 5.15-5.85 GHz`. A comma between digits is decimal, unless it parts two bands."""
    parts = [part for part in _SEPARATOR.split(text) if part.strip()]
    if len(parts) == 1 and len(RANGE_SIGN.findall(text)) == text.count(",") + 1:
        parts = text.split(",")
    if len(parts) > 1 and (unit := _LAST_UNIT.search(parts[-1].strip())):
        return [f"{part} {unit[0]}" if part.strip()[-1:].isdigit() else part for part in parts]
    return parts


def band_list(value: object) -> list[Any]:
    """The entries under `bands`. Two lone frequencies are one band."""
    if isinstance(value, Mapping):
        value = value if any(map(level_key, value)) else _named(value) or value
    elif isinstance(value, str) and len(value) <= _LONGEST_LINE and not _UPWARD.fullmatch(typed(value)):
        value = _on_one_line(value)
    entries = as_list(value, MAX_BANDS)
    if not entries:
        raise Fault(f"there is no band. {_FORMS}")
    if len(entries) == 1 or not all(map(_is_lone, entries)):
        return entries
    if len(entries) > 2 and all(typed(entry).endswith("hz") or "." in typed(entry) for entry in entries):
        raise Fault(f"{len(entries)} lone frequencies are no bands: give each its width. {_FORMS}")
    if len(entries) > 2:
        return [entries]
    with under(0):
        band = read_band(entries)
    return [LoneEdges(band.low, band.high)]


def _from_text(text: str) -> tuple[float, float]:
    """The edges of `2.4-2.5 GHz` or `2.45 GHz ± 50 MHz`, with or without a name before or after."""
    named = _NAME_FIRST.fullmatch(text) or _NAME_LAST.fullmatch(text)
    if named and not _UNIT.fullmatch(named["name"].strip("() :=")):  # a unit there must not be lost
        text = named["band"]
    if up_to := _UP_TO.fullmatch(text):
        return 0.0, FREQUENCY.read(up_to["edge"])
    if _UPWARD.fullmatch(text):
        raise Fault(_NO_UPPER_EDGE)
    if len(parts := _PLUS_MINUS.split(text)) == 2:
        center, half = parts if parts[1].endswith("%") else FREQUENCY.share_unit(parts)
        middle = FREQUENCY.read(center)
        width = 2 * exact(_BANDWIDTH.read_or_share(half, middle))
        return _BandKeys.model_validate({"center": center, "bandwidth": f"{width} GHz"}).edges()
    if len(parts := RANGE_SIGN.split(text)) != 2:
        raise Fault(f"a band needs a lower and an upper edge. {_FORMS}")
    if means_dc(parts[0].removeprefix("from ")):
        return 0.0, FREQUENCY.read(parts[1])
    low, high = map(FREQUENCY.read, FREQUENCY.share_unit(parts))
    return low, high


def read_band(value: object) -> Band:
    """A band from any of its written forms."""
    if isinstance(value, BandWithLevels):
        value = write_band(value)
    if isinstance(value, Mapping):
        levels, value = take_levels(value)
        if len(named := _named(value)) == 1:
            band = read_band(named[0])
            return with_levels(band, {**levels, **own_levels(band)})
        return with_levels(_read_edges(value), levels)
    return _read_edges(value)


def _read_edges(value: object) -> Band:
    if isinstance(value, Band):
        low, high = write_band(value)
        band = type(value)(_lower_edge(low), _upper_edge(high))
    elif isinstance(value, Mapping):
        band = Band(*_BandKeys.model_validate(without_name(value)).edges())
    elif len(edges := as_list(value, 2 * MAX_BANDS)) == 1:
        band = Band(*_from_text(typed(edges[0])))
    elif len(edges) == 2:
        band = Band(_lower_edge(edges[0]), _upper_edge(edges[1]))
    else:
        raise Fault(f"a band has two edges, not {len(edges)}, and decimals take a point. {_FORMS}")
    if band.low > band.high:
        raise Fault(f"the edges of {band} are reversed. Put the lower one first.")
    if band.width < MIN_SPAN * band.high:
        raise Fault(f"{band} has no width, or under a millionth of its frequency. Move the edges apart.")
    return band


def write_band(band: Band) -> list[float | str] | dict[str, float | str]:
    low, high = FREQUENCY.write(band.low), FREQUENCY.write(band.high)
    return {"from": low, "to": high, **levels} if (levels := own_levels(band)) else [low, high]


def with_listed_levels(entry: Any, levels: Mapping[str, float]) -> Any:
    """An entry under `bands`, with the levels that lists at the top of the spec give it."""
    try:
        band = read_band(entry)
    except ValueError:
        return entry  # for the field's own reader to refuse
    if twice := sorted(levels.keys() & own_levels(band).keys()):
        raise Fault(f"{band} has its own too. Keep one of the two.", twice[0])
    return with_default_levels(band, levels)


def with_default_levels(entry: object, levels: Mapping[str, float]) -> object:
    """Returns an entry under `bands` with these levels, wherever it has none of its own."""
    try:
        band = read_band(entry)
    except ValueError:
        return entry  # for the field's own reader to refuse
    return with_levels(band, {**levels, **own_levels(band)})


def collision(below: Band, above: Band) -> str | None:
    """Returns "overlap" or "touch" for two bands that leave no gap, else None."""
    if above.low - below.high >= MIN_SPAN * above.low:
        return None
    return "overlap" if above.low < below.high else "touch"


def sort_apart(bands: Sequence[Band]) -> tuple[Band, ...]:
    """The bands from low to high. Raises `Fault` where two overlap or touch."""
    numbered = sorted(enumerate(bands), key=lambda entry: entry[1].low)
    for (i, below), (j, above) in pairwise(numbered):
        if verb := collision(below, above):
            raise Fault(f"{below} and {above} {verb}. Leave a gap, or join them into one band.", max(i, j))
    return tuple(band for _, band in numbered)


def check_guard(bands: Sequence[Band], guard: float) -> None:
    """Raises `Fault` unless the sorted bands, widened by the guard, clear each other and 0 Hz."""
    gaps = ((above.low * (1 - MIN_SPAN) - below.high) / 2 for below, above in pairwise(bands))
    room = min([bands[0].low or math.inf, *gaps])  # a lowpass band is widened upwards only
    if guard and guard >= room:
        cause = f"bands widened by {guard:g} GHz on each side would touch each other or 0 Hz."
        raise Fault(f"{cause} Use less than {room * 1e3:.4g} MHz, and write the unit.", "guard")


def check_lines_clear(
    bands: Sequence[Band],
    guard: float,
    rejection: Sequence[Rejection],
    fix: str = "Keep it between or beyond the bands.",
) -> None:
    """Raises `Fault` unless the bands of one output, widened by the guard, clear its rejection lines."""
    for index, line in enumerate(rejection):
        for band in bands:
            if line.low <= band.high + guard and line.high >= band.low - guard:
                cause = f"{Band(line.low, line.high)} reaches the passband {band}"
                if band.low == 0 and line.low > FREQUENCY.low and line.high < band.high:
                    raise Fault(f"{cause}, and {BANDSTOP}", "rejection", index)
                raise Fault(f"{cause}{' or its guard' if guard else ''}. {fix}", "rejection", index)


def check_one_band_from_dc(bands: Sequence[Band], rejection: Sequence[Rejection]) -> None:
    """Raises `Fault` if one output is to pass a band from 0 Hz and another band above it."""
    if bands[0].low or len(bands) == 1:
        return
    if not rejection or any(line.high < bands[-1].low for line in rejection):
        raise Fault(f"passing both {bands[0]} and {bands[1]} takes a bandstop, and {BANDSTOP}", "bands")
    fix = f"Join them into {Band(0, bands[-1].high)}, or give each its own output under channels."
    raise Fault(f"a lowpass has one band, not {len(bands)}. {fix}", "bands")
