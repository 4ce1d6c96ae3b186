"""A finished design, and what follows from it: the board, its response, the verdict and the warnings."""

from dataclasses import dataclass, field, replace
from enum import StrEnum
from functools import cached_property, partial
from typing import TYPE_CHECKING, Literal, NamedTuple

import numpy as np

from layout.board import Board
from mbpf import __version__
from mbpf.arrays import Complexes, Floats
from mbpf.cautions import HEAVY_LOSS, cautions, differences, unlimited_loss
from mbpf.errors import BoardError
from mbpf.history import Cut
from mbpf.requirements.goal import Goal
from mbpf.requirements.grids import written
from mbpf.requirements.passbands import Passbands, passbands
from mbpf.requirements.verdict import Verdict, first_spurious, judge
from mbpf.simulator import Response
from mbpf.spec import Spec
from mbpf.spec.cautions import cautions as spec_cautions
from mbpf.table import Table
from mbpf.tuning.layout import Layout
from mbpf.tuning.model import Model
from mbpf.tuning.odds import Odds, Spread, odds_of, spread_of

if TYPE_CHECKING:
    from mbpf.models.fullwave import Solution
    from mbpf.tuning.field import Trial

Method = Literal["tuned", "direct", "reference", "ideal"]
ModelName = Literal["fullwave", "circuit", "ideal"]

WIDE_SWEEP = 3.5  # times the highest edge: past the third harmonic of every stub


class Stopped(StrEnum):
    """Why a search stopped, as it completes "The search stopped because"."""

    MET = "a board met the spec"
    EXHAUSTED = "no structure was left to try"
    BUDGET = "its budget of work was spent"
    TOO_LARGE = "the next board was too large for the field solver"
    INTERRUPTED = "it was interrupted"


class Spurious(NamedTuple):
    """The first passband that was not asked for, and the model that found it."""

    low: float
    high: float
    model: ModelName


class Rival(NamedTuple):
    """What one family reached under `structure: auto`."""

    structure: str
    outcome: str  # as the table of structures says it
    result: "Result | None"  # its best board, solved or a draft; None if it has none


@dataclass(frozen=True)
class Figures:
    verdict: Verdict
    spurious: Spurious | None
    odds: Odds | None = None  # of a tuned board, and of any whose spec has a yield
    passbands: Passbands | None = None  # a design that an older version saved has none
    solved_by: str | None = __version__  # the version that simulated them; None for one before 0.2.0


@dataclass(frozen=True)
class Result:
    """Everything costly is worked out on first use, so that exporting a saved board solves nothing."""

    goal: Goal
    method: Method | Literal["drawn"]  # the last is the user's own copper: see `mbpf.studies.drawn`
    model: ModelName
    placed: Layout | None  # the ideal circuit has no board
    notes: tuple[str, ...] = ()  # what the design step found: clamps, binding limits, changes that would work
    choice: str = ""  # which structure the search chose, and why the simpler ones failed
    comparison: Table | None = None  # what each family reached, under `structure: auto`
    cuts: tuple[Cut, ...] = ()  # the measurements that have corrected it, oldest first
    rivals: tuple[Rival, ...] = field(default=(), compare=False, repr=False)  # the boards of that table
    stopped: Stopped | None = field(default=None, compare=False)  # why the search stopped, if there was one
    provisional: bool = field(default=False, compare=False)  # shown during a search, and so without odds
    trial: "Trial | None" = field(default=None, compare=False, repr=False)  # of this very board and goal
    known_figures: Figures | None = field(default=None, compare=False, repr=False)

    @property
    def spec(self) -> Spec:
        return self.goal.spec

    @cached_property
    def board(self) -> Board:
        return replace(self.layout.draw(), name=self.spec.name)

    @property
    def known_solution(self) -> "Solution | None":
        return self.trial.solution if self.trial else None

    @cached_property
    def solved(self) -> "Trial":
        """The board in the field solver, whatever the model; if it is centred, with its final odds."""
        from mbpf.tuning.field import try_board

        trial = self.trial or try_board(self.goal, self.layout)
        return trial.counted() if self.goal.centred and not self.provisional else trial

    @property
    def solution(self) -> "Solution":
        return (self.trial or self.solved).solution

    @cached_property
    def response(self) -> Response:
        """The field solver's holds over `goal.sweep` only."""
        if self.model == "fullwave":
            return partial(self.solution.s_parameters, impedance=self.spec.impedance)
        return (
            self.layout.circuit_response(self.goal)
            if self.model == "circuit"
            else self.goal.ideal.s_parameters
        )

    @cached_property
    def tunable(self) -> tuple[Model, Floats]:
        """The model that answers for made boards, and this board's dimensions in it."""
        if self.model == "fullwave":
            return self.solved.model, self.solved.model.origin
        model = self.layout.circuit_model(self.goal)
        return model, model.origin

    @cached_property
    def sweep(self) -> tuple[Floats, Complexes]:
        """The frequencies and S-parameters that are written and plotted."""
        worst = [stop.worst_at for stop in self.verdict.stops if not stop.stop.implied]
        f = written(self.goal, worst + [part.worst_at for part in self._passbands.unasked])
        return f, self.response(f)

    @cached_property
    def beyond(self) -> tuple[Floats, Complexes]:
        """On from `sweep` to `WIDE_SWEEP` times the highest edge; for a board, in the circuit model."""
        first, last = self.sweep[0][-1], WIDE_SWEEP * self.goal.band[1]
        f = np.geomspace(first, last, 900) if last > first else np.array([first])
        return f, (self.layout.circuit_response(self.goal) if self.placed else self.response)(f)

    @cached_property
    def spread(self) -> Spread | None:
        """What lies behind the nominal curves in a plot."""
        if self.odds is None or self.provisional:
            return None
        return spread_of(self.goal, *self.tunable, len(self.board.vias), self.sweep[0])

    @cached_property
    def verdict(self) -> Verdict:
        """On the nominal board."""
        if self.known_figures:
            return self.known_figures.verdict
        return (
            (self.trial or self.solved).verdict
            if self.model == "fullwave"
            else judge(self.goal, self.response)
        )

    @cached_property
    def odds(self) -> Odds | None:
        if self.known_figures:
            return self.known_figures.odds
        if self.placed is None or not (self.method == "tuned" or self.goal.centred):
            return None
        if self.model == "fullwave" and self.goal.centred:
            return self.solved.odds
        return None if self.provisional else odds_of(self.goal, *self.tunable, len(self.board.vias))

    @cached_property
    def figures(self) -> Figures:
        return self.known_figures or Figures(
            self.verdict, self._spurious() if self.placed else None, self.odds, self._passbands
        )

    @property
    def passbands(self) -> Passbands | None:
        """Each band's true edges, and what else passes. An old saved board is not solved just for these."""
        known = self.known_figures and self.known_figures.passbands
        return known or (self._passbands if self._simulated else None)

    @property
    def outdated(self) -> bool:
        """Whether a board's figures were saved by another version, whose solver may have given others."""
        return bool(self.placed and self.known_figures and self.known_figures.solved_by != __version__)

    @property
    def _simulated(self) -> bool:
        """Whether this version's own response is at hand, or quick to get."""
        return not self.known_figures or self.model != "fullwave" or "response" in self.__dict__

    @cached_property
    def _passbands(self) -> Passbands:
        return passbands(self.goal, self.response)

    @property
    def hidden_passbands(self) -> list[str]:
        """The warnings for what passes where the mask is silent."""
        return self.passbands.warnings(self.goal) if self.passbands else []

    @property
    def remarks(self) -> list[str]:
        """Lines for the summary about what else passes, where that is normal and needs no warning."""
        return self.passbands.remarks(self.goal) if self.passbands else []

    @property
    def meets(self) -> bool:
        """Whether the board `holds` its spec, and its passbands lie on the bands."""
        return self.holds and not self.displaced

    @property
    def displaced(self) -> list[str]:
        """A sentence for each band that lies on a skirt, where dissipation alone gives it its return loss."""
        if not self.placed or unlimited_loss(self.goal, self.verdict) <= HEAVY_LOSS or not self.passbands:
            return []
        return self.passbands.displaced(self.goal, self.verdict)

    @property
    def holds(self) -> bool:
        """Whether the nominal board holds the mask, and the spec's `yield` of made boards do."""
        wanted = self.spec.yield_ if self.placed else None
        return self.verdict.meets and (not wanted or (self.odds is not None and self.odds.share >= wanted))

    @property
    def misses(self) -> list[str]:
        """Where the spec is missed, and by how much."""
        texts, wanted = self.verdict.misses(self.goal) + self.displaced, self.spec.yield_
        if wanted and self.odds and self.odds.share < wanted:
            texts.append(f"The yield is {100 * self.odds.share:.3g} %, where {100 * wanted:g} % is asked.")
        elif wanted and self.placed and not self.odds:
            texts.append(
                f"The yield was not computed, since tuning was stopped; {100 * wanted:g} % is asked."
            )
        return texts

    @property
    def cautions(self) -> list[str]:
        if self.placed is None:
            return spec_cautions(self.spec, board=False)
        texts = self.hidden_passbands + spec_cautions(self.spec, holes=self.placed.shorted)
        if self.known_figures and self.outdated:
            solver = f"version {name}" if (name := self.known_figures.solved_by) else "an older version"
            texts.append(
                f"The verdict and the figures are those that the solver of {solver} saved, and today's may "
                f"differ. To check them, run this design again with --model {self.model}."
            )
        if self.known_figures and self._simulated:
            texts += differences(self.known_figures.verdict, judge(self.goal, self.response))
        if self.spec.least_loss and self.method != "tuned":
            texts.append(f"insertion_loss: least is not used, since --method {self.method} does not tune.")
        return texts + cautions(self.goal, self.placed, self.verdict, self.model == "circuit")

    @property
    def warnings(self) -> list[str]:
        return [*self.misses, *self.notes, *self.cautions]

    @property
    def layout(self) -> Layout:
        """`placed`, or else a `BoardError` that says why there is none."""
        if self.placed is None:
            raise BoardError(
                "--method ideal gives the lumped circuit, which has no board. Use --method tuned."
            )
        return self.placed

    def against(self, goal: Goal) -> "Result":
        """Return the same board, judged by another goal."""
        return replace(self, goal=goal, trial=self.trial and self.solved.against(goal))

    def as_written(self) -> "Result":
        """Return the result without its implied skirts, if it misses and the spec has lines of its own."""
        return self if self.holds or self.goal == self.goal.freed() else self.against(self.goal.freed())

    def _spurious(self) -> Spurious | None:
        f, s = self.sweep
        if found := first_spurious(f, s, self.verdict):
            return Spurious(*found, self.model)
        f, s = self.beyond
        return Spurious(*found, "circuit") if (found := first_spurious(f, s, self.verdict)) else None
