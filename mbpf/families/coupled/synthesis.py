"""From a goal's coupling matrix to dimensions."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from mbpf.arrays import Floats
from mbpf.board.frame import frame_for
from mbpf.families.coupled import taps
from mbpf.families.coupled.couplings import Couplings, couplings_for
from mbpf.families.coupled.layout import CoupledLayout
from mbpf.families.coupled.template import THIN, WIDE, WIDTH, Template
from mbpf.families.parts.layout import FEED, SIDE, frame_dimensions
from mbpf.families.parts.network import NUDGE
from mbpf.families.parts.sweep import Sweep
from mbpf.models import microstrip
from mbpf.requirements.goal import Goal
from mbpf.simulator import decibels
from mbpf.tuning.bounds import bounds_within
from mbpf.tuning.descent import Conditions, descend
from mbpf.tuning.minimax import fit, fit_points

_NEAR_ENOUGH = 0.02  # of a coupling, and of the bandwidth: tuning against the mask follows
_FAINT = 0.02  # of the bandwidth: a coupling that the matrix lacks is as good as absent below this
_TAP_LINE = 0.6  # of the feed's width, to start with
_TRAP_WIDTH = 0.8  # substrate heights: a thin stub hardly loads the feed in the band
_FIT_RADIUS = 4  # of the parameters' scales


def outlined(template: Template, goal: Goal, count: int, width: float) -> CoupledLayout:
    """Return a filter of about the right size, which is not yet in tune."""
    spec, frame, around = goal.spec, frame_for(goal.spec), frame_dimensions(goal)
    wave = 4 * microstrip.quarter_wave(width, spec.substrate, goal.centre)
    mm = {WIDTH: width, **template.outline(count, width, wave, frame)}
    if template.stepped:
        mm[WIDE] = max(min(mm[WIDE], spec.process.max_width), 1.2 * width)
    tap_line = max(2 * frame.fringe, 2 * frame.notch) + (mm.get(WIDE, width) - width) / 2
    mm |= {FEED: around[FEED], THIN: _TAP_LINE * around[FEED], "LT1": tap_line, SIDE: around[SIDE]}
    return CoupledLayout(spec, mm, template, goal.order, count).within_bounds()


def synthesised(goal: Goal, layout: CoupledLayout) -> CoupledLayout:
    """Return the filter with the resonances, the couplings and the external Q of the goal's matrix."""
    wanted = couplings_for(goal, layout.count, cross_coupled=layout.template.cross_coupled)

    def conditions(x: Floats) -> Conditions:
        errors = _errors(layout, wanted, x + NUDGE * np.eye(len(x) + 1, len(x), -1)).astype(complex)
        slopes = (errors[1:] - errors[0]).T / NUDGE
        return Conditions(errors[0], 0.0, np.empty(0), lambda: (slopes, np.empty((0, len(x)))))

    shape = layout.template.own_ranges(layout.mm)  # which the matrix says nothing of
    bounds = bounds_within(
        [p._replace(low=p.value, high=p.value) if p.name in shape else p for p in layout.parameters()], np.inf
    )
    return layout.at(descend(conditions, layout.model.origin, bounds, steps=15, enough=_NEAR_ENOUGH)[0])


def with_own_skirts(goal: Goal, layout: CoupledLayout) -> Goal:
    """Return the goal with implied skirts that are no steeper than this structure's own ideal filter has.

    That filter is the layout when its passband is fitted to the lumped filter's. Resonators that are no
    neighbours couple too, which steepens one skirt and weakens the other.
    """
    if not (skirts := [skirt for skirt in goal.skirts if skirt.implied]):
        return goal
    (f, ports), model, ideal = fit_points(goal), layout.model, goal.lossless().s_parameters
    bounds = bounds_within(layout.parameters(), _FIT_RADIUS)
    wanted, own = ideal(f), model.at(f)(model.origin).s
    # The resonators may invert the signal, which the lumped filter does not.
    agreement = np.sum(own[:, 0, 0] * own[:, 1, 0].conj() * wanted[:, 0, 0].conj() * wanted[:, 1, 0]).real
    wanted[:, [0, 1], [1, 0]] *= np.sign(agreement)
    x = fit(model.at(f), ports, wanted, goal.order, model.origin, bounds, steps=12)
    at, below = np.array([(skirt.low, (skirt.omega or 0) < 0) for skirt in skirts]).T
    weaker = decibels(ideal(at)[:, 1, 0]) - decibels(model.at(at)(x).s[:, 1, 0])
    lower, upper = (round(float(weaker[below == side].max(initial=0)), 1) for side in (True, False))
    return replace(goal, plan=replace(goal.plan, slack=(lower, upper)))


def with_traps(layout: CoupledLayout, zeros: Sequence[float]) -> CoupledLayout:
    """Return the filter with traps at these frequencies, the first nearest to the resonators."""
    if not zeros:
        return layout
    spec, mm = layout.spec, dict(layout.mm)
    mm[taps.STUB] = width = max(_TRAP_WIDTH * spec.substrate.height, 1.5 * spec.process.min_width)
    for number, zero in enumerate(zeros, 1):
        fringe = float(microstrip.open_end(width, spec.substrate))
        length = microstrip.quarter_wave(width, spec.substrate, zero) - fringe
        mm |= {f"LT{number}": length / 2, f"{taps.TRAP}{number}": length + taps.IN_TAP_LINE * mm[THIN]}
    return replace(layout, mm=mm).within_bounds()


def _errors(layout: CoupledLayout, wanted: Couplings, xs: Floats) -> Floats:
    """Return, for each row of `xs`, ln(found/wanted) of Qe and of each k, and each resonance's
    error in bandwidths.
    """
    lines, size, substrate = layout.row.lines, layout.model.sizes(xs), layout.spec.substrate
    found, omega = lines.matrices(size).lowest(), 2 * np.pi * wanted.centre
    own_l, own_p = (np.diagonal(matrix, axis1=1, axis2=2) for matrix in found[:2])
    alone = np.sqrt(own_p / own_l) / lines.laplace(size[WIDTH], Sweep(substrate, wanted.frequencies)).imag

    i, j = np.array(
        [(gap.first, gap.second) for gap in layout.template.sketch(layout.count, layout.mm).gaps]
    ).T
    magnetic, electric = (m[:, i, j] / np.sqrt(m[:, i, i] * m[:, j, j]) for m in found[:2])
    faint = _FAINT * wanted.width
    k = np.hypot(electric - magnetic, faint) / np.hypot(wanted.coefficients[i, j], faint)

    voltage = found.at_tap / (omega * microstrip.per_length(layout.mm[WIDTH], substrate)[1])
    external_q = omega * own_l[:, 0] * layout.spec.impedance / voltage**2
    return np.column_stack([np.log(external_q / wanted.external_q), np.log(k), np.log(alone) / wanted.width])
