"""A microstrip board in the 3-D FDTD solver openEMS (https://openems.de), written by mbpf-layout.

    python THIS_FILE [--cell MM] [--left-only] [--model-only] [--threads N]

It needs numpy, and the program `openEMS` on the PATH. Into a folder beside this file it writes a model for
each port, which AppCSXCAD can show, then openEMS's records, and the S-parameters as `response.s2p` (or, for
three ports, `response.s3p`, and so on).

The copper has its thickness and its skin effect, but is smooth and bare: roughness and nickel would add loss.
The slab has the εr and the loss of the middle of the sweep. Slab, ground and feeds run on into the
absorbers, and the reference planes are the board's ports. Edges along x and y lie where they are drawn,
whatever the cell. Slanted edges become steps, which slow a thin line by several per cent, in proportion to
the cell: run with two values of --cell, and extrapolate to 0.

Lengths are mm, frequencies GHz and times ns.
"""

import argparse
import json
import shutil
import subprocess
import sys
import time
import xml.etree.ElementTree as ET
from collections.abc import Iterable, Iterator, Sequence
from itertools import pairwise
from pathlib import Path
from typing import Any

import numpy as np

BOARD: dict[str, Any] = json.loads("{}")

C0, EPS0 = 299.792458, 8.8541878e-12  # mm/ns, F/m
PML = 8  # cells of absorber that each feed runs into
GROWTH = 0.3  # by which a cell may be larger than its neighbour
QUIET = 5e-3  # a run ends when the ports' voltages have fallen to this share of their peak
CLOSEST = 0.7  # cells between two mesh lines, since the closest two set the time step
# openEMS's rule of thirds: on a mesh, copper acts as if it reached beyond its last line, by these shares of
# the finest cell and of the cell beside that line. A thick edge's wall must reach out too, by a share of the
# latter. All three are fitted to cross-sections that were solved by boundary elements.
INSET_FINEST, INSET_BESIDE, WALL = 0.2, 0.16, 0.25
INSET = INSET_FINEST + INSET_BESIDE
VIA_GROWTH = 0.3  # cells; on this mesh, nodes act as a post whose radius is this much less than their area's

Board = dict[str, Any]
Box = Sequence[float]  # two opposite corners


def edges(board: Board) -> np.ndarray:
    """The start and end of each edge, as (edge, 2, 2). The copper is on their left."""
    return np.array([pair for ring in board["rings"] for pair in pairwise([*ring, ring[0]])])


def sides(board: Board) -> tuple[float, float]:
    """Returns the x of the left and of the right edge. Every port is on one of the two."""
    places = [x for x, _, _ in board["ports"]]
    return min(places), max(places)


def graded(fixed: Iterable[float], fine: Sequence[float], cell: float, largest: float) -> np.ndarray:
    """Mesh lines through `fixed`, `cell` apart at `fine` and growing away from there."""
    anchors = sorted(fixed)
    lines = anchors[:1]
    for low, high in pairwise(anchors):
        at = np.linspace(low, high, 1001)
        distance = np.abs((at[1:] + at[:-1])[:, None] / 2 - np.array(fine)).min(axis=1)
        count = np.r_[0, np.cumsum(np.diff(at) / np.minimum(cell + GROWTH * distance, largest))]
        lines.extend(np.interp(np.linspace(0, count[-1], max(1, round(count[-1] + 0.2)) + 1), count, at)[1:])
    return np.array(lines)


def square_edges(board: Board, axis: int) -> Iterator[tuple[float, int, float, float]]:
    """Each edge square to an axis, longest first: where it is, which way it faces, and its two ends."""
    for start, end in sorted(edges(board), key=lambda edge: -np.linalg.norm(edge[1] - edge[0])):
        at, first, last = start[axis], start[1 - axis], end[1 - axis]
        if abs(end[axis] - at) >= 1e-4 or abs(last - first) < 1e-4:
            continue
        low, high = sorted((first, last))
        left, right = sides(board)
        if axis == 1:  # a feed's edges run on with the feed
            low, high = -np.inf if low < left + 1e-4 else low, np.inf if high > right - 1e-4 else high
        if axis == 1 or left + 1e-4 < at < right - 1e-4:
            yield at, 1 if (last > first) == (axis == 0) else -1, low, high


def copper_lines(board: Board, axis: int, cell: float) -> tuple[list[float], list[float]]:
    """The lines that the copper asks for along one axis, and the places where cells must be small."""
    lines: list[float] = []
    fine: list[float] = []
    for at, outward, _, _ in square_edges(board, axis):
        line = at - outward * INSET * cell
        fine += [line, line + outward * cell]
        if all(abs(line - other) > CLOSEST * cell for other in lines):
            lines.append(line)
    for start, end in edges(board):
        if np.abs(end - start).min() >= 1e-4:
            fine.extend(np.arange(min(start[axis], end[axis]), max(start[axis], end[axis]) + cell, cell))
    for via in board["vias"]:
        fine.extend(np.arange(via[axis] - via[2] / 2, via[axis] + via[2] / 2 + cell, cell))
    return lines, fine


def mesh(board: Board, cell: float) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    height, top = board["height"], board["height"] + board["copper"]
    wavelength = C0 / board["sweep"][1]
    largest = min(wavelength / np.sqrt(board["er"]) / 40, 12 * cell)  # where waves run along the copper
    coarse, air = wavelength / np.sqrt(board["er"]) / 10, max(wavelength / 3, 12 * height)

    left, right = sides(board)
    lines, fine = copper_lines(board, 0, cell)
    x = graded(
        [left, right, *(at for at in lines if left + cell < at < right - cell)], fine or [left], cell, largest
    )
    # The source is far enough from the port for all but the line's own wave to have died away.
    feed = largest * np.arange(1, np.ceil(8 * height / largest) + PML + 3)
    x = np.r_[left - feed[::-1], x, right + feed]

    lines, fine = copper_lines(board, 1, cell)
    low, high = min(fine) - 2 * height, max(fine) + 2 * height
    y = graded([low, *lines, high], fine, cell, largest)
    beside = graded([2 * height, air], [0], cell, coarse)[1:] - 2 * height
    y = np.r_[low - beside[::-1], y, high + beside]

    z = graded([0, height], [height], cell / 2, min(largest, height / 4))
    above = graded(
        [top, height + (board["lid"] or air)], [top], cell if board["copper"] else cell / 2, coarse
    )
    return x, y, np.r_[z, above[0 if board["copper"] else 1 :]]


def copper_cells(board: Board, x: np.ndarray, y: np.ndarray, cell: float) -> np.ndarray:
    """Which cells have their middle an inset deep in copper. The feeds run to the mesh's ends."""
    (x0, y0), (x1, y1) = edges(board).transpose(1, 2, 0)
    left, right = sides(board)
    inside = np.ones((len(x) - 1, len(y) - 1), dtype=bool)
    for column, middle in zip(inside, middles(x), strict=True):
        for offset in INSET * cell * np.exp(2j * np.pi * np.arange(8) / 8):
            at = np.clip(middle + offset.real, left + 1e-5, right - 1e-5)
            met = (x0 <= at) != (x1 <= at)
            crossings = np.sort(y0[met] + (y1 - y0)[met] * (at - x0[met]) / (x1 - x0)[met])
            column &= np.searchsorted(crossings, middles(y) + offset.imag) % 2 == 1
    return inside


def middles(lines: np.ndarray) -> np.ndarray:
    return (lines[1:] + lines[:-1]) / 2


def stretches(board: Board, x: np.ndarray, y: np.ndarray, copper: np.ndarray, cell: float) -> np.ndarray:
    """By what factor each cell must be longer for every edge to lie where it is drawn.

    A mesh line crosses the whole board, so it cannot suit two edges that are nearly in line. Beside each edge
    it is therefore moved, in effect: a cell of the right anisotropic ε and µ acts as a longer or a shorter
    one (Ward and Pendry, J. Mod. Opt. 43, 1996). The result is (x, y, level, axis), where level 1 is the
    copper's own and level 0 lies above and below it.
    """
    factors = np.ones((*copper.shape, 2, 2))
    for axis, (lines, others) in enumerate(((x, y), (y, x))):
        metal, factor = np.swapaxes(copper, 0, axis), np.swapaxes(factors[..., axis], 0, axis)
        moved = np.tile(lines[:, None], len(others) - 1)
        for at, outward, low, high in square_edges(board, axis):
            i = np.searchsorted(middles(lines), at - outward * INSET * cell)
            inner, outer = (metal[i - 1], metal[i])[::outward]
            beside = inner & ~outer & (low < middles(others)) & (middles(others) < high)
            clear = outward * (lines[i + outward] - at)
            moved[i, beside] = at - outward * (INSET_FINEST * cell + INSET_BESIDE * clear) / (
                1 - INSET_BESIDE
            )
        factor *= (np.diff(moved, axis=0) / np.diff(lines)[:, None])[..., None]
        factor[1:-1, :, 1] *= 1 - WALL * ~metal[1:-1] * (1.0 * metal[:-2] + metal[2:])
    return factors


def rectangles(kinds: np.ndarray, x: np.ndarray, y: np.ndarray) -> dict[int, list[list[float]]]:
    """For each number in an array of cells, the rectangles that it fills."""
    found: dict[int, list[list[float]]] = {}
    growing: dict[tuple[int, int, int], list[float]] = {}
    for column, (low, high) in zip(kinds, pairwise(x), strict=True):
        runs = pairwise([0, *(np.flatnonzero(np.diff(column)) + 1), len(column)])
        keys = [(int(column[a]), a, b) for a, b in runs]
        growing = {key: growing.get(key, [low, y[key[1]], low, y[key[2]]]) for key in keys}
        for (kind, _, _), box in growing.items():
            if box[2] == box[0]:
                found.setdefault(kind, []).append(box)
            box[2] = high
    return found


def post(via: Sequence[float], x: np.ndarray, y: np.ndarray) -> tuple[float, float, float]:
    """The centre and radius of a cylinder that holds as many nodes as give a via its inductance."""
    u, v = via[0] + 3e-4 * via[2], via[1] + 1e-4 * via[2]  # off centre, so that no two nodes are equally far
    distances = np.hypot(x[:, None] - u, y - v).ravel()
    nearest = np.argsort(distances)
    areas = np.outer(np.gradient(x), np.gradient(y)).ravel()[nearest]
    pitch = np.sqrt(areas[distances[nearest] < via[2] / 2].mean())
    last = np.abs(np.cumsum(areas) - np.pi * (via[2] / 2 + VIA_GROWTH * pitch) ** 2).argmin()
    return u, v, distances[nearest[last : last + 2]].mean()


def model(board: Board, cell: float, driven: int) -> ET.Element:
    """The input file of openEMS, with a source behind one port."""
    x, y, z = mesh(board, cell)
    height, thick, (low, high) = board["height"], board["copper"], board["sweep"]
    root = ET.Element("openEMS")

    def add(parent: ET.Element, tag: str, **attributes: object) -> ET.Element:
        return ET.SubElement(parent, tag, {key: str(value) for key, value in attributes.items()})

    def solid(tag: str, boxes: Iterable[Box], priority: int = 0, **attributes: object) -> ET.Element:
        element = add(properties, tag, **attributes)
        primitives = add(element, "Primitives")
        for corners in boxes:
            box = add(primitives, "Box", Priority=priority)
            for name, corner in (("P1", corners[:3]), ("P2", corners[3:])):
                add(box, name, X=f"{corner[0]:.6f}", Y=f"{corner[1]:.6f}", Z=f"{corner[2]:.6f}")
        return element

    step = 1 / (C0 * np.linalg.norm([1 / np.diff(lines).min() for lines in (x, y, z)]))
    fdtd = add(
        root, "FDTD", NumberOfTimesteps=round(100 * board["beat"] / step), endCriteria=1e-30, f_max=high * 1e9
    )
    add(fdtd, "Excitation", Type=0, f0=(low + high) / 2 * 1e9, fc=(high - low) / 2 * 1e9)
    ends, cover = f"PML_{PML}", "PEC" if board["lid"] else "MUR"
    add(fdtd, "BoundaryCond", xmin=ends, xmax=ends, ymin="MUR", ymax="MUR", zmin="PEC", zmax=cover)
    geometry = add(root, "ContinuousStructure", CoordSystem=0)
    properties = add(geometry, "Properties")
    grid = add(geometry, "RectilinearGrid", DeltaUnit=1e-3, CoordSystem=0)
    for name, lines in zip("XYZ", (x, y, z), strict=True):
        add(grid, f"{name}Lines").text = ",".join(f"{line:.6f}" for line in lines)

    kappa = np.pi * (low + high) * 1e9 * EPS0 * board["er"] * board["loss_tangent"]
    slab = solid("Material", [(x[0] - 1, y[0] - 1, -1, x[-1] + 1, y[-1] + 1, height)], Name="slab")
    add(slab, "Property", Epsilon=board["er"], Kappa=kappa)

    copper = copper_cells(board, x, y, cell)
    factors = stretches(board, x, y, copper, cell).round(3)
    # The slab, the copper's level, and the air that an edge's field reaches.
    layers = [(0, height, board["er"], kappa, 0), (height, height + thick, 1, 0, 1)]
    layers.append((height + thick, z[np.abs(z - 2 * height).argmin()], 1, 0, 0))
    for bottom, top, er, loss, level in (layer for layer in layers if layer[1] > layer[0]):
        pairs, kinds = np.unique(factors[:, :, level] @ [1, 1j], return_inverse=True)
        for kind, areas in rectangles(kinds.reshape(copper.shape), x, y).items():
            sx, sy = pairs[kind].real, pairs[kind].imag
            if (sx, sy) != (1, 1):
                spaces = [(a, b, bottom, c, d, top) for a, b, c, d in areas]
                material = solid("Material", spaces, 1, Name=f"edge{len(properties)}", Isotropy=0)
                tensors = {
                    name: ",".join(f"{value * each:.6g}" for each in (sy / sx, sx / sy, sx * sy))
                    for name, value in (("Epsilon", er), ("Mue", 1), ("Kappa", loss))
                }
                add(material, "Property", **tensors)

    # openEMS's lossy sheet carries current on both its faces. Each face of thick copper is such a sheet with
    # a quarter of the conductivity, and so twice the impedance. Perfect metal joins the two.
    boxes = rectangles(copper, x, y)[True]
    faces = [(a, b, level, c, d, level) for a, b, c, d in boxes for level in sorted({height, height + thick})]
    if board["conductivity"] > 1e9:  # past the sheet's model, and as good as perfect
        solid("Metal", faces, 10, Name="copper")
    else:
        conductivity, metres = board["conductivity"] / (4 if thick else 1), 2e-3 * (thick or 0.01)
        solid("ConductingSheet", faces, 10, Name="copper", Conductivity=conductivity, Thickness=metres)
    if thick:
        cores = [(a, b, height + thick / 4, c, d, height + 3 * thick / 4) for a, b, c, d in boxes]
        solid("Metal", cores, 10, Name="core")
    posts = add(add(properties, "Metal", Name="vias"), "Primitives")
    for u, v, radius in (post(via, x, y) for via in board["vias"]):
        cylinder = add(posts, "Cylinder", Priority=20, Radius=radius)
        add(cylinder, "P1", X=u, Y=v, Z=0)
        add(cylinder, "P2", X=u, Y=v, Z=height - 1e-4)

    for number, (at, middle, width) in enumerate(board["ports"]):
        i, j = np.abs(x - at).argmin(), np.abs(y - middle).argmin()
        inward = 1 if at < sum(sides(board)) / 2 else -1
        solid("ProbeBox", [(x[i], y[j], 0, x[i], y[j], height)], Name=f"u{number}", Type=0, Weight=-1)
        # The current is known half a cell to either side of the port.
        side = width / 2 + cell
        for name, plane in (("a", (x[i - 1] + x[i]) / 2), ("b", (x[i] + x[i + 1]) / 2)):
            loop = (plane, middle - side, height - cell, plane, middle + side, height + thick + cell)
            solid("ProbeBox", [loop], Name=f"i{number}{name}", Type=1, Weight=inward, NormDir=0)
        if number == driven:
            plane = x[PML + 2] if inward > 0 else x[-PML - 3]
            sheet = (plane - 1e-5, middle - width / 2, 0, plane + 1e-5, middle + width / 2, height)
            solid("Excitation", [sheet], Name="source", Type=0, Excite="0,0,-1")
    return root


def run(board: Board, folder: Path, threads: int) -> None:
    """Run openEMS until the ports are quiet. Its own test, of the field's energy, stalls on trapped modes."""
    command = ["openEMS", "model.xml", "--engine=multithreaded", f"--numThreads={threads}"]
    stop = folder / "ABORT"  # openEMS ends in good order when this file appears
    records = [folder / f"u{number}" for number in range(len(board["ports"]))]
    for old in (stop, *records):
        old.unlink(missing_ok=True)
    with subprocess.Popen(command, cwd=folder) as process:
        while process.poll() is None:
            time.sleep(1)
            if all(record.exists() for record in records) and quiet(board, records):
                stop.touch()
    if process.returncode:
        sys.exit("openEMS failed. Its own message is above.")
    if not stop.exists() and not quiet(board, records):
        print("The board still rang when the run ended, so the response has some ripple that is not real.")
    else:
        print("The ports were quiet, so openEMS was stopped. Its warning about time steps does not apply.")
    stop.unlink(missing_ok=True)


def quiet(board: Board, records: list[Path]) -> bool:
    lines = [line for record in records for line in record.read_text().split("\n")[:-1]]
    seconds, volts = np.array(
        [line.split() for line in lines if line[0] != "%"] or [["0", "0"]], dtype=float
    ).T
    since = seconds.max() * 1e9 - board["beat"]
    pulse = 6 / (board["sweep"][1] - board["sweep"][0])  # how long the source lasts
    return since > pulse and np.abs(volts[seconds * 1e9 > since]).max() < QUIET * np.abs(volts).max()


def waves(board: Board, x: np.ndarray, folder: Path, f: np.ndarray) -> np.ndarray:
    """The waves that enter and that leave the board in one run, as (2, f, port)."""

    def spectrum(name: str) -> np.ndarray:
        seconds, values = np.loadtxt(folder / name, comments="%").T
        return np.exp(-2j * np.pi * 1e9 * f[:, None] * seconds) @ values

    found = []
    for number, (at, _, _) in enumerate(board["ports"]):
        i = np.abs(x - at).argmin()
        share = (x[i] - x[i - 1]) / (x[i + 1] - x[i - 1])
        current = (1 - share) * spectrum(f"i{number}a") + share * spectrum(f"i{number}b")
        found.append(spectrum(f"u{number}") + np.array([[1], [-1]]) * board["impedance"] * current)
    return np.stack(found, axis=2)


def touchstone(board: Board, f: np.ndarray, runs: list[np.ndarray]) -> str:
    entering, leaving = np.stack(runs, axis=3)
    lines = [f"! {board['name']}, simulated in openEMS", f"# GHz S RI R {board['impedance']:.12g}"]
    count = len(board["ports"])
    if len(runs) == count:
        s = leaving @ np.linalg.inv(entering)
    else:
        s = np.zeros((len(f), count, count), complex)
        s[:, :, 0] = s[:, 0, :] = leaving[:, :, 0] / entering[:, :1, 0]
        lines.insert(1, "! Only port 1 was driven: the others end in their own feeds, and S22 is left at 0")
    for frequency, matrix in zip(f, s, strict=True):
        # A two-port's matrix goes on one line, by columns. Larger ones go by rows, four values to a line.
        rows = (
            [matrix.T.ravel()]
            if count == 2
            else [row[i : i + 4] for row in matrix for i in range(0, count, 4)]
        )
        values = (" ".join(f"{v.real: .6e} {v.imag: .6e}" for v in row) for row in rows)
        lines.append(f"{frequency:.6f} " + "\n  ".join(values))
    return "\n".join(lines) + "\n"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("--cell", type=float, default=BOARD["cell"], help="the finest, in mm (%(default)s)")
    parser.add_argument("--left-only", action="store_true", help="drive port 1 alone: quicker, but no S22")
    parser.add_argument("--model-only", action="store_true", help="write the models, and do not run them")
    parser.add_argument("--threads", type=int, default=0, help="by default, as many as there are cores")
    arguments = parser.parse_args()
    if not BOARD["cell"] / 10 <= arguments.cell <= BOARD["cell"] * 1.5 + 1e-9:  # or thin lines would break
        parser.error(f"--cell takes {BOARD['cell'] / 10:g} to {BOARD['cell'] * 1.5:g} mm for this board.")
    if not (arguments.model_only or shutil.which("openEMS")):
        sys.exit(
            "The program openEMS is not on the PATH. On Debian 12: apt install openems. Debian 13 has no "
            "such package; for it and other systems, see https://openems.de."
        )

    lines = mesh(BOARD, arguments.cell)
    print(f"{np.prod([len(each) for each in lines])} cells", flush=True)
    if np.abs(np.diff(edges(BOARD), axis=1)).min(axis=2).sum() > 20 * BOARD["cell"]:
        print("Slanted edges become steps, so resonances may read several per cent low. See --help.")
    work = Path(__file__).with_name(f"{Path(__file__).stem}-openems")
    f, runs = np.linspace(BOARD["sweep"][0], BOARD["sweep"][1], 1001), []
    for driven in range(1 if arguments.left_only else len(BOARD["ports"])):
        folder = work / f"port{driven + 1}"
        folder.mkdir(parents=True, exist_ok=True)
        ET.ElementTree(model(BOARD, arguments.cell, driven)).write(folder / "model.xml")
        print(f"Wrote {folder / 'model.xml'}", flush=True)
        if not arguments.model_only:
            run(BOARD, folder, arguments.threads)
            runs.append(waves(BOARD, lines[0], folder, f))
    if runs:
        response = work / f"response.s{len(BOARD['ports'])}p"
        response.write_text(touchstone(BOARD, f, runs))
        print(f"Wrote {response}")


if __name__ == "__main__":
    main()
