"""From passbands and a lowpass prototype to the ideal lumped circuit. Units are GHz, ohm, nH, pF and siemens.

[Wu] Y. Wu, E. Fourn, P. Besnier, C. Quendo, "Direct Synthesis of Multiband Bandpass Filters With Generalized
     Frequency Transformation Methods", IEEE Trans. Microwave Theory Tech. 69(8), 2021.
"""

from mbpf.synthesis.circuit import CouplingMatrix, CrossInverter, Lumped, lumped
from mbpf.synthesis.lowpass import RESPONSES, Prototype, prototype
from mbpf.synthesis.transformation import Transform, transform

__all__ = [
    "RESPONSES",
    "CouplingMatrix",
    "CrossInverter",
    "Lumped",
    "Prototype",
    "Transform",
    "lumped",
    "prototype",
    "transform",
]
