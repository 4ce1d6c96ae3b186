"""What one change lets a solved board meet its spec, as it is."""

from dataclasses import replace
from functools import partial
from typing import TYPE_CHECKING

from mbpf.requirements.goal import Goal
from mbpf.search.levels import Level, suspects

if TYPE_CHECKING:
    from mbpf.tuning.field import Trial

_TIGHTER = (0.75, 0.5, 0.25, 0.0)  # shares of a tolerance that are tried


def board_trade(trial: "Trial") -> tuple[Level, float] | None:
    """The level that needs the least relaxing, and its value then."""
    values = ((level, tightest_on(trial, level)) for level in suspects(trial.goal, trial.verdict))
    trades = [(level, value) for level, value in values if value is not None]
    return min(trades, key=lambda trade: trade[0].cost(trade[1]), default=None)


def tightest_on(trial: "Trial", level: Level) -> float | None:
    return level.tightest(partial(_holds, trial, level))


def tighter_tolerance(trial: "Trial", key: str) -> float | None:
    """The value of this tolerance at which the board has the spec's yield."""
    tolerances = trial.goal.spec.tolerances
    for share in _TIGHTER if key != "temperature" else ():
        value = float(f"{share * getattr(tolerances, key):.2g}")
        if trial.against(trial.goal.changed(tolerances=tolerances.model_copy(update={key: value}))).meets:
            return value
    return None


def relaxed(goal: Goal, level: Level, value: float) -> Goal:
    return replace(goal, spec=level.set(goal.spec, value))


def _holds(trial: "Trial", level: Level, value: float) -> bool:
    return trial.against(relaxed(trial.goal, level, value)).meets
