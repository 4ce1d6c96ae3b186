"""The queue and the stopping rule, on boards whose margins follow a script."""

from dataclasses import dataclass, replace
from types import SimpleNamespace

import pytest

from mbpf.errors import BoardError
from mbpf.families.family import Candidate, Miss, Pending, Search
from mbpf.result import Stopped
from mbpf.search.driver import MAX_SOLVES, PATIENCE, drive
from mbpf.tuning.budget import Budget, solve_work
from mbpf.tuning.step import Step

UNKNOWNS = 1680  # for which a solve costs about 0.9


@dataclass(frozen=True)
class Scripted:
    name: str
    margins: tuple  # of each solve; the last repeats
    predicted: float = 0.5
    sure: bool = False
    size: tuple = (10, 10)
    steps: int = 0
    family = "stars"
    order = 2
    stubs = 0

    @property
    def area(self):
        return self.size[0] * self.size[1]

    def moved(self, x, *, replan):
        return replace(self, steps=self.steps + 1)


@pytest.fixture(autouse=True)
def scripted(monkeypatch):
    def try_board(goal, layout):
        margin = layout.margins[min(layout.steps, len(layout.margins) - 1)]
        if isinstance(margin, BaseException):
            raise margin
        return SimpleNamespace(
            placed=layout,
            margin=margin,
            rank=(margin >= 0, margin),
            meets=margin >= 0,
            settled=margin >= 0.2,
            worst_at=2.0,
            solution=SimpleNamespace(mesh=SimpleNamespace(unknowns=UNKNOWNS)),
            model=SimpleNamespace(step_work=0.1),
        )

    def step(trial, first):
        return Step(None, trial.placed.predicted, trial.placed.predicted, 5.0, trial.placed.sure)

    monkeypatch.setattr("mbpf.tuning.field.try_board", try_board)
    monkeypatch.setattr("mbpf.tuning.step.step", step)


def board(name, cost, *margins, **keys):
    return Candidate(None, Scripted(name, margins, **keys), cost)


def driven(entries, work=100, **keys):
    """The boards in the order of their solves, the outcome and the search."""
    solved, search = [], Search(None, Budget(work), **keys)
    outcome = drive(entries, search, lambda trial: solved.append(trial.placed.name))
    return "".join(solved), outcome, search


def test_the_cheapest_goes_first_and_the_first_that_meets_ends_the_search():
    order, outcome, _ = driven([board("b", 3, 1), board("a", 2, -5, -1, 1)])
    assert (order, outcome.stopped, outcome.best.margin) == ("aaa", Stopped.MET, 1)


def test_a_narrow_pass_gets_one_more_step_and_the_better_board_is_kept():
    order, outcome, _ = driven([board("a", 2, 0.1, -1), board("b", 2, 1)])
    assert (order, outcome.stopped, outcome.best.margin) == ("aa", Stopped.MET, 0.1)


def test_a_board_is_left_when_it_gains_no_more_and_its_best_miss_is_kept():
    order, outcome, search = driven([board("a", 2, -3, -1, -2), board("b", 3, -4)])
    assert order == "a" * (2 + PATIENCE) + "b" * (1 + PATIENCE)
    assert (outcome.stopped, outcome.best.margin) == (Stopped.EXHAUSTED, -1)
    assert search.misses == [Miss(2, 0, -1, 2.0, True), Miss(2, 0, -4, 2.0, True)]


def test_a_board_that_creeps_is_left_too():
    creeping = [-5 + n / 10 for n in range(40)]
    assert driven([board("a", 2, *creeping)])[0] == "a" * MAX_SOLVES
    assert driven([board("a", 2, *creeping, predicted=-1)])[0] == "a" * (1 + PATIENCE)


def test_a_sure_miss_is_solved_once_more_and_reported_as_predicted():
    order, _, search = driven([board("a", 2, -5, -0.5, 1, predicted=-1, sure=True)])
    assert order == "aa" and (search.misses[0].margin, search.misses[0].at) == (-1, 5.0)


def test_a_board_that_goes_badly_waits_and_is_taken_up_where_it_stood():
    doubtful = board("a", 2, -9, 1, predicted=-3)
    assert driven([doubtful, board("b", 2.5, 1)])[0] == "ab"
    assert driven([doubtful, board("b", 3, 1)])[0] == "aa"
    assert driven([doubtful, board("b", 2.5, -9)])[0] == "abbbba"


def test_an_alternative_is_made_only_when_its_turn_comes_and_only_once():
    made, asked = [], []

    def other():
        made.append(1)
        yield board("b", 2.5, -2)

    def offering(*margins):
        pending = Pending(2.5, other())
        return replace(board("a", 2, *margins), alternatives=lambda at: asked.append(at) or [pending])

    assert driven([offering(-1, 1)])[0] == "aa" and not made and asked[0] == 5.0
    assert driven([offering(-1)])[0] == "aaaabbbb" and made == [1]


def test_an_iterator_hears_of_each_miss_before_it_gives_the_next():
    search = Search(None, Budget(100))

    def candidates():
        yield board("a", 2, -3, predicted=-9)
        yield board("b", 2, -search.misses[-1].margin)

    assert drive(candidates(), search, lambda _: None).best.margin == 3


def test_the_budget_ends_the_search_within_one_solve_and_nothing_more_is_made():
    never = Pending(3, (1 / 0 for _ in "x"))
    order, outcome, search = driven([board("a", 2, *range(-20, 0)), never], work=2.5)
    assert (order, outcome.stopped) == ("aaa", Stopped.BUDGET)
    assert search.budget.left == pytest.approx(2.5 - 3 * solve_work(UNKNOWNS) - 2 * 0.1)


def test_with_no_budget_one_board_is_still_solved():
    order, outcome, _ = driven([Pending(2, iter([board("a", 2, -1), board("b", 2, 1)]))], work=0)
    assert (order, outcome.stopped) == ("a", Stopped.BUDGET)


def test_the_search_ends_at_the_first_board_that_is_not_below_the_area():
    entries = [board("a", 2, -1), board("b", 3, 1, size=(20, 10)), board("c", 4, 1)]
    assert set(driven(entries, below=150)[0]) == {"a"}


@pytest.mark.parametrize(
    ("error", "stopped"), [(KeyboardInterrupt(), Stopped.INTERRUPTED), (BoardError("x"), Stopped.TOO_LARGE)]
)
def test_an_error_keeps_the_best_board_and_is_raised_only_if_there_is_none(error, stopped):
    _, outcome, _ = driven([board("a", 2, -2, error)])
    assert (outcome.stopped, outcome.best.margin) == (stopped, -2)
    with pytest.raises(type(error)):
        driven([board("a", 2, error)])
