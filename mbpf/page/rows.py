"""Bands and rejection lines as the form's rows of cells."""

from contextlib import suppress
from typing import Any, TypedDict

from mbpf.page import band_levels
from mbpf.page.notation import inline, shown
from mbpf.page.places import Place, channels_on_one_line, past_its_name, places
from mbpf.page.tree import keys_of, value_at, with_value
from mbpf.spec.bands import read_band
from mbpf.spec.quantities import FREQUENCY
from mbpf.spec.rejection import read_rejection

CELLS = {"bands": ("from", "to"), "rejection": ("from", "to", "at_least")}


class Row(TypedDict):
    cells: list[str]
    numbers: list[float] | None  # in GHz and dB, if the row can be read
    port: int | None  # None for a line that holds for every output
    levels: dict[str, str]  # those that a band has of its own
    hints: dict[str, str]  # what holds in place of a level that is empty, unless the spec's own does


def rows(text: str, key: str) -> list[Row]:
    """Returns the rows of "bands" or of "rejection", in the order of `places`."""
    data = keys_of(text)
    if listed := channels_on_one_line(data):
        data = with_value(data, ("channels",), listed)
    return [_row(data, place) for place in places(data, key)]


def numbers_of(place: Place) -> list[float] | None:
    """Returns a row's frequencies in GHz, and a line's level; None if the row cannot be read."""
    with suppress(ValueError):
        if place.key == "bands":
            band = read_band(place.written)
            return [band.low, band.high]
        line = read_rejection(place.written)
        return [line.low if line.low > FREQUENCY.low else 0, line.high, line.at_least]
    return None


def cells_of(place: Place) -> dict[str, str]:
    """Returns what each cell shows: its value as it was typed, where it has one of its own."""
    names, numbers = CELLS[place.key], numbers_of(place)
    keyed = value_at(place.written, past_its_name(place.key, place.written))
    if place.key == "bands" and isinstance(keyed, list) and len(keyed) == len(names):
        keyed = dict(zip(names, keyed, strict=True))
    cells = [shown(value_at(keyed, (name,))) for name in names]
    if numbers and not all(cells):
        cells = with_units(numbers, inline(keyed))
    elif not isinstance(keyed, dict):
        cells[0] = shown(keyed)
    return dict(zip(names, cells, strict=True))


def with_units(numbers: list[float], like: str) -> list[str]:
    """Returns a row's numbers as cells: in MHz if that is the only unit in the words `like`, else in GHz."""
    scale, unit = (1000, "MHz") if "mhz" in like.lower() and "ghz" not in like.lower() else (1, "GHz")
    edges = [f"{scale * f:.10g} {unit}" if f else "0" for f in numbers[:2]]
    return edges + [f"{level:g} dB" for level in numbers[2:]]


def _row(data: Any, place: Place) -> Row:
    levels, hints = band_levels.shown_for(data, place) if place.key == "bands" else ({}, {})
    cells = list(cells_of(place).values())
    return Row(cells=cells, numbers=numbers_of(place), port=place.port, levels=levels, hints=hints)
