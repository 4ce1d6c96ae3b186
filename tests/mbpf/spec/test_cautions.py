"""Warnings about specs that are read as written, and what `fab` and the laminates' data set."""

import pytest

from mbpf.outputs.stackup import stackup_for
from mbpf.spec import Band, read_spec
from mbpf.spec.cautions import cautions
from substrates import materials
from substrates.houses import THINNEST_PLATED, houses

BANDS = "bands: [[2.4, 2.5]]\n"
LASER = BANDS + "fab: laser\n"
JLC = BANDS + "fab: jlcpcb\n"


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("fab: laser\nbands:\n- 2.4 GHz\n- 5.8 GHz", "two centre frequencies"),
        ("fab: laser\nbands: 1227, 1575 MHz", "{center: 1.227 GHz, bandwidth: 4 %}"),
        (LASER + "substrate: {name: RO4350B, er: 3.48}", "process Dk of RO4350B, whose design Dk is 3.66"),
        (LASER + "substrate: {name: RO3010, er: 10.2}", "design Dk is 11.2"),
        (LASER + "substrate: {er: 3.38, height: 0.5, loss_tangent: 0.002}", "process Dk of RO4003C"),
        (LASER + "substrate: {er: 4.4, height: 1.6}", "loss is left out"),
        (LASER + "substrate: {name: RO4350B, height: 4 mil}", "another Dk"),
        (LASER + "substrate: FR-4", "Write height: 1.524 mm"),
        (LASER + "substrate: alumina\ntolerances: {temperature: 0-70}", "like er_drift: 50 ppm/°C"),
        (BANDS, "17.5 µm cannot be ordered with plated holes"),
        (BANDS + "fab: pcbway\nsubstrate: {copper: 0.5 oz}", "Remove substrate.copper"),
        (BANDS + "fab: jlcpcb", "JLCPCB does not stock RO4003C"),
        (BANDS + "fab: oshpark\nsubstrate: RO4350B", "one that it does: FR-4"),
        (BANDS + "fab: jlcpcb\nsubstrate: {name: RO4350B, height: 10 mil}", "0.508, 0.762, 1.524 mm"),
        (BANDS + "fab: jlcpcb\nsubstrate: RO4350B\nfinish: bare", "delivers ENIG"),
        (BANDS + "fab: oshpark\nsubstrate: FR4\nprocess: {min_gap: 0.1}", "needs 0.1524 mm or more"),
        (JLC + "substrate: {name: FR-4, height: 1.6}", "1.6 mm board of FR-4 has 1.43 mm of it, not 1.6"),
        (JLC + "substrate: {name: FR-4, height: 1.524}", "Write height: 1.43 mm"),
        (JLC + "substrate: {name: RO4350B, height: 0.65}", "Write height: 0.508 mm"),
        (JLC + "substrate: {name: RO4350B, height: 0.9}", "Write height: 0.762 mm"),
        (JLC + "substrate: {name: RO4350B, copper: 2 oz}", "with 35 µm of copper, not 70"),
        (JLC + "substrate: {name: FR-4, layers: 4}", "has two layers"),
        (JLC + "substrate: FR-4\nprocess: {drill_oversize: 0}", "drill 0.1 to 0.15 mm larger"),
        (BANDS + "fab: oshpark\nsubstrate: {name: FR-4, height: 0.8}", "Write height: 0.711 mm"),
        (BANDS + "fab: pcbway\nsubstrate: JLC04161H-7628", "Ask it, or use a height that it does"),
        (BANDS + "fab: pcbway\nprocess: {via_diameter: 0.05}", "PCBWay needs 0.2 mm or more"),
        (LASER + "substrate: {name: FR-4, height: 0.8}", "Write height: 0.711 mm"),
        (LASER + "connector: Cinch\nimpedance: 75", "14 dB of return loss"),
        (LASER + "connector: Cinch\nrejection: 20 dB at 24 GHz", "made for 18 GHz at most"),
        (LASER + "connector: SMA", "Use connector: Johnson 142-0701-881"),
        (LASER + "connector: Johnson\nsubstrate: {height: 1.524}", "Use connector: Amphenol"),
        (LASER + "connector: SMA\nsubstrate: {name: RO3010, height: 0.254}", "shim of 1.3 mm"),
        (LASER + "connector: SMA\nsubstrate: {height: 3.175}", "a thinner laminate"),
    ],
)
def test_one_warning_says_what_to_write(read, text, words):
    (warning,) = cautions(read_spec(read(text)))
    assert words in warning


@pytest.mark.parametrize(
    "text",
    [
        LASER,
        "fab: laser\nbands: [2.4 GHz, 2.5 GHz]",
        "fab: laser\nbands: 2.4-5.8 GHz",
        "fab: laser\nbands: [[2.4, 5.8]]",
        BANDS + "substrate: {copper: 1 oz}",
        BANDS + "substrate: alumina",
        LASER + "substrate: {name: RO3003, er: 3.0}",
        LASER + "substrate: {name: RO4350B, er: 3.48, source: measured on a ring}",
        LASER + "connector: Cinch",
        LASER + "connector: SMA\nsubstrate: {name: 5880, height: 1.575, copper: 1 oz}",
        BANDS + "fab: JLC\nsubstrate: {name: RO4350B, height: 0.51}",
        BANDS + "fab: OSH Park\nsubstrate: FR-4\nprocess: {min_width: 0.152}",
        BANDS + "fab: PCBWay",
        BANDS + "substrate: jlc04161h-7628\nconnector: SMA",
        JLC + "substrate: {name: FR-4, height: 0.2104}\nprocess: {via_diameter: 0.3, via_ring: 0.1}",
        LASER + "substrate: alumina\ntolerances: {temperature: 0-70, er_drift: 136 ppm/°C}",
    ],
)
def test_no_warning(read, text):
    assert cautions(read(text)) == []


def test_two_lone_frequencies_stay_one_band_and_the_advice_gives_two(read):
    spec = read("bands: [2.4 GHz, 5.8 GHz]")
    assert spec.bands == (Band(2.4, 5.8),) and {*spec.bands} == {Band(2.4, 5.8)}
    (warning,) = cautions(spec, board=False)
    advised = read(warning[warning.index("bands: [") : warning.index("]") + 1])
    assert [band.center for band in advised.bands] == pytest.approx([2.4, 5.8])


def test_fab_sets_the_process_copper_finish_and_tolerances_and_the_specs_own_keys_win(read):
    def values(spec):
        sheet, tolerances = spec.substrate, spec.tolerances
        return (
            sheet.copper,
            sheet.finish,
            spec.process.via_ring,
            spec.process.min_gap,
            tolerances.via_position,
        )

    text = BANDS + "fab: jlcpcb\n"
    assert values(read(text)) == (0.035, "enig", 0.25, 0.1, 0.075)
    own = (
        "substrate: {copper: 2 oz}\nfinish: bare\nprocess: {via_ring: 0.2}\ntolerances: {via_position: 0.03}"
    )
    assert values(read(text + own)) == (0.07, "bare", 0.2, 0.16, 0.03)
    assert read(BANDS + "fab: oshpark\nsubstrate: FR-4").substrate.height == 1.524


@pytest.mark.parametrize(
    ("keys", "board"),
    [
        ("fab: jlcpcb\nsubstrate: FR-4", ("jlcpcb", 1.43, 4.65, 0.035, 2)),
        ("substrate: JLC04161H-7628", ("jlcpcb", 0.2104, 4.4, 0.035, 4)),
        ("fab: jlcpcb\nsubstrate: {name: FR-4, height: 0.21}", ("jlcpcb", 0.21, 4.4, 0.035, 4)),
        ("fab: oshpark\nsubstrate: {name: FR-4, height: 0.711}", ("oshpark", 0.711, 4.4, 0.07, 2)),
        ("fab: jlcpcb\nsubstrate: {name: FR-4, er: 4.3}", ("jlcpcb", 1.43, 4.3, 0.035, 2)),
    ],
)
def test_a_house_gives_the_board_that_it_sells(read, keys, board):
    spec = read(BANDS + keys)
    sheet = spec.substrate
    assert (spec.fab, sheet.height, sheet.er, sheet.copper, sheet.layers) == board


@pytest.mark.parametrize(
    ("keys", "barrel", "tolerances"),
    [
        ("fab: jlcpcb", 0.725, (0.05, 0.01)),
        ("substrate: {copper: 1 oz}\ntolerances: {copper: 20 %, via_diameter: 20 um}", 0.725, (0.02, 0.007)),
        ("fab: laser", 0.6, (0.025, 0.00175)),
        ("substrate: {name: alumina, copper: 5 um}\nprocess: {via_diameter: 0.08}", 0.08, (0.02, 0.0005)),
    ],
)
def test_only_a_plated_hole_is_drilled_larger(read, keys, barrel, tolerances):
    spec = read(BANDS + keys)
    assert (spec.process.barrel, spec.tolerances.via_diameter, spec.tolerances.copper) == (
        barrel,
        *tolerances,
    )


@pytest.mark.parametrize("house", houses().values(), ids=list(houses()))
def test_a_house_can_make_what_its_file_sets(house):
    assert house.source and (house.copper >= THINNEST_PLATED) == house.plates
    assert house.least.keys() >= {"via_diameter", "via_spacing", "edge_margin"}
    assert {board.laminate for board in house.boards} <= {material.name for material in materials()}
    for sheet in [{"name": board.laminate, "height": board.height} for board in house.boards] or ["RO4003C"]:
        spec = read_spec({"bands": "2-3", "fab": house.name, "substrate": sheet})
        assert cautions(spec) == []
        assert stackup_for(spec).plated == house.plates
        assert read_spec(spec.to_mapping()) == spec


@pytest.mark.parametrize(
    ("substrate", "roughness", "share", "drift"),
    [
        ("RO4003C", 0.0028, 0.075, 40),
        ("{name: RO4350B, height: 4 mil, copper: 1 oz}", 0.0032, 0.175, 50),
        ("RO3003", 0.0028, 0.05, -3),
        ("RO3010", 0.0028, 0.04, -395),
        ("{name: 5880, roughness: 0}", 0, 0.1, -125),
        ("{er: 4, height: 1}", 0, 0.1, 0),
    ],
)
def test_a_laminate_brings_its_foil_its_height_tolerance_and_its_drift(
    read, substrate, roughness, share, drift
):
    spec = read(f"{BANDS}substrate: {substrate}")
    assert (spec.substrate.roughness, spec.tolerances.er_drift) == (roughness, drift)
    assert spec.tolerances.height / spec.substrate.height == pytest.approx(share, abs=5e-4)
