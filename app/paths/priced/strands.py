"""A group's paths, cut at their `via` sites into strands that are each a plain shortest-path problem."""

from collections.abc import Collection, Sequence
from itertools import pairwise

import numpy as np

from app.graph.cutting_risks import count_risks
from app.graph.kernel import Ints
from app.paths.rules import Group, Paths


class Strands:
    """A strand claims its risks against the strands of other paths, and its inner nodes against those of its own.

    Claims are numbered risks first, then nodes. `blocked` has a row for each strand. Where the group has `apart`, all
    its risks must count between every two demands.
    """

    def __init__(self, group: Group) -> None:
        self.group, self.graph = group, group.rules.graph
        graph, stops = self.graph, [(task.ends[0], *task.via, task.ends[1]) for task in group.tasks]
        self.ends = [ends for own in stops for ends in pairwise(own)]
        self.owner = [path for path, own in enumerate(stops) for _ in own[1:]]
        self.first_node = len(graph.risk_ids)
        self.tails, self.heads = np.array(graph.ends, np.int64).reshape(-1, 2).T
        self.free = set[int]().union(*group.exempt)
        """A path that may not share one of these is blocked from it, so they are in no conflict."""
        rows = []
        for ends, path in zip(self.ends, self.owner, strict=True):
            sites = {int(graph.risks.of_node[node]) for i, own in enumerate(stops) if i != path for node in own}
            taken = (sites | self.free) - group.exempt[path] - {-1}
            own_stops = {self.first_node + node for node in stops[path] if node not in ends}
            rows.append(group.tasks[path].rules.blocked + self.on_links(taken | own_stops))
        self.blocked: Ints = np.array(rows, np.int32)

    def on_links(self, claims: Collection[int]) -> Ints:
        """Return how many of the claims each link touches."""
        counts = count_risks(self.graph, [claim for claim in claims if claim < self.first_node])
        if nodes := [claim - self.first_node for claim in claims if claim >= self.first_node]:
            chosen = np.zeros(len(self.graph.nodes), np.int32)
            chosen[nodes] = 1
            counts += chosen[self.tails] + chosen[self.heads]
        return counts

    def claims(self, strand: int, links: Sequence[int]) -> tuple[set[int], set[int]]:
        """Return what a route claims against other paths, and against its own."""
        has_via = self.group.tasks[self.owner[strand]].via
        inner = self.graph.nodes_along(self.ends[strand][0], links)[1:-1] if has_via else ()
        return self.graph.risks_of(links) - self.free, {self.first_node + node for node in inner}

    def joined(self, routes: Paths) -> Paths:
        """Return the paths that the strands' routes make."""
        paths: Paths = [[] for _ in self.group.tasks]
        for path, links in zip(self.owner, routes, strict=True):
            paths[path] += links
        return paths
