"""Files that are far too large are refused in one line, by the command itself under a cap on its memory."""

import json
import subprocess
import sys

import pytest
from oversize import OVERSIZE, SPEC, arguments

import mbpf

pytest.importorskip("resource")

# The benchmark has these too; they take seconds to write or to refuse.
SLOW = (
    *(f"{name}.{suffix}" for name in ("flat-190x190", "array-300x300") for suffix in ("gds", "dxf")),
    *("array-190x190.dxf", "islands-80x80.dxf", "nested-30000.oas"),
)
CASES = {name: case for name, case in OVERSIZE.items() if name not in SLOW}

# One process for all the files, since starting it costs more than any refusal.
RUN = """
import contextlib, io, json, resource, sys
resource.setrlimit(resource.RLIMIT_DATA, (500 * 2**20,) * 2)
from mbpf.cli import main
for name, arguments in json.loads(sys.argv[1]).items():
    with contextlib.redirect_stderr(io.StringIO()) as err:
        code = main(arguments)
    print(json.dumps([name, [code, err.getvalue()]]), flush=True)
"""


@pytest.fixture(scope="module")
def outcomes(tmp_path_factory):
    folder = tmp_path_factory.mktemp("oversize")
    mbpf.design(SPEC, method="direct", model="circuit").write(folder / "saved.json")
    for name, (write, _) in CASES.items():
        write(folder / name)
    jobs = json.dumps({name: arguments(folder, name) for name in CASES})
    done = subprocess.run([sys.executable, "-c", RUN, jobs], capture_output=True, text=True, timeout=600)
    assert (done.returncode, done.stderr) == (0, "")
    for name in CASES:
        (folder / name).unlink()
    return dict(map(json.loads, done.stdout.splitlines()))


@pytest.mark.parametrize("name", CASES)
@pytest.mark.long
def test_it_is_refused_for_its_size(outcomes, name):
    code, err = outcomes[name]
    assert (code, err.count("\n")) == (2, 1), err
    assert name in err
    assert CASES[name][1] in err
