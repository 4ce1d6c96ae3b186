"""The way from a feed to its tap, which is the same at both ends of a filter.

                   ┃LS2      ┃LS1     ┃
    port ━━feed━━──┸───LT2───┸───LT1──┨ resonator

A thin line of the width WT leads to the tap. Open stubs of the width WS stand on it, each a trap where it is
a quarter wave long, to stop the passbands that the resonators have at their higher modes. In the band, line
and stubs are a lowpass ladder, whose small mismatch the tap takes up.
"""

from itertools import accumulate
from typing import Any

from layout.pins import OVERLAP, Drawing, Pin, Strip
from mbpf.families.coupled.template import THIN, WIDTH
from mbpf.families.parts.circuit import Circuit, Dimensions
from mbpf.models import microstrip
from substrates import Substrate

STUB, TRAP = "WS", "LS"
MEANINGS = {
    THIN: "Tap line's width",
    STUB: "Traps' width",
    "LT": "Tap line",
    TRAP: "Trap, from the tap line's centreline",
}

MOST_TRAPS = 3  # at each feed; more would be longer than the filter
IN_TAP_LINE = 0.7  # of the tap line's width: a trap acts so much shorter than it is from the centreline


def is_trap(name: str) -> bool:
    """Return whether this dimension is a trap's length."""
    return name.startswith(TRAP)


def traps_in(size: Dimensions) -> int:
    """Return the number of traps at each end."""
    return sum(map(is_trap, size))


def stations(size: Dimensions) -> list[Any]:
    """Return how far each trap is from the resonator's edge, and last how far the step to the feed is."""
    places = list(accumulate(size[f"LT{number + 1}"] for number in range(max(traps_in(size), 1))))
    return [*places, places[-1] + size[STUB]] if traps_in(size) else places


def drawing(size: Dimensions, outward: int, upright: Any) -> Drawing:
    """Return a tap line that runs `outward` along x, with its first pin at the tap and its traps
    `upright`.
    """
    *feet, step = (outward * place + 0j for place in stations(size))
    line = Strip("T", f"{THIN}/LT", size[THIN], (-outward * size[WIDTH] / 2 + 0j, step), after=OVERLAP)
    traps = (
        Strip(
            f"S{number}",
            f"{STUB}/{TRAP}{number}",
            size[STUB],
            (foot, foot + upright * size[f"{TRAP}{number}"]),
        )
        for number, foot in enumerate(feet, 1)
    )
    return Drawing((line, *traps), (Pin(0j, -outward, size[THIN]), Pin(step, outward, size[THIN])))


def wire(circuit: Circuit, size: Dimensions, step: int, depth: Any, substrate: Substrate) -> int:
    """Add a tap line from the node `step`, which reaches `depth` into its resonator, and return its
    far node.
    """
    places, node = [-depth, *stations(size)], step
    for number in range(traps_in(size), 0, -1):
        node = circuit.line(node, size[THIN], places[number + 1] - places[number])
        longer = microstrip.open_end(size[STUB], substrate) - IN_TAP_LINE * size[THIN]
        circuit.line(node, size[STUB], size[f"{TRAP}{number}"] + longer)
    return circuit.line(node, size[THIN], places[1] - places[0])
