"""The course of each fiber in a picture: straight, bowed or along its route."""

from collections.abc import Callable, Mapping
from typing import NamedTuple

import numpy as np
import shapely

from app.graph.kernel import Floats
from app.model.network import Fiber
from app.reports.fiber_lines import FiberLine, bundles, lanes
from app.reports.shapes import lines_of, points_of, simplified
from app.reports.stress_layout import Points
from app.reports.svg.elements import line, pair

# Parallel fibers are this far apart at their middles, until the bundle is as wide as it may get.
_PARALLEL_GAP, _WIDEST_BUNDLE = 26, 140
# Those on one route keep close to it, and meet this far from their sites.
_LANE, _TAPER = 7, 14
_TOLERANCE = 0.3


class Arc(NamedTuple):
    """A parabola whose middle is `bow` to the side of the straight line."""

    start: complex
    end: complex
    bow: float

    @property
    def heading(self) -> complex:
        return (self.end - self.start) / (abs(self.end - self.start) or 1) or 1

    @property
    def parts(self) -> list[Points]:
        return [np.array([self.start, self.at(0.5), self.end])]

    def at(self, share: float, further: float = 0) -> complex:
        share += further / (abs(self.end - self.start) or 1)
        return self.start + (self.end - self.start) * share + 4j * self.heading * self.bow * share * (1 - share)

    def path(self, aside: float = 0) -> str:
        start, end = (point + 1j * self.heading * aside for point in (self.start, self.end))
        if not self.bow:
            return line(start, end)
        return f"M{pair(start)}Q{pair((start + end) / 2 + 2j * self.heading * self.bow)} {pair(end)}"


class Trace(NamedTuple):
    """A line of the layout. Signs go on its longest part."""

    parts: list[Points]

    def at(self, share: float, further: float = 0) -> complex:
        part = max(self.parts, key=lambda part: distances(part)[-1])
        along = distances(part)
        return complex(np.interp(share * along[-1] + further, along, part))

    def path(self, aside: float = 0) -> str:
        return "".join(line(*(part + aside * _normals(part) if aside else part).tolist()) for part in self.parts)


Course = Arc | Trace


def distances(points: Points) -> Floats:
    """Return how far along a line each of its corners is."""
    return np.cumsum(abs(np.diff(points, prepend=points[0])))


def _normals(points: Points) -> Points:
    """Return what is to the right at each corner, judged over a stretch so that small bends do not count."""
    along = distances(points)
    ways = np.interp(along + _LANE, along, points) - np.interp(along - _LANE, along, points)
    return np.asarray(1j * np.exp(1j * np.angle(ways)), np.complex128)


def _in_lane(points: Points, aside: float) -> Points:
    along = distances(points)
    taper = min(_TAPER, along[-1] / 3)
    if not aside or not taper:
        return points
    stops = np.union1d(along, [taper, along[-1] - taper])
    corners = np.interp(stops, along, points)
    return np.asarray(corners + aside * _normals(corners) * np.minimum(np.minimum(stops, along[-1] - stops) / taper, 1))


def courses(
    fibers: list[Fiber], sites: Mapping[str, complex], lines: list[FiberLine], framed: Callable[[Points], Points]
) -> dict[str, Course]:
    """`framed` takes points of the layout into the picture."""
    found: dict[str, Course] = {}
    own = {line.id: line for line in lines}
    for bundle in bundles(fibers):
        gap = min(_PARALLEL_GAP, _WIDEST_BUNDLE / len(bundle))
        for fiber, (id, lane) in zip(bundle, lanes(bundle), strict=True):
            if id in own:
                parts = simplified(lines_of(framed(points_of(part)) for part in own[id].parts), _TOLERANCE)
                aside = own[id].lane * min(gap, _LANE)
                found[id] = Trace([_in_lane(points_of(shapely.get_coordinates(part)), aside) for part in parts])
            else:
                found[id] = Arc(sites[fiber.source], sites[fiber.target], lane * gap)
    return found
