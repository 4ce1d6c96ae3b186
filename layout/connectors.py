"""Lands for edge-launch SMA connectors, in mm, with the dimensions of KiCad's footprint library.

    board edge
    │▓▓▓▓▓▓▓   ground pad   ┬
    │                       │ ground_offset
    │▓▓▓▓▓▓━━━━ feed        ┴
    │
    │▓▓▓▓▓▓▓   ground pad

Lengths run from the edge inward, along the feed; widths run across it.
"""

from dataclasses import dataclass


@dataclass(frozen=True)
class Connector:
    """One signal pad between two ground pads."""

    signal_width: float
    signal_length: float
    ground_width: float
    ground_length: float
    ground_offset: float  # from the feed's centreline to the centre of each ground pad


CONNECTORS: dict[str, Connector] = {
    "Amphenol 132289": Connector(1.5, 5.08, 1.5, 5.08, 4.25),
    "Molex 73251-1153": Connector(2.29, 5.08, 2.42, 5.08, 4.38),
    "Samtec SMA-J-P-X-ST-EM1": Connector(1.27, 3.6, 1.35, 4.2, 2.825),
}
