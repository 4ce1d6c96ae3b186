"""Channels as a `Family`. Opening a saved design loads none of the search."""

from collections.abc import Iterable, Mapping
from itertools import groupby, islice
from typing import Annotated, Any

from pydantic import ConfigDict, Field

from mbpf.families.coupled.row import Row
from mbpf.families.family import Candidate, Pending, Search
from mbpf.families.interdigital.strips import Stepped, Straight
from mbpf.families.lowpass import ladder
from mbpf.families.lowpass.family import CHANNEL_HAIRPIN
from mbpf.families.manifolds.layout import Channel, ManifoldLayout
from mbpf.families.parts.family import PartsEntry, PartsFamily, checked
from mbpf.families.parts.part import Part
from mbpf.requirements.plan import STRICT, Plan, band_edges, free_plans
from mbpf.spec import Spec
from mbpf.spec.entry import Entry, Whole
from mbpf.spec.fault import Fault, under

_MOST_CHANNELS = 5  # on a longer manifold its own resonances fall into the bands
_MOST_PLANS = 3
_WIDEST_SHARED = 1.6  # the highest edge over the lowest, of bands that share a channel


class _Channel(Entry):
    model_config = ConfigDict(extra="forbid")

    letter: Annotated[str, Field(pattern="^[A-Z]$")]
    port: Annotated[Whole, Field(ge=2)]
    upside_down: bool
    count: Annotated[Whole, Field(ge=2, le=15)]
    shape: str


class _Entry(PartsEntry):
    channels: Annotated[list[_Channel], Field(min_length=2, max_length=8)]
    feed_above: Annotated[Whole, Field(ge=1)]


class Channels(PartsFamily):
    name = "channels"

    def cause(self, spec: Spec) -> str | None:
        if spec.zeros or spec.response in ("elliptic", "bessel", "gaussian"):
            return "makes Chebyshev and Butterworth channels, without zeros"
        if not _plans(spec, free=bool(spec.rejection) or spec.port_count > 2):
            return f"takes two to {_MOST_CHANNELS} passbands"
        if spec.order == 1:
            return "takes two strips or more to a channel: write order: auto"
        return None

    def candidates(self, search: Search) -> Iterable[Candidate | Pending]:
        from mbpf.families.manifolds.search import entries

        return entries(search, _plans(search.spec, free=search.free))

    def read(self, spec: Spec, entry: Mapping[str, Any]) -> tuple[ManifoldLayout, tuple[str, ...]]:
        saved, channels = _Entry.read(entry), []
        for number, channel in enumerate(saved.channels):
            with under("channels"), under(number):
                channels.append(
                    Channel(
                        channel.letter, _part(spec, channel, saved.mm), channel.port - 1, channel.upside_down
                    )
                )
        ports = sorted(port for port, _ in groupby(channel.port for channel in channels))
        if ports != list(range(1, spec.port_count)) or len({c.letter for c in channels}) < len(channels):
            raise Fault(
                "these are not the channels of the spec's ports. Put back what was saved.", "channels"
            )
        if saved.feed_above >= len(channels):
            raise Fault("the feed lies between two channels. Put back what was saved.", "feed_above")
        layout = ManifoldLayout(spec, saved.mm, tuple(channels), saved.feed_above - 1, saved.order)
        return checked(layout, layout.names()), ()


FAMILY = Channels()


def _part(spec: Spec, channel: _Channel, mm: Mapping[str, float]) -> Part:
    if channel.shape == ladder.SHAPE and spec.lowpass:
        if channel.count not in ladder.ORDERS:
            raise Fault(f"a lowpass has no order {channel.count}. Put back what was saved.", "count")
        return ladder.Ladder(channel.count, spec)
    strips = [kind(symmetric=spec.port_count == 2) for kind in (Straight, Stepped)]
    shapes = {template.shape: template for template in ([CHANNEL_HAIRPIN] if spec.lowpass else strips)}
    if channel.shape not in shapes:
        raise Fault(f"a channel has no such shape. Use {' or '.join(shapes)}.", "shape")
    # The channels are lettered from the lowest passband up, and none starts below the band of its number.
    band = spec.bands[min(ord(channel.letter) - ord("A"), len(spec.bands) - 1)]
    return Row(shapes[channel.shape], channel.count, spec, band.center)


def _plans(spec: Spec, *, free: bool) -> list[Plan]:
    """Return the few plans with the fewest channels that can be built."""

    def can_be_built(plan: Plan) -> bool:
        passbands = plan.passbands or band_edges(spec)
        shared = [
            (low, high) for low, high in passbands if sum(low <= b.center <= high for b in spec.bands) > 1
        ]
        narrow_enough = all(high <= _WIDEST_SHARED * low or not low for low, high in shared)
        return 2 <= len(passbands) <= _MOST_CHANNELS and narrow_enough

    return list(islice(filter(can_be_built, free_plans(spec) if free else [STRICT]), _MOST_PLANS))
