"""The ways to stack channels on a manifold, and a first look at each with the channels as they are.

A channel is nearly a reactance outside its own band, and the manifold between two channels must not turn that
into a short circuit. Which order and which spacings do so is not obvious, so many are looked at, cheaply.
"""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import groupby, permutations, product

import numpy as np

from mbpf.arrays import Floats
from mbpf.families.coupled.template import THIN
from mbpf.families.manifolds.channel import Drafted
from mbpf.families.manifolds.layout import BRANCH, CLEARANCE, MANIFOLD, PLACE, Channel, ManifoldLayout
from mbpf.families.parts.layout import FEED, SIDE, frame_dimensions
from mbpf.models import microstrip
from mbpf.requirements.goal import Goal
from mbpf.tuning.budget import Budget

_MOST_STACKS = 32
_SPACINGS = 48  # sets of manifold lengths that are tried for each stack
_POINTS = 5  # in each band
# The most that a start adds to a clearance and to a branch, in quarter waves of the lowest band.
_LONGEST = {CLEARANCE: 0.6, BRANCH: 0.25}
_THINNEST = 0.1  # of the way through its range: a thinner line would lose too much
_TOTAL = 0.995  # a reflection that is as bad as any
# Over the count of channels, this is the `_mismatch` that counts as much as a factor e of area.
# A few channels can be tuned from almost any start, but many cannot.
_PER_AREA = 1.5
_START_WIDTH = 0.8  # of the feed's, for the manifold
_WORK = 0.01  # for each channel of each stack


def starts(
    goal: Goal, drafted: Sequence[Drafted], ports: Sequence[int], budget: Budget
) -> list[ManifoldLayout]:
    """Return a layout for each of several stacks of these channels, the most promising first."""
    channels = [
        Channel(chr(ord("A") + number), each.part, port)
        for number, (each, port) in enumerate(zip(drafted, ports, strict=True))
    ]
    mm = {
        f"{c.letter}.{name}": value
        for c, each in zip(channels, drafted, strict=True)
        for name, value in each.mm.items()
    }
    mm |= frame_dimensions(goal)
    mm[MANIFOLD] = _START_WIDTH * mm[FEED]
    random, stacks = np.random.default_rng(0), list(_stacks(channels))  # seeded, so that a design repeats
    found = []
    for number in random.permutation(len(stacks))[:_MOST_STACKS]:
        stack, slot = stacks[number]
        layout = ManifoldLayout(goal.spec, mm, stack, slot, goal.order)
        if goal.spec.port_count == 2:  # then only manifolds run along the sides, and they do not resonate
            mm[SIDE] = 1.5 * layout.frame.fringe
        tightest = replace(layout, mm={name: mm.get(name, 0.001) for name in layout.names()}).within_bounds()
        found.append(_best_spacing(goal, tightest, random))
        budget.charge(_WORK * len(channels))
    return [layout for _, layout in sorted(found, key=lambda entry: entry[0])]


def _stacks(channels: Sequence[Channel]) -> Iterator[tuple[tuple[Channel, ...], int]]:
    """Yield each order and orientation of the channels, with the feed's slot, but for mirror images."""
    ports = len({channel.port for channel in channels})
    for order in permutations(channels):
        if order[0].letter < order[-1].letter and len(list(groupby(c.port for c in order))) == ports:
            for turns in product((False, True), repeat=len(order)):
                stack = tuple(c._replace(upside_down=turn) for c, turn in zip(order, turns, strict=True))
                yield from ((stack, slot) for slot in range(len(order) - 1))


def _best_spacing(
    goal: Goal, tightest: ManifoldLayout, random: np.random.Generator
) -> tuple[float, ManifoldLayout]:
    """Return the score of the best of some random manifold lengths, and the layout that has them."""
    model, spec = tightest.model, goal.spec
    quarter = microstrip.quarter_wave(tightest.mm[FEED], spec.substrate, goal.band[0])
    values = np.tile(np.exp(model.origin), (_SPACINGS, 1))
    for column, (name, _, low, high, *_) in enumerate(tightest.parameters()):
        if name == MANIFOLD or name.endswith(THIN):
            values[:, column] = random.uniform(low + _THINNEST * (high - low), high, _SPACINGS)
        if name[0] in _LONGEST and "." not in name:
            values[:, column] += _LONGEST[name[0]] * quarter * random.random(_SPACINGS) ** 3
    drawing = tightest.framing(model.sizes(np.log(values))).drawing
    below, above = (drawing.strips[2 * (tightest.feed_above + k)].path[0] for k in (0, 1))
    values[:, model.names.index(PLACE)] += random.random(_SPACINGS) * np.maximum(
        np.imag(above - below) - 2 * tightest.mm[FEED], 0
    )
    xs = np.log(values)
    sizes = tightest.outline(goal).sizes(xs)
    scores = _mismatch(goal, tightest, xs) + _PER_AREA / len(tightest.channels) * np.log(sizes).sum(axis=1)
    if box := spec.size_limit:
        scores += 10 * np.maximum(np.log(sizes / box), 0).sum(axis=1)
    return float(scores.min()), tightest.at(xs[scores.argmin()])


def _mismatch(goal: Goal, layout: ManifoldLayout, xs: Floats) -> Floats:
    """Return half of ln VSWR in the bands at the first port, midway between the mean band's and the
    worst's.
    """
    f = np.array([np.linspace(band.low or band.high / 4, band.high, _POINTS) for band in goal.spec.bands])
    reflected = np.abs(layout.model.many(xs, f.ravel())[..., 0, 0]).reshape(len(xs), *f.shape)
    bands = np.arctanh(np.minimum(reflected, _TOTAL)).mean(axis=2)
    return (bands.mean(axis=1) + bands.max(axis=1)) / 2
