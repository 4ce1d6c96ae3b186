"""The command's messages in the page's terms: it has fields and buttons, and no flags."""

import re
from typing import Any

from mbpf.errors import MbpfError, SpecError

_PAGE_WORDS = (
    (r"Use --method ideal for its circuit and response\.", "Its lumped circuit is shown."),
    (r"--method ideal", "The ideal circuit"),
    (r"--method (\w+) does not tune\. Leave it out", r"The method \1 does not tune. Design a new board"),
    (r"--method ", "the method "),
    (r"run this design again with --model \w+", "press Run field solver"),
    (r"--model fullwave", "the field solver"),
    (r"use --model circuit", "make do with the preview"),
    (r"with --measured", "with Second cut"),
    (r"the file is empty\. Start from .*", "the spec is empty. Type a passband's edges, or pick an example."),
    (r"not valid YAML \(.*\)\.", "this line cannot be read."),
    (r"not valid JSON \(.*\)\.", "this line cannot be read."),
)
# For a message under its field, which takes a bare value.
_FIELD_WORDS = (
    (r"expected a finite number, but found ''\.", "a number is missing."),
    (r"expected a finite number, but found (.*)\. Write", r"\1 is not a number. Write"),
    (r"this key is missing or empty\. Add it.*", "this needs a value."),
    (r"Write \[2\.4 GHz, 2\.5 GHz\], .*", "Give each edge, like 2.4 GHz."),
    (r"Write \{from: .*", "Fill each cell, like 3 GHz, 4 GHz and 30 dB."),
    (r"(?:max_size: )?\[([\d.]+) mm, ([\d.]+) mm\]", r"\1 x \2 mm"),
    (r"(max_size|structure): ", ""),
    (r"^1e-06-", "0-"),  # as a line from 0 is held
    (r"Add one, like rejection: \[.*\],", "Add one under Rejection,"),
    (r"Add one, like rejection: \[(.*)\]\.", r"Add one under Rejection, like \1."),
    (
        r"A line at the top holds for every channel: move it .*",
        "Give this line the port that must reject it.",
    ),
    (r"or list the outputs, like .*", "or give a band another port."),
    (r"of channel (\d)", lambda found: f"of port {int(found[1]) + 1}"),
    (r"like \w+: ", "like "),
)
_OF_NO_BOARD = ("structure:", "max_size")  # keys that a `BoardError` may be about


def for_the_page(text: str) -> str:
    return _reworded(text, _PAGE_WORDS)


def refusal(error: MbpfError) -> dict[str, Any]:
    """The command's `message`, the key and line of the fault, and what the page says in each place.

    `whole` names a file that was dropped; `in_text` goes under the YAML, and `in_field` under a field.
    """
    message = str(error)
    at, line = (error.at, error.line) if isinstance(error, SpecError) else ((), None)
    whole = for_the_page(message)
    # As in `spec.yaml, line 4: bands[2].center: cause`.
    in_text = whole.partition(": ")[2] if isinstance(error, SpecError) else whole
    cause = in_text.partition(": ")[2] if at else in_text
    return {
        "message": message,
        "at": at if isinstance(error, SpecError) else _key_named_in(message),
        "line": line,
        "whole": whole,
        "in_text": f"Line {line}: {in_text}" if line else _sentence(in_text),
        "in_field": _sentence(_reworded(cause, _FIELD_WORDS)),
    }


def _key_named_in(message: str) -> list[str]:
    return [key.rstrip(":") for key in _OF_NO_BOARD if key in message][:1]


def _reworded(text: str, words: tuple[tuple[str, Any], ...]) -> str:
    for theirs, ours in words:
        text = re.sub(theirs, ours, text)
    return text


def _sentence(text: str) -> str:
    """With a capital, unless it starts with a key or a value."""
    return text[:1].upper() + text[1:] if re.match(r"(?!auto )[a-z]+ ", text) else text
