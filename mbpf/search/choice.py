"""Says which structure a search chose, and why the simpler ones failed."""

from collections.abc import Sequence

from mbpf.families import DEFAULT
from mbpf.families.family import Miss
from mbpf.tuning.layout import Layout

_NAMED = 3  # of the simpler structures: the nearest to the chosen one say most


def choice(layout: Layout, misses: Sequence[Miss], auto: bool) -> str:
    """Return the sentences for the summary. Plain stars of the order that was asked for need none."""
    if not (auto or layout.stubs):
        return "" if layout.family == DEFAULT else layout.description
    size = layout.order, layout.stubs
    simpler = {
        (miss.order, miss.stubs): miss
        for miss in sorted(misses, key=lambda m: (m.in_field, m.margin))
        if (miss.order, miss.stubs) < size and (not miss.draft or miss.draft.family == layout.family)
    }
    reasons = [_reason(simpler[key], size) for key in sorted(simpler)[-_NAMED:]]
    why = "; ".join(reasons)
    return f"{layout.description}. {why[0].upper()}{why[1:]}." if why else f"{layout.description}."


def _reason(miss: Miss, chosen: tuple[int, int]) -> str:
    order, stubs = miss.order, miss.stubs
    name = f"order {order}" + (
        f" with {stubs} stubs" if stubs else " without stubs" if order == chosen[0] else ""
    )
    where = " in the field solver" if miss.in_field else ""
    return (
        f"{name} {'misses' if miss.margin < 0 else 'leaves too little to spare'} at {miss.at:.3g} GHz{where}"
    )
