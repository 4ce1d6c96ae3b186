"""Tells the user what an edit changed besides the typed value, and what it left that may surprise."""

from collections.abc import Iterator

from mbpf.page import form
from mbpf.page.notation import shown
from mbpf.page.places import channels
from mbpf.page.rows import rows
from mbpf.page.tree import keys_of, value_at
from mbpf.spec.fault import Location

_SETS_THE_BOARD = (("substrate", "name"), ("fab",))
_OF_THE_BOARD = {"height": "height", "copper": "copper's thickness"}


def about_change(before: str, after: str, path: Location) -> list[str]:
    """Returns whole sentences about one edit, at `path`, that turned the text `before` into `after`."""
    if path in _SETS_THE_BOARD:
        return [*_defaults_that_moved(before, after), *_fitted_values_that_stay(before, after)]
    return list(_channel_that_went(before, after))


def _defaults_that_moved(before: str, after: str) -> Iterator[str]:
    old, new = form.defaults(before), form.defaults(after)
    for key, noun in _OF_THE_BOARD.items():
        was, now = old.get(f"substrate.{key}"), new.get(f"substrate.{key}")
        if was and now and was != now and value_at(keys_of(after), ("substrate", key)) is None:
            yield f"The {noun} went from {was} to {now}, the default for this board. Type {was} to keep it."


def _fitted_values_that_stay(before: str, after: str) -> Iterator[str]:
    """A second cut's εr and loss go with its laminate, as does the `source` that calls them fitted."""
    source, data = ("substrate", "source"), keys_of(after)
    if "fitted" not in shown(value_at(keys_of(before), source)) or value_at(data, source):
        return
    if height := value_at(data, ("substrate", "height")):
        yield (
            f"The height of {_in_mm(shown(height))} was fitted to the measured board, and is kept. "
            "Type the new laminate's own height."
        )
    if etch := value_at(data, ("process", "etch")):
        yield (
            f"The fitted etch of {_in_mm(shown(etch))} is kept too. "
            "Remove process.etch from the YAML if the board will be made another way."
        )


def _in_mm(value: str) -> str:
    return f"{value} mm" if value[-1:].isdigit() else value


def _channel_that_went(before: str, after: str) -> Iterator[str]:
    had, has = len(channels(keys_of(before))), len(channels(keys_of(after)))
    if has >= had:
        return
    lines = len(rows(before, "rejection")) - len(rows(after, "rejection"))
    its = {0: "", 1: " with its rejection line"}.get(lines, f" with its {lines} rejection lines")
    isolation = " and no isolation" if value_at(keys_of(before), ("isolation",)) else ""
    rest = "The ports after it have moved up." if has else f"This is now a filter with one output{isolation}."
    yield f"A port was left without a band, so it was removed{its}. {rest}"
