"""Finds each band and each rejection line among a spec's values, in whichever of its forms it was written.

The spec's reader keeps only the numbers. The form must also know where each was written, to change it there.
This module follows the reader's forms, and it finds a row even while the row cannot be read.
"""

import re
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass
from typing import Any

from mbpf.page.tree import value_at
from mbpf.spec.bands import Band, band_list, read_band, without_name
from mbpf.spec.fault import Fault, Location
from mbpf.spec.levels import level_key
from mbpf.spec.rejection import rejection_list
from mbpf.spec.text import key_id

FIRST_OUTPUT = 2  # ports have the user's numbers here, and port 1 is the input or the common one
EDGE_KEYS = ("from", "to", "center", "bandwidth")
SPOT_KEYS = ("at", "frequency", "freq", "range")  # any of these stands for a line's `from` and `to`

_OF_A_CHANNEL = ("bands", "rejection", "port")
_UNITS = {"db": "dB", "khz": "kHz", "mhz": "MHz", "ghz": "GHz"}


@dataclass(frozen=True)
class Channel:
    """An entry under `channels`."""

    port: int
    entry: Location  # with its name, if it stands under one
    body: Location  # its keys, or its bands if it has no keys
    bands: Location


@dataclass(frozen=True)
class Place:
    """Where one band or one rejection line stands."""

    key: str  # "bands" or "rejection"
    channel: Channel | None  # None at the top of the spec
    group: Location  # the value that holds this row and its neighbours
    step: int | str | None  # from the group to the row's entry; None if the group is that one entry
    parts: tuple[Any, ...]  # the entry's rows, each as it would stand alone. `20 dB at 1 & 3 GHz` has two.
    part: int

    @property
    def path(self) -> Location:
        return self.group if self.step is None else (*self.group, self.step)

    @property
    def written(self) -> Any:
        return self.parts[self.part]

    @property
    def port(self) -> int | None:
        """The output that the row belongs to. A line at the top of the spec holds for all, and has None."""
        if self.channel:
            return self.channel.port
        return FIRST_OUTPUT if self.key == "bands" else None


def channels(data: Any) -> list[Channel]:
    """Returns the channels in the order of their ports. A plain filter has none."""
    value = value_at(data, ("channels",))
    if isinstance(value, list):
        entries: list[Location] = [("channels", index) for index in range(len(value))]
    elif isinstance(value, dict) and not any(map(_is_key_of_a_channel, value)):
        entries = [("channels", name) for name in value]
    else:
        entries = [] if value is None else [("channels",)]
    found = []
    for port, entry in enumerate(entries, FIRST_OUTPUT):
        body, keys = entry, value_at(data, entry)
        is_item = isinstance(entry[-1], int)
        if is_item and isinstance(keys, dict) and len(keys) == 1 and not _is_key_of_a_channel(*keys):
            body, (keys,) = (*entry, *keys), keys.values()
        has_keys = isinstance(keys, dict) and (value_at(keys, ("bands",)) or not has_any(keys, EDGE_KEYS))
        found.append(Channel(port, entry, body, (*body, "bands") if has_keys else body))
    return found


def channels_on_one_line(data: Any) -> list[Any] | None:
    """Returns the entries of `channels: 2.4-2.5 GHz, 5.1-5.8 GHz`, or None for any other form."""
    if isinstance(value := value_at(data, ("channels",)), str):
        with suppress(Fault):
            return _parts("bands", value)
    return None


def places(data: Any, key: str) -> list[Place]:
    """Returns the places of all bands, or of all lines: those at the top, then each channel's."""
    found = list(_in_group(data, key, None, (key,)))
    for channel in channels(data):
        found += _in_group(data, key, channel, group_of(key, channel))
    return found


def group_of(key: str, channel: Channel | None) -> Location:
    """Returns the path of the bands or the lines of a channel, or of those at the top of the spec."""
    if channel is None:
        return (key,)
    return channel.bands if key == "bands" else (*channel.body, key)


def past_its_name(key: str, written: Any) -> Location:
    """Returns the path from an entry to its frequencies, as from `5G: 5150-5850 MHz` to the range."""
    if not isinstance(written, dict):
        return ()
    others = [other for other in without_name(written) if not level_key(other)]
    if len(others) != 1:
        return ()
    name, value = others[0], written[others[0]]
    if isinstance(value, dict):
        is_name = True
    elif key == "bands":  # a band may be called `low` or `high`, which are also other words for its edges
        is_name = key_id(name) not in EDGE_KEYS or _is_band(value)
    else:
        is_name = bool(re.search("db", str(value), re.I) and re.search("hz", str(value), re.I))
    return (name, *past_its_name(key, value)) if is_name else ()


def has_any(keys: Any, names: tuple[str, ...]) -> bool:
    """Whether `keys` is a group with any of these keys, even an empty one."""
    return isinstance(keys, dict) and any(key_id(key) in map(key_id, names) for key in keys)


def _in_group(data: Any, key: str, channel: Channel | None, group: Location) -> Iterator[Place]:
    value = value_at(data, group)
    entries: dict[Any, Any]
    if value in (None, [], {}):
        entries = {}
    elif channel and group == channel.body and isinstance(value, dict):  # a channel with its band's own keys
        entries = {None: {name: value[name] for name in value if key_id(name) not in _OF_A_CHANNEL}}
    elif isinstance(value, list) and not (key == "bands" and _is_two_edges(value)):
        entries = dict(enumerate(value))
    elif isinstance(value, dict) and _has_a_key_for_each_row(key, value):
        entries = {name: {name: row} for name, row in without_name(value).items()}
    else:
        entries = {None: value}
    for step, entry in entries.items():
        parts = [entry]
        if key == "rejection" or (step is None and isinstance(entry, str)):
            with suppress(Fault):
                parts = _parts(key, entry if step is None else [entry])
        parts = parts if len(parts) > 1 else [entry]
        yield from (Place(key, channel, group, step, tuple(parts), part) for part in range(len(parts)))


def _parts(key: str, value: Any) -> list[Any]:
    """Returns the rows that the reader makes of a value, with the units' capitals, which it drops."""
    found = band_list(value) if key == "bands" else rejection_list(value)
    if any(isinstance(part, Band) for part in found):  # two lone edges
        return [value]
    units = re.compile(rf"(?<![a-z])({'|'.join(_UNITS)})\b")
    return [
        units.sub(lambda unit: _UNITS[unit[0]], part.strip()) if isinstance(part, str) else part
        for part in found
    ]


def _is_two_edges(items: list[Any]) -> bool:
    """Whether a list is one band, as `[2.4 GHz, 2.5 GHz]` is."""
    try:
        return len(items) == 2 and len(band_list(items)) == 1
    except Fault:  # which a list of two gets only when it is read as one band
        return True


def _has_a_key_for_each_row(key: str, value: dict[str, Any]) -> bool:
    """Whether the keys are the names of bands, or the frequencies of lines."""
    if key == "rejection":
        return all(re.match(r"[0-9]|dc\b", name, re.IGNORECASE) for name in value)
    rows = without_name(value)
    if len(rows) < 2 or any(map(level_key, rows)):
        return False
    return not has_any(rows, EDGE_KEYS) or all(_is_band(row) for row in rows.values())


def _is_band(value: Any) -> bool:
    """Whether a value is a whole band, and not one frequency."""
    with suppress(ValueError):
        return isinstance(value, list | dict) or bool(read_band(value))
    return False


def _is_key_of_a_channel(key: str) -> bool:
    return key_id(key) in (*_OF_A_CHANNEL, "name") or bool(level_key(key))
