"""The plots and the report. Matplotlib is imported when a picture is drawn, and no sooner."""

from mbpf.report.overlay import Curve, Overlay
from mbpf.report.page import html
from mbpf.result import Result

__all__ = ["Curve", "Overlay", "html", "png", "svg_plot"]


def png(result: Result, *, overlay: Overlay | None = None) -> bytes:
    """The board to scale, if there is one, and its response against the spec."""
    from mbpf.report.poster import poster

    return poster(result, overlay, "png")


def svg_plot(result: Result) -> bytes:
    """The picture of `png`, as vectors."""
    from mbpf.report.poster import poster

    return poster(result, None, "svg")
