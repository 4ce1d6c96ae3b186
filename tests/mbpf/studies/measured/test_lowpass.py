"""A lowpass filter in the studies and the outputs. It has no vias, no lower edge and no lumped circuit."""

from dataclasses import replace

import numpy as np
import pytest
import skrf
from tolerance import made

import mbpf
from mbpf.outputs.report.charts import delay_chart, response_chart
from mbpf.requirements.verdict import judge


@pytest.fixture(scope="module")
def lowpass():
    return mbpf.design({"bands": "DC-2.5 GHz", "return_loss": 15, "rejection": "25 dB at 4.8-7.5 GHz"})


@pytest.mark.long
def test_its_second_cut_allows_for_the_measured_board(tmp_path, lowpass):
    sheet = replace(lowpass.spec.substrate, er=0.94 * lowpass.spec.substrate.er)
    f, delays = np.linspace(0.01, 7.5, 601), np.array([0.062, 0.071])
    s = made(lowpass._result, sheet, etch=0.01)(f)
    s = s * np.exp(-2j * np.pi * f[:, None, None] * (delays[:, None] + delays))
    s += 0.002 * np.random.default_rng(1).normal(size=(*s.shape, 2)) @ [1, 1j]
    skrf.Network(f=f, f_unit="GHz", s=s).write_touchstone(str(tmp_path / "a.s2p"))
    second = lowpass.second_cut(tmp_path / "a.s2p")
    assert second.spec.substrate.er == pytest.approx(sheet.er, abs=0.03)
    assert judge(lowpass._result.goal, made(second._result, sheet, etch=0.01)).margin > -0.3
    assert not any("Drill" in row[0] for row in second._extras.tables[0].rows)


def test_its_yield_study_follows_the_edge_and_lists_no_vias(lowpass):
    study = lowpass.simulate_yield(100)
    assert 10 < study.shift_mhz.std() < 100 and not any(key.startswith("via") for key in study.costliest)


def test_its_charts_start_at_dc_and_show_no_ideal_filter(lowpass):
    for chart in (response_chart(lowpass._result, None), delay_chart(lowpass._result)):
        assert chart.f_range[0] == 0 and not any("ideal" in line.label for line in chart.series)
    assert 0.1 < np.nanmin(chart.series[0].y) < 0.5  # ns, for some 20 mm of line
