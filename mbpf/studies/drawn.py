"""Copper that the user drew, in the field solver and against a spec's mask."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import chain
from typing import TYPE_CHECKING, NoReturn, TypeVar

import numpy as np
import shapely

from layout.board import Board, Port, Rules, Via
from mbpf.arrays import Complexes, Floats
from mbpf.errors import BoardError
from mbpf.models import microstrip
from mbpf.models.enclosure import box_warnings
from mbpf.requirements.goal import Goal
from mbpf.requirements.limits import Stop
from mbpf.requirements.verdict import Verdict, judge, least_loss_to_an_output
from mbpf.result import Result
from mbpf.simulator import decibels
from mbpf.spec import Spec
from mbpf.spec.cautions import cautions as spec_cautions

if TYPE_CHECKING:
    from mbpf.drawn import Drawing, Expected
    from mbpf.models.fullwave import Solution

MAX_CORNERS = 3000  # each takes about five unknowns, and the mesher compares every edge with every other
_NOTHING_PASSES = 40.0  # dB
_ANY_ORDER = 4
_VIA_PITCH = 1 / 8  # wavelengths; a pour that is stitched so closely cannot resonate near the bands
_MARGIN = 2.0  # mm of laminate in the pictures of a drawing without an outline
_ADVICE = "Keep the filter alone, without text and other circuits, or lower the spec's highest frequency."

_Thing = TypeVar("_Thing", Port, Via)


class StatedGoal(Goal):
    """What the spec itself asks for. The skirts belong to the filter that we would have designed."""

    @property
    def skirts(self) -> tuple[Stop, ...]:
        return ()

    @property
    def centred(self) -> bool:
        return False


@dataclass(frozen=True, kw_only=True)
class Drawn(Result):
    """A result without dimensions: nothing in it is `placed`, tuned or varied."""

    drawing: "Drawing" = field(repr=False)
    size: tuple[float, float]  # the whole drawing's, before any of its pour was cropped
    refinement: float = 1.0

    @cached_property
    def board(self) -> Board:
        """The drawing as a board, turned so that port 1 faces left, with its lower left at the origin."""
        drawing, turn = self.drawing, self.drawing.turn

        def turned(points: Floats) -> Floats:
            return points @ np.array([[turn.real, turn.imag], [-turn.imag, turn.real]])

        copper = shapely.MultiPolygon(sorted(drawing.copper, key=lambda piece: -piece.area))
        corners = turned(shapely.get_coordinates(copper))
        if drawing.outline:
            frame = turned(shapely.get_coordinates(shapely.box(*drawing.outline)))
        else:
            frame = np.vstack([corners + np.array([0, side * _MARGIN]) for side in (-1, 1)])
        origin, far = np.vstack([corners, frame]).min(axis=0), np.vstack([corners, frame]).max(axis=0)

        def placed(thing: _Thing) -> _Thing:
            x, y = (turned(np.array([thing.x, thing.y])) - origin).tolist()
            return replace(thing, x=x, y=y)

        copper = shapely.transform(copper, lambda points: turned(points) - origin)
        (width, height), count = (far - origin).tolist(), len(drawing.copper)
        oversize = (
            self.spec.process.drill_oversize
        )  # a file has the finished hole, and current flows outside it
        return Board(
            width,
            height,
            copper if count > 1 else copper.geoms[0],
            tuple(replace(placed(via), diameter=via.diameter + oversize) for via in drawing.vias),
            tuple(placed(port) for port in drawing.ports),
            rules=Rules(drill_oversize=oversize),
            name=self.spec.name,
            island_count=count,
            loop_count=sum(len(piece.interiors) for piece in drawing.copper),
        )

    @cached_property
    def solution(self) -> "Solution":
        from mbpf.board.solving import solve_board

        try:
            return solve_board(self.goal, self.board, self.refinement)
        except BoardError as error:  # its advice is for a board of ours
            cause = str(error).partition(" Lower the order")[0]
            raise _refusal(self.drawing, cause) from None

    @cached_property
    def verdict(self) -> Verdict:
        return judge(self.goal, self.response)

    @cached_property
    def beyond(self) -> tuple[Floats, Complexes]:
        """Only the sweep's last point: no circuit model can say what lies past it."""
        return self.sweep[0][-1:], self.sweep[1][-1:]

    @property
    def meets(self) -> bool:
        return self.verdict.meets and not self._too_large

    @property
    def misses(self) -> list[str]:
        return [*self.verdict.misses(self.goal), *self._too_large]

    @property
    def _too_large(self) -> list[str]:
        """The miss of `max_size`. Without an outline, the board is taken to be no larger than its copper."""
        (width, height), limit = self.size, self.spec.size_limit
        if not limit or (round(width, 2) <= round(limit[0], 2) and round(height, 2) <= round(limit[1], 2)):
            return []
        subject = "The board" if self.drawing.outline else "The copper alone"
        return [
            f"{subject} is {width:.2f} × {height:.2f} mm, and max_size is {limit[0]:g} × {limit[1]:g} mm."
        ]

    @property
    def cautions(self) -> list[str]:
        mesh, spec = self.solution.mesh, self.spec
        widths = mesh.strip_width[mesh.axis.any(axis=1)]
        ranges = microstrip.range_warnings(widths, spec.substrate, self.goal.band[1]) if len(widths) else []
        doubts = spec_cautions(spec, holes=bool(self.drawing.vias))
        if spec.substrate.lid:
            masked = [(band.low, band.high) for band in spec.bands]
            masked += [(line.low, line.high) for line in spec.rejection]
            ranges += box_warnings(spec.substrate, self.board.width, self.board.height, masked)
        return [
            *self.drawing.doubts,
            *self._nothing_passes(),
            *self.hidden_passbands,
            *self._too_fine(),
            *ranges,
            *doubts,
        ]

    def _nothing_passes(self) -> Iterator[str]:
        if (least := least_loss_to_an_output(self.sweep[1]).min()) < _NOTHING_PASSES:
            return
        first, second, *_ = (shapely.Point(port.x, port.y) for port in self.drawing.ports)
        fed = min(self.drawing.copper, key=first.distance)
        others = shapely.MultiPolygon([piece for piece in self.drawing.copper if piece is not fed])
        if fed.distance(second) < 1e-3 or others.is_empty:
            cause = "Look for a via that shorts the line"
        else:
            cause = f"Port 1's copper is cut off from the rest by {_gap(fed, others)}. Check that gap"
        yield f"Almost nothing passes: S21 stays below -{least:.0f} dB. {cause}, and the spec's frequencies."

    def _too_fine(self) -> Iterator[str]:
        pieces, process = np.array(self.drawing.copper), self.spec.process
        # `min_gap` is for the artwork, whose gaps are narrower by the etch.
        pairs = shapely.STRtree(pieces).query(pieces, "dwithin", process.min_gap + 2 * process.etch - 1e-3)
        if close := [(pieces[a], pieces[b]) for a, b in pairs.T if a < b]:
            gap = _gap(*min(close, key=lambda pair: pair[0].distance(pair[1])))
            yield f"Two islands are apart by {gap}, which is below min_gap. If they should touch, join them."

    @property
    def layout(self) -> NoReturn:
        raise BoardError(f"{self.drawing.name}: drawn copper has no dimensions to vary or to tune.")


def _gap(one: shapely.Geometry, other: shapely.Geometry) -> str:
    from mbpf.drawn.shapes import at

    across = shapely.shortest_line(one, other)
    return f"{across.length:.3f} mm at {at(*across.centroid.coords[0])}"


def expected_by(spec: Spec) -> "Expected":
    from mbpf.drawn import Expected

    f = (min(band.low for band in spec.bands) + max(band.high for band in spec.bands)) / 2
    feed = microstrip.width_for(spec.impedance, spec.substrate, f)
    wavelength = 4 * microstrip.quarter_wave(feed, spec.substrate, f)
    return Expected(
        f,
        wavelength,
        spec.impedance,
        max(feed + 2 * spec.process.etch, feed / 2),
        spec.port_count,
        spec.substrate,
    )


def simulate(
    spec: Spec, drawing: "Drawing", progress: Callable[[str], None], refinement: float = 1.0
) -> Drawn:
    """Returns the solved drawing, with its ground pour cropped if the whole is too large for the solver.

    Raises `BoardError` for a drawing that is too large even so, before it is meshed if that is plain.
    """
    from mbpf.drawn.pours import smaller_pours

    # The order sets no limit here, only how closely the bands are sampled.
    goal = StatedGoal(spec, max(_ANY_ORDER, len(spec.zeros)) if spec.order == "auto" else spec.order)
    notes, size = drawing.notes, drawing.size
    if spec.yield_:
        notes += ("yield is not judged: these figures are for the copper exactly as it is drawn.",)
    if spec.port_count > 2 and not drawing.ports_given:
        notes += ("The ports are numbered by the bands that pass between them. See --ports.",)
    drawing = replace(drawing, notes=notes)
    announced = False

    def solved(version: "Drawing") -> Drawn:
        nonlocal announced
        _refuse_if_far_too_large(goal, version)
        for line in () if announced else version.account:
            progress(line)
        cropped = ", with less of its pour" if version.copper is not drawing.copper else ""
        progress(f"Simulating {drawing.name} in the field solver{cropped}")
        announced = True
        made = Drawn(
            goal, "drawn", "fullwave", None, version.notes, drawing=version, size=size, refinement=refinement
        )
        _ = made.solution
        return made

    for each in chain([drawing], smaller_pours(drawing, _VIA_PITCH * expected_by(spec).wavelength)):
        try:
            result = solved(each)
            break
        except BoardError as error:
            refusal = error
    else:
        raise refusal
    if spec.port_count > 2 and not drawing.ports_given:
        feeds = tuple(each.feeds[number] for number in _port_order(result))
        if feeds != each.feeds:
            progress("The bands pass between the ports in another order, so they are numbered again")
            result = solved(replace(each, feeds=feeds))
    _ = result.sweep  # the slow work and its errors belong to this call
    return result


def _port_order(result: Drawn) -> list[int]:
    """Returns the solved ports in the spec's order: the common one, and then each channel's output."""
    from scipy.optimize import linear_sum_assignment

    spec, orders = result.spec, []
    bands = [spec.bands_of(port) for port in range(1, spec.port_count)]
    middles = [np.array([(band.low + band.high) / 2 for band in each]) for each in bands]
    losses = np.array([decibels(result.response(f)).mean(axis=0) for f in middles])  # (channel, to, from)
    for common in range(spec.port_count):
        others = np.delete(np.arange(spec.port_count), common)
        channels, outputs = linear_sum_assignment(losses[:, others, common])
        orders.append((losses[channels, others[outputs], common].sum(), [common, *others[outputs].tolist()]))
    return min(orders)[1]


def _refuse_if_far_too_large(goal: Goal, drawing: "Drawing") -> None:
    from mbpf.models.fullwave.outline import corner_count
    from mbpf.models.fullwave.solver import MAX_UNKNOWNS, cell_sizes

    top = goal.sweep[1] / 1.5
    cell = cell_sizes(goal.spec.substrate, (top, top)).long
    # Two currents to a cell, with cells all over the copper, a thin one along each edge and two at a corner.
    corners = sum(map(corner_count, drawing.copper))
    fewest = 2 * sum(piece.area / cell**2 + piece.length / cell for piece in drawing.copper) + 4 * corners
    if fewest > MAX_UNKNOWNS or corners > MAX_CORNERS:
        cause = (
            f"it has {corners} corners, and the limit is {MAX_CORNERS}"
            if corners > MAX_CORNERS
            else f"up to {goal.sweep[1]:g} GHz it needs over {fewest:.0f} unknowns, of {MAX_UNKNOWNS} allowed"
        )
        raise _refusal(drawing, f"too large for the field solver: {cause}.")


def _refusal(drawing: "Drawing", cause: str) -> BoardError:
    """Returns the error with the doubts about the reading, since one of them may be the true cause."""
    return BoardError(" ".join([f"{drawing.name}: {cause}", _ADVICE, *drawing.doubts]))
