"""Rotations that turn a transversal coupling matrix into the folded form, with the same response.

S ── 1 ── 2 ── 3        ── main line
¦  / ¦  / ¦  / │        ¦  straight cross couplings
L ── 6 ── 5 ── 4        /  diagonal ones: 1-L, 2-6, 3-5
"""

import numpy as np

from mbpf.arrays import Floats


def fold(transversal: Floats, zeros: Floats) -> Floats:
    """The folded matrix, with a positive main line. Entries that `zeros` do not call for are exactly 0."""
    matrix = transversal.copy()
    last = len(matrix) - 1
    for near in range(last // 2):
        far = last - near
        for node in range(far - 1, near + 1, -1):
            _rotate(matrix, near, node, node - 1)
        for node in range(near + 2, far - 1):
            _rotate(matrix, far, node, node + 1)
    signs = np.cumprod([1, *np.where(np.diag(matrix, 1) < 0, -1, 1)])
    return np.where(_pattern(last, zeros), (matrix + matrix.T) / 2 * np.outer(signs, signs), 0.0)


def _rotate(matrix: Floats, row: int, source: int, target: int) -> None:
    """Move the coupling between `row` and `source` onto `target`, in place."""
    angle = np.arctan2(matrix[row, source], matrix[row, target])
    rotation = np.array([[np.cos(angle), np.sin(angle)], [-np.sin(angle), np.cos(angle)]])
    pair = [target, source]
    matrix[pair] = rotation @ matrix[pair]
    matrix[:, pair] = matrix[:, pair] @ rotation.T


def _pattern(last: int, zeros: Floats) -> Floats:
    """Where the folded matrix can differ from 0.

    A cross coupling bypasses no more resonators than there are zeros. A response that is symmetric in Ω
    couples only odd nodes to even ones, and so detunes none.
    """
    i, j = np.indices((last + 1, last + 1))
    span = np.abs(i - j)
    allowed = (span <= 1) | (np.isin(i + j, (last, last + 1)) & (span <= len(zeros) + 1))
    if np.array_equal(np.sort(zeros), np.sort(-zeros)):
        allowed &= span % 2 == 1
    return allowed
