"""Many bracketed roots at once, without the import time of `scipy.optimize`."""

from collections.abc import Callable

import numpy as np

from mbpf.arrays import Floats

HALVINGS = 64


def bisect(
    rising: Callable[[Floats], Floats], target: Floats | float, low: Floats | float, high: Floats | float
) -> Floats:
    """Where the elementwise `rising` crosses `target` between `low` and `high`. All broadcast."""
    target, low, high = np.broadcast_arrays(target, low, high)
    middle = (low + high) / 2
    for _ in range(HALVINGS):
        below = rising(middle) < target
        low, high = np.where(below, middle, low), np.where(below, high, middle)
        middle = (low + high) / 2
    return middle
