"""Tables keep their digits and users' text stays text, on any terminal."""

import io
import json
import re
import sys
from pathlib import Path

import pytest

from mbpf.cli import main


def numbers(text):
    return re.findall(r"\d+\.\d+", text)


@pytest.mark.parametrize("columns", [10, 40, 60])
def test_a_narrow_terminal_loses_no_digit(command, monkeypatch, columns):
    wide = command("saved.json").out
    monkeypatch.setenv("COLUMNS", str(columns))
    narrow = command("saved.json").out
    assert numbers(narrow) == numbers(wide)
    assert "…" not in narrow
    assert "Worst return loss" in wide
    assert "Worst return loss" not in narrow


@pytest.mark.parametrize("encoding", ["ascii", "cp1252", "cp437"])
def test_signs_that_the_encoding_lacks_are_spelt_out(command, monkeypatch, encoding):
    wide = command("saved.json").out
    monkeypatch.setattr(sys, "stdout", io.TextIOWrapper(io.BytesIO(), encoding))
    assert main(["saved.json"]) == 0
    text = sys.stdout.buffer.getvalue().decode(encoding)
    assert numbers(text) == numbers(wide)
    assert "\\" not in text
    assert re.search(r"50 (ohm|Ω) ports", text)
    assert re.search(r"(Omega|Ω) = (\+/-|±)2", text)


def test_markup_and_control_codes_in_names_do_nothing(command):
    hostile = "[/bold][link=x]:smile: \x1b[2J\nend"
    substrate = {"name": hostile, "er": 3.5, "height": 0.5}
    spec = {"bands": [[2.2, 2.8]], "name": hostile, "substrate": substrate}
    Path("spec.yaml").write_text(json.dumps(spec))
    code, out, _ = command("spec.yaml --method direct --model circuit")
    assert code == 0
    assert out.count("[/bold][link=x]:smile: [2J end") == 2
    assert "\x1b" not in out


def test_control_codes_in_arguments_do_nothing(capsys):
    assert main(["spec.yaml", "\x1b[2J\n\udcff"]) == 2
    assert capsys.readouterr().err.removesuffix("\n").isprintable()


def test_only_a_terminal_gets_colour(command, monkeypatch):
    monkeypatch.setenv("TERM", "xterm")
    piped = command("saved.json").out
    monkeypatch.setattr(sys.stdout, "isatty", lambda: True)
    assert "\x1b[1;32mMeets the spec" in command("saved.json").out
    assert "\x1b" not in piped
