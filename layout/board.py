"""The drawn board: what the field solver solves and the writers write.

Lengths are mm, on a 1 nm grid. The origin is the board's lower left corner.
"""

from dataclasses import dataclass

from shapely import Polygon

Point = tuple[float, float]

GRID = 1e-6


@dataclass(frozen=True)
class Rules:
    """What the process can make."""

    min_width: float = 0.1  # of finished copper
    min_gap: float = 0.1  # in the fabrication files, whose copper has grown by `etch`
    via_diameter: float = 0.6
    via_ring: float = 0.15  # finished copper around a hole
    edge_margin: float = 2.0  # from the outline to any copper but the feeds and connector lands
    etch: float = 0.0  # copper lost from each edge


@dataclass(frozen=True)
class Via:
    """A plated hole to the ground plane."""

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

    name: str  # as `Line.name`; "feed" for the two feeds
    star: int  # as `Line.star`
    width: float
    path: tuple[Point, ...]


@dataclass(frozen=True)
class Board:
    """Finished top copper over a solid ground plane, inside a rectangular outline."""

    width: float
    height: float
    copper: Polygon  # the filter and its feeds: one piece, without holes
    vias: tuple[Via, ...]
    ports: tuple[Port, ...]  # left, right
    traces: tuple[Trace, ...] = ()  # in the order of `Chain.lines`, then the left and the right feed
    lands: tuple[Polygon, ...] = ()  # the connectors' ground pads; their vias are among `vias`
    rules: Rules = Rules()
    name: str = "filter"  # the user's text
    label: str = ""  # the user's text, engraved inside `label_box`; never copper
    label_box: tuple[float, float, float, float] | None = None  # left, bottom, right, top
