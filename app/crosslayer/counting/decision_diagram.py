"""A decision diagram over the bundles: exact at any size, where few lightpaths cross any line through the network.

The bundles are decided in a sweep. Two histories merge if they have joined the routers on the sweep's frontier in the
same way, and have lost the same lightpaths among those that the sweep has only partly passed.
"""

import decimal
import heapq
import math
from typing import Any, NamedTuple

import numpy as np

from app.crosslayer.counting.series import Series
from app.crosslayer.counting.structure import Structure
from app.graph.arrays import members
from app.graph.budget import Budget, GaveUpError
from app.graph.kernel import Floats, Ints

# Node 0 of every level is "disconnected, whatever follows".
_FAILED = 0
_MOST_WIDTH = 20_000
_SWEEP_WORK = 30_000
_State = tuple[tuple[int, ...], int]


class _Level(NamedTuple):
    bundle: int
    children: Ints  # A row for "works" and a row for "fails", with a column for each node.
    width_below: int


class Diagram:
    """The exact reliability of a structure. Raises `GaveUpError` when `work`, the room or the time runs out."""

    def __init__(self, structure: Structure, budget: Budget, work: int) -> None:
        self._structure = structure
        if structure.connected:
            self._levels = _build(structure, _best_sweep(structure), budget, work)
        else:
            self._levels = [_Level(bundle, np.zeros((2, 2), np.int32), 2) for bundle in range(len(structure.bundles))]

    def counts(self) -> list[int]:
        sizes = self._structure.sizes
        steps = sum(level.children.size * sizes[level.bundle] for level in self._levels)
        series = Series(sum(sizes), steps=steps, held=4 * max(level.width_below for level in self._levels))
        packed = np.array([0, 1], object)
        for bundle, children, width in self._levels:
            below = np.zeros(width, object)
            np.add.at(below, children[0], packed)
            np.add.at(below, children[1], series.times_some(packed, sizes[bundle]))
            packed = below
        return series.unpack(packed[_FAILED])

    def smallest_trees(self) -> tuple[int, int] | None:
        fewest, ways = np.array([math.inf, 0]), np.array([0, 1], object)
        for bundle, (up, down), _ in reversed(self._levels):
            with_it, without = fewest[up] + self._structure.sizes[bundle], fewest[down]
            fewest = np.minimum(with_it, without)
            ways = np.where(with_it == fewest, ways[up], 0) + np.where(without == fewest, ways[down], 0)
        return (int(fewest[1]), int(ways[1])) if ways[1] else None

    def uniform(self, p: float) -> float:
        return self.unreliability(self._structure.chances(p))

    def unreliability(self, chances: Floats) -> float:
        return float(self._failing(chances)[0][1]) if self._structure.connected else 1.0

    def _failing(self, chances: Any) -> list[Any]:
        """Return for each level, and below the last, each node's chance to end disconnected."""
        levels = [np.array([1, 0], chances.dtype)]
        for bundle, children, _ in reversed(self._levels):
            levels.append(chances[:, bundle] @ levels[-1][children])
        return levels[::-1]

    def birnbaum(self, chances: Floats, budget: Budget) -> list[float]:
        # An importance is a difference of two chances, which may agree in far more digits than a double has.
        with decimal.localcontext(prec=90):
            smaller = np.array(list(map(decimal.Decimal, chances.min(axis=0))), object)
            exact = np.where(chances[1] <= chances[0], [1 - smaller, smaller], [smaller, 1 - smaller])
            values, here = [0.0] * len(self._levels), np.array([0, 1], object)
            for (bundle, (up, down), width), failing in zip(self._levels, self._failing(exact)[1:], strict=True):
                values[bundle] = max(0.0, float(here @ (failing[down] - failing[up])))
                below = np.zeros(width, object)
                np.add.at(below, up, here * exact[0, bundle])
                np.add.at(below, down, here * exact[1, bundle])
                here = below
        return values


def _best_sweep(structure: Structure) -> list[int]:
    """Order the bundles along the fiber map, from several starts, and keep the order with the narrowest frontier."""
    # An SRLG or a site takes the place of the first of its fibers that is in use.
    risks, in_use = structure.risks, [risk for risk in structure.bundle_of if risk < len(structure.risks.fibers)]
    fibers = {risk: risks.fibers[fiber] for fiber in sorted(in_use, reverse=True) for risk in risks.of_fiber[fiber]}
    neighbours: dict[str, list[str]] = {}
    for fiber in (fibers[i] for i in in_use):
        neighbours.setdefault(fiber.source, []).append(fiber.target)
        neighbours.setdefault(fiber.target, []).append(fiber.source)
    tries = max(1, min(24, _SWEEP_WORK // (structure.in_use + len(structure.bundles_of.items))))
    sweeps = []
    for start in list(neighbours)[:: -(-len(neighbours) // tries)]:
        place = _site_places(neighbours, start)
        keys = [sorted((place[fibers[f].source], place[fibers[f].target]))[::-1] for f, *_ in structure.bundles]
        sweeps.append(sorted(range(len(keys)), key=keys.__getitem__))
    return min(sweeps, key=lambda sweep: _breadth(structure, sweep))


def _site_places(neighbours: dict[str, list[str]], start: str) -> dict[str, int]:
    """Number the sites, always taking next the one that adds fewest fibers to the frontier."""
    place: dict[str, int] = {}
    growth = {site: len(others) for site, others in neighbours.items()}
    heap = [(0, 0, start)]
    while heap:
        if (site := heapq.heappop(heap)[2]) not in place:
            place[site] = len(place)
            for other in neighbours[site]:
                growth[other] -= 2
                heapq.heappush(heap, (growth[other], len(place), other))
    return place


def _spans(structure: Structure, sweep: list[int]) -> tuple[list[tuple[int, int]], list[list[int]]]:
    """Return each lightpath's first and last level, and for each router the last levels of its lightpaths."""
    level_of = {bundle: level for level, bundle in enumerate(sweep)}
    links = [(min(levels), max(levels)) for route in structure.routes if (levels := [level_of[b] for b in route])]
    routers: list[list[int]] = [[] for _ in range(structure.routers)]
    for (a, b), (_, last) in zip(structure.ends, links, strict=True):
        routers[a].append(last)
        routers[b].append(last)
    return links, routers


def _breadth(structure: Structure, sweep: list[int]) -> int:
    links, routers = _spans(structure, sweep)
    change = np.zeros(len(sweep), np.int64)
    for first, last in links + [(min(levels), max(levels)) for levels in routers]:
        change[first] += 1
        change[last] -= 1
    return sum(1 << width for width in change.cumsum().tolist())


class _Step(NamedTuple):
    """What happens at one level. Routers are named by their places on the frontier, lightpaths by a bit each."""

    entering: tuple[int, ...]
    finished: list[tuple[int, int, int]]
    pending: list[tuple[int, int, int]]  # Lightpaths partly passed, with both ends on the frontier.
    open_links: int
    staying: list[int]
    is_last: bool

    def after(self, parts: tuple[int, ...], lost: int) -> _State | None:
        """Return the next state, or None if some routers are parted for good."""
        parts += self.entering
        for link, a, b in self.finished:
            if not lost & link and (old := parts[a]) != (new := parts[b]):
                parts = tuple([new if part == old else part for part in parts])
        names: dict[int, int] = {}
        kept = tuple([names.setdefault(parts[place], len(names)) for place in self.staying])
        if len(set(parts)) > len(names) + self.is_last:
            return None
        for link, a, b in self.pending:
            if parts[a] == parts[b]:
                lost |= link  # It can add nothing, so histories that differ only in it merge.
        return kept, lost & self.open_links


def _build(structure: Structure, sweep: list[int], budget: Budget, work: int) -> list[_Level]:
    spans, last_levels = _spans(structure, sweep)
    leaves_at = list(map(max, last_levels))
    frontier: list[int] = []
    passing: dict[int, None] = {}
    states: dict[_State | None, int] = {None: _FAILED, ((), 0): 1}
    levels = []
    for level, bundle in enumerate(sweep):
        carried = members(structure.links_on, bundle)
        finished = [link for link in carried if spans[link][1] == level]
        passing = {link: None for link in (*passing, *carried) if spans[link][1] > level}
        routers = dict.fromkeys((*frontier, *(end for link in finished for end in structure.ends[link])))
        place = {router: i for i, router in enumerate(routers)}
        step = _Step(
            tuple(range(len(frontier), len(place))),
            _placed(structure, finished, place),
            _placed(structure, list(passing), place),
            sum(1 << link for link in passing),
            [i for router, i in place.items() if leaves_at[router] > level],
            level == len(sweep) - 1,
        )
        frontier = [router for router in place if leaves_at[router] > level]
        work -= len(states) * (8 + len(place) + 2 * len(finished) + len(step.pending)) + len(passing)
        if work < 0 or len(states) > _MOST_WIDTH or budget.expired:
            raise GaveUpError
        below: dict[_State | None, int] = {None: _FAILED}
        children = [
            [below.setdefault(state and step.after(state[0], state[1] | lost), len(below)) for state in states]
            for lost in (0, sum(1 << link for link in carried))
        ]
        levels.append(_Level(bundle, np.array(children, np.int32), len(below)))
        states = below
    return levels


def _placed(structure: Structure, links: list[int], place: dict[int, int]) -> list[tuple[int, int, int]]:
    ends = ((link, *structure.ends[link]) for link in links)
    return [(1 << link, place[a], place[b]) for link, a, b in ends if a in place and b in place]
