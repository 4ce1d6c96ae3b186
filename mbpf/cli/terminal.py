"""A result on the terminal. All text goes to rich as `Text`, so that none of it is read as markup."""

import io
import sys
from collections.abc import Iterable
from typing import TextIO

from rich import box
from rich.cells import cell_len
from rich.console import Console, RenderableType
from rich.table import Table as Grid
from rich.text import Text

from mbpf.cli import streams
from mbpf.outputs import Extras, tables
from mbpf.outputs.tables import Table
from mbpf.result import Result

_GAP = 2  # between columns
_ASCII_RULE = box.Box("    \n    \n -- \n    \n    \n    \n    \n    \n", ascii=True)
_UNLIMITED = 10_000  # rich cuts what is wider than its console; a terminal wraps it, and loses no digit


def show(result: Result, extras: Extras) -> None:
    """The tables, the summary and the verdict, on standard output."""
    design = [tables.dimension_table(result)] if result.placed else tables.circuit_tables(result)
    found = [tables.band_table(result), tables.edge_table(result), tables.stop_table(result)]
    found = [table for table in (*found, result.comparison) if table and table.rows]
    if result.method != "drawn":  # which has no circuit and no dimensions
        transform = [tables.transform_table(result)] if result.spec.is_bandpass else []
        found = [*transform, *design, *found]
    parts: list[RenderableType] = [_text(result.spec.name, "bold underline"), ""]
    for table in (*found, *extras.tables):
        parts += [_text(table.title, "bold"), _grid(table), ""]
    if extras.lines:
        parts += [*map(_text, extras.lines), ""]
    parts += map(_text, tables.summary(result))
    parts.append(_text(tables.verdict_line(result), "bold green" if result.meets else "bold red"))
    streams.out(_rendered(parts, sys.stdout))


def warn(result: Result) -> None:
    """The misses, then what bears on them, on standard error."""
    groups = (
        ("MISSES THE SPEC: ", "bold red", result.misses),
        ("Note: ", "", result.notes),
        ("Warning: ", "yellow", result.cautions),
    )
    parts = [
        Text(streams.plain(opening + line, sys.stderr), style)
        for opening, style, lines in groups
        for line in lines
    ]
    streams.err(_rendered(parts, sys.stderr))


def _text(text: str, style: str = "") -> Text:
    return Text(streams.plain(text, sys.stdout), style)


def _grid(table: Table) -> Grid:
    """Headings fold over their columns when the terminal is too narrow for them. Cells never do."""
    header = [_text(cell) for cell in table.header]
    rows = [[_text(cell, "bold red" if cell == "MISSED" else "") for cell in row] for row in table.rows]
    columns = list(zip(header, *rows, strict=True))
    widths = [max(cell.cell_len for cell in column) for column in columns]
    if sum(widths) + _GAP * (len(widths) - 1) > Console(file=sys.stdout).width:
        widths = [
            max(map(cell_len, ["", *heading.plain.split(), *(cell.plain for cell in cells)]))
            for heading, *cells in columns
        ]
    rule = box.SIMPLE_HEAD if streams.plain("─", sys.stdout) == "─" else _ASCII_RULE
    grid = Grid(box=rule, show_edge=False, pad_edge=False, padding=(0, _GAP - 1, 0, 0), header_style="")
    for number, (heading, width) in enumerate(zip(header, widths, strict=True)):
        grid.add_column(
            heading, min_width=width, max_width=width, justify="left" if table.is_prose(number) else "right"
        )
    for row in rows:
        grid.add_row(*row)
    return grid


def _rendered(parts: Iterable[RenderableType], stream: TextIO | None) -> str:
    real, text = Console(file=stream), io.StringIO()
    styled = real.is_terminal and not real.legacy_windows
    console = Console(file=text, force_terminal=styled, force_jupyter=False, width=_UNLIMITED, height=1)
    for part in parts:
        console.print(part)
    return "".join(f"{line.rstrip()}\n" for line in text.getvalue().splitlines())
