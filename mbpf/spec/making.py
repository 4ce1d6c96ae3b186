"""Whether a board can be ordered as it is simulated: its plating, its house's stock and its connector."""

import math
from collections.abc import Iterator

from layout.connectors import CONNECTORS, HIGHEST_FREQUENCY, IMPEDANCE
from mbpf.spec.model import Spec
from mbpf.spec.process import plated_down
from mbpf.spec.substrate import find_material, has_own_source, inner_layers, plated, stock_for
from substrates.houses import HEAVY_COPPER, THINNEST_PLATED, House, Stock, houses

_MATCHED = 0.1  # a port within this share of the connector's impedance has 26 dB of return loss or more


def _plating(spec: Spec) -> Iterator[str]:
    house = spec.house
    if plated(spec.substrate, house) or (house and not house.plates):
        return
    cause = (
        f"Copper of {1e3 * spec.substrate.copper:g} µm cannot be ordered with plated holes: plating thickens "
        f"the lines to {1e3 * THINNEST_PLATED:g} µm or more, which detunes the filter."
    )
    if house:
        yield f"{cause} Remove substrate.copper, to design for {house.title}'s {1e3 * house.copper:g} µm."
    else:
        names = ", ".join(name for name, other in houses().items() if other.plates)
        yield (
            f"{cause} For a board house, design with copper: 1 oz, or with its fab ({names}) in place of "
            "copper. For bare foil with a wire soldered through each hole, write fab: laser."
        )


def hole_cautions(spec: Spec) -> Iterator[str]:
    yield from _plating(spec)
    if plated_down(spec.substrate, spec.house) and not spec.process.drill_oversize:
        yield (
            f"The vias are simulated as drilled at their finished {spec.process.via_diameter:g} mm. Board "
            "houses drill 0.1 to 0.15 mm larger, which moves the bands up by 0.2 to 0.6 %. Tell yours to "
            "drill the size in the file, or design again without process.drill_oversize."
        )


def house_cautions(spec: Spec) -> Iterator[str]:
    if (house := spec.house) is None:
        yield from _heavy_copper(spec)
        return
    board, copper = stock_for(spec.substrate, house), spec.substrate.copper
    yield from _stock(spec, house, board)
    if spec.substrate.finish not in house.finishes:
        yield (
            f"As far as is known, {house.title} does not offer the finish {_finish(spec.substrate.finish)}, "
            f"and delivers {_finish(house.finish)}. Ask it, or remove finish."
        )
    if board and copper >= THINNEST_PLATED and not house.plates_to(board, copper):
        offered = " or ".join(f"{1e3 * each:g}" for each in house.coppers(board))
        yield (
            f"As far as is known, {house.title} makes this board with {offered} µm of copper, not "
            f"{1e3 * copper:g}. Ask it, or remove substrate.copper."
        )
    for key, least in {**house.least, **(board.least if board else {})}.items():
        value = getattr(spec.process, key)
        if key == "via_spacing":
            value = max(value, 2 * spec.process.via_ring)  # each via has a pad of its own
        if value < round(least, 3):  # 6 mil is also written 0.152 mm
            why = f" in {1e3 * copper:g} µm of copper" * (copper >= HEAVY_COPPER and key in house.heavy.least)
            needs = f"{house.title} needs {least:g} mm or more{why}"
            yield f"process.{key} is {value:g} mm, and {needs}. Raise it."


def _heavy_copper(spec: Spec) -> Iterator[str]:
    """Yields a warning if no house is named, and no bundled one etches copper this thick so finely."""
    copper = spec.substrate.copper
    offers = [house.with_copper(copper).least for house in houses().values() if house.boards]
    least = {key: min(offer[key] for offer in offers) for key in ("min_width", "min_gap")}
    fine = [f"process.{key}" for key, limit in least.items() if getattr(spec.process, key) < round(limit, 3)]
    if fine and copper >= HEAVY_COPPER:
        yield (
            f"In {1e3 * copper:g} µm of copper, houses need lines and gaps of {min(least.values()):.2f} "
            f"mm or more. Raise {' and '.join(fine)}, or name your house under fab."
        )


def _finish(finish: str) -> str:
    return "ENIG" if finish == "enig" else "bare copper"


def _stock(spec: Spec, house: House, board: Stock | None) -> Iterator[str]:
    substrate, material = spec.substrate, find_material(spec.substrate.name)
    if not house.boards:
        return
    if not (material and house.boards_of(material.name)):
        name = material.name if material else "this laminate"
        laminates = ", ".join(dict.fromkeys(each.laminate for each in house.boards))
        yield (
            f"As far as is known, {house.title} does not stock {name}. "
            f"Ask it, or use one that it does: {laminates}."
        )
    elif board is None:
        heights = ", ".join(
            f"{h:g}" for h in sorted(each.height or 0 for each in house.boards_of(material.name))
        )
        yield (
            f"As far as is known, {house.title} does not stock {material.name} with a dielectric of "
            f"{substrate.height:g} mm. Ask it, or use a height that it does: {heights} mm."
        )
    elif not board.has(substrate.height) and not has_own_source(substrate):
        yield (
            f"height is that of the dielectric, and {house.title}'s {board.thickness:g} mm board of "
            f"{material.name} has {'about ' * board.assumed}{board.height:g} mm of it, not "
            f"{substrate.height:g}. Write height: {board.height:g} mm, unless you have measured yours."
        )
    elif substrate.layers == 4 and not board.inner:
        yield f"{house.title}'s board with this dielectric has two layers. Ask it, or remove layers."


def connector_cautions(spec: Spec) -> Iterator[str]:
    if not spec.connector:
        return
    connector, sheet = CONNECTORS[spec.connector], spec.substrate
    if abs(spec.impedance / IMPEDANCE - 1) > _MATCHED:
        loss = -20 * math.log10(abs(spec.impedance - IMPEDANCE) / (spec.impedance + IMPEDANCE))
        yield (
            f"The {spec.connector} is a {IMPEDANCE:g} Ω connector, and the ports are {spec.impedance:g} Ω: a "
            f"{IMPEDANCE:g} Ω cable there has {loss:.0f} dB of return loss, which the figures leave out. "
            "Remove connector, and fit one of the ports' impedance."
        )
    if (top := max([spec.bands[-1].high, *(line.high for line in spec.rejection)])) > HIGHEST_FREQUENCY:
        yield (
            f"The spec reaches {top:g} GHz, and an SMA connector such as the {spec.connector} is made for "
            f"{HIGHEST_FREQUENCY:g} GHz at most. Remove connector, and fit a clamping 2.92 mm one."
        )
    thickness = sheet.height + 2 * sheet.copper
    if inner := inner_layers(sheet, spec.house):
        thickness += sheet.height + 2 * inner[0] + inner[1]
    if connector.takes(thickness):
        return
    if fitting := next((name for name, other in CONNECTORS.items() if other.takes(thickness)), None):
        fix = f"Use connector: {fitting}, which fits."
    elif thickness < connector.slot:
        fix = (
            f"No bundled part fits: solder a metal shim of {connector.slot - thickness:.1f} mm to the ground "
            "plane under each connector, or use one that clamps the board."
        )
    else:
        fix = "No bundled part fits: use a thinner laminate, or a connector that clamps the board."
    yield (
        f"The {spec.connector} has a slot for a board of {connector.slot:g} mm, and this one is "
        f"{thickness:.2f} mm thick. {fix}"
    )
