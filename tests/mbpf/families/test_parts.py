"""Joined drawings, and the nodal circuit model beside scikit-rf."""

import numpy as np
import pytest
import skrf
from skrf.media import DefinedGammaZ0

from layout.pins import Drawing, Pin, Strip
from mbpf.families.parts.circuit import Circuit
from mbpf.families.parts.network import NetworkModel
from mbpf.models import microstrip
from mbpf.spec import read_spec


def straight(length):
    return Drawing((Strip("A", "W/L", 1.0, (0j, length + 0j)),), (Pin(0j, -1, 1.0), Pin(length + 0j, 1, 1.0)))


def test_two_drawings_join_pin_to_pin():
    both = straight(3).moved(2j).joined(1, straight(np.array([4, 5])), 0)
    assert both.pins[0].place == 2j and both.pins[1].place.tolist() == [7 + 2j, 8 + 2j]
    assert both.box.right.tolist() == [7, 8] and both.box.top.tolist() == [2.5, 2.5] and both.islands == 1
    with pytest.raises(ValueError, match="face each other"):
        straight(3).joined(1, straight(4), 1)


def test_a_tee_with_a_stub_is_scikit_rfs():
    spec, f = read_spec({"channels": ["2-2.1 GHz", "5-5.5 GHz"]}), np.linspace(0.5, 8, 31)
    lines = {"in": (1.1, 7.0), "low": (0.3, 11.0), "high": (2.4, 5.0), "stub": (0.7, 9.0)}

    def circuit(size):
        built = Circuit(3)
        tee = built.line(0, *lines["in"])
        built.line(tee, lines["low"][0], size["L"], 1)
        built.line(tee, *lines["high"], 2)
        built.line(tee, *lines["stub"])
        return built

    frequency, networks = skrf.Frequency.from_f(f, unit="GHz"), {}
    for name, (width, length) in lines.items():
        line = microstrip.line(width, spec.substrate, f)
        medium = DefinedGammaZ0(frequency, z0_port=50, z0=line.impedance, gamma=1e3 * line.gamma)
        networks[name] = medium.line(length, "mm", name=name)
    whole = medium.splitter(4)
    for name in ("in", "low", "high"):
        whole = skrf.network.connect(whole, 0, networks[name], 0).subnetwork([1, 2, 3, 0])
    whole = skrf.network.connect(whole, 0, networks["stub"] ** medium.open(), 0)
    model = NetworkModel(spec, circuit, {"L": lines["low"][1]}, ("L",), 0)
    assert model.at(f)(model.origin).s == pytest.approx(whole.s, abs=1e-3)
