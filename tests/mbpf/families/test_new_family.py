"""A family is its own module and one line in `FAMILIES`. This one is tiny."""

import sys
from types import SimpleNamespace

import pytest

import mbpf
from mbpf.families import FAMILIES
from mbpf.families.coupled.family import Coupled
from mbpf.families.coupled.template import Gap, Resonator, Sketch, Tap, Template


class Pair(Template):
    """Two straight half-wave strips, one half a length above the other."""

    name, noun, counts = "pair", "strips", (2,)
    meanings = {"L": "Strip", "T": "Tap, from the strip's middle"}  # noqa: RUF012

    def outline(self, count, width, wave, frame):
        return {"L1": wave / 2, "S12": frame.fringe, "T": wave / 25}

    def sketch(self, count, size):
        half, tap = 0.5j * size["L1"], 1j * size["T"]
        other = size["W"] + size["S12"] + half
        strips = Resonator((-half, half), "L1"), Resonator((other - half, other + half), "L1")
        edge = size["W"] / 2 + half / 2
        gap = Gap("S12", 0, 1, edge, edge + size["S12"])
        return Sketch(strips, (gap,), (Tap(0, -tap, 0j), Tap(0, other + tap, other)))

    def tap_range(self, size, frame):
        return 0, size["L1"] / 2


@pytest.fixture
def listed(monkeypatch):
    monkeypatch.setitem(sys.modules, "pair_family", SimpleNamespace(FAMILY=Coupled((Pair(),))))
    monkeypatch.setitem(FAMILIES, "pair", "pair_family")


def test_a_new_family_is_designed_written_and_reopened(listed, tmp_path):
    spec = {
        "bands": ["5.7-5.9 GHz"],
        "return_loss": 12,
        "rejection": ["15 dB at 0-4.5 GHz", "10 dB at 7 GHz"],
        "order": 2,
        "yield": 0.8,
        "structure": "pair",
    }
    design = mbpf.design(spec)
    assert design.meets_spec and design.model == "fullwave" and design.odds >= 0.8
    assert [island.nets for island in design.board.islands] in (
        [("PORT1",), ("PORT2",)],
        [("PORT2",), ("PORT1",)],
    )
    assert len(design.write(f"{tmp_path}/all/")) > 10

    again = mbpf.load(tmp_path / "all" / "filter.json")
    again.write(tmp_path / "again.gds")
    assert again.bands == design.bands and again.warnings == design.warnings
    assert (tmp_path / "again.gds").read_bytes() == (tmp_path / "all" / "filter.gds").read_bytes()
