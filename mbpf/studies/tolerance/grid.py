"""Finds where a made board's passbands lie: the frequencies to look at, and the centres among them."""

import numpy as np

from mbpf.arrays import Complexes, Floats
from mbpf.requirements import passbands as true_passbands
from mbpf.requirements.goal import Goal
from mbpf.simulator import Response, decibels

_EDGE = true_passbands.EDGE_LEVELS[0]  # dB below a passband's peak
_WIDEST = 4  # a passband that is more times as wide as its band is sampled as if it were just so wide


def passbands(goal: Goal, response: Response) -> Floats:
    """Returns the range that each band's 3 dB edges stay within on made boards, as (band, low or high).

    The end of a range is 0 or infinite where the nominal `response` has no such edge, as a lowpass has none
    below. Bands that share a passband have the same range.
    """
    substrate, tolerances = goal.spec.substrate, goal.spec.tolerances
    found = true_passbands.passbands(goal, response).edges
    edges = np.array([(low or 0.0, high or np.inf) for (low, high), *_ in found])
    slack = 0.02 + 0.6 * tolerances.er / substrate.er + 0.2 * tolerances.height / substrate.height
    ranges, ports = edges * [1 - slack, 1 + slack], np.array(goal.spec.band_ports)
    for own, (low, high), port in zip(ranges, edges, ports, strict=True):
        lows, highs = edges[ports == port].T  # a range stops midway to the output's next passband
        own[0] = max([own[0], *(highs[highs < low] + low) / 2])
        own[1] = min([own[1], *(lows[lows > high] + high) / 2])
    return ranges


def grid_for(goal: Goal, ranges: Floats) -> Floats:
    """Returns frequencies over the `passbands`, fine enough to find their edges between two of them."""
    per_band = max(30, 3 * goal.order**2)  # the resonances at a band's edges sharpen as the order's square
    runs = []
    for band, (low, high) in zip(goal.spec.bands, np.clip(ranges, *goal.sweep), strict=True):
        step = max(band.width, (high - low) / _WIDEST) / per_band
        runs += [np.arange(low, high, step), np.array([band.low, band.high])]
    return np.unique(np.clip(np.concatenate(runs), *goal.sweep))


def centres(f: Floats, through: Complexes, ranges: Floats) -> Floats:
    """Returns the middle of the passband in each range, between its 3 dB edges; or its only edge.

    `through` is the transmission at `f`: one row for all the ranges, or one for each.
    """
    found = []
    for ends, s21 in zip(ranges, np.broadcast_to(through, (len(ranges), len(f))), strict=True):
        start, stop = np.searchsorted(f, ends)
        own, loss = f[start:stop], decibels(s21[start:stop])
        has_edge = (ends > 0) & np.isfinite(ends)
        # A gentle skirt may not fall that far within the range.
        level = min([loss.min() + _EDGE, *loss[[0, -1]][has_edge]])
        first, last = np.flatnonzero(loss <= level)[[0, -1]]  # so that deep ripple does not pass for an edge
        pairs = [first, max(first - 1, 0)], [last, min(last + 1, len(own) - 1)]
        edges = np.array([np.interp(level, loss[pair], own[pair]) for pair in pairs])
        found.append(edges[has_edge].mean() if has_edge.any() else own[0])
    return np.array(found)
