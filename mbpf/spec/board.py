"""What a spec must keep to if it is to have a board, beyond what the ideal circuit needs."""

from mbpf.spec.fault import Fault
from mbpf.spec.model import Spec

MAX_BOARD_BANDS = 8
MAX_BOARD_ORDER = 8
MAX_QUARTER_WAVE = 1000.0  # mm, in the dielectric

_QUARTER_WAVE = 74.95  # mm, at 1 GHz in air
_NEARLY_LOWPASS = 10  # a band of over a decade was hardly meant as a bandpass
_IDEAL = "Use --method ideal for its circuit and response."


def check_board(spec: Spec) -> None:
    """Raises `Fault` at the first key that rules out a board."""
    ideal = _IDEAL if spec.is_bandpass else "Ask for less."
    bands_key = "bands" if spec.port_count == 2 else "channels"
    has_zeros = spec.zeros or (spec.response == "elliptic" and spec.order != 1)
    if has_zeros and spec.structure == "stars":
        cause = "finite transmission zeros need a cross coupling, which a row of stars lacks"
        loops = "For a board of order 4, 6 or 8, write structure: open-loop. " if len(spec.bands) == 1 else ""
        raise Fault(
            f"{cause}, so this filter has no board. {loops}{_IDEAL}", "zeros" if spec.zeros else "response"
        )
    if len(spec.bands) > MAX_BOARD_BANDS:
        raise Fault(f"a board has at most {MAX_BOARD_BANDS}, not {len(spec.bands)}. {ideal}", bands_key)
    if spec.order != "auto" and spec.order > MAX_BOARD_ORDER and spec.kind != "lowpass filter":
        raise Fault(f"a board has at most {MAX_BOARD_ORDER}, not {spec.order}. {ideal}", "order")
    lowest = spec.bands[0].low or spec.bands[0].high
    if (quarter := _QUARTER_WAVE / lowest / spec.substrate.er**0.5) > MAX_QUARTER_WAVE:
        cause = f"at {lowest * 1e3:g} MHz a quarter wave is {quarter / 1e3:,.1f} m long"
        limit = f"a board's may be {MAX_QUARTER_WAVE / 1e3:g} m"
        fix = f"Check the unit. {_IDEAL}" if spec.is_bandpass else "Check the unit."
        if spec.bands[0].low and spec.bands[0].high > _NEARLY_LOWPASS * lowest:
            fix = "For a lowpass, start the band at 0."
        raise Fault(f"{cause}, and {limit}. {fix}", bands_key)
