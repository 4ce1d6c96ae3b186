"""The saved design: a result as JSON that can be read, edited and opened again."""

from mbpf.saved.reader import read_saved
from mbpf.saved.text import is_saved
from mbpf.saved.writer import dumps

__all__ = ["dumps", "is_saved", "read_saved"]
