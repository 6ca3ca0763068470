"""Re-derives paths and their risks from the network itself, for the checks. It uses nothing of the solvers'."""

import math
from collections import deque
from collections.abc import Iterable, Sequence
from typing import NamedTuple

from app.graph.layers import Layers
from app.model.checks import at_most, close, require
from app.model.network import Fiber
from app.model.paths import Metric, Path
from app.model.service import Demand
from app.paths.requests import DemandAnswer, PathLimits, RiskOptions

Failure = tuple[str, str]


class _Link(NamedTuple):
    source: str
    target: str
    one_way: bool
    fibers: list[str]
    touched: frozenset[Failure]
    length: float
    latency: float
    cost: float


class Walked(NamedTuple):
    """A path's risks (its own two ends aside) and its figures, NaN where a fiber lacks one."""

    risks: set[Failure]
    figures: dict[Metric, float]


def _link(source: str, target: str, route: Sequence[Fiber]) -> _Link:
    touched = {("fiber", fiber.id) for fiber in route}
    touched |= {("srlg", srlg) for fiber in route for srlg in fiber.srlgs}
    touched |= {("node", site) for fiber in route for site in (fiber.source, fiber.target)}
    columns = zip(*((fiber.length_km, fiber.delay_ms, fiber.cost) for fiber in route), strict=True)
    length, latency, cost = (math.nan if None in column else sum(column) for column in columns)
    return _Link(source, target, route[0].one_way, [f.id for f in route], frozenset(touched), length, latency, cost)


class _Links(dict[str, _Link]):
    """The top layer's links by id, each worked out when it is first needed."""

    def __init__(self, layers: Layers) -> None:
        self._fibers = layers.fibers
        self._lightpaths = {link.id: link for link in layers.routing.lightpaths} if layers.routing else None
        self.at: dict[str, list[str]] = {}
        for link in layers.routing.lightpaths if layers.routing else layers.network.fibers:
            self.at.setdefault(link.source, []).append(link.id)
            self.at.setdefault(link.target, []).append(link.id)

    def __missing__(self, name: str) -> _Link:
        require(name in (self._lightpaths or self._fibers), f"there is no link {name!r}")
        if self._lightpaths is None:
            fiber = self._fibers[name]
            self[name] = _link(fiber.source, fiber.target, [fiber])
        else:
            lightpath = self._lightpaths[name]
            self[name] = _link(lightpath.source, lightpath.target, [self._fibers[f] for f in lightpath.route])
        return self[name]


class PathChecker:
    """Checks paths, and claims that there are none, under one request's options."""

    def __init__(self, options: RiskOptions, layers: Layers) -> None:
        self._links = layers.derived("links to check", lambda: _Links(layers))
        self._kinds = {"fiber", *options.survive}
        exclude = options.exclude
        named = {"node": exclude.nodes, "fiber": exclude.fibers, "srlg": exclude.srlgs}
        self._barred = {(kind, name) for kind, names in named.items() for name in names}
        self._islands: dict[Failure, tuple[bool, set[str]]] = {}

    def walk(self, path: Path, source: str, target: str) -> Walked:
        """Insist that a path is what it says and is allowed, and return what it amounts to."""
        nodes = path.nodes
        require(nodes[:1] == [source] and nodes[-1:] == [target], "a path does not join its demand's ends")
        require(len(set(nodes)) == len(nodes) == len(path.links) + 1 == path.hops + 1, "a path is not simple")
        touched: set[Failure] = set()
        fibers: list[str] = []
        length = latency = cost = 0.0
        for here, there, name in zip(nodes, nodes[1:], path.links, strict=False):
            link = self._links[name]
            if here == link.source and there == link.target:
                fibers += link.fibers
            else:
                require(here == link.target and there == link.source and not link.one_way, "a path is broken")
                fibers += reversed(link.fibers)
            touched |= link.touched
            length, latency, cost = length + link.length, latency + link.latency, cost + link.cost
        require(fibers == path.fibers, "a path lists other fibers than its links have")
        require(touched.isdisjoint(self._barred), "a path touches something that is excluded")
        for told, true in ((path.length_km, length), (path.latency_ms, latency), (path.cost, cost)):
            require(told is None if math.isnan(true) else close(told, true), "a path's figures are untrue")
        risks = {risk for risk in touched if risk[0] in self._kinds} - {("node", source), ("node", target)}
        return Walked(risks, {"length": length, "latency": latency, "cost": cost, "hops": len(path.links)})

    def answer(self, demand: Demand, answer: DemandAnswer) -> list[Walked]:
        """Check what every answer promises, whatever the problem, and return its walked paths."""
        asked = demand.id, demand.source, demand.target
        require((answer.id, answer.source, answer.target) == asked, "an answer is not for its demand")
        require(bool(answer.paths) == (answer.status in ("optimal", "feasible")), "the status and the paths disagree")
        require(answer.paths or (answer.reason and answer.objective_value is None), "no paths, and no reason")
        if answer.blocking_risks:
            self.insist_on_cuts(((risk.kind, risk.id) for risk in answer.blocking_risks), demand.source, demand.target)
        return [self.walk(path, demand.source, demand.target) for path in answer.paths]

    def insist_on_cuts(self, failures: Iterable[Failure], source: str, target: str) -> None:
        """Insist that each failure alone leaves no path."""
        for failure in failures:
            require(self.is_cut(failure, source, target), f"{failure} does not cut {source!r} from {target!r}")

    def is_cut(self, failure: Failure, source: str, target: str) -> bool:
        """Tell whether a failure alone leaves no path."""
        leaving, island = self._islands.get(failure, (True, set()))
        inside, outside = (source, target) if leaving else (target, source)
        if inside in island and outside not in island:
            return True
        if found := self._island(failure, source, target):
            self._islands[failure] = found
        return found is not None

    def _island(self, failure: Failure, source: str, target: str) -> tuple[bool, set[str]] | None:
        """Return the smaller of what the source still reaches and what still reaches the target, unless they meet."""
        down = self._barred | {failure}
        sides = [(True, {source}, deque([source]), target), (False, {target}, deque([target]), source)]
        while True:
            for leaving, seen, queue, far_end in sides:
                if not queue:
                    return leaving, seen
                node = queue.popleft()
                for link in map(self._links.__getitem__, self._links.at.get(node, ())):
                    other = link.target if node == link.source else link.source
                    wrong_way = link.one_way and (node == link.source) != leaving
                    if other not in seen and not wrong_way and down.isdisjoint(link.touched):
                        if other == far_end:
                            return None
                        seen.add(other)
                        queue.append(other)


def check_limits(limits: PathLimits, path: Walked) -> None:
    """Insist that a path keeps to each limit."""
    for limit, value in (
        (limits.max_length_km, path.figures["length"]),
        (limits.max_latency_ms, path.figures["latency"]),
        (limits.max_hops, path.figures["hops"]),
    ):
        require(limit is None or at_most(value, limit), "a path is over a limit")
