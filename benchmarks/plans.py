"""Seeded band plans from real radio allocations, and seeded diplexers and triplexers.

python benchmarks/plans.py [plans | diplexers | triplexers] [--count 30] [--seed 0] [--release CHECKOUT]
python benchmarks/plans.py SPEC ... [--release CHECKOUT]

Each spec is designed by the command with `structure: auto`, in a process of its own, for its CPU time and its
peak memory. With --release, the same spec is also designed by that checkout of an earlier release.
"""

import argparse
import json
import os
import subprocess
import sys
import tempfile
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from ruamel.yaml import YAML

# In MHz: the bands of 3GPP TS 36.101 and 38.101, the GNSS signals, the ISM and SRD bands, and Wi-Fi's ranges.
ALLOCATIONS = {
    "70 cm": (430, 440),
    "PMR": (450, 470),
    "n71 down": (617, 652),
    "B28 up": (703, 748),
    "B20 down": (791, 821),
    "SRD 868": (863, 870),
    "ISM 915": (902, 928),
    "B8 down": (930, 960),
    "ADS-B": (1086, 1094),
    "GNSS L5": (1164, 1189),
    "GNSS L2": (1215, 1240),
    "GNSS E6": (1260, 1300),
    "B32": (1452, 1496),
    "GNSS L1": (1559, 1610),
    "Iridium": (1616, 1627),
    "B3 up": (1710, 1785),
    "B3 down": (1805, 1880),
    "B1 up": (1920, 1980),
    "B1 down": (2110, 2170),
    "B40": (2300, 2390),
    "Wi-Fi 2.4": (2400, 2484),
    "B7 up": (2500, 2570),
    "B7 down": (2620, 2690),
    "n78": (3300, 3800),
    "C band": (3810, 3980),
    "n79": (4400, 5000),
    "U-NII-1 and 2A": (5150, 5350),
    "U-NII-2C": (5470, 5720),
    "U-NII-3": (5725, 5850),
    "U-NII-5": (5925, 6425),
    "U-NII-7": (6525, 6875),
}
NEAREST_NEIGHBOUR = 1.13  # the ratio to a band's edge, within which nobody expects a printed filter to reject


def laminate(highest: float) -> dict[str, Any]:
    """Return the thickest RO4350B that JLCPCB sells and that suits this many MHz."""
    height = 1.524 if highest < 1700 else 0.762 if highest < 4100 else 0.508
    return {"fab": "jlcpcb", "substrate": {"name": "RO4350B", "height": height}, "yield": 0.9}


def random_plan(seed: int) -> dict[str, Any]:
    """Return two to five allocations, with a line at the nearest neighbour on each side and in most gaps."""
    rng, known = np.random.default_rng([seed, 2]), list(ALLOCATIONS.values())
    bands = sorted(known[i] for i in rng.choice(len(known), rng.integers(2, 6), replace=False))
    edges, lines = [0, *np.ravel(bands), np.inf], []
    for below, above in zip(edges[::2], edges[1::2], strict=True):
        room = [
            (low, high)
            for low, high in known
            if below * NEAREST_NEIGHBOUR < low < high < above / NEAREST_NEIGHBOUR
        ]
        if room and (not below or above == np.inf or rng.random() < 0.6):
            low, high = (
                room[-1] if not below else room[0] if above == np.inf else room[rng.integers(len(room))]
            )
            distance = min(low / max(below, 1), above / high)
            lines.append(f"{rng.integers(15, 21) + 8 * (distance > 1.3)} dB at {low}-{high} MHz")
    return {
        "bands": [f"{low}-{high} MHz" for low, high in bands],
        "return_loss": int(rng.choice([10, 12])),
        "insertion_loss": 3 + 0.25 * len(bands) + (bands[0][0] < 700),
        "rejection": lines or [f"20 dB at 0-{bands[0][0] // 2} MHz"],
        "order": "auto",
        **laminate(bands[-1][1]),
    }


def random_multiplexer(seed: int, outputs: int) -> dict[str, Any]:
    """Return channels from 0.8 to 7 GHz, each 2 to 12 % wide, whose centres are 1.25 to 4 times apart.

    In every fifth, the lowest two are three times apart, where a quarter-wave strip resonates again.
    """
    rng = np.random.default_rng([seed, outputs])
    ratios = np.exp(rng.uniform(np.log(1.25), np.log(4 if outputs == 2 else 2.6), outputs - 1))
    ratios[0] = 3 if seed % 5 == 0 else ratios[0]
    centres = np.append(1, np.cumprod(ratios))
    centres *= np.exp(rng.uniform(np.log(850), np.log(max(6600 / centres[-1], 851))))
    halves = rng.uniform(0.01, 0.06, outputs) * min(1, (ratios.min() - 1) / 0.5)
    level = int(rng.choice([25, 30]))
    bands = [
        f"{centre * (1 - half):.0f}-{centre * (1 + half):.0f} MHz"
        for centre, half in zip(centres, halves, strict=True)
    ]
    return {
        "channels": [
            {"bands": [own], "rejection": [f"{level} dB at {other}" for other in bands if other != own]}
            for own in bands
        ],
        "return_loss": int(rng.choice([12, 14])),
        "insertion_loss": 2.5 if ratios.min() > 1.5 else 3.5,
        "isolation": level,
        **laminate(centres[-1] * (1 + halves[-1])),
    }


GENERATORS = {
    "plans": random_plan,
    "diplexers": lambda seed: random_multiplexer(seed, 2),
    "triplexers": lambda seed: random_multiplexer(seed, 3),
}


class Run(NamedTuple):
    met: bool
    area: float
    seconds: float
    megabytes: float
    words: str

    def __str__(self) -> str:
        return (
            f"{'met' if self.met else 'MISSED'}, {self.words}, {self.seconds:.0f} s, {self.megabytes:.0f} MB"
        )


def designed(keys: dict[str, Any], saved: Path, checkout: Path, patience: float) -> Run:
    """Design a spec with the command of this checkout, which is stopped after `patience` CPU seconds."""
    spec = saved.with_suffix(".yaml")
    spec.write_text(json.dumps(keys | {"structure": "auto"}))
    saved.unlink(missing_ok=True)
    limited = f"import resource, runpy; resource.setrlimit(resource.RLIMIT_CPU, ({patience:.0f},) * 2); "
    command = [
        sys.executable,
        "-c",
        limited + "runpy.run_module('mbpf', run_name='__main__')",
        str(spec),
        "-o",
        str(saved),
    ]
    with subprocess.Popen(
        command, cwd=checkout, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL
    ) as process:
        usage = os.wait4(process.pid, 0)[2]
    cost = usage.ru_utime + usage.ru_stime, usage.ru_maxrss / 1e3
    if not saved.exists():
        return Run(False, np.inf, *cost, "no board")
    design = json.loads(saved.read_text(encoding="utf-8"))
    width, height = design["board"]["width_mm"], design["board"]["height_mm"]
    family, loss = (
        design["dimensions"].get("family", "stars"),
        max(b["worst_insertion_loss_db"] for b in design["bands"]),
    )
    words = f"{family}, {width:.1f} × {height:.1f} = {width * height:.0f} mm², {loss:.2f} dB"
    words += f", {100 * design['odds']['share']:.0f} %" if design["odds"] else ""
    return Run(design["meets_spec"] and design["model"] == "fullwave", width * height, *cost, words)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("specs", nargs="*", default=["plans"])
    parser.add_argument("--count", type=int, default=30)
    parser.add_argument("--seed", type=int, default=0, help="of the first spec")
    parser.add_argument("--release", type=Path, help="a checkout of an earlier release")
    parser.add_argument(
        "--patience", type=float, default=240, help="CPU seconds after which a design is stopped"
    )
    parser.add_argument("--keep", type=Path, help="a folder for the designs")
    options = parser.parse_args()
    if (kind := options.specs[0]) in GENERATORS:
        specs = {
            f"{kind}-{n}": GENERATORS[kind](n) for n in range(options.seed, options.seed + options.count)
        }
    else:
        specs = {Path(path).stem: YAML(typ="safe").load(Path(path)) for path in options.specs}
    runs, ratios = [], []
    with tempfile.TemporaryDirectory() as temporary:
        folder = (options.keep or Path(temporary)).resolve()
        for name, keys in specs.items():
            runs.append(
                run := designed(keys, folder / f"{name}.json", Path(__file__).parents[1], options.patience)
            )
            old = options.release and designed(
                keys, folder / f"{name}.old.json", options.release, options.patience
            )
            ratios += [run.area / old.area] if old and old.met and run.met else []
            print(f"{name}: {run}" + (f" | the release: {old}" if old else ""), flush=True)
    seconds = [run.seconds for run in runs]
    print(
        f"{sum(run.met for run in runs)} of {len(runs)} are met; median {np.median(seconds):.0f} s of CPU, "
        f"longest {max(seconds):.0f} s, most memory {max(run.megabytes for run in runs):.0f} MB."
    )
    if ratios:
        print(f"Both meet {len(ratios)}, on a median of {np.median(ratios):.2f} of the release's area.")


if __name__ == "__main__":
    main()
