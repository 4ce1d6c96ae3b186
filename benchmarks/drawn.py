"""Prints the evidence for drawn copper and the openEMS export: a ring, measured filters, a whole filter."""

import argparse
import subprocess
import sys
import tempfile
from itertools import product
from pathlib import Path

import gdstk
import numpy as np
import shapely
from accuracy import percent, row
from reference import DATA, measured_filters, resonances, rings
from reference.openems import record, section, whole

# Run in a process of its own, for the memory's sake. The first file loads what its format needs,
# and the time is the best of three.
_READ = """
import re, sys, time, timeit
from mbpf.drawn import read_drawing
def peak(): return int(re.search(r"VmHWM:\\s*(\\d+)", open("/proc/self/status").read())[1]) / 1024
read_drawing(sys.argv[1])
before = peak()
times = timeit.repeat(lambda: read_drawing(sys.argv[2]), "gc.enable()", time.process_time, number=1, repeat=3)
print(min(times), peak() - before)
"""


def reading() -> None:
    """The CPU time and memory of reading one line with stubs, as it is cut into more pieces. Linux only."""
    row("", "shapes", "CPU s", "MB")
    kinds = ("strips.gds", "triangles.dxf", "lines.dxf", "strips.gtl", "strips.kicad_pcb")
    with tempfile.TemporaryDirectory() as folder:
        for kind, count in product(kinds, (3000, 30_000)):
            paths = [Path(folder, f"{each}-{kind}") for each in (100, count)]
            _, shapes = (_write_in_pieces(path, each) for path, each in zip(paths, (100, count), strict=True))
            seconds, megabytes = subprocess.check_output([sys.executable, "-c", _READ, *paths]).split()
            row(kind, shapes, f"{float(seconds):.2f}", f"{float(megabytes):.0f}")


def _write_in_pieces(path: Path, count: int) -> int:
    """Writes the line in about so many pieces of the kind in the file's name, and returns their number."""
    copper = shapely.union_all(
        [shapely.box(0, -0.55, 30, 0.55), *(shapely.box(x, 0, x + 1, 9) for x in (8, 20))]
    )
    fine, cuts = copper.segmentize(copper.length / count), np.linspace(0, 30, count + 1).round(6)
    if "strips" in path.name:
        parts = shapely.box(cuts[:-1], -1, cuts[1:], 10) & copper
        outlines = [shapely.get_coordinates(p)[:-1] for p in shapely.get_parts(parts) if p.area]
    elif "triangles" in path.name:
        outlines = list(
            shapely.get_coordinates(shapely.constrained_delaunay_triangles(fine)).reshape(-1, 4, 2)[:, :3]
        )
    else:
        outlines = list(np.stack([(ring := shapely.get_coordinates(fine))[:-1], ring[1:]], axis=1))
    if path.suffix == ".gds":
        library = gdstk.Library(unit=1e-3)
        library.new_cell("a").add(*(gdstk.Polygon(points, 1) for points in outlines))
        library.write_gds(path)
    elif path.suffix == ".dxf":
        tags = ["0 SECTION 2 HEADER 9 $INSUNITS 70 4 0 ENDSEC 0 SECTION 2 ENTITIES"]
        for points in outlines:
            tags.append(f"0 {'SOLID' if len(points) == 3 else 'LINE'} 8 TopLayer")
            tags += [f"1{n} {x} 2{n} {y}" for n, (x, y) in enumerate(points)]
        path.write_text(" ".join([*tags, "0 ENDSEC 0 EOF"]).replace(" ", "\n"))
    elif path.suffix == ".gtl":
        moves = ([f"X{x * 1e6:.0f}Y{y * 1e6:.0f}" for x, y in points] for points in outlines)
        regions = (f"G36*{first}D02*{'D01*'.join([*rest, first])}D01*G37*\n" for first, *rest in moves)
        path.write_text(f"%FSLAX36Y36*%%MOMM*%{''.join(regions)}M02*")
    else:
        lists = (" ".join(f"(xy {x} {y})" for x, y in points) for points in outlines)
        items = "\n".join(f"(gr_poly (pts {each}) (layer F.Cu))" for each in lists)
        path.write_text(f"(kicad_pcb (layers (0 F.Cu signal)) {items})")
    return len(outlines)


def ring() -> None:
    """A ring's first two resonances, by the sides that it is drawn with and the mesh's refinement."""
    row("sides", "refinement", "GHz", "GHz")
    found = []
    for sides, refinement in product((48, 64, 180, 1000), (0.7, 1, 2)):
        found.append(rings.resonances(sides, refinement))
        row(sides, refinement, *found[-1].round(4))
    row("spread", "", *map(percent, np.ptp(found, axis=0) / found[-1]))


def measured(folder: Path) -> None:
    """Three measured FR-4 filters, read as GDS, with εr fitted to the figures that are marked."""
    for name in measured_filters.ON_FR4:
        found = measured_filters.compare(folder / name)
        print(f"\n{name}: εr {found.stated_er:g} stated, {found.fitted_er:.2f} fitted")
        row("", "", "measured", "simulated", "difference")
        for theirs, ours in zip(found.measured, found.simulated, strict=True):
            off = (
                f"{ours.value - theirs.value:+.2f} dB"
                if ours.unit == "dB"
                else percent(ours.value / theirs.value - 1)
            )
            row(ours.name, ours.unit + " *" * ours.fitted, f"{theirs.value:.4g}", f"{ours.value:.4g}", off)


def teraytech(folder: Path) -> None:
    """Three measured filters with nothing fitted; then with standard foil, and with 12 µm off each edge."""
    for name in measured_filters.ON_ROGERS:
        row(f"\n{name}", "", "measured", "smooth", "standard foil", "etched")
        cases: list[dict[str, float]] = [{}, {"roughness": 0.0032}, {"etch": 0.012}]
        ours = [measured_filters.simulated(folder / name, **case) for case in cases]
        for theirs, *others in zip(measured_filters.measured(folder / name), *ours, strict=True):
            row(theirs.name, theirs.unit, *(f"{each.value:.5g}" for each in (theirs, *others)))


def edges() -> None:
    """The exported model's lines against boundary elements, with their edges off the mesh's lines."""
    row("lines", "copper", "β", "Z0")
    for name, copper in product(section.CASES, section.COPPER):
        for errors in section.errors(name, copper):
            row(name, f"{1e3 * copper:g} µm", *map(percent, errors))


def openems() -> None:
    """Tuned filters in the field solver, beside their recorded runs of the exported script."""
    for name in whole.NAMES:
        print(f"\n{name}")
        _beside_openems(resonances.recorded(name))


def _beside_openems(recorded: whole.Record) -> None:
    f, bands = np.array(recorded["f_ghz"]), recorded["bands"]
    s11, s21, seconds = whole.ours(recorded)
    edges = np.array(whole.band_edges(f, s21, bands))
    row("", "CPU s", "CPU ratio", *["3 dB edge"] * len(edges))
    row("ours", f"{seconds:.2f}", 1, *edges.round(4))
    for level in recorded["levels"]:
        theirs, cpu = level["edges_ghz"], level["cpu_seconds"]
        row(f"openEMS, {1000 * level['cell_mm']:g} µm", cpu, round(cpu / seconds), *theirs)
        row("ours is off by", "", "", *map(percent, edges / theirs - 1))
    if recorded["name"] == "open-loop":
        ours, theirs = (np.array(whole.zeros(f, each, bands[0])) for each in (s21, recorded["s21_db"]))
        row("openEMS's zeros", "", "", *theirs.round(4))
        row("ours are off by", "", "", *map(percent, ours / theirs - 1))
    row("\nband GHz", "return loss", "in openEMS", "worst loss", "in openEMS")
    for low, high in bands:
        inside = (f >= low) & (f <= high)
        matches = (f"{-np.max(each, where=inside, initial=-99):.1f} dB" for each in (s11, recorded["s11_db"]))
        losses = (f"{-np.min(each, where=inside, initial=0):.2f} dB" for each in (s21, recorded["s21_db"]))
        row(f"{low:g}-{high:g}", *matches, *losses)


def record_openems(name: str, cells: list[float] | None, work: Path | None) -> None:
    """Run a recorded filter's exported script on each mesh, and rewrite its file in tests/data."""
    with tempfile.TemporaryDirectory() as temporary:
        fresh = whole.record(resonances.recorded(name), cells, work or Path(temporary))
    record.save(fresh, DATA / f"openems_{name}.json")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    commands = parser.add_subparsers(required=True, metavar="COMMAND")
    added = {}
    for run in (reading, ring, measured, teraytech, edges, openems, record_openems):
        added[run] = commands.add_parser(run.__name__.replace("_", "-"), help=run.__doc__)
        added[run].set_defaults(run=run)
    added[measured].add_argument("folder", type=Path, help=f"holds {', '.join(measured_filters.ON_FR4)}")
    added[teraytech].add_argument("folder", type=Path, help=f"holds {', '.join(measured_filters.ON_ROGERS)}")
    added[record_openems].add_argument("name", choices=whole.NAMES)
    added[record_openems].add_argument("--cells", type=float, nargs="+", help="each mesh's finest, in mm")
    added[record_openems].add_argument("--work", type=Path, help="keeps the runs, and reuses finished ones")
    arguments = vars(parser.parse_args())
    try:
        arguments.pop("run")(**arguments)
    except FileNotFoundError as error:
        parser.exit(2, f"Not found: {error.filename}\n")


if __name__ == "__main__":
    main()
