"""Reads and changes a spec's values as plain lists and dicts, by the path of keys and indices to each."""

from functools import lru_cache
from typing import Any

from mbpf.spec.document import parse
from mbpf.spec.fault import Fault, Location
from mbpf.spec.text import key_id


@lru_cache(maxsize=16)  # one edit reads each of its texts several times, and never changes what it read
def keys_of(text: str) -> dict[str, Any] | None:
    """Returns the values in a spec's text, or None if the text is not YAML with keys."""
    try:
        data = parse(text).data
    except Fault:
        return None
    return {} if data is None else data if isinstance(data, dict) else None


def value_at(data: Any, path: Location) -> Any:
    """Returns the value at `path`, or None. Keys match as in a spec, whatever their case."""
    for step in path:
        if isinstance(data, dict) and isinstance(step, str):
            data = data.get(_as_written(data, step))
        elif isinstance(data, list) and isinstance(step, int) and step < len(data):
            data = data[step]
        else:
            return None
    return data


def with_value(data: Any, path: Location, value: Any) -> Any:
    """Returns a copy with `value` at `path`. None removes the value, and any group that is left empty."""
    if not path:
        return value
    step, inner = path[0], with_value(value_at(data, path[:1]), path[1:], value)
    if isinstance(step, int):
        items = data if isinstance(data, list) else []
        return [*items[:step], *([] if inner is None else [inner]), *items[step + 1 :]] or None
    entries = dict(data) if isinstance(data, dict) else {}
    key = _as_written(entries, step)
    entries[key] = inner
    if inner is None:
        del entries[key]
    return entries or None


def filled(data: Any) -> Any:
    """Returns the data without its empty keys and groups, which mean nothing in a spec."""
    if isinstance(data, dict):
        return {key: inner for key, value in data.items() if (inner := filled(value)) is not None} or None
    return ([filled(item) for item in data] or None) if isinstance(data, list) else data


def _as_written(entries: dict[str, Any], key: str) -> str:
    return next((written for written in entries if key_id(written) == key_id(key)), key)
