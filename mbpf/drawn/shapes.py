"""What the reader of every file format returns: a plain list of shapes for each layer."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np
import shapely
from shapely import Geometry

from mbpf.arrays import Floats

CURVE_TOLERANCE = 2e-4  # mm between an arc and its chords
HAIRLINE = 2e-3  # mm; a gap this fine is rounding between shapes that were meant to meet

# What a layer may hold.
COPPER, HOLES, OUTLINE, MASK = "copper", "holes", "outline", "openings in the solder mask"

Box = tuple[float, float, float, float]  # left, bottom, right, top


class Shape(NamedTuple):
    """One thing that a file draws. Shapes may overlap, and a polygon may cross itself."""

    figure: Geometry  # a filled polygon, or a `LineString` for a line without a width
    pen: float = 0.0  # the width of the line, if the polygon was drawn as one
    elevation: float = 0.0
    line_type: str = ""  # its name, if the line is dashed or dotted


# A layer yields its shapes in the file's unit, given how far a chord may lie from its curve in that unit.
# It is a function so that a layer which is never read costs nothing.
Layer = Callable[[float], Iterable[Shape]]


@dataclass
class Remarks:
    """What the user is told about the reading."""

    notes: list[str] = field(default_factory=list)  # what had to be assumed, and is very likely right
    doubts: list[str] = field(default_factory=list)  # what may be wrong, with the option that mends it


@dataclass(frozen=True)
class Stack:
    """What a board file says of its stack-up. Lengths are mm, and None stands for a figure that it omits."""

    coppers: tuple[str, ...]  # the names of the copper layers, from the top
    thickness: float | None = None  # of the whole board
    height: float | None = None  # of the dielectric under the top copper
    er: float | None = None
    copper: float | None = None  # the top copper's thickness


@dataclass
class Artwork:
    """A file that has been opened."""

    layers: dict[str, Layer]  # by name, each layer that has shapes
    unit: float | None  # in mm, if the file states one that can be trusted
    remarks: Remarks = field(default_factory=Remarks)
    roles: dict[str, set[str]] = field(default_factory=dict)  # the layers for each role, if the format says
    hidden: set[str] = field(default_factory=set)  # the layers that a CAD program does not show
    stack: Stack | None = None  # only a file of a whole board has one
    y_down: bool = False  # whether the file's own program shows y with the opposite sign


def at(x: float, y: float) -> str:
    """Returns a place as messages give it."""
    return f"({x:z.3f}, {y:z.3f}) mm"


def polygon(corners: Floats | Sequence[Sequence[float]]) -> Geometry:
    """Returns the polygon with these corners, which is empty if they are too few to enclose anything."""
    return shapely.polygons(corners) if len(corners) > 2 else shapely.Polygon()


def polygons(outlines: Sequence[Floats | Sequence[Sequence[float]]]) -> np.ndarray:
    """Returns the polygon of each outline that has three corners or more, all made in one step."""
    if not (outlines := [outline for outline in outlines if len(outline) > 2]):
        return np.empty(0, object)
    numbers = np.repeat(np.arange(len(outlines)), [len(outline) for outline in outlines])
    return shapely.polygons(shapely.linearrings(np.concatenate(outlines), indices=numbers))
