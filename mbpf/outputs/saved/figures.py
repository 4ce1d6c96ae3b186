"""The keys that hold what the simulation found."""

from typing import Annotated, Self

from pydantic import ConfigDict, Field, model_validator

from layout.text import one_line
from mbpf.requirements.limits import Stop
from mbpf.requirements.measures import INSERTION_LOSS, MEASURED
from mbpf.requirements.passbands import Passbands, Unasked
from mbpf.requirements.verdict import BandResult, StopResult, Verdict
from mbpf.result import Figures, ModelName, Result, Spurious
from mbpf.spec.channels import MAX_CHANNELS
from mbpf.spec.entry import Entry, Whole
from mbpf.spec.fault import Fault
from mbpf.table import Table
from mbpf.tuning.odds import Odds

# The key of each figure of a band: its measure's, and the unit.
_FIGURES = {measure.key: f"{measure.key}_{measure.unit.lower()}" for measure in MEASURED}
_FIGURES[INSERTION_LOSS.key] = "worst_insertion_loss_db"


class _Range(Entry):
    low_ghz: float
    high_ghz: float


class _Band(_Range):
    """With any others of `_FIGURES`."""

    model_config = ConfigDict(extra="allow")

    return_loss_db: float
    insertion_loss_db: float
    worst_insertion_loss_db: float | None = None
    margin_db: float
    worst_at_ghz: float
    shape_error_db: float | None = None
    port: Whole = 2

    @property
    def result(self) -> BandResult:
        keys = dict(self)
        figures = {
            key: float(keys[name])
            for key, name in _FIGURES.items()
            if isinstance(keys.get(name), int | float)
        }
        return BandResult(
            self.low_ghz, self.high_ghz, self.insertion_loss_db, self.margin_db, self.worst_at_ghz, figures
        )


class _Stop(_Range):
    omega: float | None = None
    key: str | None = None
    ports: Annotated[
        list[Annotated[Whole, Field(ge=1, le=1 + MAX_CHANNELS)]], Field(min_length=2, max_length=2)
    ] = Field([2, 1])  # to, from
    at_least_db: float
    attenuation_db: float
    worst_at_ghz: float

    @property
    def result(self) -> StopResult:
        implied = self.omega is not None and self.key is None
        ports = self.ports[0] - 1, self.ports[1] - 1
        stop = Stop(
            self.low_ghz, self.high_ghz, self.at_least_db, self.omega, self.key, implied=implied, ports=ports
        )
        return StopResult(stop, self.attenuation_db, self.worst_at_ghz)


class _Spurious(_Range):
    model: ModelName


_Ends = Annotated[list[float | None], Field(min_length=2, max_length=2)]


class _Edges(Entry):
    at_3_db_ghz: _Ends
    at_20_db_ghz: _Ends


class _Unasked(_Range):
    loss_db: float
    worst_at_ghz: float
    band: Whole | None = None  # counted from 1


class _Passbands(Entry):
    edges: list[_Edges]
    unasked: list[_Unasked]
    below_db: float

    @classmethod
    def of(cls, found: Passbands) -> Self:
        edges = [_Edges(at_3_db_ghz=list(near), at_20_db_ghz=list(far)) for near, far in found.edges]
        unasked = [
            _Unasked(
                low_ghz=part.low,
                high_ghz=part.high,
                loss_db=part.loss,
                worst_at_ghz=part.worst_at,
                band=None if part.band is None else part.band + 1,
            )
            for part in found.unasked
        ]
        return cls(edges=edges, unasked=unasked, below_db=found.level)

    @property
    def result(self) -> Passbands:
        edges = (((e.at_3_db_ghz, e.at_20_db_ghz)) for e in self.edges)
        return Passbands(
            tuple(tuple((low, high) for low, high in band) for band in edges),
            tuple(
                Unasked(p.low_ghz, p.high_ghz, p.loss_db, p.worst_at_ghz, p.band - 1 if p.band else None)
                for p in self.unasked
            ),
            self.below_db,
        )


class _Odds(Entry):
    share: Annotated[float, Field(ge=0, le=1)]
    boards: Annotated[Whole, Field(ge=1)]
    margin_db: float | None = None


class _Table(Entry):
    title: str
    header: list[str]
    rows: list[list[str]]

    @model_validator(mode="after")
    def _check(self) -> Self:
        if any(len(row) != len(self.header) for row in self.rows):
            raise Fault("a row has not as many cells as the header. Put back what was saved.", "rows")
        return self

    @classmethod
    def of(cls, table: Table) -> Self:
        return cls(title=table.title, header=list(table.header), rows=[list(row) for row in table.rows])

    @property
    def result(self) -> Table:
        header, *rows = (tuple(map(one_line, row)) for row in (self.header, *self.rows))
        return Table(one_line(self.title), header, tuple(rows))


class Findings(Entry):
    meets_spec: bool
    notes: list[str]
    bands: Annotated[list[_Band], Field(min_length=1)]
    stops: list[_Stop]
    spurious: _Spurious | None = None
    odds: _Odds | None = None
    passbands: _Passbands | None = None
    structure: str = ""
    comparison: _Table | None = None
    solved_by: Annotated[str, Field(pattern=r"^[0-9A-Za-z.+!-]{1,40}$")] | None = None

    @property
    def figures(self) -> Figures:
        bands = tuple(band.result for band in self.bands)
        stops = tuple(stop.result for stop in self.stops)
        found, odds = self.spurious, self.odds
        return Figures(
            Verdict(bands, stops),
            Spurious(found.low_ghz, found.high_ghz, found.model) if found else None,
            Odds(odds.share, odds.boards, odds.margin_db) if odds else None,
            self.passbands.result if self.passbands else None,
            self.solved_by,
        )


def write_findings(result: Result) -> dict[str, object]:
    verdict, found, odds = result.verdict, result.figures.spurious, result.odds
    return Findings(
        meets_spec=bool(result.meets),
        notes=list(result.notes),
        bands=[
            _Band(
                low_ghz=band.low,
                high_ghz=band.high,
                insertion_loss_db=band.insertion_loss,
                margin_db=band.margin,
                worst_at_ghz=band.worst_at,
                port=port + 1,
                **{_FIGURES[key]: value for key, value in band.figures.items()},
            )
            for band, port in zip(verdict.bands, result.spec.band_ports, strict=True)
        ],
        stops=[
            _Stop(
                low_ghz=least.stop.low,
                high_ghz=least.stop.high,
                omega=least.stop.omega,
                key=least.stop.key,
                ports=[port + 1 for port in least.stop.ports],
                at_least_db=least.stop.at_least,
                attenuation_db=least.attenuation,
                worst_at_ghz=least.worst_at,
            )
            for least in verdict.stops
        ],
        spurious=_Spurious(low_ghz=found.low, high_ghz=found.high, model=found.model) if found else None,
        odds=_Odds(share=odds.share, boards=odds.count, margin_db=odds.margin) if odds else None,
        passbands=_Passbands.of(passed) if (passed := result.figures.passbands) else None,
        structure=result.choice,
        comparison=_Table.of(result.comparison) if result.comparison else None,
        solved_by=result.figures.solved_by,
    ).model_dump()
