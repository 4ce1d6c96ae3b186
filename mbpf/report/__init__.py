"""The plots and the report."""

from mbpf.report.overlay import Curve, Overlay

__all__ = ["Curve", "Overlay"]
