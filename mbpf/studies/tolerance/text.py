"""A yield run as tables, and as sentences that say what to do about it."""

import math

import numpy as np

from mbpf.arrays import Floats
from mbpf.requirements.goal import Goal
from mbpf.spec import Tolerances
from mbpf.studies.tolerance.montecarlo import Yield
from mbpf.table import Table

_MOST = 90  # per cent of the boards
_Z = 1.96  # standard deviations that hold 95 %


def tables(yield_: Yield) -> list[Table]:
    return [_bands(yield_), *([_limits(yield_)] if yield_.limits else [])]


def summary(yield_: Yield) -> list[str]:
    result, boards = yield_.result, yield_.sampled
    count = len(boards.margin)
    low, high = _wilson(yield_.share, count)
    texts = [
        f"Yield: {_per_cent(yield_.share)} of {count} boards meet the spec "
        f"({100 * low:.1f} to {_per_cent(high)} at 95 % confidence), each error uniform within its limits. "
        f"{_share(boards.band_margin.min(axis=1))} hold the passbands, and {_share(boards.stop_margin)} "
        f"the {_stops(result.goal)}."
    ]
    if result.goal.matched:
        reached = np.percentile(boards.return_loss.min(axis=1), 100 - _MOST)
        texts.append(f"{_MOST} % of the boards have {reached:.1f} dB of return loss or more in every band.")
    if yield_.nominal.margin[0] < 0:
        texts.append("The design misses its spec even without errors.")
    if yield_.ranking:
        key = yield_.ranking[0]
        cost = yield_.nominal.margin[0] - yield_.limits[key].margin.min()
        texts.append(
            f"The tolerance that matters most is {key} ({_limit(result.spec.tolerances, key)}): "
            f"at its limit it alone costs {cost:.1f} dB of margin."
        )
        if yield_.share < (result.spec.yield_ or _MOST / 100):
            texts.append(_advice(yield_))
    if result.model == "circuit":
        texts.append("These odds come from the circuit model: they show the spread, but not of a real board.")
    return texts


def _stops(goal: Goal) -> str:
    """Returns what made boards are held to outside their passbands, in words."""
    if goal.spec.isolation:
        return "rejection and isolation"
    return "skirts and rejection" if goal.skirts and not goal.centred else "rejection lines"


def _advice(yield_: Yield) -> str:
    shift = math.ceil(1e3 * np.percentile(np.abs(yield_.shifts(yield_.sampled)).max(axis=1), _MOST))
    remedy = "Tighten the tolerances" if yield_.result.goal.centred else f"Add yield: {_MOST} % to the spec"
    return (
        f"On {_MOST} % of the boards no band moves by more than {shift} MHz. {remedy}, "
        "or measure a first board and correct it with --measured."
    )


def _bands(yield_: Yield) -> Table:
    boards, rows = yield_.sampled, []
    shifts = 1e3 * yield_.shifts(boards)
    for i, band in enumerate(yield_.result.spec.bands):
        worst, most, median = np.percentile(boards.return_loss[:, i], [0, 100 - _MOST, 50])
        levels = (f"{level:.1f}" for level in (yield_.nominal.return_loss[0, i], median, most, worst))
        loss = f"{np.percentile(boards.loss[:, i], _MOST):.2f}"
        spread = f"{shifts[:, i].std():.1f}", f"{shifts[:, i].min():+.1f} to {shifts[:, i].max():+.1f}"
        rows.append((f"{band.low:g}-{band.high:g}", *levels, loss, *spread, _share(boards.band_margin[:, i])))
    header = (
        "Band (GHz)",
        "Nominal",
        "Median",
        f"{_MOST} % reach",
        "Worst",
        f"Loss, {_MOST} % within",
        "Shift σ",
        "Shift range",
        "Pass",
    )
    moved = "centre, or of a lowpass's edge" if yield_.result.spec.lowpass else "centre"
    return Table(f"Yield: return loss and loss (dB), and shift of the {moved} (MHz)", header, tuple(rows))


def _limits(yield_: Yield) -> Table:
    rows = tuple(
        (
            key,
            _limit(yield_.result.spec.tolerances, key),
            f"{yield_.limits[key].return_loss.min():.1f}",
            f"{yield_.limits[key].loss.max():.2f}",
            f"{1e3 * np.abs(yield_.shifts(yield_.limits[key])).max():.1f}",
            f"{yield_.limits[key].margin.min():+.1f}",
        )
        for key in yield_.ranking
    )
    header = ("Tolerance", "Limit", "Return loss (dB)", "Loss (dB)", "Shift (MHz)", "Margin (dB)")
    return Table("Each tolerance alone, at its worse limit", header, rows)


def _limit(tolerances: Tolerances, key: str) -> str:
    value = getattr(tolerances, key)
    if key == "temperature":
        return f"{value[0]:g} to {value[1]:g} °C"
    if key in ("model", "loss_tangent", "copper_loss"):
        return f"± {100 * value:.3g} %"
    return f"± {value:.3g}" if key == "er" else f"± {1e3 * value:.4g} µm"


def _share(margins: Floats) -> str:
    return _per_cent(float(np.mean(margins >= 0)))


def _per_cent(share: float) -> str:
    return f"{100 * share:.1f} %"


def _wilson(share: float, count: int) -> tuple[float, float]:
    """Wilson's score interval, which holds at shares of 0 and 1 too."""
    weight = _Z**2 / count
    half = math.sqrt(weight * share * (1 - share) + weight**2 / 4)
    return max(share + weight / 2 - half, 0) / (1 + weight), (share + weight / 2 + half) / (1 + weight)
