"""Turns a spec or a saved design, from the command line or dropped on the page, into the text to edit."""

import hashlib
import json
import os
import re
from contextlib import suppress
from pathlib import PureWindowsPath
from typing import Any, NotRequired, TypedDict

from layout.text import one_line
from mbpf.errors import SpecError
from mbpf.outputs.saved import is_saved, read_saved
from mbpf.outputs.saved import text as saved_text
from mbpf.page.form import set_value
from mbpf.page.notation import document
from mbpf.page.tree import keys_of, value_at, with_value
from mbpf.spec import Spec, read_spec, reader
from mbpf.spec.cautions import cautions
from mbpf.spec.fault import Location
from mbpf.spec.files import Upload, read_text

_LONGEST_NAME = 255  # characters, as in common file systems
_GROUPS = ("substrate", "process", "tolerances")
_ALWAYS_SHOWN = (("name",), ("order",), ("return_loss",), ("substrate",), ("substrate", "name"))
_SPEC_ENDINGS = (".yaml", ".yml", ".json", ".txt")
_KINDS = "a spec (.yaml or .json, with bands), a saved design (.json) or a measurement (.s2p to .s5p)"


class Opened(TypedDict):
    name: str  # of the file; a spec without a `name` is called after it
    text: str  # the spec
    saved: str | None  # the whole of a saved design
    spec: NotRequired[str]  # the `spec_key` of a saved design's text
    cuts: NotRequired[list[str]]  # the names of the measurements that corrected it, oldest first


def spec_key(spec: Spec) -> str:
    """Returns a key that specs share if they get the same board: names, comments and units do not count."""
    return digest(json.dumps([spec.to_mapping() | {"name": ""}, cautions(spec)]).encode())


def digest(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()


def opened(source: str | os.PathLike[str]) -> Opened:
    """Reads a file. A spec is left unchecked, so that it can be mended on the page. Raises `SpecError`."""
    name = os.path.basename(source)
    if not is_saved(source):
        return Opened(name=name, text=read_text(source, reader.MAX_BYTES), saved=None)
    heading = f"# The spec of the saved design {one_line(name)}.\n# A change here designs a new board.\n"
    result = read_saved(source)
    text = heading + document(_without_defaults(result.spec))
    key = spec_key(read_spec(upload(name, text)))
    saved = read_text(source, saved_text.MAX_BYTES)
    return Opened(name=name, text=text, saved=saved, spec=key, cuts=[cut.name for cut in result.cuts])


def dropped(source: Upload) -> Opened:
    """Reads a file as `opened` does, but refuses one that was never meant as a spec."""
    may_be_one = source.name.lower().endswith(_SPEC_ENDINGS)
    try:
        found = opened(source)
        text = found["text"]
        has_bands = any(value_at(keys_of(text), (key,)) for key in ("bands", "channels"))
        if found["saved"] or has_bands or (may_be_one and re.search("band|channel", text, re.IGNORECASE)):
            return found
    except SpecError:
        if may_be_one or is_saved(source):
            raise
    raise SpecError(f"{one_line(source.name)}: the page cannot use this file. It takes {_KINDS}.")


def holding(source: Upload, spec: Spec) -> str:
    """Returns the text with the values that a second cut fitted, so that it is that board's spec."""
    text, wanted = source.data.decode(), spec.to_mapping()
    with suppress(SpecError):
        for group in _GROUPS:
            for key, value in wanted[group].items():  # each default may follow from the keys before it
                if read_spec(upload(source.name, text)).to_mapping()[group][key] != value:
                    text = set_value(text, (group, key), None if value is None else str(value))
        if spec_key(read_spec(upload(source.name, text))) == spec_key(spec):
            return text
    before = "".join(f"# {line}\n" for line in source.data.decode().splitlines())
    return f"{document(_without_defaults(spec))}\n# The spec of the cut before:\n{before}"


def _without_defaults(spec: Spec) -> dict[str, Any]:
    """Returns the fewest keys that give this spec, so that the rest follow a new laminate or board house."""
    keys = spec.to_mapping()
    for port, output in enumerate(keys.get("channels") or [keys], start=1):
        for index, band in enumerate(spec.bands_of(port)):
            edges = {"from": f"{band.low!r} GHz", "to": f"{band.high!r} GHz"}
            written = output["bands"][index]
            output["bands"][index] = written | edges if isinstance(written, dict) else list(edges.values())
    keys["return_loss"] = f"{spec.return_loss!r}".removesuffix(".0") + " dB"
    paths: list[Location] = [(group, key) for group in _GROUPS for key in keys[group]]
    optional = [path for path in (*paths, *((key,) for key in keys)) if path not in _ALWAYS_SHOWN]
    for path in 2 * optional:  # one key can hold another in place
        fewer = with_value(keys, path, None)
        with suppress(SpecError):
            keys = fewer if read_spec(fewer) == spec else keys
    return keys


def upload(name: str, content: str | bytes) -> Upload:
    """Returns a file from the page. Its name is only for messages and titles, and is never opened."""
    data = content.encode(errors="replace") if isinstance(content, str) else content
    return Upload(PureWindowsPath(name[-_LONGEST_NAME:]).name or "spec.yaml", data)
