"""Cross-layer cuts: the risk sets whose failure disconnects the logical layer (Lee, Lee and Modiano)."""

import itertools
import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property

import networkx as nx
import numpy as np

from app.crosslayer.separators import SMALLER_EXISTS, STOPPED, Carriers, Wanted, label_sides, list_separators
from app.graph.arrays import build_arcs
from app.graph.budget import Budget, GaveUpError
from app.graph.kernel import Ints, Longs

NO_LIMIT = 2**62
_MOST_ENTRIES = 30_000_000
_NO_RISKS = np.empty(0, np.int32)


class CarriedLayer:
    """Two-way links between numbered nodes, each with a changeable `route`: the numbered risks that take it down."""

    def __init__(
        self, node_count: int, ends: Sequence[tuple[int, int]], routes: Sequence[Sequence[int]], risk_count: int
    ) -> None:
        self.node_count, self.ends, self.risk_count = node_count, list(ends), risk_count
        both = np.array(ends, np.int32).reshape(-1, 2)
        self.carriers = Carriers(
            build_arcs(node_count, both[:, 0], both[:, 1], np.zeros(len(both), np.bool_)),
            np.zeros((len(both), (risk_count + 63) // 64), np.uint64),
            np.zeros((risk_count, (len(both) + 63) // 64), np.uint64),
        )
        self.routes: list[Sequence[int]] = [()] * len(both)
        self.work = 0
        """The nodes that its searches have settled so far."""
        self._room = 1024
        for link, route in enumerate(routes):
            self.set_route(link, route)

    def set_route(self, link: int, route: Sequence[int]) -> None:
        """Move a link. On an empty route it never fails."""
        risks_of, links_on = self.carriers.risks_of, self.carriers.links_on
        for risk in set(self.routes[link]).symmetric_difference(route):
            risks_of[link, risk >> 6] ^= 1 << (risk & 63)
            links_on[risk, link >> 6] ^= 1 << (link & 63)
        self.routes[link] = route

    @cached_property
    def tree_pairs(self) -> list[tuple[int, int]]:
        """Pairs, near ones if possible, that tie all nodes together: every cut parts one of them."""
        near = (self.ends[link] for link in sorted(range(len(self.ends)), key=lambda link: len(self.routes[link])))
        parts, pairs = nx.utils.UnionFind(range(self.node_count)), []
        for a, b in itertools.chain(near, ((0, node) for node in range(self.node_count))):
            if parts[a] != parts[b]:
                parts.union(a, b)
                pairs.append((a, b))
        return pairs

    def separators(
        self,
        pairs: Sequence[tuple[int, int]],
        size: int,
        budget: Budget,
        *,
        without: int | None = None,
        two_way: bool = False,
        spared: Ints = _NO_RISKS,
        work: int = NO_LIMIT,
    ) -> Ints | None:
        """Return the rows of `list_separators`, or None if a set that is two risks smaller parts a pair."""
        absent = -1 if without is None else without
        wanted = Wanted(np.array(pairs, np.int64), size, absent, spared, two_way, work)
        while True:
            rows = np.empty((self._room, size), np.int32)
            count, done = list_separators(self.carriers, wanted, rows, budget.deadline)
            self.work += done
            if count == STOPPED or count * size > _MOST_ENTRIES:
                raise GaveUpError
            if count <= len(rows):
                return None if count == SMALLER_EXISTS else rows[:count]
            self._room = 2 * count

    def sides(self, rows: Ints) -> Ints:
        """Return, for each row of risks, the number of the part that its failure leaves each node in."""
        labels = np.empty((len(rows), self.node_count), np.int32)
        blocked, queue = np.zeros(len(self.ends), np.int32), np.empty(self.node_count, np.int32)
        label_sides(self.carriers, np.ascontiguousarray(rows), blocked, queue, labels)
        return labels

    def risk_classes(self) -> dict[int, list[int]]:
        """Group the risks in use by the links that they carry, each group under its first risk."""
        links_on = self.carriers.links_on
        groups: dict[bytes, list[int]] = {}
        for risk in np.flatnonzero(links_on.any(axis=1)).tolist():
            groups.setdefault(links_on[risk].tobytes(), []).append(risk)
        return {group[0]: group for group in groups.values()}


@dataclass(frozen=True)
class MinCuts:
    """The smallest cuts. Each row stands for every cut that takes one risk from each of its classes."""

    size: int
    rows: Ints
    classes: dict[int, list[int]]

    @cached_property
    def multiplicities(self) -> list[int]:
        """How many cuts each row stands for."""
        sizes = np.zeros(max(self.classes, default=0) + 1, np.int64)
        sizes[list(self.classes)] = list(map(len, self.classes.values()))
        factors: Longs = sizes[self.rows]
        if int(sizes.max()) ** self.size < NO_LIMIT:
            products: list[int] = factors.prod(axis=1).tolist()
            return products
        return list(map(math.prod, factors.tolist()))

    @cached_property
    def count(self) -> int:
        return sum(self.multiplicities)

    def __iter__(self) -> Iterator[list[int]]:
        """Yield each cut's risks."""
        for row in self.rows:
            yield from map(sorted, itertools.product(*(self.classes[risk] for risk in row.tolist())))


def min_cuts(
    layer: CarriedLayer, budget: Budget, *, pairs: Sequence[tuple[int, int]] | None = None, work: int = NO_LIMIT
) -> MinCuts:
    """Return the smallest risk sets that disconnect the layer, or that part one of the given pairs.

    Every link must have a route. Raises `GaveUpError` when the time, the work for one size, or the room runs out.
    """
    classes = layer.risk_classes()
    twins = np.array([risk for group in classes.values() for risk in group[1:]], np.int32)
    for size in range(len(classes) + 1):
        rows = layer.separators(pairs or layer.tree_pairs, size, budget, spared=twins, work=work)
        if rows is not None and len(rows):
            return MinCuts(size, _distinct(rows), classes)
    raise ValueError("the layer cannot be cut: some links have no route")


def _distinct(rows: Ints) -> Ints:
    if not rows.shape[1]:
        return rows[:1]
    rows = np.sort(rows, axis=1)
    rows = rows[np.lexsort(rows.T[::-1])]
    distinct: Ints = rows[np.concatenate([[True], (rows[1:] != rows[:-1]).any(axis=1)])]
    return distinct
