"""From a port to its feed: the connector's signal pad, and a taper where the feed is wider than that.

    board edge
    │▓▓▓▓▓▓▓                ground land
    │          ╱▔▔▔▔▔▔▔
    │━━━━━━━━━   feed
    │          ╲▁▁▁▁▁▁▁
    │▓▓▓▓▓▓▓
       pad    taper

A feed that reached the edge at its full width would touch the lands, or the connector's flange.
"""

from dataclasses import dataclass

import shapely
from shapely import Polygon

from layout.board import GRID, Port, Via
from layout.connectors import SMA_PITCH
from layout.frame import Frame

_STEPS = 4  # uniform lines that stand for a taper in the circuit model
_UNTAPERED = 1.25  # a feed up to this many times as wide as the pad is its own pad
_OVERLAP = 1e-3  # mm by which a taper runs on into its feed, so that rounding cannot part them
_BETWEEN_LANDS = 0.5  # mm between the ground lands of two connectors, so that each is soldered alone
_MOST_VIAS = 3  # in a land, half a pad apart or more


@dataclass(frozen=True)
class Launch:
    feed_width: float
    width: float  # of the copper at the port
    pad: float = 0.0  # the length that has this width
    taper: float = 0.0  # the length over which it then widens to the feed

    @property
    def shortest_feed(self) -> float:
        """From the port to the first link: a tapered feed has half its width of full line."""
        return self.pad + self.taper + (self.feed_width / 2 if self.taper else 0)

    @property
    def sections(self) -> tuple[tuple[float, float], ...]:
        """The (width, length) of uniform lines from the port on; none if the feed reaches the port."""
        if self.width == self.feed_width:
            return ()
        step = (self.feed_width - self.width) / _STEPS
        taper = [(self.width + (i + 0.5) * step, self.taper / _STEPS) for i in range(_STEPS) if self.taper]
        return (self.width, self.pad), *taper


@dataclass(frozen=True)
class Landing:
    """A launch, drawn at one port."""

    port: Port
    feed_start: float  # the x from which the filter draws its feed, at the feed's full width
    copper: tuple[Polygon, ...] = ()  # the signal pad with its taper, to be merged with the feed
    lands: tuple[Polygon, ...] = ()
    vias: tuple[Via, ...] = ()


def launch_for(frame: Frame, feed_width: float, *, tapered: bool = True) -> Launch:
    """Spread plans are not `tapered`."""
    lands = frame.connector
    if lands is None:
        return Launch(feed_width, feed_width)
    if not tapered or feed_width <= _UNTAPERED * lands.signal_width:
        return Launch(feed_width, max(feed_width, lands.signal_width), lands.signal_length)
    # Each edge of the taper leans by 27°.
    pad = max(lands.signal_length, lands.ground_length)
    return Launch(feed_width, lands.signal_width, pad, round(feed_width - lands.signal_width, 3))


def port_spacing(frame: Frame) -> float:
    """Returns the least distance in mm between two ports on one edge, at which connectors fit side by side.

    The connector is the frame's own, or a usual SMA if the frame names none.
    """
    if (connector := frame.connector) is None:
        return SMA_PITCH
    span = 2 * connector.ground_offset + max(connector.ground_width, frame.pad)
    return round(max(SMA_PITCH, span + max(_BETWEEN_LANDS, frame.notch)), 3)


def landing(launch: Launch, frame: Frame, x: float, y: float) -> Landing:
    """The launch at the port (x, y), which is on the left edge if x is 0, and else on the right."""
    port, connector, inward = Port(x, y, launch.width), frame.connector, -1 if x else 1
    if connector is None:
        return Landing(port, x)

    def mirrored(edge: list[tuple[float, float]], axis: float) -> Polygon:
        """From the width at each distance from the port."""
        side = [(along, -width / 2) for along, width in edge]
        side += [(along, -across) for along, across in side[::-1]]
        return Polygon([(x + inward * along, axis + inward * across) for along, across in side])

    inset = launch.pad + launch.taper if launch.taper else 0
    pad = [(0.0, launch.width), (launch.pad, launch.width)]
    if launch.taper:
        pad += [(inset, launch.feed_width), (inset + _OVERLAP, launch.feed_width)]
    length, width = connector.ground_length, max(connector.ground_width, frame.pad)
    axes = y + connector.ground_offset, y - connector.ground_offset
    lands = [shapely.set_precision(mirrored([(0, width), (length, width)], axis), GRID) for axis in axes]
    count = max(1, min(int(length / frame.pad / 1.5), _MOST_VIAS))
    vias = [
        Via(round(x + inward * length * (i + 0.5) / count, 6), round(axis, 6), frame.rules.via_diameter)
        for axis in axes
        for i in range(count)
    ]
    return Landing(port, x + inward * inset, (mirrored(pad, y),), tuple(lands), tuple(vias))
