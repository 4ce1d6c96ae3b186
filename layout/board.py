"""The drawn board: what the field solver solves and the writers write.

Lengths are mm, on a 1 nm grid. The origin is the board's lower left corner.
"""

from dataclasses import dataclass

import shapely
from shapely import MultiPolygon, Polygon

Point = tuple[float, float]

GRID = 1e-6
GROUND = "GND"

_LEAST_RING = 0.025  # mm of copper that a pad keeps round the barrel, whatever `via_ring` allows
_TOUCHING = 1e-3  # mm between a port and its copper: more than any file's rounding


@dataclass(frozen=True)
class Screw:
    hole: float  # diameters
    washer: float


@dataclass(frozen=True)
class Rules:
    """What the process can make."""

    min_width: float = 0.1  # of finished copper
    min_gap: float = 0.1  # in the fabrication files, whose copper has grown by `etch`
    via_diameter: float = 0.6  # of the drilled barrel
    via_ring: float = 0.15  # finished copper around a finished hole, as board houses measure it
    edge_margin: float = 2.0  # from the outline to any copper but the feeds and connector lands
    etch: float = 0.0  # copper lost from each edge
    drill_oversize: float = 0.0  # by which plating narrows a hole
    via_spacing: float = 0.0  # between the walls of finished holes
    screw: Screw | None = None  # for which the board has mounting holes

    def finished(self, barrel: float) -> float:
        """The diameter of a hole once it is plated, which is the one that fabrication files give."""
        return round(barrel - self.drill_oversize, 6)

    @property
    def pad(self) -> float:
        """The side of the square of copper that one via needs."""
        ring = max(self.via_ring, self.min_width / 2, self.via_spacing / 2)
        if self.drill_oversize:
            ring = max(ring, self.drill_oversize / 2 + _LEAST_RING)
        return self.finished(self.via_diameter) + 2 * ring


@dataclass(frozen=True)
class Via:
    """A plated hole to the ground plane. Its diameter is the drilled barrel's, which the fields see."""

    x: float
    y: float
    diameter: float


@dataclass(frozen=True)
class Port:
    """The middle of a feed's end, on the left or right edge of the board, and the copper's width there."""

    x: float
    y: float
    width: float


@dataclass(frozen=True)
class Trace:
    """Where one line was drawn: its centreline from one reference plane to the other."""

    name: str  # as `Line.name`; "feed" for the line to each port
    star: int  # as `Line.star`
    width: float
    path: tuple[Point, ...]
    caption: str = ""  # its dimensions as the table names them, where the name and the path do not give those


@dataclass(frozen=True)
class Mark:
    """A dimension that is no line, such as a gap or a tap's position: the distance from `start` to `end`."""

    name: str  # as in the table of dimensions: "S12"
    label: str  # in words: "Gap between resonators 1 and 2"
    start: Point
    end: Point


@dataclass(frozen=True)
class Island:
    """One connected piece of top copper."""

    shape: Polygon
    nets: tuple[str, ...]  # of "PORT1", "PORT2" … and `GROUND`. It ties several, and floats if none.
    land: bool  # a connector's ground pad, and no part of the filter


@dataclass(frozen=True)
class Board:
    """Finished top copper over a solid ground plane, inside a rectangular outline."""

    width: float
    height: float
    copper: Polygon | MultiPolygon  # the filter and its feeds
    vias: tuple[Via, ...]
    ports: tuple[Port, ...]  # the input or common port first; several may share an edge
    traces: tuple[Trace, ...] = ()  # in the order of `Chain.lines`, then the feeds
    lands: tuple[Polygon, ...] = ()  # the connectors' ground pads; their vias are among `vias`
    rules: Rules = Rules()
    name: str = "filter"  # the user's text
    label: str = ""  # the user's text, engraved inside `label_box`; never copper
    label_box: tuple[float, float, float, float] | None = None  # left, bottom, right, top
    marks: tuple[Mark, ...] = ()
    mounting_holes: tuple[Point, ...] = ()  # for `rules.screw`; not plated, and too far away to simulate
    # What `copper` is meant to have. Any other number means that lines have met or parted.
    island_count: int = 1
    loop_count: int = 0  # areas that copper encloses, as a ring resonator does

    @property
    def polygons(self) -> list[Polygon]:
        """All top copper: the pieces of the filter, then the lands."""
        return [*shapely.get_parts(self.copper), *self.lands]

    @property
    def islands(self) -> list[Island]:
        """`polygons`, each with the nets of the ports and vias that it touches."""
        polygons = self.polygons
        first_land = len(polygons) - len(self.lands)
        return [Island(shape, self._nets(shape), i >= first_land) for i, shape in enumerate(polygons)]

    def _nets(self, shape: Polygon) -> tuple[str, ...]:
        nets = [
            port_net(number)
            for number, port in enumerate(self.ports, start=1)
            if shape.distance(shapely.Point(port.x, port.y)) < _TOUCHING
        ]
        if any(shape.distance(shapely.Point(via.x, via.y)) < via.diameter / 2 for via in self.vias):
            nets.append(GROUND)
        return tuple(nets)


def port_net(number: int) -> str:
    return f"PORT{number}"
