"""The fabrication note that goes to a board house with the Gerber files."""

from collections import Counter
from collections.abc import Mapping

from layout.board import Board
from layout.stackup import Stackup
from layout.text import decimal, one_line


def render(board: Board, stackup: Stackup, files: Mapping[str, str]) -> bytes:
    """The note as plain text. `files` says what each file of the package holds."""
    rules = board.rules
    copper = (
        f"{decimal(stackup.copper * 1000)} um copper" if stackup.copper else "the thinnest copper offered"
    )
    holes = sorted(Counter(via.diameter for via in board.vias).items())
    drills = ", ".join(f"{count} of {decimal(diameter)} mm" for diameter, count in holes)
    etch = (
        f"Copper is drawn {decimal(abs(rules.etch) * 1000)} um {'larger' if rules.etch > 0 else 'smaller'} "
        "than finished at each edge. Add no etch compensation."
        if rules.etch
        else "Copper is drawn at its finished size. Apply your own etch compensation."
    )
    listing = "\n".join(f"  {name:<18}{content}" for name, content in files.items())
    return f"""\
Fabrication note: {one_line(board.name)}

A microstrip filter on two layers, {decimal(board.width)} x {decimal(board.height)} mm.

Stack-up
  Top               {copper}, finished
  Dielectric        {one_line(stackup.material)}, {decimal(stackup.height)} mm
                    design Dk {stackup.er:.4g}, loss tangent {stackup.loss_tangent:.3g}
  Bottom            {copper}, finished: a solid ground plane

Features
  Minimum width     {decimal(rules.min_width)} mm, finished
  Minimum gap       {decimal(rules.min_gap)} mm, as drawn
  Plated holes      {drills or "none"}
  Minimum ring      {decimal(rules.via_ring)} mm

Instructions
  1. The copper's dimensions set the frequencies. Do not change the laminate or its thickness,
     and add no thieving, teardrops or marks to the top side.
  2. {etch}
  3. Put no solder mask on copper, on either side.
  4. Use a finish without nickel, such as immersion silver or OSP: nickel adds loss.
  5. The feeds and the ground plane run to the board's edge. Do not pull them back.
  6. Both feeds are joined to ground through the plated holes. This short is intended.

Files (mm, seen from the top, origin at the lower left corner)
{listing}
""".encode()
