"""Fixtures that every test folder shares."""

import sys
from pathlib import Path

import pytest

# The tests assert the same comparisons that benchmarks/accuracy.py prints, from its `reference` package.
sys.path.append(str(Path(__file__).resolve().parents[1] / "benchmarks"))


@pytest.fixture(scope="session")
def measured() -> Path:
    """The folder of scikit-rf's measured FR-4 lines, which lies beside the checkout and is not shipped."""
    folder = Path(__file__).resolve().parents[2] / "shared" / "measured"
    if not folder.is_dir():
        pytest.skip("the measured lines (shared/measured, beside the checkout) are absent")
    return folder
