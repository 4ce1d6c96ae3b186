"""Writes the cells that were typed in one row into the spec's text, and changes as little as it can."""

import re
from collections.abc import Iterator
from contextlib import suppress
from decimal import Decimal
from itertools import islice
from typing import Any

from mbpf.page import band_levels
from mbpf.page.editing import put, renamed, wrapped
from mbpf.page.lists import as_list_items, separated
from mbpf.page.places import SPOT_KEYS, Place, has_any, past_its_name, places
from mbpf.page.rows import CELLS, cells_of, numbers_of
from mbpf.page.source import COMMENT, Source
from mbpf.page.tree import keys_of, value_at
from mbpf.spec.bands import means_dc
from mbpf.spec.fault import Fault, Location
from mbpf.spec.quantities import FREQUENCY, HERTZ, LEVEL, exact

_OTHER_SPANS = ("center", "bandwidth", *SPOT_KEYS)  # keys in place of from and to
_NUMBER = re.compile(r"(?<![\w.])(\d+(?:\.\d+)?)( ?(?:[kmg]?hz|db))?", re.IGNORECASE)
_SPAN = re.compile(
    r"(?<!\w)(?:dc|\d[\d.,]*) ?(?:[kmg]?hz)? ?(?:[-–~±]|\.\.+|to|\+/?-) ?[\d.,]+ ?(?:[kmg]?hz|%)?", re.I
)
_MOST_TRIED = 40  # places where a number stands; each try reads the whole text


def with_cells(text: str, key: str, index: int, typed: dict[str, str]) -> str:
    """Sets some of a row's frequencies, or a line's level."""
    before = places(keys_of(text), key)
    place, now = before[index], cells_of(before[index])
    if not (typed := {cell: value for cell, value in typed.items() if value != now[cell]}):
        return text
    path, span = _span_of(text, place)
    has_own_values = isinstance(span, list) or all(value_at(span, (cell,)) is not None for cell in typed)
    if not has_own_values and (retyped := _retyped(text, key, index, typed)):
        return retyped
    if len(place.parts) > 1 or (key == "rejection" and isinstance(place.step, str)):
        return with_cells(separated(text, key, index), key, index, typed)
    if key == "bands" and isinstance(span, list) and len(span) == len(now):
        changed = put(text, path, list((now | typed).values()))
    elif has_any(span, (*CELLS[key], *_OTHER_SPANS)):
        changed = _with_keys(text, path, now | typed, typed)
    else:
        changed = put(text, path, shortest(key, _name_in(key, span) | _name_key(span) | now | typed))
    if len(places(keys_of(changed), key)) != len(before) and not isinstance(place.step, int):
        # Outside a list, a band whose edges are half typed would be taken for two bands.
        return with_cells(as_list_items(text, key, place.port), key, index, typed)
    return changed


def with_own_level(text: str, index: int, level: str, value: str) -> str:
    """Sets one band's own level, where the band has it already or else inside the band."""
    data = keys_of(text)
    place = places(data, "bands")[index]
    if statements := band_levels.own_statements(data, place, level):
        return band_levels.with_level(text, statements, level, value)
    if not value:
        return text
    if len(place.parts) > 1:
        return with_own_level(separated(text, "bands", index), index, level, value)
    path, span = _span_of(text, place)
    if isinstance(span, dict):
        return put(text, (*path, level), value)
    if path != place.path:  # the level goes beside the band's name
        return put(text, (*path[:-1], level), value)
    source = Source(text)
    start, end = source.span(path)
    if isinstance(span, list) and COMMENT.search(source.text[start:end]):  # each edge keeps its own line
        return put(wrapped(text, path, "range"), (*path, level), value)
    return put(text, path, _name_in("bands", span) | cells_of(place) | {level: value})


def shortest(key: str, cells: dict[str, str]) -> Any:
    """Returns a row as it is written anew: `[from, to]` for a band that has nothing else, or else as keys."""
    return list(cells.values()) if key == "bands" and tuple(cells) == CELLS[key] else cells


def _span_of(text: str, place: Place) -> tuple[Location, Any]:
    """Returns the path and the value of the part of a row's entry that has its frequencies."""
    entry = value_at(keys_of(text), place.path)
    inner = past_its_name(place.key, entry)
    return (*place.path, *inner), value_at(entry, inner)


def _name_in(key: str, span: Any) -> dict[str, str]:
    """Returns the name in words like `Wi-Fi 2400-2500 MHz`, as a key."""
    if key == "bands" and isinstance(span, str) and _SPAN.search(span):
        found = list(_SPAN.finditer(span))
        at = found[0] if span.endswith(")") else found[-1]  # a name may have a range in it: `(U-NII 1-3)`
        if name := (span[: at.start()] + span[at.end() :]).strip("():= "):
            return {"name": name}
    return {}


def _name_key(span: Any) -> dict[str, Any]:
    """Returns the `name` or `label` among a row's keys."""
    return {key: value for key in ("name", "label") if (value := value_at(span, (key,)))}


def _with_keys(text: str, path: Location, cells: dict[str, str], typed: dict[str, str]) -> str:
    """Gives each cell its key. `from` and `to` take over the lines of `center`, `bandwidth` or `at`."""
    span = value_at(keys_of(text), path)
    if typed.keys() & {"from", "to"}:
        others = [other for other in _OTHER_SPANS if value_at(span, (other,)) is not None]
        for other, cell in zip(others, ("from", "to"), strict=False):
            text = renamed(text, (*path, other), cell, cells[cell])
        span = value_at(keys_of(text), path)
        typed = {cell: cells[cell] for cell in ("from", "to") if value_at(span, (cell,)) is None} | typed
    for cell, value in typed.items():
        text = put(text, (*path, cell), value)
    return text


def _retyped(text: str, key: str, index: int, typed: dict[str, str]) -> str | None:
    """Puts new numbers amid the words of `35 dB at 0-960 MHz`. Returns None unless they read as wanted."""
    found = places(keys_of(text), key)
    wanted = list(map(numbers_of, found))
    if not (old := wanted[index]):
        return None
    new = wanted[index] = list(old)
    changes: dict[tuple[float, str], None] = {}
    for cell, value in typed.items():
        column = CELLS[key].index(cell)
        try:
            new[column] = 0 if means_dc(value) else (LEVEL if cell == "at_least" else FREQUENCY).read(value)
        except Fault:
            return None
        changes[old[column], value] = None  # the two ends of a spot line are one number
    source = Source(text)
    start, end = source.span(found[index].path)
    for words in islice(_with_numbers(source.text[start:end], list(changes)), _MOST_TRIED):
        candidate = source.text[:start] + words + source.text[end:]
        if list(map(numbers_of, places(keys_of(candidate), key))) == wanted:
            return candidate
    return None


def _with_numbers(words: str, changes: list[tuple[float, str]]) -> Iterator[str]:
    """Yields each way to put the typed values where the old numbers stand, in any unit."""
    if not changes:
        yield words
        return
    old, typed = changes[0]
    for found in _NUMBER.finditer(words):
        for size in map(Decimal, HERTZ.values()):
            if float(Decimal(found[1]) * size) == old:
                for new in (*_in_its_unit(typed, size, found[2] or ""), typed):
                    yield from _with_numbers(words[: found.start()] + new + words[found.end() :], changes[1:])


def _in_its_unit(typed: str, size: Decimal, unit: str) -> Iterator[str]:
    """Yields a frequency in the unit of the one that it replaces, which its neighbour may share."""
    with suppress(Fault):
        yield f"{(exact(FREQUENCY.read(typed)) / size).normalize():f}{unit}"
