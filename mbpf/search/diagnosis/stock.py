"""What can be bought in place of a spec's laminate and process. Advice offers nothing else."""

from mbpf.spec import Spec
from mbpf.spec.substrate import find_material
from substrates import materials
from substrates.catalogue import same_height

_LOW_LOSS = 0.005  # the loss tangent below which a laminate is one for radio frequencies
_FINEST_DRILL, _FINEST_RING = 0.25, 0.1  # mm, that a usual workshop can make


def heights_sold(spec: Spec, laminate: str) -> list[float] | None:
    """Return the heights in which the spec's house, or else the maker, sells a laminate; None for any."""
    if (material := find_material(laminate)) is None:
        return None
    if spec.house and spec.house.boards:
        sold = [board.height for board in spec.house.boards_of(material.name)]
        if None not in sold:
            return [height for height in sold if height]
    return [dict(material.cores).get(height, height) for height in material.heights]


def height_near(spec: Spec, wanted: float) -> float | None:
    """Return the height that is sold and nearest to this one, on the same side of the spec's; else None."""
    now = spec.substrate.height
    if (sold := heights_sold(spec, spec.substrate.name)) is None:
        return wanted
    beyond = [height for height in sold if (height > now) == (wanted > now) and not same_height(height, now)]
    return min(beyond, key=lambda height: abs(height - wanted), default=None)


def laminate_with_less_loss(spec: Spec) -> tuple[str, float] | None:
    """Return the name and a height of the low-loss laminate that is sold and most like the spec's
    lossy one.
    """
    now = spec.substrate
    sold = [
        (abs(material.er - now.er), abs(height - now.height), material.name, height)
        for material in materials()
        if material.loss_tangent < _LOW_LOSS < now.loss_tangent
        for height in heights_sold(spec, material.name) or ()
    ]
    return min(sold)[2:] if sold else None


def finest(spec: Spec, key: str) -> float:
    """Return the least value of this key of `process` to offer: the house's limit, or else half the
    spec's.
    """
    usual = {"via_diameter": _FINEST_DRILL, "via_ring": _FINEST_RING}.get(key, getattr(spec.process, key) / 2)
    if spec.house is None:
        return usual
    board = spec.house.board(spec.substrate.name, spec.substrate.height)
    return {**spec.house.with_copper(spec.substrate.copper).least, **(board.least if board else {})}.get(
        key, usual
    )
