"""The `channels` key, which lists the outputs of a diplexer or a larger multiplexer.

A `Spec` keeps all the channels' bands in one sorted tuple and all their rejection lines in another, each with
its port. This module turns the written channels into those tuples, and back.
"""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from itertools import pairwise
from typing import Annotated, Any

from pydantic import BeforeValidator

from mbpf.spec import bands
from mbpf.spec.bands import Band, Rejection
from mbpf.spec.fault import Fault, under
from mbpf.spec.levels import LEAST, LEVELS, MATCHES, level_key, take_top_levels
from mbpf.spec.lists import Bands, ReadLines, Rejections, with_levels_read
from mbpf.spec.quantities import HERTZ, Quantity, typed
from mbpf.spec.rejection import write_rejection
from mbpf.spec.section import Section, Text, as_list, known_keys
from mbpf.spec.text import key_id

MAX_CHANNELS = 4
EXAMPLE = "channels: [{bands: [2400-2484 MHz]}, {bands: [5150-5850 MHz]}]"
GUARD = Quantity(HERTZ, 0, 0.9, "10 MHz")

_KEYS_OF_A_BAND = ("from", "to", "center", "bandwidth")


class _Channel(Section):
    """One output, with the channel's levels already moved into its bands."""

    name: Text = ""
    bands: Bands
    rejection: Rejections = ()
    port: Any = None  # only checked: the list's order sets the ports

    @classmethod
    def entries(cls, data: object) -> dict[str, Any]:
        entries = known_keys(_with_bands_key(data), ["bands", "name", "rejection", "port", *LEVELS, *MATCHES])
        if "bands" not in entries:
            raise Fault("a channel needs its bands. Add them, like bands: [2400-2484 MHz].")
        if typed(entries.get("insertion_loss")) in LEAST:
            fix = "Write insertion_loss: least at the top."
            raise Fault(f"least is for the whole board. {fix}", "insertion_loss")
        entries = with_levels_read(entries)
        if common := {key: entries.pop(key) for key in LEVELS if isinstance(entries.get(key), float)}:
            with under("bands"):
                written = bands.band_list(entries["bands"])
            entries["bands"] = [bands.with_default_levels(band, common) for band in written]
        return entries


def _with_bands_key(data: object) -> object:
    """Returns a channel that was written as its band alone, or with the band's own keys, under `bands`."""
    if not isinstance(data, Mapping):
        return {"bands": data}
    band = {key: value for key, value in data.items() if key_id(str(key)) in _KEYS_OF_A_BAND}
    if band and "bands" not in map(key_id, map(str, data)):
        return {"bands": band} | {key: value for key, value in data.items() if key not in band}
    return data


def _is_key_of_a_channel(key: object) -> bool:
    """Whether a key is a channel's own, and not its name. `low` and `high` are taken for names."""
    return key_id(str(key)) in ("bands", "name", "rejection", "port") or bool(level_key(key))


def _channel_list(value: object) -> list[Any]:
    """Returns the entries under `channels`, each of which may stand under its name."""
    if isinstance(value, Mapping) and not any(map(_is_key_of_a_channel, value)):
        value = [{name: entry} for name, entry in value.items()]
    elif isinstance(value, str):
        value = bands.band_list(value)
    entries = as_list(value, 100)
    if len(entries) < 2:
        fix = "For a filter with one output, write bands in place of channels."
        raise Fault(f"a multiplexer has two to four channels, not {len(entries)}. {fix}")
    if len(entries) > MAX_CHANNELS:
        fix = "Put several bands in one channel, or cascade two boards."
        raise Fault(f"a multiplexer has two to four channels, not {len(entries)}. {fix}")
    return [_with_name_inside(entry) for entry in entries]


def _with_name_inside(entry: object) -> object:
    if isinstance(entry, Mapping) and len(entry) == 1:
        ((name, channel),) = entry.items()
        if not _is_key_of_a_channel(name) and isinstance(keys := _with_bands_key(channel), Mapping):
            return dict(keys) if "name" in map(key_id, map(str, keys)) else {"name": str(name), **keys}
    return entry


class _Multiplexer(Section):
    """The keys at the top of a spec that its channels are checked against."""

    channels: Annotated[tuple[_Channel, ...], BeforeValidator(_channel_list)]
    rejection: Rejections = ()
    guard: Annotated[float, GUARD] = 0.0


def with_channels_read(entries: dict[str, Any]) -> dict[str, Any]:
    """Returns a spec's entries with `channels` turned into the fields of a `Spec`. Raises `Fault`."""
    if "bands" in entries:
        fix = "Put each band in its channel; or, for a filter with one output, remove channels."
        raise Fault(f"a spec has bands or channels, not both. {fix}", "bands")
    whole = _Multiplexer.model_validate({key: entries.get(key) for key in _Multiplexer.key_names()})
    rest = {key: value for key, value in entries.items() if key != "channels"}
    common, listed = take_top_levels(rest, len(whole.channels), "channel")
    passed = [
        (bands.with_listed_levels(band, levels), port)
        for port, (channel, levels) in enumerate(zip(whole.channels, listed, strict=True), start=1)
        for band in channel.bands
    ]
    _check_apart(whole.channels)
    passed.sort(key=lambda pair: pair[0].low)
    lines = []
    for port, channel in enumerate(whole.channels, start=1):
        bands.check_lines_clear(channel.bands, whole.guard, whole.rejection, _LINE_FOR_ALL)
        with under("channels"), under(port - 1):
            _check_port(channel, port)
            bands.check_one_band_from_dc(channel.bands, channel.rejection)
            bands.check_lines_clear(channel.bands, whole.guard, channel.rejection)
            with under("rejection"):
                own = as_list([*channel.rejection, *whole.rejection], bands.MAX_REJECTIONS)
        lines += [replace(line, port=port) for line in own]
    fields = {
        "bands": [band for band, _ in passed],
        "channel_ports": tuple(port for _, port in passed),
        "channel_names": tuple(channel.name for channel in whole.channels),
        "rejection": ReadLines(lines),
    }
    return rest | common | fields


_LINE_FOR_ALL = "A line at the top holds for every channel: move it into the channels that must reject it."


def _check_port(channel: _Channel, port: int) -> None:
    if channel.port is not None and typed(channel.port) != str(port + 1):
        cause = "port 1 is the common one, and ports 2, 3 … follow the list of channels"
        raise Fault(f"{cause}, so this one is port {port + 1}. Reorder the list, or remove port.", "port")


def _check_apart(channels: Sequence[_Channel]) -> None:
    numbered = [(band, index) for index, channel in enumerate(channels) for band in channel.bands]
    for (below, i), (above, j) in pairwise(sorted(numbered, key=lambda pair: pair[0].low)):
        if verb := bands.collision(below, above):
            cause = f"{below} of channel {i + 1} and {above} of channel {j + 1} {verb}."
            fix = "A frequency can go to one output only: leave a gap between the channels."
            raise Fault(f"{cause} {fix}", "channels", max(i, j))


def write_channels(
    names: Sequence[str], passed: Sequence[Band], ports: Sequence[int], lines: Sequence[Rejection]
) -> list[dict[str, Any]]:
    """Returns the value of `channels`, in JSON's types, that reads back as these bands and lines."""
    return [
        ({"name": name} if name else {})
        | {
            "bands": [bands.write_band(band) for band, to in zip(passed, ports, strict=True) if to == port],
            "rejection": [write_rejection(line) for line in lines if line.port == port],
        }
        for port, name in enumerate(names, start=1)
    ]
