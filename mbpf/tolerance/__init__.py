"""The odds that a made board meets its spec."""

from mbpf.tolerance.montecarlo import MAX_SAMPLES, Yield, monte_carlo
from mbpf.tolerance.text import summary, tables

__all__ = ["MAX_SAMPLES", "Yield", "monte_carlo", "summary", "tables"]
