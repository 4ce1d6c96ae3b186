"""A small board built by hand, and KLayout as the reader that the other formats are compared in."""

from dataclasses import replace

import klayout.db as kdb
import pytest
import shapely

from layout.board import GRID, Board, Mark, Port, Rules, Trace, Via
from layout.stackup import Stackup
from layout.writers import gds

AWKWARD_TEXT = '../a "b" \\ <c>&amp; ) *%\n=1+1 ${X} $\\frac$ µΩ 滤 \x00\x1b\ud800'


@pytest.fixture
def small_board():
    """A through line with a shorted stub and a slanted open stub, lands and a label."""
    traces = (
        Trace("01", 0, 0.8, ((6, 8), (12, 8))),
        Trace("12", 0, 0.8, ((12, 8), (24, 8))),
        Trace("0", 1, 1.0, ((12, 8), (12, 16))),
        Trace("J1", 1, 0.1, ((18, 8), (18, 11), (22, 15))),
        Trace("feed", 0, 1.1, ((0, 8), (6, 8))),
        Trace("feed", 0, 1.1, ((24, 8), (30, 8))),
    )
    lines = [
        shapely.LineString(t.path).buffer(t.width / 2, cap_style="flat", join_style="mitre") for t in traces
    ]
    lands = tuple(shapely.box(x, y - 0.75, x + 5, y + 0.75) for x in (0, 25) for y in (3.75, 12.25))
    return Board(
        width=30,
        height=20,
        copper=shapely.union_all([*lines, shapely.box(11.5, 16, 12.5, 16.5)], grid_size=GRID),
        vias=(Via(12, 16, 0.6), *(Via(land.centroid.x, land.centroid.y, 0.8) for land in lands)),
        ports=(Port(0, 8, 1.1), Port(30, 8, 1.1)),
        traces=traces,
        lands=lands,
        name="demo",
        label="B8 µΩ",
        label_box=(9, 2, 21, 4),
    )


@pytest.fixture
def island_board():
    """Two tapped, shorted strips with their ports out of line; between them a shorted strip and a ring."""
    strips = [shapely.box(x, 3, x + 1, 17) for x in (6, 7.3, 14)]
    feeds = [shapely.box(0, 4.5, 6.5, 5.5), shapely.box(14.5, 14.5, 21, 15.5)]
    ring = shapely.box(8.6, 3, 13.7, 17) - shapely.box(9.6, 4, 12.7, 16)
    return Board(
        width=21,
        height=20,
        copper=shapely.union_all([*strips, *feeds, ring], grid_size=GRID),
        vias=(Via(6.5, 3.5, 0.6), Via(7.8, 16.5, 0.6), Via(14.5, 16.5, 0.6)),
        ports=(Port(0, 5, 1), Port(21, 15, 1)),
        marks=(Mark("S12", "Gap <1> to 2", (7, 10), (7.3, 10)),),
        island_count=4,
        loop_count=1,
    )


@pytest.fixture
def three_port_board():
    """A fork, with ports 2 and 3 on the right edge and a shorted stub."""
    paths = [[(0, 9), (8, 9)], [(20, 15), (8, 15), (8, 3), (20, 3)], [(14, 3), (14, 8)]]
    lines = [shapely.LineString(path).buffer(0.55, cap_style="flat", join_style="mitre") for path in paths]
    ports = Port(0, 9, 1.1), Port(20, 15, 1.1), Port(20, 3, 1.1)
    return Board(20, 18, shapely.union_all(lines, grid_size=GRID), (Via(14, 7.4, 0.6),), ports)


@pytest.fixture(params=[0.0, 0.015, -0.01], ids="etch={}".format)
def etched_board(request, small_board):
    return replace(small_board, rules=Rules(etch=request.param))


@pytest.fixture
def awkward_board(small_board):
    return replace(small_board, name=AWKWARD_TEXT, label=AWKWARD_TEXT)


@pytest.fixture
def stackup():
    return Stackup("RO4003C", er=3.55, loss_tangent=0.0027, height=0.508, copper=0.0175)


@pytest.fixture
def region():
    """Rings of points in mm, as a merged KLayout region in nm."""

    def build(rings):
        polygons = [kdb.DPolygon([kdb.DPoint(x, y) for x, y in ring]).to_itype(GRID) for ring in rings]
        return kdb.Region(polygons).merged()

    return build


@pytest.fixture
def read_layout(tmp_path):
    """The bytes of a GDS or DXF file, as a KLayout layout in nm."""

    def read(data, suffix):
        path = tmp_path / f"board{suffix}"
        path.write_bytes(data)
        options = kdb.LoadLayoutOptions()
        options.dxf_unit = 1000
        options.dxf_polyline_mode = 2  # closed polylines are polygons
        layout = kdb.Layout()
        layout.read(str(path), options)
        return layout

    return read


@pytest.fixture
def gds_layer(read_layout):
    """One layer of a board's GDS file, as a KLayout region in nm."""

    def layer(board, number):
        layout = read_layout(gds.render(board), ".gds")
        return kdb.Region([shape.polygon for shape in layout.top_cell().each_shape(layout.layer(number, 0))])

    return layer


@pytest.fixture
def matches_gds(gds_layer):
    """Whether a region is within 1 µm of a layer of the board's GDS file, which is not empty."""

    def matches(found, board, number):
        wanted = gds_layer(board, number)
        strays = (found - wanted.sized(1000)) + (wanted - found.sized(1000))
        return not wanted.is_empty() and strays.is_empty()

    return matches
