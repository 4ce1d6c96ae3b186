"""Lands for edge-launch SMA connectors, in mm.

    board edge
    │▓▓▓▓▓▓▓   ground pad   ┬
    │                       │ ground_offset
    │▓▓▓▓▓▓━━━━ feed        ┴
    │
    │▓▓▓▓▓▓▓   ground pad

Lengths run from the edge inward, along the feed; widths run across it.
"""

from dataclasses import dataclass

# Of every part below. 18 GHz is the usual rating of the SMA interface; a part's own may be lower.
IMPEDANCE, HIGHEST_FREQUENCY = 50.0, 18.0  # Ω, GHz

# The least distance between two SMA jacks side by side. The usual flange is 9.53 mm wide, and a plug's nut is
# 9.2 mm across its corners; the rest is room for soldering. A wrench then fits from above.
SMA_PITCH = 10.5

# Both are assumed.
_SLOT_PLAY = 0.15  # a slot is this much wider than its nominal board, to take the copper and the tolerance
_SOLDER_GAP = 0.3  # solder bridges this much between the legs and the ground plane


@dataclass(frozen=True)
class Connector:
    """One signal pad between two ground pads."""

    signal_width: float
    signal_length: float
    ground_width: float
    ground_length: float
    ground_offset: float  # from the feed's centreline to the centre of each ground pad
    slot: float = 1.57  # the board that its legs are made to straddle

    def takes(self, thickness: float) -> bool:
        """Whether it can be soldered to a finished board this thick."""
        return -_SOLDER_GAP <= thickness - self.slot <= _SLOT_PLAY


CONNECTORS: dict[str, Connector] = {
    # From KiCad's footprint library.
    "Amphenol 132289": Connector(1.5, 5.08, 1.5, 5.08, 4.25),
    "Molex 73251-1153": Connector(2.29, 5.08, 2.42, 5.08, 4.38),
    "Samtec SMA-J-P-X-ST-EM1": Connector(1.27, 3.6, 1.35, 4.2, 2.825),
    # From EAGLE's library, after Johnson's drawing J502-ND. Its pad is as wide as 50 ohm on 0.508 mm RO4003C.
    "Johnson 142-0701-881": Connector(1.143, 5.08, 2.286, 5.08, 4.42, slot=0.79),
}
