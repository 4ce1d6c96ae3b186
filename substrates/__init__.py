"""Laminates: one data file each, and the `Substrate` value."""

from substrates.catalogue import Material, materials
from substrates.substrate import Substrate

__all__ = ["Material", "Substrate", "materials"]
