"""What the field model's gradients cost, and how well they agree with differences of fresh solves.

python benchmarks/gradients.py SAVED_DESIGN.json ...

Each parameter moves by 0.3 of its `scale`, and each error of making goes to the spec's tolerance. The figure
is the model's error over the change in S, both as root mean squares over the bands and a little beyond.
"""

import sys
import time

import numpy as np
from threadpoolctl import threadpool_limits

import mbpf
from mbpf.board.solving import solve_as_made, solve_board
from mbpf.models.deviation import Deviation
from mbpf.models.fullwave import Solution
from mbpf.models.sampling import at_limits
from mbpf.tuning.field_model import FieldModel

MOST_PARAMETERS = 12  # that are compared, since each takes a fresh solve


def report(path: str) -> None:
    result = mbpf.load(path)._result
    goal, layout, board, impedance = result.goal, result.layout, result.board, result.spec.impedance
    f = np.linspace(0.95 * goal.band[0], 1.05 * goal.band[1], 120)
    solve_board(goal, board)  # fills the tables, which a search does once
    start = time.process_time()
    solution = solve_board(goal, board)
    solved = time.process_time()
    model = FieldModel(goal, board, solution, layout.parameters(goal), layout.redrawn)
    here, replica = model.at(f)(model.origin), model.replica(f)
    here.gradient(np.arange(1))
    replica(Deviation(er=0.01))
    count, ratio = len(model.origin), (time.process_time() - solved) / (solved - start)
    print(f"{path}: {solution.mesh.unknowns} unknowns, {count} parameters, {len(board.vias)} vias")
    print(f"  A solve takes {solved - start:.2f} s, and all gradients {ratio:.1f} times that.")

    def error(foreseen: np.ndarray, fresh: Solution) -> float:
        s = fresh.s_parameters(f, impedance)
        return 100 * float(np.linalg.norm(foreseen - s) / np.linalg.norm(s - here.s))

    errors = []
    for number in range(0, count, 1 + count // MOST_PARAMETERS):
        x = model.origin + 0.3 * model.parameters[number].scale * np.eye(count)[number]
        moved = layout.moved(x, replan=False)
        x = np.log([parameter.value for parameter in moved.parameters(goal)])
        errors.append(error(model.at(f)(x).s, solve_board(goal, moved.draw())))
    print(f"  Parameters: {np.median(errors):.1f} % in the median, {max(errors):.1f} % at most.")
    for key, limits in at_limits(result.spec).items():
        deviation = limits[len(limits) // 4]  # the holes move along y, as most resonators run
        if key != "model" and (board.vias or not key.startswith("via")):
            print(f"  {key}: {error(replica(deviation), solve_as_made(goal, board, deviation)):.1f} %")


if __name__ == "__main__":
    with threadpool_limits(1):
        for each in sys.argv[1:]:
            report(each)
