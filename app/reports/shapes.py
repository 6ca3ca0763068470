"""Lines and areas on the page, cut and simplified to what a drawing needs."""

from collections.abc import Iterable
from typing import Any

import numpy as np
import shapely
from numpy.typing import NDArray

from app.reports.stress_layout import Points

Shapes = NDArray[Any]
"""An array of shapely's geometries."""
Polyline = list[tuple[float, float]]


def rows(points: Points) -> NDArray[np.float64]:
    return np.column_stack([points.real, points.imag])


def points_of(line: Polyline | NDArray[np.float64]) -> Points:
    return np.array(line, float).view(np.complex128).ravel()


def lines_of(lines: Iterable[Points]) -> Shapes:
    return np.array([shapely.linestrings(rows(line)) for line in lines], object)


def simplified(shapes: Shapes, tolerance: float, most_points: float = np.inf) -> Shapes:
    """Simplify by Douglas and Peucker, and more coarsely while there are too many points besides the lines' ends."""
    while True:
        shapes = np.asarray(shapely.simplify(shapes, tolerance, preserve_topology=False))
        if shapely.get_num_coordinates(shapes).sum() - 2 * len(shapes) <= most_points:
            return shapes
        tolerance *= 1.5


def clipped(shapes: Shapes, low: complex, high: complex) -> Shapes:
    """Return the single lines or areas that are left between two corners."""
    valid = shapely.make_valid(shapes, method="structure", keep_collapsed=False)
    return np.asarray(shapely.get_parts(shapely.clip_by_rect(valid, low.real, low.imag, high.real, high.imag)))


def polylines(shapes: Shapes) -> list[Polyline]:
    """Return the corners of lines, or of the rings of areas."""
    parts = shapely.get_parts(shapes)
    lines = shapely.get_rings(parts) if (shapely.get_dimensions(parts) == 2).any() else parts
    return [list(zip(*shapely.get_coordinates(line).round(2).T.tolist(), strict=True)) for line in lines]
