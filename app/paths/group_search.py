"""The conflict search by itself, with each path the best within the limits: `auto` of diverse-services."""

from collections.abc import Collection
from contextlib import suppress
from dataclasses import replace

from app.graph.budget import Budget, GaveUpError
from app.graph.shortest import WORK, Scratch
from app.paths.conflict_search import ConflictSearch, Node
from app.paths.limited_path import LimitedRouter
from app.paths.rules import Group, Outcome

# About a second, in settled nodes. Python's share of looking a route up, and of finding one, counts as so many.
SEARCH_WORK = 15_000_000
_WORK_PER_LOOKUP, _WORK_PER_ROUTE = 200, 500


def search_group(group: Group, work: int, scratch: Scratch, budget: Budget, forced: Collection[int] = ()) -> Outcome:
    """Settle the group, or return a bound and any paths that came by within so much work.

    It knows nothing of the latency difference, and keeps to `via` only in a group with `apart`.
    """
    rules, outcome = group.rules, Outcome(len(group.tasks), "search")
    work += int(scratch.counters[WORK])
    conflicts = ConflictSearch(
        group,
        lambda task, blocked: LimitedRouter(task, scratch, budget, exact=True)(rules.weight, blocked),
        may_share=rules.relax,
        forced=forced,
    )
    with suppress(GaveUpError):
        for node, free in conflicts.nodes(most_tried=12):
            if free:
                return replace(outcome, paths=node.paths, settled=True)
            if node.number == 0:
                _in_turn(group, conflicts, node, outcome)
            # Under `relax` the bound speaks only of answers that share no more than this node does.
            least_shared = not rules.relax or group.rank(outcome.paths)[1:3] == node.rank[:2]
            outcome.bound = node.value if least_shared else None
            overhead = _WORK_PER_LOOKUP * conflicts.lookups + _WORK_PER_ROUTE * len(conflicts.routes)
            if scratch.counters[WORK] + overhead > work or budget.expired:
                return outcome
        return Outcome(outcome.count, "search", settled=True, knot=conflicts.branched_on)
    return outcome


def _in_turn(group: Group, conflicts: ConflictSearch, root: Node, outcome: Outcome) -> None:
    """Route the demands one after the other, each first once, so that a time limit finds some answer."""
    outcome.paths = group.best(outcome.paths, root.paths)
    for first in range(outcome.count):
        routes, taken = list(root.routes), set[int]().union(*group.exempt)
        for demand in ((first + i) % outcome.count for i in range(outcome.count)):
            routes[demand] = conflicts.route(demand, frozenset(taken - group.exempt[demand])) or routes[demand]
            taken |= routes[demand].risks
        outcome.paths = group.best(outcome.paths, [route.links for route in routes])
