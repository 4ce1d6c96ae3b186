"""A goal's limits at a finite set of frequencies, and the one rule for a margin."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from mbpf.arrays import Complexes, Flags, Floats, Indices
from mbpf.requirements.drift import widened
from mbpf.requirements.goal import Goal
from mbpf.requirements.grids import across_band, along_line
from mbpf.requirements.limits import Limit
from mbpf.requirements.measures import (
    ATTENUATION,
    CENTRE_MATCH,
    RETURN_LOSS,
    SHAPE,
    Measure,
    Points,
    Variation,
)
from mbpf.requirements.plan import band_edges
from mbpf.simulator import decibels, path_terms

_ANCHOR_STRIDE = 4  # two points to a ripple find the floor of a band's loss or delay, which is broad
_SAME_POINT = 1e-3  # of a band's width


class Part(NamedTuple):
    """All the limits on one measure, at the points of a mask that they cover."""

    measure: Measure
    where: Indices
    points: Points
    bound: Floats  # with its allowance
    gain: Floats  # dB of margin for each unit of the measure: below 0 if less is better

    def margins(self, terms: Complexes) -> Floats:
        """Return the margins at this part's points, from `Mask.terms` at all of the mask's points."""
        return self.gain * (self.measure.values(self.points, terms[..., self.where]) - self.bound)


@dataclass(frozen=True)
class Mask:
    """The points at which a goal is judged. Every array has one entry for each point."""

    goal: Goal
    return_loss: float  # `goal.return_loss`; any more is asked of every band on top of its own
    f: Floats
    band: Indices  # the band that a point lies in, or -1
    stop: Indices  # its place in `goal.stops`, or -1
    ports: Indices  # (to or from, point): the path that is judged there
    board: Indices  # which board it is on, where a mask spans several: see `at`
    centre: Flags  # whether Ω = 0 there, in a band that is judged by its shape
    anchor: Flags  # whether the other points of its band are measured from it
    inner: Flags  # whether it lies between two neighbours on a rejection line

    @property
    def in_band(self) -> Flags:
        return self.band >= 0

    @property
    def on_skirt(self) -> Flags:
        return (self.stop >= 0) & (self.stop < len(self.goal.skirts))

    @cached_property
    def parts(self) -> tuple[Part, ...]:
        measures = dict.fromkeys(limit.measure for limit in self.goal.limits)
        return tuple(part for measure in measures if (part := self._part(measure)))

    def terms(self, s: Complexes) -> Complexes:
        """Return the reflections and the transmission of each point's path, from S at the mask's points."""
        return path_terms(s, self.ports)

    def margins(self, s: Complexes) -> Floats:
        """Return the dB to spare at each point, below 0 for a miss. `s` is (..., point, port, port).

        Limits of different kinds are weighted, so this steers a search and is no figure to show.
        """
        terms, margins = self.terms(s), np.full(s.shape[:-2], np.inf)
        for part in self.parts:
            margins[..., part.where] = np.minimum(margins[..., part.where], part.margins(terms))
        return margins

    def as_asked(self, point: int) -> float:
        """Return a point's frequency, moved back into the user's own range if the mask was widened."""
        in_band = self.band[point] >= 0
        own = self.goal.spec.bands[self.band[point]] if in_band else self.goal.stops[self.stop[point]]
        return float(np.clip(self.f[point], own.low, own.high))

    def at(self, points: Indices) -> "Mask":
        """Return the mask at these points alone, which must be in rising order.

        One past the last point starts the mask again, for another board.
        Some limits compare the points of a band with each other: see `with_centres`.
        """
        board, own = np.divmod(points, len(self.f))
        return replace(
            self,
            f=self.f[own],
            band=self.band[own],
            stop=self.stop[own],
            ports=self.ports[:, own],
            board=self.board[own] + board,
            centre=self.centre[own],
            anchor=self.anchor[own],
            inner=self.inner[own] & (board == 0),
        )

    def with_centres(self, points: Indices) -> Indices:
        """Return these points, and on each one's board the points that its band is measured from."""
        if not len(anchors := np.flatnonzero(self.anchor)):
            return points
        own = points % len(self.f)
        same_band = self.band[own, None] == self.band[anchors]
        return np.union1d(points, ((points - own)[:, None] + anchors)[same_band])

    def points(self, measure: Measure, where: Indices) -> Points:
        """Return what a measure needs to know of these points."""
        first = (np.diff(self.band[where], prepend=-2) != 0) | (np.diff(self.board[where], prepend=-1) != 0)
        f, run = self.f[where], np.cumsum(first) - 1
        if measure is not SHAPE:
            return Points(f, run, np.flatnonzero(first), run[:0], f[:0])
        ideal = decibels(self.goal.lossless().s_parameters(f)[:, 1, 0])
        return Points(f, run, np.flatnonzero(first), np.flatnonzero(self.centre[where])[run], ideal)

    def covered_by(self, limit: Limit) -> Flags:
        """Return which points a limit in a band holds at."""
        return (self.band == limit.band) & (self.centre | (limit.measure is not CENTRE_MATCH))

    def _part(self, measure: Measure) -> Part | None:
        bound, weight = np.full(len(self.f), np.nan), np.ones(len(self.f))
        if measure is ATTENUATION:
            bound = np.array([*(stop.bound for stop in self.goal.stops), np.nan])[self.stop]
        way = 1 if measure.at_least else -1
        for limit in (limit for limit in self.goal.band_limits if limit.measure is measure):
            covered = self.covered_by(limit)
            bound[covered], weight[covered] = limit.bound - way * limit.allowance, measure.weight(limit.bound)
        if measure is RETURN_LOSS:
            bound += self.return_loss - self.goal.return_loss
        if not len(where := np.flatnonzero(~np.isnan(bound))):
            return None
        return Part(measure, where, self.points(measure, where), bound[where], way * weight[where])


def mask_for(goal: Goal, per_ripple: int = 8, *, guard: float = 0.0, shift: float = 0.0) -> Mask:
    """Return the mask with its bands widened by `guard` GHz, and both bands and lines by the share
    `shift`.
    """
    edges = widened(band_edges(goal.spec), guard, shift)
    passes = [across_band(goal, ends, per_ripple) for ends in edges]
    stops = [np.array([skirt.low]) for skirt in goal.skirts]
    stops += [along_line(goal, line.low * (1 - shift), line.high * (1 + shift)) for line in goal.lines]
    return mask_at(goal, passes, stops)


def mask_at(goal: Goal, passes: Sequence[Floats], stops: Sequence[Floats]) -> Mask:
    """Return the mask with these rising frequencies for each band, and for each of `goal.stops`."""
    centres = np.empty(0) if goal.matched else goal.ideal.transform.frequencies(0.0)[:, 0]
    paths = [*((port, 0) for port in goal.spec.band_ports), *(stop.ports for stop in goal.stops)]
    passes = [_with_point(f, centres[number]) if len(centres) else f for number, f in enumerate(passes)]
    sizes, f = np.array([len(f) for f in (*passes, *stops)]), np.concatenate([*passes, *stops])
    part = np.repeat(np.arange(len(sizes)), sizes)
    after_first = np.arange(len(f)) - (np.cumsum(sizes) - sizes)[part]
    from_an_end = np.minimum(after_first, sizes[part] - 1 - after_first)
    in_band = part < len(passes)
    varying = [limit.band for limit in goal.band_limits if isinstance(limit.measure, Variation)]
    spread_out = np.isin(part, np.array(varying)) & ((from_an_end % _ANCHOR_STRIDE == 0) | (from_an_end == 1))
    centre = in_band & np.isin(f, centres)
    return Mask(
        goal=goal,
        return_loss=goal.return_loss,
        f=f,
        band=np.where(in_band, part, -1),
        stop=np.where(in_band, -1, part - len(passes)),
        ports=np.array(paths)[part].T,
        board=np.zeros_like(part),
        centre=centre,
        anchor=centre | spread_out,
        inner=~in_band & (from_an_end > 0),
    )


def _with_point(f: Floats, point: float) -> Floats:
    """Add a point, in place of any that is so near it that the delay between the two would be noise."""
    return np.sort(np.append(f[np.abs(f - point) > _SAME_POINT * (f[-1] - f[0])], point))


def dips(values: Floats) -> Flags:
    """Return which points are no higher than either neighbour."""
    padded = np.concatenate([[np.inf], values, [np.inf]])
    return (values <= padded[:-2]) & (values <= padded[2:])


def with_neighbours(flags: Flags, count: int) -> Flags:
    """Return these points, and those up to `count` places from one of them."""
    return np.convolve(flags, np.ones(2 * count + 1))[count : count + len(flags)] > 0
