"""Adds a row to one output's bands or lines, or takes one away. The lists of levels keep in step."""

from typing import Any

from mbpf.page import band_levels
from mbpf.page.editing import dropped, inserted, itemized, put, removed, wrapped
from mbpf.page.places import EDGE_KEYS, Channel, Place, channels, group_of, places
from mbpf.page.tree import keys_of, value_at
from mbpf.spec.fault import Location


def channel_at(text: str, port: int | None) -> Channel | None:
    """Returns the channel of this port; None for a plain filter, and for the lines at the top."""
    return next((channel for channel in channels(keys_of(text)) if channel.port == port), None)


def rows_at(text: str, key: str, port: int | None) -> list[Place]:
    """Returns the places of the bands or the lines of one output."""
    channel = channel_at(text, port)
    return [place for place in places(keys_of(text), key) if place.channel == channel]


def as_list_items(text: str, key: str, port: int | None) -> str:
    """Makes the bands or the lines of one output a list, if they are written some other way."""
    text = _with_bands_key(text, port)
    found = rows_at(text, key, port)
    if not found or isinstance(found[0].step, int):
        return text
    if isinstance(found[0].step, str):
        return itemized(text, found[0].group)
    if len(found) > 1:
        return put(text, found[0].group, list(found[0].parts))
    return wrapped(text, found[0].group)


def separated(text: str, key: str, index: int) -> str:
    """Makes a row an item of its own in a list, as `20 dB at 1 & 3 GHz` becomes two items."""
    text = as_list_items(text, key, places(keys_of(text), key)[index].port)
    place = places(keys_of(text), key)[index]
    return _replaced(text, place, list(place.parts)) if len(place.parts) > 1 else text


def appended(text: str, key: str, port: int | None, written: Any) -> tuple[str, Location]:
    """Adds a row after the others of its output. Returns the new text, and the row's path."""
    text = as_list_items(text, key, port)
    channel = channel_at(text, port)
    group, count = group_of(key, channel), len(rows_at(text, key, port))
    path = (*group, len(value_at(keys_of(text), group) or ()))
    text = put(text, path, written)
    if key == "bands" and (channel or not channels(keys_of(text))):
        text = band_levels.with_one_more_seat(text, channel.body if channel else (), count)
    return text, path


def without_row(text: str, key: str, index: int) -> str:
    """Removes a row, with the comments on the lines that it has alone."""
    data = keys_of(text)
    place = places(data, key)[index]
    if key == "bands":
        text = band_levels.without_seat(text, band_levels.seat_of(data, place))
    if len(place.parts) > 1:
        text = as_list_items(text, key, place.port)
        place = places(keys_of(text), key)[index]
    if len(place.parts) > 1:
        return _replaced(text, place, [part for at, part in enumerate(place.parts) if at != place.part])
    if place.step is None:
        return put(text, place.group, None)
    return dropped(text, place.path)


def _replaced(text: str, place: Place, items: list[Any]) -> str:
    """Puts several items in the place of one. The first keeps its line and its comment."""
    assert isinstance(place.step, int)
    text = put(text, place.path, items[0])
    for index, item in enumerate(items[1:], place.step + 1):
        text = inserted(text, place.group, index, item)
    return text


def _with_bands_key(text: str, port: int | None) -> str:
    """Gives the key `bands` to a channel that was written as its band alone."""
    channel = channel_at(text, port)
    if not channel or channel.bands != channel.body:
        return text
    body = value_at(keys_of(text), channel.body)
    if not isinstance(body, dict):
        return wrapped(text, channel.body, "bands")
    edges = {key: value for key in EDGE_KEYS if (value := value_at(body, (key,))) is not None}
    text = put(text, (*channel.body, "bands"), [edges])
    for key in EDGE_KEYS:
        text = removed(text, (*channel.body, key))
    return text
