"""Responses to draw over a design's own, such as a measurement."""

from dataclasses import dataclass

from mbpf.arrays import Complexes, Floats


@dataclass(frozen=True)
class Curve:
    label: str
    f: Floats  # GHz, rising
    s: Complexes  # (f, port, port); 0 where nothing was measured


@dataclass(frozen=True)
class Overlay:
    curves: tuple[Curve, ...]
