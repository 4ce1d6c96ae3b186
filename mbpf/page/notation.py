"""Values as YAML, in the style of the examples: a key to a line, and a band or a rejection line to a line."""

import json
import re
from collections.abc import Mapping
from typing import Any

_PLAIN = re.compile(r"(?!null$)-?[\w.]([\w.%°+±×/@&;() -]*[\w.%°)])?", re.IGNORECASE)


def document(data: Mapping[str, Any]) -> str:
    """Returns a whole spec's text, with the keys that have a value."""
    return "".join(entry(key, value) for key, value in data.items() if value not in (None, "", [], {}))


def entry(key: str | None, value: Any, indent: str = "") -> str:
    """Returns the lines of a key and its value, or without a key, of an item of a list."""
    if key is None:
        return f"{indent}- {inline(value)}\n"
    nested = isinstance(value, list) and any(isinstance(item, list | dict) for item in value)
    if nested or (isinstance(value, dict) and value):
        return f"{indent}{inline(key)}:\n{block(value, f'{indent}  ')}"
    return f"{indent}{inline(key)}: {inline(value)}\n"


def block(group: dict[str, Any] | list[Any], indent: str) -> str:
    """Returns a line for each key that has a value, or for each item."""
    if isinstance(group, list):
        return "".join(entry(None, item, indent) for item in group)
    return "".join(entry(key, value, indent) for key, value in group.items() if value is not None)


def alone(value: Any) -> str:
    """Returns a value for a line that it has to itself, where a comma needs no quotes."""
    return value if isinstance(value, str) and _PLAIN.fullmatch(value.replace(", ", " ")) else inline(value)


def inline(value: Any) -> str:
    """Returns a value on one line, quoted wherever YAML might read it otherwise."""
    if isinstance(value, dict):
        return "{" + ", ".join(f"{inline(key)}: {inline(part)}" for key, part in value.items()) + "}"
    if isinstance(value, list):
        return "[" + ", ".join(map(inline, value)) + "]"
    if isinstance(value, str) and _PLAIN.fullmatch(value):
        return value
    return json.dumps(value, ensure_ascii=False)


def shown(value: Any) -> str:
    """Returns a value as a field of the form shows it."""
    return "" if value is None else value if isinstance(value, str) else inline(value)
