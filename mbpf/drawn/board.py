"""Compares a board's files with what is solved: the spec's stack-up, a whole plane and bare lines."""

from collections.abc import Callable, Iterator

import numpy as np
import shapely
from shapely import Geometry

from layout.board import Via
from mbpf.drawn.layers import listed
from mbpf.drawn.pours import is_pour
from mbpf.drawn.shapes import MASK, Artwork, Remarks, Stack, at
from mbpf.errors import SpecError
from substrates import Substrate

# The shares by which a file's figure may differ from the spec's without a warning. The first two move a
# filter by about 1 %. A file often has the foil's thickness where the spec allows for plating.
_HEIGHT, _ER, _COPPER = 0.05, 0.02, 0.6
_SKINS = 0.15  # mm of a board's thickness that may be copper and solder mask
_PLANE = 0.5  # a layer that is open under more than this share of the lines is no plane
_PART = 0.1  # of the largest piece's area; a smaller piece of the plane's layer is a pad or a track
_EDGE = 1.0  # mm by which a plane may keep back from the board's edge, and a little more
_SLIGHT = 0.05  # mm² of lines that may lack ground without a warning


def stack_doubts(stack: Stack, substrate: Substrate | None) -> Iterator[str]:
    """Yields a warning if the file's stack-up is not the spec's."""
    if substrate is None:
        return
    figures = (
        ("a dielectric of {:.3g} mm", stack.height, substrate.height, _HEIGHT),
        ("εr {:.3g}", stack.er, substrate.er, _ER),
        ("copper of {:.3g} mm", stack.copper, substrate.copper, _COPPER),
    )
    pairs = [
        (text.format(theirs), text.format(ours))
        for text, theirs, ours, share in figures
        if theirs and abs(theirs - ours) > share * min(theirs, ours) and ours
    ]
    whole = stack.thickness if not stack.height and len(stack.coppers) <= 2 else None
    if whole and not (1 - _HEIGHT) * (whole - _SKINS) < substrate.height < (1 + _HEIGHT) * whole:
        pairs.append((f"a board of {whole:.3g} mm", f"a dielectric of {substrate.height:.3g} mm"))
    if pairs:
        theirs, ours = (" and ".join(each) for each in zip(*pairs, strict=True))
        yield (
            f"The file's stack-up has {theirs}, and the spec has {ours}. The spec's is solved: correct its "
            "substrate if the file is right."
        )


def checked(
    artwork: Artwork,
    layer: str,
    copper: Geometry,
    vias: tuple[Via, ...],
    merged: Callable[[str], np.ndarray],
    remarks: Remarks,
) -> tuple[Via, ...]:
    """Remarks on the mask over this layer and the plane under it, and returns the vias that reach the plane.

    `merged` gives the separate pieces of any layer. A plane that the files leave out is taken to be whole.
    """
    coppers = artwork.stack.coppers if artwork.stack else ()
    on_top, islands = coppers[:1] == (layer,), shapely.get_parts(copper)
    lines = shapely.multipolygons(islands[~is_pour(islands, vias)]) or copper
    try:
        for mask in artwork.roles[MASK] & set(artwork.layers) if on_top else ():
            if (lines & shapely.multipolygons(merged(mask))).area < lines.area / 2:
                remarks.notes.append(
                    "Solder mask covers the lines, and lowers a filter a little. They are solved bare."
                )
        for beneath in coppers[1:2] if on_top else coppers[-2:-1]:
            if beneath in artwork.layers and beneath not in artwork.hidden:
                return _over_the_plane(merged(beneath), listed([beneath]), lines, vias, remarks)
    except SpecError as error:
        remarks.notes.append(f"The ground plane is not checked, and is taken to be whole: {error}")
    return vias


def _over_the_plane(
    pieces: np.ndarray, name: str, lines: Geometry, vias: tuple[Via, ...], remarks: Remarks
) -> tuple[Via, ...]:
    """Returns the vias that reach the plane among these pieces, as a connector's centre pin does not."""
    areas = shapely.area(pieces)
    plane = shapely.MultiPolygon(list(pieces[areas > _PART * areas.max(initial=0)]))
    shapely.prepare(plane)
    bare = lines - plane
    if bare.area > _PLANE * lines.area:
        remarks.doubts.append(
            f"The layer {name} has no ground plane under the filter, and a whole one is solved."
        )
        return vias
    if (bare := bare & plane.convex_hull.buffer(-_EDGE)).area > _SLIGHT:
        remarks.doubts.append(
            f"The ground plane on {name} is open under {bare.area:.2g} mm² of the lines, as at "
            f"{at(*bare.point_on_surface().coords[0])}. A whole plane is solved, without that opening."
        )
    reach = {
        via: shapely.dwithin(plane, shapely.Point(via.x, via.y), via.diameter / 2 + 0.01) for via in vias
    }
    if loose := [via for via in vias if not reach[via]]:
        remarks.doubts.append(
            f"Plated holes that do not reach the ground plane on {name} are not read as vias: {len(loose)}, "
            f"one at {at(loose[0].x, loose[0].y)}. What they lead to is not solved."
        )
    return tuple(via for via in vias if reach[via])
