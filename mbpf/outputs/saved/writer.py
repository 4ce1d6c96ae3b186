"""From a result to the saved design."""

from dataclasses import asdict
from typing import Any

from mbpf import __version__
from mbpf.families import DEFAULT
from mbpf.outputs.saved.figures import write_findings
from mbpf.outputs.saved.fingerprint import fingerprint
from mbpf.outputs.saved.text import laid_out
from mbpf.requirements.plan import STRICT
from mbpf.result import Result
from mbpf.synthesis import Lumped
from mbpf.tuning.layout import Layout

FORMAT_VERSION = 1


def dumps(result: Result) -> bytes:
    """Returns the saved design as JSON."""
    placed = result.placed
    board = result.board if placed else None
    document: dict[str, Any] = {
        "format_version": FORMAT_VERSION,
        "version": __version__,
        "method": result.method,
        "model": result.model,
        "order": result.goal.order,
        "spec": result.spec.to_mapping(),
        "dimensions": _dimensions(placed) if placed else None,
        "board": {"width_mm": board.width, "height_mm": board.height} if board else None,
        **write_findings(result),
        "corrected_by": [asdict(cut) | {"transmission": list(cut.transmission)} for cut in result.cuts],
        "transform": _transform(result.goal.ideal) if result.spec.is_bandpass else None,
        "circuit": _circuit(result.goal.ideal) if result.spec.is_bandpass else None,
    }
    if (plan := result.goal.plan) != STRICT:
        passbands = list(map(list, plan.passbands))
        document["plan"] = {"skirts": plan.skirts, "passbands_ghz": passbands, "slack_db": list(plan.slack)}
    document["fingerprint"] = fingerprint(document, board)
    return (laid_out(document) + "\n").encode()


def _dimensions(layout: Layout) -> dict[str, Any]:
    """Releases that knew only stars wrote no `family`."""
    return ({} if layout.family == DEFAULT else {"family": layout.family}) | layout.entry()


def _transform(ideal: Lumped) -> dict[str, object]:
    transform = ideal.transform
    return {
        "f0_ghz": transform.f0,
        "b0": transform.b0,
        "fk_ghz": list(transform.fk),
        "bk": list(transform.bk),
    }


def _circuit(ideal: Lumped) -> dict[str, object]:
    matrix = ideal.coupling_matrix
    return {
        "inductances_nh": list(ideal.inductances),
        "capacitances_pf": list(ideal.capacitances),
        "link_inverters_s": list(ideal.links),
        "branch_inverters_s": list(ideal.jk),
        "cross_inverters": [
            {"first": j.first, "second": j.second, "admittance_s": j.admittance, "coupling": j.coupling}
            for j in ideal.cross
        ],
        "susceptances_s": list(ideal.susceptances),
        "link_couplings": list(ideal.couplings),
        "branch_couplings": list(ideal.branch_couplings),
        "external_q": list(ideal.external_q),
        "coupling_matrix": {
            "nodes": list(matrix.nodes),
            "frequencies_ghz": list(matrix.frequencies),
            "rows": [[value or 0 for value in row] for row in matrix.values.tolist()],
        },
    }
