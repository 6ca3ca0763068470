"""Every single failure at once.

A failure takes a service down if all its paths have that risk or it is denied its shared protection, and else switches
it if the path that carries it has. So one pass over each service's own risks gives every failure's counts.
"""

from collections import defaultdict
from collections.abc import Collection, Iterable, Sequence
from itertools import chain, repeat

import numpy as np

from app.circuits.failures import Aftermath
from app.circuits.findings import DENIED, DOWN_ALREADY, denial_sentence, fatal_sentence
from app.graph.budget import Budget
from app.model.paths import RiskKind
from app.paths.reasons import in_telling_order
from app.problems.given_services.reader import Placed, ServiceReader
from app.problems.what_if.models import FailureEffect, ServiceAnswer
from app.problems.what_if.splits import Split, router_splits


class Sweep:
    """Audits services one by one, and keeps count for each risk of the top layer's graph."""

    def __init__(self, reader: ServiceReader, kinds: Collection[RiskKind], aftermath: Aftermath) -> None:
        self._reader, self._graph, self._aftermath = reader, reader.top, aftermath
        self._named = [reader.top.risk(number) for number in range(len(reader.top.risk_ids))]
        self._tried = reader.of_kinds(kinds)
        self.risks = sorted(self._tried)
        # A risk is in each list once for every service that it takes down, ends, switches or exposes.
        self._down: list[int] = []
        self._ending: list[int] = []
        self._switched: list[int] = []
        self._exposed: list[int] = []
        self._down_for_customer: dict[str, set[int]] = defaultdict(set)

    def judge(self, position: int, service: Placed) -> ServiceAnswer:
        risks, given, findings = service.risks(), service.given, list(service.broken.values())
        usable = [risks[i] for i in self._aftermath.usable(position, risks)]
        if not usable:
            findings += [DENIED] * (position in self._aftermath.denied)
            finding = " ".join([*findings, DOWN_ALREADY])
            return ServiceAnswer(**service.described(), fate="down", fatal_risks=[], finding=finding)
        down, ends = self._aftermath.fatal(position, usable), service.end_risks()
        self._down += down
        self._ending += ends
        self._switched += usable[0] - down
        if given.customer is not None:
            self._down_for_customer[given.customer] |= down
        inner = down - ends
        kinds = self._tried if given.survive is None else self._reader.of_kinds(given.survive)
        if kinds.isdisjoint(inner):
            self._exposed += _exposing(usable, kinds, ends) - down
        fatal = inner & self._tried
        denying = fatal.intersection(self._aftermath.denying.get(position, ()))
        if fatal - denying or not denying:
            findings.append(fatal_sentence(len(usable), in_telling_order(self._graph, fatal - denying)))
        if denying:
            findings.append(denial_sentence(in_telling_order(self._graph, denying)))
        named = list(map(self._named.__getitem__, sorted(fatal)))
        return ServiceAnswer(**service.described(), fatal_risks=named, finding=" ".join(findings))

    def effects(self, budget: Budget) -> list[FailureEffect]:
        """Return the failures that there is time for, worst first. Every service must have been judged."""
        graph = self._graph
        splits: Iterable[Split] = router_splits(graph, self.risks, budget) if graph.logical else repeat(Split())
        customers = list(chain.from_iterable(self._down_for_customer.values()))
        down, ending, switched, exposed, customers_down = (
            np.bincount(np.array(risks, np.int64), minlength=len(self._named)).tolist()
            for risks in (self._down, self._ending, self._switched, self._exposed, customers)
        )
        effects = []
        for risk, split in zip(self.risks, splits, strict=False):
            if budget.expired:
                break
            effect = FailureEffect(
                risk=self._named[risk],
                services_down=down[risk],
                services_ending_here=ending[risk],
                services_switched=switched[risk],
                services_exposed=exposed[risk],
                customers_down=customers_down[risk],
                lightpaths_lost=len(graph.links_of(risk)) if graph.logical else 0,
                **split._asdict(),
            )
            effects.append(effect)
            budget.report(0.5 + 0.5 * len(effects) / len(self.risks))
        return sorted(effects, key=_harm, reverse=True)


def _exposing(paths: Sequence[set[int]], kinds: frozenset[int], ends: set[int]) -> set[int]:
    """Return the risks of a protected service's paths after which all that are left, if any, have a risk in common."""
    if len(paths) == 2:
        return paths[0] | paths[1]
    leaving: dict[tuple[int, ...], list[int]] = defaultdict(list)
    for risk in set.union(*paths):
        leaving[tuple(i for i, path in enumerate(paths) if risk not in path)].append(risk)
    return {
        risk
        for left, risks in leaving.items()
        if left and not kinds.isdisjoint(set.intersection(*(paths[i] for i in left)) - ends)
        for risk in risks
    }


def _harm(effect: FailureEffect) -> tuple[int, ...]:
    return effect.services_down, effect.routers_cut_off, effect.services_switched, effect.lightpaths_lost
