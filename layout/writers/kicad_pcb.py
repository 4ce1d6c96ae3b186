"""The whole board in KiCad 6's format: the footprint, filled ground planes, the outline and the stack-up."""

import math
from itertools import chain, product

import shapely
from shapely import Polygon

from layout.artwork import corners, ground_plane, outline
from layout.board import GROUND, Board, Point
from layout.stackup import Stackup
from layout.text import decimal, identifier
from layout.writers.kicad_mod import HEADER, footprint, ground_pad, nets, points

_BORDER = 25  # mm from the sheet's upper left corner to the board's
_TITLE_BLOCK = 35  # mm of the sheet's height
_EDGE_CLEARANCE = -0.01  # KiCad's lowest. At 0 it still faults the feeds, which must reach the edge.


def render(board: Board, stackup: Stackup) -> bytes:
    """The board file. Its drill and grid origins are the board's lower left corner."""
    corner = (_BORDER, _BORDER + board.height)
    origin = " ".join(map(decimal, corner))
    edge = points(outline(board), *corner)
    inner = {number: f"In{number}.Cu" for number in range(1, len(stackup.coppers) - 1)}
    numbered = {0: "F.Cu", **inner, 31: "B.Cu"}
    layers = list(numbered.values())
    signals = " ".join(f'({number} "{name}" signal)' for number, name in numbered.items())
    planes = "\n".join(_plane(board, layer, corner) for layer in layers[1:])
    sheet_width = max(297, math.ceil(board.width) + 2 * _BORDER)
    sheet_height = max(210, math.ceil(board.height) + 2 * _BORDER + _TITLE_BLOCK)
    declared = " ".join(f'(net {number} "{name}")' for number, name in nets(board).items())
    return f"""\
(kicad_pcb {HEADER}
(general (thickness {decimal(stackup.thickness)}))
(paper "User" {sheet_width} {sheet_height})
(title_block (title "{identifier(board.name)}"))
(layers
  {signals}
  (36 "B.SilkS" user "B.Silkscreen") (37 "F.SilkS" user "F.Silkscreen")
  (38 "B.Mask" user) (39 "F.Mask" user) (41 "Cmts.User" user "User.Comments")
  (44 "Edge.Cuts" user) (45 "Margin" user)
  (46 "B.CrtYd" user "B.Courtyard") (47 "F.CrtYd" user "F.Courtyard")
  (48 "B.Fab" user) (49 "F.Fab" user))
(setup
  (stackup
    (layer "F.SilkS" (type "Top Silk Screen"))
    (layer "F.Mask" (type "Top Solder Mask") (thickness 0))
{_stack(stackup, layers)}
    (layer "B.Mask" (type "Bottom Solder Mask") (thickness 0))
    (layer "B.SilkS" (type "Bottom Silk Screen"))
    (copper_finish "{stackup.finish}")
    (dielectric_constraints yes))
  (defaults (edge_clearance {_EDGE_CLEARANCE}))
  (pad_to_mask_clearance 0)
  (aux_axis_origin {origin})
  (grid_origin {origin}))
(net 0 "") {declared}
{footprint(board, stackup, corner)}
(gr_poly {edge} (layer "Edge.Cuts") (width 0.05) (fill none))
(gr_poly {edge} (layer "B.Mask") (width 0) (fill solid))
{planes}
)
""".encode("ascii")


def _stack(stackup: Stackup, layers: list[str]) -> str:
    coppers = [
        f'(layer "{name}" (type "copper") (thickness {decimal(thickness)}))'
        for name, thickness in zip(layers, stackup.coppers, strict=True)
    ]
    dielectrics = [
        f'(layer "dielectric {number}" (type "{kind}") (thickness {decimal(height)})'
        f' (material "{identifier(stackup.material)}")'
        f" (epsilon_r {decimal(stackup.er)}) (loss_tangent {decimal(stackup.loss_tangent)}))"
        for number, (kind, height) in enumerate(stackup.dielectrics, start=1)
    ]
    return "\n".join(f"    {row}" for row in (*chain(*zip(coppers, dielectrics, strict=False)), coppers[-1]))


def _plane(board: Board, layer: str, corner: Point) -> str:
    """Filled, and kept on a refill even if no via reaches it."""
    return f"""\
(zone (net {ground_pad(board)}) (net_name "{GROUND}") (layer "{layer}") (hatch edge 0.5)
  (connect_pads yes (clearance 0)) (min_thickness 0.1) (filled_areas_thickness no)
  (fill yes (thermal_gap 0.5) (thermal_bridge_width 0.5) (island_removal_mode 1))
  (polygon {points(outline(board), *corner)})
  (filled_polygon (layer "{layer}") {points(_one_contour(ground_plane(board)), *corner)}))"""


def _one_contour(plane: Polygon) -> Polygon:
    """As KiCad stores a fill: clockwise, or it connects no pads, with a slit from a corner to each hole."""
    plane = shapely.orient_polygons(plane, exterior_cw=True)
    contour = corners(plane)
    for ring in plane.interiors:
        hole = corners(Polygon(ring))
        start, end = min(product(corners(plane), hole), key=lambda slit: math.dist(*slit))
        i, j = contour.index(start), hole.index(end)
        contour[i:i] = [start, *hole[j:], *hole[: j + 1]]
    return Polygon(contour)
