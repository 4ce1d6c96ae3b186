import io
from xml.etree import ElementTree

import matplotlib
import numpy as np
import pytest
from matplotlib.image import imread

from mbpf.outputs.report import png, svg_plot

pytestmark = pytest.mark.filterwarnings("error::UserWarning")


def where(picture, colour):
    return np.argwhere((np.round(255 * imread(io.BytesIO(picture))[..., :3]) == colour).all(axis=2))


def texts(picture):
    return [node.text for node in ElementTree.fromstring(picture).iter("{http://www.w3.org/2000/svg}text")]


def test_the_board_is_drawn_to_scale_in_a_small_file(solved):
    picture = png(solved)
    height, width = np.ptp(where(picture, (0xF1, 0xEC, 0xDF)), axis=0)
    assert width / height == pytest.approx(solved.board.width / solved.board.height, rel=0.01)
    assert len(picture) < 220_000  # of a board and three plots


def test_the_bytes_do_not_depend_on_the_users_settings(missed, overlay):
    first = png(missed, overlay=overlay), svg_plot(missed)
    with matplotlib.rc_context({"text.usetex": True, "savefig.bbox": "tight", "font.size": 30}):
        assert (png(missed, overlay=overlay), svg_plot(missed)) == first
        assert matplotlib.rcParams["font.size"] == 30


def test_a_name_is_text_and_not_markup_or_mathematics(ideal):
    assert r"<a> $\x^{$ & □" in texts(svg_plot(ideal(name=r"<a> $\x^{$ & 滤", bands=[[2, 2.1]])))


def test_the_ideal_circuit_has_a_response_and_no_board(ideal):
    found = texts(svg_plot(ideal(bands=[[1 + i / 5, 1.1 + i / 5] for i in range(32)])))
    assert {"S21", "S11", "Return loss limit", "Rejection limit", "Frequency (GHz)"} <= set(found)
    assert not any(text.endswith(" mm") for text in found)
