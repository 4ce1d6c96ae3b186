"""What the user may say about a drawing, in place of what we would find or guess."""

from collections.abc import Iterable
from dataclasses import dataclass
from numbers import Integral

import numpy as np

from layout.board import Point
from mbpf.errors import SpecError
from mbpf.spec.fault import Fault
from mbpf.spec.quantities import METRES, Quantity
from mbpf.spec.text import shown

LayerNames = str | int | tuple[int, int] | Iterable[str | int | tuple[int, int]]

_LENGTH = Quantity(METRES, 1e-6, 1e3, "1 mm")


@dataclass(frozen=True)
class Choices:
    """The options of `--board`. None stands for what is left to us to find."""

    copper: tuple[str, ...] | None = None  # layers, as the user wrote them
    holes: tuple[str, ...] | None = None  # empty for a board without holes
    unit: float | None = None  # in mm
    ports: tuple[Point, ...] | None = None
    cell: str | None = None


def read_choices(
    copper_layer: LayerNames | None = None,
    hole_layer: LayerNames | None = None,
    unit: str | None = None,
    ports: object = None,
    cell: str | None = None,
) -> Choices:
    """Returns the choices in the keywords of `mbpf.simulate`. Raises `SpecError`."""
    copper = None if copper_layer is None else _layers(copper_layer, "--copper-layer")
    holes = None if hole_layer is None else _layers(hole_layer, "--hole-layer")
    return Choices(
        copper,
        holes and tuple(name for name in holes if name.casefold() != "none"),
        None if unit is None else _unit(unit),
        None if ports is None else _ports(ports),
        None if cell is None else str(cell),
    )


def _layers(given: object, flag: str) -> tuple[str, ...]:
    """Names, parted by commas or in a list. A tuple of two numbers is a GDS layer and its datatype."""

    def text(one: object) -> str:
        if isinstance(one, tuple) and len(one) == 2 and all(isinstance(part, Integral) for part in one):
            return f"{one[0]}/{one[1]}"
        if isinstance(one, str | Integral):
            return str(one)
        return ",".join(map(text, one)) if isinstance(one, list | tuple | set) else ""

    names = tuple(name.strip() for name in text(given).split(","))
    if not all(names):
        raise SpecError(f"{flag}: found {shown(given)}. Give a layer's name, such as TopLayer or 10/0.")
    return names


def _unit(given: object) -> float:
    try:
        return _LENGTH.read(f"1 {given}" if isinstance(given, str) and given.strip() else "")
    except Fault:
        raise SpecError(f"--unit: found {shown(given)}. Use one of: {', '.join(METRES)}.") from None


def _ports(given: object) -> tuple[Point, ...]:
    try:
        places = np.array(given, dtype=float).reshape(-1, 2)
    except (TypeError, ValueError):
        places = np.empty((0, 2))
    if len(places) < 2 or not np.isfinite(places).all():
        raise SpecError(
            "--ports takes two numbers in mm for each port: the x and y of port 1, then of port 2."
        )
    return tuple((x, y) for x, y in places.tolist())
