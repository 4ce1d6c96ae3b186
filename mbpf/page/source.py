"""A spec's text, with the place of each key and value in it, and the splices that change one of them.

A splice only proposes a new text. `editing` reads each proposal back before it accepts one.
"""

import json
import re
from contextlib import suppress
from typing import Any

from ruamel.yaml import YAML, YAMLError
from ruamel.yaml.nodes import MappingNode, Node, ScalarNode, SequenceNode

from mbpf.page.notation import alone, block, entry, inline
from mbpf.spec import pasted
from mbpf.spec.fault import Location
from mbpf.spec.text import key_id

COMMENT = re.compile(r"(?<!\S)(?:#|//)(.*)")


class Source:
    """A text and its YAML nodes. Each method that changes something returns a new text."""

    def __init__(self, text: str) -> None:
        self.text = pasted.restored(pasted.parsable(text + "\n" if text and text[-1] != "\n" else text))
        # The text as the spec's parser sees it, but with every character still in its place.
        read = pasted.without_json_comments(pasted.without_fences(self.text))
        lines = zip(read.split("\n"), self.text.split("\n"), strict=True)
        self.seen = re.sub(r"[^\S\n]", " ", "\n".join(kept.ljust(len(line)) for kept, line in lines))
        self.is_json = re.match(r'\s*\{\s*"', self.seen) is not None
        self.root: Node | None = None
        with suppress(YAMLError):
            self.root = YAML(typ="safe", pure=True).compose(pasted.parsable(self.seen))

    def find(self, path: Location) -> tuple[Any, Any]:
        """Returns the nodes of the key and of the value at `path`. Either may be None."""
        key, node = None, self.root
        for step in path:
            if isinstance(node, MappingNode) and isinstance(step, str):
                pairs = (pair for pair in node.value if key_id(str(pair[0].value)) == key_id(step))
                key, node = next(pairs, (None, None))
            elif isinstance(node, SequenceNode) and isinstance(step, int) and step < len(node.value):
                key, node = None, node.value[step]
            else:
                return None, None
        return key, node

    def is_group(self, path: Location) -> bool:
        """Whether the value at `path` is a list or has keys."""
        return _is_group(self.find(path)[1])

    def span(self, path: Location) -> tuple[int, int]:
        """Returns where the key and value at `path` start and end, or else the nearest group round them."""
        key, node = self.find(path)
        if node is None:
            return self.span(path[:-1]) if path else (0, len(self.text))
        return (key or node).start_mark.index, self._end(key, node)

    def own_comments(self, path: Location) -> list[str]:
        """Returns the comments that `cut` takes away with the value: those on lines that it has alone."""
        start, end = self.span(path)
        if self.find(path)[1] is None or not (
            _is_block(self.find(path[:-1])[1]) or self._is_alone(start, end)
        ):
            return []
        return COMMENT.findall(self.text[start : self._next_line(end)])

    def written(self, value: Any) -> str:
        """Returns a value on one line, in the text's own language."""
        return json.dumps(value, ensure_ascii=False) if self.is_json else inline(value)

    def set(self, path: Location, value: Any) -> str:
        """Puts `value` at `path`. None leaves the key empty."""
        (key, node), parent = self.find(path), self.find(path[:-1])[1]
        if node is None:
            return self.insert(path, value)
        start, end = node.start_mark.index, self._end(key, node)
        if value is None and not self.is_json:
            new = ""
        else:
            new = alone(value) if _is_block(parent) else self.written(value)
        if key and _is_block(parent) and isinstance(value, dict | list) and not _is_flow_or_word(node):
            # A block goes under the key's own line and that line's comment.
            below = block(value, " " * (key.start_mark.column + 2))
            return self.spliced(self._next_line(key.end_mark.index), self._next_line(end), below)
        if not key or (new and _is_flow_or_word(node)):
            return self.spliced(start, end, new)
        if _is_block(parent):
            return self.spliced(self._colon(key), end, f" {new}".rstrip())
        # Between braces a colon needs its space even before nothing: `{height:}` has the key "height:".
        spaces = len(self.seen[end:]) - len(self.seen[end:].lstrip(" "))
        return self.spliced(self._colon(key), end + spaces * (self.seen[end + spaces] in ",}"), f" {new}")

    def insert(self, path: Location, value: Any) -> str:
        """Adds a key at the end of its group, or an item after the one before its index."""
        parent, step = self.find(path[:-1])[1], path[-1]
        name = None if isinstance(step, int) else step
        new = f"{self.written(name)}: {self.written(value)}" if name else self.written(value)
        if not parent.value:
            return self.spliced(parent.start_mark.index + 1, parent.start_mark.index + 1, new)
        before = parent.value[min(step, len(parent.value)) - 1 if isinstance(step, int) else -1]
        key, node = before if name else (None, before)
        start, end = (key or node).start_mark.index, self._end(key, node)
        below = self._next_line(end)
        if _is_block(parent):
            return self.spliced(below, below, entry(name, value, " " * parent.start_mark.column))
        if not self._is_alone(start, end):
            return self.spliced(end, end, f", {new}")
        comma = "," if self.seen[end:].lstrip(" ").startswith(",") else ""
        line = f"{self.text[self._line(start) : start]}{new}{comma}\n"
        return self.text[:end] + ("" if comma else ",") + self.text[end:below] + line + self.text[below:]

    def cut(self, path: Location, keep_comments: bool) -> str:
        """Takes out the key or the item at `path`."""
        parent = self.find(path[:-1])[1]
        if self.find(path)[1] is None:
            return self.text
        start, end = self.span(path)
        if _is_block(parent):
            end = self._next_line(end)
            if isinstance(parent, MappingNode) and self.seen[self._line(start) : start].strip():
                # The key shares its line with a list's dash, which the next key now takes over.
                end += len(self.seen[end:]) - len(self.seen[end:].lstrip(" "))
            else:
                start = self._line(start)
            return self.spliced(start, end, "") if keep_comments else self.text[:start] + self.text[end:]
        after = re.match(r" *, *", self.seen[end:])
        if self._is_alone(start, end) and not keep_comments:
            kept = self.text[: self._line(start)]
            if not after and (comma := self._comma_before(start)):
                kept = kept[:comma] + kept[comma + 1 :]
            return kept + self.text[self._next_line(end) :]
        if after:
            return self.spliced(start, end + after.end(), "")
        comma = self._comma_before(start)
        if (
            comma and "\n" in self.text[comma:start]
        ):  # the comma's line may end in a comment, which stays there
            return self.text[:comma] + self.text[comma + 1 : start] + self.text[end:]
        return self.spliced(comma or start, end, "")

    def wrap(self, path: Location, name: str | None) -> str:
        """Makes the group at `path` the one item of a list, or the value of the one key `name`."""
        key, node = self.find(path)
        start, end = node.start_mark.index, self._end(key, node)
        if not _is_block(node):
            opening, closing = (f"{{{self.written(name)}: ", "}") if name else ("[", "]")
            return self.text[:start] + opening + self.text[start:end] + closing + self.text[end:]
        if not name:
            return self._indented(start, end, "- ", 2)
        column = node.start_mark.column
        more = 2 if key and column == key.start_mark.column else 0  # a list may stand level with its key
        return self._indented(start, end, f"{' ' * more}{name}:\n{' ' * (column + more + 2)}", more + 2)

    def itemize(self, path: Location) -> str:
        """Makes each key of the group at `path` an item of a list."""
        node, text = self.find(path)[1], self.text
        if not _is_block(node):
            text = f"{text[: node.end_mark.index - 1]}]{text[node.end_mark.index :]}"
        for key, value in reversed(node.value):
            start, end = key.start_mark.index, self._end(key, value)
            if _is_block(node):
                stop = self._next_line(end) - 1
                text = text[:start] + "- " + _shifted(text[start:stop], 2) + text[stop:]
            else:
                text = f"{text[:start]}{{{text[start:end]}}}{text[end:]}"
        if not _is_block(node):
            text = f"{text[: node.start_mark.index]}[{text[node.start_mark.index + 1 :]}"
        return text

    def nest(self, key: str, under: str) -> str:
        """Makes a key at the top of the spec, with its value, the one item of the list `under`."""
        start, end = self.span((key,))
        if _is_block(self.root):
            indent = " " * (start - self._line(start))
            return self._indented(start, end, f"{under}:\n{indent}  - ", 4)
        return f"{self.text[:start]}{self.written(under)}: [{{{self.text[start:end]}}}]{self.text[end:]}"

    def line_above(self, key: str, line: str) -> str:
        """Adds a line above a key at the top of the spec."""
        start = self.span((key,))[0]
        return f"{self.text[:start]}{line}\n{' ' * (start - self._line(start))}{self.text[start:]}"

    def annotate(self, path: Location, comments: list[str]) -> str:
        """Adds comments at the end of the line on which the value at `path` ends."""
        at = self._next_line(self.span(path)[1]) - 1
        sign = self._comment_sign(self.text)
        return self.text[:at] + "".join(f"  {sign}{words}" for words in comments) + self.text[at:]

    def spliced(self, start: int, end: int, new: str) -> str:
        """Replaces a part of the text. The comments in that part move to the lines above it."""
        text = self.text[:start] + new + self.text[end:]
        return self.commented(text, start, COMMENT.findall(self.text[start:end]))

    def commented(self, text: str, at: int, comments: list[str]) -> str:
        """Returns `text` with each comment on a line of its own, above the line that holds `at`."""
        start, sign = self._line(at), self._comment_sign(text)
        line = self.text[start:]
        indent = " " * (len(line) - len(line.lstrip(" ")))
        return text[:start] + "".join(f"{indent}{sign}{words}\n" for words in comments) + text[start:]

    def _is_alone(self, start: int, end: int) -> bool:
        """Whether a part between brackets shares its lines with nothing but a comma and comments."""
        rest = self.seen[end : self._next_line(end)]
        return not self.seen[self._line(start) : start].strip() and bool(
            re.fullmatch(r" *,? *(#.*)?\n", rest)
        )

    def _comma_before(self, at: int) -> int | None:
        found = re.search(
            r",\s*$", re.sub(r"(?<!\S)#.*", lambda comment: " " * len(comment[0]), self.seen[:at])
        )
        return found.start() if found else None

    def _comment_sign(self, text: str) -> str:
        return "//" if self.is_json and text.lstrip()[:1] in "{/" else "#"

    def _indented(self, start: int, end: int, prefix: str, columns: int) -> str:
        """Puts `prefix` at `start`, and moves the further lines up to `end` to the right."""
        stop = self._next_line(end) - 1
        return self.text[:start] + prefix + _shifted(self.text[start:stop], columns) + self.text[stop:]

    def _end(self, key: Any, node: Any) -> int:
        """Returns where a value ends. Comments from there on belong to what follows."""
        if _is_block(node):
            return self._last_end(node)
        if key and not _is_flow_or_word(node):
            return self._colon(key)
        return len(self.seen[: node.end_mark.index].rstrip())

    def _last_end(self, group: Any) -> int:
        last = group.value[-1]
        return self._end(*last) if isinstance(group, MappingNode) else self._end(None, last)

    def _colon(self, key: Any) -> int:
        return self.seen.find(":", key.end_mark.index) + 1

    def _line(self, at: int) -> int:
        return self.text.rfind("\n", 0, at) + 1

    def _next_line(self, at: int) -> int:
        return self.text.find("\n", at) + 1


def _shifted(lines: str, columns: int) -> str:
    return re.sub(r"\n(?=.)", "\n" + " " * columns, lines)


def _is_group(node: Any) -> bool:
    return isinstance(node, MappingNode | SequenceNode)


def _is_block(node: Any) -> bool:
    return _is_group(node) and not node.flow_style


def _is_flow_or_word(node: Any) -> bool:
    """Whether a value is neither a block nor left empty."""
    return bool(node.value or node.style) if isinstance(node, ScalarNode) else not _is_block(node)
