"""Finds and changes the statement that gives a band one of its levels.

A level may stand inside the band, in a list with an entry for each band or channel, in the band's channel, or
at the top of the spec. The return loss may also be stated as `vswr` or `ripple`.
"""

import re
from collections.abc import Iterator
from contextlib import suppress
from typing import Any, NamedTuple

from mbpf.page.editing import dropped, put, removed, renamed
from mbpf.page.notation import shown
from mbpf.page.places import FIRST_OUTPUT, Place, channels, past_its_name, places
from mbpf.page.source import Source
from mbpf.page.tree import keys_of, value_at
from mbpf.spec.fault import Fault, Location
from mbpf.spec.levels import LEVELS, MATCHES, complement
from mbpf.spec.quantities import typed, without_typical

MATCH = "return_loss"

_NO_LEVEL = "none"  # an entry of a list, for a band that has no such limit
_BETWEEN_ENTRIES = re.compile(r", |; ?| / ")


class Seat(NamedTuple):
    """A band's or a channel's place in the lists of levels beside it."""

    owner: Location  # the group that has the lists among its keys
    number: int
    among: int


class Statement(NamedTuple):
    """One key's word on one band."""

    owner: Location
    key: str
    value: str  # as it was typed; empty for a list's `none`
    seat: Seat | None  # if it is an entry of a list
    shared: bool  # whether it holds for other bands too

    @property
    def return_loss(self) -> float:
        """The return loss that it asks for, in dB; 0 if it cannot be read."""
        with suppress(Fault):
            return MATCHES.get(self.key, LEVELS[MATCH].read)(self.value)
        return 0


def seat_of(data: Any, place: Place) -> Seat:
    """Returns a band's place among the bands of its channel, or of a plain filter."""
    neighbours = [other for other in places(data, "bands") if other.group == place.group]
    return Seat(place.channel.body if place.channel else (), neighbours.index(place), len(neighbours))


def shown_for(data: Any, place: Place) -> tuple[dict[str, str], dict[str, str]]:
    """Returns the levels that a band has of its own, and a hint for each that it gets some other way."""
    levels, hints = dict.fromkeys(LEVELS, ""), {}
    for level in LEVELS:
        for said in _in_force(data, place, level):
            if said.key == level and not said.shared:
                levels[level] = said.value
            elif said.owner or said.seat:
                hints[level] = said.value if said.key == level else f"{said.key} {said.value}"
    return levels, hints


def own_statements(data: Any, place: Place, level: str) -> list[Statement]:
    """Returns the statements that give this band alone a level, or else a list's `none` for the band."""
    own = [said for said in _in_force(data, place, level) if not said.shared]
    return (
        own
        or [
            said
            for rank in _ranks(data, place, level)
            for said in rank
            if said.seat and (said.value or (said.key == level and not said.shared))
        ][:1]
    )


def given_from_outside(data: Any, place: Place) -> dict[str, str]:
    """Returns the levels that a list or a channel gives this band alone, which a move would leave behind."""
    found = {}
    for level in LEVELS:
        own = [said for said in _in_force(data, place, level) if not said.shared]
        if own and (own[0].seat or (place.channel and own[0].owner == place.channel.body)):
            said = max(own, key=lambda said: said.return_loss if level == MATCH else 0)
            found[level] = said.value if said.key == level else f"{said.return_loss:.4g} dB"
    return found


def with_level(text: str, statements: list[Statement], level: str, value: str) -> str:
    """Writes a typed level where `statements` gave it before. An empty value takes the level away."""
    said = next((said for said in statements if said.key == level), statements[0])
    return _restated(text, said, level, value)


def with_match(text: str, place: Place, value: str) -> str:
    """Makes `value` the return loss that holds in a band, by changing whichever statements hold there now."""
    statements = _in_force(keys_of(text), place, MATCH)
    if not statements:
        return put(text, (MATCH,), value)
    nearest = [said for said in statements if bool(said.seat) == bool(statements[0].seat)]
    first = next((said for said in nearest if said.key == MATCH), nearest[0])
    wanted = first._replace(key=MATCH, value=value).return_loss
    for said in nearest:
        if said is not first and said.return_loss > wanted > 0:
            text = _written(text, said, _as_stated(said.key, value))
    return _restated(text, first, MATCH, value)


def overruled(data: Any) -> list[str]:
    """Returns a sentence for each return loss that a stricter `vswr` or `ripple` overrules."""
    sentences = []
    for place in places(data, "bands"):
        statements = _in_force(data, place, MATCH)
        for said in statements:
            strictest = max(statements, key=lambda other: other.return_loss)
            if said.key == MATCH and strictest.return_loss > said.return_loss + 0.05 and said.return_loss:
                sentences.append(
                    f"The YAML also has {strictest.key}: {strictest.value}, which is stricter. The return "
                    f"loss is held to {strictest.return_loss:.1f} dB, and not to {said.return_loss:g} dB."
                )
    return list(dict.fromkeys(sentences))


def listed_keys(data: Any, owner: Location, count: int) -> list[str]:
    """Returns the keys of `owner` that have a level for each of `count` bands or channels."""
    return [key for key in (*LEVELS, *MATCHES) if _entries(value_at(data, (*owner, key)), count)]


def comments_on_seat(text: str, seat: Seat) -> list[str]:
    """Returns the comments on a band's entries in lists that have a line for each entry."""
    keys = listed_keys(keys_of(text), seat.owner, seat.among)
    return [words for key in keys for words in Source(text).own_comments((*seat.owner, key, seat.number))]


def without_seat(text: str, seat: Seat) -> str:
    """Takes a band's or a channel's entry out of each list of levels."""
    for key in listed_keys(keys_of(text), seat.owner, seat.among):
        path = (*seat.owner, key)
        value = value_at(keys_of(text), path)
        entries = _entries(value, seat.among)
        del entries[seat.number]
        if isinstance(value, list):
            text = dropped(text, (*path, seat.number))
        else:
            text = put(text, path, _joined(entries, value))
    return text


def with_one_more_seat(text: str, owner: Location, count: int) -> str:
    """Repeats the last entry of each list of `count` levels, for a band or a channel that is added."""
    for key in listed_keys(keys_of(text), owner, count):
        value = value_at(keys_of(text), (*owner, key))
        entries = _entries(value, count)
        if isinstance(value, list):
            text = put(text, (*owner, key, count), entries[-1] or _NO_LEVEL)
        else:
            text = put(text, (*owner, key), _joined([*entries, entries[-1]], value))
    return text


def _in_force(data: Any, place: Place, level: str) -> list[Statement]:
    """Returns the statements of a level that hold in a band. Of several, the strictest decides."""
    ranks = [[said for said in rank if said.value] for rank in _ranks(data, place, level)]
    return next(filter(None, ranks), [])


def _ranks(data: Any, place: Place, level: str) -> Iterator[list[Statement]]:
    """Yields the statements of a level: the band's own, then its channel's, then those at the top."""
    keys = (level, *MATCHES) if level == MATCH else (level,)
    inner = past_its_name("bands", value_at(data, place.path))
    for depth in range(len(inner), -1, -1):
        yield list(_statements(data, Seat((*place.path, *inner[:depth]), 0, 1), keys, shared=False))
    seat = seat_of(data, place)
    yield list(_statements(data, seat, keys, shared=seat.among > 1 or not place.channel))
    if place.channel:
        found = _statements(
            data, Seat((), place.channel.port - FIRST_OUTPUT, len(channels(data))), keys, True
        )
        yield [said._replace(shared=said.shared or seat.among > 1) for said in found]


def _statements(data: Any, seat: Seat, keys: tuple[str, ...], shared: bool) -> Iterator[Statement]:
    """Yields what the keys of the seat's owner say: the entries of lists first, then single values."""
    values = {key: value for key in keys if (value := value_at(data, (*seat.owner, key))) is not None}
    for key, value in values.items():
        if entries := _entries(value, seat.among):
            entry = shown(entries[seat.number])
            yield Statement(seat.owner, key, "" if typed(entry) == _NO_LEVEL else entry, seat, False)
    for key, value in values.items():
        if not isinstance(value, list) and not _entries(value, seat.among):
            yield Statement(seat.owner, key, shown(value), None, shared)


def _entries(value: Any, count: int) -> list[Any]:
    """Returns the entries of `[15 dB, 12 dB]` or of `15 dB, 12 dB`; none unless there are `count` of them."""
    if isinstance(value, str) and count > 1:
        with suppress(Fault):
            limits = without_typical(typed(value))
            value = _BETWEEN_ENTRIES.split(value if limits == typed(value) else limits)
    return list(value) if isinstance(value, list) and len(value) == count else []


def _joined(entries: list[str], like: str) -> str | None:
    """Returns the entries in words, parted as they are in `like`."""
    between = _BETWEEN_ENTRIES.search(like)
    words = (between[0] if between else ", ").join(entries)
    return None if typed(words) == _NO_LEVEL else words


def _restated(text: str, said: Statement, level: str, value: str) -> str:
    """A lone `vswr` or `ripple` gives way to the return loss. In a list, the entry is converted instead."""
    path = (*said.owner, said.key)
    if said.seat:
        return _written(text, said, _as_stated(said.key, value) if value else _NO_LEVEL)
    if not value:
        return removed(text, path)
    return put(text, path, value) if said.key == level else renamed(text, path, level, value)


def _written(text: str, said: Statement, value: str) -> str:
    path = (*said.owner, said.key)
    whole = value_at(keys_of(text), path)
    if not said.seat:
        return put(text, path, value)
    if isinstance(whole, list):
        return put(text, (*path, said.seat.number), value)
    entries = _entries(whole, said.seat.among)
    entries[said.seat.number] = value
    return put(text, path, _joined(entries, whole))


def _as_stated(key: str, value: str) -> str:
    """Returns a typed level in the terms of `key`: a return loss of 14 dB is a `vswr` of 1.4985."""
    with suppress(Fault):
        if key == "vswr":
            reflection = 10 ** (-LEVELS[MATCH].read(value) / 20)
            return f"{(1 + reflection) / (1 - reflection):.5g}"
        if key == "ripple":
            return f"{complement(LEVELS[MATCH].read(value)):.4g} dB"
    return value
