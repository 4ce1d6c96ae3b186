"""What a board is made of, as a board house needs to know it."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Stackup:
    """One dielectric between two equal sheets of copper."""

    material: str
    er: float  # the design value
    loss_tangent: float
    height: float  # of the dielectric, mm
    copper: float  # thickness, mm
