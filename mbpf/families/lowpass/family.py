"""The lowpass as a `Family`. Opening a saved design loads none of the search."""

from collections.abc import Iterable, Mapping
from typing import Any

from mbpf.families.family import Candidate, Pending, Search
from mbpf.families.hairpin import Hairpin
from mbpf.families.lowpass.ladder import ORDERS
from mbpf.families.lowpass.layout import LowpassLayout
from mbpf.families.parts.family import PartsEntry, PartsFamily, checked
from mbpf.requirements.goal import Goal
from mbpf.spec import Spec
from mbpf.spec.fault import Fault
from mbpf.tuning.budget import Budget
from mbpf.tuning.draft import Draft

_ORDERS_FOR_ADVICE = 2  # that are tried under `order: auto`, to check a change that a diagnosis suggests


class _ChannelHairpin(Hairpin):
    shape = "hairpin"  # its name among the shapes of a saved multiplexer's channels


CHANNEL_HAIRPIN = _ChannelHairpin()  # the resonator of the bandpass channels beside a lowpass channel


class Lowpass(PartsFamily):
    name = "lowpass"

    def cause(self, spec: Spec) -> str | None:
        if spec.order == "auto" or spec.order in ORDERS:
            return None
        nearest = min(ORDERS, key=lambda order: abs(order - 0.5 - int(spec.order)))
        return (
            f"begins and ends with an inductor, so it takes an odd order from {ORDERS[0]} to {ORDERS[-1]}, "
            f"not {spec.order}: write order: {nearest}, or order: auto"
        )

    def candidates(self, search: Search) -> Iterable[Candidate | Pending]:
        from mbpf.families.lowpass.search import entries

        return entries(search)

    def draft(self, goal: Goal, budget: Budget) -> Draft | None:
        from mbpf.families.lowpass.search import Ladders

        ladders = Ladders(goal.spec, budget)
        orders = [order for order in ladders.orders if order >= goal.order][:_ORDERS_FOR_ADVICE]
        return next((draft for draft in map(ladders.best, orders) if draft.margin >= 0), None)

    def read(self, spec: Spec, entry: Mapping[str, Any]) -> tuple[LowpassLayout, tuple[str, ...]]:
        saved = PartsEntry.read(entry)
        if saved.order not in ORDERS:
            raise Fault(f"a lowpass has no order {saved.order}. Put back what was saved.", "order")
        layout = LowpassLayout(spec, saved.mm, saved.order)
        return checked(layout, layout.names()), ()


FAMILY = Lowpass()
