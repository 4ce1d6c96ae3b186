"""A laminate's figure with its tolerance beside it, as on a data sheet: `height: .020" ± .0015"`."""

import re
from collections.abc import Mapping
from typing import Any

from mbpf.spec.fault import Fault
from mbpf.spec.quantities import typed
from mbpf.spec.text import key_id

_TOLERANCED = ("er", "height", "losstangent")
_UNIT = r"[^0-9.,%()±+ ][^0-9%()±+]*?"
_FIGURES = re.compile(
    rf"(?P<value>[0-9.,]+) ?(?P<unit>{_UNIT})?"
    rf" ?\(?(?:±|\+/?-) ?(?P<limit>[0-9.,]+) ?(?P<its_unit>%|{_UNIT})?\)?"
)


def with_tolerances_apart(entries: dict[str, Any]) -> dict[str, Any]:
    """A spec's entries, with each such ± moved under `tolerances`. A lone unit serves both figures."""
    substrate, tolerances = entries.get("substrate"), entries.get("tolerances", {})
    if not (isinstance(substrate, Mapping) and isinstance(tolerances, Mapping)):
        return entries
    values, limits = {}, {}
    for key, text in substrate.items():
        if (name := key_id(str(key))) in _TOLERANCED and (found := _FIGURES.fullmatch(typed(text))):
            if name in (key_id(str(other)) for other in tolerances):
                raise Fault(
                    f"its ± is given under tolerances.{key} too. Keep one of the two.", "substrate", key
                )
            unit = found["unit"] or (found["its_unit"] or "").strip("%")
            values[key] = f"{found['value']} {unit}"
            limits[name] = f"{found['limit']} {found['its_unit'] or unit}"
    if not values:
        return entries
    return entries | {"substrate": {**substrate, **values}, "tolerances": {**tolerances, **limits}}
