"""The simulated response as Touchstone 1.0, which every RF tool reads."""

from layout.text import identifier
from mbpf.arrays import Complexes
from mbpf.outputs.tables.sentences import MODEL_NAMES
from mbpf.result import Result

_PER_LINE = 4  # complex values: the most that version 1.0 allows


def touchstone(result: Result) -> bytes:
    """Returns the .s2p file of a filter, or the .s3p to .s5p file of a multiplexer."""
    (f, s), spec = result.sweep, result.spec
    preview = ", a preview that the real board will not match" if result.model == "circuit" else ""
    order = "S11, S21, S12, S22" if spec.port_count == 2 else "S, row by row"
    lines = [
        # Readers act on certain phrases in comments, so each name is cut down to one word.
        f"! mbpf-layout design {identifier(spec.name)}",
        f"! Simulated, not measured. Model: {result.model} ({MODEL_NAMES[result.model]}{preview})",
        *(
            f"! Port[{number}] = {identifier(name or f'channel_{number - 1}')}"
            for number, name in enumerate(("common", *spec.channel_names) if spec.channel_names else (), 1)
        ),
        f"# GHz S RI R {spec.impedance:.12g}",
        f"! f, then the real and imaginary parts of {order}",
    ]
    for frequency, matrix in zip(f.tolist(), s, strict=True):
        start = f"{frequency:.9f} "
        for values in _lines_of(matrix):
            lines.append(start + " ".join(f"{x.real: z.9e} {x.imag: z.9e}" for x in values.tolist()))
            start = " " * len(start)
    return "".join(f"{line}\n" for line in lines).encode("ascii")


def _lines_of(matrix: Complexes) -> list[Complexes]:
    """Returns the values on each line. A two-port's go by columns on one line, and others by rows."""
    if len(matrix) == 2:
        return [matrix.T.ravel()]
    return [row[start : start + _PER_LINE] for row in matrix for start in range(0, len(row), _PER_LINE)]
