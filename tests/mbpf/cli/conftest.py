"""Runs the command in a scratch folder that holds a small spec."""

import json
from pathlib import Path
from typing import NamedTuple

import pytest

import mbpf
from mbpf.cli import main

SPEC = {"bands": [[2.2, 2.8]], "order": 2, "return_loss": 15}


class Outcome(NamedTuple):
    code: int
    out: str
    err: str


@pytest.fixture(scope="session")
def saved_bytes(tmp_path_factory):
    (path,) = mbpf.design(SPEC, model="circuit").write(tmp_path_factory.mktemp("saved") / "saved.json")
    return path.read_bytes()


@pytest.fixture(autouse=True)
def scratch(tmp_path, monkeypatch, saved_bytes):
    monkeypatch.chdir(tmp_path)
    for name in ("FORCE_COLOR", "TTY_COMPATIBLE", "NO_COLOR"):
        monkeypatch.delenv(name, raising=False)
    monkeypatch.setenv("COLUMNS", "100")
    Path("spec.yaml").write_text(json.dumps(SPEC))
    Path("saved.json").write_bytes(saved_bytes)


@pytest.fixture
def command(capsys):
    """The command in this process, from a line of arguments without quotes."""
    return lambda line: Outcome(main(line.split()), *capsys.readouterr())
