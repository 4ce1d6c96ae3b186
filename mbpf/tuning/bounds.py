"""A trust region round a layout's parameters."""

from collections.abc import Sequence

import numpy as np

from mbpf.arrays import Floats
from mbpf.tuning.descent import Bounds
from mbpf.tuning.model import Parameter


def bounds_within(parameters: Sequence[Parameter], radius: float) -> Bounds:
    """Return bounds of `radius` times each parameter's `scale`, moved into that parameter's own range."""
    x, least, most = np.log([(p.value, p.low, p.high) for p in parameters]).T
    scale = np.array([p.scale for p in parameters])
    low, high = (np.clip(x + way * radius * scale, least, most) for way in (-1, 1))
    return Bounds(low, high, scale)


def resonant_only(bounds: Bounds, parameters: Sequence[Parameter], x: Floats) -> Bounds:
    """Return bounds that hold all parameters as they are in `x`, but for those that set resonances."""
    free = [parameter.resonant for parameter in parameters]
    return bounds._replace(low=np.where(free, bounds.low, x), high=np.where(free, bounds.high, x))
