"""The three structures, each on a 50 Ω through line."""

from dataclasses import dataclass

import numpy as np
import shapely

Rectangle = tuple[float, float, float, float]  # x0, y0, x1, y1

ER, HEIGHT, LINE, VIA = 3.55, 0.508, 1.13, 0.6
CLEARANCE = 6.0  # from the structure to the ports
CELLS = (0.2, 0.15, 0.1, 0.075, 0.05)  # the finest cell of each mesh


@dataclass(frozen=True)
class Structure:
    """What hangs on the through line, which lies along y = 0."""

    rectangles: tuple[Rectangle, ...]
    vias: tuple[tuple[float, float], ...]
    duration: float  # of the simulated record
    cells: tuple[float, ...] = CELLS

    @property
    def ports(self) -> tuple[float, float]:
        x = np.array(self.rectangles)[:, ::2]
        return float(np.floor(x.min() - CLEARANCE)), float(np.ceil(x.max() + CLEARANCE))

    @property
    def outline(self) -> shapely.Polygon:
        left, right = self.ports
        boxes = [shapely.box(*box) for box in (*self.rectangles, (left, -LINE / 2, right, LINE / 2))]
        return shapely.orient_polygons(shapely.union_all(boxes).simplify(0))


STRUCTURES = {
    "stub": Structure(
        rectangles=((-1.5, -12.45, 1.5, 0),),
        vias=((-0.75, -12), (0.75, -12)),
        duration=1.3,
    ),
    "branch": Structure(
        rectangles=((-0.25, -9, 0.25, 0), (-1.5, -16.45, 1.5, -9)),
        vias=((-0.75, -16), (0.75, -16)),
        duration=1.3,
        cells=(*CELLS, 0.035, 0.025),
    ),
    "star": Structure(
        rectangles=(
            (-1.1, -8.95, 1.1, 0),  # main stub
            (-1.1, 0, -0.6, 4.25),  # left branch: up, out, and its stub
            (-7, 3.75, -0.6, 4.25),
            (-15.95, 2.5, -7, 5.5),
            (0.6, 0, 1.1, 4.25),  # right branch
            (0.6, 3.75, 5, 4.25),
            (5, 2.5, 11.95, 5.5),
        ),
        vias=((0, -8.5), (-15.5, 3.25), (-15.5, 4.75), (11.5, 3.25), (11.5, 4.75)),
        duration=1.7,
    ),
}
