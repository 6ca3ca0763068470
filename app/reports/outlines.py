"""The land and the borders around a network, from Natural Earth.

The data file is `countries-50m.json` of `npm pack world-atlas@2.0.2`, compressed by `gzip -9n`. Its credit is beside
it. It is TopoJSON: rings are lists of shared arcs, and an arc is a list of steps on a grid.
"""

import gzip
from functools import cache, lru_cache, partial
from pathlib import Path

import numpy as np
import orjson
import shapely

from app.graph.kernel import Floats
from app.model.base import Model
from app.reports.projection import Mercator
from app.reports.shapes import Polyline, Shapes, clipped, polylines, rows, simplified

_FILE = Path(__file__).parent / "natural_earth" / "countries-50m.json.gz"
# The coast is off by some kilometres: on a smaller map it would put sites into the sea.
_LEAST_SPAN_KM = 150.0
# From the middle of the page: enough to fill a wide window that is zoomed out.
_REACH = 2000 + 1500j
_TOLERANCE, _MOST_POINTS = 0.1, 20_000


class Outlines(Model):
    """The countries around the network, from Natural Earth. They reach well past the page."""

    land: list[Polyline]
    """Closed rings of `[x, y]`, to be filled by the even-odd rule."""
    borders: list[Polyline]
    """Lines of `[x, y]` between countries."""
    least_span: float
    """They are too coarse for a view whose longer side is less than this."""


@lru_cache(maxsize=8)
def outlines(projection: Mercator, page: complex, units_per_km: float) -> Outlines | None:
    """Return the outlines for a page, unless it shows too small a place."""
    least_span = _LEAST_SPAN_KM * units_per_km
    if least_span > max(page.real, page.imag):
        return None
    reach = complex(min(_REACH.real, projection.period / 2), _REACH.imag)

    def drawn(shapes: Shapes) -> list[Polyline]:
        flat = shapely.transform(shapes, lambda positions: rows(projection.project(positions, wrap=False)))
        left, _, right, _ = shapely.bounds(flat).T
        copies = []
        for shift in projection.period * np.arange(-2, 3):
            seen = abs(left + right + 2 * shift - page.real) < right - left + 2 * reach.real
            copies.append(shapely.transform(flat[seen], partial(np.add, (shift, 0))))
        near = clipped(np.concatenate(copies), page / 2 - reach, page / 2 + reach)
        return polylines(simplified(near, _TOLERANCE, _MOST_POINTS))

    land, borders = map(drawn, _world())
    return Outlines(land=land, borders=borders, least_span=round(least_span, 2))


@cache
def _world() -> tuple[Shapes, Shapes]:
    """Return an area for each ring of the land, and the borders: the arcs that are no coast."""
    topology = orjson.loads(gzip.decompress(_FILE.read_bytes()))
    grid = topology["transform"]
    arcs = [np.cumsum(steps, axis=0) * grid["scale"] + grid["translate"] for steps in topology["arcs"]]
    rings = [ring for part in topology["objects"]["land"]["geometries"] for area in part["arcs"] for ring in area]
    coast = {max(i, ~i) for ring in rings for i in ring}
    land = [_area(np.concatenate([arcs[i] if i >= 0 else arcs[~i][::-1] for i in ring])) for ring in rings]
    borders = [shapely.LineString(_unbroken(arc)) for i, arc in enumerate(arcs) if i not in coast]
    return np.array(land), np.array(borders)


def _unbroken(positions: Floats) -> Floats:
    """Let longitudes run on past the antimeridian."""
    return np.column_stack([np.unwrap(positions[:, 0], period=360), positions[:, 1]])


def _area(ring: Floats) -> shapely.Polygon:
    ring = _unbroken(ring)
    first, last = ring[[0, -1], 0]
    # Antarctica's coast goes round the world, and is closed over the pole.
    return shapely.Polygon(np.vstack([ring, (last, -90), (first, -90)]) if abs(last - first) > 180 else ring)
