"""The shapes of one Gerber file, which gerbonara parses.

Commands and apertures are those of Ucamco's Gerber Layer Format Specification.
"""

import cmath
import math
import re
from collections import defaultdict
from collections.abc import Iterator
from typing import Any

import numpy as np
import shapely
from gerbonara import MM, GerberFile, apertures, graphic_objects
from gerbonara.rs274x import GerberParser
from gerbonara.utils import UnknownStatementWarning
from shapely import Geometry

from mbpf.drawn import figures, limits
from mbpf.drawn.copper import union
from mbpf.drawn.shapes import Shape
from mbpf.errors import SpecError
from mbpf.spec.text import shown

_MOST_COMMANDS = 250_000  # gerbonara takes about 10 µs for each
_MOST_TERMS = 10_000  # in an aperture macro, once its variables are written out
_COMMAND = re.compile(r"\s*+(?:G0?4[^*]*+\*|%([^%]*+)%|([^*%]*+)\*)")  # a comment, a block or a word
_IDLE = re.compile(r"T[FAOD].*|IN.*|LN.*|LMN|LR0*\.?0*|LS1\.?0*|SR(X0*1Y0*1(I.*)?)?|MI(A0)?(B0)?|ASAXBY|N\d+")
# gerbonara would pass over these, and draw another picture than the file's.
_NOT_READ = re.compile(r"SR|AB|L[MRS]|MI|AS|IPNEG|IF|FS[LTD]?I|G91")


class _Parser(GerberParser):
    """gerbonara's parser, which here refuses what it would skip."""

    def _split_commands(self, data: str) -> Iterator[str]:
        position = 0
        while found := _COMMAND.match(data, position):
            position, block = found.end(), found[1] or found[2] or ""
            if block.lstrip().startswith("AM"):
                _check_macro(block)
                # Primitive 2 is the old name of 20, and gerbonara expects a thermal (7) to have an exposure.
                yield re.sub(r"\*\s*+7,", "*7,1,", re.sub(r"\*\s*+2,", "*20,", block.strip()))
                continue
            for command in "".join(block.split()).split("*"):
                if not command or _IDLE.fullmatch(command):
                    continue
                if _NOT_READ.match(command):
                    raise SpecError(
                        f"its command {shown(command)} repeats, turns or inverts shapes, and is not read. "
                        "Plot one board, as a positive image with absolute coordinates."
                    )
                self.line = re.sub(r"^G([123])(?!\d)", r"G0\1", command)
                yield self.line
                if self.eof_found:
                    return
        raise SpecError("it is cut short. Export it again.")

    def warn(self, msg: str, kls: type = SyntaxWarning) -> None:
        if kls is UnknownStatementWarning:
            raise SyntaxError(msg)


def gerber_shapes(text: str, centrelines: bool = False) -> list[Shape]:
    """Returns what the file leaves dark, in mm. With `centrelines`, a drawn line has no width."""
    limits.check(text.count("*"), _MOST_COMMANDS, "Gerber commands")
    parser = _Parser(file := GerberFile())
    pads: dict[int, Geometry] = {}
    try:
        parser.parse(text)
        drawn = limits.guarded(_shape(each, pads, centrelines) for each in file.objects)
    except (SyntaxError, ValueError, TypeError, LookupError, ArithmeticError, AttributeError, RecursionError):
        raise SpecError(
            f"it cannot be read as far as {shown(parser.line)}. Export it again, as RS-274X."
        ) from None
    return _exposed(drawn, [each.polarity_dark for each in file.objects])


def _exposed(shapes: list[Shape], dark: list[bool]) -> list[Shape]:
    """Returns the dark shapes, each without what the clear shapes after it erase."""
    every, is_dark = np.array([shape.figure for shape in shapes], object), np.array(dark, bool)
    drawn, clear = np.flatnonzero(is_dark), np.flatnonzero(~is_dark)
    erasers = defaultdict(list)
    for one, other in limits.close_pairs(every[drawn], every[clear]):
        for under, over in zip(drawn[one], clear[other], strict=True):
            if over > under:
                erasers[under].append(every[over])
    crossings = 0
    for number, over in erasers.items():
        erased = shapely.multipolygons(union(over))
        crossings = limits.count_crossings(limits.edges_of(np.array([every[number], erased])), crossings)
        every[number] -= erased
    return [shapes[number]._replace(figure=every[number]) for number in drawn]


def _shape(item: Any, pads: dict[int, Geometry], centrelines: bool) -> Shape:
    """Returns the shape of a region, a flash, a line or an arc. `pads` keeps each aperture's figure."""
    mm = MM(1.0, item.unit)
    if isinstance(item, graphic_objects.Region):
        corners = [mm * complex(*point) for point in item.outline]
        points = corners[:1]
        for start, end, curve in zip(corners, corners[1:], item.arc_centers, strict=False):
            points += (
                [*figures.arc_between(start, end, mm * complex(*curve[1]), curve[0])[1:]] if curve else [end]
            )
            limits.check(len(points), limits.MAX_POINTS, "points")
        return Shape(figures.area(points))
    aperture = item.aperture
    if id(aperture) not in pads:
        pads[id(aperture)] = _aperture(aperture)
    pad = pads[id(aperture)]
    if isinstance(item, graphic_objects.Flash):
        return Shape(figures.placed(pad, mm * complex(item.x, item.y)))
    start, end = mm * complex(*item.p1), mm * complex(*item.p2)
    path: figures.Points = [start, end]
    if isinstance(item, graphic_objects.Arc):
        path = figures.arc_between(start, end, mm * complex(*item.center), item.clockwise)
    if centrelines:
        return figures.centreline(path)
    if isinstance(aperture, apertures.CircleAperture):
        return figures.track(path, mm * aperture.diameter)
    stops = [figures.placed(pad, point) for point in path]
    sweeps = shapely.convex_hull(shapely.geometrycollections(np.column_stack([stops[:-1], stops[1:]])))
    return Shape(shapely.multipolygons(union(sweeps)), math.sqrt(pad.area))


def _aperture(aperture: Any) -> Geometry:
    """Returns an aperture's figure about the origin."""
    mm = MM(1.0, aperture.unit)
    if isinstance(aperture, apertures.ApertureMacroInstance):
        values = defaultdict(float, enumerate(aperture.parameters, start=1))
        values |= {number: values[number] for number in range(1, min(aperture.macro.num_parameters, 99) + 1)}
        parts = [_primitive(each, each.Calculator(each, values, MM)) for each in aperture.macro.primitives]
        drawn = limits.guarded(Shape(figure) for figure, _ in parts)
        return shapely.multipolygons(
            union([each.figure for each in _exposed(drawn, [on for _, on in parts])])
        )
    if isinstance(aperture, apertures.CircleAperture):
        figure = figures.disc(0, mm * aperture.diameter)
    elif isinstance(aperture, apertures.RectangleAperture):
        figure = figures.rectangle(mm * aperture.w, mm * aperture.h)
    elif isinstance(aperture, apertures.ObroundAperture):
        figure = figures.oval(mm * aperture.w, mm * aperture.h)
    else:
        figure = figures.placed(
            _regular(0, mm * aperture.diameter, aperture.n_vertices), 0, aperture.rotation
        )
    return figure - figures.disc(0, mm * aperture.hole_dia) if aperture.hole_dia else figure


def _primitive(primitive: Any, value: Any) -> tuple[Geometry, bool]:
    """Returns one figure of a macro, and whether it is dark. gerbonara misplaces some of its own."""
    if primitive.code == 4:
        figure = figures.area([complex(value(x), value(y)) for x, y in primitive.points])
    elif primitive.code == 20:
        line = shapely.LineString([(value.start_x, value.start_y), (value.end_x, value.end_y)])
        figure = line.buffer(value.width / 2, cap_style="flat")
    elif primitive.code == 21:
        figure = figures.placed(figures.rectangle(value.width, value.height), complex(value.x, value.y))
    elif primitive.code == 5:
        figure = _regular(complex(value.x, value.y), value.diameter, value.n_vertices)
    elif primitive.code == 1:
        figure = figures.disc(complex(value.x, value.y), value.diameter)
    elif primitive.code == 7:
        gaps = figures.rectangle(value.d_outer, value.gap_w) | figures.rectangle(value.gap_w, value.d_outer)
        thermal = figures.disc(0, value.d_outer) - figures.disc(0, value.d_inner) - gaps
        figure = figures.placed(thermal, complex(value.x, value.y))
    else:
        raise SpecError("it has a moiré aperture, which is not read. Plot the copper without its targets.")
    return figures.placed(figure, 0, value.rotation), bool(value.exposure)


def _regular(centre: complex, diameter: float, sides: float) -> Geometry:
    count = min(round(sides), 360)
    return figures.area([centre + cmath.rect(diameter / 2, math.tau * side / count) for side in range(count)])


def _check_macro(macro: str) -> None:
    """Refuses variables that are defined by each other so often that working them out would never end."""
    terms: dict[str, int] = {}
    for name, formula in re.findall(r"(\$\d++)\s*+=([^*]*+)", macro):
        terms[name] = 1 + sum(terms.get(each, 1) for each in re.findall(r"\$\d+", formula))
        limits.check(terms[name], _MOST_TERMS, "terms in a macro")
