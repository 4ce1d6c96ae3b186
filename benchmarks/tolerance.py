"""Prints the figures of docs/second-cut.md, and checks the yield study's model at the tolerances' corners.

python benchmarks/tolerance.py [speed] [corners] [second]

The made boards here are not drawn by the product's model of them. They start from the copper of the
fabrication files, and get a fresh mesh and solve, in our own field solver. The tests use them too.
"""

import sys
import tempfile
import time
from dataclasses import replace
from pathlib import Path

import numpy as np
import shapely
import skrf
from scipy.interpolate import CubicSpline

from layout.artwork import top_copper
from mbpf.board.solving import meshed_band
from mbpf.models import fullwave
from mbpf.models.deviation import Deviation
from mbpf.requirements.verdict import judge
from mbpf.search import pipeline
from mbpf.spec import Spec
from mbpf.studies import measured, tolerance
from mbpf.studies.tolerance.grid import centres, grid_for, passbands

TRIPLE = {"bands": [[2.0, 2.1], [2.45, 2.65], [2.95, 3.2]]}


def quiet(_):
    pass


def tuned(mapping, model="fullwave"):
    return pipeline.run(Spec.model_validate(mapping), "tuned", model, quiet)


def made(result, substrate, etch=0.0, drill=0j, wider=0.0):
    """The response of the board as written, on this substrate, with `etch` lost and other holes."""
    board, goal = result.board, result.goal
    ports = [replace(port, width=port.width + 2 * board.rules.etch) for port in board.ports]
    # The feeds run on past the outline, so that etching leaves their ends where the ports are.
    tails = [shapely.box(p.x - 1, p.y - p.width / 2, p.x + 1, p.y + p.width / 2) for p in ports]
    copper = shapely.union_all([*top_copper(board), *tails], grid_size=1e-6).buffer(-etch, join_style="mitre")
    copper = shapely.set_precision(copper & shapely.box(0, 0, board.width, board.height), 1e-6).simplify(2e-6)
    shifts = np.broadcast_to(drill, len(board.vias))
    solution = fullwave.solve(
        shapely.get_parts(copper).tolist(),
        [
            replace(via, x=via.x + by.real, y=via.y + by.imag, diameter=via.diameter + wider)
            for via, by in zip(board.vias, shifts, strict=True)
        ],
        [replace(port, width=port.width - 2 * etch) for port in ports],
        substrate,
        band=meshed_band(goal),
        sweep=goal.sweep,
    )
    return lambda f: solution.s_parameters(f, result.spec.impedance)


def analysed(result, response, delays=(0.062, 0.071), noise=0.003, launch=0.0):
    """What an analyser shows behind connectors with these delays (ns) and this capacitance (pF)."""
    low, high = result.goal.band
    frequency = skrf.Frequency(0.7 * low, 1.3 * high, 801, "GHz")
    air = skrf.media.DefinedGammaZ0(frequency, gamma=1j * frequency.w / skrf.constants.c)
    left, right = (air.line(delay, "ns") ** air.shunt_capacitor(launch * 1e-12 + 1e-24) for delay in delays)
    network = left ** skrf.Network(frequency=frequency, s=response(frequency.f / 1e9)) ** right.flipped()
    network.s += noise * np.random.default_rng(1).normal(size=(*network.s.shape, 2)) @ [1, 1j] / np.sqrt(2)
    return network


def corrected(result, network):
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "board.s2p"
        network.write_touchstone(str(path), form="db")
        return measured.correct(result, measured.read_measurement(path, result), quiet)


def speed(result):
    start, cpu = time.perf_counter(), time.process_time()
    found = tolerance.monte_carlo(result, 1000, quiet)
    print(f"1000 samples: {time.perf_counter() - start:.1f} s, {time.process_time() - cpu:.1f} s of CPU")
    print(*tolerance.summary(found), sep="\n")


def corners(result):
    goal, limits = result.goal, result.spec.tolerances
    ranges = passbands(goal, result.response)
    f = grid_for(goal, ranges)
    boards = {
        "er +": Deviation(er=limits.er),
        "height -": Deviation(height=-limits.height),
        "etch +": Deviation(etch=limits.etch),
        "vias up": Deviation(drill=1j * limits.via_position),
        "all +": Deviation(limits.er, limits.height, 0, limits.etch, 1j * limits.via_position),
        "all -": Deviation(-limits.er, -limits.height, 0, -limits.etch, -1j * limits.via_position),
    }
    replica = result.solved.model.replica(f)
    nominal = centres(f, result.response(f)[:, 1, 0], ranges)
    print("Corner: worst return loss, solved and predicted; largest error in a band; largest shift and error")
    for name, deviation in boards.items():
        fresh = made(result, deviation.substrate(result.spec.substrate), deviation.etch, deviation.drill)
        both = fresh, CubicSpline(f, replica(deviation))
        solved, predicted = (np.array([b.return_loss for b in judge(goal, r).bands]) for r in both)
        moved, foreseen = (1e3 * (centres(f, r(f)[:, 1, 0], ranges) - nominal) for r in both)
        print(
            f"{name:9} {solved.min():5.1f} {predicted.min():5.1f} {np.abs(predicted - solved).max():5.2f} dB"
            f" {np.abs(moved).max():5.1f} {np.abs(foreseen - moved).max():5.2f} MHz"
        )


def second(result):
    designed = result.spec.substrate
    high = {"er": 1.02 * designed.er}
    hardest = {"er": 0.95 * designed.er, "height": 1.05 * designed.height}
    cases = {
        "er +2 %, etch 10 um": (high, 0.01, 0j, 0),
        "er +2 %, etch 10 um, first cut's vias 40 um off": (high, 0.01, 0.04j, 0),
        "er +2 %, etch 10 um, 0.05 pF launches": (high, 0.01, 0j, 0.05),
        "er -5 %, etch 20 um, height +5 %, roughness 2 um": (hardest | {"roughness": 0.002}, 0.02, 0j, 0),
        "er -5 %, etch 20 um, height +5 %, roughness 0.5 um": (hardest | {"roughness": 0.0005}, 0.02, 0j, 0),
    }
    for name, (changes, etch, drill, launch) in cases.items():
        substrate = replace(designed, **changes)
        first = made(result, substrate, etch, drill)
        start = time.perf_counter()
        correction = corrected(result, analysed(result, first, launch=launch))
        seconds, spec = time.perf_counter() - start, correction.second.spec
        before, after = (
            judge(result.goal, first),
            judge(result.goal, made(correction.second, substrate, etch)),
        )
        print(
            f"{name}: fitted er {spec.substrate.er} for {substrate.er:.4f}, "
            f"height {spec.substrate.height} for {substrate.height:.4f}, "
            f"etch {1e3 * spec.process.etch:.1f} um, misfit {correction.fit.misfit:.4f}; "
            f"first cut {before.return_loss:.1f} dB, second {after.return_loss:.1f} dB, "
            f"least margin {after.margin:+.1f} dB; {seconds:.0f} s",
            flush=True,
        )


if __name__ == "__main__":
    parts = {part.__name__: part for part in (speed, corners, second)}
    triple = tuned(TRIPLE)
    for chosen in sys.argv[1:] or parts:
        parts[chosen](triple)
