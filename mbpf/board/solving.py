"""A drawn board in the field solver, over the frequencies that its goal needs."""

from dataclasses import replace

from layout.board import Board
from mbpf.models import fullwave
from mbpf.models.deviation import Deviation
from mbpf.models.fullwave import Solution
from mbpf.requirements.goal import Goal

_ABOVE_THE_MESH = 1.5  # a mesh serves a stopband up to this many times the frequency that it is made for


def meshed_band(goal: Goal) -> tuple[float, float]:
    """The range that the mesh is made for: the bands, or more if the mask reaches far above them."""
    return goal.band[0], max(goal.band[1], goal.sweep[1] / _ABOVE_THE_MESH)


def solve_board(goal: Goal, board: Board, refinement: float = 1.0) -> Solution:
    return fullwave.solve(
        board.polygons,
        board.vias,
        board.ports,
        goal.spec.substrate,
        band=meshed_band(goal),
        sweep=goal.sweep,
        refinement=refinement,
    )


def solve_as_made(goal: Goal, board: Board, deviation: Deviation) -> Solution:
    """The board as it is made with this deviation, all but its `frequency`."""
    made = goal.changed(substrate=deviation.substrate(goal.spec.substrate))
    solution = solve_board(made, deviation.board(board))
    return replace(solution, squares=(1 + deviation.copper_loss) * solution.squares)
