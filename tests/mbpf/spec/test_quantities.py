import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from mbpf.spec.fault import Fault
from mbpf.spec.quantities import FOIL, FREQUENCY, LEVEL, OHMS, Quantity

LENGTH = Quantity(FOIL, 0, 25, "35 um", bare_high=0.22)
IMPEDANCE = Quantity(OHMS, 1, 1000, "50 ohm")
SEEDED = settings(derandomize=True, deadline=None, database=None)


@pytest.mark.parametrize(
    ("quantity", "value", "spellings"),
    [
        (FREQUENCY, 2.4, [2.4, 2.4e9, 2_400_000_000, "2.4e9", "2.4GHz", "2,4 ghz", "2400 MHz", "2 400 MHz"]),
        (FREQUENCY, 2.4, ["2,400,000,000 Hz", "2_400_000 kHz", "+2.4E+00", "2.4\xa0GHz", "２．４ＧＨｚ"]),
        (FREQUENCY, 1.164, ["1,164 GHz"]),
        (LENGTH, 0.035, ["35e-6 m", "35 µm", "35 μm", "35um", "1 oz", "35 microns", ".035"]),
        (LENGTH, 0.0175, ["0.5 oz", "1/2 oz", "½ oz"]),
        (LENGTH, 0.508, ["20 mil", "20 mils", "0.02 in", '0.02"', "0,508 mm"]),
        (IMPEDANCE, 50, ["50 \u03a9", "50\u2126", "50 Ohms", 50]),
        (LEVEL, 20, ["-20 dB", "−20dB", -20]),
    ],
)
def test_spellings_give_the_same_float(quantity, value, spellings):
    assert [quantity.read(text) for text in spellings] == [value] * len(spellings)


@pytest.mark.parametrize(
    ("quantity", "value", "words"),
    [
        (FREQUENCY, 2400, "did you mean 2400 MHz?"),
        (FREQUENCY, "2,400 MHz", "2.4 or 2400"),
        (FREQUENCY, "2.4 mm", "Use GHz, MHz"),
        (FREQUENCY, "-2.4 GHz", "out of range"),
        (FREQUENCY, "1e999", "out of range"),
        (LENGTH, 35, "did you mean 35 um?"),
        (LENGTH, 0.5, "did you mean 0.5 oz"),
        (LENGTH, "1½ oz", "finite number"),
        *[(LEVEL, bad, "finite number") for bad in (float("nan"), ".inf", True, None, [20], "", "1/0")],
    ],
)
def test_refusals_name_the_cause(quantity, value, words):
    with pytest.raises(Fault) as caught:
        quantity.read(value)
    assert words in str(caught.value)


@SEEDED
@given(st.floats(FREQUENCY.low, FREQUENCY.high))
def test_what_is_written_is_read_bit_for_bit(value):
    assert FREQUENCY.read(FREQUENCY.write(value)) == value


@SEEDED
@given(st.integers(1000, 10**8))
def test_the_unit_does_not_change_the_float(khz):
    spellings = (f"{khz} kHz", f"{khz // 1000}.{khz % 1000:03} MHz", khz * 1000)
    assert {FREQUENCY.read(text) for text in spellings} == {khz / 10**6}


@SEEDED
@given(st.text() | st.text("0123456789.,e-+ /GMHz_") | st.floats() | st.integers())
def test_anything_is_in_range_or_refused_in_plain_words(value):
    try:
        assert FREQUENCY.low <= FREQUENCY.read(value) <= FREQUENCY.high
    except Fault as fault:
        assert str(fault).isprintable() and len(str(fault)) < 300
