"""What a ladder's tees, steps and fringes add to its lines, each as a length of line.

The forms follow from the parallel-plate model of microstrip. Their coefficients were fitted to the field
solver's S-parameters of 50 random ladders on εr 2.2 to 11, and `benchmarks/lowpass.py --model` checks them.
Every width and length may be an array.
"""

from typing import Any, NamedTuple

import numpy as np

from mbpf.models import microstrip
from substrates import Substrate

_MODES = np.arange(1, 5)  # the evanescent modes across a patch that are summed

# The line is shorter on each side of an arm by these shares of the neck's width, and of a near patch's.
_BY_NECK, _BY_PATCH = 0.147, 0.038
# A neck is longer by this share of `_spreading`, and shorter by this share of its plates' width, since its
# magnetic field does not build up fully near its two ends.
_BY_SPREADING, _BY_ENDS = 0.909, 0.413
# A patch is longer by so many open ends, for its two edges and four corners, and by so many fewer where it
# touches the line.
_OPEN_ENDS, _SHIELDED = 2.43, 1.2
_SHARED_FRINGE = 1.32  # substrate heights of a neck whose fringe is also the line's or the patch's
_AT_A_STEP = 0.574  # of an open end's fringe, on the part of a feed's end that the line leaves free


class Arm(NamedTuple):
    """An arm's dimensions in mm."""

    neck_width: Any
    neck_length: Any  # from the line's edge to the patch
    patch_width: Any  # along the line
    patch_length: Any  # away from the line


class Lengths(NamedTuple):
    """The lengths of the uniform lines that act as an arm and its junction do."""

    shortening: Any  # of the line on each side of the arm
    neck: Any
    patch: Any


def arm_lengths(arm: Arm, substrate: Substrate) -> Lengths:
    """Return the lengths that an arm has in the circuit."""
    height = substrate.height
    neck, patch = (_plate_width(width, height) for width in (arm.neck_width, arm.patch_width))
    nearness = np.exp(-arm.neck_length / height)
    shortening = _BY_NECK * arm.neck_width + _BY_PATCH * nearness * (arm.patch_width - arm.neck_width)
    longer = _BY_SPREADING * _spreading(neck, patch, arm.patch_length + height) - _BY_ENDS * neck
    fringe = (_OPEN_ENDS - _SHIELDED * nearness) * microstrip.open_end(arm.patch_width, substrate)
    # What is added to the neck stands for inductance alone, so its capacitance is taken from the patch.
    counted_twice = (longer + _SHARED_FRINGE * height) * neck / patch
    return Lengths(shortening, arm.neck_length + longer, arm.patch_length + fringe - counted_twice)


def step_length(feed_width: Any, line_width: Any, substrate: Substrate) -> Any:
    """Return how much longer a feed acts for the fringe at its step to the thin line."""
    return _AT_A_STEP * microstrip.open_end(feed_width, substrate) * (1 - line_width / feed_width)


def _plate_width(width: Any, height: float) -> Any:
    """Return the width of the parallel plates that have a strip's inductance."""
    return microstrip.ETA0 * height / microstrip.hammerstad_jensen_air(width / height)


def _spreading(neck: Any, patch: Any, length: Any) -> Any:
    """Return the length of neck that has the inductance of the current's spreading into the patch.

    It is the sum over the evanescent modes of plates that are fed in the middle of one edge, and are open
    after `length` (Okoshi, Planar Circuits for Microwaves and Lightwaves, 1985).
    """
    across, along = (np.multiply.outer(size / patch, _MODES) for size in (neck, length))
    return neck / np.pi * (np.sinc(across) ** 2 / np.tanh(2 * np.pi * along) / _MODES).sum(axis=-1)
