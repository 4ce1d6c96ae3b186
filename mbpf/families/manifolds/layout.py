"""Channels that are stacked along y, with a manifold on their left and their outputs on their right."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property, reduce
from itertools import groupby, pairwise
from string import digits
from typing import Any, NamedTuple

import numpy as np

from layout.framing import Framing
from layout.launch import port_spacing
from layout.pins import OVERLAP, Drawing, Pin, Strip
from mbpf.arrays import Floats
from mbpf.families.coupled.template import THIN
from mbpf.families.parts.circuit import Circuit, Dimensions, Vias
from mbpf.families.parts.layout import FEED, MEANINGS, MICRON, SIDE, PartsLayout, ranged, thin_line
from mbpf.families.parts.part import Part
from mbpf.models import microstrip
from mbpf.requirements.goal import Goal
from mbpf.simulator import RESOLUTION
from mbpf.tuning.model import Parameter

MANIFOLD, BRANCH, CLEARANCE, PLACE = "WM", "B", "D", "F"
_MEANINGS = MEANINGS | {
    MANIFOLD: "Manifold's width",
    BRANCH: "From the manifold to the nearest channel of this port",
    CLEARANCE: "Least space between two channels, from the bottom",
    PLACE: "Feed, along the manifold from the branch below it",
    THIN: "Branches' width",
}

# In substrate heights: nearer than these, lines couple more than the field solver's tuning can make up for.
LEAST_CLEARANCE, LEAST_BRANCH = 3.0, 2.5
# Times the channels' widest gap, so that stray coupling stays below the weakest wanted one.
_BEYOND_GAPS = 1.4
_LEAD = 2.0  # substrate heights of thin line from a lone channel to its feed
_END_MARGIN = 1.5  # substrate heights from the top and bottom edges, which only the strips' ends come near
_MANIFOLD_WIDTHS = (0.35, 1.3)  # of the feed's
_PHASE_SCALE = 0.1  # of a quarter wave in the highest band: the `scale` of a manifold's lengths
_BRANCH_GROWTH, _CLEARANCE_GROWTH = 0.7, 3.0  # substrate heights, in one step on a solved board
_MOST_SCALE = 0.25
# Shares of the manifold's width by which a T junction shortens a piece of manifold, and a branch.
_ALONG_A_TEE, _INTO_A_TEE = 0.25, 0.35


class Channel(NamedTuple):
    letter: str  # A has the lowest passband. It is the prefix of the channel's dimensions: "A.L1"
    part: Part
    port: int
    upside_down: bool = False

    def own(self, size: Dimensions) -> dict[str, Any]:
        """Return the channel's dimensions, under their names within the part."""
        return {name: size[f"{self.letter}.{name}"] for name in (*self.part.names(), THIN)}


@dataclass(frozen=True)
class ManifoldLayout(PartsLayout):
    channels: tuple[Channel, ...]  # from the bottom up; those of one port are neighbours
    feed_above: int  # the channel, from the bottom, above whose branch the first port's feed joins
    order: int

    family = "channels"
    head_start = 1.8  # a stack takes seconds to tune, and the next one is as likely to miss as to be smaller

    @property
    def description(self) -> str:
        parts = [channel.part.description for channel in sorted(self.channels, key=lambda c: c.letter)]
        kind = "channels between two manifolds" if self.spec.port_count == 2 else "channels on a manifold"
        return f"{len(parts)} {kind} ({', '.join(parts)})"

    def names(self) -> list[str]:
        """Return the names of all the dimensions, in the order of the table."""
        channels = sorted(self.channels, key=lambda channel: channel.letter)
        names = [f"{c.letter}.{name}" for c in channels for name in (*c.part.names(), THIN)]
        names += [MANIFOLD, *(f"{BRANCH}{port + 1}" for port in range(1, self.spec.port_count))]
        return [*names, *(f"{CLEARANCE}{n}" for n in range(1, len(channels))), PLACE, FEED, SIDE]

    def framing(self, size: Dimensions) -> Framing:
        """The drawing's first strips are each channel's left and right branch, from the bottom up."""
        placed, branches, manifolds = self._stacked(size), [], []
        outputs: dict[int, tuple[Pin, Any]] = {}
        for port, group in groupby(placed, key=lambda entry: entry[0].port):
            members = list(group)
            right = members[0][2]
            for channel, drawing, _ in members:
                (inlet, outlet), width = drawing.pins, size[f"{channel.letter}.{THIN}"]
                label = f"{channel.letter}.{THIN}/{BRANCH}"
                for pin, x, side in ((inlet, 0, "in"), (outlet, right, "out")):
                    path = x + 1j * np.imag(pin.place), pin.place
                    branches.append(
                        Strip(f"{channel.letter}.T", f"{label} {side}", width, path, OVERLAP, OVERLAP)
                    )
            own = branches[-2 * len(members) + 1 :: 2]
            if len(members) == 1:
                outputs[port] = Pin(own[0].path[0], 1, own[0].width), _LEAD * self.frame.fringe
            else:
                manifolds.append(_manifold(own, size[MANIFOLD]))
                outputs[port] = self._feed_pin(own, size, 1), -OVERLAP
        ends = [
            (self._feed_pin(branches[::2], size, -1), -OVERLAP),
            *(outputs[port] for port in sorted(outputs)),
        ]
        pins, setbacks = zip(*ends, strict=True)
        drawings = [drawing for _, drawing, _ in placed]
        # A part's first and last pieces of copper are joined to the manifolds, or to a lone channel's feed.
        inner = sum(max(drawing.islands - 2, 0) for drawing in drawings)
        through = {channel.port for channel, drawing, _ in placed if drawing.islands == 1}
        whole = Drawing(
            (
                *branches,
                _manifold(branches[::2], size[MANIFOLD]),
                *manifolds,
                *(s for d in drawings for s in d.strips),
            ),
            pins,
            tuple(via for drawing in drawings for via in drawing.vias),
            tuple(span for drawing in drawings for span in drawing.spans),
            inner + self.spec.port_count - len(through),
        )
        return Framing(
            whole,
            self.frame,
            self.mm[FEED],
            max(self.mm[SIDE], self.frame.rules.edge_margin + max(self.frame.rules.etch, 0)),
            _END_MARGIN * self.frame.fringe,
            setbacks,
        )

    def _stacked(self, size: Dimensions) -> list[tuple[Channel, Drawing, Any]]:
        """Return each channel with its drawing in place, and the x at which its right branch ends.

        The first manifold's centreline is x = 0.
        """
        placed: list[tuple[Channel, Drawing, Any]] = []
        top = 0.0
        for port, group in groupby(self.channels, key=lambda channel: channel.port):
            members = [(c, c.part.drawing(c.own(size)).moved(upside_down=c.upside_down)) for c in group]
            boxes = [drawing.box for _, drawing in members]
            half = reduce(np.maximum, [(box.right - box.left) / 2 for box in boxes])
            middle = size[MANIFOLD] / 2 + size[f"{BRANCH}{port + 1}"] + half
            right = 2 * middle if len(members) > 1 else middle + half + _LEAD * self.frame.fringe
            for (channel, drawing), box in zip(members, boxes, strict=True):
                y = top + size[f"{CLEARANCE}{len(placed)}"] - box.bottom if placed else -box.bottom
                if placed and placed[-1][0].port != port:  # then two connectors must fit side by side
                    apart = np.imag(placed[-1][1].pins[1].place - drawing.pins[1].place)
                    y = np.maximum(y, apart + port_spacing(self.frame))
                moved = drawing.moved(middle - (box.left + box.right) / 2 + 1j * y)
                placed.append((channel, moved.named(f"{channel.letter}."), right))
                top = y + box.top
        return placed

    def _feed_pin(self, branches: Sequence[Strip], size: Dimensions, outward: int) -> Pin:
        """Return where a feed meets the manifold that joins these branches.

        The feed keeps clear of the branches on the other side. A multiplexer's output takes the middle.
        """
        above = self._feed_slot(len(branches))
        below, span = branches[above].path[0], np.imag(branches[above + 1].path[0] - branches[above].path[0])
        clear = np.minimum(self.mm[FEED], span / 2)
        along = np.clip(size[PLACE], clear, span - clear) if len(branches) == len(self.channels) else span / 2
        return Pin(below + 1j * along + outward * (size[MANIFOLD] / 2 - OVERLAP), outward, size[MANIFOLD])

    def _feed_slot(self, branches: int) -> int:
        return self.feed_above if branches == len(self.channels) else 0

    def wire(self, circuit: Circuit, size: Dimensions, drawing: Drawing, pins: Sequence[int]) -> None:
        count, width = len(self.channels), size[MANIFOLD]
        lefts, rights = drawing.strips[: 2 * count : 2], drawing.strips[1 : 2 * count : 2]

        def manifold(branches: Sequence[Strip], port: int) -> list[int]:
            """Add the manifold that joins these branches to a port, and return their nodes on it."""
            if len(branches) == 1:
                return [pins[port]]
            nodes = [circuit.node() for _ in branches]
            stations = [(node, np.imag(branch.path[0])) for node, branch in zip(nodes, branches, strict=True)]
            stations.insert(
                self._feed_slot(len(branches)) + 1, (pins[port], np.imag(drawing.pins[port].place))
            )
            for (first, low), (second, high) in pairwise(stations):
                circuit.line(first, width, high - low - _ALONG_A_TEE * width, second)
            return nodes

        inlets, outlets, first_via = manifold(lefts, 0), [], 0
        for port, numbers in groupby(range(count), key=lambda number: self.channels[number].port):
            own = [rights[number] for number in numbers]
            outlets += [(node, len(own) > 1) for node in manifold(own, port)]
        for number, channel in enumerate(self.channels):
            own_size, ends = channel.own(size), []
            for branch, node, on_manifold in (
                (lefts[number], inlets[number], True),
                (rights[number], *outlets[number]),
            ):
                length = abs(branch.path[1] - branch.path[0]) + channel.part.depth(own_size)
                ends.append(circuit.line(node, branch.width, length - _INTO_A_TEE * width * on_manifold))
            channel.part.wire(circuit, own_size, ends[0], ends[1], Vias(first_via, channel.upside_down))
            first_via += self._via_counts[number]

    def tunable(self) -> list[Parameter]:
        mm, height, spec = self.mm, self.frame.fringe, self.spec
        found = []
        for channel in self.channels:
            found += [
                p._replace(name=f"{channel.letter}.{p.name}")
                for p in channel.part.parameters(channel.own(mm))
            ]
            found.append(thin_line(mm, f"{channel.letter}.{THIN}", self.frame))
        narrowest, widest = (share * mm[FEED] for share in _MANIFOLD_WIDTHS)
        found.append(ranged(mm, MANIFOLD, max(narrowest, spec.process.min_width), widest, _MOST_SCALE))
        quarter = microstrip.C0 / spec.bands[-1].high / math.sqrt(spec.substrate.er) / 4
        gaps = [mm[span.name] for span in self._framing.drawing.spans if span.between]
        apart = max(2 * self.frame.notch, _BEYOND_GAPS * max(gaps, default=0))
        least = {
            BRANCH: max(LEAST_BRANCH * height, apart),
            CLEARANCE: max(LEAST_CLEARANCE * height, apart),
            PLACE: mm[FEED],
        }
        for name in (name for name in mm if name.rstrip(digits) in least):
            scale = min(_PHASE_SCALE * quarter / mm[name], _MOST_SCALE)
            found.append(ranged(mm, name, least[name.rstrip(digits)], math.inf, scale))
        return found

    def parameters(self, goal: Goal | None = None) -> list[Parameter]:
        """For a `goal` they are those of a solved board, whose steps may enlarge it only a little."""
        growth = {BRANCH: _BRANCH_GROWTH, CLEARANCE: _CLEARANCE_GROWTH} if goal else {}
        return [
            p._replace(low=min(p.low, p.value), high=p.value + heights * self.frame.fringe)
            if (heights := growth.get(p.name.rstrip(digits)))
            else p
            for p in super().parameters()
        ]

    def at(self, x: Floats, digits: int = RESOLUTION) -> "ManifoldLayout":
        """The feed cannot pass the next branch, so its place is written as it is drawn."""
        layout = super().at(x, digits)
        drawing = layout._framing.drawing
        along = float(np.imag(drawing.pins[0].place - drawing.strips[2 * self.feed_above].path[0]))
        passed = digits == RESOLUTION and along < layout.mm[PLACE] - MICRON
        return replace(layout, mm={**layout.mm, PLACE: round(along - MICRON, digits)}) if passed else layout

    def meaning(self, name: str) -> str:
        letter, _, own = name.rpartition(".")
        if not letter:
            return _MEANINGS[name.rstrip(digits)].replace("this port", f"port {name[1:]}")
        part = next(channel.part for channel in self.channels if channel.letter == letter)
        return f"Channel {letter}: {_MEANINGS[THIN] if own == THIN else part.meaning(own)}"

    def entry(self) -> dict[str, Any]:
        channels = [
            {"letter": c.letter, "port": c.port + 1, "upside_down": c.upside_down, **c.part.entry()}
            for c in self.channels
        ]
        return {
            "order": self.order,
            "channels": channels,
            "feed_above": self.feed_above + 1,
            "mm": dict(self.mm),
        }

    def parts(self) -> Iterator[tuple[Part, Dimensions]]:
        return ((channel.part, channel.own(self.mm)) for channel in self.channels)

    @cached_property
    def _via_counts(self) -> list[int]:
        return [len(part.drawing(mm).vias) for part, mm in self.parts()]


def _manifold(branches: Sequence[Strip], width: Any) -> Strip:
    """Return the line that joins the outer ends of these branches."""
    first, last = branches[0], branches[-1]
    return Strip("M", f"{MANIFOLD}/M", width, (first.path[0], last.path[0]), first.width / 2, last.width / 2)
