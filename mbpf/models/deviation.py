"""How a made board differs from the designed one, and what that does to its copper."""

from dataclasses import dataclass, replace

from layout.artwork import grown
from layout.board import Board, Via
from substrates import Substrate


@dataclass(frozen=True)
class Deviation:
    """Each value adds to the design's. Lengths are mm, and places on the board x + jy."""

    er: float = 0.0
    height: float = 0.0
    loss_tangent: float = 0.0
    etch: float = 0.0  # lost from each edge
    drill: complex = 0j  # of all holes against the copper
    wander: tuple[complex, ...] = ()  # of each hole besides, in the order of `Board.vias`
    frequency: float = 0.0  # the share by which the whole response lies higher than our models say
    hole: float = 0.0  # the diameter of every via's barrel
    copper: float = 0.0  # its thickness
    copper_loss: float = 0.0  # the share by which the copper's surface impedance is higher

    def substrate(self, designed: Substrate) -> Substrate:
        return replace(
            designed,
            er=max(designed.er + self.er, 1),
            height=designed.height + self.height,
            loss_tangent=max(designed.loss_tangent + self.loss_tangent, 0),
            copper=max(designed.copper + self.copper, 0),
        )

    def shifts(self, vias: int) -> list[complex]:
        return [self.drill + own for own in self.wander or [0j] * vias]

    def board(self, designed: Board) -> Board:
        """With the copper, ports and holes as they are made. The traces stay as designed."""
        return replace(
            grown(designed, -self.etch),
            vias=tuple(
                Via(via.x + shift.real, via.y + shift.imag, via.diameter + self.hole)
                for via, shift in zip(designed.vias, self.shifts(len(designed.vias)), strict=True)
            ),
        )
