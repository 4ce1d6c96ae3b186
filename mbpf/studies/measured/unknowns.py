"""What a fit may vary, as one vector.

In order: εr and height as shares, etch, loss tangent, drill x and y, each port's launch, each port's delay,
and for each pair of ports the delay of the calibration's thru.
"""

from dataclasses import dataclass

import numpy as np

from mbpf.arrays import Floats
from mbpf.models.deviation import Deviation
from mbpf.result import Result
from substrates import Substrate

_OF_THE_BOARD = 6  # unknowns, before those of the ports
ER_RANGE = 0.15
_HEIGHT_RANGE = 0.2
_NAMES = ("εr", "height", "etch", "loss tangent", "drill offset", "drill offset")


@dataclass(frozen=True)
class Unknowns:
    substrate: Substrate  # as designed
    low: Floats
    high: Floats
    usual: Floats  # errors of this size surprise nobody
    ports: int

    @property
    def launches(self) -> slice:
        return slice(_OF_THE_BOARD, _OF_THE_BOARD + self.ports)

    @property
    def delays(self) -> slice:
        return slice(self.launches.stop, self.launches.stop + self.ports)

    @property
    def thrus(self) -> slice:
        return slice(self.delays.stop, None)

    def deviation(self, x: Floats) -> Deviation:
        er, height, etch, loss_tangent, right, up = x[:_OF_THE_BOARD].tolist()
        return Deviation(
            er=er * self.substrate.er,
            height=height * self.substrate.height,
            loss_tangent=loss_tangent,
            etch=etch,
            drill=complex(right, up),
        )

    def at_limit(self, x: Floats) -> tuple[str, ...]:
        """The names of those that are held by the range of the fit, not by physics: εr ≥ 1 and tan δ ≥ 0."""
        held = np.abs(x) > 0.99 * self.high
        names = (*_NAMES, *["launch"] * self.ports)
        return tuple(dict.fromkeys(name for name, yes in zip(names, held, strict=False) if yes))

    def from_the_other_side(self, x: Floats) -> Floats:
        """Returns a two-port's unknowns with the connectors exchanged."""
        return np.concatenate(
            [x[:_OF_THE_BOARD], x[self.launches][::-1], x[self.delays][::-1], x[self.thrus]]
        )


def unknowns_for(result: Result) -> Unknowns:
    substrate, board = result.spec.substrate, result.board
    # Within these, every line keeps some width and every hole stays on its copper.
    ring = (board.rules.pad - board.rules.via_diameter) / 2
    etch = 0.35 * min([ring, *(trace.width for trace in board.traces)])
    drill, period = 0.6 * ring, 1 / result.goal.band[1]
    unit = 1e3 * period / (np.pi * result.spec.impedance)  # pF; a small share of it reflects that share
    ports = len(board.ports)
    delays = ports + ports * (ports - 1) // 2
    high = np.array(
        [ER_RANGE, _HEIGHT_RANGE, etch, 0.05, drill, drill, *[unit / 4] * ports, *[np.inf] * delays]
    )
    low = -high
    low[0], low[3] = max(low[0], 1 / substrate.er - 1), max(low[3], -substrate.loss_tangent)
    usual = np.array([0.05, 0.05, 0.015, 0.01, 0.03, 0.03, *[unit / 25] * ports, *[period / 20] * delays])
    return Unknowns(substrate, low, high, usual, ports)
