"""Laminates: one data file each, and the `Substrate` value."""

from substrates.substrate import Substrate

__all__ = ["Substrate"]
