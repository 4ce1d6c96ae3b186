"""Several ports on one edge."""

from dataclasses import replace

import pytest
import shapely

from layout.board import Rules
from layout.connectors import CONNECTORS
from layout.drc import check
from layout.frame import Frame
from layout.launch import landing, launch_for, port_spacing


@pytest.mark.parametrize("connector", CONNECTORS.values(), ids=CONNECTORS)
def test_connectors_fit_side_by_side(connector):
    frame = Frame(Rules(via_diameter=1.2), 0.508, connector)
    spacing = port_spacing(frame)
    lower, upper = (landing(launch_for(frame, 1.1), frame, 30, y) for y in (10, 10 + spacing))
    assert shapely.MultiPolygon(lower.lands).distance(shapely.MultiPolygon(upper.lands)) > 0.499
    assert 9.53 < port_spacing(replace(frame, connector=None)) <= spacing < 12


def test_ports_too_near_for_connectors_break_a_rule(three_port_board):
    assert check(three_port_board) == []
    common, upper, lower = three_port_board.ports
    crowded = replace(three_port_board, ports=(common, replace(upper, y=9), lower))
    assert any("Ports 2 and 3 are 6 mm apart" in fault for fault in check(crowded))
