"""Reads GDSII: polygons, boxes and paths, through every cell reference and array."""

from collections.abc import Iterator
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory

import gdstk
import numpy as np
import shapely

from mbpf.drawn.gds.stream import DAMAGED, Stream
from mbpf.drawn.hierarchy import Hierarchy
from mbpf.drawn.layers import listed, role_of
from mbpf.drawn.limits import MAX_PLACEMENTS, MAX_POINTS, TooLarge, check
from mbpf.drawn.shapes import COPPER, Artwork, Remarks, Shape, polygons
from mbpf.errors import SpecError
from mbpf.spec.text import shown

_KLAYOUT_INDEX = "$$$CONTEXT_INFO$$$"  # a top cell in which KLayout keeps what it knows of library cells
_FINEST = 1e-6  # of a path's width: the closest that its round ends are followed, however wide it is


def read_gds(data: bytes, cell: str | None) -> Artwork:
    """The artwork's unit is the file's user unit, which is µm by custom."""
    stream, remarks = Stream(data), Remarks()
    hierarchy = Hierarchy(stream.cell, "cell")
    top = _top_cell(stream, hierarchy, cell, remarks)
    flat = hierarchy.flat(top)
    check(flat.placements, MAX_PLACEMENTS, "placed cells")

    def shapes(layer: str, tolerance: float) -> Iterator[Shape]:
        check(flat.points[layer], MAX_POINTS, "points")
        placed = _library(stream.part(top, layer)).cells[0]
        assert isinstance(placed, gdstk.Cell)
        yield from map(Shape, polygons([each.points for each in placed.get_polygons(include_paths=False)]))
        for path in placed.get_paths():
            assert isinstance(path, gdstk.FlexPath)
            if not np.ptp(spine := path.spine(), axis=0).any():
                continue
            if width := float(np.abs(path.widths()).max()):
                path.tolerance = min(max(tolerance, _FINEST * width), width / 10)
                yield from (
                    Shape(each, width) for each in polygons([each.points for each in path.to_polygons()])
                )
            else:
                yield Shape(shapely.linestrings(spine))

    unit = float(f"{_library(stream.part(top, '')).unit * 1e3:.12g}")
    return Artwork({layer: partial(shapes, layer) for layer in flat.points}, unit, remarks)


def _library(stream: bytes) -> gdstk.Library:
    with TemporaryDirectory() as folder:  # gdstk reads only from a path
        path = Path(folder, "board.gds")
        path.write_bytes(stream)
        try:
            library = gdstk.read_gds(path)
        except (OSError, RuntimeError):
            raise SpecError(DAMAGED) from None
    if not 0 < library.unit < np.inf:
        raise SpecError(DAMAGED)
    return library


def _top_cell(stream: Stream, hierarchy: Hierarchy, chosen: str | None, remarks: Remarks) -> str:
    """Returns the cell that is in no other and has shapes; of several, the one with a copper layer."""
    names = [name for name in stream.cells if name != _KLAYOUT_INDEX]
    if chosen is not None:
        if chosen not in stream.cells:
            raise SpecError(f"--cell: there is no cell {shown(chosen)}. The cells are {listed(names)}.")
        return chosen
    placed = {each.cell for name in names for each in stream.cells[name].references if each.cell != name}
    layers, broken = {}, {}
    for name in [name for name in names if name not in placed] or names[:1]:
        try:
            layers[name] = hierarchy.flat(name).points
        except TooLarge:
            raise
        except SpecError as error:
            broken[name] = error
    tops = [name for name in layers if layers[name]]
    with_copper = [name for name in tops if COPPER in map(role_of, layers[name])]
    for name, fault in broken.items():
        if not tops or (not with_copper and COPPER in map(role_of, stream.cells[name].points)):
            raise fault
    if not tops:
        raise SpecError("the drawing has no shapes. Export it with its copper.")
    first, *rivals = with_copper or tops
    if rivals:
        raise SpecError(
            f"{len(rivals) + 1} top cells hold copper: {listed([first, *rivals])}. Pick one with --cell."
        )
    # A broken cell may be the one that was meant, unless it neither has nor places anything that is there.
    held = {name: stream.cells[name] for name in broken}
    others = [name for name in tops if name != first] + [
        name
        for name, cell in held.items()
        if cell.points or any(each.cell in stream.cells and each.cell != name for each in cell.references)
    ]
    if others:
        remarks.doubts.append(
            f"The top cell {shown(first)} is read, and not {listed(others)}. Choose another with --cell."
        )
    if broken:
        name, fault = next(iter(broken.items()))
        remarks.notes.append(f"The cell {shown(name)} is not used, and could not be read: {fault}")
    return first
