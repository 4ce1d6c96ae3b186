"""What the user asks for: the `Spec` value and its reader. Lengths are mm, frequencies GHz, levels dB."""

from mbpf.spec.bands import Band, Rejection
from mbpf.spec.model import Spec
from mbpf.spec.process import Process, Tolerances
from mbpf.spec.reader import read_spec

__all__ = ["Band", "Process", "Rejection", "Spec", "Tolerances", "read_spec"]
