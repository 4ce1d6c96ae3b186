"""S-parameters of identical resonators joined by admittance inverters."""

import numpy as np

from mbpf.arrays import Complexes, Floats

BLOCK = 512  # frequencies solved at once; bounds the memory of a long sweep


def scattering(inverters: Floats, susceptance: Complexes) -> Complexes:
    """S, shaped (n, 2, 2), for n values of the resonators' susceptance (complex when they are lossy).

    `inverters` is symmetric, with the ports as its first and last node, and everything is in units of the
    port conductance. An inverter J adds +jJ to the nodal admittance matrix, as a quarter-wave line does.
    """
    size = len(inverters)
    ports = np.eye(size)[:, [0, -1]]
    fixed = ports @ ports.T + 1j * inverters
    inner = np.arange(1, size - 1)
    s = np.empty((len(susceptance), 2, 2), dtype=complex)
    for start in range(0, len(susceptance), BLOCK):
        block = susceptance[start : start + BLOCK]
        admittance = np.tile(fixed, (len(block), 1, 1))
        admittance[:, inner, inner] += 1j * block[:, None]
        s[start : start + BLOCK] = 2 * np.linalg.solve(admittance, ports)[:, [0, -1]] - np.eye(2)
    return s
