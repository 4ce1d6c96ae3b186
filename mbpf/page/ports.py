"""Assigns a band or a rejection line to an output.

A band that is given a new port turns `bands` into `channels`. A channel that loses its last band goes, and a
single channel that is left becomes `bands` again.
"""

from typing import Any

from mbpf.page import band_levels
from mbpf.page.band_levels import Seat
from mbpf.page.cells import with_own_level
from mbpf.page.editing import annotated, dropped, itemized, nested, put, remarked, removed, reserved, wrapped
from mbpf.page.lists import appended, as_list_items, channel_at, rows_at, without_row
from mbpf.page.notation import inline
from mbpf.page.places import FIRST_OUTPUT, Place, channels, places
from mbpf.page.source import Source
from mbpf.page.tree import keys_of, value_at
from mbpf.spec.channels import MAX_CHANNELS
from mbpf.spec.levels import LEVELS, MATCHES


def choices(data: Any, place: Place) -> list[int | None]:
    """Returns the ports that a row may be given. A band that leaves others behind may open a new one."""
    count = len(channels(data))
    if place.key == "rejection":
        return [None, *range(FIRST_OUTPUT, FIRST_OUTPUT + count)]
    opens = band_levels.seat_of(data, place).among > 1 and count < MAX_CHANNELS
    return list(range(FIRST_OUTPUT, FIRST_OUTPUT + max(count, 1) + opens))


def moved(text: str, key: str, index: int, port: int | None) -> str:
    """Moves a row to the end of another output's rows, with its name, its comments and its own levels."""
    data = keys_of(text)
    place = places(data, key)[index]
    if port == place.port or port not in choices(data, place):
        return text
    number = rows_at(text, key, place.port).index(place)
    levels = band_levels.given_from_outside(data, place) if key == "bands" else {}
    if key == "bands" and not place.channel:
        text = _as_one_channel(text)
    if port and not channel_at(text, port):
        text = _with_empty_channel(text)
    text = as_list_items(text, key, place.port)
    original = rows_at(text, key, place.port)[number]
    text, path = appended(text, key, port, original.written)
    comments = _comments(text, key, place.port, number)
    if key == "bands":
        comments += band_levels.comments_on_seat(text, band_levels.seat_of(keys_of(text), original))
    text = annotated(text, path, comments)
    for level, value in levels.items():
        text = with_own_level(text, _index(text, key, port, -1), level, value)
    return without(text, key, _index(text, key, place.port, number))


def without(text: str, key: str, index: int) -> str:
    """Removes a row. The last band of a channel takes the channel with it."""
    place = places(keys_of(text), key)[index]
    if key == "bands" and place.channel and len(rows_at(text, key, place.port)) == 1:
        return _without_channel(text, place.channel.port)
    return without_row(text, key, index)


def _index(text: str, key: str, port: int | None, number: int) -> int:
    """Returns the index among all rows of one that is given by its number among those of its output."""
    return places(keys_of(text), key).index(rows_at(text, key, port)[number])


def _comments(text: str, key: str, port: int | None, number: int) -> list[str]:
    """Returns the comments that belong to a row alone."""
    place = rows_at(text, key, port)[number]
    return Source(text).own_comments(place.path) if len(place.parts) == 1 else []


def _as_one_channel(text: str) -> str:
    """Turns `bands` into the first channel. A list of levels goes with it, or it would count channels."""
    data = keys_of(text)
    text = nested(text, "bands", "channels")
    for key in band_levels.listed_keys(data, (), len(places(data, "bands"))):
        comments = Source(text).own_comments((key,))
        text = put(dropped(text, (key,)), ("channels", 0, key), value_at(data, (key,)))
        text = annotated(text, ("channels", 0, key), comments)
    return text


def _with_empty_channel(text: str) -> str:
    found = channels(keys_of(text))
    if len(found[0].entry) == 1:
        text = wrapped(text, ("channels",))
    elif isinstance(found[0].entry[-1], str):
        text = itemized(text, ("channels",))
    text = put(text, ("channels", len(found)), {"bands": []})
    return band_levels.with_one_more_seat(text, (), len(found))


def _without_channel(text: str, port: int) -> str:
    found = channels(keys_of(text))
    text = band_levels.without_seat(text, Seat((), port - FIRST_OUTPUT, len(found)))
    text = dropped(text, found[port - FIRST_OUTPUT].entry)
    return _as_plain_filter(text) if len(found) == 2 else text


def _as_plain_filter(text: str) -> str:
    """Puts the bands, the lines and the levels of the one channel that is left in the place of `channels`."""
    text = as_list_items(text, "bands", FIRST_OUTPUT)
    data, (channel,) = keys_of(text), channels(keys_of(text))
    left = Source(text).own_comments(("channels",))
    for key in band_levels.listed_keys(data, (), 1):
        text = put(text, (key,), value_at(data, (key, 0)))
    for key in ("bands", "rejection"):
        for number, place in enumerate(rows_at(text, key, FIRST_OUTPUT)):
            comments = _comments(text, key, FIRST_OUTPUT, number)
            text, path = appended(reserved(text, key, "channels"), key, None, place.written)
            text = annotated(text, path, comments)
            left = [words for words in left if words not in comments]
    for level in LEVELS:
        keys = (level, *MATCHES) if level == band_levels.MATCH else (level,)
        own = {key: value_at(data, (*channel.body, key)) for key in keys}
        for key, value in own.items() if any(own.values()) else ():
            text = put(text, (key,), value) if value else removed(text, (key,))
    if name := value_at(data, (*channel.body, "name")) or (channel.body[-1] != 0 and channel.body[-1]):
        left.insert(0, f"Was the channel {inline(name)}.")
    text = removed(dropped(text, ("channels",)), ("isolation",))
    for words in left:
        text = remarked(text, "bands", words.strip())
    return text
