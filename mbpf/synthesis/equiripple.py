"""Equal-ripple prototypes with transmission zeros at finite Ω, as transversal coupling matrices.

S11/S21 = jK(Ω), where K is real, and is a product over the reflection and transmission zeros. Such a filter
has S11 = S22, so it splits into an even and an odd one-port. Each is found from its phase, which rises
steadily, and not from polynomial coefficients, which lose the nearly equal resonances of a high order.
"""

import numpy as np

from mbpf.arrays import Complexes, Floats
from mbpf.synthesis.jacobi import Modulus
from mbpf.synthesis.roots import bisect


def elliptic_zeros(order: int, discrimination: float) -> Floats:
    """The zeros of an equal-ripple stopband; `discrimination` is the passband's |K| over the stopband's."""
    levels = Modulus.of(discrimination)
    edges = Modulus.from_period_ratio(levels.swapped().quarter_period() / levels.quarter_period() / order)
    upper = 1 / (edges.k * edges.sn(np.arange(order - 1, 0, -2) / order))
    return np.concatenate([-upper[::-1], upper])


def transversal(order: int, epsilon: float, zeros: Floats) -> Floats:
    """The (M+2)² matrix in which each resonator couples to the two ports only; |K(±1)| is `epsilon`."""
    reflection = _reflection_zeros(order, zeros)
    gain = np.prod(1 - reflection) / np.prod(1 - zeros) / epsilon
    # 1/K = direct + Σ residue / (Ω - reflection zero), so 1/K = j at the eigenvalues of a rank-one update.
    direct = gain if len(zeros) == order else 0.0
    spacing = reflection[:, None] - reflection + np.eye(order)
    residues = gain * np.prod(reflection[:, None] - zeros, axis=1) / np.prod(spacing, axis=1)
    roots = np.linalg.eigvals(np.diag(reflection) + residues[:, None] / (1j - direct))

    phase = np.arctan(direct) / 2
    even, even_coupling = _resonances(roots[roots.imag > 0], phase)
    odd, odd_coupling = _resonances(roots[roots.imag <= 0].conj(), -phase)
    matrix = np.zeros((order + 2, order + 2))
    matrix[0, 1:] = *even_coupling, *odd_coupling, np.tan(phase)
    matrix[1:-1, -1] = *even_coupling, *-odd_coupling
    return matrix + matrix.T - np.diag([0, *even, *odd, 0])


def _reflection_zeros(order: int, zeros: Floats) -> Floats:
    """The roots of the generalised Chebyshev function cos Σ arccos((Ω - 1/z) / (1 - Ω/z))."""
    inverse = np.pad(1 / zeros, (0, order - len(zeros)))
    stretch = np.sqrt((1 + inverse) / (1 - inverse))

    def phase(angle: Floats) -> Floats:
        # The same sum at Ω = cos(angle), in half angles, which keep their digits at the band edges.
        return 2 * np.arctan(stretch * np.tan(angle[:, None] / 2)).sum(axis=1)

    return np.cos(bisect(phase, (np.arange(order) + 0.5) * np.pi, 0.0, np.pi))


def _resonances(poles: Complexes, phase_at_infinity: float) -> tuple[Floats, Floats]:
    """Each resonance of the one-port with these reflection poles, and its coupling to either port.

    The one-port's susceptance is tan(phase): it resonates where that is infinite, and the phase's slope there
    gives the residue.
    """

    def phase(omega: Floats) -> Floats:
        return phase_at_infinity + np.angle(omega[:, None] - poles).sum(axis=1)

    bound = np.abs(poles).max(initial=0) + 2 * poles.imag.sum()
    omega = bisect(phase, -(np.arange(len(poles)) + 0.5) * np.pi, -bound, bound)
    slope = (poles.imag / np.abs(omega[:, None] - poles) ** 2).sum(axis=1)
    return omega, 1 / np.sqrt(2 * slope)
