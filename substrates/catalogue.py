"""The bundled materials, read from `data/*.toml`."""

import math
import tomllib
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import Any

from substrates.substrate import Substrate


@dataclass(frozen=True)
class Material:
    """A laminate as its maker sells it. Lengths are mm, and tolerances ± limits."""

    name: str
    source: str
    er: float  # the design Dk
    er_tolerance: float
    loss_tangent: float
    height: float  # the default among `heights`
    heights: tuple[float, ...]
    aliases: tuple[str, ...] = ()
    process_er: float | None = None
    er_frequency: float | None = None  # GHz; without one, `er` holds at the filter's centre
    lower_loss_tangent: tuple[float, float] | None = None  # (GHz, tan δ), stated below `er_frequency`
    loss_tangent_tolerance: float | None = None  # a share of tan δ, where there is evidence for one
    height_tolerances: tuple[tuple[float, float], ...] = ()  # (height, tolerance)
    er_drift: float | None = None  # ppm/°C
    roughness: tuple[tuple[float, float], ...] = ()  # (copper, RMS roughness) of each standard foil
    heights_of_another_er: tuple[float, ...] = ()  # where `er` does not hold, and the right one is not known
    cores: tuple[tuple[float, float], ...] = ()  # (a finished board's thickness, its dielectric's)
    thin_film: bool = False  # its metal is deposited, holes and all, and is no foil

    def foil_roughness(self, copper: float) -> float:
        """That of the standard foil nearest to this thickness."""
        return min(self.roughness, key=lambda foil: abs(foil[0] - copper), default=(0.0, 0.0))[1]

    def height_tolerance(self, height: float) -> float | None:
        """The maker's, if this is a height that it sells: 4 mil and 0.1 mm are both its 0.101 mm."""
        return next((limit for sold, limit in self.height_tolerances if same_height(sold, height)), None)

    def substrate(self, center: float) -> Substrate:
        """The default board of this material, for a filter centred on `center` GHz."""
        return Substrate(
            name=self.name,
            er=self.er,
            height=self.height,
            loss_tangent=self._loss_tangent_at(center),
            roughness=self.foil_roughness(Substrate.copper),
            er_frequency=self.er_frequency or center,
            process_er=self.process_er,
            source=self.source,
        )

    def _loss_tangent_at(self, f: float) -> float:
        """Between two stated frequencies, straight over ln(f); beyond them, that of the nearer."""
        if not (self.lower_loss_tangent and self.er_frequency):
            return self.loss_tangent
        low, there = self.lower_loss_tangent
        share = min(max(math.log(f / low) / math.log(self.er_frequency / low), 0), 1)
        return round(there + share * (self.loss_tangent - there), 4)


def same_height(one: float, other: float) -> bool:
    """Whether two heights are one, but for rounding: 0.508 mm is also sold as 0.51 and 0.5 mm."""
    return abs(one / other - 1) < 0.02


@cache
def materials() -> tuple[Material, ...]:
    """Every bundled material, in the order of its file's name."""
    paths = sorted((Path(__file__).parent / "data").glob("*.toml"))
    tables = (tomllib.loads(path.read_text(encoding="utf-8")) for path in paths)
    return tuple(Material(**{key: _frozen(value) for key, value in table.items()}) for table in tables)


def _frozen(value: Any) -> Any:
    return tuple(map(_frozen, value)) if isinstance(value, list) else value
