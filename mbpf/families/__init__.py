"""The families of filter. Each is one folder, which `family.py` describes, and one line in `FAMILIES`."""

from importlib import import_module
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from mbpf.families.family import Family
    from mbpf.spec import Spec

# The name that `structure` gives it, and the module that has its `FAMILY`.
FAMILIES = {
    "stars": "mbpf.families.stars.family",
    "interdigital": "mbpf.families.interdigital",
    "hairpin": "mbpf.families.hairpin",
    "open-loop": "mbpf.families.open_loop",
    "channels": "mbpf.families.manifolds.family",
    "lowpass": "mbpf.families.lowpass.family",
}
DEFAULT = "stars"
AUTO = "auto"


def family_named(name: str) -> "Family":
    """Return the family. It is imported on first use, so that reading a spec loads none of them."""
    family: Family = import_module(FAMILIES[name]).FAMILY
    return family


def families_for(spec: "Spec") -> list[str]:
    """Return the families that make this kind of filter: a bandpass, a lowpass or a multiplexer."""
    if spec.port_count > 2:
        return ["channels"]
    return [name for name in FAMILIES if (name == "lowpass") == spec.lowpass]


def others_that_serve(spec: "Spec", name: str) -> list[str]:
    """Return the families besides this one that have nothing against the spec."""
    return [other for other in families_for(spec) if other != name and not family_named(other).why_not(spec)]
