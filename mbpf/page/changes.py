"""Applies the form's edits to the spec's text.

The form runs ahead of the server, so an edit cannot name its row by position: rows may have come, gone or
moved since the form was filled. Each row has an id instead, made of its port and its cells. A row that the
form has just added has an id that starts with `NEW`.
"""

import json
from collections import Counter
from typing import Any

from mbpf.page import band_levels, form, ports, remarks
from mbpf.page.cells import shortest, with_cells, with_own_level
from mbpf.page.editing import put
from mbpf.page.lists import appended
from mbpf.page.notation import inline
from mbpf.page.places import channels, channels_on_one_line, places
from mbpf.page.rows import CELLS, Row, rows, with_units
from mbpf.page.tree import keys_of
from mbpf.spec.fault import Location
from mbpf.spec.levels import LEVELS

NEW = "new"

# A row that is added lies above all others, by this ratio, so that it collides with none.
_CLEARANCE = {"bands": 1.15, "rejection": 1.1}
_FIRST_EDGE, _WIDTH, _FIRST_LEVEL = 2.4, 1.05, 20.0  # GHz, a ratio, and dB
_LEFT_OUT = "One change was left out, since its row is no longer in the spec."


class Changes:
    """A spec's text under a run of edits, and the id by which the form knows each of its rows."""

    def __init__(self, text: str) -> None:
        self.text = text
        self.remarks: list[str] = []  # about what the edits changed besides the values that were typed
        self._known = {key: _ids(rows(text, key)) for key in CELLS}

    def apply(self, path: Location, value: Any) -> None:
        """Sets a field, or some cells of the row that `path` names by id or by index.

        None empties the field or removes the row. A text that is not YAML with keys stays as it is.
        """
        if keys_of(before := self.text) is None:
            return
        key = str(path[0])
        if key in CELLS and len(path) == 2:
            cells = dict(zip(CELLS[key], value, strict=False)) if isinstance(value, list | str) else value
            self._change_row(key, path[1], cells)
        else:
            self.text = form.with_field(before, path, value)
        self.remarks += remarks.about_change(before, self.text, path)

    def fields(self) -> dict[str, Any] | None:
        """Returns the form's fields. Each row has its `id`, the id that it `was`, and its `ports`."""
        if (found := form.fields(self.text)) is None:
            return None
        data = _listed(self.text)
        for key in CELLS:
            for row, name, was, place in zip(
                found[key], _ids(found[key]), self._known[key], places(keys_of(data), key), strict=True
            ):
                row |= {"id": name, "was": was, "ports": ports.choices(keys_of(data), place)}
        return found

    def _change_row(self, key: str, name: str | int, typed: dict[str, str] | None) -> None:
        index = self._find(key, name)
        if index is None and not (isinstance(name, int) or name.startswith(NEW)):
            self.remarks.append(_LEFT_OUT)
            return
        if index is None and typed is None:
            return
        self.text = _listed(self.text)
        if typed is None:
            assert index is not None
            return self._rearrange(ports.without(self.text, key, index), key, index)
        cells = {cell: typed[cell] for cell in CELLS[key] if cell in typed}
        if index is None:
            index = self._add(key, str(name), cells if typed else _proposed(self.text, key))
        else:
            self.text = with_cells(self.text, key, index, cells)
        if key == "bands":
            self._set_levels(index, typed)
        if "port" in typed:
            port = int(typed["port"]) if typed["port"].isdecimal() else None
            self._rearrange(ports.moved(self.text, key, index, port))

    def _set_levels(self, index: int, typed: dict[str, str]) -> None:
        for level in LEVELS:
            if level in typed:
                self.text = with_own_level(self.text, index, level, typed[level])
        if "match" in typed:  # the band's bar was dragged
            place = places(keys_of(self.text), "bands")[index]
            self.text = band_levels.with_match(self.text, place, typed["match"])

    def _find(self, key: str, name: str | int) -> int | None:
        """Returns the index of a row. If it was retyped in the YAML meanwhile, one edge identifies it."""
        known = self._known[key]
        if isinstance(name, int):
            return name if name < len(known) else None
        if name in known:
            return known.index(name)
        alike = [index for index, other in enumerate(known) if _share_an_edge(name, other)]
        return alike[0] if len(alike) == 1 else None

    def _add(self, key: str, name: str, cells: dict[str, str]) -> int:
        """Adds a band to the last output, or a line that holds for every output. Returns its index."""
        outputs = channels(keys_of(self.text))
        port = outputs[-1].port if outputs and key == "bands" else None
        self.text, path = appended(self.text, key, port, shortest(key, dict.fromkeys(CELLS[key], "") | cells))
        index = [place.path for place in places(keys_of(self.text), key)].index(path)
        self._known[key].insert(index, name)
        return index

    def _rearrange(self, text: str, key: str | None = None, gone: int | None = None) -> None:
        """Takes a text whose rows have moved or gone, and follows each id to the row that has its cells."""
        for group in CELLS:
            before = list(zip(self._known[group], rows(self.text, group), strict=True))
            if group == key and gone is not None:
                del before[gone]
            self._known[group] = _followed(before, rows(text, group))
        self.text = text


def changed(text: str, path: Location, value: Any) -> str:
    """Returns the text after one edit; see `Changes.apply`."""
    changes = Changes(text)
    changes.apply(path, value)
    return changes.text


def _listed(text: str) -> str:
    """Returns the text with `channels` as a list, if they were written on one line."""
    entries = channels_on_one_line(keys_of(text))
    return put(text, ("channels",), entries) if entries else text


def _ids(found: list[Row]) -> list[str]:
    """Returns an id for each row. Rows that are alike are told apart by their count."""
    seen: Counter[str] = Counter()
    ids = []
    for row in found:
        seen[alike := json.dumps([row["port"], *row["cells"]])] += 1
        ids.append(json.dumps([row["port"], *row["cells"], seen[alike]]))
    return ids


def _share_an_edge(one: str, other: str) -> bool:
    try:
        (port, low, high, *_), (its_port, its_low, its_high, *_) = json.loads(one), json.loads(other)
    except (ValueError, TypeError):  # the id of a new row
        return False
    return bool(port == its_port and (low == its_low or high == its_high))


def _followed(before: list[tuple[str, Row]], after: list[Row]) -> list[str]:
    """Returns the earlier id of each row, preferring one at the same port. A row without one gets its own."""
    ids: dict[int, str] = {}
    for same in (("cells", "port"), ("cells",), ("numbers",)):
        for index, row in enumerate(after):
            found = (pair for pair in before if all(pair[1].get(part) == row.get(part) for part in same))
            if index not in ids and (pair := next(found, None)):
                ids[index] = pair[0]
                before.remove(pair)
    return [ids.get(index, own) for index, own in enumerate(_ids(after))]


def _proposed(text: str, key: str) -> dict[str, str]:
    """Returns the cells of a row that lies above all others, for the user to move."""
    others = [row for group in CELLS for row in rows(text, group)]
    top = max((row["numbers"][1] for row in others if row["numbers"]), default=0)
    low = float(f"{top * _CLEARANCE[key]:.3g}") or _FIRST_EDGE
    numbers = [low, float(f"{_WIDTH * low:.3g}"), _FIRST_LEVEL]
    cells = with_units(numbers, inline([row["cells"] for row in others]))
    return dict(zip(CELLS[key], cells, strict=False))
