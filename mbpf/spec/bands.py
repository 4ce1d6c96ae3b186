"""Passbands and rejection lines: the ways to write them, and the rule that they lie apart."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import pairwise
from typing import Annotated, Any

from pydantic import BeforeValidator, Field

from mbpf.spec.fault import Fault, under
from mbpf.spec.quantities import FREQUENCY, LEVEL, exact, typed
from mbpf.spec.section import Section, as_list

MAX_BANDS = 32
MAX_REJECTIONS = 64
MIN_SPAN = 1e-6  # of a band or a gap, over its frequency

_BANDWIDTH = replace(FREQUENCY, low=1e-12, example="100 MHz")
_RANGE_SIGN = re.compile(r"(?<=[^e]) ?(?:-|\.\.+|…|to) ?", re.IGNORECASE)
_FORMS = "Write [2.4 GHz, 2.5 GHz], 2.4-2.5 GHz or {center: 2.45 GHz, bandwidth: 100 MHz}."


@dataclass(frozen=True)
class Band:
    """A passband, in GHz."""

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


@dataclass(frozen=True)
class Rejection:
    """From `low` to `high` GHz, attenuation is to be `at_least` so many dB."""

    low: float
    high: float
    at_least: float


class _BandKeys(Section):
    low: Annotated[float, FREQUENCY] | None = Field(None, alias="from")
    high: Annotated[float, FREQUENCY] | None = Field(None, alias="to")
    center: Annotated[float, FREQUENCY] | None = None
    bandwidth: Any = None

    def edges(self) -> tuple[float, float]:
        if self.low and self.high and len(self.model_fields_set) == 2:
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


def _lowest_for_dc(value: object) -> object:
    return FREQUENCY.low if re.fullmatch(r"dc|0(\.0*)? ?([kmg]?hz)?", typed(value)) else value


class _RejectionKeys(Section):
    low: Annotated[float, FREQUENCY, BeforeValidator(_lowest_for_dc)] = Field(alias="from")
    high: Annotated[float, FREQUENCY] = Field(alias="to")
    at_least: Annotated[float, LEVEL]


def band_list(value: object) -> list[Any]:
    """The entries under `bands`. Two lone frequencies are one band."""
    entries = as_list(value, MAX_BANDS)
    if not entries:
        raise Fault(f"there is no band. {_FORMS}")
    if all(typed(entry) and not _RANGE_SIGN.search(typed(entry)) for entry in entries):
        return [entries] if len(entries) > 1 else entries
    return entries


def read_band(value: object) -> Band:
    """A band from any of its written forms."""
    if isinstance(value, Band):
        value = write_band(value)
    if isinstance(value, Mapping):
        band = Band(*_BandKeys.model_validate(value).edges())
    else:
        edges = as_list(value, 2 * MAX_BANDS)
        if len(edges) == 1:
            edges = _RANGE_SIGN.split(typed(edges[0]))
            if len(edges) != 2:
                raise Fault(f"a band needs a lower and an upper edge. {_FORMS}")
            edges = FREQUENCY.share_unit(edges)
        if len(edges) != 2:
            raise Fault(f"a band has two edges, not {len(edges)}, and decimals take a point. {_FORMS}")
        band = Band(*map(FREQUENCY.read, edges))
    if band.low > band.high:
        raise Fault(f"the edges of {band} are reversed. Put the lower one first.")
    if band.width < MIN_SPAN * band.high:
        raise Fault(f"{band} has no width, or under a millionth of its frequency. Move the edges apart.")
    return band


def write_band(band: Band) -> list[float | str]:
    return [FREQUENCY.write(band.low), FREQUENCY.write(band.high)]


def read_rejection(value: object) -> Rejection:
    """A rejection line from its keys."""
    line = _RejectionKeys.model_validate(write_rejection(value) if isinstance(value, Rejection) else value)
    if line.low > line.high:
        raise Fault(f"from ({line.low:g} GHz) is above to ({line.high:g} GHz). Swap them.")
    return Rejection(line.low, line.high, line.at_least)


def write_rejection(line: Rejection) -> dict[str, float | str]:
    return {"from": FREQUENCY.write(line.low), "to": FREQUENCY.write(line.high), "at_least": line.at_least}


def sort_apart(bands: Sequence[Band]) -> tuple[Band, ...]:
    """The bands from low to high. Raises `Fault` where two overlap or touch."""
    numbered = sorted(enumerate(bands), key=lambda entry: entry[1].low)
    for (i, below), (j, above) in pairwise(numbered):
        if above.low - below.high < MIN_SPAN * above.low:
            verb = "overlap" if above.low < below.high else "touch"
            raise Fault(f"{below} and {above} {verb}. Leave a gap, or join them into one band.", max(i, j))
    return tuple(band for _, band in numbered)


def check_clearances(bands: Sequence[Band], guard: float, rejection: Sequence[Rejection]) -> None:
    """Raises `Fault` unless the sorted bands, widened by the guard, clear each other and every rejection."""
    gaps = ((above.low * (1 - MIN_SPAN) - below.high) / 2 for below, above in pairwise(bands))
    room = min([bands[0].low, *gaps])
    if guard and guard >= room:
        cause = f"bands widened by {guard:g} GHz on each side would touch each other or 0 Hz."
        raise Fault(f"{cause} Use less than {room * 1e3:.4g} MHz, and write the unit.", "guard")
    for index, line in enumerate(rejection):
        for band in bands:
            if line.low <= band.high + guard and line.high >= band.low - guard:
                cause = f"{Band(line.low, line.high)} reaches the passband {band}"
                fix = "Keep it between or beyond the bands."
                raise Fault(f"{cause}{' or its guard' if guard else ''}. {fix}", "rejection", index)
