"""Seeded random lowpass masks with a yield of 90 %: how many are met, on what area, and at what cost.

python benchmarks/lowpass.py [--count 20] [--seed 0] [--model] [--openems SAVED.json RESPONSE.s2p]

Each design runs as the command, for its time and memory. --model designs nothing: it compares the circuit
model with the field solver, on each mask's first ladder before any tuning. --openems compares a saved
design with the response that its exported openEMS script wrote.
"""

import argparse
import json
import resource
import tempfile
from itertools import product
from pathlib import Path
from typing import Any

import numpy as np
import skrf
from masks import designed
from survey import LAMINATES
from threadpoolctl import threadpool_limits

from mbpf.board.solving import solve_board
from mbpf.families.lowpass.search import Ladders, starts
from mbpf.models.microstrip import C0
from mbpf.outputs.saved import read_saved
from mbpf.requirements.goal import goal_for
from mbpf.simulator import decibels
from mbpf.spec import read_spec
from mbpf.tuning.budget import SEARCH, Budget


def random_spec(seed: int) -> dict[str, Any]:
    """Return a mask whose band ends at 0.5 to 6 GHz, and whose stopband starts 1.25 to 2 times higher.

    Two in three stop one range, by 20 to 40 dB, up to 2.5 to 5 times the edge. The rest stop the second and
    third harmonics of the band's top 10 to 25 %, as a transmitter's filter does.
    """
    rng = np.random.default_rng(seed)
    edge = round(float(np.exp(rng.uniform(np.log(0.5), np.log(6)))), 2)
    if rng.random() < 2 / 3:
        ranges = [(rng.uniform(1.25, 2), rng.uniform(2.5, 5))]
    else:
        lowest = rng.uniform(0.75, 0.9)
        ranges = [(harmonic * lowest, harmonic) for harmonic in (2, 3)]
    # A substrate suits when it is 0.003 to 0.015 of a wavelength thick; FR-4 is too lossy above 3 GHz.
    suited = {
        name: [h for h in heights if 0.003 <= h * edge * er**0.5 / C0 <= 0.015]
        for name, (er, heights) in LAMINATES.items()
        if name != "FR-4" or edge < 3
    }
    name = str(rng.choice([name for name, heights in suited.items() if heights]))
    levels = rng.choice([20, 25, 30, 35, 40], len(ranges))
    return {
        "bands": [f"0-{edge} GHz"],
        "return_loss": f"{rng.choice([12, 15, 18])} dB",
        "insertion_loss": f"{rng.choice([0.6, 0.8, 1.0]) + 0.7 * (name == 'FR-4'):.1f} dB",
        "rejection": [
            f"{level} dB at {low * edge:.2f}-{high * edge:.2f} GHz"
            for level, (low, high) in zip(levels, ranges, strict=True)
        ],
        "order": "auto",
        "yield": "90 %",
        "substrate": {"name": name, "height": f"{rng.choice(suited[name])} mm"},
    }


def model_error(seed: int) -> float:
    """Return the worst difference in any S-parameter between the two models, up to the band's edge."""
    spec = read_spec(random_spec(seed))
    goal = goal_for(spec, Ladders(spec, Budget(SEARCH)).orders[0])
    layout, f = next(starts(goal)), goal.in_bands(8).ravel()
    solved = solve_board(goal, layout.draw()).s_parameters(f, impedance=spec.impedance)
    return float(np.abs(solved - layout.circuit_response(goal)(f)).max())


def against_openems(saved: Path, response: Path) -> None:
    """Print each S-parameter's worst figure in the band and on the lines, by our solver and by openEMS."""
    result, theirs = read_saved(saved), skrf.Network(response)
    f, spec = theirs.f / 1e9, result.spec
    solved = np.array([result.response(f), theirs.s])
    in_band = f <= spec.bands[0].high
    stopped = np.any([(line.low <= f) & (f <= line.high) for line in spec.rejection], axis=0)
    driven = range(2 if theirs.s[:, 1, 1].any() else 1)  # --left-only leaves S22 at 0
    for source, to in product(driven, range(2)):
        levels, errors = (
            decibels(solved[..., to, source]),
            np.abs(np.diff(solved[..., to, source], axis=0)[0]),
        )
        band = levels[:, in_band].min(axis=1) if to == source else levels[:, in_band].max(axis=1)
        stop = "" if to == source else " and ".join(f"{x:.1f}" for x in levels[:, stopped].min(axis=1))
        differences = (
            f"{errors[in_band].max():.3f} | {np.median(errors[stopped]):.3f}, {errors[stopped].max():.3f}"
        )
        print(f"| S{to + 1}{source + 1} | {band[0]:.2f} and {band[1]:.2f} | {stop} | {differences} |")
    edges = f[np.argmax(decibels(solved[..., 1, 0]) > 3, axis=1)]
    print(f"The 3 dB edges are at {edges[0]:.3f} and {edges[1]:.3f} GHz. The sweep ends at {f[-1]:g} GHz.")


def report(seed: int, folder: Path) -> tuple[bool, float, float]:
    """Print one design's row, and return whether it is met, its CPU seconds and its megabytes."""
    keys, path = random_spec(seed), folder / f"{seed}.yaml"
    path.write_text(json.dumps(keys))
    before = sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2])
    result, _, megabytes = designed(path, path.with_suffix(".json"))
    seconds = sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2]) - before
    met = result.meets and result.model == "fullwave"
    cells = [
        f"{seed}{'' if met else ' (MISSED)'}",
        ", ".join([*keys["bands"], keys["return_loss"], keys["insertion_loss"], *keys["rejection"]]),
        " ".join(keys["substrate"].values()),
        f"order {result.layout.order}",
        f"{result.board.width:.0f} × {result.board.height:.0f} mm",
        f"{seconds:.1f} s, {megabytes:.0f} MB",
    ]
    print("|", " | ".join(cells), "|", flush=True)
    return met, seconds, megabytes


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--count", type=int, default=20)
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--model", action="store_true")
    parser.add_argument("--openems", nargs=2, type=Path)
    options = parser.parse_args()
    if options.openems:
        against_openems(*options.openems)
        return
    seeds = range(options.seed, options.seed + options.count)
    if options.model:
        with threadpool_limits(1):
            errors = list(map(model_error, seeds))
        print(
            f"The models differ by {np.median(errors):.3f} in the median, and by {max(errors):.3f} at most."
        )
        return
    with tempfile.TemporaryDirectory() as folder:
        met, seconds, megabytes = zip(*(report(seed, Path(folder)) for seed in seeds), strict=True)
    print(
        f"{sum(met)} of {len(met)} are met; median {np.median(seconds):.0f} s of CPU time, "
        f"longest {max(seconds):.0f} s, largest {max(megabytes):.0f} MB."
    )


if __name__ == "__main__":
    main()
