"""`corridor`: the stretches on which fibers run together, and groups of fibers that share one."""

import math
from collections import defaultdict
from collections.abc import Iterator
from functools import partial
from itertools import chain, combinations
from typing import NamedTuple

import numpy as np

from app.graph.batches import in_parallel
from app.graph.budget import Budget
from app.graph.courses import Courses, distance_to, lines_within, new_stack, point_along, points_along
from app.graph.kernel import Floats, Longs, expired, kernel
from app.model.network import EARTH_RADIUS_KM

_BATCH, _ROUND = 1024, 16
_MOST_PAIRS = 50_000

Stretches = list[tuple[float, float]]
"""Parts of a line, in order, each from one angle along it to another."""


class Corridor(NamedTuple):
    fibers: list[int]
    km: float
    middle: Floats


class _Search(NamedTuple):
    """All in angles."""

    within: float
    least: float
    step: float
    stack: Longs
    deadline: Floats


@kernel
def _march(courses: Courses, line: int, other: int, search: _Search, stretches: Floats) -> int:
    """List the stretches of a line that are near the other, and return their number: 0 if they are too short in all.

    From a point whose distance is d, nothing can change for the next |d − `within`|, so that is the stride.
    """
    length = courses.along[courses.first[line + 1] - 1]
    at = last = last_excess = total = 0.0
    count, inside, strides = 0, False, 0
    while True:
        point = point_along(courses, line, at)
        apart = distance_to(courses, other, point, 0.0, search.within + length - at + search.step, search.stack)
        excess = 2 * math.asin(min(1.0, apart / 2)) - search.within
        if (excess <= 0) != inside:
            inside, border = not inside, last + (at - last) * last_excess / (last_excess - excess) if at else 0.0
            if count < len(stretches):
                stretches[count, 0 if inside else 1] = border
            total, count = total - border if inside else total + border, count + (not inside)
        strides += 1
        if at >= length or total + at * inside + length - at - max(excess, 0.0) < search.least:
            break
        if strides % 4096 == 0 and expired(search.deadline):
            return 0
        last, last_excess, at = at, excess, min(length, at + max(abs(excess), search.step))
    if inside and count < len(stretches):
        stretches[count, 1] = at
    return count + inside if total + at * inside >= search.least else 0


@kernel
def _next_pair(courses: Courses, pairs: Longs, start: int, search: _Search, stretches: Floats, counts: Longs) -> int:
    """Return the next row of `pairs` that runs together, seen from both lines."""
    for row in range(start, len(pairs)):
        if expired(search.deadline):
            break
        for side in range(2):
            counts[side] = _march(courses, pairs[row, side], pairs[row, 1 - side], search, stretches[side])
            if not counts[side]:
                break
        else:
            return row
    return len(pairs)


def _together(courses: Courses, search: _Search, pairs: Longs) -> list[tuple[int, int, Stretches, Stretches]]:
    stretches, counts, row, found = np.empty((2, 64, 2)), np.zeros(2, np.int64), 0, []
    search = search._replace(stack=new_stack())
    while (row := _next_pair(courses, pairs, row, search, stretches, counts)) < len(pairs):
        if counts.max() > stretches.shape[1]:
            stretches = np.empty((2, counts.max(), 2))
            continue
        a, b = pairs[row].tolist()
        found.append((a, b, stretches[0, : counts[0]].tolist(), stretches[1, : counts[1]].tolist()))
        row += 1
    return found


def _km(stretches: Stretches) -> float:
    return EARTH_RADIUS_KM * sum(end - start for start, end in stretches)


def _common(a: Stretches, b: Stretches) -> Stretches:
    common, i, j = [], 0, 0
    while i < len(a) and j < len(b):
        if (start := max(a[i][0], b[j][0])) < (end := min(a[i][1], b[j][1])):
            common.append((start, end))
        i, j = (i + 1, j) if a[i][1] < b[j][1] else (i, j + 1)
    return common


class Corridors:
    """The fibers that run within `within_m` of each other for `min_km`."""

    def __init__(self, courses: Courses, within_m: float, min_km: float, budget: Budget) -> None:
        self._courses, self._min_km, self._budget = courses, min_km * (1 - 1e-9), budget
        self._beside: dict[int, dict[int, Stretches]] = defaultdict(dict)
        self.pairs: dict[tuple[int, int], float] = {}
        """The km that each two share, the longest first."""
        within, least = within_m / 1000 / EARTH_RADIUS_KM, self._min_km / EARTH_RADIUS_KM
        pairs = np.stack(lines_within(courses, within), axis=1)
        search = _Search(within, least, max(within / 100, 0.1 / 1000 / EARTH_RADIUS_KM), new_stack(), budget.deadline)
        batches = [pairs[i : i + _BATCH] for i in range(0, len(pairs), _BATCH)]
        left = 0
        for at in range(0, len(batches), _ROUND):
            work = partial(_together, courses, search)
            for a, b, of_a, of_b in chain.from_iterable(in_parallel(work, batches[at : at + _ROUND], budget.quiet())):
                self._beside[a][b], self._beside[b][a] = of_a, of_b
                self.pairs[a, b] = min(_km(of_a), _km(of_b))
            budget.report(at / len(batches))
            if len(self.pairs) > _MOST_PAIRS:
                left = len(batches) - at - _ROUND
                break
        self.complete = left <= 0 and not budget.expired
        self.pairs = dict(sorted(self.pairs.items(), key=lambda item: -round(item[1], 3)))

    def groups(self) -> Iterator[Corridor]:
        """Grow each pair that is in no group yet, by the fibers that run with all of it at one and the same place.

        Three fibers of which each two share a different road are three groups, since no one cut takes them all. Once
        the time is up, the pairs that are left stay pairs.
        """
        grouped: set[tuple[int, int]] = set()
        for (lead, second), km in self.pairs.items():
            if (lead, second) in grouped:
                continue
            beside, members = self._beside[lead], [lead, second]
            common = beside[second]
            candidates = () if self._budget.expired else beside
            for other in sorted(candidates, key=lambda other: -_km(_common(beside[second], beside[other]))):
                if all(other in self._beside[member] for member in members):
                    narrower = _common(common, beside[other])
                    if _km(narrower) >= self._min_km:
                        km = min(km, _km(narrower), *(self.pairs[min(m, other), max(m, other)] for m in members))
                        common = narrower
                        members.append(other)
            grouped.update(combinations(sorted(members), 2))
            start, end = max(common, key=lambda stretch: stretch[1] - stretch[0])
            middle = np.empty((1, 3))
            points_along(self._courses, np.array([lead]), np.array([(start + end) / 2]), middle)
            yield Corridor(sorted(members), km, middle[0])
