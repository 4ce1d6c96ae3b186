"""The .csv, against the drawn board and the circuit's own laws."""

import csv
import math

import pytest
from shapely import LineString

from mbpf.outputs.spreadsheet import csv_file


def rows_of(result):
    return list(csv.DictReader(csv_file(result).decode("ascii").splitlines()))


def test_each_drawn_line_is_listed_at_its_drawn_size(drawn):
    rows = {row["name"]: row for row in rows_of(drawn)}
    for trace in drawn.board.traces:
        row = rows["feed" if trace.name == "feed" else f"W{trace.name}/L{trace.name}"]
        assert float(row["width_mm"]) == trace.width
        assert float(row["length_mm"]) == pytest.approx(LineString(trace.path).length, abs=1e-4)
    assert 2 * sum(int(row["vias"]) for row in rows.values()) == len(drawn.board.vias)
    assert (rows["W0/L0"]["reference_width_mm"], rows["W0/L0"]["reference_length_mm"]) == ("0.92", "")
    assert float(rows["feed"]["impedance_ohm"]) == pytest.approx(55, abs=0.1)


def test_the_ideal_circuits_values_obey_their_definitions(ideal):
    value = {row["name"]: float(row["value"]) for row in rows_of(ideal)}
    slopes = [math.sqrt(value[f"C{k}"] * 1e-3 / value[f"L{k}"]) for k in (0, 1)]
    for k in (0, 1):
        resonance = 1 / (2 * math.pi * math.sqrt(value[f"L{k}"] * value[f"C{k}"] * 1e-3))
        assert resonance == pytest.approx(value[f"f{k}"])
    assert value["k1"] == pytest.approx(value["J1"] / math.sqrt(slopes[0] * slopes[1]))
    assert value["k12"] == pytest.approx(value["J12"] / slopes[0])
    assert value["k14"] == pytest.approx(value["J14"] / slopes[0])
    assert value["Qe1"] == pytest.approx(slopes[0] / (50 * value["J01"] ** 2))
