"""scikit-rf's microstrip line, under the same published models as ours."""

import warnings

import numpy as np
import skrf
from skrf.media import MLine

from mbpf.arrays import Floats
from substrates import Substrate

SUBSTRATES = (
    Substrate("PTFE", er=2.2, height=0.787, loss_tangent=0.0009, er_frequency=10),
    Substrate("RO4003C", er=3.55, height=0.508, loss_tangent=0.0027),
    Substrate("FR-4", er=4.4, height=1.55, loss_tangent=0.02, copper=0.035),
    Substrate("ceramic", er=11.2, height=0.635, loss_tangent=0.0022, er_frequency=10),
)
WIDTHS = (0.1, 0.3, 1.13, 4.0)
COPPER = (0.0, 0.0175, 0.035)
FREQUENCIES = np.geomspace(0.1, 20, 25)


def mline(width: float, substrate: Substrate, f: Floats) -> MLine:
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Conductor loss calculation invalid")  # under three skin depths
        return MLine(
            skrf.Frequency.from_f(f, unit="GHz"),
            w=width * 1e-3,
            h=substrate.height * 1e-3,
            t=substrate.copper * 1e-3,
            ep_r=substrate.er,
            tand=substrate.loss_tangent,
            f_epr_tand=substrate.er_frequency * 1e9,
            rho=1 / substrate.conductivity,
            rough=substrate.roughness * 1e-3,
            model="hammerstadjensen",
            disp="kirschningjansen",
            diel="djordjevicsvensson",
        )
