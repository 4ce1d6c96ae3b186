"""Jacobi's elliptic functions, as far as filters need them, without the import time of `scipy.special`."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from mbpf.arrays import Floats


@dataclass(frozen=True)
class Modulus:
    """A modulus k with its complement √(1 - k²), since either may be too near 1 to give the other."""

    k: float
    complement: float

    @classmethod
    def of(cls, k: float) -> Self:
        return cls(k, float(np.sqrt((1 - k) * (1 + k))))

    @classmethod
    def from_period_ratio(cls, ratio: float) -> Self:
        """The modulus whose K'/K is `ratio`, from the products in the nome."""
        nome = np.exp(-np.pi * max(ratio, 1 / ratio))
        odd, even = (nome ** np.arange(1, 17)).reshape(-1, 2).T
        small = float(4 * np.sqrt(nome) * np.prod((1 + even) / (1 + odd)) ** 4)
        large = float(np.prod((1 - odd) / (1 + odd)) ** 4)
        return cls(small, large) if ratio >= 1 else cls(large, small)

    def swapped(self) -> Self:
        """The complementary modulus."""
        return type(self)(self.complement, self.k)

    def quarter_period(self) -> float:
        """K, the complete integral of the first kind."""
        return float(np.pi / 2 * np.prod(1 + np.array(self._landen())))

    def sn(self, fraction: Floats) -> Floats:
        """sn(fraction · K)."""
        value = np.sin(fraction * np.pi / 2)
        for k in reversed(self._landen()):
            value = (1 + k) * value / (1 + k * value**2)
        return value

    def _landen(self) -> list[float]:
        """The descending moduli of Landen's transformation."""
        k, complement, moduli = self.k, self.complement, []
        while k > 1e-9:
            k, complement = (k / (1 + complement)) ** 2, 2 * complement**0.5 / (1 + complement)
            moduli.append(k)
        return moduli
