"""The geometry of DXF entities, through ezdxf: arcs, splines, curved or wide polylines, and hatches."""

import logging
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cached_property
from itertools import islice, pairwise
from typing import Any

import ezdxf
import numpy as np
import shapely
from ezdxf import path
from ezdxf.entities import EdgePath, LineEdge, SplineEdge, factory
from ezdxf.lldxf import repair
from ezdxf.lldxf.extendedtags import ExtendedTags
from ezdxf.lldxf.tagger import tag_compiler
from ezdxf.lldxf.types import TYPE_TABLE, DXFTag
from ezdxf.math import Vec2, fit_points_to_cad_cv

from mbpf.arrays import Floats
from mbpf.drawn.contours import hatched
from mbpf.drawn.dxf.records import DAMAGED, Record, number
from mbpf.drawn.dxf.splines import spline_points
from mbpf.drawn.limits import MAX_DEPTH, MAX_POINTS, check, count_crossings, edges_of, valid
from mbpf.drawn.shapes import Shape, polygon
from mbpf.errors import SpecError
from mbpf.spec.text import shown

_CURVES = {"LINE", "ARC", "CIRCLE", "ELLIPSE", "SPLINE", "LWPOLYLINE", "POLYLINE"}
_HATCHES = {"HATCH", "MPOLYGON"}
_FACES = {"SOLID", "TRACE", "3DFACE"}
_NOT_GEOMETRY = {1, 3, 5, 6, 8, 100, 101, 102, 160}  # group codes, as are all from 300 on
_SPLINE_FRAME = 16  # the flag of a smoothed polyline's vertex that steers the curve, and is not on it
_STYLE = 75  # the group code of a hatch's style
_LEVELS = {1.0: 2, 2.0: 1}  # of loops that count in the styles "outermost" and "ignore"
_BEZIERS = 16  # so many follow a circle to 1e-7 of its radius

logging.getLogger("ezdxf").addHandler(logging.NullHandler())  # or it reports each repair on the terminal


class Entity:
    """One curved, wide or hatched shape, in the coordinates of its block."""

    def __init__(self, record: Record) -> None:
        self.kind = record.kind
        if self.kind not in (*_CURVES, *_HATCHES, *_FACES):
            raise SpecError(
                f"a {shown(self.kind)} entity cannot be read. Explode it to lines and arcs, or leave its "
                "layer out with --copper-layer."
            )
        with _reading(self.kind):
            self._entity = _loaded(record)
            self._mesh = self.kind == "POLYLINE" and not (
                self._entity.is_2d_polyline or self._entity.is_3d_polyline
            )
        self._levels = _LEVELS.get(record.number(_STYLE), MAX_DEPTH)

    def shapes(self, tolerance: float) -> list[Shape]:
        """Returns the entity's shapes, with chords that lie within `tolerance` of any curve."""
        lines = [line for line in self._lines(tolerance) if len(line) > 1]
        check(sum(map(len, lines)), MAX_POINTS, "points")
        if self.kind in _HATCHES:
            loops = valid([polygon(line) for line in lines])
            return [Shape(area) for area in (hatched(loops, self._levels) if len(loops) > 1 else loops)]
        if self._mesh or self.kind in _FACES:
            return [Shape(polygon(line)) for line in lines]
        if lines and getattr(self._entity, "has_width", False) and self._widths.any():
            return self._widened(lines[0])
        return [Shape(shapely.linestrings(line)) for line in lines]

    def _lines(self, tolerance: float) -> list[Floats]:
        """Returns the entity's outlines, or its centreline."""
        with _reading(self.kind):
            if self.kind == "SPLINE":
                return [spline_points(self._entity.construction_tool(), tolerance)]
            curves = self._hatch_paths(tolerance) if self.kind in _HATCHES else self._paths
            return [_chords(curve, tolerance) for curve in curves if len(curve)]

    @cached_property
    def _paths(self) -> list[path.Path]:
        parts = self._entity.virtual_entities() if self._mesh else [self._entity]
        return [path.make_path(part, segments=_BEZIERS) for part in parts]

    def _hatch_paths(self, tolerance: float) -> list[path.Path]:
        hatch = self._entity.copy()
        for boundary in hatch.paths:
            if isinstance(boundary, EdgePath):
                boundary.edges = [
                    part for edge in boundary.edges for part in _without_spline(edge, tolerance)
                ]
        return list(path.from_hatch(hatch))

    @cached_property
    def _widths(self) -> Floats:
        """At the start and the end of each of a polyline's segments."""
        entity = self._entity
        if self.kind == "LWPOLYLINE":
            given = np.array(entity.get_points("se"))
            widths = given if given.any() else np.full_like(given, entity.dxf.const_width)
        else:
            keys = ("start_width", "end_width")
            usual = [entity.dxf.get(f"default_{key}", 0) for key in keys]
            widths = np.array(
                [[v.dxf.get(*pair) for pair in zip(keys, usual, strict=True)] for v in entity.vertices]
            )
        return widths if entity.is_closed else widths[:-1]

    def _widened(self, centreline: Floats) -> list[Shape]:
        """A polyline with a width has square ends and mitred corners, as CAD programs show it."""
        if np.ptp(self._widths) == 0:
            ring, pen = self._entity.is_closed and len(centreline) > 3, abs(self._widths.max())
            line = shapely.LinearRing(centreline) if ring else shapely.LineString(centreline)
            count_crossings(edges_of(line))
            return [Shape(line.buffer(pen / 2, cap_style="flat", join_style="mitre"), pen)]
        from ezdxf.render import TraceBuilder

        with _reading(self.kind):
            faces = TraceBuilder.from_polyline(self._entity, segments=256).faces_wcs(self._entity.ocs(), 0)
            return [Shape(polygon([point.xyz[:2] for point in face])) for face in faces]


def placings(record: Record, base: list[float], columns: int, rows: int) -> Floats:
    """Returns the matrices of an INSERT, for a block with this base point.

    Each is 4 × 4, and acts on a row (x, y, z, 1). An array's pitch is turned, but not scaled.
    """
    with _reading("INSERT"):
        insert = _loaded(record)
        matrix = np.reshape(list(insert.matrix44()), (4, 4))
        matrix[3, :3] -= np.array(base) @ matrix[:3, :3]
        steps = (Vec2(insert.dxf.column_spacing, 0), Vec2(0, insert.dxf.row_spacing))
        pitches = [insert.ocs().to_wcs(step.rotate_deg(insert.dxf.rotation)).xyz for step in steps]
    matrices = np.tile(matrix, (columns * rows, 1, 1))
    matrices[:, 3, :3] += np.indices((columns, rows)).reshape(2, -1).T @ np.array(pitches)
    return matrices


@contextmanager
def _reading(kind: str) -> Iterator[None]:
    """ezdxf trusts an entity's numbers, and fails in many ways on bad ones."""
    try:
        yield
    except (
        ezdxf.DXFError,
        ValueError,
        TypeError,
        LookupError,
        ArithmeticError,
        AttributeError,
        AssertionError,
    ):
        raise SpecError(f"a {kind} entity is incomplete, so {DAMAGED}") from None


def _loaded(record: Record) -> Any:
    """With its subclass markers written anew: ezdxf needs them, and many programs leave them out."""
    tags = [DXFTag(0, record.kind), DXFTag(100, "AcDbEntity"), DXFTag(100, "")]
    for code, value in zip(record.codes[1:], record.values[1:], strict=True):
        if code not in _NOT_GEOMETRY and code < 300:
            tags.append(DXFTag(code, number(value) if code in TYPE_TABLE else value))
    tags.append(DXFTag(0, "EOF"))  # the compiler looks one tag ahead
    mended = repair.filter_invalid_point_codes(repair.tag_reorder_layer(tags))
    entity: Any = factory.load(ExtendedTags(list(tag_compiler(iter(mended)))[:-1]))
    for vertex in record.vertices:
        if not int(vertex.number(70)) & _SPLINE_FRAME:
            entity.vertices.append(_loaded(vertex))
    return entity


def _chords(curve: path.Path, tolerance: float) -> Floats:
    if not curve.has_curves:
        return np.array([point.xyz[:2] for point in curve.control_vertices()])
    size = np.ptp([point.xyz[:2] for point in curve.control_vertices()], axis=0).max()
    # A curve that is far too large is refused later, and must not take long to get there.
    points = curve.flattening(min(max(tolerance, 1e-7 * size), size) or 1, segments=1)
    return np.array([point.xyz[:2] for point in islice(points, MAX_POINTS + 1)])


def _without_spline(edge: Any, tolerance: float) -> Iterator[Any]:
    if not isinstance(edge, SplineEdge):
        yield edge
        return
    spline = edge.construction_tool() if edge.control_points else fit_points_to_cad_cv(edge.fit_points)
    for start, end in pairwise(spline_points(spline, tolerance)):
        line = LineEdge()
        line.start, line.end = Vec2(start), Vec2(end)
        yield line
