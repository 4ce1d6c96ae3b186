"""Files that KiCad itself wrote, and others that users bring, against their reference drawings."""

from pathlib import Path

import numpy as np
import pytest
import shapely
from shapely import affinity

from mbpf.drawn import Expected, read_drawing

FOLDER = Path(__file__).parents[4] / "shared/faults/open/drawings"
REFERENCES = {
    **dict.fromkeys(
        ("kicad9-board.kicad_pcb", "kicad5-board.kicad_pcb", "protel-gerbers.zip"), "reference-board"
    ),
    **dict.fromkeys(("kicad9-default.dxf", "kicad9-outline.dxf"), "reference-board"),
    **dict.fromkeys(("kicad9-pour.kicad_pcb", "kicad-gerbers.zip"), "reference-pour"),
}


@pytest.mark.skipif(not FOLDER.is_dir(), reason="the sample drawings are not beside the checkout")
@pytest.mark.parametrize("name", REFERENCES)
def test_a_board_file_has_the_copper_and_the_vias_of_its_reference(name):
    found, right = (
        read_drawing(FOLDER / each, expected=Expected(5, 33, 50, 1.5))
        for each in (name, f"{REFERENCES[name]}.gds")
    )
    shift = np.mean([end.middle for end in right.feeds]) - np.mean([end.middle for end in found.feeds])
    copper = affinity.translate(shapely.MultiPolygon(found.copper), shift.real, shift.imag)
    # The Protel plot draws square the corners that KiCad's zone rounds by 50 µm.
    within = 0.025 if "protel" in name else 0.01
    assert copper.hausdorff_distance(shapely.MultiPolygon(right.copper)) < within
    vias = [
        sorted((round(v.x + d.real, 2), round(v.y + d.imag, 2), round(v.diameter, 2)) for v in each.vias)
        for each, d in ((found, shift), (right, 0j))
    ]
    assert (vias[0], found.doubts) == (vias[1], ())
