"""Readers of the spec's smaller keys. Each returns the value that was written, or raises `Fault`."""

import re
from collections.abc import Mapping
from decimal import Decimal
from typing import Literal, get_args

from mbpf.families import AUTO, FAMILIES
from mbpf.spec.fault import Fault
from mbpf.spec.kinds import advice_on_kind
from mbpf.spec.quantities import LEVEL, METRES, PLAIN, Quantity, exact, typed
from mbpf.spec.rejection import FORMS
from mbpf.spec.section import as_list
from mbpf.spec.text import shown, squash, suggest
from substrates.houses import houses

ResponseName = Literal["chebyshev", "butterworth", "bessel", "gaussian", "elliptic"]

MAX_ORDER = 15

_RESPONSES = {name: name for name in get_args(ResponseName)} | {
    **dict.fromkeys(("chebychev", "tchebychev", "tchebycheff", "tschebyscheff"), "chebyshev"),
    **dict.fromkeys(("cauer", "elliptical"), "elliptic"),
}
_FABS = {"jlc": "jlcpcb", "osh": "oshpark", "lpkf": "laser", "protolaser": "laser"}
_OMEGA = Quantity(PLAIN, -1e4, 1e4, "2.2")
_YIELD = Quantity({"%": "1"}, 0, 100, "90 %", bound="least")
_SIDE = Quantity(METRES, 1, 5000, "60 mm")


def read_order(value: object) -> int | Literal["auto"]:
    text = typed(value)
    if text == "auto":
        return "auto"
    if not re.fullmatch(r"\+?[0-9]+(\.0*)?", text) or not 1 <= float(text) <= MAX_ORDER:
        raise Fault(f"{shown(value)} is not an order. Use a whole number from 1 to {MAX_ORDER}, or auto.")
    return int(float(text))


def read_response(value: object) -> str:
    if (word := squash(typed(value))) not in _RESPONSES:
        fix = advice_on_kind(word) or suggest(word, get_args(ResponseName))
        raise Fault(f"unknown response {shown(value)}. {fix}")
    return str(_RESPONSES[word])


def read_structure(value: object) -> str:
    """The name of a family, or auto."""
    names = {squash(name): name for name in (*FAMILIES, AUTO)}
    if (word := squash(typed(value))) not in names:
        raise Fault(
            f"unknown structure {shown(value)}. {advice_on_kind(word) or suggest(word, names.values())}"
        )
    return names[word]


def read_stopband(value: object) -> float:
    if isinstance(value, Mapping | list | tuple) or re.search(r"hz|[0-9] ?(-|to|at|@)", typed(value)):
        fix = f"For frequencies to reject, use the key rejection, with lines like {FORMS}."
        raise Fault(f"this key is the level of an elliptic response, and takes no frequency. {fix}")
    return LEVEL.read(value)


def read_zero(value: object) -> float:
    zero = _OMEGA.read(value)
    if abs(zero) <= 1:
        raise Fault(f"Ω = {zero:g} lies in the passband. Use a zero above 1 or below -1, like 2.2.")
    return zero


def read_yield(value: object) -> float:
    """A share of made boards, from `90 %`, `0.9` or `90`. A bare 1 is all of them."""
    try:
        number = exact(_YIELD.read(value))
    except Fault:
        number = Decimal(0)
    share = number / 100 if number > 1 or "%" in typed(value) else number
    if not 0 < share <= 1:
        raise Fault(f"{shown(value)} is not a yield. Use a share above 0 and up to 100 %, like 90 %.")
    return float(share)


def read_size(value: object) -> tuple[float, float] | Literal["smallest"]:
    """`[60 mm, 50 mm]`, `60 x 50 mm` or `smallest`."""
    if typed(value) == "smallest":
        return "smallest"
    sides = as_list(value, 100)
    if len(sides) == 1 and typed(sides[0]):
        sides = _SIDE.share_unit(re.split(r" ?[x×] ?", typed(sides[0])))
    if len(sides) != 2:
        raise Fault("a size is a width and a height. Write it like [60 mm, 50 mm], or write smallest.")
    return _SIDE.read(sides[0]), _SIDE.read(sides[1])


def read_fab(value: object) -> str | None:
    """The name of a bundled house."""
    word = squash(typed(value))
    if (name := _FABS.get(word, word)) == "none":
        return None
    if name not in houses():
        fix = "For another house, give its limits under process, and its copper and finish under substrate."
        raise Fault(f"unknown fab {shown(value)}. {suggest(word, houses())} {fix}")
    return name


def read_connector(value: object) -> str | None:
    """A connector's full name, from its maker, its part number or both."""
    from layout.connectors import CONNECTORS  # only a spec with a connector pays for importing the geometry

    names: dict[str, str | None] = {"none": None}
    for name in CONNECTORS:
        names |= dict.fromkeys((name, *name.split(" ", 1)), name)
    names["SMA"] = names["Samtec"]
    names["Cinch"] = names["Cinch 142-0701-881"] = names["Johnson"]  # its maker's present name
    for spelling, full in names.items():
        if squash(spelling) == squash(typed(value)):
            return full
    raise Fault(f"unknown connector {shown(value)}. {suggest(typed(value), CONNECTORS)}")


def read_screw(value: object) -> str | None:
    """The thread that the mounting holes are for."""
    from layout.mounting import SCREWS  # as for a connector

    if (word := typed(value).upper()) in ("NONE", "NO", "FALSE"):
        return None
    if word not in SCREWS:
        raise Fault(f"there are no holes for {shown(value)}. Name the screw: {' or '.join(SCREWS)}.")
    return word
