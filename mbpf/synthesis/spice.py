"""The lumped circuit as a SPICE subcircuit of R, L, C and voltage-controlled current sources (G) only.

An inverter's admittance jJ is imaginary at every frequency, and no SPICE part's is. Turning the phase of
every odd node by 90° makes each inverter between an odd and an even node a gyrator, which is real and exact.
Only asymmetric zeros leave couplings between nodes of one parity; those are fed from `_quadrature`.
"""

from collections.abc import Iterator

import numpy as np

from mbpf.synthesis.circuit import Lumped
from mbpf.synthesis.jacobi import Modulus

REFERENCE = "gnd"
NAME_LENGTH = 70  # some simulators wrap or cut longer lines
QUADRATURE_REACH = 10.0  # the 90° networks hold from this factor below the bands to this factor above
QUADRATURE_ERROR = 1e-10


def netlist(circuit: Lumped, name: str) -> str:
    """The subcircuit `mbpf`, with pins `in out gnd`. `name` appears in a comment, as plain ASCII."""
    stars = [f"n{star}" for star in range(1, circuit.prototype.order + 1)]
    lines = [
        f"* Filter: {_plain(name)}",
        f"* Ideal {circuit.prototype.response} filter, order {len(stars)}, {circuit.impedance:g} ohm ports.",
        *(f"* Passband {low:.9g} to {high:.9g} GHz" for low, high in circuit.transform.bands),
        "* Gyrators stand for the inverters: at an even order they turn S21 by +90 and S12 by -90 degrees.",
        "* Tie the third pin to node 0: ngspice reads gnd as that node, whatever the pin is joined to.",
        f".subckt mbpf in out {REFERENCE}",
        *(line for hub in stars for line in _star(circuit, hub)),
        *_couplings(circuit, ["in", *stars, "out"]),
        ".ends mbpf",
    ]
    return "\n".join(lines) + "\n"


def _plain(name: str) -> str:
    """One short line with no character that a simulator acts on, such as a newline or a closing backslash."""
    return "".join(c if c.isascii() and (c.isalnum() or c in " .,-_") else "_" for c in name[:NAME_LENGTH])


def _star(circuit: Lumped, hub: str) -> Iterator[str]:
    yield f"* Star {hub}"
    nodes = [hub, *(f"{hub}b{k}" for k in range(1, len(circuit.slopes)))]
    for k, node in enumerate(nodes):
        yield f"L{node} {node} {REFERENCE} {circuit.inductances[k] * 1e-9:.15e}"
        yield f"C{node} {node} {REFERENCE} {circuit.capacitances[k] * 1e-12:.15e}"
        if circuit.unloaded_q:
            yield f"R{node} {node} {REFERENCE} {circuit.unloaded_q / circuit.slopes[k]:.15e}"
    for node, admittance in zip(nodes[1:], circuit.jk, strict=True):
        yield _source(hub, node, admittance)
        yield _source(node, hub, -admittance)


def _couplings(circuit: Lumped, nodes: list[str]) -> Iterator[str]:
    yield "* Inverters between the ports and the stars"
    inverters = circuit.inverters
    shifted = set()
    for i, j in np.argwhere(inverters).tolist():
        if (i - j) % 2:
            yield _source(nodes[i], nodes[j], inverters[i, j] * (-1) ** i)
        else:
            yield _source(nodes[i], f"{nodes[j]}q", inverters[i, j])
            shifted.add(j)
    for j in sorted(shifted):
        yield from _quadrature(circuit, nodes[j])


def _source(node: str, control: str, conductance: float) -> str:
    """One entry of the nodal admittance matrix: a current out of `node`, set by the voltage of `control`."""
    return f"G{node}_{control} {node} {REFERENCE} {control} {REFERENCE} {conductance:.15e}"


def _quadrature(circuit: Lumped, node: str) -> Iterator[str]:
    """Hold the node `<node>q` at j times the voltage of `node`, over a wide range of frequencies.

    j = (1/π) ∫ (1/(p - s) - 1/(p + s)) dp over p > 0, at s = jω. The midpoint rule in u, p = low · sc(u),
    turns this into Zolotarev's few terms, in series; each is a capacitor beside a conductance.
    Half of the conductances are negative, as a constant susceptance is not causal.
    """
    low = circuit.transform.bands[0][0] / QUADRATURE_REACH
    high = circuit.transform.bands[-1][1] * QUADRATURE_REACH
    modulus = Modulus.of(low / high).swapped()
    count = int(np.ceil(np.log(4 / QUADRATURE_ERROR) * np.log(4 * high / low) / np.pi**2))
    sn = modulus.sn((np.arange(count) + 0.5) / count)
    tangent = sn / np.sqrt(1 - sn**2)
    poles = 2e9 * np.pi * low * tangent
    slope = np.sqrt((1 + tangent**2) * (1 + (tangent * low / high) ** 2))
    capacitances = count / (2e9 * low * slope * modulus.quarter_period())

    yield f"* {node}q leads {node} by 90 degrees from {low:.4g} to {high:.4g} GHz. For AC analysis only."
    yield _source(f"{node}q", node, 1.0)
    chain = [f"{node}q", *(f"{node}q{k}" for k in range(1, 2 * count)), REFERENCE]
    for k in range(2 * count):
        pins, capacitance = f"{chain[k]} {chain[k + 1]}", capacitances[k // 2]
        yield f"C{chain[k]} {pins} {capacitance:.15e}"
        yield f"G{chain[k]} {pins} {pins} {(-1) ** k * poles[k // 2] * capacitance:.15e}"
