"""A saved design beside openEMS, through the script that we export, as a user would run it.

python benchmarks/second_opinion.py DESIGN.json [--cell MM] [--left-only]

It prints each band's 3 dB edges and worst figures, and each line's least attenuation, from both solvers. The
copper is smooth and bare in both, since the script's is. A run that is there already is not repeated.
"""

import argparse
import subprocess
import sys
from dataclasses import replace
from pathlib import Path

import numpy as np
import skrf
from reference.openems.whole import band_edges

import mbpf
from mbpf.board.solving import solve_board
from mbpf.simulator import decibels


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("design", type=Path)
    options, passed_on = parser.parse_known_args()
    design, script = mbpf.load(options.design), options.design.with_suffix(".py")
    goal, spec = design._result.goal, design.spec
    response = script.with_name(f"{script.stem}-openems") / f"response.s{spec.port_count}p"
    if not response.exists():
        design.write(script)
        subprocess.run([sys.executable, script, "--threads", "1", *passed_on], check=True)
    network = skrf.Network(response)
    f, smooth = network.f / 1e9, goal.changed(substrate=replace(spec.substrate, roughness=0, finish="bare"))
    both = decibels(solve_board(smooth, design.board).s_parameters(f, spec.impedance)), decibels(network.s)
    print("Ours; openEMS")
    for band, port in zip(spec.bands, spec.band_ports, strict=True):
        inside = (f >= band.low) & (f <= band.high)
        ours, theirs = (np.array(band_edges(f, -db[:, port, 0], [(band.low, band.high)])) for db in both)
        print(f"{band}: our 3 dB edges are off by {np.round(100 * (ours / theirs - 1), 2).tolist()} %")
        for (to, driven), worst in (((port, 0), np.max), ((0, 0), np.min), ((port, port), np.min)):
            if driven == 0 or "--left-only" not in passed_on:
                print(
                    f"  S{to + 1}{driven + 1}:",
                    "; ".join(f"{worst(db[inside, to, driven]):.2f}" for db in both),
                    "dB",
                )
    for line in goal.lines:
        if (inside := (f >= line.low) & (f <= line.high)).any():
            to, driven = line.ports
            print(
                f"S{to + 1}{driven + 1} at {line}:",
                "; ".join(f"{db[inside, to, driven].min():.1f}" for db in both),
                "dB",
            )


if __name__ == "__main__":
    main()
