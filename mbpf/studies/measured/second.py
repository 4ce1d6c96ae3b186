"""The second cut: the spec with the fitted substrate and etch, tuned from the first cut's dimensions."""

from dataclasses import dataclass, replace

from threadpoolctl import threadpool_limits

from mbpf.errors import BoardError
from mbpf.families.family import Candidate, Search
from mbpf.models.deviation import Deviation
from mbpf.result import Result
from mbpf.search.designer import Designer, Interrupted, Progress, Watch
from mbpf.search.diagnosis import diagnosed
from mbpf.spec import Spec
from mbpf.spec.process import SOLVER_ERROR
from mbpf.studies.measured.fit import POOR, Fit, fit
from mbpf.studies.measured.measurement import Measurement
from mbpf.studies.measured.repeats import check_is_new, cut_from
from mbpf.studies.overlay import Curve, Overlay
from mbpf.tuning.budget import SEARCH, Budget

_FITTED = "εr, height and loss tangent fitted to a measured board"


@dataclass(frozen=True)
class Correction:
    first: Result
    measured: Measurement  # with the board's port numbers, and the connectors' delays taken out
    fit: Fit
    second: Result

    @property
    def overlay(self) -> Overlay:
        f, (low, high) = self.measured.f, self.first.goal.sweep
        shown = self.measured.at((f >= low) & (f <= high))
        return Overlay(
            (
                Curve("first cut, measured", shown.f, shown.s),
                Curve("first cut, fitted", self.fit.measured.f, self.fit.s * self.measured.known),
            )
        )


class CutInterrupted(Interrupted):
    """Ctrl-C after the fit. The correction's second cut is `best`, the best board that there was by then."""

    def __init__(self, correction: Correction) -> None:
        super().__init__(correction.second)
        self.correction = correction


def correct(
    result: Result, measurement: Measurement, progress: Progress, watch: Watch | None = None
) -> Correction:
    """Returns the fit of a measurement, and the board that is tuned for it in the field solver.

    Raises `SpecError` if the measurement is not of this filter, or has corrected it before, and
    `CutInterrupted` on Ctrl-C after the fit.
    """
    with threadpool_limits(1):
        check_is_new(measurement, result)
        found = fit(result, measurement, progress)
        goal = replace(result.goal, spec=_as_made(result.spec, found.deviation))
        notes = (*_notes(goal.spec, found), *_of_an_unrecorded_cut(result))
        cuts = (*result.cuts, cut_from(measurement, result.spec))

        def recorded(second: Result) -> Result:
            own = (note for note in second.notes if note not in notes)
            return replace(second, notes=(*notes, *own), cuts=cuts, choice=result.choice)

        near = (result.method, result.model) == ("tuned", "fullwave")
        start = Candidate(goal, result.layout.second_cut(result.goal, goal), goal.order, near=near)
        show = (lambda board: watch(recorded(board))) if watch else None
        designer, budget = Designer("fullwave", progress, show, "Second cut, field solve"), Budget(SEARCH)
        second = Result(goal, "tuned", "circuit", start.layout, provisional=True)
        try:
            second = designer.best_of([start], Search(goal.spec, budget)) or second
            second = second.as_written()
            second = second if second.meets else diagnosed(second, [], designer, budget)
        except KeyboardInterrupt as interrupt:
            best = interrupt.best if isinstance(interrupt, Interrupted) else replace(second, provisional=True)
            raise CutInterrupted(Correction(result, found.cleaned, found, recorded(best))) from None
    return Correction(result, found.cleaned, found, recorded(second))


def _of_an_unrecorded_cut(first: Result) -> tuple[str, ...]:
    """Returns a note if the first cut was itself corrected, by a version that kept no record of that."""
    if first.cuts or first.spec.substrate.source != _FITTED:
        return ()
    return (
        "The design that was corrected was already tuned for a measured board. If this is the same "
        "measurement, it has now been corrected twice: use the earlier design.",
    )


def _as_made(spec: Spec, deviation: Deviation) -> Spec:
    """The drill's offset is left out: it will be another on the next board."""
    made, process, mapping = deviation.substrate(spec.substrate), spec.process, spec.to_mapping()
    etch = round(process.etch + deviation.etch, 4) + 0.0
    key, room = ("min_gap", process.min_gap) if etch > 0 else ("min_width", process.min_width)
    if 2 * abs(etch) >= room:
        raise BoardError(
            f"The measurement shows an etch of {1e3 * etch:.1f} µm on each edge, and process.{key} "
            f"({room:g} mm) allows for less than half of itself. Raise {key} in the saved design."
        )
    mapping["process"]["etch"] = etch
    mapping["substrate"] |= {
        "er": round(made.er, 4),
        "height": round(made.height, 4),
        "loss_tangent": round(made.loss_tangent, 5),
        "process_er": None,
        "source": _FITTED,
    }
    for key in ("er", "height"):
        mapping["tolerances"][key] = min(mapping["tolerances"][key], mapping["substrate"][key] / 2)
    # The laminate is now known. The solver's share stays, since the new copper is not the measured one.
    mapping["tolerances"]["model"] = min(spec.tolerances.model, SOLVER_ERROR)
    return Spec.model_validate(mapping)


def _notes(spec: Spec, found: Fit) -> tuple[str, ...]:
    substrate = spec.substrate
    notes = [
        f"This cut is tuned for what a measured board showed: εr {substrate.er:g}, "
        f"height {substrate.height:g} mm, loss tangent {substrate.loss_tangent:g} "
        f"and {1e3 * spec.process.etch:g} µm of etch. Make it from the same laminate, by the same process."
    ]
    if found.misfit > POOR:
        notes.append(
            f"Those values explain the measurement poorly ({found.misfit:.3f} rms in S is left), so this "
            "cut may be no better. Check the calibration, the solder and the vias, and measure again."
        )
    if found.at_limit:
        notes.append(
            f"The fit stopped at the end of its range in {' and '.join(found.at_limit)}: trust it less."
        )
    return tuple(notes)
