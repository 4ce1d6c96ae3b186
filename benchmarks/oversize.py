"""How long the command takes to refuse a file that is far too large, and in how much memory. Linux only.

python benchmarks/oversize.py

`python benchmarks/drawn.py reading` times large drawings that are read.
"""

import gzip
import os
import subprocess
import sys
import tempfile
import zipfile
import zlib
from collections.abc import Callable, Iterable
from pathlib import Path

import gdstk
import numpy as np

import mbpf

SPEC = {"bands": [[2.2, 2.8]], "order": 2, "return_loss": 15}

Writer = Callable[[Path], object]
Points = Iterable[Iterable[float]]

_SQUARE = np.array([(0, 0), (0.05, 0), (0.05, 0.05), (0, 0.05)])
_SCRIBBLE = np.random.default_rng(1).uniform(0, 20, (2000, 2))
_TURN = np.linspace(0, 2 * np.pi, 5000, endpoint=False)
_DISC = 0.04 * np.column_stack([np.cos(_TURN), np.sin(_TURN)])


def _squares(side: int) -> list[Points]:
    return [_SQUARE + 0.09 * np.array(place) for place in np.ndindex(side, side)]


def _bars() -> list[Points]:
    bars = [_SQUARE * [1, 2000] + [0.1 * number, 0] for number in range(1000)]
    return [*bars, *(bar[:, ::-1] for bar in bars)]


def _layout(shapes: Callable[[], list[Points]], copies: int = 1, levels: int = 1, fan: int = 1) -> Writer:
    """Shapes in an array, under cells that each hold the last one `fan` times."""

    def write(path: Path) -> None:
        library = gdstk.Library(unit=1e-3, precision=1e-9)
        cell = library.new_cell("0").add(*(gdstk.Polygon(points, 1) for points in shapes()))
        for level in range(levels):
            grid = {"columns": copies, "rows": copies, "spacing": (0.09, 0.09)} if copies > 1 else {}
            # By name, or gdstk overflows the stack when it frees them.
            cell = library.new_cell(f"{level + 1}").add(
                *(gdstk.Reference(cell.name, **grid) for _ in range(fan))
            )
        library.write_oas(path) if path.suffix == ".oas" else library.write_gds(path, max_points=8190)

    return write


def _dxf(shapes: Callable[[], list[Points]], copies: int = 1, levels: int = 1, fan: int = 1) -> Writer:
    """The same with blocks."""

    def polyline(points: Points) -> str:
        return "0 LWPOLYLINE 8 TopLayer 70 1 " + " ".join(f"10 {x:.6f} 20 {y:.6f}" for x, y in points)

    def insert(level: int) -> str:
        return f"0 INSERT 2 B{level} 70 {copies} 71 {copies} 44 0.09 45 0.09 " * fan

    def write(path: Path) -> None:
        bodies = [" ".join(map(polyline, shapes())), *map(insert, range(levels - 1))]
        blocks = " ".join(f"0 BLOCK 2 B{level} {body} 0 ENDBLK" for level, body in enumerate(bodies))
        text = (
            f"0 SECTION 2 BLOCKS {blocks} 0 ENDSEC 0 SECTION 2 ENTITIES {insert(levels - 1)} 0 ENDSEC 0 EOF"
        )
        path.write_text("\n".join(text.split()))

    return write


def _packed_oasis(path: Path) -> None:
    """A gigabyte of padding in one compressed block (SEMI P39, record 34)."""

    def number(value: int) -> bytes:
        return bytes([value]) if value < 128 else bytes([128 | value & 127]) + number(value >> 7)

    packer = zlib.compressobj(wbits=-15)
    block = (packer.compress(bytes(2**20)) + packer.flush(zlib.Z_FULL_FLUSH)) * 1024 + packer.flush()
    start = b"%SEMI-OASIS\r\n\1\x031.0\0" + number(1000) + bytes(13)
    end = b"\2" + number(252) + bytes(253)
    path.write_bytes(start + b"\x22\0" + number(2**30) + number(len(block)) + block + end)


def _text(unit: str, megabytes: int, start: str = "") -> Writer:
    return lambda path: path.write_text(start + unit * (megabytes * 10**6 // len(unit)))


def _zip(members: Callable[[], dict[str, Iterable[str]]]) -> Writer:
    """Each member is written a piece at a time."""

    def write(path: Path) -> None:
        with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
            for name, pieces in members().items():
                with archive.open(name, "w") as member:
                    member.writelines(piece.encode() for piece in pieces)

    return write


def _gerber(body: Callable[[], Iterable[str]], drills: str = "") -> Writer:
    """A zip of top copper that starts with a line, and of a drill file."""
    start = "%FSLAX33Y33*%%MOMM*%%ADD10C,0.05*%%ADD11R,1X1*%D11*X0Y0D02*X20000D01*D10*"
    return _zip(
        lambda: {"a.gtl": [start, *body(), "M02*"], "a.drl": [f"M48\nMETRIC\nT1C0.3\n%\nT1\n{drills}M30"]}
    )


_DOUBLING = "".join(f"${number + 1}=${number}+${number}*" for number in range(1, 60))
_KICAD = "(kicad_pcb (layers (0 F.Cu signal)) "

# Each file's writer, and words of the message that refuses it.
OVERSIZE: dict[str, tuple[Writer, str]] = {
    **{
        f"{name}.{suffix}": (writer(*case), words)
        for suffix, writer in (("gds", _layout), ("dxf", _dxf))
        for name, (*case, words) in {
            "array-190x190": (lambda: [_SQUARE], 190, "corners"),
            "array-30000x30000": (lambda: [_SQUARE], 30000, "200,000 placed"),
            "array-of-5000-points": (lambda: [_DISC], 100, "500,000 points"),
            "flat-190x190": (lambda: _squares(190), "corners"),
            "array-300x300": (lambda: [_SQUARE], 300, "70,000 shapes"),
            "islands-80x80": (lambda: [_SQUARE], 80, "12,000 corners"),
            "scribble-2000": (lambda: [_SCRIBBLE], "edges cross"),
            "grid-1000x1000": (_bars, "edges cross"),
            "nested-30000": (lambda: [_SQUARE], 1, 30000, "66 levels"),
            "doubled-60-times": (lambda: [_SQUARE], 1, 60, 2, "200,000 placed"),
        }.items()
    },
    "array-30000x30000.oas": (_layout(lambda: [_SQUARE], 30000), "500,000 points"),
    "nested-30000.oas": (_layout(lambda: [_SQUARE], 1, 30000), "66 levels"),
    "gigabyte.oas": (_packed_oasis, "far too large"),
    "gigabyte.gds.gz": (lambda path: path.write_bytes(gzip.compress(bytes(2**20)) * 1024), "16 MB"),
    "blank-lines.dxf": (_text("\n", 15, "0\nSECTION\n2\nENTITIES\n"), "damaged"),
    "one-line.txt": (_text("1 ", 15, "HEADER\nXY "), "500,000 points"),
    "200-megabytes.zip": (_gerber(lambda: ["\n" * 10**6] * 200), "16 MB"),
    "10000-files.zip": (_zip(lambda: {f"{number}.gbr": [] for number in range(10_000)}), "2,000 files"),
    "million-flashes.zip": (_gerber(lambda: ["X1Y1D03*" * 10**6]), "250,000 Gerber commands"),
    "scribble-2000.zip": (
        _gerber(lambda: ["G36*", *(f"X{x * 1e3:.0f}Y{y * 1e3:.0f}D01*" for x, y in _SCRIBBLE), "G37*"]),
        "edges cross",
    ),
    "panel-30000x30000.zip": (_gerber(lambda: ["%SRX30000Y30000I1J1*%X0Y0D03*%SR*%"]), "Plot one board"),
    "doubled-macro.zip": (_gerber(lambda: [f"%AMBIG*{_DOUBLING}1,1,$60,0,0*%"]), "terms in a macro"),
    "billion-holes.zip": (_gerber(list, "X1.0Y0.0\nR1000000000X0.1\n"), "5,000 holes"),
    "nested-brackets.kicad_pcb": (_text("(", 1, _KICAD), "damaged"),
    "empty-brackets.kicad_pcb": (_text("()", 15, _KICAD), "words and brackets"),
    "blank-lines.s2p": (_text("\n", 30), "650,000 lines"),
    "one-line.s2p": (_text("1 ", 30), "1,000 characters"),
    "long-lines.s2p": (_text("1 " * 400 + "\n", 30), "2,000,000 numbers"),
}


def arguments(folder: Path, name: str) -> list[str]:
    return [
        str(folder / "saved.json"),
        "--measured" if name.endswith(".s2p") else "--board",
        str(folder / name),
    ]


def main() -> None:
    with tempfile.TemporaryDirectory() as temporary:
        folder = Path(temporary)
        mbpf.design(SPEC, method="direct", model="circuit").write(folder / "saved.json")
        print(f"{'file':28}exit  CPU s    MB")
        for name, (write, _) in OVERSIZE.items():
            write(folder / name)
            command = [sys.executable, "-m", "mbpf", *arguments(folder, name)]
            _, status, used = os.wait4(subprocess.Popen(command, stderr=subprocess.DEVNULL).pid, 0)
            seconds, code = used.ru_utime + used.ru_stime, os.waitstatus_to_exitcode(status)
            print(f"{name:28}{code:4}{seconds:7.1f}{used.ru_maxrss / 1024:6.0f}")


if __name__ == "__main__":
    main()
