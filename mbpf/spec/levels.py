"""The levels that a band is held to, and the ways to write them.

Each key stands at the top of a spec, for every band or as a list of one for each, or inside a band.
"""

import math
import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import partial
from typing import Any

from mbpf.spec.fault import Fault, under
from mbpf.spec.quantities import DECIBELS, PLAIN, SECONDS, Quantity, typed, without_typical
from mbpf.spec.text import key_id, shown

LEAST = ("least", "lowest")  # either, as `insertion_loss`, asks for as little as can be had

_RETURN_LOSS = Quantity(DECIBELS, 1, 80, "20 dB", unsigned=True, bound="least")
_LOSS = Quantity(DECIBELS, 0.01, 60, "3 dB", unsigned=True, bound="most")
_FLATNESS = Quantity(DECIBELS, 0.001, 60, "0.5 dB", unsigned=True, bound="most")
_DELAY = Quantity(SECONDS, 1e-4, 1e9, "2 ns", unsigned=True, bound="most")
_RIPPLE = Quantity(DECIBELS, 1e-6, 6, "0.1 dB", unsigned=True, bound="most")
_VSWR = Quantity(PLAIN, 1.001, 17, "1.5", bound="most")  # within the range of return_loss
_TO_ONE = re.compile(r" ?(:|to) ?1(\.0+)?(?![0-9.,])|(?<![0-9.,])1 ?: ?")
_PEAK_TO_PEAK = re.compile(r" ?\(?(?:pk?[-/ ]?pk?|peak[- ]to[- ]peak)\)?(?![a-z])")
_PLUS_MINUS = re.compile(r"(?:±|\+/?-) ?")
_NEXT_BAND = re.compile(r", |;|/(?!-)")  # the slash of +/- parts nothing
_SLASHED = re.compile(r"[0-9bs] ?/ ?[0-9]")
_FRACTION = re.compile(r"(?<![0-9./])(?:1/[0-9]+|3/[48])(?![0-9./])")  # those that people write as levels


def complement(level: float) -> float:
    """The return loss of a lossless filter with this ripple, or the ripple with this return loss."""
    return -10 * math.log10(-math.expm1(-level * math.log(10) / 10))


def _read_ripple(value: object) -> float:
    """The return loss that goes with a ripple."""
    return complement(_RIPPLE.read(_PEAK_TO_PEAK.sub("", typed(value)) or value))


def _read_vswr(value: object) -> float:
    """The return loss that goes with a VSWR of `1.5`, `1.5:1` or `1:1.5`."""
    ratio = _VSWR.read(_TO_ONE.sub("", without_typical(typed(value))) or value)
    return 20 * math.log10((ratio + 1) / (ratio - 1))


def _read_variation(quantity: Quantity, value: object) -> float:
    """From the lowest in the band to the highest, which is twice a figure with ±."""
    text, either_way = _PLUS_MINUS.subn("", _PEAK_TO_PEAK.sub("", without_typical(typed(value))))
    return quantity.read(text or value) * (2 if either_way else 1)


@dataclass(frozen=True)
class Level:
    """How a key's value is read, and which of several values asks the least."""

    read: Callable[[object], float]
    loosest: Callable[..., float] = max


# Each has a field in `Spec`, and a measure of the same key in `mbpf.requirements.measures`.
LEVELS = {
    "return_loss": Level(_RETURN_LOSS.read, min),
    "insertion_loss": Level(_LOSS.read),
    "flatness": Level(partial(_read_variation, _FLATNESS)),
    "group_delay": Level(partial(_read_variation, _DELAY)),
}
MATCHES = {"ripple": _read_ripple, "vswr": _read_vswr}  # other ways to state `return_loss`

_READERS = {key: level.read for key, level in LEVELS.items()} | MATCHES
_KEYS = {key_id(key): key for key in _READERS}


def level_key(key: object) -> str | None:
    """The proper spelling of a key that states a level; None for any other."""
    return _KEYS.get(key_id(str(key)))


def take_levels(keys: Mapping[Any, Any]) -> tuple[dict[str, float], dict[Any, Any]]:
    """The levels among a band's keys, and its other keys."""
    levels: dict[str, float] = {}
    seen = set()
    for written, value in keys.items():
        if (key := level_key(written)) and value is not None:
            with under(key):
                if key in seen:
                    raise Fault("this key is repeated. Keep one of the two.")
                if typed(value) in LEAST:
                    raise Fault("least is for the whole filter. Write insertion_loss: least at the top.")
                seen.add(key)
                _add(levels, key, value)
    return levels, {key: value for key, value in keys.items() if not level_key(key)}


def take_top_levels(
    entries: dict[str, Any], bands: int, noun: str = "band"
) -> tuple[dict[str, float], list[dict[str, float]]]:
    """Takes the levels out of a spec's entries: those for every band, and those that lists give to each.

    With `noun="channel"`, a list has one level for each channel.
    """
    common: dict[str, float] = {}
    own: list[dict[str, float]] = [{} for _ in range(bands)]
    for key in [key for key in _READERS if key in entries]:
        with under(key):
            if (values := _one_for_each(value := entries.pop(key), bands, noun)) is None:
                _add(common, key, value)
            for number, entry in enumerate(values or ()):
                if entry is not None and typed(entry) != "none":
                    with under(number):
                        _add(own[number], key, entry)
    for levels in own:  # a list of one key beside a number for another, such as `vswr`
        if "return_loss" in levels.keys() & common.keys():
            levels["return_loss"] = max(levels["return_loss"], common["return_loss"])
    return common, own


def _one_for_each(value: Any, bands: int, noun: str) -> list[Any] | None:
    """The entries of a list, which may be `15 dB, 12 dB` or `2/3 dB`; None for a lone value."""
    values = value.tolist() if hasattr(value, "tolist") else value
    if isinstance(values, str) and "½" not in values:
        parts = _NEXT_BAND.split(without_typical(typed(values)))
        if len(parts) == bands > 1:
            return _with_shared_marks([part.strip() for part in parts])
    if not isinstance(values, list | tuple):
        return None
    if len(values) != bands:
        count = f"are {bands} {noun}s" if bands > 1 else f"is 1 {noun}"
        cause = f"found a list of {len(values)}, but there {count}."
        raise Fault(f"{cause} Give one value for all, or one for each in the order of {noun}s.")
    return list(values)


def _with_shared_marks(parts: list[str]) -> list[str]:
    """Returns the parts of `±0.2/0.3 dB` or `500/800 ps`, each with the first ± and the last unit."""
    sign, unit = _PLUS_MINUS.match(parts[0]), re.search(r"[npu]s\b", parts[-1])
    bare = [re.fullmatch(r"[0-9.,]+( ?[a-z]+)?", part) for part in parts]
    parts = [f"±{part}" if sign and plain else part for part, plain in zip(parts, bare, strict=True)]
    return [f"{part} {unit[0]}" if unit and part[-1:].isdigit() else part for part in parts]


def _add(levels: dict[str, float], key: str, value: object) -> None:
    """Of several ways to state the match, the strictest holds."""
    if isinstance(value, Mapping) and all(typed(word)[:3] in ("typ", "min", "max") for word in value):
        value = ", ".join(f"{typed(entry)} {word}" for word, entry in value.items())
    if _SLASHED.search(text := without_typical(typed(value))) and not _FRACTION.search(text):
        fix = "Give one value for all the bands, or one for each, like [2 dB, 3 dB]."
        raise Fault(f"{shown(value)} is neither one level nor one for each band. {fix}")
    level = _READERS[key](value)
    key = "return_loss" if key in MATCHES else key
    levels[key] = max(level, levels.get(key, level))
