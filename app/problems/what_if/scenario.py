"""What happens when the given risks fail together."""

from collections.abc import Sequence

import networkx as nx

from app.circuits.failures import Aftermath
from app.circuits.findings import DENIED
from app.graph.risk_graph import RiskGraph
from app.model.paths import RiskKind
from app.problems.given_services.reader import Placed, ServiceReader
from app.problems.what_if.models import Fate, ServiceAnswer, WhatIfRequest


class Losses:
    """The links of both layers that the failures take down. A failed site takes every link that touches it."""

    def __init__(self, reader: ServiceReader, request: WhatIfRequest) -> None:
        self._top, self._bottom = reader.top, reader.bottom
        self._failures = set(request.failures or ())
        ids = {risk.id for risk in self._failures}
        self.failed = [
            i for i, id in enumerate(self._top.risk_ids) if id in ids and self._top.risk(i) in self._failures
        ]
        self._lost = {
            graph: {link for risk in self.failed for link in graph.links_of(risk)}
            for graph in (self._top, self._bottom)
        }

    def fields(self) -> dict[str, list[str] | list[list[str]]]:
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


class Scenario:
    """Judges services one by one, by where they stand before the failures and under them."""

    def __init__(self, reader: ServiceReader, survive: Sequence[RiskKind], before: Aftermath, now: Aftermath) -> None:
        self._reader, self._survive, self._before, self._now = reader, survive, before, now

    def judge(self, position: int, service: Placed) -> ServiceAnswer:
        risks = service.risks()
        path = next(iter(self._now.usable(position, risks)), None)
        fate: Fate = "down" if path is None else "switched" if path else "unaffected"
        exposed = (
            path is not None
            and not self._is_protected(self._now, position, service, risks)
            and self._is_protected(self._before, position, service, risks)
        )
        findings = [*service.broken.values(), *[DENIED] * (position in self._now.denied)]
        return ServiceAnswer(
            **service.described(), fate=fate, path=path, exposed=exposed, finding=" ".join(findings) or None
        )

    def _is_protected(self, aftermath: Aftermath, position: int, service: Placed, risks: Sequence[set[int]]) -> bool:
        usable = [risks[i] for i in aftermath.usable(position, risks)]
        kinds = self._reader.of_kinds(self._survive if service.given.survive is None else service.given.survive)
        return len(usable) > 1 and kinds.isdisjoint(aftermath.fatal(position, usable) - service.end_risks())
