"""Where fibers run on the Earth, and the kernels that measure distances to them.

Kernels measure by chords of the unit sphere, which need no trigonometry. A run of a line's arcs lies within a ball
about its middle point, whose radius is the longer way to an end: so halving the runs is a tree that needs no building.
"""

import math
from collections.abc import Iterator, Sequence
from itertools import chain
from typing import NamedTuple

import numpy as np

from app.graph import sphere
from app.graph.kernel import Floats, Longs, inline_kernel, kernel
from app.graph.layers import Layers
from app.model.faults import Fault
from app.model.network import EARTH_RADIUS_KM, Fiber, Node, route_km

Point = tuple[float, float, float]
Line = Sequence[Sequence[float]]


class Courses(NamedTuple):
    """Lines of great-circle arcs. Line i has the points `first[i]` to `first[i + 1]` − 1; arc j leaves point j."""

    first: Longs
    points: Floats
    poles: Floats  # The axis of each arc's great circle.
    along: Floats  # The angle travelled from the line's first point.


def course_of(fiber: Fiber, source: Node, target: Node) -> Line:
    """Return a fiber's positions from site to site, or none where they are not known."""
    start, end = ([] if node.lon is None or node.lat is None else [[node.lon, node.lat]] for node in (source, target))
    if not (route := fiber.route):
        return start + end if start and end else []
    if start and end and (route[0] != start[0] or route[-1] != end[0]):
        # A route that was given the wrong way round would be joined to its sites across the country.
        gaps = [route_km([start[0], way[0]]) + route_km([way[-1], end[0]]) for way in (route, route[::-1])]
        route = route if gaps[0] <= gaps[1] + 1e-6 else route[::-1]
    return (start if start != route[:1] else []) + route + (end if end != route[-1:] else [])


def fiber_lines(layers: Layers) -> list[Line]:
    def build() -> list[Line]:
        nodes, sites = layers.network.nodes, layers.sites
        return [course_of(f, nodes[sites[f.source]], nodes[sites[f.target]]) for f in layers.network.fibers]

    return layers.fiber_layer.derived("lines", build)


def unplaced_fibers(layers: Layers) -> list[str]:
    """Return the fibers that have neither a route nor coordinates at both ends."""
    return layers.fiber_layer.derived(
        "unplaced",
        lambda: [f.id for f, line in zip(layers.network.fibers, fiber_lines(layers), strict=True) if not line],
    )


def build_courses(lines: Sequence[Line]) -> Courses:
    """Each line has two positions or more, or none."""
    counts = np.array([len(line) for line in lines], np.int64)
    first = np.concatenate([[0], np.cumsum(counts)])
    flat = np.fromiter(chain.from_iterable(chain.from_iterable(lines)), float, 2 * first[-1])
    points = sphere.unit_vectors(flat)
    courses = Courses(first, points, np.zeros_like(points), np.zeros(len(points)))
    _measure(courses)
    return courses


def fiber_courses(layers: Layers) -> Courses:
    return layers.fiber_layer.derived("courses", lambda: build_courses(fiber_lines(layers)))


def course_faults(layers: Layers, pointer: str) -> Iterator[Fault]:
    """Yield a fault for a step to the far side of the Earth, which any great circle could take."""
    courses = fiber_courses(layers)
    steps = layers.fiber_layer.derived("antipodes", lambda: np.flatnonzero(np.diff(courses.along) > math.pi - 1e-4))
    for line in np.searchsorted(courses.first, steps, "right").tolist():
        id = layers.network.fibers[line - 1].id
        yield Fault(pointer, f"fiber {id!r} joins opposite points of the Earth: give its route a point between", id)


def lines_within(courses: Courses, angle: float) -> tuple[Longs, Longs]:
    """Return pairs of lines, the lower number first, among which are all that come within an angle of each other."""
    placed = np.flatnonzero(np.diff(courses.first))
    if not len(placed):
        return placed, placed
    starts, ends = courses.first[placed], courses.first[placed + 1] - 1
    halves, middles = courses.along[ends] / 2, np.empty((len(placed), 3))
    points_along(courses, placed, halves, middles)
    # A line that winds about stays nearer to its middle than half its length, and one of long arcs may not.
    spread = sphere.angles(courses.points, np.repeat(middles, ends - starts + 1, axis=0))
    farthest = np.maximum.reduceat(spread, starts)
    radii = np.where(farthest < np.pi / 2, np.minimum(farthest, halves), halves) + angle / 2 + 1e-12
    a, b = sphere.near_pairs(middles, radii, middles, radii)
    order = np.lexsort((b, a))
    order = order[a[order] < b[order]]
    return placed[a[order]], placed[b[order]]


def chord_of(km: float) -> float:
    return 2 * math.sin(min(km / EARTH_RADIUS_KM, math.pi) / 2)


def km_of(chord: float) -> float:
    return 2 * EARTH_RADIUS_KM * math.asin(min(chord / 2, 1.0))


def position_of(point: Floats) -> list[float]:
    """Return the longitude and latitude, to a tenth of a millimetre."""
    x, y, z = point.tolist()
    return [round(math.degrees(math.atan2(y, x)), 9), round(math.degrees(math.atan2(z, math.hypot(x, y))), 9)]


def new_stack() -> Longs:
    """Return room for the runs that a search of one tree, or of two, has still to visit."""
    return np.empty((256, 4), np.int64)


@inline_kernel
def point_at(points: Floats, row: int) -> Point:
    return points[row, 0], points[row, 1], points[row, 2]


@inline_kernel
def put_point(points: Floats, row: int, point: Point) -> None:
    points[row, 0], points[row, 1], points[row, 2] = point


@inline_kernel
def dot(a: Point, b: Point) -> float:
    return a[0] * b[0] + a[1] * b[1] + a[2] * b[2]


@inline_kernel
def cross(a: Point, b: Point) -> Point:
    return a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0]


@inline_kernel
def minus(a: Point, b: Point) -> Point:
    return a[0] - b[0], a[1] - b[1], a[2] - b[2]


@inline_kernel
def mix(a: Point, of_a: float, b: Point, of_b: float) -> Point:
    return a[0] * of_a + b[0] * of_b, a[1] * of_a + b[1] * of_b, a[2] * of_a + b[2] * of_b


@inline_kernel
def unit(a: Point) -> Point:
    size = math.sqrt(dot(a, a))
    return a[0] / size, a[1] / size, a[2] / size


@inline_kernel
def chord(a: Point, b: Point) -> float:
    step = minus(a, b)
    return math.sqrt(dot(step, step))


@inline_kernel
def arc_point(start: Point, pole: Point, angle: float) -> Point:
    return mix(start, math.cos(angle), cross(pole, start), math.sin(angle))


@kernel
def _measure(courses: Courses) -> None:
    for line in range(len(courses.first) - 1):
        for arc in range(courses.first[line], courses.first[line + 1] - 1):
            a, b = point_at(courses.points, arc), point_at(courses.points, arc + 1)
            pole = cross(a, minus(b, a))
            if dot(pole, pole) < 1e-28:  # Between equal or opposite points any great circle will do.
                pole = cross(a, (0.0, 0.0, 1.0) if abs(a[2]) < 0.9 else (1.0, 0.0, 0.0))
            put_point(courses.poles, arc, unit(pole))
            both = mix(a, 1.0, b, 1.0)
            courses.along[arc + 1] = courses.along[arc] + 2 * math.atan2(chord(a, b), math.sqrt(dot(both, both)))


@kernel
def nearest_on_arc(point: Point, a: Point, b: Point, pole: Point) -> Point:
    from_a = minus(point, a)
    beside = dot(from_a, cross(pole, a)) > 0 and dot(minus(point, b), cross(pole, b)) < 0
    if beside and dot(point, a) + dot(point, b) > -1e-9:
        foot = mix(point, 1.0, pole, -dot(from_a, pole))
        if dot(foot, foot) > 1e-24:
            return unit(foot)
    return a if chord(point, a) <= chord(point, b) else b


@inline_kernel
def ball_of(courses: Courses, low: int, high: int) -> tuple[Point, float]:
    """Return a point of the arcs `low` to `high` − 1, and a distance from it within which they all lie."""
    middle, along = (low + high) // 2, courses.along
    return point_at(courses.points, middle), max(along[middle] - along[low], along[high] - along[middle])


@kernel
def distance_to(courses: Courses, line: int, point: Point, enough: float, cutoff: float, stack: Longs) -> float:
    """Return the chord from a point to a line. It is exact only between `enough` and `cutoff`, and never too small
    to be true unless it is `cutoff`.
    """
    best, depth = cutoff, 1
    stack[0, 0], stack[0, 1] = courses.first[line], courses.first[line + 1] - 1
    while depth and best > enough:
        depth -= 1
        low, high = stack[depth, 0], stack[depth, 1]
        centre, radius = ball_of(courses, low, high)
        to_centre = chord(point, centre)
        best = min(best, to_centre)
        if to_centre - radius >= best:
            continue
        if high - low == 1:
            end, pole = point_at(courses.points, high), point_at(courses.poles, low)
            best = min(best, chord(point, nearest_on_arc(point, centre, end, pole)))
            continue
        middle = (low + high) // 2
        nearer = int(chord(point, point_at(courses.points, low)) < chord(point, point_at(courses.points, high)))
        stack[depth + nearer, 0], stack[depth + nearer, 1] = low, middle
        stack[depth + 1 - nearer, 0], stack[depth + 1 - nearer, 1] = middle, high
        depth += 2
    return best


@kernel
def point_along(courses: Courses, line: int, angle: float) -> Point:
    low, high = courses.first[line], courses.first[line + 1] - 1
    while high - low > 1:
        middle = (low + high) // 2
        low, high = (middle, high) if courses.along[middle] <= angle else (low, middle)
    return arc_point(point_at(courses.points, low), point_at(courses.poles, low), angle - courses.along[low])


@kernel
def points_along(courses: Courses, lines: Longs, angles: Floats, points: Floats) -> None:
    for i in range(len(lines)):
        put_point(points, i, point_along(courses, lines[i], angles[i]))
