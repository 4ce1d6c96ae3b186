"""The jobs of one tab, through the Python interface, and the designs that they made.

The browser keeps each result's saved design, so all that is held here can be made again from that.
"""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from functools import partial
from typing import Any, NamedTuple

from mbpf.api import BoardModel, Design, design, load
from mbpf.errors import MbpfError, SpecError
from mbpf.outputs.formats import BOARD_FORMATS, Extras, render
from mbpf.page import views
from mbpf.page.opening import digest, spec_key
from mbpf.page.views import View
from mbpf.result import Result
from mbpf.search.pipeline import Interrupted
from mbpf.spec import read_spec
from mbpf.spec.files import Upload
from mbpf.studies import measured as study

STOPPED = "The search was stopped early, and this was its best board by then. A whole run may do better."

# Going back to an earlier spec brings its solved board back. Each may hold tens of MB of currents.
_SOLVED_KEPT, _PREVIEWS_KEPT = 6, 10


class _Held(NamedTuple):
    design: Design
    saved: bytes
    asked: tuple[str, str] | None  # the spec's key and the model, for one that was designed from a spec
    chosen: "_Held | None" = None  # the design that `structure: auto` chose in place of this one

    @property
    def stopped(self) -> bool:
        return STOPPED in self.design._result.notes


class Bench:
    """A job returns its last event, and gives any earlier ones to `send`."""

    def __init__(self, send: Callable[[View], None], wanted: Callable[[], bool]) -> None:
        self._send = send
        self._wanted = wanted  # false once a newer job has taken this one's place
        self._held: dict[str, _Held] = {}  # by the digest of the saved design, the latest last

    def preview(self, source: Upload) -> View:
        """Shows what can be had quickly: a board solved earlier, or one tuned in the circuit model."""
        spec = read_spec(source)
        if solved := self._designed((spec_key(spec), "fullwave")):
            return self._shown(solved, spec.name)
        try:
            read_spec(source, board=True)
        except SpecError:  # the page shows this error already, and the lumped circuit is still of use
            if not spec.is_bandpass:
                raise
            return self._shown(self._keep(design(source, method="ideal")))
        return self._tuned(source, "circuit")

    def solve(self, source: Upload) -> View:
        return self._tuned(source, "fullwave")

    def hold(self, saved: Upload) -> View:
        key = digest(saved.data)
        return {"key": key if key in self._held else self._keep(load(saved))}

    def open_saved(self, saved: Upload, name: str | None = None) -> View:
        self._progress("Simulating the saved board")
        return self._shown(self.hold(saved)["key"], name)

    def second_cut(self, first: str, measured: list[Upload]) -> View:
        cut = self._use(first).design.second_cut
        return self._shown(self._made(partial(cut, measured)))

    def rival(self, saved: Upload, structure: str) -> View:
        """Shows the best board of one family, among those that were compared with the design `saved`."""
        shown = self._use(digest(saved.data))
        chosen = shown.chosen or shown
        made, name = chosen.design, shown.design.spec.name
        if structure == made.structure:
            return self._shown(self._keep(made, chosen.asked), name)
        if not (result := {rival.structure: rival.result for rival in made._result.rivals}.get(structure)):
            raise MbpfError("That structure has no board for this spec.")
        self._progress(f"Simulating the {structure} board")
        return self._shown(self._keep(Design(result), chosen=chosen), name)

    def file(self, key: str, extension: str) -> dict[str, Any]:
        made = self._use(key).design
        if extension in BOARD_FORMATS and made.model != "fullwave":
            raise MbpfError(f"A {extension} file comes only from a field-solved board. Solve this one first.")
        return {"file": render(extension, made._result, made._extras)}

    def _tuned(self, source: Upload, model: BoardModel) -> View:
        spec = read_spec(source)
        asked = spec_key(spec), model
        key = self._designed(asked)
        if key is None or self._held[key].stopped:
            key = self._made(partial(design, source, model=model), asked)
        return self._shown(key, spec.name)

    def _designed(self, asked: tuple[str, str]) -> str | None:
        """Returns the key of a design that was made for this request, a whole run's if there is one."""
        keys = (key for key, held in reversed(self._held.items()) if held.asked == asked)
        return min(keys, key=lambda key: self._held[key].stopped, default=None)

    def _made(self, search: Callable[..., Design], asked: tuple[str, str] | None = None) -> str:
        try:
            return self._keep(search(progress=self._progress, watch=self._watch), asked)
        except (
            study.CutInterrupted
        ) as interrupt:  # the fit is worth keeping, even with a board that is not solved
            found = interrupt.correction
            extras = Extras(tuple(study.tables(found)), tuple(study.summary(found)), found.overlay)
            return self._keep(Design(_marked_as_stopped(found.second), extras=extras))
        except Interrupted as interrupt:
            if interrupt.best.model != "fullwave":  # a draft is no better than the preview
                raise
            return self._keep(Design(_marked_as_stopped(interrupt.best)), asked)

    def _shown(self, key: str, name: str | None = None) -> View:
        with suppress(KeyboardInterrupt):  # a Stop that comes after the search has nothing left to stop
            return self._event(key, name)
        return self._event(key, name)

    def _event(self, key: str, name: str | None) -> View:
        if not self._wanted():
            return {}
        held = self._use(key)
        if name and name != held.design.spec.name:
            held = self._use(key := self._keep(_renamed(held.design, name), held.asked, held.chosen))
        about = {"key": key, "saved": held.saved.decode(), "title": held.design.spec.name}
        view = views.whole(held.design) | about | {"stopped": held.stopped}
        if len((chosen := (held.chosen or held).design)._result.rivals) > 1:
            view |= views.structures(chosen, held.design)
        return {"result": view}

    def _keep(self, made: Design, asked: tuple[str, str] | None = None, chosen: _Held | None = None) -> str:
        saved = render(".json", made._result)
        key, solved = digest(saved), made.model == "fullwave"
        self._held.pop(key, None)
        self._held[key] = _Held(made, saved, asked, chosen)
        alike = [other for other, held in self._held.items() if (held.design.model == "fullwave") == solved]
        for oldest in alike[: -(_SOLVED_KEPT if solved else _PREVIEWS_KEPT)]:
            del self._held[oldest]
        return key

    def _use(self, key: str) -> _Held:
        if key not in self._held:
            raise MbpfError("The server no longer holds this board. Reload the page.")
        self._held[key] = self._held.pop(key)
        return self._held[key]

    def _progress(self, line: str) -> None:
        self._send({"progress": line})

    def _watch(self, made: Design) -> None:
        self._send({"glimpse": views.glimpse(made)})


def _marked_as_stopped(best: Result) -> Result:
    return replace(best, notes=(*best.notes, STOPPED))


def _renamed(made: Design, name: str) -> Design:
    """Returns the same board and figures under another name, with no new solve."""
    old = made._result
    trial = old.solved if old.model == "fullwave" else None
    new = replace(old, goal=old.goal.changed(name=name), trial=trial, known_figures=old.figures)
    return Design(new, extras=made._extras)
