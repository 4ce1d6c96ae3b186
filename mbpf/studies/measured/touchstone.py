"""The text of a Touchstone file (IBIS Open Forum, versions 1 and 2), as analysers write it.

scikit-rf's reader misreads triangular matrices, information blocks and sweeps whose segments overlap.
"""

import re
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from mbpf.arrays import Complexes, Floats
from mbpf.spec.fault import Fault
from mbpf.spec.text import shown
from mbpf.studies.measured.options import UNITS, Options, likely_form, likely_unit, read_options

_SAVE = "Save all the S-parameters from the analyser as a Touchstone file, such as .s2p."
_KEYWORD = re.compile(r"\[([^]]*)\]\s*(.*)")
_NOISE_COLUMNS = 5
# Analysers sweep up to 200,001 points, of nine numbers each. Some add a comment or a blank line to each.
_MOST_LINES, _MOST_NUMBERS = 650_000, 2_000_000
_LONGEST_LINE = 1000  # characters before any comment


class Sweep(NamedTuple):
    """In the file's order, with any points that are not finite."""

    f: Floats  # GHz
    s: Complexes  # (f, port, port); 0 where the file has no column
    reference: Floats  # ohm, of each port
    notes: tuple[str, ...]  # what had to be guessed


@dataclass
class _Content:
    options: Options | None = None
    keywords: dict[str, str] = field(default_factory=dict)  # of version 2, in lower case
    rows: list[tuple[int, list[float]]] = field(default_factory=list)  # with their line numbers


def parse(text: str, name: str, center: float, most_ports: int = 2) -> Sweep:
    """Returns the sweep of a board that has `most_ports`, and works near `center` GHz. Raises `Fault`."""
    content = _content(text)
    ports = _port_count(content, name, most_ports)
    _check_kind(content)
    table = _table(content, ports)
    options, pairs = content.options or Options(), table[:, 1:].reshape(len(table), -1, 2)
    if not np.isfinite(table[:, 0]).all():
        raise Fault(f"the frequency of point {np.argmin(np.isfinite(table[:, 0])) + 1} is no number. {_SAVE}")
    likely = likely_form(pairs)
    if options.form and likely and likely != options.form:
        raise Fault(
            f"the line with # says {options.form}, but the values look like {likely}. Correct that line."
        )
    unit, form = options.unit or likely_unit(table[:, 0], center), options.form or likely or "MA"
    reference, notes = _reference(content, ports), []
    if not content.options or (unit, form) != (options.unit or "GHz", options.form or "MA"):
        lack = "has an incomplete option line" if content.options else "has no option line, the one with #"
        reading = f"# {unit} S {form} R {reference[0]:g}"
        notes.append(f"The file {lack}. It is read as {reading}, the one reading that fits its values.")
    return Sweep(
        table[:, 0] * UNITS[unit], _matrices(_complex(pairs, form), content, ports), reference, tuple(notes)
    )


def _content(text: str) -> _Content:
    content, section, unread = _Content(), "", None
    for number, line in _lines(text):
        if keyword := _KEYWORD.match(line):
            word = " ".join(keyword[1].lower().split())
            if section != "begin information" or word == "end information":
                section, content.keywords[word] = word, keyword[2].lower()
        elif section in ("begin information", "noise data", "end"):
            continue
        elif line[0] == "#":
            if (options := read_options(line)) is None:
                unread = unread or Fault(
                    f"{shown(line)} is not a Touchstone option line. {_SAVE}", line=number
                )
            elif content.options not in (None, options):
                raise Fault("this option line differs from the first. Save one sweep to a file.", line=number)
            else:
                content.options = options
        elif section == "reference" and len(content.keywords[section].split()) < _stated_ports(content):
            content.keywords[section] += f" {line}"
        else:
            content.rows.append((number, _numbers(line, number)))
    if unread and not content.options:  # beside a real option line, it is a comment
        raise unread
    return content


def _lines(text: str) -> list[tuple[int, str]]:
    """Those that hold more than a comment, with their numbers. The limits come before any is read."""
    if text.count("\n") > _MOST_LINES:
        raise Fault(f"this has more than {_MOST_LINES:,} lines, the limit. {_SAVE}")
    lines, count = [], 0
    for number, whole in enumerate(text.split("\n"), start=1):
        if line := whole.partition("!")[0].strip():
            if len(line) > _LONGEST_LINE:
                raise Fault(
                    f"this line has more than {_LONGEST_LINE:,} characters, the limit. {_SAVE}", line=number
                )
            # An option line is read letter by letter, and so counts.
            count += len(line) if line[0] == "#" else len(_parted(line))
            if count > _MOST_NUMBERS:
                raise Fault(f"this has more than {_MOST_NUMBERS:,} numbers, the limit. Save fewer points.")
            lines.append((number, line))
    return lines


def _parted(line: str) -> list[str]:
    """Commas part the values where there are decimal points, and otherwise are those."""
    return line.replace(",", " " if "." in line else ".").replace(";", " ").split()


def _numbers(line: str, number: int) -> list[float]:
    try:
        return list(map(float, _parted(line)))
    except ValueError:
        cause = f"{shown(line)} is no row of numbers, so this is cut short, or not a Touchstone file."
        raise Fault(f"{cause} {_SAVE}", line=number) from None


def _stated_ports(content: _Content) -> int:
    stated = content.keywords.get("number of ports", "")
    return int(stated) if re.fullmatch("[0-9]{1,2}", stated) else 2


def _port_count(content: _Content, name: str, most: int) -> int:
    extension = re.search(r"\.s(\d+)p$", name, re.IGNORECASE)
    ports = content.keywords.get("number of ports") or (extension[1] if extension else "2")
    if {len(row) for _, row in content.rows} == {3}:
        ports = "one"
    if ports not in map(str, range(2, most + 1)):
        board = "a filter has two ports" if most == 2 else f"this board has {most} ports"
        raise Fault(f"this is a {shown(ports, 6)[1:-1]}-port file, and {board}. {_SAVE}")
    return int(ports)


def _check_kind(content: _Content) -> None:
    if content.options and content.options.kind != "S":
        raise Fault(f"this holds {content.options.kind}-parameters. {_SAVE}")
    if "mixed-mode order" in content.keywords:
        raise Fault(f"this holds mixed-mode parameters. {_SAVE}")
    if not content.rows:
        raise Fault(f"there are no S-parameters in it. {_SAVE}")


def _triangular(content: _Content) -> bool:
    return content.keywords.get("matrix format") in ("upper", "lower")


def _table(content: _Content, ports: int) -> Floats:
    """One row for each frequency. A point may run over several lines, but starts on a new one."""
    rows = content.rows
    last = next((i for i in reversed(range(len(rows))) if len(rows[i][1]) != _NOISE_COLUMNS), None)
    if last is None and ports == 2:  # S11 and S21 alone, from an analyser that measures one direction
        return np.pad([row for _, row in rows], ((0, 0), (0, 4)))
    last = last or 0
    if (
        ports == 2
        and len(rows[last][1]) == 9
        and last + 1 < len(rows)
        and rows[last + 1][1][0] <= rows[last][1][0]
    ):
        rows = rows[: last + 1]  # in version 1, noise data follow where the frequency falls
    width = 1 + (ports * (ports + 1) if _triangular(content) else 2 * ports**2)
    filled = start = 0
    for number, row in rows:
        start, filled = start if filled else number, filled + len(row)
        if filled > width:
            break
        filled %= width
    if filled:
        cause = f"this point does not have {width} numbers, so the file is cut short or damaged."
        raise Fault(f"{cause} {_SAVE}", line=start)
    table = np.array([value for _, row in rows for value in row]).reshape(-1, width)
    stated = content.keywords.get("number of frequencies", "")
    if stated.isdecimal() and len(table) < float(stated):
        raise Fault(f"this is cut short: it has {len(table)} of its {stated[:9]} frequencies. {_SAVE}")
    return table


def _complex(pairs: Floats, form: str) -> Complexes:
    first, second = np.moveaxis(pairs, 2, 0)
    with np.errstate(all="ignore"):
        if form == "RI":
            return first + 1j * second
        return (first if form == "MA" else 10 ** (first / 20)) * np.exp(1j * np.radians(second))


def _matrices(values: Complexes, content: _Content, ports: int) -> Complexes:
    """Returns S at each point. Files list a matrix by rows, but a two-port's usually by columns."""
    if _triangular(content):  # of a symmetric matrix
        half = np.triu_indices if content.keywords["matrix format"] == "upper" else np.tril_indices
        rows, columns = half(ports)
        s = np.empty((len(values), ports, ports), complex)
        s[:, rows, columns] = s[:, columns, rows] = values
        return s
    by_columns = ports == 2 and content.keywords.get("two-port data order") != "12_21"
    s = values.reshape(-1, ports, ports)
    return s.transpose(0, 2, 1) if by_columns else s


def _reference(content: _Content, ports: int) -> Floats:
    stated = content.keywords.get("reference", "").split()
    try:
        ohms = np.broadcast_to(np.array(stated or (content.options or Options()).ohms, dtype=float), ports)
    except ValueError:
        ohms = np.zeros(2)
    if not ((ohms > 0) & (ohms < 1e6)).all():
        raise Fault("the reference impedance is not above 0 and under 1e6 ohm. Correct the line with #.")
    return ohms
