"""The files of a multiplexer, as scikit-rf writes them, beside a lumped circuit that stands for its board."""

from types import SimpleNamespace

import numpy as np
import pytest
import skrf

from mbpf.errors import SpecError
from mbpf.requirements.goal import goal_for
from mbpf.spec import read_spec
from mbpf.studies.measured import read_measurement
from mbpf.studies.measured.touchstone import parse

CENTRES = np.array([2.4, 1.5, 3.5])
F = np.linspace(1, 4.5, 701)


def triplexer(f):
    """Three series resonators from the common port. All ports are 1 ohm."""
    arms = 1 / (0.05 + 20j * (f[:, None] / CENTRES - CENTRES / f[:, None]))
    y = np.zeros((len(f), 4, 4), complex)
    y[:, 0, 0], y[:, 0, 1:], y[:, 1:, 0] = arms.sum(axis=1), -arms, -arms
    y[:, [1, 2, 3], [1, 2, 3]] = arms
    return np.linalg.solve(np.eye(4) + y, np.eye(4) - y)


@pytest.fixture
def result():
    spec = read_spec({"channels": [{"center": f, "bandwidth": "3 %"} for f in CENTRES]})
    return SimpleNamespace(spec=spec, goal=goal_for(spec, 1), placed=True, response=triplexer)


@pytest.fixture
def saved(tmp_path):
    """A file of these ports of a board that came out 4 % low."""

    def save(*ports):
        network = skrf.Network(f=F, f_unit="GHz", s=triplexer(1.04 * F)).subnetwork(list(ports))
        path = tmp_path / f"{''.join(map(str, ports))}.s{len(ports)}p"
        network.write_touchstone(str(path), form="db")
        return path

    return save


@pytest.mark.parametrize("count", [3, 4, 5])
@pytest.mark.parametrize("version", ["1.0", "2.0"])
def test_a_matrix_is_read_by_rows(count, version):
    s = np.random.default_rng(count).uniform(-0.5, 0.5, (7, count, count, 2)) @ [1, 1j]
    network = skrf.Network(f=np.arange(1, 8), f_unit="GHz", s=s, z0=75, name="a")
    sweep = parse(network.write_touchstone(return_string=True, version=version), f"a.s{count}p", 2, 5)
    assert sweep.s == pytest.approx(s) and list(sweep.reference) == [75] * count


def test_a_triangular_matrix():
    head = "[Version] 2.0\n# GHz S RI\n[Number of Ports] 3\n[Matrix Format] {}\n[Network Data]\n"
    lower = parse(head.format("Lower") + "1 .11 0\n.21 0 .22 0\n.31 0 .32 0 .33 0", "a.ts", 1, 3)
    upper = parse(head.format("Upper") + "1 .11 0 .21 0 .31 0\n.22 0 .32 0\n.33 0", "a.ts", 1, 3)
    assert (
        lower.s[0].tolist()
        == upper.s[0].tolist()
        == [[0.11, 0.21, 0.31], [0.21, 0.22, 0.32], [0.31, 0.32, 0.33]]
    )


@pytest.mark.parametrize(
    "files",
    [
        [(0, 1, 2, 3)],
        [(2, 0, 3, 1)],
        [(2, 3), (0, 2), (1, 0), (3, 1), (0, 3), (1, 2)],
        [(0, 1), (0, 2), (0, 3)],
        [(0, 1, 2), (3, 0)],
    ],
)
def test_each_files_ports_are_found(result, saved, files):
    found = read_measurement([saved(*ports) for ports in files], result)
    known = np.zeros((4, 4), bool)
    for ports in files:
        known[np.ix_(ports, ports)] = True
    assert (found.known == known).all()
    assert found.s == pytest.approx(triplexer(1.04 * F) * known, abs=1e-6)


def test_a_channel_without_a_file_is_named(result, saved):
    notes = read_measurement([saved(0, 1), saved(3, 0)], result).notes
    assert "30.s2p is taken to show the board's ports 4 and 1" in notes[1] and "to port 3" in notes[2]


@pytest.mark.parametrize(
    ("files", "message"),
    [([(0, 1), (1, 0)], "shows ports 2 and 1, and so does"), ([(1, 2)], "no path from the common port")],
)
def test_files_that_make_no_whole_are_refused(result, saved, files, message):
    with pytest.raises(SpecError, match=message):
        read_measurement([saved(*ports) for ports in files], result)
