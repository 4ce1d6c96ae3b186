"""Which passbands a filter is built with, where the spec leaves the gaps between its bands free."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import pairwise, product

from mbpf.requirements.drift import Edges
from mbpf.spec import Spec

# A passband that is narrower than this share of its frequency loses more than it need, and few made boards
# hit it. It is widened if its neighbours leave room.
_EASY_WIDTH = 0.05
_OF_THE_ROOM = 0.2  # of the way to the nearest line or passband; the rest is left for the skirt


@dataclass(frozen=True)
class Plan:
    """How a filter goes about its spec. The default gives every band a passband and skirts of its own."""

    skirts: bool = True  # whether a side or gap without a rejection line must hold the implied skirts
    passbands: tuple[Edges, ...] = ()  # each covers one or more of the spec's bands; empty for those bands
    # The dB by which the structure's own ideal filter is less steep than the lumped one, below and above.
    slack: tuple[float, float] = (0.0, 0.0)

    def for_spec(self, spec: Spec) -> "Plan":
        """Return this plan if its passbands lie apart and cover the spec's bands, and else one
        without them.
        """
        edges = [edge for passband in self.passbands for edge in passband]
        covering = [
            [number for number, (low, high) in enumerate(self.passbands) if low <= b.low and b.high <= high]
            for b in spec.bands
        ]
        used = {number for numbers in covering for number in numbers}
        fits = all(covering) and len(used) == len(self.passbands) and edges == sorted(set(edges))
        return self if fits and bool(edges[0]) != spec.lowpass else replace(self, passbands=())


STRICT = Plan()
FREE = Plan(skirts=False)


def band_edges(spec: Spec) -> tuple[Edges, ...]:
    """Return the bands as the user wrote them."""
    return tuple((band.low, band.high) for band in spec.bands)


def has_line_between(spec: Spec, low: float, high: float) -> bool:
    """Return whether any rejection line lies between these two frequencies."""
    return any(low <= line.low <= high for line in spec.rejection)


def free_plans(spec: Spec) -> Iterator[Plan]:
    """Yield every way for neighbouring bands to share a passband, with the fewest passbands first.

    Two bands may share one if they go to the same port, and no rejection line lies between them.
    """
    if spec.zeros or spec.stopband or spec.response in ("bessel", "gaussian"):
        yield FREE  # since these keys are stated in each band's own Ω
        return
    bands, ports = band_edges(spec), spec.band_ports
    may_join = [
        first == second and not has_line_between(spec, below[1], above[0])
        for (below, above), (first, second) in zip(pairwise(bands), pairwise(ports), strict=True)
    ]
    for joins in sorted(product(*({False, may} for may in may_join)), key=lambda joins: -sum(joins)):
        passbands = [bands[0]]
        for joined, (low, high) in zip(joins, bands[1:], strict=True):
            passbands.append((passbands.pop()[0] if joined else low, high))
        yield Plan(skirts=False, passbands=_made_easy(spec, passbands))


def _made_easy(spec: Spec, passbands: list[Edges]) -> tuple[Edges, ...]:
    """Widen each passband that is too narrow to make."""
    ends = [end for line in spec.rejection for end in (line.low, line.high)]
    ends += [edge for edges in passbands for edge in edges]
    easy = []
    for low, high in passbands:
        lacking = max(_EASY_WIDTH * (low + high) / 2 - (high - low), 0) / 2
        below = low - max((end for end in ends if end < low), default=0)
        above = min((end for end in ends if end > high), default=2 * high) - high
        down, up = (min(lacking, _OF_THE_ROOM * room) for room in (below, above))
        easy.append((low - round(down, 6), high + round(up, 6)))
    return tuple(easy)
