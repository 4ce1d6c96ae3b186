"""The board's label as polygons, in the DejaVu Sans Bold that comes with Matplotlib."""

import numpy as np
import shapely
from shapely import Geometry, Polygon, affinity

from layout.artwork import without_holes
from layout.board import Board
from layout.text import one_line

_EM = 200  # pixels; curves are flattened to a fraction of one
_BORDER = 0.1  # of the box's shorter side; ink must not reach the edge of the solder mask under it


def label_polygons(board: Board) -> list[Polygon]:
    """The label on one line, as large as fits and centred in its box, as polygons without holes."""
    if not board.label or board.label_box is None:
        return []
    ink = _typeset(one_line(board.label))
    left, bottom, right, top = board.label_box
    if ink.is_empty or right <= left or top <= bottom:
        return []
    x0, y0, x1, y1 = ink.bounds
    room = np.array([right - left, top - bottom])
    scale = min((room - 2 * _BORDER * room.min()) / (x1 - x0, y1 - y0))
    dx = (left + right - scale * (x0 + x1)) / 2
    dy = (bottom + top - scale * (y0 + y1)) / 2
    return without_holes(affinity.affine_transform(ink, [scale, 0, 0, scale, dx, dy]))


def _typeset(text: str) -> Geometry:
    """The glyphs from left to right, with a question mark for each that the font lacks."""
    # Slow to import, and most boards have no label.
    import matplotlib
    from matplotlib.ft2font import FT2Font, LoadFlags
    from matplotlib.path import Path

    font = FT2Font(f"{matplotlib.get_data_path()}/fonts/ttf/DejaVuSans-Bold.ttf")
    font.set_size(_EM, 72)
    glyphs = []
    pen = 0.0
    for char in text:
        code = ord(char) if font.get_char_index(ord(char)) else ord("?")
        advance = font.load_char(code, LoadFlags.NO_HINTING).linearHoriAdvance / 65536
        vertices, codes = font.get_path()
        if len(vertices):
            rings = map(np.asarray, Path(vertices, codes).to_polygons())
            contours = [Polygon(ring) for ring in rings if len(ring) > 3]
            glyphs.append(affinity.translate(_filled(contours), pen))
        pen += advance
    return shapely.union_all(glyphs)


def _filled(contours: list[Polygon]) -> Geometry:
    """TrueType draws ink clockwise and counters anticlockwise."""
    ink = Polygon()
    for contour in sorted(contours, key=shapely.area, reverse=True):
        area = shapely.make_valid(contour, method="structure", keep_collapsed=False)
        ink = ink.difference(area) if contour.exterior.is_ccw else ink.union(area)
    return ink
