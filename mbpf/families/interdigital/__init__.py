"""Interdigital filters: quarter-wave strips side by side, each with its vias beside its neighbours' open
ends.

Several passbands take one row of more strips, whose gaps are narrow and wide in turn. Stepped and folded
strips are shorter than straight ones, and serve low bands and small boards.
"""

from mbpf.families.coupled.family import Coupled
from mbpf.families.interdigital.strips import Folded, Stepped, Straight

FAMILY = Coupled((Straight(), Stepped(), Folded()))
