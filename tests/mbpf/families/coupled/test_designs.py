"""The coupled families as a user meets them."""

import csv
import json

import numpy as np
import pytest
import shapely
import skrf
from shapely import affinity

import mbpf
from mbpf.board.solving import solve_as_made
from mbpf.models.deviation import Deviation

PLAIN = {"bands": ["2.4-2.5 GHz"], "return_loss": 15}
NAMES = ["interdigital", "hairpin", "open-loop"]


@pytest.mark.parametrize("name", NAMES)
def test_an_example_is_met_and_symmetric(designs, name):
    design = designs(name)
    board = design.board
    assert design.meets_spec and design.model == "fullwave"
    assert len(board.islands) == design.order and bool(board.vias) == (name == "interdigital")
    turned = board.ports[0].y != board.ports[1].y
    image = affinity.scale(board.copper, -1, -1 if turned else 1, origin=(board.width / 2, board.height / 2))
    assert image.symmetric_difference(board.copper).area < 1e-3


@pytest.mark.parametrize("name", NAMES)
def test_the_tables_and_the_hovering_give_the_gaps_of_the_copper(designs, name, tmp_path):
    design = designs(name)
    design.write(tmp_path / "a.csv", tmp_path / "a.svg")
    with open(tmp_path / "a.csv", encoding="ascii") as file:
        table = {row["name"]: float(row["mm"]) for row in csv.DictReader(file)}
    first, second = (
        next(piece for piece in design.board.polygons if piece.intersects(shapely.Point(trace.path[0])))
        for trace in design.board.traces[:2]
    )
    assert first.distance(second) == pytest.approx(table["S12"], abs=1e-5)
    picture = (tmp_path / "a.svg").read_text(encoding="utf-8")
    assert f"S12 = {table['S12']:.3f} mm" in picture and f": T = {table['T']:.3f} mm" in picture
    assert {row.name: row.length_mm for row in design.dimensions}["S12"] == table["S12"]


def test_open_loops_have_their_zeros_where_they_were_asked_for(designs):
    network = designs("open-loop").network["2.3-2.6ghz"]
    f, level = network.f / 1e9, network.s_db[:, 1, 0]
    notches = f[1:-1][(level[1:-1] < level[:-2]) & (level[1:-1] < level[2:])]
    centre = np.sqrt(2.4 * 2.484)
    assert (notches / centre - centre / notches) * centre / 0.084 == pytest.approx([-2, 2], rel=0.12)


def test_an_edited_gap_is_drawn_and_simulated(designs, tmp_path):
    design, path = designs("interdigital"), tmp_path / "a.json"
    design.write(path)
    saved = json.loads(path.read_text(encoding="utf-8"))

    def edited(**mm):
        dimensions = saved["dimensions"] | {
            "mm": {k: v for k, v in (saved["dimensions"]["mm"] | mm).items() if v}
        }
        path.write_text(json.dumps(saved | {"dimensions": dimensions}), encoding="utf-8")
        return mbpf.load(path)

    wider = edited(S12=saved["dimensions"]["mm"]["S12"] + 2)
    assert wider.board.width == pytest.approx(design.board.width + 2 * (1 + design.order % 2))
    assert wider.bands[0].insertion_loss_db > design.bands[0].insertion_loss_db + 0.5
    for change, said in (
        ({"S12": 0.01}, "minimum gap"),
        ({"S99": 1}, "no such"),
        ({"T": 0}, "missing"),
        ({"T": 90}, "make no board"),
    ):
        with pytest.raises(mbpf.SpecError, match=said):
            edited(**change)


def test_a_second_cut_makes_up_for_the_laminate_and_the_etch(designs, tmp_path):
    first, errors = designs("hairpin"), Deviation(er=-0.25, etch=0.008)
    goal, f = first._result.goal, np.linspace(8, 13, 401)
    s = solve_as_made(goal, first.board, errors).s_parameters(f, 50)
    skrf.Network(frequency=skrf.Frequency.from_f(f, unit="GHz"), s=s).write_touchstone(str(tmp_path / "made"))
    second = first.second_cut(tmp_path / "made.s2p")
    made = solve_as_made(goal, second.board, Deviation(er=-0.25, etch=0.008 - second.spec.process.etch))
    band = np.linspace(10, 10.5, 41)
    assert np.abs(s[(f >= 10) & (f <= 10.5), 0, 0]).max() > 10 ** (-12 / 20)
    assert second.meets_spec and np.abs(made.s_parameters(band, 50)[:, 0, 0]).max() < 10 ** (-14 / 20)


@pytest.mark.parametrize(
    ("keys", "said"),
    [
        (
            {"structure": "hairpin", "bands": ["1-1.1 GHz", "1.3-1.4 GHz"]},
            "takes one band.* structure: stars",
        ),
        ({"structure": "interdigital", "bands": ["1-1.1 GHz", "2-2.1 GHz"]}, "1.95 times.* structure: stars"),
        ({"structure": "interdigital", "bands": ["1-1.1 GHz", "1.3-1.4 GHz"]}, "rejection line between"),
        ({"structure": "hairpin", "order": 4, "zeros": [-2, 2]}, "no cross coupling.* structure: open-loop"),
        ({"structure": "open-loop"}, "order 4, 6 or 8 here, not 3.* interdigital"),
        ({"structure": "open-loop", "order": 4, "zeros": [2]}, "in pairs"),
        ({"structure": "hairpin", "response": "bessel"}, "halves.* structure: stars"),
        ({"structure": "hairpin", "max_size": [10, 10]}, "max_size is 10 × 10"),
        ({"structure": "auto", "zeros": [2]}, "No structure serves"),
    ],
)
def test_a_family_says_why_it_cannot_serve_a_spec(keys, said):
    with pytest.raises(mbpf.BoardError, match=said):
        mbpf.design(PLAIN | keys)
