"""What the workshop can make, and how far a made board may be from the drawn one."""

import re
from collections.abc import Mapping
from typing import Annotated, Any, Self

from pydantic import BeforeValidator, PlainSerializer, model_validator

from mbpf.spec.fault import Fault, under
from mbpf.spec.quantities import CELSIUS, FOIL, METRES, PLAIN, PPM_PER_DEGREE, Quantity, exact, typed
from mbpf.spec.section import Section, as_list, known_keys
from mbpf.spec.substrate import find_material, plated, stock_for, thin_film
from substrates import Substrate
from substrates.houses import House

# Shares of the frequency by which a made board may lie from its simulation, all tolerances aside.
SOLVER_ERROR = 0.0015  # the field solver's own, which is what remains once a board has been measured
# With the laminate's: a design Dk is an average over heights and frequencies, and no maker's curves were to
# be had. It is an estimate, not a limit.
MODEL_ERROR = 0.005

# Houses drill 0.1 to 0.15 mm larger than the hole in the file, and plate it down to size (second-hand).
DRILL_OVERSIZE = 0.125
# Assumed limits, in mm: the choice of drill and its wear, and how unevenly a panel plates.
_PLATED_BARREL, _BARE_HOLE, _PLATING = 0.05, 0.025, 0.01
_FOIL = 0.1  # of its thickness, assumed for copper that is not plated up

# Makers give tan δ and the foil's roughness as typical values, without limits, so these shares are estimates.
# Rogers' two figures for one laminate, at 2.5 and at 10 GHz, lie up to 13 % either side of their mean.
LOSS_TANGENT_SHARE = 0.15
# Roughness and nickel account for about half of the copper's loss, and each is taken as known to a fifth.
COPPER_LOSS_SHARE = 0.1
_LARGEST_BARE_TANGENT = 0.01  # a bare tolerance up to this is in tan δ itself, as in 0.0037 ± 0.0005

_MOST_MODEL_ERROR = 0.05
_MODEL = Quantity(PLAIN, 0, 100, "0.0015", unsigned=True)
_SHARE = Quantity(PLAIN, 0, 100, "15 %", unsigned=True)
_DEGREES = Quantity(CELSIUS, -273, 300, "85 °C")
_DEGREE_RANGE = re.compile(r"(?<=[0-9c℃°]) ?(?:-|\.\.+|…|to|~|,) ?")
_FINE = Quantity(METRES, 0.001, 10, "0.1 mm", bare_high=2)
_OFFSET = Quantity(METRES, 0, 1, "25 um", bare_high=0.5, unsigned=True)
_THICKNESS = Quantity(FOIL, 0, 1, "10 um", bare_high=0.22, unsigned=True)
_RELATIVE = {
    "er": (Quantity(PLAIN, 0, 200, "0.05", unsigned=True), "2 %"),
    "height": (Quantity(METRES, 0, 25, "0.038 mm", unsigned=True), "10 %"),
}


class Process(Section):
    """The limits of the process, in mm."""

    min_width: Annotated[float, _FINE] = 0.1
    max_width: Annotated[float, Quantity(METRES, 0.01, 100, "4 mm", bare_high=50)] = 4.0
    min_gap: Annotated[float, _FINE] = 0.1
    via_diameter: Annotated[float, Quantity(METRES, 0.01, 10, "0.6 mm", bare_high=5)] = 0.6  # finished
    etch: Annotated[float, Quantity(METRES, -0.2, 0.2, "10 um")] = 0.0  # lost from each edge; may be negative
    via_ring: Annotated[float, Quantity(METRES, 0, 10, "0.15 mm", bare_high=2)] = 0.15
    edge_margin: Annotated[float, Quantity(METRES, 0, 100, "2 mm", bare_high=30)] = 2.0
    via_spacing: Annotated[float, Quantity(METRES, 0, 10, "0.2 mm", bare_high=2)] = 0.0  # wall to wall
    drill_oversize: Annotated[float, _OFFSET] = 0.0

    @property
    def barrel(self) -> float:
        """The drilled diameter. The current flows on the outside of the plating, so this is simulated."""
        return round(self.via_diameter + self.drill_oversize, 6)

    @model_validator(mode="after")
    def _check(self) -> Self:
        if self.min_width >= self.max_width:
            cause = f"min_width ({self.min_width:g} mm) is not below max_width ({self.max_width:g} mm)."
            key = "min_width" if "min_width" in self.model_fields_set else "max_width"
            raise Fault(f"{cause} Lower the first or raise the second.", key)
        key, limit = ("min_gap", self.min_gap) if self.etch > 0 else ("min_width", self.min_width)
        if 2 * abs(self.etch) >= limit:
            cause = f"allowing for {self.etch:g} mm on each edge leaves nothing of {key} ({limit:g} mm)."
            raise Fault(f"{cause} Raise {key}, or check the unit.", "etch")
        return self


def _read_temperature(value: object) -> tuple[float, float]:
    """`[-40, 85]`, `-40 to 85 °C` or `{from: -40, to: 85}`. One temperature is a range of no width."""
    if isinstance(value, Mapping):
        ends = list(known_keys(value, ("from", "to")).values())
    elif len(ends := as_list(value, 100)) == 1 and typed(ends[0]):
        ends = _DEGREE_RANGE.split(typed(ends[0]), maxsplit=1)
    if len(ends) not in (1, 2):
        raise Fault("a range has two ends. Write it like -40 to 85 °C.")
    degrees = [_DEGREES.read(end) for end in ends]
    return min(degrees), max(degrees)


def _read_model_error(value: object) -> float:
    share = _MODEL.read_or_share(value, 1.0)
    if share > _MOST_MODEL_ERROR:
        raise Fault(f"{share * 100:g} % is over {_MOST_MODEL_ERROR * 100:g} %. Write it like 0.15 %.")
    return share


def _read_share(value: object) -> float:
    share = _SHARE.read_or_share(value, 1.0)
    if share > 1:
        raise Fault(f"a loss cannot vary by {share * 100:g} % of itself. Write it like 15 %.")
    return share


def _write_share(share: float) -> float | str:
    """Returns the share as a number, or as a percentage where a number would be read as tan δ itself."""
    return f"{exact(float(share)) * 100:f} %" if 0 < share <= _LARGEST_BARE_TANGENT else share


def _tangent_as_share(value: object, loss_tangent: float) -> object:
    """Returns a tolerance that was written in tan δ itself as a percentage, and any other as it was."""
    if typed(value).endswith("%") or not 0 < (amount := _read_share(value)) <= _LARGEST_BARE_TANGENT:
        return value
    return f"{100 * amount / loss_tangent:.6f} %" if loss_tangent else 0.0


_Share = Annotated[float, BeforeValidator(_read_share), PlainSerializer(_write_share)]


class Tolerances(Section):
    """Absolute ± limits, with lengths in mm, and the range of temperature that the filter works in."""

    er: Annotated[float, _RELATIVE["er"][0]]
    height: Annotated[float, _RELATIVE["height"][0]]
    etch: Annotated[float, _OFFSET] = 0.01
    via_position: Annotated[float, _OFFSET] = 0.05
    temperature: Annotated[tuple[float, float], BeforeValidator(_read_temperature)] | None = None  # °C
    er_drift: Annotated[float, Quantity(PPM_PER_DEGREE, -5000, 5000, "50 ppm/°C")] = 0.0  # from 23 °C
    model: Annotated[float, BeforeValidator(_read_model_error)] = MODEL_ERROR  # a share of the frequency
    via_diameter: Annotated[float, _OFFSET] = 0.0
    copper: Annotated[float, _THICKNESS] = 0.0  # its thickness
    loss_tangent: _Share = LOSS_TANGENT_SHARE  # a share of the nominal tan δ
    copper_loss: _Share = COPPER_LOSS_SHARE  # a share of the nominal loss in the copper


def plated_down(substrate: Substrate, house: House | None) -> bool:
    """Whether holes are drilled large and plated to size. A thin film takes nothing from a hole."""
    return plated(substrate, house) and not thin_film(substrate)


def read_process(value: object, substrate: Substrate, house: House | None) -> dict[str, Any]:
    """The spec's limits, else those of the house's data file."""
    oversize = DRILL_OVERSIZE if plated_down(substrate, house) else 0.0
    return {"drill_oversize": oversize, **(house.process if house else {}), **Process.entries(value)}


def read_tolerances(value: object, substrate: Substrate, process: Process, house: House | None) -> Tolerances:
    """The spec's tolerances, else those of the house's and the material's data files, else the defaults."""
    board, thickened = stock_for(substrate, house), plated_down(substrate, house)
    usual = {
        "via_diameter": _PLATED_BARREL if thickened else _BARE_HOLE,
        "copper": _PLATING if thickened else round(_FOIL * substrate.copper, 6),
        **(house.tolerances if house else {}),
        **(board.tolerances if board else {}),
    }
    usual["via_diameter"] = min(usual["via_diameter"], round(process.barrel / 4, 6))  # of a tiny hole
    given = usual | Tolerances.entries(value)
    if "loss_tangent" in given:
        with under("loss_tangent"):
            given["loss_tangent"] = _tangent_as_share(given["loss_tangent"], substrate.loss_tangent)
    stated: dict[str, float | None] = {}
    of_the_material = {*_RELATIVE, "er_drift", "loss_tangent"}
    if not given.keys() >= of_the_material and (material := find_material(substrate.name)):
        given.setdefault("loss_tangent", material.loss_tangent_tolerance or LOSS_TANGENT_SHARE)
        given.setdefault("er_drift", material.er_drift or 0.0)
        stated = {
            "er": material.er_tolerance,
            "height": material.height_tolerance(substrate.height),
        }
    shares = [
        (key, *how, getattr(substrate, key), f"the substrate's {key}") for key, how in _RELATIVE.items()
    ]
    shares += [
        ("copper", _THICKNESS, "10 %", substrate.copper, "the copper's thickness"),
        ("via_diameter", _OFFSET, "10 %", process.barrel, "the drilled hole"),
    ]
    for key, quantity, default, whole, name in shares:
        with under(key):
            given[key] = quantity.read_or_share(given.get(key, stated.get(key) or default), whole)
        if given[key] > whole / 2:
            cause = f"± {given[key]:g} is more than half of {name}, {whole:g}."
            raise Fault(f"{cause} Check the unit, or write a percentage, like {default}.", key)
    return Tolerances.model_validate(given)
