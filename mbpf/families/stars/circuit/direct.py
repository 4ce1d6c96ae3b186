"""Dimensions without tuning: the paper's quarter-wave mapping, and a spec's `reference` table."""

from dataclasses import replace

import numpy as np

from mbpf.errors import SpecError
from mbpf.families.stars.circuit.lines import link_name, process_lines
from mbpf.families.stars.geometry.chain import Arm, Chain, Line, Role
from mbpf.models import microstrip
from mbpf.requirements.goal import Goal


def direct_chain(goal: Goal) -> tuple[Chain, list[str]]:
    """Quarter-wave stubs (Y = 4β/π) and inverters (Y = J), and a sentence for each width that was clamped."""
    ideal = goal.ideal
    f0 = ideal.transform.f0
    lines = process_lines(goal.spec, f0)
    clamps: dict[str, str] = {}

    def line(name: str, star: int, admittance: float, f: float) -> Line:
        made = replace(lines, f0=f).line(name, star, admittance, f)
        reached = float(microstrip.line(made.width, goal.spec.substrate, f).impedance)
        if made.width in (lines.narrowest, lines.widest) and abs(reached * admittance - 1) > 0.005:
            clamps[name] = (
                f"W{name} is clamped to {made.width:g} mm: {1 / admittance:.1f} ohm wanted, "
                f"{reached:.1f} ohm reached ({reached * admittance - 1:+.0%})."
            )
        return made

    stubs = [4 / np.pi * slope for slope in ideal.slopes]
    stars = [
        [lines.shorted(Role.MAIN, line("0", star, stubs[0], f0))]
        + [
            lines.shorted(Role.BRANCH, line(f"J{k}", star, jk, fk), line(f"{k}", star, stubs[k], fk))
            for k, (jk, fk) in enumerate(zip(ideal.jk, ideal.transform.fk, strict=True), 1)
        ]
        for star in range(1, goal.order + 1)
    ]
    links = [line(link_name(i), 0, j, f0) for i, j in enumerate(ideal.links)]
    return lines.chain(links, stars), list(clamps.values())


def reference_size(goal: Goal, name: str) -> tuple[float | None, float | None]:
    """The reference's width and length of a line. A link that it leaves out is like its mirror image."""
    reference = goal.spec.reference
    mirrors = {link_name(i): link_name(goal.order - i) for i in range(goal.order + 1)}
    width, length = (reference.get(key + name, reference.get(key + mirrors.get(name, name))) for key in "WL")
    return width, length


def reference_chain(goal: Goal) -> Chain:
    """The table's lines, each lengthened by its offsets to the planes that a `Chain` measures from."""
    reference, lines = goal.spec.reference, process_lines(goal.spec, goal.ideal.transform.f0)
    at_hub, at_via = (reference.get(key, 0) for key in ("hub_offset", "via_offset"))
    missing: dict[str, None] = {}

    def line(name: str, star: int, offset: float) -> Line:
        width, length = reference_size(goal, name)
        missing.update({key + name: None for key, value in (("W", width), ("L", length)) if value is None})
        if length and length + offset <= 0:
            raise SpecError(f"reference: the offsets leave nothing of L{name}. Make them less negative.")
        return Line(name, star, width or 1, round((length or 1) + offset, 6))

    def shorted(role: Role, *parts: Line) -> Arm:
        arm = lines.shorted(role, *parts)
        return replace(arm, vias=int(reference.get("vias", arm.vias)))

    links = [line(link_name(i), 0, at_hub * (2 if 0 < i < goal.order else 1)) for i in range(goal.order + 1)]
    stars = [
        [shorted(Role.MAIN, line("0", star, at_hub + at_via))]
        + ([Arm((line("T", star, at_hub),), 0, Role.TAP)] if any(reference_size(goal, "T")) else [])
        + [
            shorted(Role.BRANCH, line(f"J{k}", star, at_hub), line(f"{k}", star, at_via))
            for k in range(1, len(goal.passbands))
        ]
        for star in range(1, goal.order + 1)
    ]
    if missing:
        raise SpecError(
            f"reference: --method reference draws the dimensions under this key, and it lacks "
            f"{', '.join(missing)}. Add them, in mm."
        )
    return lines.chain(links, stars)
