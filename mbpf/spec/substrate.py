"""The `substrate` key: a bundled material, one with changes, or the user's own."""

import re
from collections.abc import Mapping
from dataclasses import asdict, replace
from typing import Annotated, Any

from pydantic import BeforeValidator

from mbpf.spec.fault import Fault, under
from mbpf.spec.quantities import FOIL, FREQUENCY, METRES, PLAIN, SIEMENS, Quantity, typed
from mbpf.spec.section import Section, Text
from mbpf.spec.text import key_id, nearest, shown, squash
from substrates import Material, Substrate, materials
from substrates.houses import THINNEST_PLATED, House, Stock, houses
from substrates.substrate import Finish

DEFAULT_MATERIAL = "RO4003C"

_PERMITTIVITY = Quantity(PLAIN, 1, 200, "3.55")
_LID = Quantity(METRES, 0.1, 1000, "5 mm")
_LEAST_LID = 3  # thicknesses of copper: the models take the lines as thin beside the air above them
_USUAL_BOARD, _INNER_FOIL, _THINNEST_CORE = 1.6, 0.0175, 0.2  # mm
_FINISHES: dict[str, Finish] = {
    **dict.fromkeys(("bare", "barecopper", "copper", "none", "osp", "immersionsilver", "silver"), "bare"),
    **dict.fromkeys(("enig", "immersiongold"), "enig"),
}
# With all of these, as in every saved design, a substrate takes nothing from the data files.
_WHOLE = {"name", "er", "height", "loss_tangent", "copper", "conductivity", "roughness", "er_frequency"}


def _read_finish(value: object) -> Finish:
    if (word := squash(typed(value))) not in _FINISHES:
        raise Fault(f"there is no model of the finish {shown(value)}. Use bare or ENIG.")
    return _FINISHES[word]


def _read_lid(value: object) -> float | None:
    return None if typed(value) in ("none", "open") else _LID.read(value)


def _read_layers(value: object) -> int:
    if typed(value) not in ("2", "4"):
        raise Fault(f"found {shown(value)}. Use 2, or 4 for any board whose ground plane is an inner layer.")
    return int(typed(value))


# Keys of the substrate that may also stand at the top of a spec, with their readers.
SHORTCUTS = {"lid": _read_lid, "finish": _read_finish}


class _SubstrateKeys(Section):
    name: Text | None = None
    er: Annotated[float, _PERMITTIVITY] | None = None
    height: Annotated[float, Quantity(METRES, 0.005, 25, "0.508 mm", bare_high=7)] | None = None
    loss_tangent: Annotated[float, Quantity(PLAIN, 0, 0.5, "0.0027")] | None = None
    copper: Annotated[float, Quantity(FOIL, 0, 1, "35 um", bare_high=0.22)] | None = None
    conductivity: Annotated[float, Quantity(SIEMENS, 1e4, 1e30, "5.8e7 S/m")] | None = None
    roughness: Annotated[float, Quantity(METRES, 0, 0.05, "2 um")] | None = None
    er_frequency: Annotated[float, FREQUENCY] | None = None
    process_er: Annotated[float, _PERMITTIVITY] | None = None
    source: Text | None = None
    lid: Annotated[float | None, BeforeValidator(_read_lid)] = None
    finish: Annotated[str, BeforeValidator(_read_finish)] | None = None
    layers: Annotated[int, BeforeValidator(_read_layers)] | None = None


def with_shortcut(substrate: object, key: str, value: object) -> object:
    """The `substrate` key with a value from the top of the spec, which wins."""
    with under(key):
        value = SHORTCUTS[key](value)
    if isinstance(substrate, Substrate):
        substrate = write_substrate(substrate)
    if isinstance(substrate, str):
        substrate = {"name": substrate}
    if not isinstance(substrate, Mapping):
        return substrate  # for `read_substrate` to refuse
    return {other: entry for other, entry in substrate.items() if key_id(str(other)) != key} | {key: value}


def _by_name() -> dict[str, Material]:
    return {squash(name): item for item in materials() for name in (item.name, *item.aliases)}


def _name_id(name: str) -> str:
    return squash(name).replace("rogers", "")


def find_material(name: str) -> Material | None:
    """The bundled material of this name, in any case, with or without its maker."""
    return _by_name().get(_name_id(name))


def has_own_source(substrate: Substrate) -> bool:
    """Whether its figures have a source other than the catalogue, as those fitted to a board do."""
    material = find_material(substrate.name)
    return substrate.source not in ("", material and material.source)


def stock_for(substrate: Substrate, house: House | None) -> Stock | None:
    """The house's board that this substrate is, or is nearest to."""
    material = find_material(substrate.name)
    return house.board(material.name, substrate.height) if house and material else None


def inner_layers(substrate: Substrate, house: House | None) -> tuple[float, float] | None:
    """Of four layers: the inner copper and the core. Where no house says, those of a usual 1.6 mm board."""
    if (board := stock_for(substrate, house)) and board.inner:
        return board.inner[0], board.inner[1]
    if substrate.layers == 2:
        return None
    core = _USUAL_BOARD - 2 * (substrate.height + substrate.copper + _INNER_FOIL)
    return _INNER_FOIL, round(max(core, _THINNEST_CORE), 3)


def plated(substrate: Substrate, house: House | None) -> bool:
    """Whether the holes can be plated, and leave the lines as thin as they are simulated."""
    return thin_film(substrate) or (substrate.copper >= THINNEST_PLATED and (house is None or house.plates))


def thin_film(substrate: Substrate) -> bool:
    material = find_material(substrate.name)
    return material is not None and material.thin_film


def seller_of(value: object) -> str | None:
    """The house whose own name for a board the `substrate` key has, as in `JLC04161H-7628`."""
    if isinstance(value, Mapping):
        value = next((entry for key, entry in value.items() if key_id(str(key)) == "name"), None)
    found = _named_stock(value) if isinstance(value, str) else None
    return found[0].name if found else None


def _named_stock(name: str) -> tuple[House, Stock] | None:
    sold = ((house, board) for house in houses().values() for board in house.boards)
    return next((pair for pair in sold if pair[1].code and squash(pair[1].code) == squash(name)), None)


def read_substrate(value: object, center: float, house: House | None = None) -> Substrate:
    """The substrate with every value resolved, for a filter centred on `center` GHz and made by `house`."""
    if isinstance(value, Substrate):
        value = write_substrate(value)
    elif not isinstance(value, Mapping):
        if not isinstance(value, str):
            raise Fault(
                f"expected a name or keys, but found {shown(value)}. Write it like {DEFAULT_MATERIAL}."
            )
        value = {"name": value}
    given = {key: entry for key, entry in _SubstrateKeys.model_validate(value) if entry is not None}
    if house:
        given.setdefault("finish", house.finish)
    substrate = Substrate(**given) if given.keys() >= _WHOLE else _completed(given, center, house)
    if substrate.lid is not None and substrate.lid < (least := _LEAST_LID * substrate.copper):
        raise Fault(f"{substrate.lid:g} mm hardly clears the copper. Use {least:g} mm or more.", "lid")
    return substrate


def _completed(given: dict[str, Any], center: float, house: House | None) -> Substrate:
    """With what the spec leaves out taken from the house's board, and then from the material."""
    if "er" in given:
        given.setdefault("er_frequency", center)
    name = given.pop("name", "custom" if "er" in given else DEFAULT_MATERIAL)
    if named := _named_stock(name):
        house, name, given = named[0], named[1].laminate, {"height": named[1].height} | given
    material = find_material(name)
    if house:
        board = house.board(material.name, given.get("height")) if material else None
        given = {"copper": house.copper} | (_keys_of(board) if board else {}) | given
    if material:
        base = material.substrate(center)
        if given.get("er", base.er) != base.er:
            base = replace(base, process_er=None, source="")
        given.setdefault("roughness", material.foil_roughness(given.get("copper", base.copper)))
        return replace(base, **given)
    if "er" not in given and squash(name) in ("custom", "own", "other"):
        raise Fault("your own laminate needs its er (the design Dk). Give it, like er: 3.55.", "er")
    if "er" not in given:
        raise Fault(f"unknown material {shown(name)}. {_how_to_name(name)}", "name")
    if "height" not in given:
        raise Fault("a substrate with its own er needs a height. Add one, like height: 1.6 mm.")
    return Substrate(name, **given)


def _keys_of(board: Stock) -> dict[str, Any]:
    keys = {
        "height": board.height,
        "er": board.er,
        "copper": next(iter(board.coppers), None),
        "layers": 4 if board.inner else None,
    }
    return {key: value for key, value in keys.items() if value}


def _how_to_name(name: str) -> str:
    """A bundled name is offered only for the same part number: the next number is another laminate."""
    figures = "er (the design Dk), height and loss_tangent from its data sheet"
    number = _part_number(name)
    if near := nearest(_name_id(name), [known for known in _by_name() if _part_number(known) == number]):
        return f"Did you mean {_by_name()[near].name}? If not, give {figures}."
    if number:
        return f"Give {figures}, beside its name."
    return f"Use one of: {', '.join(item.name for item in materials())}. Or give {figures}."


def _part_number(name: str) -> str:
    """From the first digit on. A leading 0 is an O that was mistyped, as in R04003C."""
    return re.sub(r"^[^1-9]*", "", squash(name))


def write_substrate(substrate: Substrate) -> dict[str, object]:
    return _SubstrateKeys.model_construct(**asdict(substrate)).model_dump()
