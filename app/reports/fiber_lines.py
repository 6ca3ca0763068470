"""The lines of the fibers that do not run straight across the page.

A route's long arcs follow the great circle. In a network that goes round the world, a fiber leaves at one side and
comes back at the other, up to 60 past the page. Routes are simplified to within 0.02, or more coarsely to stay within
60,000 bends in all.
"""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping
from itertools import islice

import numpy as np
import shapely

from app.model.base import Model
from app.model.network import Fiber
from app.reports.shapes import Polyline, lines_of, points_of, polylines, simplified
from app.reports.stress_layout import Points

# A pixel at 50 times the size, where the points allow.
_TOLERANCE, _MOST_POINTS = 0.02, 60_000
# Lines between the same sites that are nowhere further apart than this would hide each other.
_ALIKE, _SAMPLES = 3.0, np.linspace(0, 1, 12)
# Where the world's edge is far off, a line that leaves the page ends this far past its side.
_OVERHANG = 60.0


class FiberLine(Model):
    """How a fiber is drawn."""

    id: str
    """The fiber's id."""
    parts: list[Polyline]
    """Lines of `[x, y]` from the source to the target: one, and another each time that the fiber leaves the page at
    one side and comes back at the other."""
    lane: float
    """0, unless fibers between the same sites share this line. Then they are told apart by drawing each so many lanes
    to the right, as seen from its source."""


def bundles(fibers: Iterable[Fiber]) -> Iterable[list[Fiber]]:
    """Group the fibers that join the same two sites."""
    groups: dict[frozenset[str], list[Fiber]] = defaultdict(list)
    for fiber in fibers:
        groups[frozenset((fiber.source, fiber.target))].append(fiber)
    return groups.values()


def lanes(bundle: list[Fiber]) -> Iterator[tuple[str, float]]:
    """Set fibers side by side, whichever way each runs."""
    for i, fiber in enumerate(bundle):
        yield fiber.id, (i - (len(bundle) - 1) / 2) * (1 if fiber.source == bundle[0].source else -1)


def fiber_lines(
    fibers: list[Fiber], sites: Mapping[str, complex], routes: Mapping[str, Points], period: float, width: float
) -> list[FiberLine]:
    """Return a line for each fiber that has a route or is shorter round the back of the world, and those beside it."""
    chosen = [
        bundle
        for bundle in bundles(fibers)
        if any(f.id in routes or abs((sites[f.source] - sites[f.target]).real) > period / 2 for f in bundle)
    ]
    parts = {
        f.id: _split(np.concatenate([[sites[f.source]], routes.get(f.id, ()), [sites[f.target]]]), period, width)
        for bundle in chosen
        for f in bundle
    }
    light = iter(polylines(simplified(lines_of(p for own in parts.values() for p in own), _TOLERANCE, _MOST_POINTS)))
    drawn = {id: list(islice(light, len(own))) for id, own in parts.items()}
    lane = {id: n for bundle in chosen for alike in _alike(bundle, drawn) for id, n in lanes(alike)}
    return [FiberLine(id=f.id, parts=drawn[f.id], lane=lane[f.id]) for f in fibers if f.id in drawn]


def _split(points: Points, period: float, width: float) -> list[Points]:
    """Cut a line where it leaps across the world, and lead both ends to the world's edges."""
    leaps = np.flatnonzero(abs(np.diff(points.real)) > period / 2) + 1
    parts = np.split(points, leaps)

    def to_the_edge(start: complex, step: complex) -> complex:
        room = min(period / 2, width / 2 + _OVERHANG) - (start.real - width / 2) * np.sign(step.real)
        return start + step * float(np.clip(room / (abs(step.real) or 1), 0, 1))

    for i, leap in enumerate(leaps):
        before, after = points[leap - 1 : leap + 1]
        step = after - before - np.copysign(period, (after - before).real)
        parts[i] = np.append(parts[i], to_the_edge(before, step))
        parts[i + 1] = np.insert(parts[i + 1], 0, to_the_edge(after, -step))
    return parts


def _alike(bundle: list[Fiber], drawn: Mapping[str, list[Polyline]]) -> Iterator[list[Fiber]]:
    if len(bundle) == 1:
        yield bundle
        return
    samples = np.empty((len(bundle), len(_SAMPLES)), complex)
    for i, fiber in enumerate(bundle):
        shares = _SAMPLES if fiber.source == bundle[0].source else _SAMPLES[::-1]
        spots = shapely.line_interpolate_point(shapely.MultiLineString(drawn[fiber.id]), shares, normalized=True)
        samples[i] = points_of(shapely.get_coordinates(spots))
    left = np.arange(len(bundle))
    while len(left):
        near = abs(samples[left] - samples[left[0]]).max(axis=1) <= _ALIKE
        yield [bundle[i] for i in left[near]]
        left = left[~near]
