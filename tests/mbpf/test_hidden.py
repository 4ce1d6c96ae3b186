"""A user's own module with the name of one of our packages."""

import os
import subprocess
import sys
from pathlib import Path

import pytest

import mbpf


def python(folder, *arguments):
    environment = os.environ | {"PYTHONPATH": str(Path(mbpf.__file__).parents[1])}
    return subprocess.run(
        [sys.executable, *arguments], cwd=folder, env=environment, capture_output=True, encoding="utf-8"
    )


@pytest.mark.parametrize(
    ("theirs", "script", "code"),
    [
        ("layout.py", "script.py", "import mbpf; mbpf.design"),
        ("layout.py", "layout.py", "from mbpf import design"),
        ("substrates.py", "script.py", "import substrates; from mbpf import Spec"),
        ("layout/__init__.py", "script.py", "import mbpf; mbpf.load"),
    ],
)
def test_a_script_is_told_which_file_to_rename(tmp_path, theirs, script, code):
    (tmp_path / theirs).parent.mkdir(exist_ok=True)
    (tmp_path / theirs).touch()
    (tmp_path / script).write_text(code)
    errors = python(tmp_path, script).stderr
    assert f"{tmp_path / Path(theirs).parts[0]} hides mbpf-layout's own package" in errors.splitlines()[-1]
    assert errors.count("Traceback") == 1


def test_the_command_says_it_in_one_line(tmp_path):
    (tmp_path / "layout.py").touch()
    done = python(tmp_path, "-m", "mbpf", "spec.yaml")
    assert (done.returncode, done.stderr.count("\n")) == (2, 1)
    assert "Rename it, to my_layout.py" in done.stderr


def test_what_needs_neither_package_still_works(tmp_path):
    (tmp_path / "layout.py").touch()
    (tmp_path / "substrates.py").touch()
    assert python(tmp_path, "-c", "import mbpf.synthesis").returncode == 0
