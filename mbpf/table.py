"""The value that every table is."""

import re
from dataclasses import dataclass


@dataclass(frozen=True)
class Table:
    """Plain text. Every row is as long as the header, and its first cell names it."""

    title: str
    header: tuple[str, ...]
    rows: tuple[tuple[str, ...], ...]

    def is_prose(self, column: int) -> bool:
        """Whether a column is read from the left: the first is, and so is one that holds phrases."""
        return column == 0 or any(re.match(r"[^\W\d]\S+ .* ", row[column]) for row in self.rows)
