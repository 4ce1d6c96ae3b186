"""The fabrication note that goes to a board house with the Gerber files. It orders what was simulated."""

import textwrap
from collections.abc import Iterator, Mapping

from layout.board import GROUND, Board
from layout.order import choices, holes, opening, remark
from layout.stackup import Stackup
from layout.text import decimal, one_line

_COLUMNS = 96


def render(board: Board, stackup: Stackup, files: Mapping[str, str]) -> bytes:
    """The note as plain text. `files` says what each file of the package holds."""
    steps = (
        textwrap.fill(text, _COLUMNS, initial_indent=f"  {number}. ", subsequent_indent="     ")
        for number, text in enumerate(_instructions(board, stackup), start=1)
    )
    layers = "four" if stackup.inner else "two"
    # A house with a form sells its usual tolerances, and no others.
    limits = "Assumed in the simulation, and not ordered" if stackup.order else "Tolerances, as simulated"
    parts = [
        f"Fabrication note: {one_line(board.name)}",
        f"A microstrip filter on {layers} layers, {decimal(board.width)} x {decimal(board.height)} mm.",
        *_order(board, stackup),
        _listing("Stack-up", list(_layers(stackup))),
        _listing("Features", list(_features(board))),
        _listing(limits, list(_tolerances(board, stackup))),
        "\n".join(["Instructions", *steps]),
        _listing("Files (mm, seen from the top, origin at the lower left corner)", list(files.items())),
    ]
    return ("\n\n".join(filter(None, parts)) + "\n").encode()


def _listing(title: str, rows: list[tuple[str, str]]) -> str:
    return "\n".join([title, *(f"  {name:<18}{content}" for name, content in rows)]) if rows else ""


def _order(board: Board, stackup: Stackup) -> Iterator[str]:
    if not stackup.plated:
        return
    order = stackup.order
    fields = (f"  {name}: {value}" for name, value in choices(stackup))
    yield "\n".join([f"To order: {opening(stackup)}", *fields])
    words = textwrap.fill(remark(board, stackup), _COLUMNS, initial_indent="  ", subsequent_indent="  ")
    yield f"Houses may not read this note. Write {order.remarks if order else 'in the order'}\n{words}"


def _layers(stackup: Stackup) -> Iterator[tuple[str, str]]:
    copper = f"{_microns(stackup.copper)} copper" if stackup.copper else "the thinnest copper offered"
    copper += ", finished (foil and plating together)" if stackup.plated else ", bare foil, not plated"
    yield "Top", copper
    yield "Dielectric", f"{one_line(stackup.material)}, {decimal(stackup.height)} mm, without copper"
    yield "", f"design Dk {stackup.er:.4g}, loss tangent {stackup.loss_tangent:.3g}"
    if stackup.source:
        yield "", f"({one_line(stackup.source)})"
    if stackup.sold_as:
        yield "", f"order {decimal(stackup.sold_as)} mm, from the lot that was measured"
    if stackup.inner:
        yield "Inner 1", "the filter's solid ground plane"
        yield "Inner 2, bottom", "ground too; these layers and their dielectrics do not affect the filter"
    else:
        yield "Bottom", f"{copper}: a solid ground plane"
    offered = stackup.finish if stackup.order else "bare copper, immersion silver or OSP"
    yield "Finish", "ENIG" if stackup.enig else offered


def _features(board: Board) -> Iterator[tuple[str, str]]:
    rules = board.rules
    yield "Minimum width", f"{decimal(rules.min_width)} mm, finished"
    yield "Minimum gap", f"{decimal(rules.min_gap)} mm, as drawn"
    yield from zip(("Holes", ""), holes(board).split("; "), strict=False)
    if board.vias:
        yield "Minimum ring", f"{decimal(rules.via_ring)} mm"


def _tolerances(board: Board, stackup: Stackup) -> Iterator[tuple[str, str]]:
    if stackup.height_tolerance:
        yield "Dielectric", f"+/- {decimal(stackup.height_tolerance)} mm"
    if stackup.edge_tolerance:
        yield "Line widths", f"+/- {decimal(2 * stackup.edge_tolerance)} mm, whatever the width"
    if stackup.copper_tolerance:
        yield "Copper", f"+/- {_microns(stackup.copper_tolerance)}"
    if board.vias and stackup.hole_tolerance:
        yield "Hole position", f"+/- {decimal(stackup.hole_tolerance)} mm"
    if board.vias and stackup.barrel_tolerance:
        yield "Drilled size", f"+/- {decimal(stackup.barrel_tolerance)} mm"
    if stackup.roughness:
        yield "Foil roughness", f"{_microns(stackup.roughness)} RMS"


def _instructions(board: Board, stackup: Stackup) -> Iterator[str]:
    yield (
        "The copper's dimensions set the frequencies. Do not change the laminate, its thickness or the "
        "copper's, and add no thieving, teardrops or marks to the top side."
    )
    if board.vias and not stackup.plated:
        yield (
            "This copper cannot be ordered with plated holes in the usual way: plating thickens the lines "
            "too, and detunes the filter. Solder a wire through each hole and trim it flush, or plate the "
            "holes alone. Otherwise stop: the filter must be designed again for your finished copper."
        )
    if etch := board.rules.etch:
        yield (
            f"Copper is drawn {_microns(abs(etch))} {'larger' if etch > 0 else 'smaller'} than finished at "
            "each edge. Add no etch compensation."
        )
    else:
        yield "Copper is drawn at its finished size. Apply your own etch compensation."
    yield "Put no solder mask on copper, on either side."
    if stackup.enig:
        yield "Finish with ENIG: the design allows for the loss of its nickel."
    else:
        yield "Use no finish with nickel, such as ENIG: the design does not allow for its loss."
    yield "The feeds and the ground plane run to the board's edge. Do not pull them back."
    islands = [island for island in board.islands if not island.land]
    if any(GROUND in island.nets for island in islands):
        yield "The holes join the filter's copper to ground. This short is intended."
    if not all(island.nets for island in islands):
        yield "Some copper is joined to nothing. Do not remove it: those are the resonators."


def _microns(length: float) -> str:
    return f"{decimal(length * 1000)} um"
