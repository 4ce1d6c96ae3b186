"""The simulated figures beside what the spec asks."""

from mbpf.requirements.limits import Stop
from mbpf.requirements.measures import INSERTION_LOSS, MEASURED, RETURN_LOSS, Measure
from mbpf.requirements.passbands import EDGE_LEVELS, range_said
from mbpf.requirements.verdict import BandResult, StopResult
from mbpf.result import Result
from mbpf.spec import Spec
from mbpf.table import Table


def band_table(result: Result) -> Table:
    """Beside the match and the loss, a column for each other measure that a band is held to."""
    spec, several = result.spec, result.spec.port_count > 2
    limited = {limit.measure for limit in result.goal.band_limits}
    others = [measure for measure in MEASURED if measure in limited - {RETURN_LOSS, INSERTION_LOSS}]

    def heading(measure: Measure) -> str:
        return f"{measure.heading} ({measure.unit})"

    def cell(band: BandResult, measure: Measure) -> str:
        return f"{band.figures[measure.key]:z.{measure.places}f}" if measure.key in band.figures else ""

    header = (
        "Band",
        "GHz",
        *["Port"] * several,
        heading(RETURN_LOSS),
        "Mid-band loss (dB)",
        *map(heading, (INSERTION_LOSS, *others)),
    )
    rows = tuple(
        (
            str(number),
            f"{band.low:g}-{band.high:g}",
            *[str(port + 1)] * several,
            cell(band, RETURN_LOSS),
            f"{band.insertion_loss:z.2f}",
            *(cell(band, measure) for measure in (INSERTION_LOSS, *others)),
            _outcome(band.margin),
        )
        for number, (band, port) in enumerate(zip(result.verdict.bands, spec.band_ports, strict=True), 1)
    )
    return Table("Passbands", (*header, "Spec"), rows)


def edge_table(result: Result) -> Table:
    """How wide each band really is. It has no rows for a design that was saved without its edges."""
    goal, found = result.goal, result.passbands
    header = ("Band", "Asked (GHz)", *(f"{level:g} dB down (GHz)" for level in EDGE_LEVELS))
    rows = tuple(
        (str(number), f"{band.low:g}-{band.high:g}", *(range_said(goal, ends) for ends in edges))
        for number, (band, edges) in enumerate(
            zip(goal.spec.bands, found.edges if found else (), strict=False), 1
        )
    )
    return Table("True edges", header, rows)


def stop_table(result: Result) -> Table:
    """Each rejection line and zero, and the worst point of the stopband, and of the skirts at each |Ω|."""
    groups: dict[str, list[StopResult]] = {}
    for found in sorted(result.verdict.stops, key=lambda found: abs(found.stop.omega or 0)):
        groups.setdefault(_name(found.stop, result.spec), []).append(found)
    rows = [_stop(name, min(group, key=lambda found: found.margin)) for name, group in groups.items()]
    header = ("Stop", "Needed (dB)", "Least (dB)", "Margin (dB)", "At (GHz)", "Spec")
    return Table("Attenuation", header, tuple(rows))


def _name(stop: Stop, spec: Spec) -> str:
    to, driven = stop.ports
    if stop.key == "isolation":
        return f"Isolation of ports {driven + 1} and {to + 1}, {stop}"
    if spec.port_count > 2:
        return f"{'Default rejection' if stop.key == 'channels' else 'Rejection'} to port {to + 1}, {stop}"
    if stop.omega is None:
        return f"Rejection, {stop}"
    if stop.key:
        return f"Zero, Ω = {stop.omega:+g}" if stop.key == "zeros" else "Stopband"
    return f"Implied skirts, Ω = ±{abs(stop.omega):g}"


def _stop(name: str, found: StopResult) -> tuple[str, ...]:
    return (
        name,
        f"{found.stop.at_least:z.1f}",
        f"{found.attenuation:z.1f}",
        f"{found.margin:+z.1f}",
        f"{found.worst_at:.3f}",
        _outcome(found.margin),
    )


def _outcome(margin: float) -> str:
    return "met" if margin >= 0 else "MISSED"
