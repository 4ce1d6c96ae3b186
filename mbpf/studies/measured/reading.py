"""From the files that the user gives to one measurement of the design's board."""

import hashlib
import os
from collections.abc import Sequence
from dataclasses import replace

from layout.text import one_line
from mbpf.errors import SpecError
from mbpf.result import Result
from mbpf.spec.fault import Fault
from mbpf.spec.files import Upload, read_bytes, read_text
from mbpf.spec.reader import located
from mbpf.spec.section import MAX_TEXT
from mbpf.spec.text import shown_path
from mbpf.studies.measured.measurement import MAX_BYTES, Measurement, checked
from mbpf.studies.measured.ports import joined
from mbpf.studies.measured.touchstone import parse

FilePath = str | os.PathLike[str]


def read_measurement(paths: FilePath | Sequence[FilePath], result: Result) -> Measurement:
    """Returns what one Touchstone file shows; or for a multiplexer, what several with fewer ports show.

    Raises `SpecError` for a file that cannot be read, or that does not show every band. A multiplexer's
    ports are told apart by its response, so its board is solved.
    """
    paths = [paths] if isinstance(paths, str | os.PathLike) else list(paths)
    names, count = [shown_path(os.fsdecode(path)) for path in paths], result.spec.port_count
    if result.placed is None:
        raise SpecError(f"{names[0]}: --method ideal has no board to compare this with. Use a tuned design.")
    if len(paths) > (pairs := count * (count - 1) // 2):
        most = "one file" if pairs == 1 else f"at most {pairs} files, one for each pair of ports"
        raise SpecError(f"{names[pairs]}: a {result.spec.kind} takes {most}, and {len(paths)} were given.")
    digest, files = hashlib.sha256(), []
    for path, name in zip(paths, names, strict=True):
        content = Upload(os.fsdecode(path), read_bytes(path, MAX_BYTES))
        digest.update(content.data)
        try:
            sweep = parse(read_text(content, MAX_BYTES), name, result.goal.band[0], count)
            files.append(checked(sweep, name, result.goal))
        except Fault as fault:
            raise located(name, fault) from None
    whole = files[0] if count == 2 else joined(files, result)
    bare = ", ".join(os.path.basename(os.fsdecode(path)) for path in paths)
    return replace(whole, files=one_line(bare[:MAX_TEXT]), sha256=digest.hexdigest())
