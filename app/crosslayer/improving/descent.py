"""The paper's loop: take the best single step until none is left."""

from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from itertools import combinations
from typing import NamedTuple

import numpy as np

from app.crosslayer.improving.models import Figure
from app.crosslayer.improving.plan import Ends, Plan, Route, figure_of
from app.crosslayer.improving.routers import Router
from app.crosslayer.min_cuts import MinCuts
from app.graph.budget import GaveUpError

Watcher = Callable[[Figure], None]


class Change(NamedTuple):
    """A lightpath to move or, without `link`, to add, and the figure once that is done."""

    link: int | None
    ends: Ends
    route: Route
    figure: Figure


@dataclass
class Course:
    """Changes in an order that can be carried out, and the routing that they lead to."""

    plan: Plan
    figure: Figure
    changes: list[Change] = field(default_factory=list)
    certain: bool = True
    """Each step was the best single one, and none is left where it stopped short."""
    gave_up: bool = False

    def take(self, link: int | None, ends: Ends, route: Route) -> MinCuts:
        """Make a change, unless its cuts cannot be counted."""
        plan = self.plan.with_added(ends, route) if link is None else self.plan.copy()
        if link is not None:
            plan.move(link, route)
        cuts = plan.cuts()
        self.plan, self.figure = plan, figure_of(cuts)
        self.changes.append(Change(link, ends, route, self.figure))
        return cuts


class _Step(NamedTuple):
    rank: tuple[int, int, bool, float]  # −size, the change in cuts of that size, whether one more lightpath moves, km.
    link: int | None
    ends: Ends
    route: Route


def _parted_counts(plan: Plan, cuts: MinCuts, pairs: Sequence[Ends], two_way: bool) -> list[float]:
    """Return, for each pair of routers, the min cuts that part it: no lightpath between the two can remove more."""
    splits: Counter[bytes] = Counter()
    for sides, count in zip(plan.layer.sides(cuts.rows), cuts.multiplicities, strict=True):
        splits[sides.tobytes()] += count
    sources, targets = np.array(pairs, np.int64).reshape(-1, 2).T
    parted = np.zeros(len(pairs))
    for split, count in splits.items():
        sides = np.frombuffer(split, np.int32)
        if not two_way or sides.max() == 1:
            parted += float(count) * (sides[sources] != sides[targets])
    counts: list[float] = parted.tolist()
    return counts


class Descent:
    """Takes steps by one router. A `thorough` one also looks for the best of the steps that raise the cut size."""

    def __init__(self, router: Router, floor: Figure, watch: Watcher, *, thorough: bool) -> None:
        self._router, self._floor, self._watch, self._thorough = router, floor, watch, thorough

    def reroute(self, course: Course) -> Course:
        """Move lightpaths until no single move helps."""
        rules = course.plan.rules
        touched = set(course.plan.moved)
        course.gave_up = True
        with suppress(GaveUpError):
            cuts = course.plan.cuts()
            while course.figure != self._floor:
                links = rules.movable if len(touched) < rules.most_moves else sorted(touched)
                step = self._best(course, cuts, [(link, course.plan.layer.ends[link]) for link in links], True)
                if step is None or step.link is None:
                    break
                touched.add(step.link)
                cuts = course.take(*step[1:])
                self._watch(course.figure)
            course.gave_up = False
        return course

    def augment(self, course: Course, count: int, barred: Sequence[Ends] = ()) -> Course:
        """Add up to `count` lightpaths, the first of them not between `barred` routers."""
        pairs = list(combinations(range(course.plan.layer.node_count), 2))
        course.gave_up = True
        with suppress(GaveUpError):
            cuts = course.plan.cuts()
            for left in range(count, 0, -1):
                if course.figure == self._floor:
                    break
                slots = [(None, ends) for ends in pairs if left < count or ends not in barred]
                # A cut into three parts takes two lightpaths, of which the first gains nothing by itself.
                step = self._best(course, cuts, slots, True) or (left > 1 and self._best(course, cuts, slots, False))
                if not step:
                    break
                cuts = course.take(*step[1:])
                self._watch(course.figure)
            course.gave_up = False
        return course

    def _best(
        self, course: Course, cuts: MinCuts, slots: Sequence[tuple[int | None, Ends]], two_way: bool
    ) -> _Step | None:
        plan, best = course.plan, None
        to_beat = -cuts.size, -1  # The worst that a further step may be.
        for link, ends, size, most_gain in self._tries(plan, cuts, slots, two_way):
            if (-size, -most_gain) > to_beat:
                break
            if (exposure := plan.exposure(ends, link, size, two_way=two_way)) is None:
                continue
            old = exposure.cost(None if link is None else plan.routes[link])
            limit = old + to_beat[1] if -size == to_beat[0] else len(exposure.sets)
            if limit < 0:
                continue
            route, cost, certain = self._router(exposure, limit)
            course.certain &= certain
            if route:
                fresh = link is not None and plan.routes[link] == plan.rules.original[link]
                step = _Step((-size, cost - old, fresh, plan.rules.length(route)), link, ends, route)
                best = min(best or step, step, key=lambda step: step.rank)
                to_beat = best.rank[0], best.rank[1] - (not self._thorough)
        if plan.rules.budget.expired:
            raise GaveUpError
        return best

    def _tries(
        self, plan: Plan, cuts: MinCuts, slots: Sequence[tuple[int | None, Ends]], two_way: bool
    ) -> Iterator[tuple[int | None, Ends, int, float]]:
        """Yield each slot with a cut size to try and the most that it can gain there, the most promising first."""
        parted = _parted_counts(plan, cuts, [ends for _, ends in slots], two_way)
        ranked = sorted(zip(slots, parted, strict=True), key=lambda item: -item[1])
        if self._thorough and two_way and cuts.size < self._floor.min_cut_size:
            yield from ((*slot, cuts.size + 1, np.inf) for slot, gain in ranked if gain == cuts.count)
        yield from ((*slot, cuts.size, gain) for slot, gain in ranked)
