"""The coupling matrix that a goal asks of a filter's resonators."""

from dataclasses import dataclass

import numpy as np
from numpy.polynomial import Polynomial

from mbpf.arrays import Floats
from mbpf.families.coupled.template import mirrored
from mbpf.requirements.goal import Goal
from mbpf.simulator import decibels
from mbpf.synthesis import prototype
from mbpf.synthesis.network import scattering

_ZERO_BEYOND = 1.08  # times the Ω of the nearest rejection line, so that the notch lies just inside it
_ZERO_RANGE = (1.4, 4.0)  # Ω; a nearer zero leaves a low lobe beyond it, and a farther one does little
# The dB by which the taps' zeros and stray couplings may deepen a skirt of the ideal row: for one
# passband, and
# for several.
_WITHIN_TUNING = (14.0, 18.0)
_ACROSS = np.cos(np.linspace(0, np.pi, 17))  # the points of a band at which its ripple is taken
_EVENINGS, _MOST_GROWTH = 6, 3.0  # rounds of evening out the ripples, and the largest ratio that one mends


@dataclass(frozen=True)
class Couplings:
    """A normalised matrix over source, resonators and load, for Ω = (f/centre - centre/f) / width."""

    matrix: Floats
    centre: float
    width: float

    @property
    def count(self) -> int:
        return len(self.matrix) - 2

    @property
    def frequencies(self) -> Floats:
        """Of each resonator alone."""
        return self.frequency(-np.diag(self.matrix)[1:-1])

    @property
    def coefficients(self) -> Floats:
        """The size of k between every two resonators."""
        return self.width * np.abs(self.matrix[1:-1, 1:-1])

    @property
    def external_q(self) -> float:
        return float(1 / (self.width * self.matrix[0, 1] ** 2))

    def frequency(self, omega: Floats) -> Floats:
        half = omega * self.width / 2
        return self.centre * (half + np.hypot(1, half))


def couplings_for(goal: Goal, count: int, *, cross_coupled: bool) -> Couplings:
    """Return the matrix of `count` resonators.

    With `cross_coupled`, the zeros are the goal's, or else a pair at the nearest rejection line.
    """
    lowpass, edges = goal.ideal.prototype, np.array(goal.passbands)
    centre = float(np.sqrt(edges.min() * edges.max()))
    width = np.ptp(edges) / centre
    if len(edges) > 1:
        return Couplings(_in_one_row(goal, count, (edges / centre - centre / edges) / width), centre, width)
    if cross_coupled and lowpass.response != "butterworth":
        ripple = -20 * np.log10(np.abs(lowpass.s_parameters([1.0])[0, 0, 0]))
        lowpass = prototype("chebyshev", goal.order, ripple, zeros_for(goal))
    return Couplings(lowpass.coupling, centre, width)


def near_margin(goal: Goal, count: int) -> float:
    """Return about how many dB a tuned row of `count` resonators could have to spare on the
    rejection lines.
    """
    found = couplings_for(goal, count, cross_coupled=False)
    margins = [np.inf]
    for line in goal.lines:
        f = np.linspace(max(line.low, line.high / 10), line.high, 9)
        s = scattering(found.matrix, (f / found.centre - found.centre / f) / found.width)
        margins.append(decibels(s[:, 1, 0]).min() + _WITHIN_TUNING[len(goal.passbands) > 1] - line.at_least)
    return float(min(margins))


def zeros_for(goal: Goal) -> list[float]:
    """Return the zeros in Ω. The outermost pair of an elliptic filter is left out, since it needs
    the two feeds to couple.
    """
    if asked := sorted(goal.ideal.prototype.zeros, key=abs)[: goal.order - 2]:
        return asked
    ends = np.array([end for line in goal.spec.rejection for end in (line.low, line.high)])
    nearest = np.abs(goal.ideal.transform.omega(ends)).min(initial=np.inf)
    zero = float(np.clip(_ZERO_BEYOND * nearest, *_ZERO_RANGE))
    return [-zero, zero]


def _in_one_row(goal: Goal, count: int, edges: Floats) -> Floats:
    """Return the matrix of resonators in a row that passes several bands, whose `edges` are given in Ω.

    With S11/S21 = F/ε and Feldtkeller's E, the row's characteristic polynomial and that of the row less its
    first resonator follow from E and F. Their ratio's continued fraction is the row (Macchiarella and
    Tamiazzo, IEEE Trans. MTT 53(11), 2005).
    """
    reflected, ripple = _equal_ripple(count, edges)
    s11, s21 = np.abs(goal.ideal.prototype.s_parameters([1.0])[0, :, 0])
    roots = (reflected + 1j * ripple * s21 / s11).roots()
    whole = Polynomial.fromroots(roots.real + 1j * np.abs(roots.imag)).coef
    load = -whole[-2].imag / 2
    row, rest = (Polynomial(whole.real) + reflected) / 2, Polynomial(-whole[:-1].imag / (2 * load))
    tunings, squares = [], [load]
    for _ in range((count + 1) // 2):
        quotient, remainder = divmod(row, rest)
        tunings.append(quotient.coef[0])
        squares.append(-remainder.coef[-1])
        row, rest = rest, remainder / remainder.coef[-1]
    # The row is symmetric, so its first half gives the second.
    line = np.diag(np.sqrt(np.abs([squares[mirrored(i, count + 1)] for i in range(count + 1)])), 1)
    return line + line.T + np.diag([0, *(tunings[mirrored(i, count)] for i in range(count)), 0])


def _equal_ripple(count: int, edges: Floats) -> tuple[Polynomial, float]:
    """Return a polynomial F with `count` zeros in the bands and about equal ripple in each, and that ripple.

    Each further zero goes to the band with the most ripple. A band with less ripple than the others then
    grows, outwards if it is the first or the last, so that the gaps between the bands stay as they are.
    """
    halves, shares = np.diff(edges)[:, 0] / 2, np.ones(len(edges), dtype=int)
    outwards = np.array([-1, *[0] * (len(edges) - 2), 1])
    anchors = edges.mean(axis=1) - outwards * halves

    def polynomial() -> tuple[Polynomial, Floats]:
        bands = list(zip(anchors + outwards * halves, halves, shares, strict=True))
        zeros = [middle + half * np.cos(np.pi * (np.arange(n) + 0.5) / n) for middle, half, n in bands]
        found = Polynomial.fromroots(np.concatenate(zeros))
        return found, np.array([np.abs(found(middle + half * _ACROSS)).max() for middle, half, _ in bands])

    for _ in range(count - len(edges)):
        shares[polynomial()[1].argmax()] += 1
    for _ in range(_EVENINGS):
        ripples = polynomial()[1]
        halves *= np.minimum(ripples.max() / ripples, _MOST_GROWTH) ** (0.5 / shares)
    found, ripples = polynomial()
    return found, float(ripples.max())
