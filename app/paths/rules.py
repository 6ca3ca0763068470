"""What a request asks of its paths, one demand as the algorithms see it, and what they know of its answer."""

import math
from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from itertools import combinations
from typing import Literal, NamedTuple

import numpy as np

from app.graph.kernel import Floats, Ints
from app.graph.layers import Layers
from app.graph.min_cost_flow import Capacities
from app.graph.precision import TOLERANCE, lenient
from app.graph.risk_graph import risk_graph, shown
from app.model.paths import Metric, RiskKind, Status
from app.paths.requests import PathLimits, RiskOptions, chosen_metric

Paths = list[list[int]]
Apart = Mapping[tuple[int, int], Collection[RiskKind]]

# The rows of `Rules.measures` and the entries of `Rules.limits`.
WEIGHT, LENGTH, LATENCY, HOPS = range(4)
# The search and the program hold arrays of this many entries at most: paths × links.
MAX_SIZE = 4_000_000


Objective = Literal["min-sum", "min-max", "min-min", "weighted"]
_NO_LIMITS = PathLimits()


class Rules:
    """What holds for all the demands of a request. `p` is that of the objective `weighted`."""

    def __init__(
        self,
        layers: Layers,
        options: RiskOptions,
        limits: PathLimits = _NO_LIMITS,
        *,
        objective: Objective = "min-sum",
        p: float | None = None,
        max_latency_difference_ms: float | None = None,
        relax: bool = False,
    ) -> None:
        self.objective, self.relax = objective, relax
        self.unshareable: Collection[int] = ()
        """The risks that even `relax` lets no two paths have."""
        self.graph = graph = risk_graph(layers, options.survive)
        self.metric = chosen_metric(options, layers)
        self.metrics: tuple[Metric, ...] = (self.metric, "length", "latency", "hops")
        self.measures: Floats = layers.derived(
            ("measures", self.metric), lambda: np.stack([graph.weights(metric) for metric in self.metrics])
        )
        self.weight = graph.weights(self.metric)
        self.asked = {field: getattr(limits, field) for field in ("max_length_km", "max_latency_ms", "max_hops")}
        self.limits = tuple(map(lenient, (None, *self.asked.values())))
        self.asked["max_latency_difference_ms"] = max_latency_difference_ms
        self.spread = lenient(max_latency_difference_ms)
        self.limited = min(*self.limits, self.spread) < math.inf
        self.blocked: Ints = options.exclude.blocked_links(graph)
        self.capacities = Capacities(np.ones(len(graph.links), np.bool_), graph.risks.of_node >= 0)
        # Every objective but min-sum is (1 − p) × shortest + p × longest.
        self.longest_share = {"min-min": 0.0, "min-max": 1.0, "weighted": p}.get(objective)

    @cached_property
    def weight_per_ms(self) -> float:
        """The least weight that a millisecond of latency comes with."""
        delayed = self.measures[LATENCY] > 0
        return float(np.min(self.weight[delayed] / self.measures[LATENCY][delayed])) if delayed.any() else 0.0

    def weight_of(self, path: Sequence[int]) -> float:
        return self.graph.total(self.metric, path)

    def weigh(self, paths: Paths) -> list[float]:
        return [self.weight_of(path) for path in paths]

    def score(self, paths: Paths) -> tuple[float, float]:
        """Return the objective, and the total weight that breaks its ties."""
        return self.score_weights(self.weigh(paths))

    def score_weights(self, weights: Sequence[float]) -> tuple[float, float]:
        p = self.longest_share
        return sum(weights) if p is None else (1 - p) * min(weights) + p * max(weights), sum(weights)

    def floor(self, count: int, total: float, shortest: float) -> float:
        """Bound the objective of `count` paths from their least total weight and the shortest path's weight."""
        p = self.longest_share
        if p is None:
            return total
        mean = total / count
        longest = (total - shortest) / (count - 1) if count > 1 else total
        return min(mean, (1 - p) * shortest + p * longest)

    def within_limits(self, paths: Paths) -> bool:
        if not self.limited:
            return True
        for metric, limit in zip(self.metrics, self.limits, strict=True):
            if limit < math.inf and any(self.graph.total(metric, path) > limit for path in paths):
                return False
        latencies = [self.graph.total("latency", path) for path in paths]
        return self.spread == math.inf or max(latencies) - min(latencies) <= self.spread + TOLERANCE * max(latencies)

    def rank(self, paths: Paths, fatal: int = 0, shared: int = 0) -> tuple[float, ...]:
        """Order valid answers, the best first. Objectives that differ by rounding alone leave it to the total."""
        if not paths:
            return (0,)
        value, total = self.score(paths)
        return -len(paths), fatal, shared, float(f"{value:.13g}"), total

    def capacities_sharing(self, exempt: Collection[int]) -> Capacities:
        """Return the capacities that remain when the paths may share the given risks."""
        graph = self.graph
        single_link = self.capacities.single_link.copy()
        for link in {link for risk in exempt for link in graph.links_of(risk)}:
            single_link[link] = any(risk not in exempt for risk in graph.link_risks[link])
        return Capacities(single_link, self.capacities.single_node & ~np.isin(graph.risks.of_node, list(exempt)))


class Task(NamedTuple):
    """One demand: its ends and the nodes that one path must pass, as numbers."""

    rules: Rules
    ends: tuple[int, int]
    via: tuple[int, ...] = ()

    def shared(self, paths: Paths) -> set[int]:
        """Return the risks that two or more of the paths have."""
        graph = self.rules.graph
        seen: set[int] = set()
        shared: set[int] = set()
        for risks in map(graph.risks_of, paths):
            shared |= seen & risks
            seen |= risks
        return shared - graph.end_risks(*self.ends)

    def rank(self, paths: Paths) -> tuple[float, ...]:
        return Group.of_paths(self, len(paths)).rank(paths) if self.rules.relax else self.rules.rank(paths)

    def passes_via(self, path: Sequence[int]) -> bool:
        nodes = iter(self.rules.graph.nodes_along(self.ends[0], path))
        return all(node in nodes for node in self.via)

    def allows(self, paths: Paths) -> bool:
        """Tell whether the paths keep to the limits and to `via`, whatever risks they share."""
        return self.rules.within_limits(paths) and (not self.via or any(map(self.passes_via, paths)))


class Group:
    """One path for each of several demands, which may share `exempt` risks, and a site where both of two end.

    The disjoint paths of one demand are a group whose demands are all alike, but for `via` on the first.
    With `apart`, no two demands are alike: each has its own exclusions, limits and `via`, and only the pairs in
    `apart` must not share risks, of the kinds given there.
    """

    def __init__(self, tasks: Sequence[Task], exempt: Collection[int] = (), apart: Apart | None = None) -> None:
        self.tasks, self.rules, self.apart = tasks, tasks[0].rules, apart
        self.exempt = [{*exempt, *self.rules.graph.end_risks(*task.ends)} for task in tasks]
        self.is_one_demand = apart is None and len({task.ends for task in tasks}) == 1
        self.counts_fatal = self.rules.relax and self.is_one_demand and len(tasks) > 2
        """Whether the risks that lie on every path come before the shared ones. Of two paths they are the same."""

    @classmethod
    def of_paths(cls, task: Task, count: int, exempt: Collection[int] = ()) -> "Group":
        return cls([task] + [task._replace(via=())] * (count - 1), exempt)

    def conflicts(self, risks: Sequence[set[int]]) -> Iterator[tuple[int, int, int]]:
        """Yield each risk that two paths must not both have, but do, with the two."""
        for a, b in combinations(range(len(risks)), 2):
            for risk in sorted((risks[a] & risks[b]) - (self.exempt[a] & self.exempt[b])):
                if self.separates(risk, a, b):
                    yield risk, a, b

    def separates(self, risk: int, a: int, b: int) -> bool:
        """Tell whether this kind of risk counts between two demands, the earlier one first."""
        return self.apart is None or self.rules.graph.risk(risk).kind in self.apart.get((a, b), ())

    def likeness(self, demand: int) -> tuple[int, ...]:
        """Return what is equal for demands that could swap their paths."""
        return self.tasks[demand].ends if self.apart is None else (demand,)

    def allows(self, paths: Paths) -> bool:
        """Tell whether the paths keep to the limits and to `via`, whatever risks they share."""
        if self.apart is None:
            return self.tasks[0].allows(paths)
        return all(task.allows([path]) for task, path in zip(self.tasks, paths, strict=True))

    def shared(self, paths: Paths) -> set[int]:
        return {risk for risk, _, _ in self.conflicts([self.rules.graph.risks_of(path) for path in paths])}

    def fatal(self, paths: Paths) -> set[int]:
        """Return the failures that take down every path at once, where those count."""
        if not (paths and self.counts_fatal):
            return set()
        return set.intersection(*map(self.rules.graph.risks_of, paths)) - self.exempt[0]

    def rank(self, paths: Paths) -> tuple[float, ...]:
        shared = len(self.shared(paths))
        return (1,) if shared and not self.rules.relax else self.rules.rank(paths, len(self.fatal(paths)), shared)

    def best(self, known: Paths, found: Paths) -> Paths:
        """Return the better of a valid answer, or none, and paths that may share more than is allowed."""
        return min(known, found, key=self.rank)


@dataclass(slots=True)
class Outcome:
    """The best valid paths found, and what is proven. Settled without paths means infeasible."""

    count: int
    """How many paths are sought. For `max`: more do not exist."""
    method: str
    paths: Paths = field(default_factory=list)
    bound: float | None = None
    settled: bool = False
    knot: Collection[int] = ()
    """Where the paths were proven impossible by branching: the risks that they cannot divide among them."""

    def verdict(self, rules: Rules) -> tuple[Status, float | None, float | None]:
        """Return the status, the objective and the bound, as an answer tells them."""
        if not self.paths:
            return ("infeasible", None, None) if self.settled else ("unknown", None, self.bound and shown(self.bound))
        value = rules.score(self.paths)[0]
        bound = value if self.settled else self.bound and min(self.bound, value)
        return "optimal" if self.settled else "feasible", shown(value), bound and shown(bound)
