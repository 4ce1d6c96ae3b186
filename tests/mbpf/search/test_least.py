"""`max_size: smallest` and `insertion_loss: least`, each beside the design that does not ask for it."""

import pytest

from layout import drc
from mbpf.outputs.saved import dumps, read_saved

ONE = {"bands": [[2.4, 2.5]], "order": 2, "return_loss": 12}
ONE |= {"rejection": ["15 dB at 1.8-1.9 GHz", "15 dB at 3.1-3.2 GHz"]}


def area(result):
    return result.board.width * result.board.height


@pytest.fixture(scope="module")
def smallest(run):
    return run(ONE | {"max_size": "smallest"}, model="fullwave")


def test_the_smallest_board_is_smaller_and_still_meets_the_spec(run, smallest):
    assert smallest.meets and smallest.model == "fullwave" and drc.check(smallest.board) == []
    assert area(smallest) < 0.85 * area(run(ONE, model="fullwave"))


@pytest.mark.long
def test_the_least_loss_is_less_and_the_spec_stays_as_written(run, tmp_path):
    usual, least = run(ONE, model="fullwave"), run(ONE | {"insertion_loss": "least"}, model="fullwave")
    assert least.meets and least.verdict.worst_loss < 0.5 * usual.verdict.worst_loss
    (tmp_path / "least.json").write_bytes(dumps(least))
    assert read_saved(tmp_path / "least.json").spec.to_mapping()["insertion_loss"] == "least"


def test_with_both_the_size_comes_first(run, smallest):
    both = run(ONE | {"max_size": "smallest", "insertion_loss": "least"}, model="fullwave")
    assert both.meets and area(both) <= 1.02 * area(smallest)
    assert both.verdict.worst_loss <= smallest.verdict.worst_loss
