"""The one place that reads and decodes a user's text file."""

import codecs
import os
import re
import stat

from mbpf.errors import SpecError
from mbpf.spec.text import shown_path

# UTF-32's little-endian mark starts with UTF-16's, so it comes first.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8"),
)
_BINARY = re.compile(r"[\x00-\x08\x0e-\x1a\x1c-\x1f]")


def read_text(path: str | os.PathLike[str], limit_bytes: int) -> str:
    """The text of a file in UTF-8, UTF-16, UTF-32 or Windows-1252, with `\\n` for every line end.

    Raises `SpecError` for a file that is missing, unreadable, not a regular file, too large or binary.
    """
    name = shown_path(os.fsdecode(path))
    try:
        mode = os.stat(path).st_mode
        if not stat.S_ISREG(mode):  # opening a pipe or a device could wait for ever
            kind = "a folder" if stat.S_ISDIR(mode) else "a pipe or a device"
            raise SpecError(f"{name}: this is {kind}. Give the path of a saved file.")
        with open(path, "rb") as file:
            data = file.read(limit_bytes + 1)
    except (FileNotFoundError, ValueError):
        raise SpecError(f"{name}: no such file. Check the path.") from None
    except OSError as error:
        raise SpecError(
            f"{name}: cannot be read ({error.strerror}). Check the path and its rights."
        ) from None
    if len(data) > limit_bytes:
        raise SpecError(f"{name}: larger than the limit of {limit_bytes / 1024:g} kB. Is it the right file?")
    text = _decode(data)
    if text is None:
        raise SpecError(f"{name}: this is a binary file. Save it as plain text (UTF-8).")
    return text.replace("\r\n", "\n").replace("\r", "\n")


def _decode(data: bytes) -> str | None:
    for encoding in _encodings(data):
        try:
            text = data.decode(encoding).lstrip("\ufeff").rstrip("\x1a")  # Ctrl-Z ends a DOS file
        except UnicodeDecodeError:
            continue
        return None if _BINARY.search(text) else text
    return None


def _encodings(data: bytes) -> tuple[str, ...]:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return (encoding,)
    # Without a mark, UTF-16 shows in the zero byte of each ASCII character.
    if data[1::2].count(0) > len(data) / 4:
        return ("utf-16-le",)
    if data[::2].count(0) > len(data) / 4:
        return ("utf-16-be",)
    return ("utf-8", "cp1252")
