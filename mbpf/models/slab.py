"""The static field of charges on a grounded slab, with or without a lid. Lengths are in slab heights.

A sheet of charge σ·cos(kx) has the potential σ/(ε0·k·Y), with Y = coth(k·lid) + εr·coth(k) (Yamashita,
IEEE Trans. MTT 16(8), 1968). With εr = 1, the same kernel gives a current's vector potential.
"""

from dataclasses import dataclass
from functools import cache, lru_cache

import numpy as np
from numpy.polynomial.legendre import leggauss

from mbpf.arrays import Floats
from substrates import Substrate

_TERMS = 5  # of a strip's charge; its elastance is then within 0.02 %
_COVERED = 0.5  # the share of an image's field that falls on copper: 0 under thin lines, 1 under wide ones
WIDENING = (1.06, 0.87, 0.15)  # Wheeler has (1, 1.1, 0); `benchmarks/accuracy.py fit-widening` gives these
_DEPTH_RATIO = 1.25  # between one image and the next, which fits the kernel within 0.01 %


@dataclass(frozen=True)
class Slab:
    er: float
    lid: float | None = None  # the air above the slab
    copper: float = 0.0

    def admittance(self, k: Floats) -> Floats:
        return self.er / np.tanh(k) + (1 if self.lid is None else 1 / np.tanh(k * self.lid))


def slabs(substrate: Substrate) -> tuple[Slab, Slab]:
    """As currents see the substrate, and as charges do."""
    lid = None if substrate.lid is None else substrate.lid / substrate.height
    copper = substrate.copper / substrate.height
    return Slab(1.0, lid, copper), Slab(substrate.er, lid, copper)


@lru_cache(maxsize=16)
def images(slab: Slab) -> tuple[Floats, Floats]:
    """Depths and weights with 1/Y = Σ weight·exp(-k·depth), by least squares. The first is the charge itself.

    Copper of thickness t displaces the field above it, which to first order takes kt/Y² from 1/Y. The images
    hold the smooth part of this, and leave out the local kt/(1 + εr)².
    """
    nearest, farthest = min(1, slab.lid or 1), 1 + (slab.lid or 0)
    depths = nearest * _DEPTH_RATIO ** np.arange(np.log(30 * farthest / nearest) / np.log(_DEPTH_RATIO))
    k = np.geomspace(1e-3 / farthest, 30 / nearest, 10 * len(depths))
    inverse, own = 1 / slab.admittance(k), 1 / (1 + slab.er)
    smooth = (inverse - own) / k - slab.copper * (inverse - own) * (2 * own + _COVERED * (inverse - own))
    # The weights add up to nothing, for the ground plane takes the whole charge; the second one sees to that.
    terms = np.exp(-k[:, None] * depths) / k[:, None]
    rest = np.linalg.lstsq(terms[:, 1:] - terms[:, :1], smooth + own * terms[:, 0], rcond=1e-12)[0]
    return np.append(0, depths), np.array([own, -own - rest.sum(), *rest])


def strip_elastance(widths: Floats, slab: Slab) -> Floats:
    """ε0 over the capacitance per length of flat strips; with εr = 1, their inductance per length over µ0.

    By Galerkin's method, with Chebyshev polynomials that have the edges' singularity.
    """
    widths = np.asarray(widths, dtype=float)
    return _elastance(widths.tobytes(), slab).reshape(widths.shape).copy()


@lru_cache(maxsize=64)
def _elastance(widths: bytes, slab: Slab) -> Floats:
    """Remembered, since the line formulas ask for the same widths many times over."""
    t, products = _spectra()
    matrices = 1 / slab.admittance(2 * t / np.frombuffer(widths)[:, None]) @ products
    return 1 / np.linalg.inv(matrices.reshape(-1, _TERMS, _TERMS))[..., 0, 0]


def thick_elastance(widths: Floats, slab: Slab, fit: tuple[float, float, float] = WIDENING) -> Floats:
    """`strip_elastance` for strips as thick as the slab's copper; within 0.25 % up to 0.7 of their width.

    Each acts as a wider flat strip (Wheeler, IEEE Trans. MTT 25(8), 1977), as far from the lid as its top.
    """
    t, contrast = slab.copper, (slab.er - 1) / (slab.er + 1)
    if t > 0:
        logarithm = np.log(4 * np.e / t / np.hypot(fit[0], 1 / (np.pi * (widths + fit[1] * t))))
        widths = widths + t / np.pi * (1 - contrast) * np.maximum(logarithm + fit[2] * contrast, 0)
    return strip_elastance(widths, Slab(slab.er, slab.lid and slab.lid - t))


@cache
def _spectra() -> tuple[Floats, Floats]:
    """Nodes in t = k·width/2, and the weights for ∫ J2m(t)·J2n(t)·dt/(πt) there."""
    borders = np.concatenate([[0], np.geomspace(1e-6, 1, 16), np.pi * (np.arange(1, 40) + 0.25)])
    nodes, weights = leggauss(6)
    half = np.diff(borders)[:, None] / 2
    t, dt = (borders[:-1, None] + half * (1 + nodes)).ravel(), (half * weights).ravel()
    # (-1)ᵐ·J2m(t) is the mean of cos(t·cos θ)·cos(2mθ). This spares a preview the slow import of
    # scipy.special.
    angles = np.pi / 2 * (np.arange(160) + 0.5) / 160
    spectra = (
        np.cos(t[:, None] * np.cos(angles)) @ np.cos(2 * angles[:, None] * np.arange(_TERMS)) / len(angles)
    )
    products = (spectra[:, :, None] * spectra[:, None, :]).reshape(len(t), -1) * (dt / t)[:, None]
    # Beyond the last border the products are 1/(πt) in the mean, for which one more node stands.
    tail = np.full(_TERMS**2, 1 / (np.pi * borders[-1]))
    return np.append(t, 2 * borders[-1]), np.vstack([products, tail]) / np.pi


def mean_logarithm(apart: Floats, first: Floats, second: Floats, depth: Floats) -> Floats:
    """The mean of ln √(x² + depth²) between two lanes of these widths, whose middles are `apart`."""

    def twice_integrated(x: Floats) -> Floats:
        t = x / depth
        return (x**2 - depth**2) / 4 * np.log1p(t**2) + x * depth * np.arctan(t) + x**2 / 2 * np.log(depth)

    outer, inner = (first + second) / 2, (first - second) / 2
    total = twice_integrated(apart + outer) + twice_integrated(apart - outer)
    return (total - twice_integrated(apart + inner) - twice_integrated(apart - inner)) / (
        first * second
    ) - 1.5
