"""What the page may ask of the server. No request names a file on this machine, and none writes one."""

import json
import mimetypes
from collections.abc import Generator, Iterator
from contextlib import closing
from importlib.resources import files
from itertools import accumulate, pairwise
from typing import Annotated, Literal, Self

from flask import Flask, Response, abort, request
from pydantic import BaseModel, Field, FiniteFloat, ValidationError, model_validator
from werkzeug.exceptions import HTTPException

from layout.mounting import SCREWS
from mbpf import examples
from mbpf.errors import MbpfError
from mbpf.families import AUTO, FAMILIES
from mbpf.outputs.formats import BOARD_FORMATS, OTHER_FORMATS, TOUCHSTONE
from mbpf.outputs.saved import read_saved
from mbpf.page import guard, wording
from mbpf.page.checking import checked
from mbpf.page.opening import Opened, dropped, holding, spec_key, upload
from mbpf.page.views import View
from mbpf.page.workers import Event, Worker, Workers
from mbpf.spec import read_spec
from mbpf.spec.files import Upload
from mbpf.spec.section import MAX_TEXT
from mbpf.studies.measured.measurement import MAX_BYTES
from substrates import materials
from substrates.houses import houses

_FORMATS = tuple(dict.fromkeys(BOARD_FORMATS + OTHER_FORMATS + TOUCHSTONE))
_OF_THE_REPORT = {"page.css": "text/css", "readout.js": "text/javascript"}

_Range = tuple[FiniteFloat, FiniteFloat]


class _Edit(BaseModel):
    path: tuple[str] | tuple[str, str] | tuple[Literal["bands", "rejection"], Annotated[int, Field(ge=0)]]
    value: str | list[str] | dict[str, str] | None


class _Text(BaseModel):
    name: str = ""
    text: str


class _Check(_Text):
    edits: Annotated[list[_Edit], Field(max_length=200)] = []
    axes: tuple[_Range, _Range] | None = None

    @model_validator(mode="after")
    def _rising(self) -> Self:
        if any(not 1e-9 < high - low < 1e6 for low, high in self.axes or ()):
            raise ValueError("an axis is empty or endless")
        return self


class _Job(_Text):
    job: Literal["preview", "solve", "open_saved"]
    title: Annotated[str, Field(max_length=MAX_TEXT)] | None = None  # another `name` for a saved design


class _Saved(BaseModel):
    saved: str


class _Adoption(_Text, _Saved):
    pass


class _Rival(_Saved):
    structure: str


class _File(BaseModel):
    key: str
    extension: str


def create_app(workers: Workers, first: Opened | None) -> Flask:
    """`first` is the file that the command was given."""
    mimetypes.add_type("text/javascript", ".js")  # Windows may call it plain text, which is never run
    app = Flask(__name__)
    app.json.sort_keys = False  # type: ignore[attr-defined]
    app.before_request(guard.refuse_strangers)
    app.after_request(guard.add_headers)
    app.register_error_handler(MbpfError, lambda error: ({"error": wording.refusal(error)}, 400))
    app.register_error_handler(ValidationError, lambda _: _refused("The page's request is malformed.", 400))
    app.register_error_handler(HTTPException, lambda error: _refused(error.description, error.code))

    def worker() -> Worker:
        return workers.of(request.headers[guard.TAB])

    def answer(job: str, *arguments: object) -> Event:
        """Of a job that waits its turn, and ends no other."""
        *_, last = filter(None, worker().run(job, *arguments, alone=False))
        return last

    @app.get("/")
    def index() -> Response:
        return app.send_static_file("index.html")

    @app.get("/report/<name>")
    def of_the_report(name: str) -> Response:
        kind = _OF_THE_REPORT.get(name) or abort(404)
        return Response((files("mbpf.outputs.report") / name).read_bytes(), mimetype=kind)

    @app.post("/start")
    def start() -> View:
        worker()  # it loads its libraries while the page draws itself
        return _choices() | {"first": first}

    @app.post("/open")
    def open_file() -> View:
        return dict(dropped(_upload()))

    @app.post("/check")
    def check() -> View:
        asked = _Check.model_validate_json(_body())
        return checked(asked.name, asked.text, [(edit.path, edit.value) for edit in asked.edits], asked.axes)

    @app.post("/run")
    def run() -> Response:
        asked = _Job.model_validate_json(_body())
        title = [asked.title] if asked.job == "open_saved" else []
        return _streamed(worker().run(asked.job, upload(asked.name, asked.text), *title))

    @app.post("/hold")
    def hold() -> tuple[View, int]:
        """The key of a design that the browser kept, which a new server or worker may never have seen."""
        last = answer("hold", upload("design.json", _Saved.model_validate_json(_body()).saved))
        return last, 200 if "key" in last else 400

    @app.post("/adopt")
    def adopt() -> View:
        """The spec's text, changed to that of a second cut."""
        asked = _Adoption.model_validate_json(_body())
        text = holding(upload(asked.name, asked.text), read_saved(upload("design.json", asked.saved)).spec)
        return {"text": text, "spec": spec_key(read_spec(upload(asked.name, text)))}

    @app.post("/second-cut")
    def second_cut() -> Response:
        return _streamed(worker().run("second_cut", request.args.get("key", ""), _uploads()))

    @app.post("/rival")
    def rival() -> Response:
        asked = _Rival.model_validate_json(_body())
        return _streamed(worker().run("rival", upload("design.json", asked.saved), asked.structure))

    @app.post("/stop")
    def stop() -> View:
        worker().stop()
        return {}

    @app.post("/leave")
    def leave() -> View:
        workers.left(request.headers[guard.TAB])
        return {}

    @app.post("/file")
    def file() -> Response | tuple[View, int]:
        asked = _File.model_validate_json(_body())
        if asked.extension not in _FORMATS:
            raise MbpfError(f"There is no such format. Use one of {' '.join(_FORMATS)}.")
        last = answer("file", asked.key, asked.extension)
        return Response(last["file"], mimetype="application/octet-stream") if "file" in last else (last, 400)

    return app


def _choices() -> View:
    return {
        "examples": {name: examples.text(name) for name in examples.names()},
        "laminates": {material.name: material.heights for material in materials()},
        "houses": {name: house.title.removeprefix("an ") for name, house in houses().items()},
        "stackups": [board.code for house in houses().values() for board in house.boards if board.code],
        "screws": list(SCREWS),
        "structures": [*FAMILIES, AUTO],
        "fabrication": BOARD_FORMATS,
        "documents": OTHER_FORMATS,
        "largest": MAX_BYTES,
    }


def _body() -> bytes:
    """No more than the largest file that any reader takes, and a byte by which it sees that there is more."""
    parts, left = [], MAX_BYTES + 1
    while left and (part := request.stream.read(min(left, 2**20))):
        parts.append(part)
        left -= len(part)
    return b"".join(parts)


def _upload() -> Upload:
    return upload(request.args.get("name", ""), _body())


def _uploads() -> list[Upload]:
    """Returns the files of one measurement. Several come in a row, each with its `name` and `size`."""
    names, sizes = request.args.getlist("name"), request.args.getlist("size", type=int)
    if len(names) < 2:
        return [_upload()]
    body = _body()
    if len(sizes) != len(names) or sum(sizes) != len(body):
        raise MbpfError(f"The files of one measurement may have {MAX_BYTES // 2**20} MB in all.")
    parts = zip(names, pairwise(accumulate(sizes, initial=0)), strict=True)
    return [upload(name, body[start:end]) for name, (start, end) in parts]


def _streamed(events: Generator[Event]) -> Response:
    def lines() -> Iterator[str]:
        with closing(events):
            yield from (json.dumps(event) + "\n" for event in events)

    return Response(lines(), mimetype="application/x-ndjson")


def _refused(message: str, status: int) -> tuple[View, int]:
    return {"error": {"message": message}}, status
