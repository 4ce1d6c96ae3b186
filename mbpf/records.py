"""The plain values that a `Design` gives, under the names that the saved design and the `.csv` use."""

from dataclasses import dataclass


@dataclass(frozen=True)
class BandFigures:
    """One passband."""

    low_ghz: float
    high_ghz: float
    return_loss_db: float  # the worst in the band
    insertion_loss_db: float  # at its centre
    worst_insertion_loss_db: float | None = None  # from edge to edge; the first release saved none


@dataclass(frozen=True)
class Dimension:
    """A row of the dimension table: one line, or the same line of several stars."""

    name: str  # "W0/L0", or "feed"
    star: str  # "all", "1 & 3", or "" for a line that is in no star
    width_mm: float
    length_mm: float
    impedance_ohm: float  # at f0
    eeff: float
    vias: int


@dataclass(frozen=True)
class StructureFigures:
    """A row of the table of structures. A family that has no board has None for its figures."""

    structure: str
    width_mm: float | None
    height_mm: float | None
    worst_insertion_loss_db: float | None
    odds: float | None  # the share of made boards that hold the spec, from 0 to 1
    outcome: str  # "chosen", or why not

    @classmethod
    def of_row(cls, row: tuple[str, ...]) -> "StructureFigures":
        """Read a row as the table prints it, which is also how a saved design keeps it."""
        structure, size, _, loss, percent, outcome = row
        width, _, height = size.partition(" × ")
        figures = [float(text) if text else None for text in (width, height, loss)]
        return cls(
            structure, figures[0], figures[1], figures[2], float(percent) / 100 if percent else None, outcome
        )
