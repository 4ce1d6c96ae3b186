"""The tables say what the result holds, under the paper's names."""

from dataclasses import replace

import pytest
import skrf
from skrf.media import MLine

from mbpf import examples
from mbpf.outputs import tables
from mbpf.requirements.goal import goal_for
from mbpf.result import Figures, Spurious
from mbpf.search.pipeline import run
from mbpf.spec import read_spec


def result_of(spec, method, model="circuit"):
    return run(read_spec(spec), method, model, print)


def cells(table):
    assert all(len(row) == len(table.header) for row in table.rows)
    return {row[0]: dict(zip(table.header, row, strict=True)) for row in table.rows}


@pytest.fixture(scope="module")
def published(tmp_path_factory):
    """The paper's triple-band board, which no tuner has touched."""
    path = tmp_path_factory.mktemp("tables") / "triple.yaml"
    path.write_text(examples.text("triple") + "rejection: [{from: 2.2, to: 2.3, at_least: 90}]\n", "utf-8")
    return result_of(path, "reference")


def test_the_transformation_is_the_papers(published):
    assert tables.transform_table(published).rows == (
        ("f0, b0", "2.6042", "4.7349"),
        ("f1, b1", "2.1907", "4.2772"),
        ("f2, b2", "2.8122", "5.8176"),
    )


def test_equal_stars_share_a_row_beside_the_reference(published):
    table = tables.dimension_table(published)
    rows = cells(table)
    names = ("0", "J1", "1", "J2", "2", "01", "12", "23", "34")
    assert [row[0] for row in table.rows] == [*(f"W{name}, L{name}" for name in names), "Feeds"]
    stub = rows["W0, L0"]
    assert (stub["Star"], stub["W (mm)"], stub["L (mm)"], stub["Vias"]) == ("all", "0.920", "17.500", "1")
    assert rows["WJ1, LJ1"]["Vias"] == ""
    assert (rows["W34, L34"]["Ref. W"], rows["W34, L34"]["Ref. L"]) == ("0.510", "17.700")
    assert rows["Feeds"]["Z (Ω)"] == "50.0"


def test_impedance_and_permittivity_agree_with_scikit_rf(published):
    stub = cells(tables.dimension_table(published))["W0, L0"]
    f0 = skrf.Frequency(2.6042, 2.6042, 1, "GHz")
    line = MLine(f0, w=0.92e-3, h=0.508e-3, t=17.5e-6, ep_r=3.55, tand=0.0027, f_epr_tand=2.6e9)
    assert float(stub["Z (Ω)"]) == pytest.approx(line.z0_characteristic[0].real, rel=0.005)
    assert float(stub["εeff"]) == pytest.approx(line.ep_reff_f[0].real, rel=0.005)


def test_a_star_that_differs_gets_its_own_row(published):
    chain = published.placed.chain
    lengths = [line.length + 0.001 * (line.name == "0" and line.star == 2) for line in chain.lines]
    chain = chain.resized([line.width for line in chain.lines], lengths)
    rows = tables.dimension_table(replace(published, placed=replace(published.placed, chain=chain))).rows
    assert [(row[1], row[3]) for row in rows if row[0] == "W0, L0"] == [("1, 3", "17.500"), ("2", "17.501")]


def test_without_a_reference_there_are_no_reference_columns():
    table = tables.dimension_table(result_of({"bands": [[2.2, 2.8]]}, "direct"))
    assert table.header[-1] == "Vias"
    assert cells(table)


def test_a_single_band_circuit_has_the_textbook_couplings():
    """k = FBW / √(g1 g2) and Qe = g0 g1 / FBW, with g1 = 1.0316 and g2 = 1.1474 at 0.1 dB."""
    result = result_of({"bands": [[1.8, 2.0]], "ripple": 0.1, "capacitances": [2]}, "ideal")
    resonators, links = map(cells, tables.circuit_tables(result))
    width = 0.2 / 3.6**0.5
    assert float(links["J12"]["Coupling k"]) == pytest.approx(width / (1.0316 * 1.1474) ** 0.5, rel=2e-4)
    assert float(links["J01"]["External Q"]) == pytest.approx(1.0316 / width, rel=2e-4)
    assert float(resonators["L0, C0"]["L (nH)"]) == pytest.approx(25.3303 / 3.6 / 2, rel=1e-4)
    assert not any(line.startswith("Board") for line in tables.summary(result))


@pytest.mark.parametrize(("zeros", "titles"), [([], 2), ([-2.2, 2.2], 3), ([2.2], 4)])
def test_zeros_add_cross_inverters_and_susceptances(zeros, titles):
    found = tables.circuit_tables(result_of({"bands": [[2, 2.1]], "order": 4, "zeros": zeros}, "ideal"))
    assert len([cells(table) for table in found]) == titles


def test_misses_are_marked(published):
    bands = cells(tables.band_table(published))
    assert [row["Spec"] for row in bands.values()] == ["MISSED"] * 3
    assert float(bands["2"]["Worst return loss (dB)"]) == round(published.verdict.bands[1].return_loss, 1)
    with_skirts = replace(published, goal=goal_for(published.spec, published.goal.order))
    stops = cells(tables.stop_table(with_skirts))
    assert list(stops) == ["Rejection, 2.2-2.3 GHz", "Implied skirts, Ω = ±2", "Implied skirts, Ω = ±4"]
    assert stops["Rejection, 2.2-2.3 GHz"]["Spec"] == "MISSED"
    assert tables.verdict_line(published).startswith("MISSES the spec in the circuit model")


def test_a_bessel_filter_shows_the_shape_that_it_is_judged_by():
    result = result_of({"bands": [[2, 2.1]], "response": "bessel"}, "ideal")
    assert cells(tables.band_table(result))["1"]["Off the ideal S21 (dB)"] == "0.00"
    assert tables.verdict_line(result).startswith("Meets the spec")


@pytest.mark.parametrize(
    ("spurious", "text"),
    [
        (Spurious(4.2, 4.4, "fullwave"), "4.20-4.40 GHz"),
        (Spurious(6.0, 6.5, "circuit"), "about 6.00-6.50 GHz (circuit model)"),
        (None, "none found up to 11.2 GHz"),
    ],
)
def test_a_spurious_band_from_the_other_model_is_approximate(published, spurious, text):
    solved = replace(published, model="fullwave", known_figures=Figures(published.verdict, spurious))
    assert f"First spurious passband: {text}" in tables.summary(solved)
