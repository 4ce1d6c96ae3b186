"""What is left of a drawing's artwork once it is etched."""

from dataclasses import replace

import numpy as np
import shapely
from shapely import Geometry

from layout.artwork import pieces
from layout.board import GRID
from mbpf.drawn import limits
from mbpf.drawn.drawing import Drawing
from mbpf.drawn.ends import LEVEL, End, points_of
from mbpf.errors import SpecError


def etched(drawing: Drawing, etch: float) -> Drawing:
    """Returns the drawing with `etch` off every edge. The feeds keep their length: the board is cut later."""
    if not etch:
        return drawing
    copper = shapely.MultiPolygon(drawing.copper)
    cut_off, images = [], []
    for end in drawing.feeds:
        if end.width < 2 * etch + 2 * LEVEL:
            raise SpecError(f"the spec's etch leaves nothing of the feed at {end.place}. Widen it.")
        # If the feed reaches furthest, the board's edge cuts all that is level with it too.
        outermost = end.seen(points_of(copper)).real.max() <= LEVEL
        cut_off.append(end.box(0, 3 * abs(etch), limits.MAX_SIDE if outermost else 2 * abs(etch)))
        images.append(_mirrored(copper, end) & cut_off[-1])
    endless = shapely.union_all([copper, *images], grid_size=GRID).buffer(-etch, join_style="mitre")
    feeds = tuple(replace(end, width=end.width - 2 * etch) for end in drawing.feeds)
    note = f"The drawing is taken as artwork, and each edge loses the spec's etch of {etch:g} mm."
    finished = tuple(pieces(endless - shapely.union_all(cut_off)))
    return replace(drawing, copper=finished, feeds=feeds, notes=(*drawing.notes, note))


def _mirrored(copper: Geometry, end: End) -> Geometry:
    """Returns the copper's mirror image in this end, set back a little so that the two overlap."""
    points = points_of(copper)
    images = points - (2 * end.seen(points).real + 4 * GRID) * end.facing
    return shapely.transform(copper, lambda _: np.column_stack([images.real, images.imag])).buffer(0)
