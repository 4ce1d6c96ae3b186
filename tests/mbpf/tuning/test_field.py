"""Tuning on the drawn board, judged on a solve of the copper that KLayout reads from the GDS file."""

from dataclasses import replace
from functools import partial

import klayout.db as kdb
import numpy as np
import pytest
import shapely

from layout.board import Via
from layout.writers import gds
from mbpf.board.solving import solve_board
from mbpf.families.stars.vector import vector, with_vector
from mbpf.requirements.verdict import judge
from mbpf.search import pipeline
from mbpf.spec import read_spec
from mbpf.tuning.field import try_board

DUAL = {"bands": [[2.0, 2.2], [2.6, 2.85]], "order": 2, "return_loss": 16}


def as_written(result, path):
    path.write_bytes(gds.render(result.board))
    layout = kdb.Layout()
    layout.read(str(path))
    (copper,), holes = (list(layout.top_cell().each_shape(layout.layer(n, 0))) for n in (1, 2))
    outline = shapely.Polygon([(p.x / 1e3, p.y / 1e3) for p in copper.dpolygon.each_point_hull()])
    boxes = [hole.dbbox() for hole in holes]
    vias = tuple(Via(b.center().x / 1e3, b.center().y / 1e3, b.width() / 1e3) for b in boxes)
    solution = solve_board(result.goal, replace(result.board, copper=outline, vias=vias))
    return judge(result.goal, partial(solution.s_parameters, impedance=result.spec.impedance))


def test_the_triple_band_board_as_written_beside_the_papers(run, example, tmp_path):
    result = run(example("triple"), model="fullwave")
    verdict = as_written(result, tmp_path / "filter.gds")
    assert verdict.meets and verdict.return_loss >= 20
    assert verdict.return_loss == pytest.approx(result.verdict.return_loss, abs=0.05)
    # Wu et al. (2021) measured 1.98, 2.17 and 2.01 dB. On standard foil our first band loses about as much.
    first, second, third = (band.insertion_loss for band in verdict.bands)
    assert first == pytest.approx(1.98, abs=0.25) and second < 2.17 and third < 2.01
    assert result.board.width * result.board.height < 72.1 * 68.5


@pytest.mark.parametrize(
    "keys",
    [{"response": "bessel", "order": 4}, {"max_size": [45, 35]}, {"connector": "SMA", "impedance": 40}],
    ids=lambda keys: next(iter(keys)),
)
@pytest.mark.long
def test_small_boards_meet_their_spec_as_a_circuit_tuned_one_does_not(run, keys):
    result, preview = run(DUAL | keys, model="fullwave"), run(DUAL | keys)
    assert result.model == "fullwave" and result.verdict.meets
    assert try_board(result.goal, result.placed).verdict.margin == pytest.approx(
        result.verdict.margin, abs=1e-4
    )
    assert not try_board(preview.goal, preview.placed).verdict.meets


@pytest.mark.long
def test_a_board_above_order_3_is_tuned(run, tmp_path):
    result = run({"bands": [[2.2, 2.6]], "order": 5, "return_loss": 18}, model="fullwave")
    assert as_written(result, tmp_path / "filter.gds").meets


@pytest.fixture(scope="module")
def first(run):
    result = run(DUAL)
    return result.goal, try_board(result.goal, result.placed)


def test_the_field_model_is_exact_at_its_board_and_foresees_the_next(first):
    goal, here = first
    f, x = goal.in_bands(3).ravel(), vector(here.placed.chain)
    simulator = here.model.at(f)
    now = here.solution.s_parameters(f, 50)
    assert simulator(x).s == pytest.approx(now, abs=1e-4)

    chain = with_vector(here.placed.chain, x + np.random.default_rng(0).normal(0, 0.01, len(x)))
    then = try_board(goal, replace(here.placed, chain=chain)).solution.s_parameters(f, 50)
    assert np.abs(simulator(vector(chain)).s - then).max() < 0.05 * np.abs(now - then).max()


def test_ctrl_c_keeps_the_best_board_solved_so_far():
    said = []

    def progress(text):
        said.append(text)
        if text.startswith("Field solve 1"):
            raise KeyboardInterrupt

    with pytest.raises(pipeline.Interrupted) as stop:
        pipeline.run(read_spec(DUAL), "tuned", "fullwave", progress)
    assert stop.value.best.model == "fullwave"
    assert said[-1].endswith(f"{stop.value.best.verdict.return_loss:.1f} dB")
