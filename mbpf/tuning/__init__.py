"""Tuning: first in the circuit model, then on the drawn board in the field solver."""
