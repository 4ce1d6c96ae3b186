"""From the measurement of a first board to a second cut that allows for how the first was made."""

from mbpf.studies.measured.measurement import Measurement
from mbpf.studies.measured.reading import read_measurement
from mbpf.studies.measured.second import Correction, CutInterrupted, correct
from mbpf.studies.measured.text import summary, tables

__all__ = ["Correction", "CutInterrupted", "Measurement", "correct", "read_measurement", "summary", "tables"]
