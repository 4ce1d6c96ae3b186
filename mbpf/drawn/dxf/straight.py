"""The DXF entities that are only a list of corners, which a mesh export has by the ten thousand.

They are read straight from their tags, which is many times quicker than loading each into ezdxf.
"""

import shapely

from mbpf.drawn.dxf.records import FLAGS, Record, number
from mbpf.drawn.shapes import Shape, polygon

Corner = tuple[float, float]

FACES = ("SOLID", "TRACE", "3DFACE")
_IN_WORLD = ("LINE", "3DFACE", "SPLINE", "ELLIPSE")  # the others lie in a plane that their extrusion sets
_EXTRUSION_Z = 230  # the group code
_WIDTHS_AND_BULGE = {40, 41, 42, 43}
# The flags of a polyline: closed, with its dashes running on round the corners, and a 3-D line or a mesh.
_CLOSED, _RUNS_ON, _SPATIAL = 1, 128, 8 | 16 | 64


def straight(record: Record) -> Shape | None:
    """Returns the shape of a line, a face or a plain polyline, and None for any other entity.

    A face that `is_bow_tie` is returned as the quadrilateral that its corners span.
    """
    kind = record.kind
    if kind not in _IN_WORLD and record.number(_EXTRUSION_Z, 1) != 1:
        return None
    if kind == "LINE" and (ends := _corners(record, 2)):
        return Shape(shapely.linestrings(ends))
    if kind in FACES and (corners := _face(record)):
        return Shape(polygon(_uncrossed(corners)))
    if kind not in ("LWPOLYLINE", "POLYLINE") or (flags := int(record.number(FLAGS))) & ~(_CLOSED | _RUNS_ON):
        return None
    for part in (record, *record.vertices):
        if any(any(part.numbers(code)) for code in _WIDTHS_AND_BULGE.intersection(part.codes)):
            return None
    xs, ys = ([x for part in record.vertices or [record] for x in part.numbers(code)] for code in (10, 20))
    if len(xs) != len(ys) or len(xs) < 2:
        return None
    points = list(zip(xs, ys, strict=True))
    return Shape(shapely.linestrings(points + points[: flags & _CLOSED]))


def is_bow_tie(record: Record) -> bool:
    """Returns whether a face's corners, in the order that DXF defines, make its edges cross."""
    if record.kind not in FACES or (record.text(12), record.text(22)) == (record.text(13), record.text(23)):
        return False
    return _uncrossed(corners := _face(record)) != corners


def elevation(record: Record) -> float:
    """Returns the entity's height above the plane of its block."""
    if record.kind in _IN_WORLD or (record.kind == "POLYLINE" and int(record.number(FLAGS)) & _SPATIAL):
        return (record.vertices or [record])[0].number(30)
    return (record.number(38) or record.number(30)) * record.number(_EXTRUSION_Z, 1)


def _corners(record: Record, count: int) -> list[Corner]:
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
