"""Every output of a diplexer, as the circuit model previews it."""

import json

import numpy as np
import pytest
import skrf

import mbpf
from mbpf.cli import main
from mbpf.outputs import tables
from mbpf.outputs.report.chart import LimitLine
from mbpf.outputs.report.charts import delay_chart, isolation_chart, response_chart
from mbpf.outputs.touchstone import touchstone
from mbpf.studies.tolerance import monte_carlo

# The higher channel comes first, so that ports and bands are in different orders.
SPEC = {
    "channels": [
        {"name": "<b>5 GHz", "bands": "5150-5850 MHz", "rejection": "25 dB at 2400-2484 MHz"},
        {"bands": "2400-2484 MHz", "insertion_loss": 2.5},
    ],
    "return_loss": 12,
    "isolation": 22,
}


@pytest.fixture(scope="module")
def diplexer():
    return mbpf.design(SPEC, model="circuit")


def test_a_folder_gets_every_format_that_makes_sense(diplexer, tmp_path):
    suffixes = {file.suffix for file in diplexer.write("out/")}
    assert {".s3p", ".png", ".html", ".kicad_pcb"} <= suffixes and not {".s2p", ".cir"} & suffixes
    network = skrf.Network(tmp_path / "out/filter.s3p")
    assert network.s == pytest.approx(diplexer.network.s, abs=1e-8)
    assert network.port_names == ["common", "b_5_GHz", "channel_2"]
    assert network["5.5ghz"].s_db[0, 1, 0] > -3 and network["2.44ghz"].s_db[0, 2, 0] > -3
    report = (tmp_path / "out/filter.html").read_text("utf-8")
    assert "Channel to port 3" in report and "&lt;b&gt;5 GHz" in report and "<b>5 GHz" not in report


@pytest.mark.parametrize("count", [4, 5])
def test_scikit_rf_reads_larger_matrices(tmp_path, count):
    class Stub:
        spec = mbpf.Spec(channels=[f"{n}-{n}.1" for n in range(1, count)])
        model = "fullwave"
        sweep = np.array([1.0, 2.0]), np.random.default_rng(count).normal(size=(2, count, count, 2)) @ [1, 1j]

    (path := tmp_path / f"a.s{count}p").write_bytes(touchstone(Stub))
    assert skrf.Network(path).s == pytest.approx(Stub.sweep[1], abs=1e-8)


@pytest.mark.parametrize(("name", "message"), [("a.s2p", "ends in .s3p"), ("a.cir", "no lumped circuit")])
def test_a_wrong_extension_is_refused_before_any_work(tmp_path, capsys, name, message):
    (tmp_path / "spec.json").write_text(json.dumps(SPEC))
    assert main(["spec.json", "-o", name]) == 2
    (line,) = capsys.readouterr().err.splitlines()
    assert message in line


def test_the_saved_design_keeps_its_ports(diplexer):
    (path,) = diplexer.write("a.json")
    again, document = mbpf.load(path), json.loads(path.read_text())
    assert (again.spec, again.board) == (diplexer.spec, diplexer.board) and again._result.known_figures
    assert again._result.verdict == diplexer._result.verdict
    assert [band["port"] for band in document["bands"]] == [3, 2]
    assert [stop["ports"] for stop in document["stops"]] == [[2, 1], [3, 1], [3, 2], [3, 2]]


def test_the_tables_and_the_summary_name_the_ports(diplexer):
    result = diplexer._result
    assert [row[:3] for row in tables.band_table(result).rows] == [
        ("1", "2.4-2.484", "3"),
        ("2", "5.15-5.85", "2"),
    ]
    assert [row[0].split(",")[0] for row in tables.stop_table(result).rows] == [
        "Rejection to port 2",
        "Default rejection to port 3",
        *["Isolation of ports 2 and 3"] * 2,
    ]
    assert "Default rejection: 20 dB to port 3 at 5.15-5.85 GHz" in " ".join(tables.summary(result))


def test_each_curve_has_its_own_limits(diplexer):
    result = diplexer._result
    kinds = {label: lines for (label, _), lines in response_chart(result, None).kinds_of_limit.items()}
    assert kinds["S21 limit"] == [LimitLine(2.4, 2.484, -25)]
    assert kinds["S31 limit"] == [LimitLine(5.15, 5.85, -20), LimitLine(2.4, 2.484, -2.5)]
    close, between = response_chart(result, None, port=2), isolation_chart(result, None)
    assert [line.label for line in close.series] == ["S31", "S11", "S33"] and close.f_range[1] < 3
    (curve,) = between.series
    assert curve.y == pytest.approx(20 * np.log10(np.abs(result.response(curve.f)[:, 2, 1])), abs=1e-3)
    assert between.limits == (LimitLine(2.4, 2.484, -22), LimitLine(5.15, 5.85, -22))
    assert [round(line.f[0], 2) for line in delay_chart(result).series] == [5.15, 2.4]


def test_the_yield_study_follows_each_channel(diplexer):
    study = diplexer.simulate_yield(200)
    assert study.share == diplexer.odds
    found = monte_carlo(diplexer._result, 1, print)
    # A resonance moves by half the change of εr, times the 0.8 to 1 of it that the effective εr follows.
    moved = np.abs(found.shifts(found.limits["er"]) / found.nominal.centre) / (0.05 / 3.55 / 2)
    assert found.nominal.centre[0, 0] < 3 < found.nominal.centre[0, 1] and (np.abs(moved - 0.9) < 0.1).all()
    rows = {row[0]: row for row in study.design._extras.tables[1].rows}
    assert (rows["loss_tangent"][1], rows["copper_loss"][1]) == ("± 15 %", "± 10 %")
    assert float(rows["copper_loss"][3]) > max(band.worst_insertion_loss_db for band in diplexer.bands)
