"""Reads DXF: what a CAD program shows of the model space, through every block and array."""

import re
from collections import defaultdict
from collections.abc import Collection, Iterator
from functools import partial
from itertools import product

import numpy as np
import shapely

from mbpf.arrays import Floats
from mbpf.drawn.dxf.records import (
    COLOUR,
    FLAGS,
    INVISIBLE,
    LAYER,
    LINE_TYPE,
    MODEL,
    NAME,
    PAPER,
    Document,
    Record,
    number,
    read_document,
)
from mbpf.drawn.dxf.straight import elevation, straight_figures
from mbpf.drawn.hierarchy import Cell, Hierarchy, Reference
from mbpf.drawn.limits import MAX_PLACEMENTS, MAX_POINTS, MAX_SHAPES, check, counted
from mbpf.drawn.shapes import COPPER, HOLES, OUTLINE, Artwork, Layer, Remarks, Shape
from mbpf.errors import SpecError
from mbpf.spec.text import shown

# In mm, by the code of $INSUNITS: inch, foot, mm, cm, µin, mil, nm, µm, dm. Code 6, metres, is left out:
# ezdxf writes it by default, whatever the numbers mean.
_UNITS = {1: 25.4, 2: 304.8, 4: 1.0, 5: 10.0, 8: 25.4e-6, 9: 0.0254, 12: 1e-6, 13: 1e-3, 14: 100.0}
_ANNOTATIONS = {
    *("TEXT", "MTEXT", "ATTDEF", "ATTRIB", "ACAD_TABLE", "TOLERANCE", "POINT", "XLINE", "RAY", "VIEWPORT"),
    *("DIMENSION", "ARC_DIMENSION", "LARGE_RADIAL_DIMENSION", "LEADER", "MLEADER", "MULTILEADER", "IMAGE"),
}
_FILLS = ("HATCH", "MPOLYGON", "SOLID", "TRACE", "3DFACE")  # which no line type breaks
_DASHES = 73  # the group code of the number of dashes in a line type
_BROKEN = re.compile("dash|dot|hidden|cent(er|re)|phantom|divide|border|iso[0-9]", re.IGNORECASE)
_FROZEN = 1


def read_dxf(data: bytes, block: str | None) -> Artwork:
    document, top = read_document(data), (block or MODEL).casefold()
    if top not in document.blocks:
        raise SpecError(f"--cell: there is no block {shown(block)}. Leave it out to read the whole drawing.")
    blocks = _Blocks(document, top)
    flat = blocks.hierarchy.flat(top)
    check(flat.placements, MAX_PLACEMENTS, "placed blocks")
    layers: dict[str, Layer] = {layer: partial(blocks.shapes, layer) for layer in flat.points}
    off = {layer.text(NAME) for layer in document.layers if layer.number(COLOUR) < 0}
    unit = _UNITS.get(int(number(document.header.get("$INSUNITS", 0))))
    artwork = Artwork(layers, unit, blocks.remarks, hidden=(blocks.frozen | off) & set(layers))
    if blocks.invisible:
        artwork.remarks.notes.append(f"Entities that are marked invisible are left out: {blocks.invisible}.")
    if document.clipped:
        artwork.remarks.doubts.append("A block is clipped, and is read whole. Explode it, and trim it.")
    if set(layers) == {"BLACK", "WHITE"}:  # KiCad names the layers of a plot by their colours
        artwork.roles = {COPPER: {"BLACK"}, HOLES: {"WHITE"}, OUTLINE: {"WHITE"}}
    return artwork


class _Blocks:
    """The blocks of a document, of which only those that the top one places are ever looked at."""

    def __init__(self, document: Document, top: str) -> None:
        self._blocks, self._top = document.blocks, top
        self._spellings = {layer.text(NAME).casefold(): layer.text(NAME) for layer in document.layers}
        self._layers_types = {layer.text(NAME): layer.text(LINE_TYPE) for layer in document.layers}
        self._dashed = {each.text(NAME).casefold() for each in document.line_types if each.number(_DASHES)}
        self.frozen = {layer.text(NAME) for layer in document.layers if int(layer.number(FLAGS)) & _FROZEN}
        self.remarks, self.invisible = Remarks(), 0
        # By block: its visible entities by layer, and its INSERTs by what they place.
        self._own: dict[str, dict[str, list[Record]]] = defaultdict(lambda: defaultdict(list))
        self._inserts: dict[str, dict[Reference, list[Record]]] = defaultdict(lambda: defaultdict(list))
        # By the id of such a list of entities. A file without a unit is read more than once.
        self._straight: dict[int, tuple[np.ndarray, list[Record]]] = {}
        self.hierarchy = Hierarchy(self._cell, "block")

    def _cell(self, name: str) -> Cell | None:
        if name not in self._blocks:
            return None
        cell = Cell()
        for entity in self._blocks[name].entities:
            if entity.kind in _ANNOTATIONS or entity.number(PAPER):
                continue
            layer = entity.text(LAYER) or "0"
            layer = self._spellings.setdefault(layer.casefold(), layer)  # case does not count
            if entity.number(INVISIBLE):
                self.invisible += 1
            elif entity.kind == "INSERT":
                # One on a frozen layer hides all that it places. In a block, layer 0 is not its own layer.
                covers = layer in self.frozen and (layer != "0" or name == self._top)
                reference = Reference(entity.text(NAME).casefold() or "?", layer, covers)
                columns, rows = _grid(entity)
                cell.references[reference] += columns * rows
                self._inserts[name][reference].append(entity)
            else:
                cell.points[layer] += max(entity.codes.count(10) + len(entity.vertices), 2)
                self._own[name][layer].append(entity)
        return cell

    def shapes(self, layer: str, tolerance: float) -> Iterator[Shape]:
        """Yields the shapes of one layer, wherever they are placed."""
        check(self.hierarchy.flat(self._top).points[layer], MAX_POINTS, "points")
        bow_ties: list[Record] = []
        for records, matrices, inherited in self._placed(self._top, [layer], None, ""):
            if id(records) not in self._straight:
                self._straight[id(records)] = straight_figures(records)
            figures, crossed = self._straight[id(records)]
            bow_ties += crossed
            scale = 1.0 if matrices is None else max(np.abs(matrices[:, :2, :2]).max(), 1e-12)
            own = (
                Shape(figure, pen * scale, elevation(record), self._dashes(record, layer, inherited))
                for plain, record in zip(figures, records, strict=True)
                for figure, pen in (_curved(record, tolerance / scale) if plain is None else [(plain, 0.0)])
            )
            yield from own if matrices is None else _copies(counted(own), matrices)
        if bow_ties:
            first = bow_ties[0]
            self.remarks.doubts.append(
                f"{first.kind}s list their corners in an order that makes a bow tie: {len(bow_ties)}, "
                f"one with a corner at ({first.number(10):g}, {first.number(20):g}). Each is read as the "
                "quadrilateral that its corners span. To settle it, swap the last two corners."
            )

    def _placed(
        self, name: str, layers: Collection[str], matrices: Floats | None, inherited: str
    ) -> Iterator[tuple[list[Record], Floats | None, str]]:
        """Yields a block's entities on each layer, with their matrices and their INSERT's line type."""
        own = self._own[name]
        yield from ((own[layer], matrices, inherited) for layer in layers if layer in own)
        for reference, inserts in self._inserts[name].items():
            held = self.hierarchy.flat(reference.cell).points
            if not (wanted := {layer for layer in held if reference.layer_of(layer) in layers}):
                continue
            from mbpf.drawn.dxf.entities import placings

            head = self._blocks[reference.cell].head
            base = [head.number(code) if head else 0 for code in (10, 20, 30)]
            by_type = defaultdict(list)
            for insert in inserts:
                by_type[self._dashes(insert, reference.layer, inherited)].append(
                    placings(insert, base, *_grid(insert))
                )
            for dashes, placed in by_type.items():
                inner = np.concatenate(placed)
                copies = inner if matrices is None else (inner[:, None] @ matrices).reshape(-1, 4, 4)
                yield from self._placed(reference.cell, sorted(wanted), copies, dashes)

    def _dashes(self, record: Record, layer: str, inherited: str) -> str:
        """Returns the name of an entity's line type if that is a broken line, and otherwise nothing."""
        if record.kind in _FILLS:
            return ""
        if (name := record.text(LINE_TYPE).casefold()) == "byblock":
            return inherited
        name = self._layers_types.get(layer, "") if name in ("", "bylayer") else record.text(LINE_TYPE)
        return name if name.casefold() in self._dashed or _BROKEN.search(name) else ""


def _curved(record: Record, tolerance: float) -> list[tuple[shapely.Geometry, float]]:
    """Returns the figures of an entity that is more than a list of corners, each with its pen."""
    from mbpf.drawn.dxf.entities import Entity  # ezdxf is slow to load, and many files never need it

    return [(shape.figure, shape.pen) for shape in Entity(record).shapes(tolerance)]


def _copies(shapes: list[Shape], matrices: Floats) -> Iterator[Shape]:
    """Yields a copy of the shapes under each matrix."""
    figures = np.array([shape.figure for shape in shapes], object)
    points = shapely.get_coordinates(figures)
    check(len(shapes) * len(matrices), MAX_SHAPES, "shapes")
    check(len(points) * len(matrices), MAX_POINTS, "points")
    moved = points @ matrices[:, :2, :2] + matrices[:, 3:, :2]
    copies = shapely.set_coordinates(np.tile(figures, len(matrices)), moved.reshape(-1, 2))
    for copy, ((stretch, lift), shape) in zip(
        copies, product(matrices[:, 2:, 2].tolist(), shapes), strict=True
    ):
        yield Shape(copy, shape.pen, shape.elevation * stretch + lift, shape.line_type)


def _grid(insert: Record) -> tuple[int, int]:
    """Returns the columns and the rows of an array of blocks."""
    return max(int(insert.number(70)), 1), max(int(insert.number(71)), 1)
