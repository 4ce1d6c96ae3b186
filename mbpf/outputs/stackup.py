"""From a spec to what its board is ordered with."""

from layout.stackup import Order, Stackup
from mbpf.spec import Spec
from mbpf.spec.substrate import find_material, has_own_source, inner_layers, plated, stock_for
from substrates import Substrate
from substrates.houses import Stock

_MISMEASURED = 0.1  # further than this from a height that is sold, a sheet may be of another
_OUNCE = 0.035  # mm of copper


def stackup_for(spec: Spec) -> Stackup:
    sheet, tolerances = spec.substrate, spec.tolerances
    board = stock_for(sheet, spec.house)
    return Stackup(
        sheet.name,
        sheet.er,
        sheet.loss_tangent,
        sheet.height,
        sheet.copper,
        enig=sheet.finish == "enig",
        plated=plated(sheet, spec.house),
        roughness=sheet.roughness,
        source=(board.source or spec.house.source)
        if spec.house and board and board.er == sheet.er
        else sheet.source,
        sold_as=_sold_as(sheet, board),
        height_tolerance=tolerances.height,
        edge_tolerance=tolerances.etch,
        hole_tolerance=tolerances.via_position,
        barrel_tolerance=tolerances.via_diameter,
        copper_tolerance=tolerances.copper,
        inner=inner_layers(sheet, spec.house),
        order=_order(spec, board),
    )


def _order(spec: Spec, board: Stock | None) -> Order | None:
    house, sheet = spec.house, spec.substrate
    if house is None or not house.boards:
        return None
    clearance = house.least["edge_margin"]
    if board is None or not house.sells(board, sheet, measured=has_own_source(sheet)):
        return Order(house.title, (), house.remarks, clearance, name_core=True)
    values = {"copper": f"{round(sheet.copper / _OUNCE)} oz", "finish": house.finishes[sheet.finish]}
    form = tuple((name, value.format(**values)) for name, value in {**board.form, **house.form}.items())
    return Order(house.title, form, house.remarks, clearance, board.assumed or board.height is None)


def _sold_as(sheet: Substrate, board: Stock | None) -> float | None:
    """A second cut has the height that was fitted to the first, and nobody sells that."""
    material = find_material(sheet.name)
    if material is None or not has_own_source(sheet):
        return None
    if board and board.height:
        return board.height if board.height != sheet.height else None
    sold = min(material.heights, key=lambda height: abs(height - sheet.height))
    return sold if 0 < abs(sold / sheet.height - 1) <= _MISMEASURED else None
