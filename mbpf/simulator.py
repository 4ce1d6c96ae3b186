"""What the tuner asks of a model: dimensions in, S-parameters and their gradients out.

S is always shaped (frequency, port, port). The dimensions are one vector, `x`, which holds the logarithms of
a layout's parameters.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from mbpf.arrays import Complexes, Floats, Indices

RESOLUTION = 3  # dimensions are written to this many decimals of a millimetre


class Evaluation(NamedTuple):
    s: Complexes  # (point, port, port)
    gradient: Callable[[Indices], Complexes]  # at the points asked for, as (point, port, port, dimension)


Simulator = Callable[[Floats], Evaluation]
Response = Callable[[Floats], Complexes]  # from frequencies to S


def two_port(s11: Complexes, s21: Complexes, s22: Complexes) -> Complexes:
    """Return the matrices of a reciprocal two-port. The two ports' axes follow the terms' first axis."""
    return np.stack([s11, s21, s21, s22], axis=1).reshape(len(s11), 2, 2, *s11.shape[1:])


def path_terms(s: Complexes, ports: Indices) -> Complexes:
    """Return the three terms of S that describe one path at each point, as (..., 3, point).

    `ports` is (to or from, point). The terms are the reflection at the driven port, the transmission, and the
    reflection at the receiving port: S11, S21 and S22 for a plain filter.
    """
    to, driven = ports
    return s[..., np.arange(len(to)), np.array([driven, to, to]), np.array([driven, driven, to])]


def path_slopes(gradient: Complexes, ports: Indices) -> Complexes:
    """Return the gradient of `path_terms`, as (3, point, dimension)."""
    return np.moveaxis(path_terms(np.moveaxis(gradient, 3, 0), ports), 0, 2)


def decibels(s: Complexes | Floats) -> Floats:
    """Return the loss in dB that a wave ratio stands for, which is positive for a ratio below 1."""
    return -20 * np.log10(np.maximum(np.abs(s), 1e-15))
