"""Remakes `FITTED` in families/stars/field/junctions.py: python benchmarks/junctions.py

On boards of four laminates, the lines of each kind are narrowed in turn and the board is solved afresh. The
coefficients are those with which the surrogate foresees the change in |S| best, by least squares.
"""

from dataclasses import replace

import numpy as np
from threadpoolctl import threadpool_limits

from mbpf.families.stars.field.junctions import FITTED, Junctions, as_lengths
from mbpf.families.stars.vector import vector, with_vector
from mbpf.search import pipeline
from mbpf.spec import read_spec
from mbpf.tuning.field import try_board

SPECS = [
    {"bands": [[2.0, 2.1], [2.45, 2.65], [2.95, 3.2]], "order": 2, "substrate": "RO4003C"},
    {"bands": [[3.3, 3.6], [4.4, 4.8]], "order": 3, "substrate": {"name": "RT/duroid 5880", "height": 0.787}},
    {"bands": [[2.0, 2.1], [2.3, 2.45], [2.7, 2.85], [3.1, 3.3]], "order": 3, "substrate": "RO4003C"},
    {"bands": [[1.16, 1.3], [1.55, 1.62]], "order": 2, "substrate": "RO3010"},
    {"bands": [[1.7, 1.88], [2.5, 2.69]], "order": 2, "substrate": {"name": "RO4350B", "height": 1.524}},
]
KINDS = {
    "link": lambda line: not line.star,
    "main stub": lambda line: line.name in ("0", "T"),
    "inverter": lambda line: line.name.startswith("J"),
    "branch stub": lambda line: bool(line.star) and line.name.isdigit() and line.name != "0",
}
CHANGE = 0.25  # of ln(width): as large as a step of tuning, and well above the mesh's noise


def rows(spec: dict) -> list[tuple[np.ndarray, np.ndarray]]:
    """For each kind of line: what each coefficient does to |S|, and what the surrogate lacks without them."""
    result = pipeline.run(read_spec(spec | {"return_loss": 15}), "tuned", "fullwave", lambda _: None)
    here, f, found = result.solved, result.goal.in_bands(4).ravel(), []
    chain = here.placed.chain
    for kind in KINDS.values():
        # Thin lines are widened, as they may be at the process's limit already.
        ways = [kind(line) * (1 if line.width < result.spec.substrate.height else -1) for line in chain.lines]
        changed = with_vector(chain, vector(chain) + CHANGE * np.pad(ways, (0, len(ways))))
        fresh = try_board(result.goal, replace(here.placed, chain=changed)).solution.s_parameters(f, 50)

        def foreseen(by: np.ndarray, changed=changed) -> np.ndarray:
            model = replace(here.model, mapping=as_lengths(here.placed, Junctions(*by)))
            return np.abs(model.at(f)(vector(changed)).s).ravel()

        without = foreseen(np.zeros(len(FITTED)))
        slopes = [(foreseen(0.1 * unit) - without) / 0.1 for unit in np.eye(len(FITTED))]
        found.append((np.array(slopes).T, np.abs(fresh).ravel() - without))
    return found


if __name__ == "__main__":
    with threadpool_limits(1):
        slopes, lacking = map(
            np.concatenate, zip(*(row for spec in SPECS for row in rows(spec)), strict=True)
        )
    # The ridge holds at 0 what the boards say little about.
    ridge = 0.03 * np.trace(slopes.T @ slopes) / len(FITTED) * np.eye(len(FITTED))
    fitted = np.linalg.solve(slopes.T @ slopes + ridge, slopes.T @ lacking)
    print(Junctions(*fitted.round(2).tolist()))
    for name, by in (("none", 0 * fitted), ("the product's", np.array(FITTED)), ("these", fitted)):
        print(f"Error in |S| with {name}: {np.sqrt(np.mean((slopes @ by - lacking) ** 2)):.4f} rms")
