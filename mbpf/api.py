"""The Python interface: `design`, `load`, `simulate`, and the `Design` that they return."""

import os
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any, Literal, get_args

from layout.board import Board
from layout.text import identifier
from mbpf import outputs
from mbpf.arrays import Floats
from mbpf.errors import BoardError, SpecError
from mbpf.outputs.formats import NO_EXTRAS, Extras, render
from mbpf.outputs.saved import is_saved, read_saved
from mbpf.records import BandFigures, Dimension, StructureFigures
from mbpf.result import Method, ModelName, Result
from mbpf.spec import Spec, read_spec
from mbpf.spec.text import shown, shown_path, suggest

if TYPE_CHECKING:
    from matplotlib.figure import Figure
    from skrf import Network

    from mbpf.drawn.choices import LayerNames

BoardModel = Literal["fullwave", "circuit"]
Progress = Callable[[str], None]
Watch = Callable[["Design"], None]


def _silent(_: str) -> None:
    pass


@dataclass(frozen=True, eq=False)
class YieldStudy:
    """Boards made within the spec's tolerances, and how they fare."""

    share: float  # of the boards that hold the spec, from 0 to 1
    samples: int
    costliest: tuple[str, ...]  # the keys of `tolerances`, from the one that costs the most margin
    return_loss_db: Floats = field(repr=False)  # the worst in each band, as (board, band)
    shift_mhz: Floats = field(repr=False)  # of each band's centre, as (board, band)
    summary: tuple[str, ...] = field(repr=False)  # the sentences that the command prints
    design: "Design" = field(repr=False)  # the same design, with this study in its report


class Design:
    """A finished filter. `mbpf.design` and `mbpf.load` make one.

    The command and the page work through it too, and read `_result` and `_extras` to show it.
    """

    def __init__(
        self, result: Result, source: object = None, extras: Extras = NO_EXTRAS, inputs: Sequence[str] = ()
    ) -> None:
        outputs.check_rules(result)
        self._result = result
        self._extras = extras
        self._inputs = [*inputs, os.path.abspath(source)] if isinstance(source, str | os.PathLike) else inputs

    def __repr__(self) -> str:
        return f"<Design {self.spec.name!r}: order {self.order}, method {self.method}, model {self.model}>"

    @property
    def spec(self) -> Spec:
        """What was asked for, with every default filled in."""
        return self._result.spec

    @property
    def method(self) -> Method | Literal["drawn"]:
        return self._result.method

    @property
    def model(self) -> ModelName:
        """Where the figures come from: "fullwave", "circuit", or "ideal" for the lumped circuit."""
        return self._result.model

    @property
    def order(self) -> int:
        """The spec's order, or the one that `order: auto` chose."""
        return self._result.goal.order

    @property
    def structure(self) -> str | None:
        """The family of the board, such as "interdigital", which `structure: auto` chose; None
        without one.
        """
        return placed.family if (placed := self._result.placed) else None

    @property
    def structures(self) -> tuple[StructureFigures, ...]:
        """What each family reached under `structure: auto`. It is empty if the spec named its structure."""
        table = self._result.comparison
        return tuple(map(StructureFigures.of_row, table.rows)) if table else ()

    @property
    def meets_spec(self) -> bool:
        """Whether the nominal board holds the mask, and the spec's `yield` of made boards do."""
        return self._result.meets

    @property
    def bands(self) -> tuple[BandFigures, ...]:
        """The simulated figures of each passband, lowest first."""
        bands = self._result.verdict.bands
        return tuple(BandFigures(b.low, b.high, b.return_loss, b.insertion_loss, b.worst_loss) for b in bands)

    @property
    def odds(self) -> float | None:
        """The share of made boards that hold the spec, from 0 to 1; None where it was not estimated."""
        return odds.share if (odds := self._result.odds) else None

    @property
    def dimensions(self) -> tuple[Dimension, ...]:
        """The rows of the dimension table. The method "ideal" has none."""
        result = self._result
        return tuple(result.placed.dimensions(result.goal)) if result.placed else ()

    @property
    def warnings(self) -> tuple[str, ...]:
        """Where the spec is missed, what to change, and why the figures may not hold."""
        return tuple(self._result.warnings)

    @property
    def board(self) -> Board:
        """The drawn board, in mm. Raises `BoardError` for the method "ideal", which has none."""
        return self._result.board

    @property
    def network(self) -> "Network":
        """The simulated S-parameters, as a new `skrf.Network` that the caller may change."""
        import skrf

        f, s = self._result.sweep
        frequency = skrf.Frequency.from_f(f, unit="GHz")
        # scikit-rf makes file names of a network's name.
        name = identifier(self.spec.name)
        return skrf.Network(frequency=frequency, s=s.copy(), z0=self.spec.impedance, name=name)

    def write(self, *paths: str | os.PathLike[str]) -> list[Path]:
        """Write files, each in the format of its extension, and folders of every format; all or none.

        Returns the files written. Raises `MbpfError` if one of them cannot be.
        """
        return outputs.write(self._result, paths, self._inputs, self._extras)

    def simulate_yield(self, samples: int = 1000, *, progress: Progress | None = None) -> YieldStudy:
        """Simulate this many boards over the spec's tolerances. The same design gives the same figures."""
        from mbpf.studies import tolerance

        _ = self.board  # which says so if there is none
        found = tolerance.monte_carlo(self._result, samples, progress or _silent)
        summary, before = tuple(tolerance.summary(found)), self._extras
        extras = replace(
            before, tables=(*before.tables, *tolerance.tables(found)), lines=(*before.lines, *summary)
        )
        return YieldStudy(
            share=found.share,
            samples=int(samples),
            costliest=tuple(found.ranking),
            return_loss_db=found.sampled.return_loss,
            shift_mhz=1e3 * found.shifts(found.sampled),
            summary=summary,
            design=Design(self._result, None, extras, self._inputs),
        )

    def second_cut(
        self,
        measured: str | os.PathLike[str] | Sequence[str | os.PathLike[str]],
        *,
        progress: Progress | None = None,
        watch: Watch | None = None,
    ) -> "Design":
        """The board to cut next, from a Touchstone file of this one as it was made.

        For a multiplexer, `measured` may be a list of the files of a two-port analyser, in any order.
        The fitted laminate and etch are in its `spec`, and its pictures show the measurement.
        Raises `SpecError` if the file cannot be read, is not of this filter, or has corrected it before.
        """
        from mbpf.studies import measured as study

        paths: list[Any] = list(measured) if isinstance(measured, list | tuple) else [measured]
        if not paths or not all(isinstance(path, str | os.PathLike) for path in paths):
            raise SpecError(f"second_cut: found {shown(measured)}. Give the path of a Touchstone file.")
        if self.method == "drawn":
            raise BoardError(
                "Drawn copper has no dimensions to tune. Give the saved design of a tuned board."
            )
        measurement = study.read_measurement(paths, self._result)
        found = study.correct(self._result, measurement, progress or _silent, _of_results(watch))
        extras = Extras(tuple(study.tables(found)), tuple(study.summary(found)), found.overlay)
        return Design(found.second, None, extras, [*self._inputs, *map(os.path.abspath, paths)])

    def plot(self) -> "Figure":
        """The board and its response against the mask, as a new pyplot figure."""
        from mbpf.outputs.report.poster import pyplot_figure

        return pyplot_figure(self._result, self._extras.overlay)

    @cached_property
    def _picture(self) -> bytes:
        return render(".png", self._result, self._extras)

    # Jupyter shows the richest of these two that it can.
    def _repr_png_(self) -> bytes:
        return self._picture

    def _repr_html_(self) -> str:
        from mbpf.outputs.report.notebook import cell

        return cell(self._result, self._picture)


def design(
    source: str | os.PathLike[str] | Mapping[str, Any] | Spec,
    *,
    method: Method = "tuned",
    model: BoardModel = "fullwave",
    progress: Progress | None = None,
    watch: Watch | None = None,
) -> Design:
    """Design and simulate the filter of a spec: a YAML or JSON file, a mapping with its keys, or a `Spec`.

    `progress` is called with a line of text at each step, and `watch` with each board on the way.
    A missed spec is no error: see `meets_spec`.
    Raises `SpecError` for bad input, and `BoardError` when no board can be made.
    """
    from mbpf.search.pipeline import run

    _check_choice("method", method, get_args(Method))
    _check_choice("model", model, get_args(BoardModel))
    if isinstance(source, str | os.PathLike) and is_saved(source):
        raise SpecError(f"{shown_path(os.fspath(source))}: this is a saved design. Open it with mbpf.load.")
    spec = read_spec(source, board=method != "ideal")
    result = run(spec, method, model, progress or _silent, _of_results(watch))
    made = Design(result, source)
    _ = result.figures  # the slow work and its errors belong to this call, not to a later attribute
    return made


def simulate(
    source: str | os.PathLike[str] | Mapping[str, Any] | Spec,
    board: str | os.PathLike[str],
    *,
    copper_layer: "LayerNames | None" = None,
    hole_layer: "LayerNames | None" = None,
    unit: str | None = None,
    ports: Sequence[Sequence[float]] | None = None,
    cell: str | None = None,
    progress: Progress | None = None,
) -> Design:
    """Simulate your own copper, with the substrate and mask of a spec or saved design.

    `board` is a zip or a folder of Gerber and drill files, a KiCad board, or a DXF, GDS or OASIS file.
    The keywords say what would otherwise be found or guessed: the layers (`"F.Cu"`, `"10/0"`, a list, or
    `"none"` for no holes), the unit (`"mil"`), the ports' places in mm (`[(0, 0), (24, 0)]`), and the cell.
    `progress` is told what was understood, before the solve; `warnings` has every doubt about it.
    The result has no dimensions. Raises `SpecError` for a fault in either file, and `BoardError` for a
    drawing that is too large to solve.
    """
    from mbpf.drawn import read_choices, read_drawing
    from mbpf.studies import drawn

    if not isinstance(board, str | os.PathLike):
        raise SpecError(f"board: found {shown(board)}. Give the path of a board's file or folder.")
    choices = read_choices(copper_layer, hole_layer, unit, ports, cell)
    if isinstance(source, str | os.PathLike) and is_saved(source):
        spec = read_saved(source).spec
    else:
        spec = read_spec(source, board=False)
    drawing = read_drawing(board, spec.process.etch, choices, drawn.expected_by(spec))
    result = drawn.simulate(spec, drawing, progress or _silent)
    return Design(result, source, inputs=[os.path.abspath(board)])


def load(path: str | os.PathLike[str]) -> Design:
    """A saved design (`.json`). It is never tuned; an edited one is simulated when figures are needed."""
    if not isinstance(path, str | os.PathLike):
        raise SpecError(f"load: found {shown(path)}. Give the path of a saved design.")
    return Design(read_saved(path), path)


def _of_results(watch: Watch | None) -> Callable[[Result], None] | None:
    if watch is None:
        return None

    def show(result: Result) -> None:
        try:
            made = Design(result)
        except BoardError:  # a draft may break a design rule, which is no reason to end the search
            return
        watch(made)

    return show


def _check_choice(name: str, value: object, choices: tuple[str, ...]) -> None:
    if value not in choices:
        raise SpecError(f"{name}: {shown(value)} is unknown. {suggest(str(value), choices)}")
