import subprocess
import sys

import pytest

from mbpf import examples
from mbpf.spec import read_spec

BAND_COUNTS = {"triple": 3, "quad": 4, "quint": 5, "elliptic": 5, "gnss": 2, "wifi": 2, "cellular": 3}
BAND_COUNTS |= {"narrow": 1, "gps": 2, "wide": 1, "six": 6}
BAND_COUNTS |= {"gnss-plan": 4, "lte-plan": 3, "folded": 1, "diplexer": 2, "triplexer": 3, "lowpass": 1}
BAND_COUNTS |= {"gps-mask": 2, "ism-mask": 1, "wifi6e-mask": 2, "qo100-mask": 1}
BAND_COUNTS |= {"gps-auto": 2, "interdigital": 1, "hairpin": 1, "open-loop": 1}


@pytest.mark.parametrize("name", examples.names())
def test_an_example_is_a_valid_spec(tmp_path, name):
    assert examples.text(name).isascii()  # so that any shell redirects it unharmed
    (tmp_path / "spec.yaml").write_text(examples.text(name))
    spec = read_spec(tmp_path / "spec.yaml")
    assert len(spec.bands) == BAND_COUNTS[name]
    assert len(spec.reference) == (4 * len(spec.bands) + 6 if name in ("triple", "quad", "quint") else 0)


def test_a_name_is_not_a_path():
    with pytest.raises(KeyError):
        examples.text("../examples/triple")


@pytest.mark.parametrize(("module", "slow"), [("mbpf.examples", "pydantic"), ("mbpf.spec", "numpy")])
def test_importing_leaves_slow_libraries_out(module, slow):
    code = f"import sys, {module}; print({slow!r} in sys.modules)"
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "False"
