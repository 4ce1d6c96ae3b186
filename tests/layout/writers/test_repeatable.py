"""The same board gives the same bytes."""

import os
import pickle
import subprocess
import sys

from layout.writers import dxf, gds, gerber, kicad_mod, kicad_pcb, svg

RENDER = """
import pickle, sys
pickle.dump([render(*args) for render, args in pickle.load(sys.stdin.buffer)], sys.stdout.buffer)
"""


def test_another_process_writes_the_same_bytes(awkward_board, stackup):
    jobs = [(writer.render, (awkward_board,)) for writer in (gds, dxf, svg, kicad_mod)]
    jobs += [(writer.render, (awkward_board, stackup)) for writer in (gerber, kicad_pcb)]
    elsewhere = os.environ | {"PYTHONHASHSEED": "12345", "TZ": "XYZ-9", "LC_ALL": "C"}
    other = subprocess.run(
        [sys.executable, "-c", RENDER],
        input=pickle.dumps(jobs),
        env=elsewhere,
        capture_output=True,
        check=True,
    )
    for (render, args), data in zip(jobs, pickle.loads(other.stdout), strict=True):
        assert render(*args) == data, render.__module__
