"""Multiband microstrip bandpass filters, from passbands to a board.

design = mbpf.design("spec.yaml")
design.write("filter.gds", "filter.s2p")
"""

from importlib import import_module
from typing import TYPE_CHECKING

from mbpf._hidden import refuse_hidden_packages
from mbpf.errors import BoardError, MbpfError, SpecError

__version__ = "0.2.0"


__all__ = [
    "BoardError",
    "Design",
    "MbpfError",
    "Spec",
    "SpecError",
    "__version__",
    "design",
    "load",
    "simulate",
]

if TYPE_CHECKING:
    from mbpf.api import Design, design, load, simulate
    from mbpf.spec import Spec
else:
    # These load numpy and pydantic, which `mbpf-layout --help` must not wait for.
    def __getattr__(name: str) -> object:
        if name in __all__:
            refuse_hidden_packages()
            return getattr(import_module("mbpf.spec" if name == "Spec" else "mbpf.api"), name)
        raise AttributeError(f"module 'mbpf' has no attribute {name!r}")

    def __dir__() -> list[str]:
        return __all__
