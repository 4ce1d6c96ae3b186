"""Solves a structure on ever finer meshes, and keeps the nulls of each and the response of the finest."""

import json
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any

import numpy as np

from reference.openems.grid import mesh
from reference.openems.run import solve
from reference.openems.structures import ER, HEIGHT, LINE, STRUCTURES, VIA
from reference.openems.waves import Response, response
from reference.resonances import SWEEP, nulls


def decibels(value: complex) -> float:
    return round(float(20 * np.log10(abs(value))), 3)


def summary(at: Callable[[float], Response]) -> dict[str, Any]:
    s21, s11 = nulls(lambda f: at(f).s21), nulls(lambda f: at(f).s11)
    return {
        "s21_nulls_ghz": s21,
        "s11_nulls_ghz": s11,
        "s21_nulls_db": [round(decibels(at(f).s21), 1) for f in s21],
        "s11_nulls_db": [round(decibels(at(f).s11), 1) for f in s11],
        "line_at_5_ghz": {"eeff": round(at(5).eeff, 4), "impedance": round(at(5).impedance, 2)},
    }


def record(name: str, cells: Sequence[float], sides: str, work: Path) -> dict[str, Any]:
    """Solve one structure on each mesh, coarse to fine."""
    structure, levels = STRUCTURES[name], []
    for cell in sorted(cells, reverse=True):
        folder = work / f"{name}-{cell}-{sides}"
        times = solve(structure, cell, sides, folder)
        count = int(np.prod([len(lines) for lines in mesh(structure, cell, sides)]))
        at = response(structure, cell, folder)
        levels.append({"cell_mm": cell, "cells": count, **times, **summary(at)})
        print(levels[-1], flush=True)
    sweep = [at(f) for f in SWEEP]
    return {
        "source": f"openEMS, one thread: python benchmarks/accuracy.py record-openems {name}",
        "reference": "the through line's own travelling waves",
        "er": ER,
        "height": HEIGHT,
        "copper": list(structure.outline.exterior.coords)[:-1],
        "vias": [(*via, VIA) for via in structure.vias],
        "ports": [(x, 0, LINE) for x in structure.ports],
        "levels": levels,
        "f_ghz": SWEEP.round(4).tolist(),
        "s11_db": [decibels(point.s11) for point in sweep],
        "s21_db": [decibels(point.s21) for point in sweep],
    }


def save(result: dict[str, Any], path: Path) -> None:
    """As JSON with one line for each key and each mesh."""
    entries = ",\n".join(f" {json.dumps(key)}: {json.dumps(value)}" for key, value in result.items())
    path.write_text("{\n" + entries.replace('{"cell_mm"', '\n  {"cell_mm"').replace(" \n", "\n") + "\n}\n")
