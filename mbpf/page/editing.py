"""Changes one value in a spec's text, and leaves its comments and its other values as they were typed.

Each function returns the new text. Every splice is read back by the spec's own parser, and the smallest one
that gives the wanted values is kept. Aliases and decimal commas therefore cost some formatting at worst, and
never a value or a comment.
"""

from collections.abc import Callable, Iterator
from typing import Any

from mbpf.page.notation import document
from mbpf.page.source import COMMENT, Source
from mbpf.page.tree import filled, keys_of, value_at, with_value
from mbpf.spec.fault import Location


def put(text: str, path: Location, value: Any) -> str:
    """Sets the value at `path`. None leaves the key in its place but empty, which gives it its default."""
    old = value_at(keys_of(text), path)
    if isinstance(old, list) and isinstance(value, list) and len(old) == len(value) and None not in value:
        for index, item in enumerate(value):
            text = put(text, (*path, index), item)
        return text
    return _changed(text, path, value, lambda source: source.set(path, value))


def removed(text: str, path: Location) -> str:
    """Removes the key or the item at `path`, and keeps its comments."""
    return _changed(text, path, None, lambda source: source.cut(path, keep_comments=True))


def dropped(text: str, path: Location) -> str:
    """Removes the key or the item at `path`, with the comments on its lines."""
    return _changed(text, path, None, lambda source: source.cut(path, keep_comments=False))


def inserted(text: str, group: Location, index: int, value: Any) -> str:
    """Adds an item to a list, at any place but the first."""
    items = value_at(keys_of(text), group)
    wanted = [*items[:index], value, *items[index:]]
    return _changed(text, group, wanted, lambda source: source.insert((*group, index), value), of_group=True)


def wrapped(text: str, path: Location, key: str | None = None) -> str:
    """Makes the value at `path` the one item of a list, or the value of the one `key`."""
    value = value_at(keys_of(text), path)
    wanted = {key: value} if key else [value]
    return _changed(text, path, wanted, lambda source: source.wrap(path, key), of_group=True)


def itemized(text: str, path: Location) -> str:
    """Makes each key of the group at `path` an item of a list."""
    wanted = [{key: value} for key, value in value_at(keys_of(text), path).items()]
    return _changed(text, path, wanted, lambda source: source.itemize(path), of_group=True)


def nested(text: str, key: str, under: str) -> str:
    """Makes a key at the top of the spec the one item of a new list, as `bands` becomes a channel."""
    text = removed(text, (under,))
    data, candidate = keys_of(text), Source(text).nest(key, under)
    value = value_at(data, (key,))
    is_nested = value_at(keys_of(candidate), (under, 0, key)) == value
    if is_nested and _reads_as(
        with_value(keys_of(candidate), (under,), None), with_value(data, (key,), None)
    ):
        return candidate
    return renamed(text, (key,), under, [{key: value}])


def renamed(text: str, path: Location, key: str, value: Any) -> str:
    """Puts another key and value in the place of those at `path`."""
    source, new = Source(text), (*path[:-1], key)
    if old := source.find(path)[0]:
        candidate = source.spliced(old.start_mark.index, old.end_mark.index, source.written(key))
        if value_at(keys_of(candidate), new) is not None:
            return put(candidate, new, value)
    return put(removed(text, path), new, value)


def reserved(text: str, key: str, above: str) -> str:
    """Adds an empty key at the top of the spec, above another, where YAML's block style allows one."""
    return _unless_changed(text, Source(text).line_above(above, f"{key}:"))


def remarked(text: str, key: str, remark: str) -> str:
    """Adds a comment on a line of its own, above a key at the top of the spec."""
    source = Source(text)
    node = source.find((key,))[0]
    return source.commented(source.text, node.start_mark.index, [f" {remark}"]) if node else text


def annotated(text: str, path: Location, comments: list[str]) -> str:
    """Adds comments at the end of the line of the value at `path`."""
    return _unless_changed(text, Source(text).annotate(path, comments)) if comments else text


def _changed(
    text: str, path: Location, value: Any, splice: Callable[[Source], str], *, of_group: bool = False
) -> str:
    """Returns the first text that reads as having `value` at `path`.

    `splice` is tried first. It works in the group round `path`, or with `of_group` in the value itself.
    """
    if (data := keys_of(text)) is None or (value is not None and value_at(data, path) == value):
        return text
    wanted, source = with_value(data, path, value), Source(text)
    if value is None and value_at(data, path) is None:
        return _unless_changed(text, splice(source)) if source.find(path)[0] else text

    def candidates() -> Iterator[str]:
        if source.is_group(path if of_group else path[:-1]):
            yield splice(source)
        for depth in range(len(path), 0, -1):  # the whole value, then each group round it
            if source.is_group(path[: depth - 1]):
                yield source.set(path[:depth], value_at(wanted, path[:depth]))
        if source.root is None:
            yield source.text + document(wanted or {})

    for candidate in candidates():
        if (found := keys_of(candidate)) is not None and _reads_as(found, wanted):
            return candidate
    return source.commented(document(wanted or {}), 0, COMMENT.findall(text))


def _unless_changed(text: str, candidate: str) -> str:
    """Returns `candidate` if it has the same values as `text`, and otherwise `text`."""
    found = keys_of(candidate)
    return candidate if found is not None and _reads_as(found, keys_of(text)) else text


def _reads_as(found: Any, wanted: Any) -> bool:
    return bool(filled(found) == filled(wanted))
