"""`disk`: every maximal set of fibers that one disk can touch (Tapolcai, Rónyai, Vass and Gyimóthi).

They try as centres the points where the borders of two fibers' neighbourhoods cross, of which routes with many points
have far too many. This search halves the Earth's surface instead. A cell needs no further look once all the fibers that
a disk centred anywhere in it could touch are in one known set, so it goes deep only where borders nearly meet.
"""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from app.graph.budget import Budget
from app.graph.courses import (
    Courses,
    Point,
    build_courses,
    chord_of,
    distance_to,
    fiber_lines,
    new_stack,
    put_point,
    unit,
)
from app.graph.kernel import Flags, Floats, Ints, Longs, expired, inline_kernel, kernel
from app.graph.layers import Layers
from app.model.network import EARTH_RADIUS_KM

TOLERANCE_KM = 1e-6
"""A disk that misses a fiber by less than about this may count as touching it."""
_LEVELS = 40
_MOST_SETS, _MOST_MEMBERS = 1_000_000, 40_000_000


class Disk(NamedTuple):
    fibers: list[int]
    sites: list[int]
    centre: Floats


class _Cells(NamedTuple):
    """The depth-first stack over the faces of a cube. Each level has the lines that its cell's disks may touch."""

    middle: Floats
    next_child: Longs
    size: Longs
    lines: Ints
    sure: Flags  # Every disk of the cell touches it.
    stack: Longs


class _Sets(NamedTuple):
    """Set i is `members[first[i]:first[i + 1]]`, sorted. Each line's memberships are chained, the newest first."""

    first: Longs
    centres: Floats
    members: Ints
    owner: Ints
    earlier: Ints
    newest: Ints
    used: Longs


@inline_kernel
def _has(sets: _Sets, number: int, line: int) -> bool:
    low, high = sets.first[number], sets.first[number + 1]
    while high - low > 1:
        middle = (low + high) // 2
        low, high = (middle, high) if sets.members[middle] <= line else (low, middle)
    return bool(sets.members[low] == line)


@kernel
def _is_known(sets: _Sets, lines: Ints, sure: Flags) -> bool:
    """Tell whether a known set has all the lines. The doubtful ones tell the sets nearby apart, so they come first."""
    at = sets.newest[lines[0]]
    for i in range(len(lines)):
        at = min(at, sets.newest[lines[i]])
    while at >= 0:
        number, at = sets.owner[at], sets.earlier[at]
        fits = sets.first[number + 1] - sets.first[number] >= len(lines)
        for turn in range(2):
            for i in range(len(lines) if fits else 0):
                if sure[i] == turn and not _has(sets, number, lines[i]):
                    fits = False
                    break
        if fits:
            return True
    return False


@inline_kernel
def _record(sets: _Sets, lines: Ints, centre: Point) -> bool:
    number = sets.used[0]
    at = sets.first[number]
    if number == len(sets.centres) or at + len(lines) > len(sets.members):
        return False
    for line in lines:
        sets.members[at], sets.owner[at], sets.earlier[at], sets.newest[line] = line, number, sets.newest[line], at
        at += 1
    put_point(sets.centres, number, centre)
    sets.first[number + 1], sets.used[0] = at, number + 1
    return True


@kernel
def _narrow(courses: Courses, cells: _Cells, level: int, centre: Point, radius: float, reach: float) -> bool:
    """Keep the parent's lines that matter within `reach` of a centre. Tell whether its own disk touches them all."""
    count, all_touched = 0, True
    for i in range(cells.size[level - 1]):
        line, sure = cells.lines[level - 1, i], cells.sure[level - 1, i]
        apart = 0.0 if sure else distance_to(courses, line, centre, radius - reach, radius + reach, cells.stack)
        if apart < radius + reach:
            cells.lines[level, count], cells.sure[level, count] = line, sure or apart <= radius - reach
            count, all_touched = count + 1, all_touched and apart <= radius
    cells.size[level] = count
    return all_touched


@kernel
def _search(courses: Courses, face: int, radius: float, cells: _Cells, sets: _Sets, deadline: Floats) -> bool:
    """Search one face, and tell whether that was finished. Level 1 is its four quarters."""
    level, visits, side = 0, 0, 1.0 if face < 3 else -1.0
    cells.next_child[0] = 0
    while level >= 0:
        child = cells.next_child[level]
        if child == 4:
            level -= 1
            continue
        cells.next_child[level] += 1
        half = 0.5 ** (level + 1)
        u = cells.middle[level, 0] + (half if child & 1 else -half)
        v = cells.middle[level, 1] + (half if child & 2 else -half)
        centre = unit((side, u, v) if face % 3 == 0 else (v, side, u) if face % 3 == 1 else (u, v, side))
        reach = half * math.sqrt(2)  # Projecting a cell onto the sphere only shrinks it.
        all_touched = _narrow(courses, cells, level + 1, centre, radius, reach)
        lines = cells.lines[level + 1, : cells.size[level + 1]]
        visits += 1
        if visits % 256 == 0 and expired(deadline):
            return False
        if len(lines) == 0 or _is_known(sets, lines, cells.sure[level + 1]):
            continue
        if not all_touched and reach > TOLERANCE_KM / EARTH_RADIUS_KM:
            level += 1
            cells.middle[level, 0], cells.middle[level, 1], cells.next_child[level] = u, v, 0
        elif not _record(sets, lines, centre):
            return False
    return True


def maximal_disks(layers: Layers, radius_km: float, budget: Budget) -> tuple[list[Disk], bool]:
    """Return the disks, those with the most fibers first, and whether they are all.

    Sites take part as lines of no length, so that of the disks with the same fibers one over the most sites is found.
    """
    used = {site for fiber in layers.network.fibers for site in (fiber.source, fiber.target)}
    spots = [
        [[n.lon, n.lat]] * 2 if n.id in used and n.lon is not None and n.lat is not None else []
        for n in layers.network.nodes
    ]
    courses = build_courses([*fiber_lines(layers), *spots])
    placed = np.flatnonzero(np.diff(courses.first))
    lines, sure = np.empty((_LEVELS, len(placed)), np.int32), np.zeros((_LEVELS, len(placed)), np.bool_)
    next_child, count = np.zeros((2, _LEVELS), np.int64)
    lines[0], count[0] = placed, len(placed)
    cells = _Cells(np.zeros((_LEVELS, 2)), next_child, count, lines, sure, new_stack())
    # Memory that the search never reaches is never touched.
    room = _MOST_MEMBERS if len(placed) > 100 else _MOST_MEMBERS // 40
    members, owner, earlier = np.empty((3, room), np.int32)
    first, newest = np.zeros(_MOST_SETS + 1, np.int64), np.full(len(courses.first), -1, np.int32)
    sets = _Sets(first, np.empty((_MOST_SETS, 3)), members, owner, earlier, newest, np.zeros(1, np.int64))
    complete = all(_search(courses, face, chord_of(radius_km), cells, sets, budget.deadline) for face in range(6))
    return list(_maximal(sets, len(layers.network.fibers))), complete


def _maximal(sets: _Sets, fiber_count: int) -> Iterator[Disk]:
    first = sets.first[: sets.used[0] + 1]
    sizes = np.add.reduceat(sets.members[: first[-1]] < fiber_count, first[:-1]) if len(first) > 1 else first[:0]
    holders, bit = [0] * fiber_count, 1
    for number in np.lexsort((-np.diff(first), -sizes)).tolist():
        members, larger = sets.members[first[number] : first[number + 1]].tolist(), -1
        fibers = members[: sizes[number]]
        for fiber in fibers:
            if not (larger := larger & holders[fiber]):
                break
        if not larger:
            for fiber in fibers:
                holders[fiber] |= bit
            bit <<= 1
            yield Disk(fibers, [site - fiber_count for site in members[len(fibers) :]], sets.centres[number])
