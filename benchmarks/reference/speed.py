"""The field solver's time beside that of openEMS at equal accuracy."""

import time
from concurrent.futures import ProcessPoolExecutor
from dataclasses import dataclass
from multiprocessing import get_context

import numpy as np

from mbpf.arrays import Floats
from reference import resonances

REPEATS = 3


@dataclass(frozen=True)
class Run:
    mesh: str
    error: float  # of the worst null, against openEMS's finest mesh
    cpu_seconds: float
    seconds: float


def _times(record: resonances.Record, refinement: float) -> tuple[float, float]:
    cpu, wall = time.process_time(), time.perf_counter()
    resonances.solved(record, refinement).s_parameters(resonances.SWEEP, 50)
    return time.process_time() - cpu, time.perf_counter() - wall


def side_by_side(record: resonances.Record, refinement: float) -> tuple[Run, Run]:
    """Our run, as the median of a few, and the coarsest of openEMS's that is as accurate."""

    def error(nulls: Floats) -> float:
        return float(np.abs(nulls / resonances.settled(record) - 1).max())

    # A fresh process has none of the tables that the solver keeps between solves.
    with ProcessPoolExecutor(1, mp_context=get_context("spawn"), max_tasks_per_child=1) as fresh:
        times = [fresh.submit(_times, record, refinement).result() for _ in range(REPEATS)]
    ours = Run("ours", error(resonances.solved_nulls(record, refinement)), *np.median(times, axis=0))
    level = next(each for each in record["levels"] if error(resonances.level_nulls(each)) <= ours.error)
    mesh = f"{level['cell_mm'] * 1e3:g} µm"
    return ours, Run(mesh, error(resonances.level_nulls(level)), level["cpu_seconds"], level["seconds"])
