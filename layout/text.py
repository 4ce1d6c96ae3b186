"""Text and numbers in forms that are safe to put in a file."""

import re
import unicodedata


def one_line(text: str) -> str:
    """`text` with each run of line breaks, control characters and spaces as one space."""
    printable = "".join(char if char.isprintable() else " " for char in unicodedata.normalize("NFC", text))
    return " ".join(printable.split())


def identifier(name: str) -> str:
    """`name` as at most 32 ASCII letters, digits and underscores, which every GDS reader takes."""
    unaccented = (char for char in unicodedata.normalize("NFKD", name) if not unicodedata.combining(char))
    return "_".join(re.findall("[A-Za-z0-9]+", "".join(unaccented)))[:32] or "filter"


def decimal(value: float) -> str:
    """`value` to six places (1 nm), with no exponent and no trailing zeros."""
    return f"{value:z.6f}".rstrip("0").rstrip(".")
