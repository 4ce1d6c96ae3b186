import pytest

from substrates import Material, materials

BY_NAME = {material.name: material for material in materials()}


def test_design_dk_and_loss_tangent_of_every_material():
    assert {name: (m.er, m.loss_tangent) for name, m in BY_NAME.items()} == {
        "RO4003C": (3.55, 0.0027),
        "RO4350B": (3.66, 0.0037),
        "RT/duroid 5880": (2.2, 0.0009),
        "RO3003": (3.0, 0.001),
        "RO3010": (11.2, 0.0022),
        "FR-4": (4.4, 0.02),
        "Alumina 99.6 %": (9.6, 0.0001),
    }


@pytest.mark.parametrize("material", materials(), ids=list(BY_NAME))
def test_a_data_file_is_consistent(material: Material):
    assert material.source
    assert material.height in material.heights
    assert list(material.heights) == sorted(material.heights)
    assert 0 < material.er_tolerance < 0.1 * material.er
    assert all(height in material.heights for height, _ in material.height_tolerances)


def test_er_holds_at_the_stated_frequency_or_else_at_the_filters_centre():
    assert BY_NAME["RO4350B"].substrate(2.5).er_frequency == 10
    assert BY_NAME["RO4003C"].substrate(2.5).er_frequency == 2.5
