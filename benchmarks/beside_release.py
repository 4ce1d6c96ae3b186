"""CPU time, peak memory and results of the command, beside those of a checkout of an earlier release.

python benchmarks/beside_release.py CHECKOUT [--repeat 3]
python benchmarks/beside_release.py CHECKOUT --fresh plain|masks|auto [--count 10] [--seed 0]

The first form times the README's example, the paper's triple-band filter, and a preview that misses its spec.
The second designs the survey's random specs: `plain` ones and `masks` as stars, and masks of two bands with
`structure: auto`. Both versions take turns, so that a busy machine slows them alike. Linux or macOS.
"""

import argparse
import json
import os
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from itertools import count, islice
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from survey import random_mask, random_spec

ROOT = Path(__file__).resolve().parents[1]
MOST_RESONATORS = 12  # bands times order, of a plain spec; larger ones take minutes each

# No Gaussian filter can lose under 3 dB at its band's edges, so this ends in a diagnosis.
MISSED_PREVIEW = {
    "bands": ["5.225-5.775 GHz"],
    "order": 2,
    "response": "gaussian",
    "return_loss": 10,
    "insertion_loss": 2,
    "rejection": ["15 dB at 0-3.300 GHz", "12 dB at 9.350-10.450 GHz"],
    "impedance": 75,
    "fab": "laser",
    "substrate": {"name": "FR-4", "height": 0.8},
    "lid": 1,
    "process": {"etch": 0.02},
}
_SIZE = "import mbpf, sys; board = mbpf.load(sys.argv[1]).board; print(board.width * board.height)"


class Run(NamedTuple):
    seconds: float  # of CPU time
    megabytes: float
    met: bool
    area: float  # mm²; NaN if the spec was refused

    def __str__(self) -> str:
        return f"{self.seconds:.1f} s, {self.megabytes:.0f} MB, {self.area:.0f} mm²" + ", missed" * (
            not self.met
        )


def run(tree: Path, folder: Path, spec: Path, *options: str) -> Run:
    """Run the command of the checkout `tree`. Its bytecode is cached, as an installed package's is."""
    settings = {"PYTHONPATH": str(tree), "PYTHONPYCACHEPREFIX": str(folder / "bytecode")}
    environment = os.environ | settings | {"OPENBLAS_NUM_THREADS": "1", "PYTHONDONTWRITEBYTECODE": ""}
    saved, quiet = folder / "design.json", subprocess.DEVNULL
    saved.unlink(missing_ok=True)
    command = [
        sys.executable,
        "-m",
        "mbpf",
        str(spec),
        "--strict",
        "-o",
        str(saved),
        "-o",
        "design.gds",
        *options,
    ]
    with subprocess.Popen(command, cwd=folder, env=environment, stdout=quiet, stderr=quiet) as process:
        _, status, usage = os.wait4(process.pid, 0)
    area = np.nan
    if saved.exists():
        area = float(
            subprocess.check_output([sys.executable, "-c", _SIZE, saved], cwd=folder, env=environment)
        )
    megabytes = usage.ru_maxrss / (1e6 if sys.platform == "darwin" else 1e3)
    return Run(usage.ru_utime + usage.ru_stime, megabytes, status == 0, area)


def fresh_specs(kind: str, first: int) -> Iterator[tuple[str, dict[str, Any]]]:
    for seed in count(first):
        spec = random_spec(seed) if kind == "plain" else random_mask(seed)
        if kind == "plain" and len(spec["bands"]) * spec["order"] > MOST_RESONATORS:
            continue
        if kind != "auto" or len(spec["bands"]) == 2:
            yield f"Seed {seed}", spec | {"structure": "auto" if kind == "auto" else "stars"}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("checkout", type=Path)
    parser.add_argument("--repeat", type=int, default=1, help="runs of each, of which the quickest counts")
    parser.add_argument("--skip", nargs="*", default=[], help="titles of rows to leave out")
    parser.add_argument("--fresh", choices=("plain", "masks", "auto"))
    parser.add_argument("--count", type=int, default=10)
    parser.add_argument("--seed", type=int, default=0, help="of the first random spec")
    options = parser.parse_args()
    trees, examples = (options.checkout.resolve(), ROOT), options.checkout.resolve() / "mbpf" / "examples"
    cases: list[tuple[str, Any, tuple[str, ...]]] = [
        ("gps-auto", examples / "gps-auto.yaml", ()),
        ("The triple-band filter", examples / "triple.yaml", ()),
        ("A preview that misses", MISSED_PREVIEW, ("--model", "circuit")),
    ]
    if options.fresh:
        cases = [(*case, ()) for case in islice(fresh_specs(options.fresh, options.seed), options.count)]

    print("| Spec | Release | Now | CPU time | Memory |\n|---|---|---|---|---|")
    pairs = []
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        for tree in trees:  # compiles the bytecode
            run(tree, folder, examples / "gps.yaml", "--method", "direct")
        for title, spec, flags in (case for case in cases if case[0] not in options.skip):
            if isinstance(spec, dict):
                (folder / "spec.yaml").write_text(json.dumps(spec))
            path = folder / "spec.yaml" if isinstance(spec, dict) else spec
            turns = [[run(tree, folder, path, *flags) for tree in trees] for _ in range(options.repeat)]
            old, new = map(min, zip(*turns, strict=True))
            pairs.append((old, new))
            ratios = f"{new.seconds / old.seconds:.2f} | {new.megabytes / old.megabytes:.2f}"
            print(f"| {title} | {old} | {new} | {ratios} |", flush=True)
    if options.fresh:
        areas = [new.area / old.area for old, new in pairs if old.met and new.met]
        print(f"Met: {sum(old.met for old, _ in pairs)} before, and {sum(new.met for _, new in pairs)} now.")
        print(f"Median ratio of area: {np.median(areas):.2f}.")
        print(
            f"Median ratio of CPU time: {np.median([new.seconds / old.seconds for old, new in pairs]):.2f}."
        )


if __name__ == "__main__":
    main()
