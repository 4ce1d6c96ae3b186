"""Shows the spec's text as the fields of a form, and writes a changed field back into the text."""

from contextlib import suppress
from typing import Any

from mbpf.errors import SpecError
from mbpf.page.editing import put, remarked, removed, renamed
from mbpf.page.notation import inline, shown
from mbpf.page.rows import CELLS, rows
from mbpf.page.tree import keys_of, value_at, with_value
from mbpf.spec import Spec, read_spec
from mbpf.spec.fault import Location
from mbpf.spec.levels import LEVELS, MATCHES
from mbpf.spec.substrate import DEFAULT_MATERIAL, find_material, seller_of

# Besides the rows of bands and rejection lines. Each is the `name` of an input in static/index.html.
FIELDS = (
    "name",
    *LEVELS,
    "isolation",
    "order",
    "yield",
    "structure",
    "substrate.name",
    "substrate.height",
    "substrate.er",
    "substrate.loss_tangent",
    "substrate.copper",
    "fab",
    "max_size",
    "mounting_holes",
    "process.min_width",
    "process.min_gap",
    "tolerances.er",
    "tolerances.height",
    "tolerances.etch",
    "tolerances.via_position",
    "tolerances.via_diameter",
    "tolerances.copper",
    "tolerances.model",
    "tolerances.loss_tangent",
    "tolerances.copper_loss",
)
OWN_LAMINATE = "custom"

_LAMINATE = ("substrate", "name")
_OF_ONE_LAMINATE = ("er", "er_frequency", "process_er", "loss_tangent", "source")
_ANY_LINE = {"rejection": "30 dB at 1000 GHz"}  # a lowpass cannot be read without one
_TAKE_A_LIST = (*LEVELS, "max_size")


def fields(text: str) -> dict[str, Any] | None:
    """Returns what each field and row shows, as it was typed; None if the text is not YAML with keys."""
    if (data := keys_of(text)) is None:
        return None
    values = {name: shown(value_at(data, tuple(name.split(".")))) for name in FIELDS}
    if isinstance(size := value_at(data, ("max_size",)), list):
        values["max_size"] = " x ".join(map(shown, size))
    material = find_material(name := _laminate(data))
    values["substrate.name"] = material.name if material else name
    return {"values": values} | {key: rows(text, key) for key in CELLS}


def defaults(text: str) -> dict[str, str]:
    """Returns what each field stands for while it is empty, whatever errors the text has."""
    data = keys_of(text)
    name, spec = _laminate(data), _bare(data, "fab")
    own = value_at(data, ("substrate", "er")) is not None and not _is_bundled(name)
    found = {
        "return_loss": f"{_bare(data, *MATCHES).return_loss:.3g} dB",
        "order": str(spec.order),
        "structure": spec.structure,
        "fab": spec.fab or "",
        "substrate.name": OWN_LAMINATE if own else spec.substrate.name,
        "substrate.copper": f"{1000 * spec.substrate.copper:g} µm",
        "process.min_width": f"{spec.process.min_width:g} mm",
        "process.min_gap": f"{spec.process.min_gap:g} mm",
    }
    found |= {} if own else {f"substrate.{key}": value for key, value in _figures(spec).items()}
    with suppress(SpecError):
        spec = read_spec(_only(data, "fab", "substrate"))  # tolerances follow its height and copper too
    for key in ("height", "etch", "via_position", "via_diameter", "copper"):
        found[f"tolerances.{key}"] = f"{1000 * getattr(spec.tolerances, key):.4g} µm"
    found["tolerances.er"] = f"{spec.tolerances.er:.3g}"
    for key in ("model", "loss_tangent", "copper_loss"):
        found[f"tolerances.{key}"] = f"{100 * getattr(spec.tolerances, key):g} %"
    return found


def heights(text: str) -> list[float]:
    """Returns the heights in mm that the house sells of this laminate, or else that its maker does."""
    data = keys_of(text)
    spec = _bare(data, "fab")
    if not (material := find_material(spec.substrate.name)) or not _is_bundled(
        _laminate(data) or material.name
    ):
        return []
    sold = (
        {board.height for board in spec.house.boards_of(material.name) if board.height} if spec.house else ()
    )
    return sorted(sold or material.heights)


def with_field(text: str, path: Location, value: Any) -> str:
    """Returns the text with one field set. None empties the field."""
    data, key = keys_of(text), str(path[0])
    if key in _TAKE_A_LIST and isinstance(value, str) and value.startswith("["):
        value = value_at(keys_of(f"list: {value}"), ("list",)) or value
    if path == ("return_loss",) and value and value_at(data, path) is None:
        for other in MATCHES:  # which say the same thing
            if value_at(data, (other,)) is not None:
                return renamed(text, (other,), key, value)
    if path == _LAMINATE and isinstance(value, str):
        return _with_laminate(text, value)
    return set_value(text, path, value)


def set_value(text: str, path: Location, value: Any) -> str:
    """Sets a value as `put` does. `substrate: RO4003C` stays that short until it needs another key."""
    substrate = value_at(keys_of(text), ("substrate",))
    if path == _LAMINATE and not isinstance(substrate, dict):
        return put(text, ("substrate",), value)
    if (
        path == ("substrate", "er")
        and value
        and not (value_at(substrate, ("er",)) or _laminate(keys_of(text)))
    ):
        text = put(text, _LAMINATE, DEFAULT_MATERIAL)  # which an er would otherwise turn into one's own
    if path[0] == "substrate" and isinstance(substrate, str) and value is not None:
        text = put(text, ("substrate",), {"name": substrate})
    return put(text, path, value)


def _with_laminate(text: str, name: str) -> str:
    """Sets the laminate. One's own starts from the figures in use; a bundled one brings its εr and loss."""
    data = keys_of(text)
    if name == OWN_LAMINATE:
        for key, value in _figures(_bare(data, "fab")).items():
            if value_at(data, ("substrate", key)) is None:
                text = set_value(text, ("substrate", key), value)
    elif _is_bundled(name):
        own = {key: value for key in _OF_ONE_LAMINATE if (value := value_at(data, ("substrate", key)))}
        text = set_value(text, _LAMINATE, name)  # first, so that the group is never empty
        for key in own:
            text = removed(text, ("substrate", key))
        if "source" in own:  # as after a second cut, whose smaller doubt was for that laminate
            text = removed(text, ("tolerances", "model"))
        if own:
            text = remarked(
                text, "substrate", f"Was {inline(_laminate(data) or OWN_LAMINATE)}: {inline(own)}"
            )
    return set_value(text, _LAMINATE, name)


def _laminate(data: Any) -> str:
    substrate = value_at(data, ("substrate",))
    return substrate if isinstance(substrate, str) else shown(value_at(data, _LAMINATE))


def _is_bundled(name: str) -> bool:
    """Whether this is a laminate's name, or a house's name for one of its boards."""
    return bool(find_material(name) or seller_of(name))


def _figures(spec: Spec) -> dict[str, str]:
    substrate = spec.substrate
    return {
        "er": f"{substrate.er:g}",
        "height": f"{substrate.height:g} mm",
        "loss_tangent": f"{substrate.loss_tangent:g}",
    }


def _only(data: Any, *keys: str) -> dict[str, Any]:
    """Returns a spec of these keys and the mask, on whose bands and ports the defaults depend."""
    asked = {key: value_at(data, (key,)) for key in keys}
    mask = {key: value_at(data, (key,)) for key in ("bands", "channels")} | _ANY_LINE
    try:
        read_spec(mask)
    except SpecError:
        mask = {"channels": "2-3 GHz, 5-6 GHz"} if mask["channels"] else {"bands": "2-3 GHz"}
    return asked | mask


def _bare(data: Any, *keys: str) -> Spec:
    """Returns a spec with the laminate as it comes, and with these keys if they can be read."""
    substrate = name if _is_bundled(name := _laminate(data)) else None
    try:
        return read_spec(with_value(_only(data, *keys), ("substrate",), substrate))
    except SpecError:
        return read_spec(with_value(_only(data), ("substrate",), substrate))
