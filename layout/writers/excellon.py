"""The plated holes as an Excellon drill file: mm, absolute, with explicit decimal points."""

from layout.board import Board


def render(board: Board) -> bytes:
    """One tool for each diameter, smallest first."""
    tools = dict(enumerate(sorted({via.diameter for via in board.vias}), start=1))
    lines = ["M48", "; #@! TF.FileFunction,Plated,1,2,PTH", "FMAT,2", "METRIC"]
    lines += [f"T{tool:02}C{diameter:.4f}" for tool, diameter in tools.items()]
    lines += ["%", "G90", "G05"]
    for tool, diameter in tools.items():
        lines.append(f"T{tool:02}")
        lines += [f"X{via.x:.4f}Y{via.y:.4f}" for via in board.vias if via.diameter == diameter]
    return "\n".join([*lines, "M30", ""]).encode("ascii")
