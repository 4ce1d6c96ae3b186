"""Which orders are worth trying for a spec, and which specs have a board at all."""

from collections.abc import Iterator

from mbpf.circuit.direct import with_makeable_capacitances
from mbpf.errors import SpecError
from mbpf.goal import Goal, goal_for
from mbpf.microstrip import C0
from mbpf.spec import Spec
from mbpf.spec.options import MAX_ORDER
from mbpf.verdict import judge_line

MAX_BOARD_BANDS = 8
MAX_BOARD_ORDER = 8
MAX_QUARTER_WAVE = 1000.0  # mm, in the dielectric
_WITHIN_TUNING = 25.0  # dB by which a tuned board may reject more than the ideal filter of its order


def goals(spec: Spec, *, board: bool, tuned: bool = False) -> Iterator[Goal]:
    """At the spec's order; for `auto`, at each order that may hold the rejection lines, lowest first."""
    if board:
        _refuse_without_a_board(spec)
    highest = MAX_BOARD_ORDER if board else MAX_ORDER
    orders = range(max(len(spec.zeros), 1), highest + 1) if spec.order == "auto" else [spec.order]
    sufficient = 0
    for order in orders:
        goal = goal_for(spec, order)
        margin = ideal_margin(goal) if len(orders) > 1 else 0
        if order == orders[-1] or margin >= -_WITHIN_TUNING * tuned:
            yield with_makeable_capacitances(goal)
        sufficient += margin >= 0
        if sufficient == 3:  # a board that misses at three such orders has another cause
            return


def ideal_margin(goal: Goal) -> float:
    """What the ideal filter has to spare on the rejection lines, in dB."""
    lines = (stop for stop in goal.stops if stop.omega is None)
    return min(
        (judge_line(goal, stop, goal.ideal.s_parameters).margin for stop in lines), default=float("inf")
    )


def _refuse_without_a_board(spec: Spec) -> None:
    ideal = "Use --method ideal for its circuit and response"
    if spec.zeros or (spec.response == "elliptic" and spec.order != 1):
        raise SpecError(
            f"{'zeros' if spec.zeros else 'response'}: a response with finite transmission zeros needs "
            f"a cross coupling, which a row of stars lacks, so it has no board. {ideal}."
        )
    if len(spec.bands) > MAX_BOARD_BANDS:
        raise SpecError(
            f"bands: a board has at most {MAX_BOARD_BANDS}, and this has {len(spec.bands)}. {ideal}."
        )
    if spec.order != "auto" and spec.order > MAX_BOARD_ORDER:
        raise SpecError(f"order: a board has at most {MAX_BOARD_ORDER}, and this is {spec.order}. {ideal}.")
    if (quarter := C0 / spec.bands[0].low / spec.substrate.er**0.5 / 4) > MAX_QUARTER_WAVE:
        raise SpecError(
            f"bands: at {spec.bands[0].low * 1e3:g} MHz a quarter wave is {quarter / 1e3:.3g} m long, and a "
            f"board's may be {MAX_QUARTER_WAVE / 1e3:g} m. Check the unit. {ideal}."
        )
