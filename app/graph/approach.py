"""How close two lines come, once what lies within two disks is left out."""

import math
from typing import NamedTuple

import numpy as np

from app.graph.courses import (
    Courses,
    Point,
    arc_point,
    ball_of,
    chord,
    chord_of,
    cross,
    dot,
    minus,
    mix,
    nearest_on_arc,
    new_stack,
    point_at,
    put_point,
    unit,
)
from app.graph.kernel import Flags, Floats, Longs, inline_kernel, kernel


class Holes(NamedTuple):
    """The two disks that are left out, and the work space of a search."""

    centres: Floats
    radius: float  # A chord, or negative for no disks.
    stack: Longs
    cuts: Floats
    pieces: Floats  # The two ends of each piece of an arc that remains, for each of two arcs.


def new_holes(centres: Floats | None = None, radius_km: float = 0.0) -> Holes:
    radius = -1.0 if centres is None else chord_of(radius_km)
    centres = np.zeros((2, 3)) if centres is None else centres
    return Holes(centres, radius, new_stack(), np.empty(6), np.empty((2, 10, 3)))


@inline_kernel
def _is_inside(holes: Holes, centre: Point, radius: float) -> bool:
    return min(chord(centre, point_at(holes.centres, 0)), chord(centre, point_at(holes.centres, 1))) + radius < (
        holes.radius
    )


@kernel
def _clip(courses: Courses, arc: int, holes: Holes, pieces: Floats) -> int:
    """Cut an arc where it crosses the disks' borders. Return how many pieces lie outside."""
    a, pole = point_at(courses.points, arc), point_at(courses.poles, arc)
    span, cuts, count = courses.along[arc + 1] - courses.along[arc], holes.cuts, 1
    cuts[0], cosine = 0.0, 1 - holes.radius**2 / 2
    for disk in range(2 if holes.radius > 0 else 0):
        centre = point_at(holes.centres, disk)
        room = holes.radius**2 * (1 - holes.radius**2 / 4) - dot(minus(centre, a), pole) ** 2
        for side in range(-1, 2 if room > 0 else -1, 2):
            foot = math.atan2(dot(minus(centre, a), cross(pole, a)), dot(centre, a))
            angle = foot + side * math.atan2(math.sqrt(room), cosine)
            angle += 2 * math.pi if angle < 0 else 0.0
            if 0 < angle < span:
                at = count
                while cuts[at - 1] > angle:
                    cuts[at], at = cuts[at - 1], at - 1
                cuts[at], count = angle, count + 1
    cuts[count], kept = span, 0
    for i in range(count):
        if not _is_inside(holes, arc_point(a, pole, (cuts[i] + cuts[i + 1]) / 2), 0.0):
            put_point(pieces, 2 * kept, arc_point(a, pole, cuts[i]))
            put_point(pieces, 2 * kept + 1, arc_point(a, pole, cuts[i + 1]))
            kept += 1
    return kept


@kernel
def _arcs_approach(courses: Courses, one: int, other: int, holes: Holes, best: float, where: Floats) -> float:
    """Two arcs are closest at an end of one, or else where they cross."""
    counts = _clip(courses, one, holes, holes.pieces[0]), _clip(courses, other, holes, holes.pieces[1])
    for side in range(2):
        own, others = holes.pieces[side], holes.pieces[1 - side]
        pole = point_at(courses.poles, one if side else other)
        for i in range(counts[side] * counts[1 - side]):
            a, b = point_at(own, 2 * (i % counts[side])), point_at(own, 2 * (i % counts[side]) + 1)
            c, d = point_at(others, 2 * (i // counts[side])), point_at(others, 2 * (i // counts[side]) + 1)
            left, right = dot(minus(a, c), pole), dot(minus(b, c), pole)
            for kind in range(3 if left * right < 0 else 2):
                point = a if kind == 0 else b if kind == 1 else unit(mix(a, abs(right), b, abs(left)))
                partner = nearest_on_arc(point, c, d, pole)
                if chord(point, partner) < best:
                    best = chord(point, partner)
                    put_point(where, side, point)
                    put_point(where, 1 - side, partner)
    return best


@kernel
def _approach(courses: Courses, lines: Longs, holes: Holes, enough: float, cutoff: float, where: Floats) -> float:
    """Return the chord between two lines, exact between `enough` and `cutoff`. Below that, `where` is two points."""
    stack, best, depth = holes.stack, cutoff, 1
    for side in range(2):
        stack[0, 2 * side], stack[0, 2 * side + 1] = courses.first[lines[side]], courses.first[lines[side] + 1] - 1
    while depth and best > enough:
        depth -= 1
        low, high, start, end = stack[depth, 0], stack[depth, 1], stack[depth, 2], stack[depth, 3]
        (centre, radius), (other, reach) = ball_of(courses, low, high), ball_of(courses, start, end)
        apart = chord(centre, other)
        if apart - radius - reach >= best or _is_inside(holes, centre, radius) or _is_inside(holes, other, reach):
            continue
        if apart < best and not (_is_inside(holes, centre, 0.0) or _is_inside(holes, other, 0.0)):
            best = apart
            put_point(where, 0, centre)
            put_point(where, 1, other)
        if high - low == 1 and end - start == 1:
            best = _arcs_approach(courses, low, start, holes, best, where)
            continue
        at = 0 if end - start == 1 or (high - low > 1 and radius > reach) else 2
        facing, first, last = centre if at else other, stack[depth, at], stack[depth, at + 1]
        nearer = int(chord(facing, point_at(courses.points, first)) < chord(facing, point_at(courses.points, last)))
        stack[depth + 1, 0], stack[depth + 1, 1], stack[depth + 1, 2], stack[depth + 1, 3] = low, high, start, end
        stack[depth + nearer, at + 1] = stack[depth + 1 - nearer, at] = (first + last) // 2
        depth += 2
    return best


@kernel
def mark_close(courses: Courses, pairs: Longs, holes: Holes, limit: float, close: Flags, where: Floats) -> None:
    """Tell of each pair of lines whether they come closer than a chord, and where.

    A pair that is marked already, at two points that are outside the disks, needs no search.
    """
    for i in range(len(pairs)):
        inside = _is_inside(holes, point_at(where[i], 0), 0.0) or _is_inside(holes, point_at(where[i], 1), 0.0)
        if inside or not close[i]:
            close[i] = _approach(courses, pairs[i], holes, limit * (1 - 1e-15), limit, where[i]) < limit


@kernel
def closest_pair(courses: Courses, pairs: Longs, holes: Holes, where: Floats) -> int:
    """Return the row of the two lines that come closest, or −1 if nothing is left of them."""
    best, row = np.inf, -1
    for i in range(len(pairs)):
        apart = _approach(courses, pairs[i], holes, 0.0, best, where)
        if apart < best:
            best, row = apart, i
    return row
