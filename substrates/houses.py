"""Who makes the board: the bundled workshops and board houses, read from `data/houses/*.toml`."""

import tomllib
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cache
from pathlib import Path
from typing import Any

from substrates.catalogue import same_height
from substrates.substrate import Finish, Substrate

# Plating the holes plates the lines too. Half-ounce foil, the thinnest in common stock, then finishes at
# this many mm or more (second-hand).
THINNEST_PLATED = 0.033
# From this many mm, about 1.5 oz, the limits for 2 oz hold.
HEAVY_COPPER = 0.05
# A height within this share of a board's dielectric means that board: it was measured or rounded, or
# it includes the copper.
_NEAR = 0.2


@dataclass(frozen=True)
class Stock:
    """One board that a house sells. Lengths are mm."""

    laminate: str  # a bundled material
    form: Mapping[str, str]  # the fields of the order form that choose it
    code: str = ""  # the house's name for its stack-up, which a spec may give as `substrate`
    height: float | None = None  # of the dielectric under the top copper; None for any, to order
    thickness: float | None = None  # of the finished board, as on the form
    er: float | None = None  # if the house states its own, or its boards were measured
    source: str = ""  # of `er`, where that is not the house's own figure
    coppers: list[float] = field(default_factory=list)  # those offered, the usual first; else the house's
    inner: tuple[float, float] | None = None  # of four layers: the inner copper, and the core between
    assumed: bool = False  # the house does not publish `height`
    least: Mapping[str, float] = field(default_factory=dict)  # these two replace the house's
    tolerances: Mapping[str, float] = field(default_factory=dict)

    def has(self, height: float) -> bool:
        return self.height is None or same_height(height, self.height)


@dataclass(frozen=True)
class HeavyCopper:
    """What changes with 2 oz of copper, which takes longer to etch and so is undercut further."""

    least: Mapping[str, float] = field(default_factory=dict)
    tolerances: Mapping[str, float] = field(default_factory=dict)


@dataclass(frozen=True)
class House:
    """What one maker of boards delivers. Lengths are mm, and the tables have the keys of a spec."""

    name: str  # as the spec's `fab`
    title: str
    source: str
    plates: bool  # whether it plates the holes; if not, a wire is soldered through each
    copper: float  # finished: foil and plating
    finish: Finish
    finishes: Mapping[Finish, str]  # all that it offers, with its names for them
    process: Mapping[str, float]
    least: Mapping[str, float]  # the smallest values of `process` that it accepts
    tolerances: Mapping[str, float]
    boards: tuple[Stock, ...] = ()  # the usual one of each laminate first; none for a workshop that takes any
    form: Mapping[str, str] = field(default_factory=dict)  # for every board, with {copper} and {finish}
    remarks: str = ""  # where it reads what the form has no field for
    heavy: HeavyCopper = field(default_factory=HeavyCopper)

    def with_copper(self, copper: float) -> "House":
        """Returns the house with the limits and tolerances that it has for copper of this thickness."""
        if copper < HEAVY_COPPER:
            return self
        raised = {key: max(least, self.process.get(key, 0)) for key, least in self.heavy.least.items()}
        return replace(
            self,
            process={**self.process, **raised},
            least={**self.least, **self.heavy.least},
            tolerances={**self.tolerances, **self.heavy.tolerances},
        )

    def boards_of(self, laminate: str) -> list[Stock]:
        return [board for board in self.boards if board.laminate == laminate]

    def coppers(self, board: Stock) -> list[float]:
        return board.coppers or [self.copper]

    def plates_to(self, board: Stock, copper: float) -> bool:
        return any(same_height(copper, offered) for offered in self.coppers(board))

    def sells(self, board: Stock, sheet: Substrate, *, measured: bool) -> bool:
        """Whether `board` comes as `sheet` is. A `measured` height is never quite the one that is sold."""
        return (
            (measured or board.has(sheet.height))
            and self.plates_to(board, sheet.copper)
            and sheet.finish in self.finishes
            and (sheet.layers == 2 or board.inner is not None)
        )

    def board(self, laminate: str, height: float | None) -> Stock | None:
        """The board that is meant by this laminate and height; without a height, the usual one."""

        def distance(board: Stock) -> float:
            if height == board.thickness:
                return 0.0
            return abs(height / board.height - 1) if height and board.height else 0.0

        near = [board for board in self.boards_of(laminate) if distance(board) < _NEAR]
        return min(near, key=distance, default=None)


@cache
def houses() -> Mapping[str, House]:
    """Every bundled house, by name."""
    paths = sorted((Path(__file__).parent / "data" / "houses").glob("*.toml"))
    return {path.stem: _house(path.stem, tomllib.loads(path.read_text(encoding="utf-8"))) for path in paths}


def _house(name: str, table: dict[str, Any]) -> House:
    boards = tuple(Stock(**board) for board in table.pop("boards", ()))
    heavy = HeavyCopper(**table.pop("heavy", {}))
    return House(name, boards=boards, heavy=heavy, **table)
