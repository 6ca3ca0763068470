"""`wsrlg` (Oki et al.) runs `remove-and-find` on weights that steer clear of large SRLGs.

`wsrlg-ed` does so for many weightings of the SRLGs: Sun, Zhang, Xiao and Tsang, "A New Heuristic for Disjoint Path
Selection Under SRLG Constraints".
"""

import math
from collections.abc import Iterable, Iterator

import numpy as np

from app.graph.budget import Budget
from app.graph.kernel import Floats
from app.graph.shortest import Scratch
from app.paths.remove_and_find import successive_paths, usable_paths
from app.paths.rules import Paths, Rules, Task
from app.problems.disjoint.models import DisjointRequest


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

    def __init__(self, rules: Rules, points: int, seed: int) -> None:
        graph = rules.graph
        self._risks, self._link_count = graph.risks, len(graph.links)
        self._sizes = np.diff(graph.risks.links.first)
        numbers = np.arange(len(self._sizes))
        # On the logical layer a fiber under several lightpaths is a shared-risk group too.
        self._groups = np.flatnonzero((numbers < graph.first_site) & (self._sizes > (numbers < graph.first_srlg)))
        points = points if len(self._groups) else 0
        self._design = uniform_design(points, len(self._groups), seed) if points else np.empty((0, 0))

    def __iter__(self) -> Iterator[Floats]:
        for row in (1.0, *self._design):
            of_risk = np.zeros(len(self._sizes))
            of_risk[self._groups] = row * self._sizes[self._groups]
            term = np.bincount(self._risks.links.items, np.repeat(of_risk, self._sizes), self._link_count)
            yield np.maximum(term, 1) / max(1.0, term.max(initial=0.0))


def wsrlg(
    request: DisjointRequest, task: Task, count: int, penalties: Iterable[Floats], scratch: Scratch, budget: Budget
) -> Paths:
    """Return the best paths seen while bisecting, for each penalty, for its least share that yields enough paths."""
    rules = task.rules
    weight = rules.weight / (rules.weight.max() or 1.0)

    def bisect(penalty: Floats, required: int) -> Iterator[Paths]:
        low, high = 0.0, 1.0
        while high - low > request.bisection_tolerance and not budget.expired:
            alpha = (low + high) / 2
            paths = successive_paths(task, count, (1 - alpha) * weight + alpha * penalty, scratch)
            low, high = (alpha, high) if len(paths) < required else (low, alpha)
            yield usable_paths(task, paths)

    best: Paths = []
    for penalty in penalties:
        found = min(bisect(penalty, count), key=task.rank, default=[])
        if request.paths == "max" and 0 < len(found) < count:
            found = min([found, *bisect(penalty, len(found))], key=task.rank)
        best = min(best, found, key=task.rank)
        if budget.expired:
            break
    return best
