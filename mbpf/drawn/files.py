"""Opens a drawing by its content, whatever its name, and names the formats that we do not read."""

import codecs
import gzip
import io
import os
import re
import zipfile
import zlib
from collections.abc import Callable, Mapping
from functools import partial
from pathlib import Path
from typing import IO

from mbpf.drawn import limits
from mbpf.drawn.choices import Choices
from mbpf.drawn.dxf import read_dxf
from mbpf.drawn.dxf.records import is_dxf
from mbpf.drawn.gds import read_gds
from mbpf.drawn.gds.oasis import MAGIC, oasis_as_stream
from mbpf.drawn.gds.stream import HEADER
from mbpf.drawn.gds.text import is_text_gds, text_as_stream
from mbpf.drawn.gerber import HEAD, is_board_file, read_gerbers
from mbpf.drawn.layers import listed
from mbpf.drawn.shapes import Artwork
from mbpf.errors import SpecError

_OTHERS = {
    rb"\AAC10\d\d\0": "an AutoCAD DWG file",
    rb"\A%PDF": "a PDF file",
    rb"\A(\x89PNG|\xff\xd8\xff)": "a picture",
    rb"\AISO-10303": "a STEP file",
    rb"\A\((footprint|module|kicad_sch)\b": "a KiCad footprint or schematic, and no board",
    rb"\A\xd0\xcf\x11\xe0": "an Altium or an Office document",
    rb"\A(Rar!|7z\xbc)": "a RAR or a 7-Zip archive",
    rb"<eagle\b": "an Eagle file",
    rb"<svg\b": "an SVG file",
    rb"\AG04": "a Gerber file without a number format",
}
_ADVICE = "Give Gerber files in a zip or a folder, a KiCad board, or the copper as DXF, GDS or OASIS."
_MOST_FILES = 2000  # in a zip or a folder; the start of each is read
_DRAWINGS = (".kicad_pcb", ".dxf", ".gds", ".oas", ".zip")


def open_file(name: str, data: bytes, choices: Choices) -> Artwork:
    if data.startswith(b"\x1f\x8b"):
        data = _gunzipped(data)
    if data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        data = data.decode("utf-16", "replace").encode()
    data = data.removeprefix(codecs.BOM_UTF8)
    if data.startswith((b"PK\3\4", b"PK\5\6")):
        return read_gerbers(_unzipped(data), choices.copper or ())
    if data.startswith(HEADER):
        return read_gds(data, choices.cell)
    if data.startswith(MAGIC):
        return read_gds(oasis_as_stream(data), choices.cell)
    if re.match(rb"\s*+\(\s*+kicad_pcb\b", data):
        from mbpf.drawn.kicad import read_kicad  # with its parser, which no other format needs

        return read_kicad(data)
    if is_text_gds(data):
        return read_gds(text_as_stream(data), choices.cell)
    if is_dxf(data):
        return read_dxf(data, choices.cell)
    if is_board_file(data):
        return read_gerbers({os.path.basename(name): data}, choices.copper or ())
    kinds = (kind for sign, kind in _OTHERS.items() if re.search(sign, data[:4000]))
    what = next(kinds, "no drawing that can be read" if data else "empty")
    raise SpecError(f"this is {what}. {_ADVICE}")


def open_folder(path: str, choices: Choices) -> Artwork:
    """Opens the Gerber and drill files in a folder and in the folders within it."""
    files: dict[str, Callable[[], IO[bytes]]] = {}
    entries = 0
    for folder, inner, names in os.walk(path):
        inner[:] = [name for name in inner if not name.startswith(".")]
        limits.check(entries := entries + len(inner) + len(names), _MOST_FILES, "files")
        for file in (Path(folder, name) for name in names):
            if os.path.isfile(file):  # opening a pipe or a device could wait for ever
                files[file.relative_to(path).as_posix()] = partial(io.FileIO, file)
    try:
        return read_gerbers(_board_files(files, "folder"), choices.copper or ())
    except OSError as error:
        raise SpecError(f"a file in it cannot be read ({error.strerror}). Check its rights.") from None


def _unzipped(data: bytes) -> dict[str, bytes]:
    limits.check(data.count(b"PK\1\2"), _MOST_FILES, "files")  # the mark of each entry in a zip's directory
    try:
        archive = zipfile.ZipFile(io.BytesIO(data))
        members = [member for member in archive.infolist() if not member.is_dir()]
        # Other methods of compression cannot be unpacked a little at a time.
        if any(member.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED) for member in members):
            raise NotImplementedError
        return _board_files(
            {each.filename.replace("\\", "/"): partial(archive.open, each) for each in members}, "zip"
        )
    except RuntimeError:
        raise SpecError(
            "this zip has a password or an unusual compression. Unpack it, and give the folder."
        ) from None
    except (zipfile.BadZipFile, zlib.error, EOFError, ValueError, OSError):
        raise SpecError("this zip is damaged or cut short. Export it again.") from None


def _board_files(files: Mapping[str, Callable[[], IO[bytes]]], holder: str) -> dict[str, bytes]:
    """Returns the Gerber, drill and job files, by name. Of any other file only the start is read."""
    found, room = {}, limits.MAX_BYTES
    for name, opened in files.items():
        with opened() as file:
            if is_board_file(head := file.read(HEAD)) and b"\0" not in head[:100]:
                found[name] = head + file.read(room)
                room -= len(found[name])
                limits.check(
                    (limits.MAX_BYTES - room) / 2**20, limits.MAX_BYTES // 2**20, "MB of Gerber files"
                )
    if not found:
        drawings = sorted(name for name in files if name.lower().endswith(_DRAWINGS))
        advice = f"Give the path of one file in it, such as {listed(drawings[:3])}." if drawings else _ADVICE
        raise SpecError(f"this {holder} holds no Gerber files. {advice}")
    return found


def _gunzipped(data: bytes) -> bytes:
    try:
        inner = gzip.GzipFile(fileobj=io.BytesIO(data)).read(limits.MAX_BYTES + 1)
    except (OSError, EOFError, zlib.error):
        raise SpecError("this gzip file is damaged or cut short. Export it again.") from None
    limits.check(len(inner) / 2**20, limits.MAX_BYTES // 2**20, "MB once it is unpacked")
    return inner
