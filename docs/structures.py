"""Remakes structures.png: a mask of one band and a mask of two, each in the families that serve it.

python docs/structures.py
"""

from pathlib import Path

import matplotlib.pyplot as plt
from ruamel.yaml import YAML

import mbpf
from mbpf import examples

ONE_BAND = {
    "bands": ["2400-2484 MHz"],
    "return_loss": 12,
    "insertion_loss": 4,
    "rejection": ["28 dB at 0-2170 MHz", "25 dB at 2700-3800 MHz"],
    "order": "auto",
    "yield": 0.9,
    "fab": "jlcpcb",
    "substrate": {"name": "RO4350B", "height": 0.762},
}
ROWS = (
    (ONE_BAND, ("stars", "interdigital", "hairpin", "open-loop")),
    (YAML(typ="safe").load(examples.text("gps-auto")), ("stars", "interdigital", "channels")),
)
COPPER, LAMINATE = "#c4762c", "#f1ecdf"
GAP, CAPTION = 12.0, 14.0  # mm between two boards, and below a row


def main() -> None:
    figure, axes = plt.subplots(figsize=(8, 6.5), layout="constrained")
    bottom = 0.0
    for mask, names in reversed(ROWS):
        left = tallest = 0.0
        for name in names:
            design = mbpf.design(mask | {"structure": name})
            board, loss = design.board, max(band.worst_insertion_loss_db for band in design.bands)
            caption = f"{name}\n{board.width:.0f} × {board.height:.0f} mm, {loss:.1f} dB"
            print(caption.replace("\n", ": "), "meets" if design.meets_spec else "MISSES", flush=True)
            axes.add_patch(plt.Rectangle((left, bottom), board.width, board.height, color=LAMINATE))
            for piece in board.polygons:
                xs, ys = piece.exterior.xy
                axes.fill([left + x for x in xs], [bottom + y for y in ys], color=COPPER, linewidth=0)
            for via in board.vias:
                axes.add_patch(
                    plt.Circle((left + via.x, bottom + via.y), via.diameter / 2, color="black", lw=0)
                )
            axes.text(left + board.width / 2, bottom - 1, caption, ha="center", va="top", fontsize=9)
            left, tallest = left + board.width + GAP, max(tallest, board.height)
        bottom += tallest + CAPTION
    axes.set(aspect="equal")
    axes.autoscale(tight=True)
    axes.axis("off")
    figure.savefig(Path(__file__).with_suffix(".png"), dpi=110)


if __name__ == "__main__":
    main()
