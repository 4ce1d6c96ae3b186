"""Remakes the pictures of the bundled examples that the README and the manual show.

python docs/pictures.py [NAME ...]
"""

import sys
from pathlib import Path

from ruamel.yaml import YAML

import mbpf
from mbpf import examples

SHOWN = ("triple", "lte-plan", "diplexer", "lowpass")

if __name__ == "__main__":
    for name in sys.argv[1:] or SHOWN:
        design = mbpf.design(YAML(typ="safe").load(examples.text(name)))
        print(*design.write(Path(__file__).with_name(f"{name}.png")), design.meets_spec)
