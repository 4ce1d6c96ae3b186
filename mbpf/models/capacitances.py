"""The lumped circuit's free capacitances, chosen so that its inverters and stubs can be made as lines."""

from dataclasses import replace

import numpy as np

from mbpf.models.widths import process_widths
from mbpf.requirements.goal import Goal
from mbpf.synthesis.circuit import SIEMENS_PER_PF_GHZ

_STUB_SHARE = 0.9  # of the widest line, for a branch's stub


def with_makeable_capacitances(goal: Goal) -> Goal:
    """Branch stubs near the widest line, and the smallest main stub that leaves every inverter makeable."""
    if not goal.spec.is_bandpass or len(goal.spec.capacitances or ()) == len(goal.passbands):
        return goal
    ideal = goal.ideal
    widths = process_widths(goal.spec, ideal.transform.f0)
    thinnest = 1.01 * widths.admittance(widths.narrowest)
    branch = np.pi / 4 * widths.admittance(_STUB_SHARE * widths.widest)
    couplings = np.diag(ideal.prototype.coupling, 1)
    b0 = ideal.transform.b0
    main = max(
        np.pi / 4 * thinnest,
        b0 * goal.spec.impedance * (thinnest / couplings[[0, -1]].min()) ** 2,
        *(b0 * thinnest / couplings[1:-1]),
        *(b0 * bk * thinnest**2 / branch for bk in ideal.transform.bk),
    )
    slopes = np.array([main] + [branch] * len(ideal.transform.bk))
    capacitances = slopes / (SIEMENS_PER_PF_GHZ * np.array(ideal.resonances))
    return replace(goal, capacitances=tuple(capacitances.tolist()))
