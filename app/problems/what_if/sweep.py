"""Every single failure at once.

A failure takes a service down if all its paths have that risk, and switches it if only its first path and not all
have. So one pass over each service's own risks gives every failure's counts.
"""

from collections.abc import Collection, Iterable
from itertools import chain, repeat

import numpy as np

from app.graph.budget import Budget
from app.graph.risk_graph import RiskGraph
from app.model.paths import RiskKind
from app.paths.reasons import name_risks
from app.problems.what_if.models import FailureEffect, ServiceAnswer
from app.problems.what_if.services import Placed
from app.problems.what_if.splits import Split, router_splits


class Sweep:
    """Audits services one by one, and keeps count for each risk of the top layer's graph."""

    def __init__(self, graph: RiskGraph, kinds: Collection[RiskKind]) -> None:
        self._graph = graph
        self._named = [graph.risk(number) for number in range(len(graph.risk_ids))]
        self.risks = [number for number, risk in enumerate(self._named) if risk.kind in kinds]
        # A risk is in each list once for every service that it hits, that it is fatal to, or that ends at it.
        self._hit: list[int] = []
        self._fatal: list[int] = []
        self._ending: list[int] = []

    def judge(self, service: Placed) -> ServiceAnswer:
        graph = service.graph
        shared = graph.risks_of(service.paths[0])
        self._hit += shared
        for path in service.paths[1:]:
            shared = shared.intersection(chain.from_iterable(map(graph.link_risks.__getitem__, path)))
        ends = graph.end_risks(graph.node_number[service.source], graph.node_number[service.target])
        fatal = sorted(shared - ends)
        self._fatal += fatal
        self._ending += ends
        return ServiceAnswer(
            id=service.id,
            source=service.source,
            target=service.target,
            layer=service.layer,
            fatal_risks=list(map(self._named.__getitem__, fatal)),
            finding=self._finding(len(service.paths), fatal),
        )

    def _finding(self, paths: int, fatal: list[int]) -> str:
        if not fatal:
            return "One of its paths survives each failure that was tried."
        names = name_risks(self._graph, fatal)
        if paths == 1:
            return f"Its only path depends on {names}."
        return f"Its two paths share {names}." if paths == 2 else f"All {paths} of its paths share {names}."

    def effects(self, budget: Budget) -> list[FailureEffect]:
        """Return the failures that there is time for, worst first. Every service must have been judged."""
        graph = self._graph
        splits: Iterable[Split] = router_splits(graph, self.risks, budget) if graph.logical else repeat(Split())
        hit, fatal, ending = (
            np.bincount(np.array(risks, np.int64), minlength=len(self._named)).tolist()
            for risks in (self._hit, self._fatal, self._ending)
        )
        effects = []
        for risk, split in zip(self.risks, splits, strict=False):
            if budget.expired:
                break
            down = fatal[risk] + ending[risk]
            effect = FailureEffect(
                risk=self._named[risk],
                services_down=down,
                services_ending_here=ending[risk],
                services_switched=hit[risk] - down,
                lightpaths_lost=len(graph.links_of(risk)) if graph.logical else 0,
                **split._asdict(),
            )
            effects.append(effect)
            budget.report(0.5 + 0.5 * len(effects) / len(self.risks))
        return sorted(effects, key=_harm, reverse=True)


def _harm(effect: FailureEffect) -> tuple[int, ...]:
    return effect.services_down, effect.routers_cut_off, effect.services_switched, effect.lightpaths_lost
