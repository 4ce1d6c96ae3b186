"""Answers the form: the text after its edits, the fields, a first plot, and the first error in the spec."""

from collections.abc import Iterable
from typing import Any

from mbpf.api import design
from mbpf.errors import MbpfError
from mbpf.outputs.report.chart import Range
from mbpf.page import band_levels, form, views, wording
from mbpf.page.changes import Changes
from mbpf.page.opening import spec_key, upload
from mbpf.page.places import places
from mbpf.page.rows import CELLS
from mbpf.page.tree import keys_of
from mbpf.page.views import View
from mbpf.spec import read_spec, reader
from mbpf.spec.cautions import cautions
from mbpf.spec.fault import Location


def checked(
    name: str, text: str, edits: Iterable[tuple[Location, Any]], axes: tuple[Range, Range] | None
) -> View:
    """Returns all that the page shows at once of the spec in the file `name`. `axes` hold the plot still."""
    view: View = {"text": text, "form": None, "remarks": []}
    if len(text) <= reader.MAX_BYTES:  # a longer one is refused below, before it is parsed
        changes = Changes(text)
        for path, value in edits:
            changes.apply(path, value)
        text = changes.text
        view = {"text": text, "form": changes.fields(), "defaults": form.defaults(text)}
        view["heights"] = form.heights(text)
        view["remarks"] = list(dict.fromkeys(changes.remarks + band_levels.overruled(keys_of(text))))
    source = upload(name, text)
    try:
        spec = read_spec(source)
        if spec.is_bandpass:
            plots = views.response_plots(design(source, method="ideal"), axes)
        else:
            plots = views.mask_plots(spec, axes)
        view |= {"spec": spec_key(spec), "title": spec.name, "plot": plots["response"], "plots": plots}
        view |= {"returnLoss": spec.return_loss, "cautions": cautions(spec), "lumped": spec.is_bandpass}
        # These are in the order of the rows, which need not be that of the bands.
        levels = dict(zip((band.low for band in spec.bands), spec.levels("return_loss"), strict=True))
        view["returnLosses"] = [levels.get((row["numbers"] or [None])[0]) for row in view["form"]["bands"]]
        view["defaults"]["name"] = spec.name
        read_spec(source, board=True)
    except MbpfError as error:
        view["error"] = wording.refusal(error)
        view["error"]["row"] = _row_at(text, view["error"]["at"]) if view["form"] else None
    return view


def _row_at(text: str, at: Location) -> dict[str, Any] | None:
    """Returns the row of the form that an error is about, and its cell if it names one."""
    port = None
    if len(at) > 1 and at[0] == "channels" and isinstance(at[1], int):
        port, at = at[1] + 2, at[2:] or ("bands", 0)
    if not at or at[0] not in CELLS:
        return None
    key = str(at[0])
    found = places(keys_of(text), key)
    own = [index for index, place in enumerate(found) if (place.channel and place.channel.port) == port]
    number = at[1] if len(at) > 1 and isinstance(at[1], int) else 0 if len(own) == 1 else len(own)
    return {"key": key, "index": own[number], "cell": at[-1]} if number < len(own) else None
