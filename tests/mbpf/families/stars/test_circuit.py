"""Tuning in the circuit model, judged on scikit-rf's simulation of the tuned chain."""

from functools import partial

import pytest
from reference import network

from layout import drc
from mbpf import examples
from mbpf.families.stars.circuit.lines import circuit_for
from mbpf.families.stars.search.draft import StarDraft
from mbpf.requirements.verdict import judge

TWO = [[2.0, 2.2], [2.6, 2.85]]
SPECS = {
    "first order": {"bands": TWO, "order": 1, "return_loss": 15},
    "75 ohm": {"bands": TWO, "impedance": 75, "process": {"min_width": 0.2, "max_width": 3}},
    "thick": {"bands": TWO, "substrate": {"er": 4.5, "height": 1.6, "copper": "35 um"}},
    "air": {"bands": TWO, "substrate": {"er": 1, "height": 0.5}},
    **{name: {"bands": TWO, "response": name} for name in ("butterworth", "bessel", "gaussian")},
}


def assert_sound(result):
    process = result.spec.process
    assert result.verdict.meets, result.misses
    assert all(process.min_width <= width <= process.max_width for width in result.placed.widths)
    assert drc.check(result.board) == []


# These have tests of their own, such as those of test_every_family.py in the field solver.
SOLVED_ELSEWHERE = {"elliptic", "interdigital", "hairpin", "open-loop", "diplexer", "lowpass"}


@pytest.mark.parametrize("name", sorted(set(examples.names()) - SOLVED_ELSEWHERE))
@pytest.mark.long
def test_each_example_meets_its_spec(run, example, name):
    assert_sound(run(example(name)))


@pytest.mark.parametrize("name", SPECS)
def test_other_filters_meet_theirs(run, name):
    assert_sound(run(SPECS[name]))


@pytest.mark.filterwarnings("ignore:Frequency values are not")
def test_scikit_rf_gives_the_same_verdict(run, example):
    result = run(example("triple"))
    circuit = circuit_for(result.spec, result.placed.unfolded)
    theirs = judge(result.goal, partial(network.s_parameters, circuit, our_lines=True))
    assert theirs.meets
    assert theirs.return_loss == pytest.approx(result.verdict.return_loss, abs=0.01)


@pytest.fixture
def whatever_else_passes(monkeypatch):
    """Leaves the choice of a form to the mask and the size."""
    monkeypatch.setattr(StarDraft, "passes_unasked", False)


def test_a_form_that_passes_nothing_unasked_is_preferred(run, example, request):
    preferred = run(example("gnss"))
    request.getfixturevalue("whatever_else_passes")
    other = run(example("gnss"))
    assert preferred.meets and other.meets
    assert other.passbands.unasked and not preferred.passbands.unasked


def test_a_band_too_narrow_for_the_thinnest_inverter_gets_a_tapped_resonator(
    run, example, whatever_else_passes
):
    names = [{line.name for line in run(example(name)).placed.chain.lines} for name in ("narrow", "gnss")]
    assert ["T" in found for found in names] == [True, False]


def test_a_branch_too_weak_for_the_thinnest_line_gets_a_longer_stub(run):
    bands = [[4.521, 4.737], [5.44, 5.74], [6.047, 6.35], [7.011, 7.428], [8.461, 9.042]]
    result = run(
        {"bands": bands, "order": 1, "return_loss": 15, "substrate": {"name": "RO3003", "height": 0.254}}
    )
    assert_sound(result)
    assert any(arm.lines[-1].length > 1.5 * arm.lines[0].length for arm in result.placed.chain.stars[0])


def test_halving_the_bandwidth_changes_the_stubs(run, whatever_else_passes):
    stubs = [
        run({"bands": [band], "order": 2}).placed.chain.stars[0][0].lines[0]
        for band in ([2, 3], [2.25, 2.75])
    ]
    assert abs(stubs[0].width / stubs[1].width - 1) > 0.2 or abs(stubs[0].length / stubs[1].length - 1) > 0.2
