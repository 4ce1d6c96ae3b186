"""The DXF entities that are only a list of corners, which a mesh export has by the ten thousand.

They are read straight from their tags, which is many times quicker than loading each into ezdxf.
"""

from collections.abc import Sequence
from itertools import chain

import numpy as np
import shapely

from mbpf.drawn.dxf.records import FLAGS, Record, number

Corner = tuple[float, float]

_FACES = ("SOLID", "TRACE", "3DFACE")
_IN_WORLD = ("LINE", "3DFACE", "SPLINE", "ELLIPSE")  # the others lie in a plane that their extrusion sets
_EXTRUSION_Z = 230  # the group code
_WIDTHS_AND_BULGE = {40, 41, 42, 43}
# The flags of a polyline: closed, with its dashes running on round the corners, and a 3-D line or a mesh.
_CLOSED, _RUNS_ON, _SPATIAL = 1, 128, 8 | 16 | 64


def straight_figures(records: Sequence[Record]) -> tuple[np.ndarray, list[Record]]:
    """Returns the figure of each line, face or plain polyline, with None for any other entity.

    It also returns the faces whose corners, in the order that DXF defines, make a bow tie. The figure of such
    a face is the quadrilateral that its corners span.
    """
    lines: dict[int, list[Corner]] = {}
    faces: dict[int, list[Corner]] = {}
    bow_ties = []
    for place, record in enumerate(records):
        if record.kind not in _IN_WORLD and record.number(_EXTRUSION_Z, 1) != 1:
            continue
        if record.kind in _FACES and (corners := _face(record)):
            faces[place] = _uncrossed(corners)
            bow_ties += [record] * (faces[place] != corners)
        elif corners := _corners(record, 2) if record.kind == "LINE" else _polyline(record):
            lines[place] = corners
    figures = np.full(len(records), None)
    if faces:
        figures[list(faces)] = shapely.polygons(np.array(list(faces.values())))
    if lines:
        numbers = np.repeat(np.arange(len(lines)), [len(line) for line in lines.values()])
        figures[list(lines)] = shapely.linestrings(np.array(list(chain(*lines.values()))), indices=numbers)
    return figures, bow_ties


def elevation(record: Record) -> float:
    """Returns the entity's height above the plane of its block."""
    if record.kind in _IN_WORLD or (record.kind == "POLYLINE" and int(record.number(FLAGS)) & _SPATIAL):
        return (record.vertices or [record])[0].number(30)
    return (record.number(38) or record.number(30)) * record.number(_EXTRUSION_Z, 1)


def _corners(record: Record, count: int) -> list[Corner]:
    """Returns the first corners of a line or a face, or none if it has too few."""
    tags = dict(zip(record.codes, record.values, strict=True))
    if 9 + count not in tags or 19 + count not in tags:
        return []
    return [(number(tags.get(10 + each, 0)), number(tags.get(20 + each, 0))) for each in range(count)]


def _face(record: Record) -> list[Corner]:
    """Returns four corners in order round the edge. A SOLID or a TRACE lists its last two the other way."""
    if not (corners := _corners(record, 4) or _corners(record, 3)):
        return []
    a, b, c, d = (*corners, corners[2])[:4]
    return [a, b, c, d] if record.kind == "3DFACE" else [a, b, d, c]


def _polyline(record: Record) -> list[Corner]:
    """Returns the corners of a flat polyline without widths or arcs, and none for any other entity."""
    flags = int(record.number(FLAGS))
    if record.kind not in ("LWPOLYLINE", "POLYLINE") or flags & ~(_CLOSED | _RUNS_ON):
        return []
    for part in (record, *record.vertices):
        if any(any(part.numbers(code)) for code in _WIDTHS_AND_BULGE.intersection(part.codes)):
            return []
    parts = record.vertices if record.kind == "POLYLINE" else [record]
    xs, ys = ([value for part in parts for value in part.numbers(code)] for code in (10, 20))
    corners = list(zip(xs, ys, strict=True)) if len(xs) == len(ys) > 1 else []
    return corners + corners[: flags & _CLOSED]


def _uncrossed(corners: list[Corner]) -> list[Corner]:
    """Returns a face's corners in an order in which no two edges cross."""
    if len(set(corners)) < 4:
        return corners

    def side(a: Corner, b: Corner, c: Corner) -> float:
        return (b[0] - a[0]) * (c[1] - a[1]) - (b[1] - a[1]) * (c[0] - a[0])

    def cross(a: Corner, b: Corner, c: Corner, d: Corner) -> bool:
        return side(a, b, c) * side(a, b, d) < 0 and side(c, d, a) * side(c, d, b) < 0

    a, b, c, d = corners
    return [a, b, d, c] if cross(b, c, d, a) else [a, c, b, d] if cross(a, b, c, d) else corners
