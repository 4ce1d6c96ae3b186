"""Which of a drawing's layers are the copper, the holes and the outline, and which are left out."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

from mbpf.drawn.choices import Choices
from mbpf.drawn.shapes import COPPER, HOLES, OUTLINE, Artwork, Remarks
from mbpf.errors import SpecError
from mbpf.spec.text import shown, squash

EXTRAS = "label and mounting holes"

# First what we write, then the usual names of other programs. Those of the first kind win if a file has both.
_NAMES = {
    COPPER: (("1/0", "toplayer"), ("fcu", "top", "topcopper", "coppertop", "copper", "cond")),
    HOLES: (("2/0", "drillplated"), ("drill", "drills", "hole", "holes", "via", "vias")),
    OUTLINE: (("3/0", "boardoutline"), ("edgecuts", "outline", "boardedge")),
    EXTRAS: (("4/0", "label", "5/0", "drillunplated"), ()),
}
_MOST_LISTED = 30


@dataclass(frozen=True)
class Layers:
    copper: tuple[str, ...]
    holes: tuple[str, ...]
    outline: tuple[str, ...]
    ignored: tuple[str, ...]  # which have shapes, and are shown
    hidden: tuple[str, ...]  # which have shapes, and are frozen or off


def role_of(layer: str) -> str | None:
    """Returns what a layer's name says that it holds."""
    return next((role for role, (ours, usual) in _NAMES.items() if _key(layer) in ours + usual), None)


def listed(names: Iterable[str]) -> str:
    """Returns the names for a message. A name is quoted unless it is a GDS layer's numbers."""
    texts = [name if re.fullmatch(r"[0-9]+/[0-9]+", name) else shown(name) for name in names]
    more = f" and {len(texts) - _MOST_LISTED} more" if len(texts) > _MOST_LISTED else ""
    return ", ".join(texts[:_MOST_LISTED]) + more


def choose_layers(artwork: Artwork, choices: Choices) -> Layers:
    """Raises `SpecError` if a chosen layer is not there, or it is not clear which is the copper."""
    every = sorted(
        artwork.layers, key=lambda name: re.sub("[0-9]+", lambda n: n[0].zfill(9), name.casefold())
    )
    if not every:
        raise SpecError("the drawing has no shapes. Export it with its copper.")

    def named(role: str, layers: list[str]) -> tuple[str, ...]:
        if artwork.roles:
            return tuple(name for name in layers if name in artwork.roles[role])
        ours, usual = (tuple(name for name in layers if _key(name) in names) for names in _NAMES[role])
        return ours or usual

    copper = _chosen(choices.copper or (), every, "--copper-layer")
    holes = _chosen(choices.holes or (), every, "--hole-layer")
    visible = [name for name in every if name not in artwork.hidden]
    off = named(COPPER, every) or (() if visible else every)
    if not copper and off and not named(COPPER, visible):
        # The drawing was saved with its copper switched off, so what is shown says nothing about the board.
        visible = [name for name in every if name in visible or name in off or role_of(name)]
        artwork.remarks.doubts.append(
            f"The layer {listed(off)} is frozen or off, and is read all the same, since no other is named as "
            "copper. See --copper-layer."
        )
    free = [name for name in visible if name not in copper + holes]
    if not copper:
        copper = named(COPPER, visible) or _lone(
            [] if artwork.stack else free or visible, every, artwork.remarks
        )
        free = [name for name in free if name not in copper]
    outline = named(OUTLINE, free)
    if choices.holes is None:
        holes = named(HOLES, free)
    left = [name for name in every if name not in copper + holes + outline]
    if artwork.stack:  # a board's other layers have their own uses, and none could be part of the filter
        return Layers(copper, holes, outline, (), ())
    hidden = tuple(name for name in left if name in artwork.hidden)
    if missed := [name for name in hidden if role_of(name) in (COPPER, HOLES)]:
        artwork.remarks.doubts.append(
            f"Left out, as frozen or off: {listed(missed)}. To read one, give --copper-layer or --hole-layer."
        )
    return Layers(copper, holes, outline, tuple(name for name in left if name not in hidden), hidden)


def matching(name: str, every: Sequence[str]) -> list[str]:
    """Returns the layers that the user means by a name. For a file, the end of its name will do."""
    if name in every:
        return [name]
    files = [each for each in every if "." in each and squash(name)]
    return [each for each in every if _key(each) == _key(name)] or [
        each
        for each in files
        if any(squash(part).endswith(squash(name)) for part in (each, each.rpartition(".")[0]))
    ]


def _key(layer: str) -> str:
    """Returns what identifies a layer. GDS layer 1/0 is `L1D0` or `1` in a DXF from KLayout and others."""
    if numbers := re.fullmatch(r"L?([0-9]{1,9})(?:[/D:]([0-9]{1,9}))?", layer, re.IGNORECASE):
        return f"{int(numbers[1])}/{int(numbers[2] or 0)}"
    return squash(layer)


def _chosen(names: Sequence[str], every: list[str], flag: str) -> tuple[str, ...]:
    found = []
    for name in names:
        if not (same := matching(name, every)):
            raise SpecError(f"{flag}: the layer {shown(name)} has no shapes. They are on {listed(every)}.")
        found += same
    return tuple(dict.fromkeys(found))


def _lone(layers: list[str], every: list[str], remarks: Remarks) -> tuple[str, ...]:
    """Returns the only layer, or the only one whose name gives it no other use."""
    unused = [name for name in layers if role_of(name) not in (HOLES, OUTLINE)] or layers
    if len(unused) != 1:
        raise SpecError(
            f"no copper on a visible layer TopLayer, F.Cu or 1/0, and the shapes are on {listed(every)}. "
            "Choose the copper's layer with --copper-layer."
        )
    remarks.notes.append(
        f"The layer {listed(unused)} is taken as the copper, since no other can be. See --copper-layer."
    )
    return (unused[0],)
