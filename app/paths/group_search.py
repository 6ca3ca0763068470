"""`auto` of diverse-services: the conflict search, with each path the best within the limits, and that by prices."""

from collections.abc import Collection
from contextlib import suppress
from dataclasses import replace

from app.graph.budget import Budget, GaveUpError
from app.graph.shortest import WORK, Scratch
from app.paths.conflict_search import ConflictSearch, Node
from app.paths.limited_path import LimitedRouter
from app.paths.priced.search import PricedSearch, can_price
from app.paths.rules import Group, Outcome

# About a second, in settled nodes. Python's share of looking a route up, and of finding one, counts as so many.
SEARCH_WORK = 15_000_000
_WORK_PER_LOOKUP, _WORK_PER_ROUTE = 200, 500
_BRIEF_WORK = 300_000
# On large groups prices do better than the integer program, so they get this many times the work.
_PRICED_FACTOR = 10


def search_diverse(group: Group, work: int, scratch: Scratch, budget: Budget) -> Outcome:
    """Search briefly by conflicts, then by prices for paths that share nothing, then by conflicts in full."""
    outcome = search_group(group, min(work, _BRIEF_WORK), scratch, budget)
    if outcome.settled or not work:
        return outcome
    if can_price(group):
        strict = Outcome(outcome.count, "search", [] if group.shared(outcome.paths) else outcome.paths)
        priced = PricedSearch(group, group.rules.capacities, scratch, budget)
        spent = priced.improve(strict, _PRICED_FACTOR * work)
        if strict.paths or not group.rules.relax:
            outcome = strict
            if strict.settled or spent >= _PRICED_FACTOR * work:
                return strict
        else:
            outcome = Outcome(outcome.count, "search", group.best(outcome.paths, priced.overlapping))
    further = search_group(group, work, scratch, budget)
    if further.settled:
        return further
    return min(further, outcome, key=lambda each: (group.rank(each.paths), -(each.bound or 0.0)))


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
