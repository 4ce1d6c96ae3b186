"""The lowpass prototype: which ones exist, what each needs, and its coupling matrix."""

from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import ArrayLike

from mbpf.arrays import Complexes, Floats
from mbpf.errors import SpecError
from mbpf.synthesis import ladders
from mbpf.synthesis.equiripple import elliptic_zeros, transversal
from mbpf.synthesis.folding import fold
from mbpf.synthesis.network import scattering

MATCHED = {"chebyshev": ladders.chebyshev, "butterworth": ladders.butterworth, "elliptic": ladders.chebyshev}
UNMATCHED = {"bessel": ladders.bessel, "gaussian": ladders.gaussian}
RESPONSES = (*MATCHED, *UNMATCHED)

# Inside these limits double precision holds the response. Closed-form prototypes take any order.
MAX_ORDER = 15
RETURN_LOSS_RANGE = (0.01, 100.0)  # dB
MAX_STOPBAND = 200.0  # dB
ZERO_RANGE = (1 + 1e-6, 1e12)  # |Ω|


@dataclass(frozen=True)
class Prototype:
    """A lowpass filter of `order` unit capacitors between unit conductances.

    `coupling` is the normalised matrix over source, resonators 1 … M and load. `g` holds the ladder values
    g0 … g(M+1), or None when there are finite `zeros`. Ω = ±1 is where the return loss is the one asked for
    if `matched`, and the 3 dB point otherwise.
    """

    response: str
    order: int
    zeros: tuple[float, ...]
    g: tuple[float, ...] | None
    coupling: Floats = field(compare=False)
    matched: bool

    def __post_init__(self) -> None:
        self.coupling.setflags(write=False)

    def s_parameters(self, omega: ArrayLike) -> Complexes:
        """S at each Ω, shaped (n, 2, 2)."""
        return scattering(self.coupling, np.ravel(omega))


def prototype(
    response: str,
    order: int,
    return_loss: float,
    zeros: Sequence[float] = (),
    stopband: float | None = None,
) -> Prototype:
    """The prototype named `response`, one of `RESPONSES`.

    Chebyshev and elliptic take prescribed `zeros` in Ω, and are then the same generalised Chebyshev filter.
    `stopband` (dB) serves an elliptic one without them; Bessel and Gaussian ignore `return_loss` (dB).
    """
    if response not in RESPONSES:
        raise SpecError(f"There is no response {response!r}. Choose from {', '.join(RESPONSES)}.")
    if order < 1:
        raise SpecError(f"The order is {order}, and must be at least 1.")
    if len(zeros) and response not in ("chebyshev", "elliptic"):
        raise SpecError(f"A {response} response has no zeros. Remove them, or choose chebyshev or elliptic.")
    if order > MAX_ORDER and (len(zeros) or response not in ("chebyshev", "butterworth")):
        raise SpecError(f"Above order {MAX_ORDER} there are only butterworth, and chebyshev without zeros.")
    if response in UNMATCHED:
        return _inline(response, UNMATCHED[response](order))

    epsilon = _epsilon(return_loss)
    if len(zeros):
        finite = _prescribed(zeros, order)
    elif response == "elliptic":
        finite = _elliptic(order, epsilon, stopband)
    else:
        finite = np.empty(0)
    if not finite.size:
        return _inline(response, MATCHED[response](order, epsilon))
    coupling = fold(transversal(order, epsilon, finite), finite)
    return Prototype(response, order, tuple(finite.tolist()), None, coupling, matched=True)


def _inline(response: str, g: Floats) -> Prototype:
    line = np.diag(1 / np.sqrt(g[:-1] * g[1:]), 1)
    return Prototype(response, len(g) - 2, (), tuple(g.tolist()), line + line.T, matched=response in MATCHED)


def _epsilon(return_loss: float) -> float:
    """|S11/S21| at this return loss."""
    least, most = RETURN_LOSS_RANGE
    if not least <= return_loss <= most:
        raise SpecError(f"The return loss is {return_loss:g} dB, and must be from {least:g} to {most:g} dB.")
    return (10 ** (return_loss / 10) - 1) ** -0.5


def _prescribed(zeros: Sequence[float], order: int) -> Floats:
    if len(zeros) > order:
        raise SpecError(f"{len(zeros)} zeros need an order of at least {len(zeros)}, not {order}.")
    least, most = ZERO_RANGE
    for zero in zeros:
        if not least <= abs(zero) <= most:
            raise SpecError(
                f"A zero at Ω = {zero:.9g} cannot be placed. The passband is Ω = -1 to 1, and a zero lies "
                f"outside it, with |Ω| from {least:.9g} to {most:g}."
            )
    return np.sort(np.array(zeros, dtype=float))


def _elliptic(order: int, epsilon: float, stopband: float | None) -> Floats:
    if stopband is None:
        raise SpecError("An elliptic response needs its `stopband` attenuation in dB, or its `zeros`.")
    ripple = 10 * np.log10(1 + epsilon**2)
    if not ripple * (1 + 1e-6) < stopband <= MAX_STOPBAND:
        raise SpecError(
            f"The stopband attenuation is {stopband:g} dB. It must be above the passband ripple of "
            f"{ripple:.3g} dB, and at most {MAX_STOPBAND:g} dB."
        )
    zeros = elliptic_zeros(order, epsilon / np.sqrt(np.expm1(stopband * np.log(10) / 10)))
    if np.any(np.abs(zeros) < ZERO_RANGE[0]):
        raise SpecError(
            f"At order {order}, a stopband of only {stopband:g} dB puts a zero on the band edge. "
            "Lower the order, or ask for more attenuation."
        )
    return zeros
