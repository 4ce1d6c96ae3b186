"""Users' words: made harmless for messages, and matched whatever their case and punctuation."""

import re
from collections.abc import Iterable, Mapping
from difflib import get_close_matches

from layout.text import one_line

_SYNONYMS = {
    "passbands": "bands",
    **dict.fromkeys(("band", "passband"), "bands"),
    **dict.fromkeys(("channel", "outputs"), "channels"),
    **dict.fromkeys(("low", "lower", "start"), "from"),
    **dict.fromkeys(("high", "upper", "stop"), "to"),
    **dict.fromkeys(("centre", "f0", "fc"), "center"),
    **dict.fromkeys(("bw", "span"), "bandwidth"),
    **dict.fromkeys(("s11", "rl"), "returnloss"),
    "il": "insertionloss",
    "passbandripple": "ripple",
    **dict.fromkeys(("amplitudeflatness", "passbandflatness", "amplitudevariation"), "flatness"),
    **dict.fromkeys(("groupdelayvariation", "groupdelayripple", "groupdelayflatness", "gdv"), "groupdelay"),
    "swr": "vswr",
    **dict.fromkeys(("poles", "resonators"), "order"),
    **dict.fromkeys(("rejections", "stopbands"), "rejection"),
    **dict.fromkeys(("attenuation", "level"), "atleast"),
    **dict.fromkeys(("material", "laminate"), "substrate"),
    "z0": "impedance",
    "dk": "er",
    "εr": "er",
    "epsr": "er",
    "df": "losstangent",
    "tand": "losstangent",
    "tanδ": "losstangent",
    "tandelta": "losstangent",
}
_COMMENTS = ("comment", "comments", "note", "notes", "remark", "remarks", "description")


def shown(value: object, limit: int = 40) -> str:
    """A value as a message may quote it: printable, and at most `limit` characters."""
    if isinstance(value, Mapping):
        return "a group of keys"
    if isinstance(value, list | tuple):
        return "a list"
    if value is None:
        return "nothing"
    if isinstance(value, int) and abs(value) > 10**limit:
        return "a huge number"
    text = "".join(c if c.isprintable() else ascii(c)[1:-1] for c in str(value)[: limit + 1])
    return f"'{text}'" if len(text) <= limit else f"'{text[: limit - 1]}…'"


def shown_path(path: str) -> str:
    """A path as a message may show it. A long one keeps its end."""
    text = one_line(path[-200:]) or "''"
    return text if len(text) <= 160 else "…" + text[-159:]


def squash(word: str) -> str:
    """What identifies a name: its letters and digits, in lower case."""
    return "".join(filter(str.isalnum, word.casefold()))


def key_id(key: str) -> str:
    """What identifies a key: `Return Loss` is `return_loss`, and `centre` is `center`."""
    if re.match(r"[0-9]|dc\b", key, re.IGNORECASE):  # a frequency under `rejection`: 1.8 GHz is not 18 GHz
        return "".join(key.casefold().split())
    word = squash(key)
    return _SYNONYMS.get(word, word)


def is_comment(key: object) -> bool:
    """Whether a key only holds a remark, as JSON's users write them: `"_comment"`, `"//"`."""
    if not isinstance(key, str):
        return False
    return key.startswith(("//", "#")) or squash(key).rstrip("0123456789") in _COMMENTS


def nearest(word: str, choices: Iterable[str]) -> str | None:
    """The choice that `word` is probably a misspelling of."""
    by_id = {squash(choice): choice for choice in choices}
    matches = get_close_matches(squash(word[:80]), by_id, n=1, cutoff=0.7)
    return by_id[matches[0]] if matches else None


def suggest(word: str, choices: Iterable[str]) -> str:
    """A sentence that names the near choice, or else all of them."""
    choices = list(choices)
    near = nearest(word, choices)
    return f"Did you mean {near}?" if near else f"Use one of: {', '.join(choices)}."
