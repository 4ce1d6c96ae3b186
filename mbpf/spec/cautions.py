"""Warnings about a spec that is read as written, but probably not as meant."""

from collections.abc import Iterator

from mbpf.spec import making
from mbpf.spec.bands import LoneEdges, own_levels
from mbpf.spec.levels import LEVELS
from mbpf.spec.model import Spec
from mbpf.spec.substrate import find_material, has_own_source, stock_for
from substrates import Substrate, materials
from substrates.catalogue import same_height

_SAME_DK = 0.005  # data sheets give two decimals
_FAR_APART = 1.2  # few bands are wider, and most pairs of services lie further apart: GPS L1 is 1.28 times L2


def cautions(spec: Spec, *, board: bool = True, holes: bool = True) -> list[str]:
    """Each warning, with what to write instead. Without a `board`, only those about the filter itself."""
    texts = [*_two_centres(spec), *_unused_levels(spec)]
    if board:
        for check in (_process_dk, _thin_core, _no_loss):
            texts += check(spec.substrate)
        texts += [*_finished_thickness(spec), *_no_drift(spec), *_unused_on_a_board(spec)]
        texts += making.hole_cautions(spec) if holes else ()
        for check_made in (making.house_cautions, making.connector_cautions):
            texts += check_made(spec)
    else:
        texts += _unused_without_a_board(spec)
    return texts


def _unused_levels(spec: Spec) -> Iterator[str]:
    stated = {key for key in LEVELS if key in spec.model_fields_set}
    own_match = any("return_loss" in own_levels(band) for band in spec.bands)
    if spec.response in ("bessel", "gaussian") and ("return_loss" in stated or own_match):
        stated.discard("return_loss")
        yield (
            f"return_loss (or vswr, or ripple) is not used: a {spec.response.capitalize()} filter reflects "
            "half the power at its band's edges, and is judged by the shape of S21. For a matched band with "
            "an even delay, write response: chebyshev and a limit like group_delay: 2 ns."
        )
    for key in sorted(stated):
        if spec.loosest_own(key) not in (None, getattr(spec, key)):
            yield f"{key} at the top of the spec is not used, since every band has its own. Remove it."


def _unused_on_a_board(spec: Spec) -> Iterator[str]:
    if spec.unloaded_q:
        yield (
            "unloaded_q is not used for the board, only for the ideal circuit beside it. The board's loss "
            "follows from the substrate's loss_tangent, copper and roughness."
        )
    material = find_material(spec.substrate.name)
    drift = spec.tolerances.er_drift
    if drift and not spec.tolerances.temperature and drift != (material and material.er_drift):
        yield "tolerances.er_drift is not used without a range. Add one, like temperature: -40 to 85 °C."


def _unused_without_a_board(spec: Spec) -> Iterator[str]:
    """What is asked of the board, and so might be taken for met."""
    asked = {"yield": spec.yield_, "max_size": spec.max_size, "insertion_loss: least": spec.least_loss}
    if keys := [key for key, value in asked.items() if value]:
        yield f"Not used, since the ideal circuit has no board: {', '.join(keys)}."


def _two_centres(spec: Spec) -> Iterator[str]:
    band = spec.bands[0]
    if isinstance(band, LoneEdges) and band.high > _FAR_APART * band.low > 0:
        centres = ", ".join(f"{{center: {f:g} GHz, bandwidth: 4 %}}" for f in (band.low, band.high))
        yield (
            f"bands is read as one band of {band}, but these look like two centre frequencies. For two "
            f"bands, give each a width: bands: [{centres}]. For one, write bands: {band}."
        )


def _process_dk(substrate: Substrate) -> Iterator[str]:
    """The Dk in large print on a data sheet is that of the maker's quality test, and no use for design."""
    if has_own_source(substrate):
        return
    named = find_material(substrate.name)
    for material in [named] if named else materials():
        if material.process_er in (None, material.er) or abs(substrate.er - material.process_er) > _SAME_DK:
            continue
        shift = abs((material.er / substrate.er) ** 0.5 - 1)  # at most: part of the field is in the air
        fix = (
            f"Remove er, or write er: {material.er:g}."
            if named
            else "If yours is a process Dk too, give the laminate's design Dk as er."
        )
        yield (
            f"er {substrate.er:g} is the process Dk of {material.name}, whose design Dk is {material.er:g}. "
            f"Designing with it puts the bands up to {100 * shift:.1f} % off. {fix}"
        )


def _thin_core(substrate: Substrate) -> Iterator[str]:
    if not (material := find_material(substrate.name)) or has_own_source(substrate):
        return
    odd = any(same_height(substrate.height, height) for height in material.heights_of_another_er)
    if odd and substrate.er == material.er:
        yield (
            f"At {substrate.height:g} mm, {material.name} has another Dk than its usual {material.er:g}. "
            "Give the design Dk from its data sheet as er."
        )


def _finished_thickness(spec: Spec) -> Iterator[str]:
    """A house's own boards are checked in `making`."""
    substrate, material = spec.substrate, find_material(spec.substrate.name)
    if not material or has_own_source(substrate) or stock_for(substrate, spec.house):
        return
    for board, core in material.cores:
        if substrate.height == board:
            yield (
                f"height is that of the dielectric, and a {board:g} mm board of {material.name} has about "
                f"{core:g} mm of it. Write height: {core:g} mm, unless you have measured yours."
            )


def _no_drift(spec: Spec) -> Iterator[str]:
    if spec.tolerances.temperature and not spec.tolerances.er_drift:
        yield (
            "tolerances.temperature has no effect, since no drift of εr is known for this laminate. Give its "
            "data sheet's thermal coefficient of εr under tolerances, like er_drift: 50 ppm/°C."
        )


def _no_loss(substrate: Substrate) -> Iterator[str]:
    if not substrate.loss_tangent and substrate.er > 1 and not has_own_source(substrate):
        yield (
            "The substrate has no loss_tangent, so the dielectric's loss is left out and a made board will "
            "lose more. Give it, like loss_tangent: 0.02 for FR-4."
        )
