"""What a user is told who names a kind of filter, such as `type: highpass`, in place of writing its mask."""

import re

from mbpf.spec.text import squash

HIGHPASS = (
    "mbpf-layout does not design highpass filters. If the passband may end somewhere, give it an upper edge, "
    "like bands: [2-4 GHz], and a rejection line below it."
)
BANDSTOP = (
    "mbpf-layout does not design bandstop (notch) filters. If only some ranges must pass, write those as "
    "bands that start above 0 Hz, with a rejection line between them."
)
_LOWPASS = "A lowpass needs no such key: start its band at 0, like bands: [0-2.5 GHz], with a rejection line."
_MULTIPLEXER = "A multiplexer needs no such key: list its outputs, like channels: [2.4-2.5 GHz, 5.1-5.9 GHz]."

_ADVICE = {
    r"highpass|hpf": HIGHPASS,
    r"bandstop|bandreject(ion)?|bandelimination|notch(es)?|bsf": BANDSTOP,
    r"lowpass|lpf|cutoff(frequency)?": _LOWPASS,
    r"(di|du|tri|quad|quadru|multi)plexer": _MULTIPLEXER,
}


def advice_on_kind(*words: object) -> str | None:
    """Returns what to write instead, if one of these keys or values names a kind of filter."""
    names = [squash(word[:80]).removesuffix("filter") for word in words if isinstance(word, str)]
    return next((text for kind, text in _ADVICE.items() for name in names if re.fullmatch(kind, name)), None)


def unserved_kind(*words: object) -> str | None:
    """Returns the refusal, if one of these keys or values asks for a highpass or a bandstop filter."""
    return advice if (advice := advice_on_kind(*words)) in (HIGHPASS, BANDSTOP) else None
