"""Says so when a user's own `layout.py` or `substrates.py` hides our package of that name."""

import sys
from importlib.util import find_spec
from pathlib import Path

from mbpf.errors import HiddenPackageError

_PACKAGES = {"layout": "board.py", "substrates": "catalogue.py"}  # each with a file by which to know it


def refuse_hidden_packages() -> None:
    """Raise `HiddenPackageError` if a file of the user's has the name of one of our packages.

    `import mbpf` does not call this, since `mbpf.synthesis` needs neither package.
    """
    for ours in _PACKAGES:
        if theirs := _in_place_of(ours):
            raise HiddenPackageError(
                f"{theirs} hides mbpf-layout's own package '{ours}', since Python finds it first. "
                f"Rename it, to my_{ours}{theirs.suffix} for example, and start Python again.",
                name=ours,
            )


def _in_place_of(package: str) -> Path | None:
    """The file or folder that Python imports under this name, unless it is ours."""
    found = getattr(sys.modules[package], "__spec__", None) if package in sys.modules else find_spec(package)
    if found is None:
        return None
    if found.origin is None:
        # A plain folder comes first only in an editable install, and hides no more than `__init__.py`.
        return Path(next(iter(found.submodule_search_locations or ()))) if package == "substrates" else None
    file = Path(found.origin)
    if file.stem != "__init__":
        return file
    return None if file.with_name(_PACKAGES[package]).exists() else file.parent
