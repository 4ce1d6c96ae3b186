"""Reads a set of Gerber and Excellon files as one board. Each file is a layer, under its own name."""

import json
import os
import re
from collections.abc import Callable, Mapping
from functools import cache, partial

import numpy as np
import shapely

from mbpf.arrays import Complexes
from mbpf.drawn.layers import listed, matching
from mbpf.drawn.shapes import COPPER, HOLES, MASK, OUTLINE, Artwork, Shape, Stack
from mbpf.errors import SpecError
from mbpf.spec.text import shown

HEAD = 16_000  # bytes at the start of a file that show what it is

_GERBER = re.compile(r"%\s*FS[LTD]?[AI][NG\d]*X\d\dY\d\d")
_DRILLS = re.compile(r"(?m)^[ \t]*+(M48[ \t]*+\r?$|T\d++(?:[FS]\d++)*+C[\d.])")
_FUNCTION = re.compile(r"TF\.FileFunction,([^*\r\n]*)")
_INNER, _BOTTOM, _SKETCH, _JOB = "inner", "bottom", "first mechanical layer", "job"
# A file's role, by its X2 function or else by the end of its name, as KiCad, Altium and others give it.
_ROLES = {
    COPPER: (
        r"Copper,L\d+,Top",
        r"\.(gtl|cmp|top)|\b(f cu|top|top ?layer|top ?copper|copper (signal )?top)\.\w+",
    ),
    _BOTTOM: (
        r"Copper,L\d+,Bot",
        r"\.(gbl|sol|bot)|\b(b cu|bottom|bottom ?layer|bottom ?copper|copper (signal )?bot(tom)?)\.\w+",
    ),
    _INNER: (r"Copper,L2,Inr", r"\.(g1|g2|g2l|gl2|gp1)|\bin1 cu\.\w+"),
    MASK: (r"Soldermask,Top", r"\.(gts|stc)|\bf mask\.\w+"),
    OUTLINE: (r"Profile", r"\.(gko|gml|oln)|\b(edge cuts|(board ?)?outline|profile)\.\w+"),
    _SKETCH: (r"(?!)", r"\.gm1?"),
    HOLES: (r"(Plated|MixedPlating),1,", r"(?!)"),
}
_NOT_COPPER = re.compile(r"mask|silk|paste|legend|overlay|assembly|fab")  # "soldermask_top" is no "top"
_UNPLATED = re.compile(r"npth|non ?plated|un ?plated")


def is_board_file(head: bytes) -> bool:
    """Returns whether a file that starts so is a Gerber file, a drill file or a Gerber job file."""
    text = head[:HEAD].decode("latin-1")
    return bool(_GERBER.search(text) or _DRILLS.search(text) or '"GeneralSpecs"' in text)


def read_gerbers(files: Mapping[str, bytes], chosen: tuple[str, ...]) -> Artwork:
    """`chosen` has the names that the user gave for the copper's layer, if any."""
    texts = {
        name: data.decode("latin-1").removeprefix("\xef\xbb\xbf") for name, data in sorted(files.items())
    }
    roles = {name: _role(name, text) for name, text in texts.items()}
    drawn = [name for name in texts if _GERBER.search(texts[name][:HEAD])]
    tops = [name for name in drawn if roles[name] == COPPER] or (drawn if len(drawn) == 1 else [])
    copper = [layer for name in chosen for layer in matching(name, drawn)] or tops
    if len(copper) != 1 and not (chosen and copper):
        cause = (
            f"{len(tops)} files hold top copper" if tops else "no file is named or marked as the top copper"
        )
        raise SpecError(f"{cause}. Choose from {listed(tops or drawn or texts)} with --copper-layer.")
    # Of several boards, each file belongs to the one whose name it shares most of.
    rivals = [name for name in tops if name not in copper] if len(tops) > 1 else []
    mine = [name for name in texts if all(_shared(name, copper[0]) >= _shared(name, each) for each in rivals)]

    def having(*wanted: str) -> list[str]:
        return [name for role in wanted for name in mine if roles[name] == role]

    outline = having(OUTLINE)[:1] or having(_SKETCH)[:1]
    artwork = Artwork({}, 1.0)

    @cache
    def shapes(name: str) -> list[Shape]:
        from mbpf.drawn.gerber.drills import drill_shapes  # gerbonara is loaded only for such files
        from mbpf.drawn.gerber.image import gerber_shapes

        try:
            if name in drawn:
                return gerber_shapes(texts[name], centrelines=name in outline and name not in copper)
            return drill_shapes(
                texts[name], partial(_count_on, partial(shapes, copper[0])), artwork.remarks.notes
            )
        except SpecError as error:
            raise type(error)(f"in {shown(os.path.basename(name))}, {error}") from None

    def layer(name: str, tolerance: float) -> list[Shape]:
        return shapes(name)

    artwork.layers = {name: partial(layer, name) for name in mine if roles[name] != _JOB}
    artwork.roles = {COPPER: {*copper}, HOLES: {*having(HOLES)}, OUTLINE: {*outline}, MASK: {*having(MASK)}}
    coppers = (*(having(COPPER)[:1] or copper[:1]), *having(_INNER)[:1], *having(_BOTTOM)[:1])
    artwork.stack = _stack(coppers, [texts[name] for name in having(_JOB)])
    # Altium plots a plane as its openings, and the plane is then taken to be whole.
    artwork.hidden = {
        name
        for name in having(_INNER)
        if name.lower().endswith(".gp1") or "FilePolarity,Negative" in texts[name][:HEAD]
    }
    # Our own sets have no drill file if the board has no holes.
    if not having(HOLES) and not any('"mbpf-layout"' in texts[name] for name in having(_JOB)):
        artwork.remarks.doubts.append(
            "No drill file of plated holes is here, so the board is solved without vias. If it has any, give "
            "a zip or a folder with the Gerber and the drill files."
        )
    return artwork


def _role(name: str, text: str) -> str | None:
    head, words = text[:HEAD], re.sub(r"[-_ ]+|\.(?=.*\.)", " ", os.path.basename(name).lower())
    function = _FUNCTION.search(head)
    if not _GERBER.search(head):
        if head.lstrip().startswith("{"):
            return _JOB
        unplated = not re.match(_ROLES[HOLES][0], function[1]) if function else _UNPLATED.search(words)
        return None if unplated else HOLES
    for role, (marked, named) in _ROLES.items():
        if function and re.match(marked, function[1]):
            return role
        ending = not function and re.search(f"(?:{named})$", words)
        if ending and (role == MASK or ending[0].startswith(".") or not _NOT_COPPER.search(words[-24:])):
            return role
    return _SKETCH if words.endswith(".gm1") else None


def _shared(one: str, other: str) -> int:
    return len(os.path.commonprefix([one, other]))  # noqa: RUF071 (letters, not folders, are compared)


def _count_on(copper: Callable[[], list[Shape]], places: Complexes) -> int:
    tree = shapely.STRtree([shape.figure for shape in copper()])
    return len(np.unique(tree.query(shapely.points(places.real, places.imag), "intersects")[0]))


def _stack(coppers: tuple[str, ...], jobs: list[str]) -> Stack:
    """Returns the stack-up of a Gerber job file. A job file that is absent or odd says nothing."""

    def figure(entry: dict[str, object], key: str) -> float | None:
        return float(str(entry[key])) if key in entry else None

    try:
        job = json.loads(jobs[0])
        firsts = {each.get("Type"): each for each in reversed(job.get("MaterialStackup", []))}
        top, core = firsts.get("Copper", {}), firsts.get("Dielectric", {})
        whole = figure(job["GeneralSpecs"], "BoardThickness")
        return Stack(
            coppers,
            whole,
            figure(core, "Thickness"),
            figure(core, "DielectricConstant"),
            figure(top, "Thickness"),
        )
    except (ValueError, LookupError, TypeError, AttributeError, RecursionError):
        return Stack(coppers)
