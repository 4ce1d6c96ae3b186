from dataclasses import replace

import numpy as np
import pytest
from tolerance import analysed, corrected, made

from layout import drc
from mbpf import Design
from mbpf.errors import BoardError, SpecError
from mbpf.models.deviation import Deviation
from mbpf.outputs.saved import dumps, read_saved
from mbpf.requirements.verdict import judge
from mbpf.studies.measured import CutInterrupted, correct, summary, tables
from mbpf.studies.measured.second import _as_made, _notes


@pytest.fixture(scope="module")
def correction(first, network):
    return corrected(first, network)


def test_the_errors_are_found_down_to_the_noise(correction, laminate):
    spec, fit = correction.second.spec, correction.fit
    assert spec.substrate.er == pytest.approx(laminate.er, abs=0.007)
    assert spec.substrate.loss_tangent == pytest.approx(laminate.loss_tangent, abs=3e-4)
    assert spec.process.etch == pytest.approx(0.01, abs=0.002)
    assert fit.delays == pytest.approx([0.062, 0.071], abs=0.001)
    assert fit.misfit < 0.004 < 0.1 < fit.misfit_before
    assert not fit.swapped


def test_the_second_board_as_written_is_within_2_db_under_the_same_errors(first, correction, laminate):
    before, after = (judge(first.goal, made(cut, laminate, etch=0.01)) for cut in (first, correction.second))
    assert before.return_loss < first.spec.return_loss - 6
    assert after.return_loss > first.spec.return_loss - 2
    assert after.margin > -2
    assert drc.check(correction.second.board) == []


def test_the_second_cut_allows_only_for_the_solvers_share(first, correction):
    assert (first.spec.tolerances.model, correction.second.spec.tolerances.model) == (0.005, 0.0015)


@pytest.mark.long
def test_a_saved_second_cut_gives_a_third(tmp_path, first, correction, laminate):
    (tmp_path / "second.json").write_bytes(dumps(correction.second))
    second = read_saved(tmp_path / "second.json")
    assert second.board == correction.second.board
    assert second.notes == correction.second.notes
    third = corrected(second, analysed(second, made(second, laminate, etch=0.022))).second
    assert third.spec.process.etch == pytest.approx(0.022, abs=0.003)
    assert judge(first.goal, made(third, laminate, etch=0.022)).margin > -2


def test_a_saved_second_cut_is_not_corrected_twice_for_one_board(tmp_path, correction, network):
    (tmp_path / "second.json").write_bytes(dumps(correction.second))
    second = read_saved(tmp_path / "second.json")
    assert [cut.name for cut in second.cuts] == ["board.s2p"] and second.cuts == correction.second.cuts
    second = replace(second, trial=correction.second.trial)  # to spare a solve
    network.write_touchstone(str(tmp_path / "renamed.s2p"), form="ri")
    with pytest.raises(SpecError, match=r"already corrected for this measurement \(board.s2p\)"):
        Design(second).second_cut(tmp_path / "renamed.s2p")
    again = network.copy()
    again.s = 0.99 * again.s + 0.003 * np.random.default_rng(2).normal(size=again.s.shape)
    with pytest.raises(SpecError, match=r"looks like the board of board\.s2p"):
        corrected(second, again)


def test_ctrl_c_after_the_fit_keeps_the_fit(monkeypatch, first, correction):
    def stop(*_):
        raise KeyboardInterrupt

    monkeypatch.setattr("mbpf.studies.measured.second.fit", lambda *_: correction.fit)
    monkeypatch.setattr("mbpf.search.designer.Designer.best_of", stop)
    with pytest.raises(CutInterrupted) as raised:
        correct(first, correction.measured, print)
    best = raised.value.best
    assert (best.spec, best.notes, len(best.cuts)) == (correction.second.spec, correction.second.notes, 1)
    assert tables(raised.value.correction)[0] == tables(correction)[0]


def test_the_overlay_shows_the_fit_on_the_measurement(correction):
    measured, fitted = correction.overlay.curves
    assert np.abs(measured.s[np.isin(measured.f, fitted.f)] - fitted.s).max() < 0.015


def test_the_text_says_what_was_fitted_and_how_well(correction):
    er = f"{correction.second.spec.substrate.er:g}"
    values, bands = tables(correction)
    assert values.rows[0][:3] == ("εr", "3.55", er)
    assert all(len(row) == len(table.header) for table in (values, bands) for row in table.rows)
    _, _, measured, fitted, _ = bands.rows[0]
    assert float(measured.split()[0]) == pytest.approx(float(fitted.split()[0]), abs=0.3)
    assert "explain it well" in summary(correction)[0]
    (note,) = correction.second.notes
    assert f"εr {er}" in note


def test_a_poor_fit_is_a_warning(correction):
    poor = replace(correction.fit, misfit=0.09, at_limit=("etch",))
    _, explained, limited = _notes(correction.second.spec, poor)
    assert "poorly" in explained
    assert "end of its range in etch" in limited


def test_more_etch_than_the_gaps_allow_is_refused(first):
    with pytest.raises(BoardError, match="min_gap"):
        _as_made(first.spec, Deviation(etch=0.05))
