"""Independent references, and the comparisons with them that accuracy.py prints and the tests assert."""

from pathlib import Path

DATA = Path(__file__).resolve().parents[2] / "tests" / "data"
