"""Multiplexers and lowpass filters, as a spec states them."""

import json
from dataclasses import replace

import pytest

from mbpf.errors import SpecError
from mbpf.spec import Band, Rejection, read_spec
from mbpf.spec.cautions import cautions

LOW, HIGH = "2400-2484 MHz", "5150-5850 MHz"
TRIPLEXER = {
    "channels": [
        {
            "name": "Wi-Fi",
            "bands": [HIGH, LOW],
            "insertion_loss": [3, 2],
            "rejection": "30 dB at 0.5-1.7 GHz",
        },
        {"bands": "DC-960 MHz", "vswr": 1.5},
        {"name": "GNSS", "center": "1575 MHz", "bandwidth": "50 MHz"},
    ],
    "rejection": ["20 dB at 8-9 GHz"],
    "return_loss": "12 dB",
    "isolation": "> 25 dB",
}


def test_channels_become_sorted_bands_and_lines_with_their_ports():
    spec = read_spec(TRIPLEXER, board=True)
    assert [band.low for band in spec.bands] == [0, 1.55, 2.4, 5.15]
    assert (spec.port_count, spec.band_ports, spec.channel_names) == (4, (2, 3, 1, 1), ("Wi-Fi", "", "GNSS"))
    assert spec.levels("insertion_loss") == (None, None, 2, 3)
    assert spec.levels("return_loss") == pytest.approx((13.979, 12, 12, 12), abs=1e-3)
    assert spec.rejection == (Rejection(0.5, 1.7, 30, 1), *(Rejection(8, 9, 20, port) for port in (1, 2, 3)))
    assert (spec.isolation, spec.order, spec.structure, spec.kind) == (25, "auto", "auto", "triplexer")
    assert [spec.port_name(port) for port in range(3)] == ["port 1 (common)", "port 2 (Wi-Fi)", "port 3"]
    assert spec.lowpass and not cautions(spec, holes=False)


def test_a_changed_multiplexer_reads_back_as_it_is():
    spec = read_spec(TRIPLEXER)
    eased = spec.model_copy(update={"rejection": tuple(replace(r, at_least=9.0) for r in spec.rejection)})
    for each in (spec, eased, spec.with_level("return_loss", 10.0), spec.with_level("flatness", 1.0, band=2)):
        assert read_spec(json.loads(json.dumps(each.to_mapping()))) == each == read_spec(each)


def test_a_plain_filter_has_two_ports_and_writes_no_new_key():
    spec = read_spec({"bands": [LOW, HIGH], "rejection": "30 dB at 3-4 GHz"})
    assert (spec.port_count, spec.band_ports, spec.rejection[0].port, spec.lowpass) == (2, (1, 1), 1, False)
    assert not {"channels", "isolation", "channel_names", "channel_ports"} & spec.to_mapping().keys()


@pytest.mark.parametrize(
    "channels",
    [
        [LOW, HIGH],
        f"{LOW}, {HIGH}",
        [[2.4, 2.484], [5.15, 5.85]],
        {"low": LOW, "high": {"bands": [HIGH]}},
        [{"low": {"band": LOW}}, {"high": HIGH}],
        [{"from": 2.4, "to": 2.484, "port": 2}, {"passband": HIGH, "port": 3}],
    ],
)
def test_ways_to_write_channels(channels):
    spec = read_spec({"channels": channels, "insertion_loss": [1, 2]})
    assert [(band.low, band.high) for band in spec.bands] == [(2.4, 2.484), (5.15, 5.85)]
    assert (spec.band_ports, spec.levels("insertion_loss")) == ((1, 2), (1, 2))


@pytest.mark.parametrize(
    "band",
    [
        *(
            "0-2500 MHz",
            "DC-2.5 GHz",
            "dc to 2.5 GHz",
            "DC – 2500 MHz",
            "0 Hz - 2.5 GHz",
            "0..2.5",
            "DC~2.5GHz",
        ),
        *("up to 2.5 GHz", "< 2.5 GHz", "below 2500 MHz", "main: DC-2.5 GHz", "DC-2.5 GHz (main)"),
        *([0, 2.5], ["DC", "2.5 GHz"], {"from": "DC", "to": 2.5}, {"from": 0, "to": "2500 MHz"}),
    ],
)
def test_ways_to_write_a_lowpass(band):
    for bands in (band, [band]):
        spec = read_spec({"bands": bands, "rejection": "30 dB at 5 GHz", "guard": "10 MHz"}, board=True)
        assert spec.bands == (Band(0, 2.5),) and spec.lowpass and not cautions(spec, holes=False)
        assert (spec.order, spec.structure, spec.substrate.er_frequency) == ("auto", "auto", 2.5)
        assert read_spec(spec.to_mapping()) == spec


LOWPASS = {"bands": "0-2 GHz", "rejection": "30 dB at 4-6 GHz"}


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"channels": [LOW, "2.45-3 GHz"]}, r"channels\[2\]: .* of channel 1 and .* of channel 2 overlap"),
        ({"channels": [LOW, HIGH], "bands": LOW}, "bands or channels, not both"),
        ({"channels": [LOW]}, "two to four channels, not 1"),
        ({"channels": [f"{n}-{n}.1" for n in range(1, 6)]}, "two to four channels, not 5"),
        ({"channels": [LOW, {"name": "b"}]}, r"channels\[2\]: a channel needs its bands"),
        ({"channels": [LOW, {"bands": ["5-4 GHz"]}]}, r"channels\[2\].bands\[1\]: the edges"),
        ({"channels": [LOW, {"bands": HIGH, "port": 2}]}, "this one is port 3"),
        (
            {"channels": [LOW, {"bands": HIGH, "rejection": "9 dB at 5.5 GHz"}]},
            r"channels\[2\].rejection\[1\]",
        ),
        ({"channels": [LOW, HIGH], "rejection": f"30 dB at {HIGH}"}, "holds for every channel"),
        ({"channels": [LOW, HIGH], "return_loss": [1, 2, 3]}, "there are 2 channels"),
        ({"channels": [LOW, HIGH], "zeros": [2]}, "zeros: a diplexer is tuned to its mask"),
        ({"channels": [LOW, HIGH], "capacitances": [2, 2]}, "capacitances: a diplexer"),
        ({"channels": ["0-1 GHz", "above 2 GHz"]}, "does not design highpass"),
        ({"bands": LOW, "isolation": 30}, "isolation is between the outputs"),
        ({"bands": "0-2 GHz"}, "lowpass, which needs a rejection line"),
        (LOWPASS | {"response": "bessel"}, "response: a lowpass filter is tuned to its mask"),
        (LOWPASS | {"bands": ["0-1 GHz", "1.5-2 GHz"]}, "Join them into 0-2 GHz"),
        (LOWPASS | {"bands": ["0-3 GHz", "7-9 GHz"]}, "does not design bandstop"),
        (LOWPASS | {"bands": "DC-9 GHz"}, "does not design bandstop"),
        (LOWPASS | {"type": "low-pass"}, "A lowpass needs no such key"),
        ({"notch": "2.4 GHz"}, "does not design bandstop"),
        ({"name": "FM notch", "rejection": "30 dB at 88-108 MHz"}, "does not design bandstop"),
        *(
            ({"bands": LOW, key: "High-pass"}, "does not design highpass")
            for key in ("type", "response", "structure")
        ),
        *(
            ({"bands": band}, "does not design highpass")
            for band in (
                "> 2 GHz",
                "2 GHz and up",
                "2 GHz-inf",
                "2 GHz+",
                [2, ".inf"],
                {"from": 2, "to": "inf"},
            )
        ),
    ],
)
def test_what_makes_no_sense_gets_one_message(keys, message):
    with pytest.raises(SpecError, match=message) as raised:
        read_spec(keys)
    assert "\n" not in str(raised.value)


@pytest.mark.parametrize(
    ("keys", "shares"),
    [
        ({}, (0.15, 0.1)),
        ({"substrate": "FR-4"}, (0.25, 0.1)),
        ({"tolerances": {"loss_tangent": "±0.5 %", "copper_loss": 0.3}}, (0.005, 0.3)),
        ({"substrate": "FR-4", "tolerances": {"Df": 0.004, "copper_loss": 0}}, (0.2, 0)),
        ({"substrate": {"name": "FR-4", "loss_tangent": "0.016 ± 0.002"}}, (0.125, 0.1)),
    ],
)
def test_the_tolerances_of_loss_are_shares(keys, shares):
    spec = read_spec({"bands": LOW} | keys)
    assert (spec.tolerances.loss_tangent, spec.tolerances.copper_loss) == shares
    assert read_spec(spec.to_mapping()) == spec == read_spec(spec)
