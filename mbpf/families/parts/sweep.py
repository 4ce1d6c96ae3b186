"""The constants of microstrip at a set of frequencies, on the nominal board and on made ones."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from mbpf.arrays import Complexes, Floats, Indices
from mbpf.models import microstrip
from mbpf.models.deviation import Deviation
from mbpf.requirements.drift import line_q
from mbpf.spec import Spec
from substrates import Substrate

_STEP = 0.25  # of ln(width) between the lines that are tabled; cubics between them are right to 1e-5
_AT_A_TIME = 4  # a table grows by so many widths, so that a descent seldom needs a new one
LEAST_LEFT = 0.1  # of a gap or a line is left, whatever the etch


@dataclass(frozen=True)
class MadeBoards:
    """The errors of a batch of made boards, each as an array over the batch. See `Deviation`."""

    er: Floats
    height: Floats
    etch: Floats
    copper: Floats
    hole: Floats
    frequency: Floats
    loss: Floats  # the factor of every line's attenuation
    shifts: Complexes  # (board, via)

    @classmethod
    def drawn(cls, deviations: Sequence[Deviation], spec: Spec, vias: int) -> "MadeBoards":
        keys = ("er", "height", "etch", "copper", "hole", "frequency", "loss_tangent", "copper_loss")
        *errors, loss_tangent, copper_loss = np.array(
            [[getattr(d, key) for key in keys] for d in deviations]
        ).T
        q = line_q(spec, spec.bands[-1].high)
        loss = 1 + q * loss_tangent + (1 - q * spec.substrate.loss_tangent) * copper_loss
        shifts = np.array([d.shifts(vias)[:vias] for d in deviations], dtype=complex)
        return cls(*errors, loss, shifts)  # type: ignore[call-arg]

    def of(self, boards: Indices) -> "MadeBoards":
        return MadeBoards(**{key: value[boards] for key, value in vars(self).items()})

    def __len__(self) -> int:
        return len(self.er)

    def factors(self, width: Floats, substrate: Substrate) -> tuple[Floats, Floats]:
        """Return the factors of the impedance and of the phase constant of lines, as (..., board)."""
        height = substrate.height
        made_width = np.maximum(width - 2 * self.etch, LEAST_LEFT * width)
        nominal, made = width / height, made_width / (height + self.height)
        eeff = microstrip.hammerstad_jensen_eeff(made, np.maximum(substrate.er + self.er, 1))
        slowing = np.sqrt(eeff / microstrip.hammerstad_jensen_eeff(nominal, substrate.er))
        in_air = microstrip.hammerstad_jensen_air(made) / microstrip.hammerstad_jensen_air(nominal)
        return in_air / slowing, slowing / (1 + self.frequency)


@dataclass(frozen=True)
class Sweep:
    """Frequencies, and the boards to look at there. A result has a row for each filter or each made board."""

    substrate: Substrate
    all_f: Floats
    points: Indices | None = None  # those of `all_f` that are meant; None for all
    made: MadeBoards | None = None

    def line(self, width: Floats) -> tuple[Floats, Complexes]:
        """Return the impedance and the propagation constant for these widths, as (..., row, frequency)."""
        position = np.log(width) / _STEP
        below = np.floor(position).astype(int)
        first, last = (below.min() - 1) // _AT_A_TIME, (below.max() + 2) // _AT_A_TIME + 1
        impedances, gammas = _table(
            self.substrate, self.all_f.tobytes(), first * _AT_A_TIME, last * _AT_A_TIME
        )
        if self.points is not None:
            impedances, gammas = impedances[:, self.points], gammas[:, self.points]
        t = (position - below)[..., None]
        cubic = [
            -t * (t - 1) * (t - 2) / 6,
            (t * t - 1) * (t - 2) / 2,
            -t * (t + 1) * (t - 2) / 2,
            t * (t * t - 1) / 6,
        ]
        weights = np.zeros((*width.shape, len(impedances)))
        places = below[..., None] - first * _AT_A_TIME + np.arange(-1, 3)
        np.put_along_axis(weights, places, np.concatenate(cubic, axis=-1), axis=-1)
        flat, shape = weights.reshape(-1, len(impedances)), (*width.shape, -1)
        impedance = (flat @ impedances).reshape(shape)
        gamma = (flat @ np.ascontiguousarray(gammas).view(float)).view(complex).reshape(shape)
        if self.made is None:
            return impedance, gamma
        by_impedance, by_phase = (factor[..., None] for factor in self.made.factors(width, self.substrate))
        return impedance * by_impedance, gamma.real * self.made.loss[:, None] + 1j * (gamma.imag * by_phase)


@lru_cache(maxsize=12)
def _table(substrate: Substrate, f: bytes, first: int, last: int) -> tuple[Floats, Complexes]:
    """Return the constants for a run of widths. A descent asks for the same frequencies many times."""
    line = microstrip.line(np.exp(_STEP * np.arange(first, last))[:, None], substrate, np.frombuffer(f))
    return line.impedance, line.gamma
