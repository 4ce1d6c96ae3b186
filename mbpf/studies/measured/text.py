"""A correction as tables and sentences."""

import numpy as np

from mbpf.arrays import Complexes, Floats
from mbpf.simulator import decibels
from mbpf.spec import Band, Spec
from mbpf.studies.measured.fit import POOR
from mbpf.studies.measured.second import Correction
from mbpf.table import Table

_GOOD = 0.02  # a misfit of the size that a calibrated analyser and good connectors leave
_NOTICED = 1 / 360  # of a period: a degree, which is more than a good calibration leaves


def tables(correction: Correction) -> list[Table]:
    return [_values(correction), _bands(correction)]


def summary(correction: Correction) -> list[str]:
    fit, measured, second = correction.fit, correction.measured, correction.second
    spec = second.spec
    paths = zip(spec.bands, spec.band_ports, strict=True)
    worst = min(_levels(band, port, measured.f, measured.s)[0] for band, port in paths)
    how = "well" if fit.misfit < _GOOD else "in part" if fit.misfit <= POOR else "poorly"
    texts = [
        f"The measured board has {worst:.1f} dB of return loss at worst. The fitted values explain it {how}: "
        f"the S-parameters differ from the design's by {fit.misfit_before:.3f} rms, and from the fitted "
        f"board's by {fit.misfit:.3f}.",
        f"With the same errors, the second cut simulates at {second.verdict.return_loss:.1f} dB.",
    ]
    if fit.swapped:
        texts.append("The analyser's port 1 was on the board's right, so the ports are swapped to match.")
    texts += measured.notes
    if measured.wild:
        texts.append(
            f"{measured.wild} wild {'point is' if measured.wild == 1 else 'points are'} left out: "
            "far off the curve, or beyond what a passive filter can show."
        )
    if abs(fit.thru) * second.goal.band[1] > _NOTICED:
        texts.append(
            f"S21 has {abs(1e3 * fit.thru):.0f} ps {'more' if fit.thru > 0 else 'less'} delay than S11 and "
            "S22 account for, as when a calibration takes an adapter for a thru of no length. That delay "
            "is fitted, and kept out of εr."
        )
    if (measured.known != measured.known.T).any():
        texts.append("The file holds one direction only. Both directions give a surer fit.")
    return texts


def _values(correction: Correction) -> Table:
    def column(spec: Spec) -> list[str]:
        substrate = spec.substrate
        values = substrate.er, substrate.height, substrate.loss_tangent, 1e3 * spec.process.etch
        return [f"{value:g}" for value in values]

    fit = correction.fit
    names = ("εr", "Height (mm)", "Loss tangent", "Etch (µm)")
    designed, fitted = column(correction.first.spec), column(correction.second.spec)
    right, up = (round(1e3 * part) for part in (fit.deviation.drill.real, fit.deviation.drill.imag))
    ports = "left, right" if len(fit.delays) == 2 else f"at ports 1 to {len(fit.delays)}"
    zeros = ", ".join("0" * len(fit.delays))
    rows = (
        *zip(names, designed, fitted, ["yes"] * len(names), strict=True),
        *[("Drill offset x, y (µm)", "0, 0", f"{right}, {up}", "no")] * bool(correction.first.board.vias),
        (f"Connector delay {ports} (ps)", zeros, ", ".join(f"{1e3 * d:z.1f}" for d in fit.delays), "no"),
        ("Delay of S21 alone (ps)", "0", f"{1e3 * fit.thru:z.1f}", "no"),
        (f"Launch capacitance {ports} (pF)", zeros, ", ".join(f"{c:z.3f}" for c in fit.launches), "no"),
    )
    return Table("Fitted to the measurement", ("Value", "Designed", "Fitted", "In the second cut"), rows)


def _bands(correction: Correction) -> Table:
    fit, measured, rows = correction.fit, correction.measured, []
    for band, port, first, second in zip(
        correction.first.spec.bands,
        correction.first.spec.band_ports,
        correction.first.verdict.bands,
        correction.second.verdict.bands,
        strict=True,
    ):
        pairs = (
            (first.return_loss, first.insertion_loss),
            _levels(band, port, measured.f, measured.s),
            _levels(band, port, fit.measured.f, fit.s * measured.known),
            (second.return_loss, second.insertion_loss),
        )
        cells = [f"{match:.1f} / {loss:.2f}" for match, loss in pairs]
        if not (measured.known[port, 0] or measured.known[0, port]):
            cells[1:3] = "not measured", ""
        rows.append((f"{band.low:g}-{band.high:g}", *cells))
    header = ("Band (GHz)", "Designed", "Measured", "Fitted", "Second cut")
    return Table("Worst return loss / insertion loss at the centre (dB)", header, tuple(rows))


def _levels(band: Band, port: int, f: Floats, s: Complexes) -> tuple[float, float]:
    """Returns the worst return loss in a band of this output port, and the insertion loss at its centre."""
    within = np.concatenate([[band.low, band.high], f[(f > band.low) & (f < band.high)]])
    through = decibels(np.maximum(np.abs(s[:, port, 0]), np.abs(s[:, 0, port])))
    reflected = decibels(np.maximum(np.abs(s[:, 0, 0]), np.abs(s[:, port, port])))
    return float(np.interp(within, f, reflected).min()), float(np.interp(band.center, f, through))
