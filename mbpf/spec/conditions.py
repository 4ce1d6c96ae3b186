"""The conditions that a data sheet prints beside a limit, as in `2.2 dB max. @ 25°C`.

Room temperature is what is simulated anyway. Any other temperature becomes `tolerances.temperature`.
"""

import re
from collections.abc import Mapping
from typing import Any

from mbpf.spec.fault import Fault, under
from mbpf.spec.levels import LEVELS, MATCHES
from mbpf.spec.quantities import typed
from mbpf.spec.text import key_id, shown

_ROOM = (15.0, 35.0)  # °C: the standard conditions for testing of IEC 60068-1
_KEYS_WITH_LIMITS = (*LEVELS, *MATCHES, "bands", "channels", "rejection", "isolation")
_DEEPEST = 6  # levels of lists and keys; no limit stands deeper

_DEGREES = r"[-+]?[0-9]{1,3}(?:\.[0-9]+)?"
_CELSIUS = r" ?(?:[°º] ?c|℃|deg(?:rees|\.)? ?c|c)\b|℃"
_CONDITION = re.compile(
    r",? ?\(?(?:@|\bat\b|\bover\b|\bfrom\b)? ?(?:\bta? ?= ?)?(?<![\w.])"
    rf"(?:(?P<low>{_DEGREES})(?:{_CELSIUS})? ?(?:to|~|\.\.+|…|-) ?)?(?P<high>{_DEGREES})(?:{_CELSIUS})\)?"
    r"|,? ?\(?(?:@ ?|\bat )?\b(?:room(?: temp(?:erature|\.)?)?|ambient)\)?"
)
_IN_THE_BAND = re.compile(r" \(?(?:in|over|across|within)[ -](?:the )?(?:pass ?band|band|bw)\)?(?=$|,| @)")


def without_conditions(entries: dict[str, Any]) -> dict[str, Any]:
    """Returns a spec's entries with the conditions taken out of its limits. Raises `Fault`."""
    degrees: list[float] = []
    entries = dict(entries)
    for key in _KEYS_WITH_LIMITS:
        if key in entries:
            with under(key):
                entries[key] = _stripped(entries[key], degrees, _DEEPEST, is_limit=key != "bands")
    tolerances = entries.get("tolerances", {})
    beyond_room = any(not _ROOM[0] <= each <= _ROOM[1] for each in degrees)
    if (
        beyond_room
        and isinstance(tolerances, Mapping)
        and "temperature" not in map(key_id, map(str, tolerances))
    ):
        entries["tolerances"] = {**tolerances, "temperature": [min(degrees), max(degrees)]}
    return entries


def _stripped(value: Any, degrees: list[float], depth: int, *, is_limit: bool) -> Any:
    """Returns the value without conditions, and adds their temperatures to `degrees`."""
    if depth and isinstance(value, Mapping):
        return {
            key: _stripped(entry, degrees, depth - 1, is_limit=key_id(str(key)) not in ("name", "label"))
            for key, entry in value.items()
        }
    if depth and isinstance(value, list) and len(value) <= 100:
        return [_stripped(entry, degrees, depth - 1, is_limit=is_limit) for entry in value]
    if not (is_limit and isinstance(value, str)):
        return value
    text = typed(value)
    found = [tuple(float(end) for end in each.groups() if end) for each in _CONDITION.finditer(text)]
    if len(set(found)) > 1:
        fix = "Give the one that must hold, with its range under tolerances, like temperature: -40 to 85 °C."
        raise Fault(f"{shown(value)} has limits for several temperatures. {fix}")
    degrees += found[0] if found else ()
    rest = _IN_THE_BAND.sub("", _CONDITION.sub("", text)).strip()
    return rest if rest != text and re.search("[0-9]", rest) else value
