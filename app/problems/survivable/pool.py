"""The paths that the paper's algorithms choose from, with their risks as bit sets."""

from collections.abc import Iterable, Sequence
from contextlib import suppress
from functools import reduce
from operator import and_, or_

import numpy as np

from app.graph.budget import GaveUpError
from app.graph.cutting_risks import count_risks
from app.graph.kernel import Flags
from app.paths.rules import Paths
from app.problems.survivable.task import Task

_WORK_PER_PATH = 1000
_SHORT_PATHS = 1000
_DETOURED_PATHS = 5


class Pool:
    """Paths, each as a bit set of its risks. The first `fiber_count` bits are fibers."""

    def __init__(self, paths: Paths, risks: list[int], fiber_count: int, *, complete: bool) -> None:
        self.paths, self.risks, self.fiber_count = paths, risks, fiber_count
        self.complete = complete
        """Whether every allowed path is here, or one with the same risks."""
        self.risk_count = max(risks, default=0).bit_length()
        self.everything = (1 << self.risk_count) - 1
        self.fibers = [bits & ((1 << fiber_count) - 1) for bits in risks]

    def fibers_under(self, chosen: Iterable[int]) -> int:
        return reduce(or_, (self.fibers[i] for i in chosen), 0)

    def cost(self, chosen: Sequence[int], by_fibers: bool) -> int:
        return self.fibers_under(chosen).bit_count() if by_fibers else len(chosen)

    def fatal(self, chosen: Iterable[int]) -> int:
        """Return the risks that all the chosen paths have."""
        return reduce(and_, (self.risks[i] for i in chosen), self.everything)

    def pruned(self, chosen: Sequence[int]) -> list[int]:
        """Drop the paths that a survivable choice can do without, those with the most fibers first."""
        order = sorted(set(chosen), key=lambda i: (-self.fibers[i].bit_count(), -i))
        of_later = [self.everything] * (len(order) + 1)
        for position in reversed(range(len(order))):
            of_later[position] = of_later[position + 1] & self.risks[order[position]]
        kept, of_kept = [], self.everything
        for position, i in enumerate(order):
            if of_kept & of_later[position + 1]:
                kept.append(i)
                of_kept &= self.risks[i]
        return kept

    def pick(self, chosen: Iterable[int]) -> Paths:
        return [self.paths[i] for i in chosen]

    def matrix(self) -> Flags:
        """Return a row for each path, true at its risks."""
        size = (self.risk_count + 7) // 8
        packed = np.frombuffer(b"".join(risks.to_bytes(size, "little") for risks in self.risks), np.uint8)
        return np.unpackbits(packed.reshape(-1, size), axis=1, count=self.risk_count, bitorder="little").view(np.bool_)


def pool_of(task: Task, paths: Paths, *, complete: bool) -> Pool:
    """Pool paths, shortest first, keeping one of those that have the same risks."""
    graph = task.graph
    links = {link for path in paths for link in path}
    numbers = sorted(graph.risks_of(links) - graph.end_risks(*task.ends))
    bit = {risk: 1 << i for i, risk in enumerate(numbers)}
    of_link = {link: sum(bit.get(risk, 0) for risk in graph.link_risks[link]) for link in links}
    by_risks: dict[int, list[int]] = {}
    for path in sorted(paths, key=lambda path: graph.total(task.rules.metric, path)):
        by_risks.setdefault(reduce(or_, map(of_link.__getitem__, path)), path)
    fiber_count = sum(risk < graph.first_srlg for risk in numbers)
    return Pool(list(by_risks.values()), list(by_risks), fiber_count, complete=complete)


def whole_pool(task: Task, most: int) -> Pool | None:
    """Return the demand's candidates, or else all its paths if there are at most so many."""
    if task.candidates is not None:
        return pool_of(task, task.candidates, complete=True)
    paths, complete = task.listed(task.rules.blocked, most, most * _WORK_PER_PATH)
    return pool_of(task, paths, complete=True) if complete else None


def partial_pool(task: Task, survivable: Paths) -> Pool:
    """Return a known survivable set, many short paths, and for each risk of the shortest few a path that avoids it."""
    rules, graph = task.rules, task.graph
    short: Paths = []
    slack = float(rules.weight.mean() or 1.0) / 16
    for _ in range(24):
        paths, complete = task.listed(rules.blocked, _SHORT_PATHS, _SHORT_PATHS * _WORK_PER_PATH, slack)
        if not complete:
            short = short or paths
            break
        short, slack = paths, slack * 1.5
    short.sort(key=lambda path: graph.total(rules.metric, path))
    detours = []
    for risk in sorted(graph.risks_of(link for path in short[:_DETOURED_PATHS] + survivable for link in path)):
        with suppress(GaveUpError):
            if not task.budget.expired and (
                path := task.route(rules.weight, rules.blocked + count_risks(graph, [risk]))
            ):
                detours.append(path)
    return pool_of(task, survivable + short + detours, complete=False)
