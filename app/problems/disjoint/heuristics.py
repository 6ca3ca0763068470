"""The heuristics that route one path after another.

`remove-and-find` is the shortest path pair of Sen et al. and the "K-shortest path algorithm" of Sun, Zhang, Xiao and
Tsang, "A New Heuristic for Disjoint Path Selection Under SRLG Constraints". WSRLG (Oki et al.) runs it on weights
that steer clear of large SRLGs, and WSRLG/ED (Sun et al.) does so for many weightings of the SRLGs.
"""

import math
from collections.abc import Iterable, Iterator

import numpy as np

from app.graph.budget import Budget
from app.graph.cuts import count_risks
from app.graph.kernel import Floats
from app.graph.shortest import Scratch, find_path
from app.problems.disjoint.task import Paths, Rules, Task


def _successive_paths(task: Task, count: int, weight: Floats, scratch: Scratch) -> Paths:
    """Take the shortest path, remove all that shares a risk with it, and repeat."""
    graph, blocked = task.rules.graph, task.rules.blocked.copy()
    paths: Paths = []
    while len(paths) < count and (path := find_path(graph.arcs, weight, blocked, task.ends, scratch)):
        paths.append(path)
        blocked += count_risks(graph, graph.risks_of(path) - graph.end_risks(*task.ends))
    return paths


def _usable(task: Task, paths: Paths) -> Paths:
    """Return the longest beginning of the list that keeps to the request."""
    while paths and not task.allows(paths):
        paths = paths[:-1]
    return paths


def remove_and_find(task: Task, count: int, scratch: Scratch) -> Paths:
    """Return up to `count` disjoint paths. The first may be a trap that leaves no second, although a pair exists."""
    return _usable(task, _successive_paths(task, count, task.rules.weight, scratch))


def uniform_design(points: int, groups: int, seed: int) -> Floats:
    """Return `points` rows spread evenly over the unit cube of `groups` dimensions.

    The columns are a good lattice point set, u(i, j) = i·h(j) mod N with h coprime to N, and past those seeded
    permutations. The paper scales by (u − 0.5) / G; only a division by N gives the unit cube.
    """
    rows = np.arange(1, points + 1)
    columns = [(rows * h - 1) % points + 1 for h in range(1, points + 1) if math.gcd(h, points) == 1][:groups]
    random = np.random.default_rng(seed)
    columns += [random.permutation(rows) for _ in range(groups - len(columns))]
    return (np.array(columns, float).reshape(groups, points).T - 0.5) / points


class SrlgPenalties:
    """The SRLG term of each link's weight: WSRLG's first, then one for each design point.

    Sun et al. take their design to hold the all-ones row, which it does not. With that row first, ED is never worse.
    """

    def __init__(self, rules: Rules, points: int) -> None:
        graph = rules.graph
        self._risks, self._link_count = graph.risks, len(graph.links)
        self._sizes = np.diff(graph.risks.links.first)
        numbers = np.arange(len(self._sizes))
        # On the logical layer a fiber under several lightpaths is a shared-risk group too.
        self._groups = np.flatnonzero((numbers < graph.first_site) & (self._sizes > (numbers < graph.first_srlg)))
        points = points if len(self._groups) else 0
        self._design = uniform_design(points, len(self._groups), rules.request.seed) if points else np.empty((0, 0))

    def __iter__(self) -> Iterator[Floats]:
        for row in (1.0, *self._design):
            of_risk = np.zeros(len(self._sizes))
            of_risk[self._groups] = row * self._sizes[self._groups]
            term = np.bincount(self._risks.links.items, np.repeat(of_risk, self._sizes), self._link_count)
            yield np.maximum(term, 1) / max(1.0, term.max(initial=0.0))


def wsrlg(task: Task, count: int, penalties: Iterable[Floats], scratch: Scratch, budget: Budget) -> Paths:
    """Return the best paths seen while bisecting, for each penalty, for its least share that yields enough paths."""
    rules = task.rules
    weight = rules.weight / (rules.weight.max() or 1.0)

    def bisect(penalty: Floats, required: int) -> Iterator[Paths]:
        low, high = 0.0, 1.0
        while high - low > rules.request.bisection_tolerance and not budget.expired:
            alpha = (low + high) / 2
            paths = _successive_paths(task, count, (1 - alpha) * weight + alpha * penalty, scratch)
            low, high = (alpha, high) if len(paths) < required else (low, alpha)
            yield _usable(task, paths)

    best: Paths = []
    for penalty in penalties:
        found = min(bisect(penalty, count), key=task.rank, default=[])
        if rules.request.paths == "max" and 0 < len(found) < count:
            found = min([found, *bisect(penalty, len(found))], key=task.rank)
        best = min(best, found, key=task.rank)
        if budget.expired:
            break
    return best
