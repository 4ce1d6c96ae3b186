"""A drawing as it was understood: finished copper, vias and ports, in the file's own coordinates."""

from collections import Counter
from dataclasses import dataclass

import numpy as np
import shapely
from shapely import Polygon

from layout.board import Port, Via
from mbpf.drawn.ends import End, points_of
from mbpf.drawn.layers import Layers, listed
from mbpf.drawn.shapes import Box, at
from mbpf.drawn.units import Unit

_SIDES = {-1 + 0j: "left", 1 + 0j: "right", -1j: "down", 1j: "up"}
_MOST_LISTED = 4  # vias, or their sizes


@dataclass(frozen=True)
class Drawing:
    name: str  # of the file, as a message shows it
    unit: Unit
    layers: Layers
    copper: tuple[Polygon, ...]  # the separate islands, which may have holes
    vias: tuple[Via, ...]
    feeds: tuple[End, ...]  # the end at each port, from port 1 on
    outline: Box | None
    notes: tuple[str, ...]  # what had to be assumed
    doubts: tuple[str, ...]  # what may have been misread
    ports_given: bool = False  # whether the user put the ports in this order

    @property
    def ports(self) -> tuple[Port, ...]:
        return tuple(end.port for end in self.feeds)

    @property
    def turn(self) -> complex:
        """The rotation, as a factor on x + jy, that makes port 1 face left, as it does on every `Board`."""
        return -1 / self.feeds[0].facing

    @property
    def size(self) -> tuple[float, float]:
        """The length along port 1's feed and the breadth across it: the outline's, or else the copper's."""
        points = points_of(shapely.box(*self.outline) if self.outline else shapely.multipolygons(self.copper))
        return float(np.ptp((points * self.turn).real)), float(np.ptp((points * self.turn).imag))

    @property
    def account(self) -> list[str]:
        """Lines of the form `Subject: facts`. The names of the file and its layers are the user's text."""
        width, height = np.ptp(shapely.get_coordinates(self.copper), axis=0)
        parts = f"{len(self.copper)} islands" if len(self.copper) > 1 else "one piece"
        turned = f"; turned by {np.angle(self.turn, deg=True):.4g}° in pictures" if self.turn != 1 else ""
        roles = {
            "copper on": self.layers.copper,
            "holes on": self.layers.holes,
            "outline on": self.layers.outline,
        }
        roles |= {"ignored:": self.layers.ignored, "frozen or off:": self.layers.hidden}
        lines = [
            f"Copper: as drawn in {self.name}, {width:.3f} × {height:.3f} mm, {parts}{turned}",
            f"Unit: {self.unit.name}, {self.unit.reason}",
            "Layers: " + "; ".join(f"{role} {listed(names)}" for role, names in roles.items() if names),
            f"Vias: {self._vias()}",
        ]
        for number, end in enumerate(self.feeds, start=1):
            side = _SIDES.get(end.facing, f"{np.angle(end.facing, deg=True):.4g}°")
            lines.append(f"Port {number}: at {end.place}, {end.width:.3f} mm wide, facing {side}")
        return lines

    def _vias(self) -> str:
        sizes = Counter(f"{via.diameter:.3g} mm" for via in self.vias).most_common()
        text = ", ".join(f"{count} of {size}" for size, count in sizes[:_MOST_LISTED])
        if len(self.vias) > _MOST_LISTED:
            return text + (" …" if len(sizes) > _MOST_LISTED else "")
        return f"{text}, at {', '.join(at(via.x, via.y) for via in self.vias)}" if self.vias else "none"
