"""A board as a script that solves it in openEMS, so that users can check our field solver.

The script is `script.py` with the board's figures put in. openEMS is under the GPL: only the script runs it.
"""

import json
from collections.abc import Sequence
from importlib.resources import files
from itertools import combinations

import numpy as np
import shapely
from shapely import Polygon

from layout.board import Port, Via
from layout.text import identifier
from mbpf.errors import BoardError
from mbpf.models import microstrip
from mbpf.models.fullwave.strips import find_strips
from mbpf.spec import Spec

_CELLS_ACROSS = 2.5  # the narrowest line, gap or via
_CELLS_DOWN = 6  # the finest cell is at most the substrate's height over this
_FAR = 100  # mm from the copper to the edge of the space around it
_LOWPASS_RESONANCE = 0.2  # the width of the sharpest resonance of a lowpass, as a share of its band
_STOPBAND = 3.0  # times its edge: how far the stopband of a lowpass is followed at most
_PORT_REACH = 0.02  # mm by which copper may reach past a port


def openems_script(
    spec: Spec, polygons: Sequence[Polygon], vias: Sequence[Via], ports: Sequence[Port]
) -> bytes:
    """For finished copper on the spec's substrate. Of the user's text, only `identifier`'s letters go in."""
    left, _, right, _ = shapely.total_bounds(polygons)
    places = [port.x for port in ports]
    if any(min(abs(x - left), abs(x - right)) > _PORT_REACH for x in places) or np.ptp(places) < _PORT_REACH:
        raise BoardError(
            "The openEMS script needs every port at the far left of the copper or at its far right, and "
            "one at least on each side. Leave out the .py file, or redraw the feeds."
        )
    low, high = _sweep(spec)
    middle = (low + high) / 2
    substrate = microstrip.stated_at(spec.substrate, middle)
    pieces = shapely.orient_polygons(shapely.simplify(polygons, 1e-5))
    narrowest = min(band.width if band.low else _LOWPASS_RESONANCE * band.high for band in spec.bands)
    board = {
        "name": identifier(spec.name),
        "impedance": spec.impedance,
        "sweep": [round(low, 6), round(high, 6)],
        "beat": round(0.5 / narrowest, 3),  # ns; no lull in the ringing is longer
        "cell": float(f"{min(_narrowest(pieces, vias) / _CELLS_ACROSS, substrate.height / _CELLS_DOWN):.2g}"),
        "er": substrate.er,
        "loss_tangent": substrate.loss_tangent,
        "height": substrate.height,
        "lid": substrate.lid,
        "copper": substrate.copper,
        "conductivity": substrate.conductivity,
        "ports": [[port.x, port.y, port.width] for port in ports],
        "vias": [[via.x, via.y, via.diameter] for via in vias],
        "rings": [np.round(ring.coords[:-1], 6).tolist() for ring in shapely.get_rings(pieces)],
    }
    entries = ",\n".join(f" {json.dumps(key)}: {json.dumps(value)}" for key, value in board.items())
    script = (files(__name__) / "script.py").read_text("utf-8")
    return script.replace('json.loads("{}")', f'json.loads("""{{\n{entries}\n}}""")', 1).encode()


def _sweep(spec: Spec) -> tuple[float, float]:
    """Returns the range of the pulse, which takes in the skirts.

    A wider pulse would start harmonics that ring for longer than the bands. The stopband of a lowpass is
    what matters most about it, and is taken in too.
    """
    edge = spec.bands[-1].high
    high = 1.3 * edge
    if spec.kind == "lowpass filter":
        high = max(high, min(max(line.high for line in spec.rejection), _STOPBAND * edge))
    return 0.7 * spec.bands[0].low or high / 100, high


def _narrowest(pieces: Sequence[Polygon], vias: Sequence[Via]) -> float:
    """Of the lines, the vias, the gaps between islands, and the slots within one, as a hairpin has."""
    copper = shapely.union_all(pieces)
    bare = shapely.get_parts(copper.envelope.buffer(_FAR, join_style="mitre") - copper)
    widths = [strip.width for piece in (*pieces, *bare) for strip in find_strips(piece)]
    gaps = [one.distance(other) for one, other in combinations(pieces, 2)]
    return min(
        [size for size in (*widths, *gaps, *(via.diameter for via in vias)) if size > 0.01], default=np.inf
    )
