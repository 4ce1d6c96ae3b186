"""The circuit model: the S-parameters of any circuit of lines and blocks, and their gradient.

It is a nodal analysis. The inner nodes are eliminated one by one, at all frequencies at once. The gradient
follows from the node voltages V that each port drives, as dS = -Z0/2 Vᵀ dY V (the adjoint network method of
Bandler and Seviora, IEEE Trans. MTT 18(12), 1970).
"""

from collections import defaultdict
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import lru_cache
from typing import Any

import numpy as np

from mbpf.arrays import Complexes, Floats, Indices
from mbpf.families.parts.circuit import Block, Circuit, Dimensions
from mbpf.families.parts.sweep import MadeBoards, Sweep
from mbpf.models.deviation import Deviation
from mbpf.simulator import Evaluation, Simulator
from mbpf.spec import Spec

NUDGE = 1e-5  # of ln(dimension), for a gradient by differences
_LOWEST = 1e-6  # GHz; at DC a line has no admittance matrix
_POINTS = 6000  # boards times frequencies at a time, whose arrays stay in a processor's cache

_Branch = tuple[int, int, Complexes, Complexes, Complexes]  # two nodes, with Y11, Y21 and Y22 between them


@dataclass(frozen=True)
class NetworkModel:
    """A `mbpf.tuning.model.BoardModel`."""

    spec: Spec
    circuit: Callable[[Dimensions], Circuit]
    mm: Dimensions
    names: tuple[str, ...]  # of the dimensions in `x`
    vias: int

    @property
    def origin(self) -> Floats:
        return np.log([self.mm[name] for name in self.names])

    def sizes(self, xs: Floats) -> Dimensions:
        """Return the dimensions for each row of `xs`. One that is the same in all rows is a plain number."""
        values, varies = np.exp(xs).T, (xs != xs[0]).any(axis=0)
        own = (each if several else float(each[0]) for each, several in zip(values, varies, strict=True))
        return {**self.mm, **dict(zip(self.names, own, strict=True))}

    def many(self, xs: Floats, f: Floats) -> Complexes:
        """Return S for each row of `xs`, as (row, frequency, port, port)."""
        return self._solved(self.circuit(self.sizes(xs)), self._sweep(f))[0]

    def at(self, f: Floats, made: MadeBoards | None = None) -> Simulator:
        """Only the field model centres a design, so this simulator is always of the nominal board."""
        assert made is None
        sweep = self._sweep(f)

        def evaluate(x: Floats) -> Evaluation:
            s, voltages = self._solved(self.circuit(self.sizes(x[None])), sweep)

            def gradient(points: Indices) -> Complexes:
                nudged = self.circuit(self.sizes(x + NUDGE * np.eye(len(x) + 1, len(x), -1)))
                forms = _slopes(nudged, replace(sweep, points=points), voltages()[:, :, 0, points], len(x))
                return -self.spec.impedance / 2 * forms

            return Evaluation(s[0], gradient)

        return evaluate

    def scaling(self, x: Floats, deviations: Sequence[Deviation]) -> MadeBoards:
        return MadeBoards.drawn(deviations, self.spec, self.vias)

    def spread(self, x: Floats, f: Floats, made: MadeBoards) -> Complexes:
        circuit, sweep = self.circuit(self.sizes(x[None])), self._sweep(f)
        batches = np.array_split(np.arange(len(made)), min(1 + len(made) * len(f) // _POINTS, len(made)))
        return np.concatenate([self._solved(circuit, replace(sweep, made=made.of(b)))[0] for b in batches])

    def _sweep(self, f: Floats) -> Sweep:
        return Sweep(self.spec.substrate, np.maximum(f, _LOWEST))

    def _solved(self, circuit: Circuit, sweep: Sweep) -> tuple[Complexes, Callable[[], Complexes]]:
        own, mutual = _line_admittances(sweep, *_line_sizes(circuit))
        branches: list[_Branch] = [
            (a, b, y, m, y) for (a, b, *_), y, m in zip(circuit.lines, own, mutual, strict=True)
        ]
        for block in circuit.blocks:
            y11, y21, y22 = block.law.admittance(block.size, sweep, block.vias)
            branches.append((block.first, block.second, y11, y21, y22))
        return _nodal(branches, circuit.ports, self.spec.impedance)


def _line_sizes(circuit: Circuit) -> tuple[Floats, Floats]:
    """Return the widths and the lengths of the circuit's lines, each as (line, filter)."""
    return _stacked([line.width for line in circuit.lines]), _stacked([line.length for line in circuit.lines])


def _stacked(values: Sequence[Any]) -> Floats:
    stack = np.empty((len(values), max(len(v) if isinstance(v, np.ndarray) else 1 for v in values)))
    for row, value in zip(stack, values, strict=True):
        row[:] = value
    return stack


def _line_admittances(sweep: Sweep, widths: Floats, lengths: Floats) -> tuple[Complexes, Complexes]:
    """Return Y11 and Y21 of each line, as (line, row, frequency)."""
    impedance, gamma = sweep.line(widths)
    wave = np.exp(-gamma * lengths[..., None])
    scale = 1 / (impedance * (1 - wave * wave))
    return (1 + wave * wave) * scale, -2 * wave * scale


def _nodal(
    branches: list[_Branch], ports: int, impedance: float
) -> tuple[Complexes, Callable[[], Complexes]]:
    """Return S, and a function for the voltages that each port drives, as (node, port, row, frequency)."""
    matrix: defaultdict[int, dict[int, Any]] = defaultdict(dict)

    def add(i: int, j: int, value: Any) -> None:
        matrix[i][j] = matrix[j][i] = matrix[i][j] + value if j in matrix[i] else value

    for first, second, y11, y21, y22 in branches:
        add(first, first, y11)
        add(first, second, y21)
        add(second, second, y22)
    for port in range(ports):
        add(port, port, 1 / impedance)
    order = _elimination_order(tuple(branch[:2] for branch in branches), ports)
    shares = []  # for each node in `order`: its voltage is the sum of these shares of its neighbours'
    for node in order:
        row = matrix.pop(node)
        pivot = -1 / row.pop(node)
        shares.append({other: value * pivot for other, value in row.items()})
        for other in row:
            del matrix[other][node]
            for another in (another for another in row if another <= other):
                add(other, another, shares[-1][other] * row[another])
    terms = np.array(np.broadcast_arrays(*(matrix[i].get(j, 0) for i in range(ports) for j in range(ports))))
    at_ports = 2 / impedance * _inverse(terms.reshape(ports, ports, *terms.shape[1:]))

    def voltages() -> Complexes:
        found = np.empty((ports + len(order), *at_ports.shape[1:]), dtype=complex)
        found[:ports] = at_ports
        for node, own in zip(order[::-1], shares[::-1], strict=True):
            found[node] = sum(share * found[other] for other, share in own.items())
        return found

    return at_ports.transpose(2, 3, 0, 1) - np.eye(ports), voltages


def _inverse(matrices: Complexes) -> Complexes:
    """Invert small matrices whose axes come first, by Gauss-Jordan. Their ports are loaded, so no
    pivot is 0.
    """
    inverse = matrices.copy()
    for k in range(len(inverse)):
        pivot, column = 1 / inverse[k, k], inverse[:, k].copy()
        inverse[:, k], inverse[k, k] = 0, 1
        row = inverse[k] * pivot
        inverse -= column[:, None] * row
        inverse[k] = row
    return inverse


@lru_cache(maxsize=64)
def _elimination_order(pairs: tuple[tuple[int, int], ...], ports: int) -> list[int]:
    """Return the inner nodes, always with the one next that has the fewest neighbours left."""
    neighbours: defaultdict[int, set[int]] = defaultdict(set)
    for first, second in pairs:
        neighbours[first].add(second)
        neighbours[second].add(first)
    order = []
    while inner := [node for node in neighbours if node >= ports]:
        order.append(node := min(inner, key=lambda node: len(neighbours[node])))
        for other in (others := neighbours.pop(node)):
            neighbours[other] = (neighbours[other] | others) - {node, other}
    return order


def _slopes(nudged: Circuit, sweep: Sweep, voltages: Complexes, count: int) -> Complexes:
    """Return Vᵀ dY V for each of `count` dimensions, as (point, port, port, dimension).

    The first filter of `nudged` is the nominal one, and each other has one dimension larger by `NUDGE`.
    """
    sizes = [np.broadcast_to(each, (len(each), count + 1)) for each in _line_sizes(nudged)]
    widths, lengths = (each[:, :1] + NUDGE * np.eye(3)[number] for number, each in enumerate(sizes, 1))
    own, mutual = (y[:, 1:] - y[:, :1] for y in _line_admittances(sweep, widths, lengths))
    first, second = voltages[np.array([line[:2] for line in nudged.lines]).T]
    forms = [
        _forms(first[:, None], second[:, None], own, mutual, own).reshape(
            -1, *voltages.shape[1:2] * 2, own.shape[-1]
        )
    ]
    changes = [np.stack([each[:, 1:] - each[:, :1] for each in sizes], axis=1).reshape(-1, count)]
    for block in nudged.blocks:
        names, differences = _varied(block)
        if names:
            nudges = NUDGE * np.eye(len(names) + 1, len(names), -1)
            size = {name: value[0] if name in names else value for name, value in block.size.items()}
            size |= {name: size[name] + nudge for name, nudge in zip(names, nudges.T, strict=True)}
            y = block.law.admittance(size, sweep, block.vias)
            forms.append(_forms(voltages[block.first], voltages[block.second], *(y[:, 1:] - y[:, :1])))
            changes.append(differences)
    return (
        np.tensordot(np.concatenate(forms), np.concatenate(changes), (0, 0)).transpose(2, 0, 1, 3) / NUDGE**2
    )


def _varied(block: Block) -> tuple[list[str], Floats]:
    """Return the block's dimensions that the nudges change, and by how much, as (name, nudge)."""
    names = [name for name, value in block.size.items() if isinstance(value, np.ndarray)]
    return names, np.array([block.size[name][1:] - block.size[name][0] for name in names])


def _forms(first: Complexes, second: Complexes, y11: Complexes, y21: Complexes, y22: Complexes) -> Complexes:
    """Return Vᵀ Y V as (..., port, port, point), from the two nodes' voltages as (..., port, point)."""
    y11, y21, y22 = (y[..., None, :] for y in (y11, y21, y22))
    into_first, into_second = y11 * first + y21 * second, y21 * first + y22 * second
    return (
        first[..., None, :] * into_first[..., None, :, :]
        + second[..., None, :] * into_second[..., None, :, :]
    )
