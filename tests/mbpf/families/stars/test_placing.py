"""Chains on boards: their size, and that they act as the circuit model says however they are folded."""

import json
import math
import re
from dataclasses import replace

import numpy as np
import pytest
import shapely
from folds import length_of, meander, solved_shortening

from layout import drc
from mbpf.board.solving import solve_board
from mbpf.errors import BoardError
from mbpf.families.orders import goals_to_tune
from mbpf.families.stars.board import folds
from mbpf.families.stars.board.placing import placed_for, roomier_placements, tighter_placements
from mbpf.families.stars.circuit.ladders import with_ladders
from mbpf.families.stars.circuit.limits import usable_widths
from mbpf.families.stars.circuit.starts import starts
from mbpf.families.stars.circuit.tunable import board_circuit
from mbpf.families.stars.geometry.chain import Role
from mbpf.families.stars.saved.dimensions import Dimensions, write_dimensions
from mbpf.families.stars.search import candidates
from mbpf.families.stars.search.draft import fitted
from mbpf.families.stars.vector import vector, with_vector
from mbpf.spec import read_spec
from substrates import Substrate

DUAL = {"bands": [[2.0, 2.2], [2.8, 3.05]], "order": 2, "return_loss": 15}


def start_of(spec):
    goal = goals_to_tune(spec)[0]
    lines = usable_widths(goal)
    return goal, fitted(goal, lines, next(starts(goal, lines)))


def lengths(chain):
    return np.array([line.length for line in chain.lines])


@pytest.fixture(scope="module")
def triple(example):
    return example("triple"), start_of(example("triple"))[1]


@pytest.fixture(scope="module")
def smallest(triple):
    return next(tighter_placements(*triple))


@pytest.mark.parametrize(("er", "height", "width", "turns"), [(3.0, 0.5, 0.2, 4), (9.6, 0.635, 1.5, 1)])
def test_a_meander_is_as_much_shorter_as_the_field_solver_finds(er, height, width, turns):
    substrate, path = Substrate("", er, height), meander(turns, width + 0.8, 3 + 4 * width, 4)
    solved = solved_shortening(path, width, substrate, 1.5)
    assert solved > 0.08 * length_of(path)
    assert folds.shortening(path, width, substrate) == pytest.approx(solved, abs=0.015 * length_of(path))


def test_a_folded_board_starts_nearer_its_circuit_than_a_straight_one_drawn_to_the_same_lengths():
    spec = read_spec(DUAL)
    goal, chain = start_of(spec)
    f = goal.in_bands(6).ravel()

    def error(placed):
        wanted = replace(board_circuit(spec, placed), chain=chain).s_parameters(f)
        return np.sqrt(np.mean(np.abs(solve_board(goal, placed.draw()).s_parameters(f, 50) - wanted) ** 2))

    folded, straight = next(tighter_placements(spec, chain)), placed_for(spec, chain, tuning=False)
    assert sum(m.turns for m in folded.plan.meanders) > 4 and not any(m.turns for m in straight.plan.meanders)
    assert error(folded) < error(straight)


def test_the_drawn_lines_are_longer_and_unfold_to_the_chain(triple, smallest):
    assert lengths(smallest.unfolded) == pytest.approx(lengths(triple[1]), abs=3e-3)
    folded = np.array([bool(m.turns) for m in smallest.plan.meanders])
    assert np.all(lengths(smallest.chain)[folded] > 1.04 * lengths(triple[1])[folded])


def test_a_step_of_no_length_changes_nothing(smallest):
    assert smallest.moved(vector(smallest.chain), replan=True) == smallest


def test_a_line_at_its_shortest_gives_way_rather_than_block_a_step(smallest):
    i, count, x = 1, len(smallest.chain.lines), vector(smallest.chain)  # the link between two stars
    x[count + i] = np.log(smallest.routing.shortest[i] + 2e-3)
    tight = smallest.moved(x, replan=False)
    x = vector(tight.chain)
    x[count + i] -= 0.28
    x[-1] += 0.01
    moved = tight.moved(x, replan=False)
    assert moved.is_drawable() and lengths(moved.chain)[i] >= moved.routing.shortest[i]
    assert vector(moved.chain)[-1] == pytest.approx(x[-1], abs=1e-3)


def test_lines_that_are_folded_anew_act_as_they_would_have_in_their_old_folds(smallest):
    scale = np.array([1.5 if line.name == "J1" else 1 for line in smallest.chain.lines])
    x = vector(smallest.chain) + np.append(0 * scale, np.log(scale))
    moved, unchanged = smallest.moved(x, replan=True), replace(smallest, chain=with_vector(smallest.chain, x))
    assert moved.plan != smallest.plan and moved.is_drawable()
    assert lengths(moved.unfolded) == pytest.approx(lengths(unchanged.unfolded), rel=0.01)


def test_a_board_that_tuning_widens_stays_within_max_size(triple):
    placed = placed_for(triple[0].model_copy(update={"max_size": (52, 37)}), triple[1], tuning=True)
    x = vector(placed.chain) + np.repeat([0.2, 0], len(placed.chain.lines))
    moved = placed.moved(x, replan=True)
    assert vector(moved.chain)[: len(x) // 2] == pytest.approx(x[: len(x) // 2], abs=0.01)
    assert moved.draw().width <= 52 and moved.draw().height <= 37


def test_placements_run_from_a_third_of_the_published_area_to_a_straight_row(triple):
    every = [*tighter_placements(*triple), *roomier_placements(*triple)]
    areas = [math.prod(placed.routing.size) for placed in every]
    assert areas == sorted(areas) and areas[0] < 72.1 * 68.5 / 3
    assert not any(m.turns for m in every[-1].plan.meanders)


def test_a_low_box_turns_the_stubs_back_and_the_plan_is_saved_whole(triple):
    placed = placed_for(triple[0].model_copy(update={"max_size": (120, 28)}), triple[1], tuning=True)
    assert any(m.back for m in placed.plan.meanders) and placed.draw().height <= 28
    saved = Dimensions.model_validate(json.loads(json.dumps(write_dimensions(placed.chain, placed.plan))))
    assert (saved.chain, saved.plan) == (placed.chain, placed.plan)


def test_lowpass_stubs_stay_straight_and_take_the_sides_in_turn():
    spec = read_spec(DUAL)
    goal, stars = start_of(spec)
    chain = with_ladders(goal, usable_widths(goal), stars, [4.5, 5, 6, 7])
    placed = placed_for(spec, chain, tuning=True)
    sides = [
        s[0].side
        for hub, s in zip(chain.hubs, placed.plan.slots, strict=True)
        if hub and not hub[0].lines[0].star
    ]
    assert len(sides) == 4 and sides[0] != sides[1] and sides[2] != sides[3]
    for arm, lines in zip(chain.arms, chain.arm_lines, strict=True):
        assert arm.role is not Role.LOWPASS or len(placed.routing.paths[lines[0]]) == 2


def test_under_a_yield_like_arms_point_one_way(example):
    spec = example("quint", **{"yield": "90 %"})
    slots = placed_for(spec, start_of(spec)[1], tuning=True).plan.slots
    assert len({tuple(slot.side for slot in star) for star in slots}) == 1


def test_an_impossible_size_is_refused_before_any_tuning_and_the_named_one_fits(example, run, monkeypatch):
    with monkeypatch.context() as patch, pytest.raises(BoardError, match="does not fit 30 x 30") as refusal:
        patch.delattr(candidates, "entries")
        run(example("triple", max_size=[30, 30]).to_mapping())
    size = [int(side) for side in re.search(r"\[(\d+) mm, (\d+) mm\]", str(refusal.value)).groups()]
    result = run(example("triple", max_size=size).to_mapping())
    assert result.verdict.meets and result.board.width <= size[0] and result.board.height <= size[1]


@pytest.mark.parametrize("connector", ["SMA", "Amphenol"])
def test_a_wide_feed_tapers_to_the_connector_s_pad(run, connector):
    substrate = {"name": "RT/duroid 5880", "height": 1.575}
    result = run({"bands": [[2.2, 2.6]], "order": 2, "substrate": substrate, "connector": connector})
    board, lands = result.board, result.placed.frame.connector
    assert result.verdict.meets and drc.check(board) == [] and result.placed.chain.feed_width > 4
    beside_lands = board.copper & shapely.box(0, 0, 3, board.height)
    assert beside_lands.area == pytest.approx(3 * lands.signal_width)
    assert board.ports[0].width == lands.signal_width


def test_a_feed_that_is_too_wide_is_named_with_a_height_that_cures_it(run):
    def about_feeds(height):
        spec = {"bands": [[18, 22]], "order": 1, "substrate": {"name": "RO3010", "height": height}}
        warnings = run(spec | {"process": {"max_width": 1, "via_diameter": 0.2}}, "direct").warnings
        return [warning for warning in warnings if "feeds carry" in warning]

    (warning,) = about_feeds(1.27)
    assert "max_width" not in warning
    assert about_feeds(float(re.search(r"([\d.]+) mm or less", warning)[1])) == []
