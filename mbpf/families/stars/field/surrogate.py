"""A solved board, made to answer for other dimensions and other substrates without a new solve.

Every cell belongs to the nearest line, and each line has its own share of the solver's inductance and
elastance matrices. A change scales those shares by the ratios that the line model gives, which are called
factors here: of each trace's whole inductance, capacitance and resistance, as (3, trace). The result is exact
for the board that was solved, and keeps every stray coupling. It is akin to tuning space mapping (Koziel et
al., IEEE Trans. MTT 57(2), 2009), with no tuning ports to cut into the copper.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import TypeVar

import numpy as np
import shapely

from layout.board import Board
from mbpf.arrays import Complexes, Floats, Indices
from mbpf.families.stars.circuit.model import PAIRS
from mbpf.families.stars.field.window import Window, nodes_between
from mbpf.families.stars.traces import line_constants
from mbpf.models import microstrip
from mbpf.models.fullwave import Solution
from mbpf.models.fullwave.threads import in_blocks

_WINDOW = 0.25  # of the filter's centre frequency: few enough resonances for a basis of a few dozen
_STEP = 0.05  # the change in a line's constants that a window's basis is made for
_KEPT = 1e-3  # of the currents, in a window's basis; S is then right to about 0.001 for such a step
_SNAPSHOTS = 6  # frequencies that shape a basis
_BATCH = 2000  # points at a time, which bounds the memory
_WORTH_THREADS = 1e7  # points times the cube of their basis: about 5 ms

T = TypeVar("T")
Slopes = Callable[[Indices], Complexes]  # at the points asked for, by ln(factor): (3, point, 3, trace)


@dataclass(frozen=True)
class Surrogate:
    solution: Solution
    impedance: float
    edges: Floats  # of the windows, over the solution's sweep
    widths: Floats  # of `Board.traces`: the lines, then the feeds
    lengths: Floats
    exposed: Floats  # the part of each length that lies in no wider line, and so has a share of its own
    shares: Floats  # in the solution's own basis
    _windows: dict[int, Window] = field(default_factory=dict, repr=False)  # made on first use

    def factors(self, widths: Floats, lengths: Floats) -> Floats:
        """For traces of these dimensions."""
        stretch = np.maximum(1 + (lengths - self.lengths) / self.exposed, 0.05)
        return line_constants(widths, self.solution.substrate) / self._constants * stretch

    def at(self, f: Floats, made: Floats | None = None) -> Callable[[Floats], tuple[Complexes, Slopes]]:
        """From factors to S, as (3, point), and its slopes. `made` multiplies them, as (point, 3, trace)."""
        each = np.ones((len(f), 1, 1)) if made is None else made
        nominal = np.all(each == 1, axis=(1, 2))
        parts = [
            (window, points)
            for window, own in self._parts(f)
            for points in (own[nominal[own]], own[~nominal[own]])
            if len(points)
        ]
        direct, coupling = (term[:, *PAIRS].T for term in self.solution.scattering_terms(f, self.impedance))
        by_frequency = self._by_frequency(f)
        gains = self._gains(by_frequency)

        def solve(factors: Floats) -> tuple[Complexes, Slopes]:
            sums, factors = self._sums(factors), factors * each

            def currents_in(window: Window, own: Indices) -> Complexes:
                if nominal[own[0]]:  # on one board the shares add up to four matrices, which is far quicker
                    return window.summed(sums).currents(f[own], by_frequency[own])
                return window.currents(f[own], _weights(gains[own], factors[own]))

            currents, through = _each(currents_in, parts), np.empty((3, len(f)), dtype=complex)
            for found, (window, own) in zip(currents, parts, strict=True):
                through[:, own] = (window.ports.T @ found)[:, *PAIRS].T

            def slopes(points: Indices) -> Complexes:
                forms = np.empty((len(self.shares), 3, len(points)), dtype=complex)
                for found, (window, own) in zip(currents, parts, strict=True):
                    if (here := np.isin(points, own)).any():
                        forms[:, :, here] = window.forms(found[np.searchsorted(own, points[here])])
                magnetic, electric = np.split(forms.transpose(1, 2, 0) * coupling[:, points, None], 2, axis=2)
                by = gains[points] * factors[points] ** [[1], [-1], [1]] * [[1], [-1], [1]]
                return np.stack([magnetic, electric, magnetic], axis=2) * by

            return direct - coupling * through, slopes

        return solve

    def with_loss_tangent(self, loss_tangent: float, f: Floats) -> "Surrogate":
        """For these frequencies only."""
        solution, windows = self.solution, {}
        lossier = replace(solution.substrate, loss_tangent=loss_tangent)
        for window, own in self._parts(f):
            nodes = nodes_between(window.low, window.high)
            change = lossier.er / microstrip.djordjevic_sarkar(lossier, nodes) - 1 - solution.losses(nodes)[1]
            at_nodes = window.at_nodes + change[:, None, None] * window.dielectric
            windows[int(np.searchsorted(self.edges[1:-1], f[own[0]]))] = replace(window, at_nodes=at_nodes)
        return replace(self, _windows=windows)

    def spread(self, f: Floats, factors: Floats) -> Complexes:
        """S as (board, 3, f) for boards whose factors, (board, 3, trace), differ by a few per cent."""
        middle = factors.mean(axis=0)
        differences = (factors / middle - 1)[:, :2].reshape(len(factors), -1)
        powers, modes = np.linalg.eigh(differences.T @ differences / len(factors))
        kept = powers >= 1e-4 * powers[-1]
        changes = (2 * np.sqrt(np.abs(powers[kept])) * modes[:, kept]).T
        through, gains = (
            np.empty((len(factors), 3, len(f)), dtype=complex),
            self._gains(self._by_frequency(f)),
        )

        def fill(window: Window, own: Indices) -> None:
            distinct = np.unique(f[own])
            snapshots = distinct[np.linspace(0, len(distinct) - 1, _SNAPSHOTS).round().astype(int)]
            snapshots = snapshots * (1 + 0.01 * np.linspace(-1, 1, _SNAPSHOTS))  # the bands move about so far
            small = self._narrowed(window, snapshots, middle, changes).in_single_precision()
            for boards in np.array_split(np.arange(len(factors)), 1 + len(factors) * len(own) // _BATCH):
                weights = _weights(gains[own], factors[boards, None]).reshape(-1, len(self.shares))
                currents = small.currents(np.tile(f[own], len(boards)), weights)
                found = (small.ports.T @ currents)[:, *PAIRS].reshape(len(boards), len(own), 3)
                through[np.ix_(boards, np.arange(3), own)] = found.mT

        _each(fill, list(self._parts(f)), len(factors))
        direct, coupling = (term[:, *PAIRS].T for term in self.solution.scattering_terms(f, self.impedance))
        return direct - coupling * through

    @cached_property
    def _constants(self) -> Floats:
        return line_constants(self.widths, self.solution.substrate)

    def _parts(self, f: Floats) -> Iterator[tuple[Window, Indices]]:
        """Each window that is needed, with the points that lie in it."""
        numbers = np.searchsorted(self.edges[1:-1], f)
        for number in np.unique(numbers).tolist():
            if number not in self._windows:
                self._windows[number] = self._window(*self.edges[number : number + 2])
            yield self._windows[number], np.flatnonzero(numbers == number)

    def _window(self, low: float, high: float) -> Window:
        solution, nodes = self.solution, nodes_between(low, high)
        loads = (solution.ports * solution.terminations(nodes, self.impedance)[0][:, None]) @ solution.ports.T
        whole = Window(
            low, high, solution.reaction(nodes) + loads, self.shares, solution.ports, solution.dielectric
        )
        f, each = np.linspace(max(low, high / 10), high, _SNAPSHOTS), _STEP * np.eye(len(self.shares))
        return self._narrowed(whole, f, np.ones_like(self._constants), each)

    def _narrowed(self, window: Window, f: Floats, factors: Floats, changes: Floats) -> Window:
        """`changes` are shares of each trace's inductance and capacitance, as (change, 2 × trace)."""
        gains = self._gains(self._by_frequency(f))
        per_change = (gains[:, :2].real * factors[:2] ** [[1], [-1]] * [[1], [-1]]).reshape(len(f), 1, -1)
        return window.narrowed(f, _weights(gains, factors), per_change * changes, _KEPT)

    def _by_frequency(self, f: Floats) -> Complexes:
        """What an inductance, a conductor's loss, an elastance and a dielectric's are in jωZ, as (f, 4)."""
        conductor, dielectric = self.solution.losses(f)
        return np.column_stack([-((2 * np.pi * f) ** 2), conductor, np.ones_like(f), dielectric])

    @cached_property
    def _losses(self) -> tuple[Floats, Floats]:
        """The conductor's loss that goes with each inductance, and the dielectric's with each elastance."""
        inductance, _, squares = self._constants
        return squares / inductance, microstrip.filling(self.widths, self.solution.substrate)

    def _gains(self, by_frequency: Complexes) -> Complexes:
        """What turns a trace's inductance, elastance and resistance into parts of jωZ: (f, 3, trace)."""
        (magnetic, conductor, _, dielectric), (squares, filling) = by_frequency.T[..., None], self._losses
        return np.stack(np.broadcast_arrays(magnetic, 1 + filling * dielectric, conductor * squares), axis=1)

    def _sums(self, factors: Floats) -> Floats:
        """How much of each share one board's factors add to each of `_by_frequency`, as (4, share)."""
        (inductance, capacitance, resistance), (squares, filling) = factors, self._losses
        sums = np.zeros((4, 2, len(inductance)))
        sums[:2, 0] = inductance - 1, squares * (resistance - 1)
        sums[2:, 1] = 1 / capacitance - 1, filling * (1 / capacitance - 1)
        return sums.reshape(4, -1)


def surrogate_for(solution: Solution, board: Board, impedance: float, centre: float) -> Surrogate:
    """`centre` is the filter's, in GHz."""
    widths = np.array([trace.width for trace in board.traces])
    paths = np.array([shapely.LineString(trace.path) for trace in board.traces])
    shapes = shapely.buffer(paths, widths / 2, cap_style="flat", join_style="mitre")
    covers = [
        shapely.union_all(shapes[(widths > width) & shapely.intersects(shapes, path)])
        for width, path in zip(widths, paths, strict=True)
    ]
    owner = _owners(solution, shapes, widths)
    cells = [np.flatnonzero(owner == trace) for trace in range(len(widths))]
    low, high = solution.sweep
    return Surrogate(
        solution=solution,
        impedance=impedance,
        edges=np.linspace(low, high, 1 + int(np.ceil((high - low) / (_WINDOW * centre)))),
        widths=widths,
        lengths=shapely.length(paths),
        exposed=np.maximum(shapely.length(shapely.difference(paths, covers)), shapely.length(paths) / 3),
        shares=np.array(
            [energy.of(own) for energy in (solution.magnetic, solution.electric) for own in cells]
        ),
    )


def _each(
    work: Callable[[Window, Indices], T], parts: list[tuple[Window, Indices]], boards: int = 1
) -> list[T]:
    """On every core, if there is enough to do. The results do not depend on how many there are."""
    if boards * sum(len(own) * len(window.ports) ** 3 for window, own in parts) < _WORTH_THREADS:
        return [work(*part) for part in parts]
    return in_blocks(lambda each: work(*parts[each.start]), len(parts), 1)


def _weights(gains: Complexes, factors: Floats) -> Complexes:
    """How much of each share the factors add to jωZ, as (..., share)."""
    inductance, capacitance, resistance = np.moveaxis(factors, -2, 0)
    magnetic = gains[..., 0, :] * (inductance - 1) + gains[..., 2, :] * (resistance - 1)
    return np.concatenate([magnetic, gains[..., 1, :] * (1 / capacitance - 1)], axis=-1)


def _owners(solution: Solution, shapes: np.ndarray, widths: Floats) -> Indices:
    """For each cell, the trace that it lies in or nearest to; the widest, where several overlap."""
    order = np.argsort(-widths, kind="stable")
    cell, shape = shapely.STRtree(shapes[order]).query_nearest(shapely.points(solution.mesh.cells.centre))
    first = np.full(len(solution.mesh.cells), len(shapes))
    np.minimum.at(first, cell, shape)
    return order[first]
