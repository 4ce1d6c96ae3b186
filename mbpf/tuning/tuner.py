"""The one tuner, for the circuit model and for a solved board, with or without made boards.

It is an exchange method (Hettich and Kortanek, SIAM Review 35(3), 1993). A screening looks at the whole mask
on the nominal board and on a sample of made ones; the minimax then works on the few pairs of board and
frequency that bind, and the next screening adds those that have come to bind since. With made boards this is
design centring on scenarios, of which the worst few are given up (Campi and Garatti, J. Optim. Theory Appl.
148, 2011), since the yield need not be 100 %.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from mbpf.arrays import Complexes, Flags, Floats, Indices
from mbpf.models.deviation import Deviation
from mbpf.models.sampling import TUNED_ON, Batch, batch_of, drawn
from mbpf.requirements.goal import Goal
from mbpf.requirements.mask import Mask, dips, with_neighbours
from mbpf.simulator import Simulator
from mbpf.tuning.descent import Bounds
from mbpf.tuning.minimax import economised, minimax
from mbpf.tuning.model import Made, Model
from mbpf.tuning.outline import Outline

_SAMPLE = (160, 800)  # the fewest and the most boards to tune on; between them, four times 1/(1 - yield)
# The share of the sample that is held beyond the yield, to cover what a sample cannot show: this part of the
# boards that may fail, but no more than this part of all.
_BEYOND_YIELD = (0.6, 0.08)
_AT_RISK = 7.0  # dB to spare on the nominal board, above which the inside of a line holds on made ones too
_BINDING = 2.5  # dB above the worst margin, within which a made board's point joins the minimax
_LOST = -4.0  # dB on the chosen points alone, which more points cannot mend
_AGREED = 0.15  # dB by which the whole mask may be worse than the chosen points, for the exchange to end
_KEPT = 0.35  # of the aim must be left after an economy; the limits on S21 aim for only half of it


@dataclass(frozen=True)
class Screening:
    """Dimensions against the whole mask. Board 0 is the nominal one; a margin that was not looked at is ∞."""

    x: Floats
    margins: Floats  # (board, point); the boards that are given up are not looked at
    reflections: Complexes  # (board, point), against the phase of S21
    made: Made | None  # of every board
    overrun: float = np.inf  # the margin of a board that is larger than `max_size`

    @property
    def margin(self) -> float:
        return min(float(self.margins.min()), self.overrun)


@dataclass(frozen=True)
class Tuner:
    model: Model
    mask: Mask
    batch: Batch | None = None  # the made boards to centre on
    outline: Outline | None = None

    def tune(
        self, x: Floats | Screening, bounds: Bounds, *, aim: float, steps: Sequence[int], exchanges: int
    ) -> Screening:
        """Return the best dimensions found, with `aim` dB to spare if that can be had."""
        best = here = x if isinstance(x, Screening) else self.screen(x)
        chosen = np.zeros(here.margins.shape, dtype=bool)
        for _ in range(exchanges):
            chosen = self._binding(here, chosen)
            points = self.mask.with_centres(np.flatnonzero(chosen))
            mask = self.mask.at(points)
            made = here.made.of(points // len(self.mask.f)) if here.made else None
            simulator = _remembering(self.model.at(mask.f, made))
            x, reached = minimax(simulator, mask, here.x, bounds, aim=aim, steps=steps, outline=self.outline)
            here = self.screen(x)
            best = max(best, here, key=lambda screening: screening.margin)
            if here.margin > min(reached - _AGREED, 0.3 * max(aim, 0.1)) or reached < _LOST:
                break
            aim = min(aim, reached + _BINDING * _AGREED)
        return best

    def economise(self, here: Screening, bounds: Bounds, *, aim: float, steps: int) -> Screening:
        """Return a smaller nominal board with less loss, if one keeps about `aim` dB to spare; else
        `here`.
        """
        assert self.outline and not self.batch
        mask = self.mask.at(
            self.mask.with_centres(np.flatnonzero(self._binding(here, here.margins > np.inf)))
        )
        simulator = _remembering(self.model.at(mask.f))
        x = economised(simulator, mask, here.x, bounds, aim=aim, steps=steps, outline=self.outline)
        found = self.tune(x, bounds, aim=aim, steps=(steps // 2,), exchanges=2)
        return found if found.margin > min(here.margin, _KEPT * aim) else here

    def screen(self, x: Floats) -> Screening:
        """Return the margins of these dimensions on the whole mask."""
        mask, batch, overrun = self.mask, self.batch, self.outline.overrun(x) if self.outline else np.inf
        nominal = mask.margins(self.model.at(mask.f)(x).s)
        if batch is None:
            return Screening(x, nominal[None], np.empty((1, 0)), None, overrun)
        made = self.model.scaling(x, (Deviation(), *batch.deviations))
        points = points_at_risk(mask, nominal, stride=2)
        s = self.model.spread(x, mask.f[points], made)
        margins = np.full((len(s), len(nominal)), np.inf)
        margins[:, points] = mask.at(points).margins(s)
        ranking = np.argsort(batch.worst(margins[1:].min(axis=1)), kind="stable")
        may_fail = 1 - (mask.goal.spec.yield_ or 1)
        given_up = ranking[
            : int((may_fail - min(_BEYOND_YIELD[0] * may_fail, _BEYOND_YIELD[1])) * len(batch))
        ]
        margins[1:].reshape(len(batch), -1)[given_up], margins[0] = np.inf, nominal
        reflections = np.zeros(margins.shape, dtype=np.complex64)
        terms = mask.at(points).terms(s)
        reflections[:, points] = terms[:, 0] * np.abs(terms[:, 1]) / terms[:, 1]
        return Screening(x, margins, reflections, made, overrun)

    def worst_at(self, screening: Screening) -> float:
        """Return the frequency, within the spec's own ranges, at which the margin is least."""
        return self.mask.as_asked(int(screening.margins.min(axis=0).argmin()))

    def _binding(self, here: Screening, before: Flags) -> Flags:
        """Return the pairs of board and point for the next minimax, with those of the last that
        still matter.
        """
        mask, margins, every = self.mask, here.margins, np.arange(len(self.mask.f))
        near = margins < max(here.margin, 0) + _BINDING
        chosen = before & near
        # On the nominal board, a line's points are the closer the less it has to spare there.
        stride = np.where(margins[0] < 2 * _AT_RISK, 3, 9)
        peaks = with_neighbours(dips(margins[0]) & (margins[0] < _AT_RISK), 2)
        chosen[0] = before[0] | ~mask.inner | (every % stride == 0) | peaks
        if here.made is None:
            return chosen
        worst, seen = 1 + margins[1:].argmin(axis=0), np.flatnonzero(np.isfinite(margins[1:]).any(axis=0))
        envelope = margins[worst[seen], seen]
        picks = ~mask.inner[seen] | with_neighbours(dips(envelope), 1) | (np.arange(len(seen)) % 3 == 0)
        points = seen[picks & (envelope < max(here.margin, 0) + 2 * _BINDING)]
        chosen[worst[points], points] = True
        # The boards' reflections at a frequency form a cloud: two more from its rim keep it from sliding out.
        points = seen[mask.in_band[seen]]
        cloud, distances = here.reflections[:, points], np.where(np.isfinite(margins[:, points]), np.inf, 0)
        boards = worst[points]
        for _ in range(2):
            distances = np.minimum(distances, np.abs(cloud - cloud[boards, np.arange(len(points))]))
            boards = distances.argmax(axis=0)
            chosen[boards, points] = True
        return chosen


def _remembering(simulator: Simulator) -> Simulator:
    """Cache the last two results, since a minimax asks again for the point at which each of its
    descents starts and ends.
    """
    known = lru_cache(maxsize=2)(lambda x: simulator(np.frombuffer(x)))
    return lambda x: known(x.tobytes())


def points_at_risk(mask: Mask, nominal: Floats, stride: int = 1) -> Indices:
    """Return where a made board may miss the mask, given the nominal board's margins.

    `stride` thins them, but keeps the ends of every band and line. A centred design's skirts are left out.
    """
    first = np.diff(mask.band, prepend=-2) != 0
    ends = first | np.roll(first, -1) | ~(mask.inner | mask.in_band)
    place = np.arange(len(nominal)) - np.maximum.accumulate(first * np.arange(len(nominal)))
    near = mask.in_band | with_neighbours(dips(nominal) & mask.inner & (nominal < _AT_RISK), 5)
    at_risk = (ends | (near & (place % stride == 0))) & ~(mask.on_skirt & mask.goal.centred)
    return mask.with_centres(np.flatnonzero(at_risk))


def sample_for(goal: Goal, vias: int) -> Batch | None:
    """Return the made boards that a design is centred on; None if the spec asks for no yield."""
    spec = goal.spec
    if spec.yield_ is None:
        return None
    count = int(np.clip(4 / max(1 - spec.yield_, 1e-6), *_SAMPLE))
    return batch_of(spec, drawn(spec, vias, count, TUNED_ON))
