"""Draws the sea, the land and the borders under a map."""

from collections.abc import Callable
from xml.etree.ElementTree import Element

import numpy as np
import shapely

from app.reports.outlines import Outlines
from app.reports.shapes import Polyline, Shapes, clipped, points_of, polylines, rows, simplified
from app.reports.stress_layout import Points
from app.reports.svg.elements import Stroke, add, line

_SEA, _LAND, _BORDER = "#e6eef6", "#fafaf8", Stroke("#d6d0c6", 0.9)
_TOLERANCE = 0.4


def draw_countries(frame: Element, size: complex, outlines: Outlines, framed: Callable[[Points], Points]) -> None:
    """`framed` takes points of the layout into the frame."""

    def path(lines: list[Polyline], shape: Callable[..., object]) -> str:
        shapes: Shapes = np.array([shape(rows(framed(points_of(corners)))) for corners in lines], object)
        shown = polylines(simplified(clipped(shapes, 0j, size), _TOLERANCE))
        return "".join(line(*points_of(corners).tolist()) for corners in shown)

    group = add(frame, "g", **{"class": "countries"})
    add(group, "rect", width=size.real, height=size.imag, fill=_SEA)
    add(group, "path", d=path(outlines.land, shapely.Polygon), fill=_LAND, fill_rule="evenodd")
    _BORDER.draw(group, path(outlines.borders, shapely.LineString))
