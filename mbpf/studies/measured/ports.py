"""Finds which of a multiplexer's ports a file shows, and joins the files of a two-port analyser into one."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import permutations

import numpy as np

from mbpf.errors import SpecError
from mbpf.result import Result
from mbpf.studies.measured.measurement import Measurement
from mbpf.studies.measured.unknowns import ER_RANGE

_POINTS = 60  # across each band and its skirts
_MOST_SHIFTS = 150


def joined(files: Sequence[Measurement], result: Result) -> Measurement:
    """Returns one measurement with the board's own numbers for its ports. Raises `SpecError`.

    It has the first file's frequencies. An S-parameter that several files hold, as S11 is, comes from the
    first of those that has the common port.
    """
    count = result.spec.port_count
    placed = sorted(((_ports_of(file, result), file) for file in files), key=lambda pair: 0 not in pair[0])
    f = placed[0][1].f
    f = f[(f >= max(file.f[0] for file in files)) & (f <= min(file.f[-1] for file in files))]
    s, known = np.zeros((len(f), count, count), complex), np.zeros((count, count), bool)
    notes, seen = [], dict[frozenset[int], Measurement]()
    for ports, file in placed:
        numbers = _listed([port + 1 for port in ports])
        if (first := seen.setdefault(frozenset(ports), file)) is not file:
            cause = f"this shows ports {numbers}, and so does {first.name}"
            raise SpecError(f"{file.name}: {cause}. Give one file for each pair of ports.")
        if ports != tuple(range(count)):
            notes.append(f"{file.name} is taken to show the board's ports {numbers}, in that order.")
        for i, j in np.argwhere(file.known & ~known[np.ix_(ports, ports)]):
            s[:, ports[i], ports[j]] = np.interp(f, file.f, file.s[:, i, j])
            known[ports[i], ports[j]] = True
    reached = (known[0] | known[:, 0])[1:]
    if not reached.any():
        cause = "no path from the common port was measured"
        raise SpecError(f"{files[0].name}: {cause}. Measure from port 1 to each output, and give every file.")
    notes += [
        f"Nothing was measured from port 1 to port {port + 2}. Its file would give a surer fit."
        for port in np.flatnonzero(~reached)
    ]
    return replace(
        files[0],
        name=", ".join(file.name for file in files),
        f=f,
        s=s,
        known=known,
        wild=sum(file.wild for file in files),
        notes=tuple(dict.fromkeys([*notes, *(note for file in files for note in file.notes)])),
    )


def _ports_of(file: Measurement, result: Result) -> tuple[int, ...]:
    """Returns the board's port for each of the file's: those whose |S| is nearest, at any likely εr."""
    bands = result.spec.bands
    reaches = [max(band.width, 0.04 * band.center) * np.linspace(-1, 1, _POINTS) for band in bands]
    f = np.concatenate([band.center + reach for band, reach in zip(bands, reaches, strict=True)])
    step = min(band.width / band.center for band in bands) / 4
    shifts = 1 + ER_RANGE / 2 * np.linspace(-1, 1, int(np.clip(ER_RANGE / step, 5, _MOST_SHIFTS)))
    f = f[(f > max(file.f[0], result.goal.sweep[0])) & (f < min(file.f[-1], result.goal.sweep[1]))]
    designed = np.abs(result.response(f))
    rows, columns = np.nonzero(file.known)
    sizes = np.abs(file.s[:, rows, columns]).T
    measured = np.array([np.interp(np.outer(shifts, f), file.f, size) for size in sizes])  # (term, shift, f)

    def misfit(ports: tuple[int, ...]) -> float:
        terms = designed[:, np.take(ports, rows), np.take(ports, columns)].T
        return float(((measured - terms[:, None]) ** 2).mean(axis=(0, 2)).min())

    return min(permutations(range(result.spec.port_count), len(file.known)), key=misfit)


def _listed(numbers: Sequence[int]) -> str:
    return f"{', '.join(map(str, numbers[:-1]))} and {numbers[-1]}"
