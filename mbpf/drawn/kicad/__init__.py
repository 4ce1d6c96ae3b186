"""Reads a KiCad board (`.kicad_pcb`), from KiCad 5 to 9. Its y is negated, as in KiCad's own plots."""

from collections import defaultdict
from collections.abc import Iterator
from functools import partial

from mbpf.drawn import figures
from mbpf.drawn.kicad import items
from mbpf.drawn.kicad.tree import DAMAGED, Node, read_tree
from mbpf.drawn.shapes import COPPER, HOLES, MASK, OUTLINE, Artwork, Remarks, Shape, Stack, at
from mbpf.errors import SpecError

_DRILLS, _EDGE, _MASK = "plated holes", "Edge.Cuts", "F.Mask"
_COPPER_KINDS = {"signal", "power", "mixed", "jumper"}
_LINES = {"segment", "arc", *(f"{owner}_{kind}" for owner in ("gr", "fp") for kind in items.GRAPHICS)}
_TEXTS = {"gr_text", "fp_text", "gr_text_box", "fp_text_box", "property"}
_LAST_STROKED = 20250209  # the last version of the format in which a zone's fill may need stroking


def read_kicad(data: bytes) -> Artwork:
    board = read_tree(data)
    coppers = tuple(each.words[0] for each in board["layers"] if _COPPER_KINDS & {*each.words[1:2]})
    if not coppers:
        raise SpecError(DAMAGED)
    # By layer, each item with the place of its footprint. An item of the board itself has an empty place.
    contents: dict[str, list[tuple[Node, Node]]] = defaultdict(list)
    for owner in (board, *board.all("footprint", "module")):
        place = owner["at"]
        for item in owner.all(*_LINES, *_TEXTS, "pad", "via", "zone"):
            for layer in _layers_of(item, coppers):
                contents[layer].append((item, place))
    remarks, stroked = Remarks(), board["version"].number() <= _LAST_STROKED
    usual_drill = board["net_class"]["via_drill"]  # an old via of the usual size names no drill

    def shapes(layer: str, tolerance: float) -> Iterator[Shape]:
        for item, place in contents[layer]:
            if item.kind == "zone":  # a footprint's zones, too, are in the board's coordinates
                yield from items.zone_copper(item, layer, stroked)
            elif item.kind in ("pad", "via"):
                yield from _pad(item, place, layer, usual_drill)
            elif item.kind in _LINES:
                for shape in _edge(item) if layer == _EDGE else items.drawn(item):
                    yield shape._replace(figure=figures.placed(shape.figure, place.point, place.number(2)))
        if layer in coppers[:1]:
            _remark_on([item for item, _ in contents[layer]], remarks)

    wanted = [layer for layer in (*coppers, _DRILLS, _EDGE, _MASK) if layer in contents]
    roles = {COPPER: {coppers[0]}, HOLES: {_DRILLS}, OUTLINE: {_EDGE}, MASK: {_MASK}}
    return Artwork(
        {layer: partial(shapes, layer) for layer in wanted},
        1.0,
        remarks,
        roles,
        stack=_stack(board, coppers),
        y_down=True,
    )


def _layers_of(item: Node, coppers: tuple[str, ...]) -> set[str]:
    """Returns the layers that an item is on, with the layer of holes for one that is drilled and plated."""
    names = {*item["layer"].words[:1], *item["layers"].words}
    if item.kind == "via":  # it names only the two layers that it runs between
        ends = [coppers.index(name) for name in names if name in coppers] or [0, len(coppers)]
        names = {*coppers[min(ends) : max(ends) + 1], *[_DRILLS] * (min(ends) == 0)}
    elif item.kind == "pad" and item.words[1:2] == ["thru_hole"]:
        names.add(_DRILLS)
    elif item.kind == "pad" and item.words[1:2] == ["np_thru_hole"]:
        drilled_away = item["size"].number() <= item["drill"].number("oval" in item["drill"].words)
        names = set() if drilled_away else names
    wildcards = {"*.Cu": coppers, "F&B.Cu": (coppers[0], coppers[-1]), "*.Mask": (_MASK,)}
    return {layer for name in names for layer in wildcards.get(name, (name,))}


def _edge(item: Node) -> list[Shape]:
    return [figures.centreline(points)] if len(points := items.path(item)) > 1 else []


def _pad(pad: Node, footprint: Node, layer: str, usual_drill: Node) -> Iterator[Shape]:
    """Yields a pad's or a via's copper, or its hole. A pad's angle includes that of its footprint."""
    if layer == _DRILLS:
        parts = [items.hole(pad["drill"] or usual_drill)]
    elif pad.kind == "via":
        parts = [figures.disc(0, pad["size"].number())]
    else:
        parts = [figures.placed(each, pad["drill"]["offset"].point) for each in items.pad_copper(pad)]
    for part in parts:
        turned = figures.placed(part, pad["at"].point, pad["at"].number(2) - footprint.number(2))
        yield Shape(figures.placed(turned, footprint.point, footprint.number(2)))


def _remark_on(top: list[Node], remarks: Remarks) -> None:
    """Says what the top copper has that is not read."""
    if empty := [
        item for item in top if item.kind == "zone" and not (item["keepout"] or item["filled_polygon"])
    ]:
        corner = empty[0]["polygon"]["pts"]["xy"].point
        remarks.doubts.append(
            f"Zones that are not filled are left out: {len(empty)}, one at {at(corner.real, corner.imag)}. "
            "Fill all zones in KiCad, and save the board."
        )
    if texts := [item for item in top if item.kind in _TEXTS and not (item["hide"] or "hide" in item.words)]:
        remarks.notes.append(f"Texts in the top copper are left out: {len(texts)}.")


def _stack(board: Node, coppers: tuple[str, ...]) -> Stack:
    """Returns the stack-up. KiCad 5, and a board whose stack-up was never set, give only the thickness."""
    layers = board["setup"]["stackup"].all("layer")
    kinds = [(*layer["type"].words, "")[0] for layer in layers]
    top = next((layers[i] for i, kind in enumerate(kinds) if kind == "copper"), Node([]))
    core = next((layers[i] for i, kind in enumerate(kinds) if kind in ("core", "prepreg")), Node([]))
    height = sum(each.number() for each in core.all("thickness"))  # a dielectric may have several sheets
    stated = (
        board["general"]["thickness"].number(),
        height,
        core["epsilon_r"].number(),
        top["thickness"].number(),
    )
    return Stack(coppers, *(figure or None for figure in stated))
