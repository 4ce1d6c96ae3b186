"""The lines of the summary that say how to buy the board."""

from collections.abc import Iterator

from layout.board import Board
from layout.order import choices, holes, opening, remark
from mbpf.outputs.stackup import stackup_for
from mbpf.spec import Spec


def port_grounds(spec: Spec, board: Board) -> Iterator[str]:
    """Yields a line if the user must join the ports' ground to an inner plane, which a house would not do."""
    if spec.substrate.layers == 4 and not board.lands:
        yield (
            "Ground: the plane is an inner layer, and no vias reach it at the ports. Add a connector to the "
            "spec, whose lands bring them; or, on your own board, place vias beside each feed"
        )


def ordering(spec: Spec, board: Board) -> Iterator[str]:
    """None for a board that is cut in the workshop, which has no form to fill in."""
    stackup = stackup_for(spec)
    if not stackup.plated:
        return
    fields, order = "; ".join(f"{name}: {value}" for name, value in choices(stackup)), stackup.order
    yield f"Holes: {holes(board)}"
    yield f"To order: {opening(stackup)} {fields}"
    yield f'Remark: {order.remarks if order else "in the order"}, write "{remark(board, stackup)}"'
