"""JSON text, laid out for a person, and read back within limits."""

import json
import os
import re
from typing import Any

from mbpf.spec.fault import Fault

# The largest design, 32 bands at order 15, has 240,000 values in 0.8 MB, or 5 MB with one value to a line.
MAX_BYTES = 12 * 1024 * 1024
MAX_VALUES = 300_000
MAX_GROUPS = 10_000  # lists and objects
MAX_DEPTH = 12

_COLUMNS = 110
_MARKS_AND_BLANKS = b"\xef\xbb\xbf\xfe\xff \t\r\n"


def is_saved(path: str | os.PathLike[str]) -> bool:
    """Whether the file is JSON with a `format_version` key, however damaged the rest of it is."""
    if not os.path.isfile(path):  # opening a pipe could wait for ever
        return False
    try:
        with open(path, "rb") as file:
            data = file.read(MAX_BYTES)
    except OSError:
        return False
    data = data.replace(b"\0", b"").lstrip(_MARKS_AND_BLANKS)  # which makes ASCII of UTF-16 and UTF-32
    return data.startswith(b"{") and re.search(rb'[{,]\s*+"format_version"\s*+:', data) is not None


def laid_out(value: Any, indent: str = "") -> str:
    """Strict JSON in ASCII, with each row of numbers, and each group that is short, on one line."""
    if isinstance(value, dict):
        items = [(f"{json.dumps(key)}: ", item) for key, item in value.items()]
    else:
        items = [("", item) for item in value] if isinstance(value, list) else []
    line = json.dumps(value, allow_nan=False)
    fits = len(indent) + len(line) <= _COLUMNS
    if not any(isinstance(item, dict | list) for _, item in items):
        fits = fits or not any(isinstance(item, str) and " " in item for _, item in items)
    if fits:
        return line
    inner = indent + "  "
    body = ",\n".join(inner + key + laid_out(item, inner) for key, item in items)
    return f"{line[0]}\n{body}\n{indent}{line[-1]}"


def parse(text: str) -> Any:
    """The value in the text, with every number as a float. Raises `Fault`."""
    if text.count(",") > MAX_VALUES or text.count("[") + text.count("{") > MAX_GROUPS:
        limits = f"{MAX_VALUES} values or {MAX_GROUPS} lists and groups"
        raise Fault(f"more than the limit of {limits}. Is it the right file?")
    too_deep = Fault(f"nested deeper than the limit of {MAX_DEPTH}. Is it the right file?")
    try:
        value = json.loads(text, parse_int=float, object_pairs_hook=_without_repeats)
    except RecursionError:
        raise too_deep from None
    except json.JSONDecodeError as error:
        fix = "Check the commas, quotes and brackets here, and that the file is whole."
        raise Fault(f"not valid JSON ({error.msg.removesuffix(' at')}). {fix}", line=error.lineno) from None
    level = [value]
    for _ in range(MAX_DEPTH):
        groups = (item.values() if isinstance(item, dict) else item for item in level if _is_group(item))
        level = [item for group in groups for item in group if _is_group(item)]
    if level:
        raise too_deep
    return value


def _is_group(value: object) -> bool:
    return isinstance(value, dict | list)


def _without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    entries: dict[str, Any] = {}
    for key, value in pairs:
        if key in entries:
            raise Fault("this key is repeated. Keep one of the two.", key)
        entries[key] = value
    return entries
