"""The second cut of a diplexer, whose first board is solved afresh with known errors."""

from dataclasses import replace

import numpy as np
import pytest
import skrf
from tolerance import made, quiet

import mbpf
from mbpf.outputs.report.charts import isolation_chart, response_chart
from mbpf.requirements.verdict import judge
from mbpf.studies.measured import read_measurement
from mbpf.studies.measured.fit import fit

DELAYS = np.array([0.062, 0.071, 0.090])  # ns


@pytest.fixture(scope="module")
def diplexer():
    return mbpf.design({"channels": ["2400-2484 MHz", "5150-5850 MHz"], "return_loss": 15, "isolation": 25})


@pytest.fixture(scope="module")
def sheet(diplexer):
    return replace(diplexer.spec.substrate, er=1.05 * diplexer.spec.substrate.er)


@pytest.fixture(scope="module")
def measured(diplexer, sheet):
    """With εr 5 % high and 10 µm of etch, behind connectors, and with noise at -50 dB."""
    f = np.linspace(1.9, 7, 1201)
    s = made(diplexer._result, sheet, etch=0.01)(f)
    s = s * np.exp(-2j * np.pi * f[:, None, None] * (DELAYS[:, None] + DELAYS))
    s += 0.002 * np.random.default_rng(1).normal(size=(*s.shape, 2)) @ [1, 1j]
    return skrf.Network(f=f, f_unit="GHz", s=s)


def test_the_files_of_a_two_port_analyser_give_a_second_cut(tmp_path, diplexer, sheet, measured):
    files = {"high.s2p": [2, 0], "low.s2p": [0, 1], "between.s2p": [1, 2]}
    for name, ports in files.items():
        measured.subnetwork(ports).write_touchstone(str(tmp_path / name))
    second = diplexer.second_cut([tmp_path / name for name in files])
    assert second.spec.substrate.er == pytest.approx(sheet.er, abs=0.01)
    assert second.spec.process.etch == pytest.approx(0.01, abs=0.003)
    assert not judge(diplexer._result.goal, made(diplexer._result, sheet, etch=0.01)).meets
    assert judge(diplexer._result.goal, made(second._result, sheet, etch=0.01)).margin > -0.5
    charts = (chart(second._result, second._extras.overlay) for chart in (response_chart, isolation_chart))
    labels = {line.label for chart in charts for line in chart.series}
    assert {f"{term}, first cut, measured" for term in ("S11", "S21", "S31", "S32")} <= labels
    with pytest.raises(mbpf.SpecError, match="already corrected"):
        second.second_cut(tmp_path / "low.s2p")


def test_a_three_port_file_that_was_driven_from_one_port_gives_each_delay(
    tmp_path, diplexer, sheet, measured
):
    network = skrf.Network(frequency=measured.frequency, s=measured.s * [1, 0, 0])
    network.write_touchstone(str(tmp_path / "a.s3p"))
    found = fit(diplexer._result, read_measurement(tmp_path / "a.s3p", diplexer._result), quiet)
    assert diplexer.spec.substrate.er + found.deviation.er == pytest.approx(sheet.er, abs=0.015)
    assert found.delays == pytest.approx(DELAYS, abs=0.002) and found.misfit < 0.005
