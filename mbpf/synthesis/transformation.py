"""The frequency transformation of [Wu], which maps N passbands onto the lowpass passband -1 ≤ Ω ≤ 1.

    Ω(f) = b0 (f/f0 - f0/f) - Σ_k 1 / (b_k (f/f_k - f_k/f))

The same function is (D + U) / (D - U), with D = Π (f - low)/(f + low) and U = Π (f - high)/(f + high) over
the bands. That form has no polynomial coefficients to lose digits in, so everything is computed from it.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache
from itertools import pairwise

import numpy as np
from numpy.typing import ArrayLike

from mbpf.arrays import Floats
from mbpf.errors import SpecError
from mbpf.synthesis.roots import bisect

OMEGA_LIMIT = 1e12  # |Ω| at a pole: finite, so that arithmetic on it stays quiet


@dataclass(frozen=True)
class Transform:
    """The main resonance f0 with its slope b0, and one branch resonance fk with its slope bk for each gap."""

    f0: float
    b0: float
    fk: tuple[float, ...]
    bk: tuple[float, ...]
    bands: tuple[tuple[float, float], ...]

    def omega(self, f: ArrayLike) -> Floats:
        """Ω at each frequency. At the poles, 0 Hz and each fk, its magnitude is `OMEGA_LIMIT`."""
        down, up = _edge_products(np.asarray(f, dtype=float), np.array(self.bands))
        total, difference = down + up, down - up
        at_pole = np.abs(difference) * OMEGA_LIMIT <= np.abs(total)
        limit = np.where(np.sign(total) * difference > 0, OMEGA_LIMIT, -OMEGA_LIMIT)
        return np.divide(total, difference, out=limit, where=~at_pole)

    def frequencies(self, omega: ArrayLike) -> Floats:
        """The inverse of `omega`, shaped (bands, len(omega)): Ω takes every value once around each band."""
        return self._frequencies(tuple(np.atleast_1d(np.asarray(omega, dtype=float)).tolist())).copy()

    @lru_cache(maxsize=32)  # noqa: B019 (every mask of a search asks again, and a transform is a few numbers)
    def _frequencies(self, omega: tuple[float, ...]) -> Floats:
        values = np.array(omega)
        # Beyond the outer edges |Ω| grows at least in proportion to f, or to 1/f.
        reach = np.clip(np.abs(values), 1, OMEGA_LIMIT) * 2
        poles = np.outer(self.fk, np.ones_like(values))
        limits = np.log(np.vstack([self.bands[0][0] / reach, poles, self.bands[-1][1] * reach]) / self.f0)
        found = bisect(lambda x: self.omega(self.f0 * np.exp(x)), values, limits[:-1], limits[1:])
        return self.f0 * np.exp(found)


def transform(bands: Sequence[tuple[float, float]]) -> Transform:
    """The transformation that takes each band's lower edge to Ω = -1 and its upper edge to +1."""
    ordered = _checked(bands)
    edges = np.array(ordered)
    low, high = edges.T

    def balance(f: Floats) -> Floats:
        down, up = _edge_products(f, edges)
        return np.abs(up) - np.abs(down)

    fk = bisect(balance, 0.0, high[:-1], low[1:])
    f0 = np.sqrt(low[0] * high[-1] * np.prod(high[:-1] / fk * low[1:] / fk))
    # The residue of Ω at fk gives bk = (fk / 4) d/df ln(U/D), a sum of positive terms.
    at = fk[:, None]
    slopes = (high - low) * (1 / ((at - low) * (at - high)) + 1 / ((at + low) * (at + high)))
    bk = fk / 4 * slopes.sum(axis=1)
    return Transform(
        float(f0), float(f0 / np.sum(high - low)), tuple(fk.tolist()), tuple(bk.tolist()), ordered
    )


def _edge_products(f: Floats, edges: Floats) -> tuple[Floats, Floats]:
    """D and U of the module's formula."""
    down, up = np.ones_like(f), np.ones_like(f)
    for low, high in edges.tolist():
        down *= (f - low) / (f + low)
        up *= (f - high) / (f + high)
    return down, up


def _checked(bands: Sequence[tuple[float, float]]) -> tuple[tuple[float, float], ...]:
    ordered = tuple(sorted((float(low), float(high)) for low, high in bands))
    if not ordered:
        raise SpecError("A filter needs at least one band.")
    for low, high in ordered:
        if not 0 < low < high < np.inf:
            raise SpecError(
                f"The band {low:g} to {high:g} GHz needs two positive edges, the lower one first."
            )
    for first, second in pairwise(ordered):
        if second[0] <= first[1] * (1 + 1e-12):
            raise SpecError(
                f"The bands {first[0]:g} to {first[1]:g} GHz and {second[0]:g} to {second[1]:g} GHz touch or "
                "overlap. Leave a gap between them, or join them into one."
            )
    return ordered
