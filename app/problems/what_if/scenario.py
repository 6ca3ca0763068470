"""What happens when the given risks fail together."""

from collections.abc import Iterable

import networkx as nx

from app.graph.risk_graph import RiskGraph
from app.model.paths import Risk
from app.problems.what_if.models import Fate, ServiceAnswer
from app.problems.what_if.services import Placed, ServiceReader


class Scenario:
    """The links of both layers that the failures take down. A failed site takes every link that touches it."""

    def __init__(self, reader: ServiceReader, failures: Iterable[Risk]) -> None:
        self._top, self._bottom = reader.top, reader.bottom
        self._failures = set(failures)
        ids = {risk.id for risk in self._failures}
        failed = [i for i, id in enumerate(self._top.risk_ids) if id in ids and self._top.risk(i) in self._failures]
        self._lost = {
            graph: {link for risk in failed for link in graph.links_of(risk)} for graph in (self._top, self._bottom)
        }

    def judge(self, service: Placed) -> ServiceAnswer:
        lost = self._lost[service.graph]
        path = next((i for i, links in enumerate(service.paths) if lost.isdisjoint(links)), None)
        fate: Fate = "down" if path is None else "switched" if path else "unaffected"
        return ServiceAnswer(
            id=service.id, source=service.source, target=service.target, layer=service.layer, fate=fate, path=path
        )

    def losses(self) -> dict[str, list[str] | list[list[str]]]:
        """Return the result's fields on the fibers, the lightpaths and the routers."""
        top = self._top
        routers = top.nodes if top.logical else []
        sites = {risk.id for risk in self._failures if risk.kind == "node"}
        parts = nx.utils.UnionFind(range(len(routers)))
        for link, ends in enumerate(top.ends if top.logical else ()):
            if link not in self._lost[top]:
                parts.union(*ends)
        groups: dict[int, list[str]] = {}
        for number, router in enumerate(routers):
            if router not in sites:
                groups.setdefault(parts[number], []).append(router)
        return {
            "fibers_lost": self._names(self._bottom),
            "lightpaths_lost": self._names(top) if top.logical else [],
            "routers_lost": [router for router in routers if router in sites],
            "router_groups": sorted(groups.values(), key=len, reverse=True),
        }

    def _names(self, graph: RiskGraph) -> list[str]:
        return [graph.links[link] for link in sorted(self._lost[graph])]
