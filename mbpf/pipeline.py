"""From a spec to its result, by each method."""

from collections.abc import Callable
from dataclasses import replace

from threadpoolctl import threadpool_limits

from layout.chain import Chain
from mbpf.circuit.direct import direct_chain, reference_chain, with_makeable_capacitances
from mbpf.errors import SpecError
from mbpf.goal import Goal, goal_for
from mbpf.result import Method, Model, Result
from mbpf.spec import Spec
from mbpf.tuning.placing import placed_for
from mbpf.tuning.rough import rough_designs

Progress = Callable[[str], None]


class Interrupted(KeyboardInterrupt):
    """Ctrl-C during tuning, with the best board that had been solved by then."""

    def __init__(self, best: Result) -> None:
        super().__init__()
        self.best = best


def run(spec: Spec, method: Method, model: Model, progress: Progress) -> Result:
    with threadpool_limits(1):
        goal = with_makeable_capacitances(goal_for(spec, 3 if spec.order == "auto" else spec.order))
        if method == "ideal":
            return Result(goal, method, "ideal", None)
        if method == "direct":
            chain, clamps = direct_chain(goal)
            return Result(goal, method, model, placed_for(spec, chain, tuning=False), tuple(clamps))
        if method == "reference":
            return Result(goal, method, model, placed_for(spec, reference_chain(goal), tuning=False))
        rough, placed = next(
            (r, p) for r in rough_designs(goal) if (p := placed_for(spec, r.chain, tuning=True))
        )
        if model == "circuit":
            return Result(goal, method, model, placed)
        from mbpf.tuning.field import rounds

        best = None
        for count, here in enumerate(rounds(goal, placed, rough.lines), 1):
            progress(f"Field solve {count}: worst return loss {here.verdict.return_loss:.1f} dB")
            best = max(best or here, here, key=lambda s: s.verdict.margin)
        return Result(goal, method, model, best.placed, known_solution=best.solution)
