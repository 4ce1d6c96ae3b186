"""From a saved design to its result, or to one message that says what to change."""

import os
from dataclasses import replace
from typing import Annotated, Any, Self

from pydantic import Field, model_validator

from layout.text import one_line
from mbpf.errors import SpecError
from mbpf.families import AUTO, DEFAULT, FAMILIES, family_named
from mbpf.history import Cut
from mbpf.models.capacitances import with_makeable_capacitances
from mbpf.outputs.saved.figures import Findings
from mbpf.outputs.saved.fingerprint import fingerprint
from mbpf.outputs.saved.text import MAX_BYTES, parse
from mbpf.outputs.saved.writer import FORMAT_VERSION
from mbpf.requirements.goal import Goal, goal_for
from mbpf.requirements.plan import Plan
from mbpf.result import Method, ModelName, Result
from mbpf.spec import Spec, read_spec
from mbpf.spec.bands import MAX_BANDS
from mbpf.spec.entry import Entry, Whole
from mbpf.spec.fault import Fault, under
from mbpf.spec.files import read_text
from mbpf.spec.options import MAX_ORDER
from mbpf.spec.reader import located
from mbpf.spec.section import MAX_TEXT
from mbpf.spec.text import key_id, shown, shown_path
from mbpf.tuning.layout import Layout

EDITED = (
    "This design was edited after it was saved, or is drawn differently by this version: "
    "it is simulated afresh, and not tuned again."
)

_LATER_KEYS = {
    "process": ("via_spacing", "drill_oversize"),
    "tolerances": ("model", "via_diameter", "copper", "loss_tangent", "copper_loss"),
}


_Pair = Annotated[list[Annotated[float, Field(ge=0, le=1e4)]], Field(min_length=2, max_length=2)]


class _Version(Entry):
    format_version: Annotated[Whole, Field(ge=1)]


class _Circuit(Entry):
    capacitances_pf: Annotated[list[Annotated[float, Field(ge=1e-12, le=1e18)]], Field(max_length=MAX_BANDS)]


class _Plan(Entry):
    skirts: bool
    passbands_ghz: Annotated[list[_Pair], Field(max_length=MAX_BANDS)]
    slack_db: _Pair

    def for_spec(self, spec: Spec) -> Plan:
        """Return the plan, without its passbands if the spec's bands were edited out of them."""
        passbands = tuple((low, high) for low, high in self.passbands_ghz)
        return Plan(self.skirts, passbands, (self.slack_db[0], self.slack_db[1])).for_spec(spec)


class _Cut(Entry):
    name: Annotated[str, Field(max_length=MAX_TEXT)]
    sha256: str
    transmission: list[float]

    @property
    def result(self) -> Cut:
        return Cut(one_line(self.name), self.sha256, tuple(self.transmission))


class _Design(Entry):
    """The keys that define the design. Unknown ones are passed over, so that the format can gain some."""

    method: Method
    model: ModelName
    order: Annotated[Whole, Field(ge=1, le=MAX_ORDER)]
    spec: dict[str, Any]
    dimensions: dict[str, Any] | None = None
    circuit: _Circuit | None = None
    plan: _Plan | None = None
    corrected_by: list[_Cut] = Field(default_factory=list)

    @model_validator(mode="after")
    def _check(self) -> Self:
        boardless = self.dimensions is None
        for key, value in (("method", self.method), ("model", self.model)):
            if boardless and value != "ideal":
                raise Fault(
                    f"{value} needs dimensions, and there are none. Put them back, or use ideal.", key
                )
            if not boardless and value == "ideal":
                raise Fault("ideal has no board, but there are dimensions. Put back what was saved.", key)
        return self


def read_saved(path: str | os.PathLike[str]) -> Result:
    """The design, with its saved figures if they still hold. Raises `SpecError`."""
    name, text = shown_path(os.fsdecode(path)), read_text(path, MAX_BYTES)
    try:
        return _result(parse(text))
    except SpecError as error:
        raise SpecError(f"{name}: {error}") from None
    except Fault as fault:
        raise located(name, fault) from None


def _result(document: Any) -> Result:
    if (version := _Version.read(document).format_version) > FORMAT_VERSION:
        cause = (
            f"a newer mbpf-layout saved this design, in format {version:g}; this one reads {FORMAT_VERSION}."
        )
        raise Fault(f"{cause} Upgrade mbpf-layout.", "format_version")
    design = _Design.read(document)
    spec = read_spec(_as_saved(design.spec))
    layout, changes = (None, ()) if design.dimensions is None else _layout(spec, design.dimensions)
    if layout is None and not spec.is_bandpass:
        raise Fault(f"a {spec.kind} has no ideal circuit, and needs these. Put them back.", "dimensions")
    cuts = tuple(cut.result for cut in design.corrected_by)
    result = Result(_goal(design, spec, layout), design.method, design.model, layout, cuts=cuts)
    if changes:
        return replace(result, goal=result.goal.freed(), notes=(EDITED, *changes))
    if document.get("fingerprint") != fingerprint(document, result.board if result.placed else None):
        return replace(result, goal=result.goal.freed(), notes=(EDITED,))
    findings = Findings.read(document)
    notes, choice = tuple(map(one_line, findings.notes)), one_line(findings.structure)
    comparison = findings.comparison.result if findings.comparison else None
    return replace(result, notes=notes, choice=choice, comparison=comparison, known_figures=findings.figures)


def _as_saved(spec: dict[str, Any]) -> dict[str, Any]:
    """A design that was saved without one of the later keys was made and judged without it, and stays so."""
    if spec.get("response") in ("bessel", "gaussian") and spec.get("return_loss") == 20:
        spec = {key: value for key, value in spec.items() if key != "return_loss"}  # the default, never given
    for group, keys in _LATER_KEYS.items():
        if isinstance(saved := spec.get(group), dict):
            present = set(map(key_id, saved))
            spec = spec | {group: saved | {key: 0.0 for key in keys if key_id(key) not in present}}
    return spec


def _layout(spec: Spec, dimensions: dict[str, Any]) -> tuple[Layout, tuple[str, ...]]:
    entry = dict(dimensions)
    with under("dimensions"):
        if not isinstance(name := entry.pop("family", DEFAULT), str) or name not in FAMILIES:
            raise Fault(f"found {shown(name)}. Use one of: {', '.join(FAMILIES)}.", "family")
        return family_named(name).read(spec, entry)


def _goal(design: _Design, spec: Spec, layout: Layout | None) -> Goal:
    if layout:
        for at, order in ((("spec", "order"), spec.order), (("order",), design.order)):
            if order not in (layout.order, "auto"):
                cause = f"found {order}, but the dimensions are those of order {layout.order}."
                fix = f"Put {layout.order} back; for another order, design again from a spec."
                raise Fault(f"{cause} {fix}", *at)
        if spec.structure not in (layout.family, AUTO):
            cause = f"found {spec.structure}, but the dimensions are those of {layout.family}."
            fix = f"Put {layout.family} back; for another structure, design again from a spec."
            raise Fault(f"{cause} {fix}", "spec", "structure")
    elif spec.order not in (design.order, "auto"):
        raise Fault(f"found {design.order}, but spec.order is {spec.order}. Make them equal.", "order")
    goal = goal_for(spec, design.order)
    goal = replace(goal, plan=design.plan.for_spec(spec)) if design.plan else goal
    saved = tuple(design.circuit.capacitances_pf) if design.circuit else ()
    if spec.capacitances or len(saved) != len(goal.passbands):
        return with_makeable_capacitances(goal)
    return replace(goal, capacitances=saved)
