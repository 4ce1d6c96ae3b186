"""From a file to a `Drawing`: its layers, unit, copper and ports, and a doubt for each that may be wrong."""

import math
import os
from collections.abc import Iterable
from dataclasses import dataclass, field, replace

import numpy as np
import shapely
from shapely import Geometry

from layout.artwork import pieces
from layout.board import GRID, Point, Via
from mbpf.drawn import board, limits, strays
from mbpf.drawn.choices import Choices
from mbpf.drawn.contours import enclosed, is_line, joined
from mbpf.drawn.copper import union
from mbpf.drawn.drawing import Drawing
from mbpf.drawn.ends import LEVEL, squared
from mbpf.drawn.etching import etched
from mbpf.drawn.files import open_file, open_folder
from mbpf.drawn.layers import EXTRAS, Layers, choose_layers, listed, role_of
from mbpf.drawn.ports import Ends, found_ports, given_ports, is_unfed, unlike_feeds
from mbpf.drawn.shapes import CURVE_TOLERANCE, Artwork, Box, Remarks, Shape, at
from mbpf.drawn.units import Expected, Unit, likely_units, unit_advice
from mbpf.drawn.vias import LARGEST_DRILL, copper_and_vias, unplated
from mbpf.errors import SpecError
from mbpf.spec.files import Upload, read_bytes
from mbpf.spec.text import shown_path

_CLEAR = 0.5  # mm from the copper, beyond which a label or a mounting hole is no part of the filter
_PLATE = 8  # feeds' widths; no line that is fed is so wide
_SOLID = 0.8  # of its hull; copper that fills more is a plate, and no filter
_NO_FEEDS = 3.0  # the misfit of a unit in which the drawing cannot be read: as if its feeds were a unit off
_SMALL_MARK = 0.35  # mm; KiCad may mark every drill so, and then shows its true size only in the copper
_ON_THE_BOARD = 0.8  # the least share of a board's copper that its outline holds, if it is the true outline


def read_drawing(
    path: str | os.PathLike[str],
    etch: float = 0.0,
    choices: Choices | None = None,
    expected: Expected | None = None,
) -> Drawing:
    """Returns the copper that is left of a file's artwork when each edge has lost `etch`.

    Raises `SpecError` with one message, which has the place of the fault and the doubts that may explain it.
    """
    text, choices, doubts = os.fsdecode(path), choices or Choices(), []
    is_folder = not isinstance(path, Upload) and os.path.isdir(path)
    name, data = shown_path(text), b"" if is_folder else read_bytes(path, limits.MAX_BYTES)
    try:
        artwork = open_folder(text, choices) if is_folder else open_file(text, data, choices)
        doubts = artwork.remarks.doubts
        layers = choose_layers(artwork, choices)
        return etched(_drawing(_Source(name, artwork, layers, choices, expected or Expected())), etch)
    except SpecError as error:
        raise SpecError(" ".join([f"{name}: {error}", *dict.fromkeys(doubts)])) from None


@dataclass
class _Source:
    """An open file, with all that is known before its shapes are read."""

    name: str
    artwork: Artwork
    layers: Layers
    choices: Choices
    expected: Expected

    def shapes(self, layers: Iterable[str], unit: float, tolerance: float = CURVE_TOLERANCE) -> list[Shape]:
        """Returns the shapes of these layers in mm, if the file's unit is so many mm."""
        every = (shape for layer in layers for shape in self.artwork.layers[layer](tolerance / unit))
        shapes = limits.guarded(every, unit)
        return [shape for shape, size in zip(shapes, shapely.length(_figures(shapes)), strict=True) if size]


def _drawing(source: _Source) -> Drawing:
    choices, expected = source.choices, source.expected
    if choices.unit:
        drawing = _in_unit(source, Unit(choices.unit, "as --unit says"))
    elif source.artwork.unit:
        drawing = _in_unit(source, Unit(source.artwork.unit, "as the file states"))
    else:
        drawing = _in_the_likeliest_unit(source)
    widest = max(drawing.feeds, key=lambda end: end.width)
    copper = shapely.multipolygons(drawing.copper)
    span = np.ptp(shapely.get_coordinates(copper), axis=0).max() / drawing.unit.size
    is_plate = max(piece.area for piece in drawing.copper) > _SOLID * copper.convex_hull.area
    in_wrong_unit = likely_units(span, expected)[:1] != [drawing.unit.size]
    if widest.width > _PLATE * expected.feed and (is_plate or in_wrong_unit) and not choices.ports:
        raise SpecError(
            f"read in {drawing.unit.name}, the copper ends {widest.width:.4g} mm wide at {widest.place}, "
            f"where a feed is {expected.feed:.3f} mm. It may be a ground plane or the board's "
            f"frame: choose from {listed(source.artwork.layers)} with --copper-layer. "
            f"{unit_advice(span, drawing.unit.size, expected)}, or give --ports."
        )
    return drawing


def _in_the_likeliest_unit(source: _Source) -> Drawing:
    """Returns the drawing in the unit in which its size suits the wavelength, and its feeds the laminate."""
    expected, smallest = source.expected, 1e-6  # in the smallest unit, no shape lies too far from the origin
    span = (
        np.ptp(_corners(source, source.shapes(source.layers.copper, smallest, math.inf)), axis=0).max()
        / smallest
    )
    reason = f"judged by the size and the feeds at {expected.frequency:.4g} GHz"
    tried: list[tuple[float, Unit, Drawing | SpecError]] = []
    for size in likely_units(span, expected) or [1.0]:
        misfit = expected.size_misfit(max(span, GRID) * size)
        if any(other <= misfit for other, *_ in tried):
            break
        try:
            drawing = _in_unit(source, unit := Unit(size, reason))
        except limits.TooLarge:
            raise
        except SpecError as error:
            tried.append((misfit + _NO_FEEDS, unit, error))
        else:
            tried.append(
                (misfit + min(expected.feed_misfit(end.width) for end in drawing.feeds), unit, drawing)
            )
    _, unit, outcome = min(tried, key=lambda each: each[0])
    note = f"The drawing states no unit that can be trusted, and is read in {unit.name}. See --unit."
    if isinstance(outcome, SpecError):
        raise SpecError(f"{outcome} {note}")
    return replace(outcome, notes=(note, *outcome.notes))


def _in_unit(source: _Source, unit: Unit) -> Drawing:
    """Returns the drawing without its construction lines, unless it cannot be read without them."""
    shapes = source.shapes(source.layers.copper, unit.size)
    kept, aside = strays.construction(shapes)
    if not aside:
        return _Reading(source, unit).drawing(shapes)
    if not source.choices.copper:
        doubt = f"Shapes are left out: {aside}. If they are copper, name their layer with --copper-layer."
        try:
            return _Reading(source, unit, Remarks(doubts=[doubt])).drawing(kept)
        except limits.TooLarge:
            raise
        except SpecError:
            pass
    doubt = (
        f"Shapes are read as copper that may not be: {aside}. If they are not, move them to another layer."
    )
    return _Reading(source, unit, Remarks(doubts=[doubt])).drawing(shapes)


@dataclass
class _Reading:
    """One reading of a source, in one unit."""

    source: _Source
    unit: Unit
    remarks: Remarks = field(default_factory=Remarks)

    def drawing(self, shapes: list[Shape]) -> Drawing:
        """Returns the drawing whose copper layers have these shapes."""
        source, own = self.source, self.source.artwork.remarks
        try:
            self._check_size(shapes)
            copper, vias, outline = self._copper(shapes)
            if source.artwork.stack:
                self.remarks.doubts += board.stack_doubts(source.artwork.stack, source.expected.substrate)
                vias = board.checked(
                    source.artwork, source.layers.copper[0], copper, vias, self._merged, self.remarks
                )
            copper, feeds = self._ports(copper, vias, outline)
        except SpecError as error:
            raise type(error)(" ".join([str(error), *self.remarks.doubts])) from None
        notes = tuple(dict.fromkeys(own.notes + self.remarks.notes))
        doubts = tuple(dict.fromkeys(own.doubts + self.remarks.doubts))
        islands, given = tuple(pieces(copper)), bool(source.choices.ports)
        return Drawing(
            source.name, self.unit, source.layers, islands, vias, feeds, outline, notes, doubts, given
        )

    def _shapes(self, layers: Iterable[str]) -> list[Shape]:
        return self.source.shapes(layers, self.unit.size)

    def _merged(self, layer: str) -> np.ndarray:
        return union(_figures(self._shapes([layer])))

    def _check_size(self, shapes: list[Shape]) -> None:
        (low, high), unit, expected = _corners(self.source, shapes), self.unit, self.source.expected
        side = (high - low).max()
        advice = unit_advice(side / unit.size, unit.size, expected)
        if not limits.SMALLEST_SIDE <= side <= limits.MAX_SIDE:
            raise SpecError(
                f"read in {unit.name}, the copper is {side:.6g} mm long, from {at(*low)} to {at(*high)}, and "
                f"must be {limits.SMALLEST_SIDE:g} to {limits.MAX_SIDE:g} mm. {advice}, and for stray shapes."
            )
        if expected.is_absurd(side):
            self.remarks.doubts.append(
                f"Read in {unit.name}, the copper is {side:.4g} mm long: {side / expected.wavelength:.2g} "
                f"wavelengths at {expected.frequency:.4g} GHz. {advice}, and the spec's bands."
            )

    def _copper(self, shapes: list[Shape]) -> tuple[Geometry, tuple[Via, ...], Box | None]:
        """Returns the merged copper, its vias, and the box of the board's outline if the file has one."""
        layers, told, remarks = self.source.layers, self.source.choices.holes, self.remarks
        is_board = self.source.artwork.stack is not None
        # A drawing that we wrote has an outline, and may have a label and mounting holes.
        extras = [layer for layer in layers.ignored if layers.outline and role_of(layer) == EXTRAS]
        if ignored := [layer for layer in layers.ignored if layer not in extras]:
            remarks.doubts.append(_ignored(ignored, layers))
        drills, edge = self._drills_and_edge()
        if is_board:
            figures, frame = _figures(strays.without_plotted_edge(shapes, edge, remarks)), None
        else:
            figures, frame = strays.without_frame(joined(_figures(shapes)), drills, self.source.expected.feed)
        if frame:
            remarks.doubts.append(
                f"The frame from {at(*frame[:2])} to {at(*frame[2:])} lies around all the other copper, and "
                "is taken as the board's edge. Move it to a layer of its own, such as BoardOutline or 3/0."
            )
        guessing = told is None and not layers.holes and not is_board
        marked = guessing or any(layer in layers.copper for layer in layers.holes)
        if set(layers.holes) & set(layers.outline):
            marked = marked or all(2 * shapely.minimum_bounding_radius(drills) < _SMALL_MARK + LEVEL)
        copper, vias = copper_and_vias(figures, drills, marked, remarks)
        if guessing and vias:
            remarks.doubts.append(
                f"Small circles inside the copper are read as vias to ground: {len(vias)}, one of "
                f"{vias[0].diameter:g} mm at {at(vias[0].x, vias[0].y)}. If they are not, give "
                "--hole-layer none. To mark vias, draw them at the hole's size on DrillPlated or 2/0."
            )
        if told != () and not is_board:
            remarks.doubts += unplated(copper)
        if near := [layer for layer in extras if not self._is_clear(layer, copper)]:
            remarks.doubts.append(_ignored(near, layers))
        outline = _box_of(edge)
        if outline and not (beyond := copper - shapely.box(*outline).buffer(LEVEL)).is_empty:
            place = at(*beyond.point_on_surface().coords[0])
            if is_board and beyond.area < (1 - _ON_THE_BOARD) * copper.area:
                copper = shapely.MultiPolygon(pieces(copper & shapely.box(*outline)))
                vias = tuple(via for via in vias if copper.contains(shapely.Point(via.x, via.y)))
                remarks.notes.append(
                    f"Copper runs past the outline at {place}, and is cut off as the board is."
                )
            else:
                remarks.doubts.append(
                    f"Copper runs past the outline at {place}, and is not cut off. If the layer "
                    f"{listed(layers.outline)} is copper too, name it with --copper-layer."
                )
        return copper, vias, outline or frame

    def _drills_and_edge(self) -> tuple[list[Geometry], list[Shape]]:
        """Returns the area of each hole, and the shapes of the outline."""
        layers = self.source.layers
        shapes = self._shapes(layer for layer in layers.holes if layer not in layers.copper)
        holes = joined(_figures(shapes))
        if not set(layers.holes) & set(layers.outline):
            return [*holes[~is_line(holes)], *enclosed(holes)], self._shapes(layers.outline)
        # KiCad plots the outline and the drills on one layer.
        small = 2 * shapely.minimum_bounding_radius(holes) <= LARGEST_DRILL
        return [*holes[small & ~is_line(holes)], *enclosed(holes[small])], [
            Shape(each) for each in holes[~small]
        ]

    def _is_clear(self, layer: str, copper: Geometry) -> bool:
        """Returns whether a layer's shapes lie too far from the copper to be a part of the filter."""
        try:
            return not shapely.dwithin(copper, _figures(self._shapes([layer])), _CLEAR).any()
        except SpecError:
            return False

    def _ports(self, copper: Geometry, vias: tuple[Via, ...], outline: Box | None) -> tuple[Geometry, Ends]:
        """Returns the end at each port, and the copper with those ends made square."""
        expected, remarks = self.source.expected, self.remarks
        if places := self.source.choices.ports:
            copper, feeds = given_ports(copper, vias, self._as_meant(places, copper), expected, remarks)
        else:
            feeds = found_ports(copper, vias, outline, expected, remarks)
        for end in feeds:
            copper = squared(copper, end)
            if end.cap:
                remarks.notes.append(f"The feed's round end at {end.place} is made square for its port.")
        if odd := unlike_feeds(feeds, outline, expected):
            widths = " and ".join(f"{end.width:.3f} mm wide at {end.place}" for end in odd)
            remarks.doubts.append(
                f"The port is {widths}, where a {expected.impedance:g} Ω feed is "
                f"{expected.feed:.3f} mm. Check the spec's substrate, --ports and --unit."
                + " If a feed is missing there, --ports adds one."
                * any(is_unfed(end, expected) for end in odd)
            )
        return copper, feeds

    def _as_meant(self, places: tuple[Point, ...], copper: Geometry) -> tuple[Point, ...]:
        """Returns the user's places. For a KiCad board, y may have the editor's sign or ours."""
        ways = [places, tuple((x, -y) for x, y in places)][: 1 + self.source.artwork.y_down]
        return min(ways, key=lambda way: shapely.distance(copper, shapely.points(way)).sum())


def _figures(shapes: list[Shape]) -> np.ndarray:
    return np.array([shape.figure for shape in shapes], object)


def _corners(source: _Source, shapes: list[Shape]) -> np.ndarray:
    """Returns the lower left and the upper right corner of the copper's shapes."""
    if not shapes:
        raise SpecError(f"the shapes on {listed(source.layers.copper)} have no size. See --copper-layer.")
    return shapely.total_bounds(_figures(shapes)).reshape(2, 2)


def _box_of(outline: list[Shape]) -> Box | None:
    """Returns the box around an outline, which is the middle of any line that it is drawn with."""
    if not outline:
        return None
    pens = np.array([[shape.pen] for shape in outline])
    boxes = shapely.bounds(_figures(outline)) + pens * np.array([0.5, 0.5, -0.5, -0.5])
    (left, bottom), (right, top) = boxes[:, :2].min(axis=0).tolist(), boxes[:, 2:].max(axis=0).tolist()
    return (left, bottom, right, top) if left < right and bottom < top else None


def _ignored(ignored: list[str], layers: Layers) -> str:
    return (
        f"The copper is read from {listed(layers.copper)}, and the shapes on {listed(ignored)} are ignored. "
        "Name all the copper's layers with --copper-layer A,B, and those of vias with --hole-layer."
    )
