"""Gerber and Excellon files, as different programs name and write them, give the board that they show."""

import math
import zipfile
from dataclasses import astuple

import numpy as np
import pytest
import shapely
from pytest import approx

from mbpf import SpecError
from mbpf.drawn import read_choices, read_drawing

DRILLS = "M48\nMETRIC\nT1C0.500\n%\nT1\nX15.0Y-5.5\nM30\n"
EDGE = [(0, -10), (24, -10), (24, 16), (0, 16)]
VIA = [approx((15, -5.5, 0.5), abs=2e-3)]


def gerber(*commands, inches=False, trailing=False, function=None):
    """A command is text, or a point in mm with its operation. D10 is a round pen of 0.1 mm."""
    scale = 1e5 / (25.4 if inches else 1)

    def digits(value):
        text = f"{abs(round(value * scale)):08d}"
        return "-" * (value < 0) + ((text.rstrip("0") if trailing else text.lstrip("0")) or "0")

    head = [f"%TF.FileFunction,{function}*%"] * bool(function)
    head += [f"%FS{'T' if trailing else 'L'}AX35Y35*%", f"%MO{'IN' if inches else 'MM'}*%"]
    head += [f"%ADD10C,{0.1 * scale / 1e5:.5f}*%", "D10*", "G75*"]
    body = [c if isinstance(c, str) else f"X{digits(c[0])}Y{digits(c[1])}{c[2]}*" for c in commands]
    return "\r\n".join([*head, *body, "M02*", ""])


def ring(corners):
    return [(*corners[0], "D02"), *((*corner, "D01") for corner in [*corners[1:], corners[0]])]


def region(corners):
    return ["G36*", *ring(corners), "G37*"]


def box(*bounds):
    return region(shapely.box(*bounds).exterior.coords[:-1])


@pytest.fixture
def package(tmp_path, stubs):
    """Writes a zip. Unless `bare`, it has the stubs as a.gtl and their via in a.drl."""

    def write(files=(), bare=False):
        usual = {} if bare else {"a.gtl": gerber(*region(stubs.corners)), "a.drl": DRILLS}
        with zipfile.ZipFile(path := tmp_path / "board.zip", "w", zipfile.ZIP_DEFLATED) as archive:
            for name, text in (usual | dict(files)).items():
                archive.writestr(name, text)
        return path

    return write


def vias(drawing):
    return sorted(astuple(via) for via in drawing.vias)


@pytest.mark.parametrize(
    "names",
    [
        ("f-F_Cu.gbr", "f-B_Cu.gbr", "f-F_Mask.gbr", "f-Edge_Cuts.gbr", "f-PTH.drl"),
        ("f-F.Cu.gbr", "f-B.Cu.gbr", "f-F.Mask.gbr", "f-Edge.Cuts.gbr", "f.drl"),
        (
            "out/Gerber/F.GTL",
            "out/Gerber/F.GBL",
            "out/Gerber/F.GTS",
            "out/Gerber/F.GM1",
            "out/NC Drill/F.TXT",
        ),
        ("copper_top.gbr", "copper_bottom.gbr", "soldermask_top.gbr", "profile.gbr", "drill_1_16.xln"),
        ("F_Copper_Signal_Top.gbr", "F_Copper_Signal_Bot.gbr", "F_Legend_Top.gbr", "F_Profile.gbr", "F.txt"),
    ],
)
@pytest.mark.parametrize(("inches", "trailing"), [(False, False), (True, True)])
def test_each_programs_names_packed_or_not(package, stubs, tmp_path, names, inches, trailing):
    layers = (region(stubs.corners), region(EDGE), region(EDGE), ring(EDGE))
    texts = [*(gerber(*layer, inches=inches, trailing=trailing) for layer in layers), DRILLS]
    path = package({**dict(zip(names, texts, strict=True)), "Status Report.Txt": "Files: 5"}, bare=True)
    zipfile.ZipFile(path).extractall(tmp_path / "folder")
    for each in (path, tmp_path / "folder"):
        drawing = stubs.check(read_drawing(each))
        assert (vias(drawing), drawing.doubts) == (VIA, ())
        assert drawing.outline == approx((0, -10, 24, 16), abs=1e-3)


def test_an_x2_function_counts_for_more_than_a_name(package, stubs):
    files = {
        "1.gbr": gerber(*region(stubs.corners), function="Copper,L1,Top"),
        "top.gtl": gerber(*region(EDGE), function="Legend,Top"),
        "2.gbr": gerber("%ADD11C,0.5*%", "D11*", (15, -5.5, "D03"), function="Plated,1,2,PTH"),
    }
    assert vias(stubs.check(read_drawing(package(files, bare=True)))) == VIA


@pytest.mark.parametrize(
    ("head", "place"),
    [
        (";FILE_FORMAT=2:5\nINCH,LZ\nT1F00S00C0.01969", "X0059055Y-0021654"),
        (";FILE_FORMAT=4:4\nMETRIC,TZ\nT1F200S65C0.5", "X150000Y-55000"),
        ("; FORMAT={3:3/ absolute / metric / suppress trailing zeros}\nMETRIC,LZ\nT1C0.5", "X015Y-0055"),
        ("; FORMAT={3:3/ absolute / metric / keep zeros}\nMETRIC\nT1C0.5", "X015000Y-005500"),
        ("METRIC,TZ,000.000\nT1C0.5", "X15000Y-5500"),
        ("INCH,TZ\nT1C0.01969", "X59055Y-21654"),
        ("METRIC,LZ\nT1C0.5", "X0015Y-00055"),
    ],
)
def test_drills_without_decimal_points(package, head, place):
    assert vias(read_drawing(package({"a.drl": f"M48\n{head}\n%\nT01\n{place}\nM30\n"}))) == VIA


def test_only_plated_holes_are_vias_and_a_slot_is_a_row_of_them(package):
    mixed = "M48\nMETRIC\n;TYPE=PLATED\nT1C0.5\n;TYPE=NON_PLATED\nT2C0.4\n%\n"
    mixed += "T1\nX15.0Y-5.5G85X15.0Y-4.0\nT2\nX3.0Y0.0\nM30"
    drawing = read_drawing(package({"a.drl": mixed, "a-NPTH.drl": DRILLS.replace("Y-5.5", "Y0.0")}))
    assert vias(drawing) == [approx((15, y, 0.5), abs=2e-3) for y in (-5.5, -4.75, -4)]


TURNED = math.cos(math.radians(30)), math.sin(math.radians(30))


@pytest.mark.parametrize("inches", [False, True])
@pytest.mark.parametrize(
    ("aperture", "area", "centre"),
    [
        ("%ADD11C,{2}X{1}*%", 0.75 * math.pi, (0, 0)),
        ("%ADD11R,{2}X{1}*%", 2, (0, 0)),
        ("%ADD11O,{1}X{2}*%", 1 + math.pi / 4, (0, 0)),
        ("%ADD11P,{2}X6X15*%", 1.5 * math.sqrt(3), (0, 0)),
        ("%AMDOT*0 A dot, off centre*1,1,$1,$2,0,30*%%ADD11DOT,{2}X{1}*%", math.pi, TURNED),
        ("%AMBAR*$3=$1x2*21,1,$3,$2,$2,0,30*%%ADD11BAR,{1}X{1}*%", 2, TURNED),
        ("%AMBAR*20,1,{1},0,0,{2},0,30*%%ADD11BAR*%", 2, TURNED),
        ("%AMHEX*5,1,6,{1},0,{2},30*%%ADD11HEX*%", 1.5 * math.sqrt(3), TURNED),
        ("%AMFREE*\n4,1,4,0,-{1},{2},-{1},\n{2},{1},0,{1},0,-{1},$1*%%ADD11FREE,30*%", 4, TURNED),
        ("%AMRING*1,1,{2},0,0*1,0,{1},0,0*%%ADD11RING*%", 0.75 * math.pi, (0, 0)),
    ],
)
def test_apertures_have_the_area_and_the_place_that_the_format_defines(
    package, stubs, aperture, area, centre, inches
):
    aperture = aperture.format(*(f"{mm / (25.4 if inches else 1):.6f}" for mm in range(3)))
    text = gerber(*region(stubs.corners), aperture, "D11*", (18, 8, "D03"), inches=inches)
    pad = min(read_drawing(package({"a.gtl": text})).copper, key=shapely.area)
    assert pad.area == approx(area, abs=0.01)
    assert np.subtract(pad.centroid.coords[0], (18, 8)) == approx(centre, abs=1e-3)


@pytest.mark.parametrize(
    ("commands", "added"),
    [
        (["%ADD11R,1X2*%", "D11*", (16, 8, "D02"), (19, 12, "D01")], 2 + 3 * 2 + 4 * 1),
        ([(16, 8, "D02"), "G2*", (20, 8, "I200000J0D01")], 0.1 * 2 * math.pi + math.pi * 0.05**2),
        (["G36*", (16, 8, "D02"), "G03*", (16, 8, "I200000J0D01"), "G37*"], 4 * math.pi),
        (
            ["G36*", (20, 8, "D02"), "G03*", (18, 10, "I-200000J0D01"), "G01*", (18, 8, "D01"), "G37*"],
            math.pi,
        ),
        ([*box(14, 4, 20, 10), "%LPC*%", *box(15, 5, 19, 9), "%LPD*%", *box(16, 6, 18, 8)], 36 - 16 + 4),
        (["%AMTH*7,0,0,4,3,0.2,45*%", "%ADD11TH*%", "D11*", (18, 8, "D03")], 1.75 * math.pi - 4 * 0.2 * 0.5),
    ],
    ids=["square pen", "arc", "whole circle", "sector", "clear, then dark again", "thermal"],
)
def test_draws_arcs_and_polarity(package, stubs, commands, added):
    drawing = read_drawing(package({"a.gtl": gerber(*region(stubs.corners), *commands)}))
    assert sum(piece.area for piece in drawing.copper) == approx(stubs.shape.area + added, abs=0.01)


@pytest.mark.parametrize("outline", [{}, {"a.gko": gerber(*ring(EDGE))}])
def test_an_outline_that_is_plotted_on_the_copper_does_not_short_the_feeds(package, stubs, outline):
    drawing = read_drawing(package({"a.gtl": gerber(*ring(EDGE), *region(stubs.corners))} | outline))
    assert "outline is also plotted" in stubs.check(drawing).notes[0]


def test_a_track_is_cut_off_at_the_boards_edge(package, stubs):
    line = ["%ADD11C,1.1*%", "D11*", (0, 0, "D02"), (23.7, 0, "D01")]
    files = {"a.gtl": gerber(*region(stubs.corners), *line), "a.gko": gerber(*ring(EDGE))}
    assert "cut off" in stubs.check(read_drawing(package(files))).notes[0]


def test_an_opening_in_the_plane_and_a_pin_through_it_are_doubted(package):
    plane = gerber(*region(EDGE), "%LPC*%", *box(10, -3, 11, 3), *box(14, -6.5, 16, -4.5))
    drawing = read_drawing(package({"a.gbl": plane}))
    assert not drawing.vias
    assert "open under 5.1 mm²" in drawing.doubts[0]
    assert "not read as vias: 1, one at (15.000, -5.500)" in drawing.doubts[1]


def test_one_of_several_boards_is_chosen_with_its_own_drills(package, stubs):
    path = package({"b.gtl": gerber(*box(0, -0.55, 30, 0.55)), "b.drl": DRILLS.replace("Y-5.5", "Y0.0")})
    with pytest.raises(SpecError, match=r"2 files hold top copper.*'a\.gtl', 'b\.gtl'.*--copper-layer"):
        read_drawing(path)
    assert vias(stubs.check(read_drawing(path, choices=read_choices("a.gtl")))) == VIA


def test_a_lone_gerber_file_is_read_with_a_doubt_about_its_vias(tmp_path, stubs):
    (path := tmp_path / "plot.gbr").write_text(gerber(*region(stubs.corners)))
    assert "No drill file" in stubs.check(read_drawing(path)).doubts[0]


@pytest.mark.parametrize(
    ("files", "words"),
    [
        ({"a.gtl": gerber(*region(EDGE))[:-20]}, r"'a\.gtl', it is cut short"),
        ({"a.drl": DRILLS[:-8]}, r"'a\.drl', it is cut short"),
        ({"a.gtl": gerber("D99*")}, "as far as 'D99'"),
        ({"a.gtl": gerber("%LR45*%")}, "'LR45'"),
        ({"a.gtl": gerber("%XYZ*%")}, "as far as 'XYZ'"),
        ({"a.gtl": "", "a.drl": "", "inner.zip": ""}, r"no Gerber files.*'inner\.zip'"),
    ],
)
def test_what_cannot_be_read_is_refused_and_never_skipped(package, files, words):
    with pytest.raises(SpecError, match=words):
        read_drawing(package(files))


def test_a_zip_that_is_cut_short_is_refused(package):
    (path := package()).write_bytes(path.read_bytes()[:-30])
    with pytest.raises(SpecError, match="zip is damaged"):
        read_drawing(path)
