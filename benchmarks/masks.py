"""Designs for masks with a yield, and checks each board against fresh solves.

python benchmarks/masks.py [SPEC ...] [--fresh 30] [--fine] [--without-yield]

Without a spec it takes the bundled masks. Each design runs as the command, for its time and memory. --fresh
samples so many boards within the tolerances, here and not by the product's sampler, and gives each to our
field solver and verdict. --fine solves the nominal board on a mesh of half the size. --without-yield times
the same mask with no yield.
"""

import argparse
import json
import subprocess
import sys
import tempfile
import time
from dataclasses import replace
from functools import partial
from pathlib import Path

import numpy as np
from scipy.stats import binomtest
from threadpoolctl import threadpool_limits
from tolerance import made

from mbpf import examples
from mbpf.board.solving import solve_board
from mbpf.outputs.saved import read_saved
from mbpf.requirements.verdict import judge
from mbpf.result import Result
from mbpf.spec import read_spec

# From a small process in between, since a child's peak memory starts at its parent's.
_PEAK_MEMORY = """
import resource, subprocess, sys
subprocess.run(sys.argv[1:], capture_output=True, check=True)
print(resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss)
"""


def designed(spec: Path, saved: Path) -> tuple[Result, float, float]:
    """The saved design, and the command's seconds and megabytes."""
    command = [
        sys.executable,
        "-m",
        "mbpf",
        str(spec),
        "-o",
        str(saved),
        "-o",
        str(saved.with_suffix(".gds")),
    ]
    start = time.perf_counter()
    kilobytes = int(subprocess.check_output([sys.executable, "-S", "-c", _PEAK_MEMORY, *command]))
    seconds = time.perf_counter() - start
    return read_saved(saved), seconds, kilobytes / 1e3


def fresh_passes(result: Result, count: int) -> int:
    """How many of `count` made boards hold the bands and the rejection lines."""
    rng, limits, substrate = np.random.default_rng(2026), result.spec.tolerances, result.spec.substrate
    passes = 0
    for _ in range(count):
        er, height, etch, model = rng.uniform(-1, 1, 4) * [
            limits.er,
            limits.height,
            limits.etch,
            limits.model,
        ]
        count_of_holes = 1 + len(result.board.vias)
        discs = np.sqrt(rng.random(count_of_holes)) * np.exp(2j * np.pi * rng.random(count_of_holes))
        holes = limits.via_position * (2 * discs[0] + discs[1:]) / 3
        copper, wider = rng.uniform(-1, 1, 2) * [limits.copper, limits.via_diameter]
        tangent, copper_loss = 1 + rng.uniform(-1, 1, 2) * [limits.loss_tangent, limits.copper_loss]
        sheet = replace(
            substrate,
            er=substrate.er + er,
            height=substrate.height + height,
            copper=substrate.copper + copper,
            loss_tangent=substrate.loss_tangent * tangent,
            conductivity=substrate.conductivity / copper_loss**2,
        )
        response = made(result, sheet, etch, holes, wider)
        verdict = judge(result.goal, lambda f, response=response, model=model: response(f / (1 + model)))
        lines = [stop for stop in verdict.stops if stop.stop.omega is None]
        passes += all(part.margin >= 0 for part in (*verdict.bands, *lines))
    return passes


def report(spec: Path, folder: Path, options: argparse.Namespace) -> tuple[bool, float]:
    result, seconds, megabytes = designed(spec, folder / f"{spec.stem}.json")
    assert result.placed and result.odds
    board, met = result.board, result.meets and result.model == "fullwave"
    cells = [
        spec.stem + ("" if met else " (MISSED)"),
        result.placed.description,
        f"{board.width:.0f} × {board.height:.0f} mm",
        f"{result.verdict.worst_loss:.2f} dB",
        f"{100 * result.odds.share:.1f} %",
        f"{seconds:.1f} s, {megabytes:.0f} MB",
    ]
    if options.without_yield:
        plain = folder / "plain.yaml"
        plain.write_text(json.dumps(read_spec(spec).to_mapping() | {"yield": None}))
        cells.append(f"{designed(plain, folder / 'plain.json')[1]:.1f} s without yield")
    with threadpool_limits(1):
        if options.fresh:
            passes = fresh_passes(result, options.fresh)
            chance = binomtest(
                passes, options.fresh, min(result.odds.share, 1 - 1 / result.odds.count)
            ).pvalue
            cells.append(f"{passes} of {options.fresh} fresh boards (p = {chance:.2f})")
        if options.fine:
            solution = solve_board(result.goal, board, refinement=2)
            fine = judge(result.goal, partial(solution.s_parameters, impedance=result.spec.impedance))
            cells.append(f"half mesh: {fine.return_loss:.1f} dB, margin {fine.margin:+.1f} dB")
    print("|", " | ".join(cells), "|", flush=True)
    return met, seconds


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("specs", nargs="*", type=Path)
    parser.add_argument("--fresh", type=int, default=0)
    parser.add_argument("--fine", action="store_true")
    parser.add_argument("--without-yield", action="store_true")
    parser.add_argument("--keep", type=Path, help="a folder for the designs")
    options = parser.parse_args()
    specs = options.specs or sorted(Path(examples.__file__).parent.glob("*-mask.yaml"))
    with tempfile.TemporaryDirectory() as folder:
        met, seconds = zip(
            *(report(spec, options.keep or Path(folder), options) for spec in specs), strict=True
        )
    print(
        f"{sum(met)} of {len(met)} are met; median {np.median(seconds):.0f} s, longest {max(seconds):.0f} s."
    )


if __name__ == "__main__":
    main()
