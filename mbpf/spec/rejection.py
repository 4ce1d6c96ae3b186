"""Rejection lines, and the ways to write them."""

import re
from collections.abc import Mapping
from typing import Annotated, Any

from pydantic import BeforeValidator, Field

from mbpf.spec.bands import MAX_REJECTIONS, RANGE_SIGN, Rejection, means_dc, without_name
from mbpf.spec.fault import Fault, under
from mbpf.spec.quantities import FREQUENCY, LEVEL, typed, without_typical
from mbpf.spec.section import Section, as_list
from mbpf.spec.text import key_id, shown

FORMS = "{from: 3 GHz, to: 4 GHz, at_least: 30 dB}, 30 dB at 3-4 GHz or 30 dB at 1.8 GHz"

_LEVEL_IN_TEXT = re.compile(r"(?:(?:[<>≤≥]=?|at least|min\.?) ?|(?<![\w.,]))-?[0-9.,]+ ?dbc?(?: min\b\.?)?")
_LINKING_WORDS = re.compile(r"^(?:[ @:=,]|(?:at|from|over|in|for|between)\b)+|[ @:=,]+$")
_SLASHED_LEVELS = re.compile(r"(?<![\w.,-])(?:[0-9.]+/)+(?=[0-9.]+ ?db)")  # the `30/` of `30/40 dB`
_AND = re.compile(r" ?(?:&|,? and |, |;|/|(?<=z),) ?")
_BELOW = re.compile(r"(?:below|under|up to|to|[<≤]=?) ?(.*)")
_ABOVE = re.compile(r"(?:above|beyond|[>≥]=?).*")


def _lowest_for_dc(value: object) -> object:
    return FREQUENCY.low if means_dc(value) else value


class _Keys(Section):
    low: Annotated[float, FREQUENCY, BeforeValidator(_lowest_for_dc)] = Field(alias="from")
    high: Annotated[float, FREQUENCY] = Field(alias="to")
    at_least: Annotated[float, LEVEL]


def rejection_list(value: object) -> list[Any]:
    """The entries under `rejection`, which may share one line, or be keyed by their frequencies."""
    if isinstance(value, str):
        value = without_typical(value.casefold()) if "typ" in value.casefold() else value
        if len(re.findall("db", value, re.IGNORECASE)) > 1:
            value = re.split(r"[,;] |;|(?<=[a-z]),| and ", value, flags=re.IGNORECASE)
    elif isinstance(value, Mapping) and value and all(map(_is_span, value)):
        value = [{span: level} for span, level in value.items()]
    lines = []
    for number, entry in enumerate(as_list(value, MAX_REJECTIONS)):
        with under(number):
            lines += _one_for_each_span(entry)
    return as_list(lines, MAX_REJECTIONS)


def _one_for_each_span(entry: Any) -> list[Any]:
    """`20 dB @ 1700 & 3500 MHz` is two lines, and so is `20/30 dB @ …`. Any other entry stays as it is."""
    text = typed(entry)
    if isinstance(entry, Mapping) and len(entry) == 1 and _is_span(key := next(iter(entry))):
        text = f"{typed(key)}: {typed(entry[key])}"
    slashed = _SLASHED_LEVELS.search(text)
    level, span = _level_and_span(text.replace(slashed[0], "", 1) if slashed else text)
    spans = [_LINKING_WORDS.sub("", part) for part in _AND.split(span)]
    levels = (
        [*(f"{each} db" for each in slashed[0].split("/")[:-1]), level] if slashed else [level] * len(spans)
    )
    if len(levels) != len(spans):
        cause = f"{shown(text)} has {len(levels)} levels for {len(spans)} frequencies or ranges."
        raise Fault(f"{cause} Write a line for each, like 30 dB at 3-4 GHz.")
    if not level or len(spans) < 2 or "between" in text:
        return [entry]
    unit = re.search(r"[kmg]?hz$", spans[-1])
    lines = [
        f"{level} at {part} {unit[0]}" if unit and part[-1:].isdigit() else f"{level} at {part}"
        for level, part in zip(levels, spans, strict=True)
    ]
    for line in lines:  # here, where a fault still has the number of the entry as it was written
        read_rejection(line)
    return lines


def read_rejection(value: object) -> Rejection:
    """A rejection line from any of its written forms."""
    if isinstance(value, Rejection):
        value = write_rejection(value)
    line = _Keys.model_validate(_from_keys(value) if isinstance(value, Mapping) else _from_text(value))
    if line.low > line.high:
        raise Fault(f"from ({line.low:g} GHz) is above to ({line.high:g} GHz). Swap them.")
    return Rejection(line.low, line.high, line.at_least)


def write_rejection(line: Rejection) -> dict[str, float | str]:
    return {"from": FREQUENCY.write(line.low), "to": FREQUENCY.write(line.high), "at_least": line.at_least}


def _is_span(key: object) -> bool:
    return re.match(r"[0-9]|dc\b", typed(key)) is not None


def _from_keys(keys: Mapping[Any, Any]) -> Mapping[Any, Any]:
    """With `from` and `to` in place of `{at: 1.8 GHz}`, or of a key like `3-4 GHz`."""
    keys = without_name(keys)
    if len(keys) == 1:
        ((key, value),) = keys.items()
        if isinstance(value, Mapping):  # under a name
            keys = value
        elif "db" in typed(value) and "hz" in typed(value):
            return _from_text(value)
        elif _is_span(key):
            return _ends(key) | {"at_least": value}
    for key, value in keys.items():
        if key_id(str(key)) in ("at", "frequency", "freq", "range"):
            rest = {other: entry for other, entry in keys.items() if other is not key}
            if any(key_id(str(other)) in ("from", "to") for other in rest):
                raise Fault(f"a line has {key}, or from and to. Keep one of the two.", key)
            with under(key):
                return _ends(value) | rest
    return keys


def _from_text(value: object) -> dict[str, object]:
    """`30 dB at 1.8 GHz`, `> 30 dB @ 3-4 GHz`, `DC-1.6 GHz 30 dB` and the like."""
    text = typed(value)
    level, span = _level_and_span(text)
    if not (level and span):
        raise Fault(f"a line needs a level and its frequencies, but found {shown(value)}. Write {FORMS}.")
    return _ends(span.replace(" and ", " to ") if "between" in text else span) | {"at_least": level}


def _level_and_span(text: str) -> tuple[str, str]:
    """The level is empty unless there is just one."""
    text = without_typical(text)
    levels = _LEVEL_IN_TEXT.findall(text)
    return levels[0] if len(levels) == 1 else "", _LINKING_WORDS.sub("", _LEVEL_IN_TEXT.sub("", text))


def _ends(span: object) -> dict[str, object]:
    """`from` and `to` of one frequency or a range."""
    ends, text = as_list(span, 2), typed(span)
    if _ABOVE.fullmatch(text):
        raise Fault("a line needs an upper end, since no microstrip filter rejects for ever. Write 4-12 GHz.")
    if below := _BELOW.fullmatch(text):
        ends = ["dc", below[1]]
    elif len(parts := RANGE_SIGN.split(text)) == 2:
        ends = parts if parts[0] == "dc" else FREQUENCY.share_unit(parts)
    if not ends:
        raise Fault(f"there is no frequency. Write {FORMS}.")
    low, high = (FREQUENCY.read(end) for end in (_lowest_for_dc(ends[0]), ends[-1]))
    return {"from": FREQUENCY.write(low), "to": FREQUENCY.write(high)}
