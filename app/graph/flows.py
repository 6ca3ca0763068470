"""Paths as unit flows in an integer program, and the rows that keep their risks apart."""

from collections import defaultdict
from collections.abc import Sequence
from itertools import pairwise

from app.graph.highs import Program, ones
from app.graph.kernel import Floats, Ints
from app.graph.risk_graph import RiskGraph


class PathFlow:
    """One simple path that passes `stops` in order, as a binary flow for each section between two stops.

    A solution may hold detached cycles besides the path, unless `forbid_cycles` is called. `read` drops them.
    With `when`, a binary variable, there is a path only if that is 1.
    """

    def __init__(
        self,
        program: Program,
        graph: RiskGraph,
        blocked: Ints,
        stops: Sequence[int],
        *,
        integer: bool = True,
        when: int | None = None,
    ) -> None:
        self._program, self._graph, self.stops = program, graph, stops
        self.on_link: dict[int, list[int]] = defaultdict(list)
        self.into: dict[int, list[int]] = defaultdict(list)
        self._sections: list[dict[int, list[tuple[int, int, int]]]] = []  # By tail: column, link and head.
        arcs = [(a, b, link) for link, (a, b) in enumerate(graph.ends) if not blocked[link]]
        arcs += [(b, a, link) for a, b, link in arcs if not graph.one_way[link]]
        for source, target in pairwise(stops):
            no_exit, no_entry = set(stops) - {source}, set(stops) - {target}
            usable = [arc for arc in arcs if arc[0] not in no_exit and arc[1] not in no_entry]
            leaving = defaultdict(list)
            balance: dict[int, list[tuple[int, float]]] = defaultdict(list, {source: [], target: []})
            for column, (tail, head, link) in zip(program.variables(len(usable), integer=integer), usable, strict=True):
                leaving[tail].append((column, link, head))
                self.on_link[link].append(column)
                self.into[head].append(column)
                balance[tail].append((column, 1))
                balance[head].append((column, -1))
            for node, terms in balance.items():
                supply = (node == source) - (node == target)
                if supply and when is not None:
                    program.row([*terms, (when, -supply)], lower=0, upper=0)
                else:
                    program.row(terms, lower=supply, upper=supply)
            self._sections.append(leaving)
        for columns in self.into.values():
            if len(columns) > 1:
                program.row(ones(columns), upper=1)

    def terms(self, figures: Floats) -> list[tuple[int, float]]:
        """Return the path's total of a figure per link."""
        values = figures.tolist()
        return [(column, values[link]) for link, columns in self.on_link.items() for column in columns if values[link]]

    def by_section(self, link: int) -> list[list[int]]:
        """Return each section's variables on a link."""
        ends = self._graph.ends[link]
        return [
            [arc[0] for end in ends for arc in section.get(end, ()) if arc[1] == link] for section in self._sections
        ]

    def first_link_rank(self) -> list[tuple[int, float]]:
        """Return the rank of the path's first link among the source's, by which alike paths are put in order."""
        exits = sorted(self._sections[0][self.stops[0]], key=lambda arc: arc[1])
        return [(column, rank) for rank, (column, _, _) in enumerate(exits)]

    def forbid_cycles(self) -> None:
        """Number the nodes so that each step leads upwards (Miller, Tucker and Zemlin)."""
        count = len(self._graph.nodes)
        place = self._program.variables(count, upper=count - 1, integer=False)
        steps = defaultdict(list)
        for section in self._sections:
            for tail, exits in section.items():
                for column, _, head in exits:
                    steps[tail, head].append(column)
        for (tail, head), columns in steps.items():
            back = steps.get((head, tail), [])
            terms = [(place[tail], 1), (place[head], -1), *ones(columns, count), *ones(back, count - 2)]
            self._program.row(terms, upper=count - 1)
            if back and tail < head:
                self._program.row(ones(columns + back), upper=1)

    def read(self, values: Floats) -> list[int]:
        """Return the links of the path in a solution."""
        links = []
        for section, (node, target) in zip(self._sections, pairwise(self.stops), strict=True):
            while node != target:
                _, link, node = next(arc for arc in section[node] if values[arc[0]] > 0.5)
                links.append(link)
        return links

    def columns_along(self, links: Sequence[int]) -> list[int]:
        """Return the variables that are 1 on a given path."""
        columns, section, node = [], 0, self.stops[0]
        for link in links:
            column, _, node = next(arc for arc in self._sections[section][node] if arc[1] == link)
            columns.append(column)
            section += node == self.stops[section + 1]
        return columns


def risk_use(program: Program, graph: RiskGraph, flow: PathFlow, risk: int, router: int | None) -> list[int]:
    """Return variables whose sum is at least 1 when the path has the risk. `router` is the node that the risk is."""
    links = graph.links_of(risk)
    uses = []
    if router is not None and router != flow.stops[0]:
        uses.append(flow.into.get(router, []))
        links = [link for link in links if router not in graph.ends[link]]
    uses = [columns for columns in (*uses, *(flow.on_link.get(link) for link in links)) if columns]
    if len(uses) < 2:
        return uses[0] if uses else []
    has_it = program.variable(integer=False)
    for columns in uses:
        program.row([*ones(columns), (has_it, -1)], upper=0)
    return [has_it]


def routers_by_risk(graph: RiskGraph) -> dict[int, int]:
    """Return the node that each site risk stands for, where it is a node of this layer."""
    return {risk: node for node, risk in enumerate(graph.risks.of_node.tolist())}
