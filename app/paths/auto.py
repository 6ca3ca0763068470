"""The exact method behind `auto`, up to the point where it needs the integer program.

The min-cost flow comes first: it is a bound, and often the answer. Then a single failure that cuts the ends apart
is looked for, and then the search runs, from either end in turn, by prices and by conflicts, with growing allowances
of work.
"""

import math
from collections.abc import Collection
from contextlib import suppress
from typing import Literal

from app.graph.arrays import BACKWARD, FORWARD
from app.graph.budget import Budget, GaveUpError
from app.graph.cutting_risks import cutting_risks
from app.graph.kernel import Ints
from app.graph.min_cost_flow import Capacities
from app.graph.precision import TOLERANCE
from app.graph.shortest import Scratch, find_path
from app.paths.conflict_search import ConflictSearch, Node
from app.paths.feasibility import Divider
from app.paths.first_pass import FIRST_WORK
from app.paths.group_search import search_group
from app.paths.pocket import FIRST_STEPS, find_pocket
from app.paths.priced.search import PricedSearch, can_price
from app.paths.remove_and_find import remove_and_find
from app.paths.rules import MAX_SIZE, Group, Outcome, Paths, Task
from app.paths.suurballe import Relaxation, relax_all
from app.paths.walk.search import WalkSearch

SEARCH_WORK = 40_000_000
# A step of the divider costs about as much as this much work. It may use all of it under `relax`, else a sixth.
_WORK_PER_STEP = 4000
# Likewise a path of the conflict search, which gets about as long as one walk.
_WORK_PER_PATH = 1500
# The search for a pocket gets one more step for so much of a walk's work: most demands have none, or a small one.
_WORK_PER_STATE = 400
# Where it applies, the search by prices gets so many times the work of one walk.
_PRICED_FACTOR = 16


class AutoSearch:
    """Solves one demand as far as searching can. What it leaves unsettled has a valid bound and valid paths."""

    def __init__(self, task: Task, scratch: Scratch, budget: Budget, work: int = SEARCH_WORK) -> None:
        self._task, self._rules, self._scratch, self._budget = task, task.rules, scratch, budget
        self._work, self._steps = work, work // _WORK_PER_STEP

    def solve(self, flow: Relaxation, wanted: int | Literal["max"], earlier: Outcome | None = None) -> Outcome:
        """Go on from the demand's min-cost flow, and from what an `earlier` search with less work has left."""
        count = len(flow.paths) if wanted == "max" else wanted
        if not flow.paths:
            return Outcome(count, "flow", settled=True)
        if wanted == "max":
            return self._as_many_as_exist(flow)
        if self._rules.relax and count > 1:
            forced = self._cutting(flow.paths)
            return self._least_fatal(self._sharing_least(forced, count, flow), forced)
        return self._sharing_only((), count, flow, earlier)

    def _cutting(self, paths: Paths) -> list[int]:
        graph = self._rules.graph
        suspects = set.intersection(*map(graph.risks_of, paths))
        return cutting_risks(graph, self._rules.blocked, self._task.ends, suspects, self._scratch)

    def _as_many_as_exist(self, flow: Relaxation) -> Outcome:
        most = 1 if len(flow.paths) > 1 and self._cutting(flow.paths) else len(flow.paths)
        for count in range(most, 0, -1):
            outcome = self._sharing_only((), count, flow if count == len(flow.paths) else None)
            if outcome.paths or not outcome.settled:
                break
        if not outcome.paths and not outcome.settled:
            outcome.paths = remove_and_find(self._task, outcome.count, self._scratch)
            outcome.bound = None
        return outcome

    def _least_fatal(self, outcome: Outcome, forced: list[int]) -> Outcome:
        """Of three or more paths, the fewest risks on every path come first. As a rule that changes nothing."""
        task, group = self._task, Group.of_paths(self._task, outcome.count)
        if len(group.fatal(outcome.paths)) <= len(forced):
            return outcome
        relaxed = Group.of_paths(task._replace(via=()), outcome.count)
        found = search_group(relaxed, max(0, self._work), self._scratch, self._budget, forced)
        if found.paths and task.allows(found.paths) and group.rank(found.paths) <= group.rank(outcome.paths):
            return found
        return Outcome(outcome.count, "search", outcome.paths)

    def _sharing_least(self, forced: list[int], count: int, flow: Relaxation) -> Outcome:
        """Share the risks that every path has, and then one more, two more, ... in every way that could work."""
        best = self._sharing_only(forced, count, None if forced else flow)
        if best.paths:
            return best
        alone = self._sharing_only((), 1, None)
        if not alone.paths:
            return Outcome(count, "search", settled=alone.settled)
        fallback = Outcome(count, "search", alone.paths * count)
        if not best.settled:
            return fallback
        divider = Divider(self._task, count, self._steps, self._scratch, self._budget)
        with suppress(GaveUpError):
            divisions: list[tuple[frozenset[int], Paths]] = []
            extra = 0
            while not divisions:
                divisions, extra = list(divider.divisions(forced, extra)), extra + 1
            outcomes = [
                self._sharing_only(exempt, count, None, Outcome(count, "search", paths)) for exempt, paths in divisions
            ]
            # The divider ignores the latency difference, which may rule out all that it found.
            if solved := [outcome for outcome in outcomes if outcome.paths]:
                best = min(solved, key=lambda outcome: self._rules.rank(outcome.paths))
                bound = min(outcome.bound or 0.0 for outcome in outcomes if outcome.paths or not outcome.settled)
                return Outcome(count, "search", best.paths, bound, all(outcome.settled for outcome in outcomes))
        return fallback

    def _sharing_only(
        self, exempt: Collection[int], count: int, flow: Relaxation | None, known: Outcome | None = None
    ) -> Outcome:
        """Find the best paths that share no risks but the exempt ones. `known` may have such paths, limits aside."""
        task, rules = self._task, self._rules
        capacities = (
            rules.capacities_sharing({*exempt, *rules.graph.end_risks(*task.ends)}) if exempt else rules.capacities
        )
        flow = flow or relax_all([task], count, self._budget, capacities)[0]
        if flow is None or len(flow.paths) < count:
            return Outcome(count, "flow", settled=flow is not None)
        outcome = Outcome(count, "flow", bound=rules.floor(count, flow.total, flow.shortest))
        shared = task.shared(flow.paths).difference(exempt)
        if not shared and task.allows(flow.paths):
            outcome.paths = flow.paths
            outcome.settled = rules.score(flow.paths)[0] <= (outcome.bound or 0.0) * (1 + TOLERANCE)
        elif shared:
            outcome.settled = bool(cutting_risks(rules.graph, rules.blocked, task.ends, shared, self._scratch))
        if known and not outcome.settled:
            outcome.bound = max(outcome.bound or 0.0, known.bound or 0.0)
            if known.paths and task.allows(known.paths):
                outcome.paths = min(outcome.paths, known.paths, key=rules.rank)
        if not outcome.settled and count * len(rules.blocked) <= MAX_SIZE:
            outcome.method = "search"
            self._search(exempt, capacities, flow.total, outcome)
        return outcome

    def _search(self, exempt: Collection[int], capacities: Capacities, least_total: float, outcome: Outcome) -> None:
        task, group = self._task, Group.of_paths(self._task, outcome.count, exempt)
        walker = WalkSearch(task, exempt, capacities, least_total, self._scratch)
        pocket_helps = self._rules.spread < math.inf and outcome.count > 1 and not task.via
        conflicts = ConflictSearch(group, self._shortest, may_share=False)
        priced = None
        work = first = min(FIRST_WORK, self._work // 2 + 1)
        while self._work > 0 and not self._budget.expired:
            if pocket_helps and not walker.pocket:
                walker.pocket = find_pocket(task, outcome.count, exempt, FIRST_STEPS + work // _WORK_PER_STATE)
            for way in (BACKWARD, FORWARD):  # The first pass has gone forward.
                joint_flows = work > first and not self._rules.limited
                self._work -= walker.improve(
                    outcome, min(work, self._work), self._budget, way=way, joint_flows=joint_flows
                )
                if outcome.settled:
                    return
            if self._work > 0 and (task.via or outcome.count > 2) and can_price(group):
                priced = priced or PricedSearch(group, capacities, self._scratch, self._budget)
                self._work -= priced.improve(outcome, min(_PRICED_FACTOR * work, self._work))
            if work == first and not outcome.paths and not outcome.settled:
                self._divide(exempt, outcome)
            if not outcome.settled and self._work > 0:
                self._branch(conflicts, outcome, work // _WORK_PER_PATH + 50)
            if outcome.settled or work > self._work:
                return
            work *= 4

    def _shortest(self, task: Task, blocked: Ints) -> list[int] | None:
        """The conflict search ignores limits and `via`, which only relaxes."""
        return find_path(self._rules.graph.arcs, self._rules.weight, blocked, task.ends, self._scratch)

    def _branch(self, conflicts: ConflictSearch, outcome: Outcome, searches: int) -> None:
        """Raise the bound, and perhaps reach the optimum, with about so many shortest-path searches."""
        best, least_total = self._rules.score(outcome.paths) if outcome.paths else (math.inf, math.inf)

        def beats(node: Node) -> bool:
            value, total = node.rank[2:]
            tie_counts = self._rules.objective == "min-min" and value <= best * (1 + TOLERANCE)
            return value < best * (1 - TOLERANCE) or (tie_counts and total < least_total * (1 - TOLERANCE))

        for done, (node, disjoint) in enumerate(conflicts.nodes(beats), 1):
            outcome.bound = max(outcome.bound or 0.0, min(node.value, best))
            if len(conflicts.routes) + done > searches or self._budget.expired:
                return
            if disjoint:
                if not self._task.allows(node.paths):
                    return
                outcome.paths = node.paths
        outcome.settled = True

    def _divide(self, exempt: Collection[int], outcome: Outcome) -> None:
        """Find any paths at all, or prove that there are none."""
        divider = Divider(self._task, outcome.count, self._steps // 6, self._scratch, self._budget)
        with suppress(GaveUpError):
            division = next(divider.divisions(exempt, 0), None)
            if division is None:
                outcome.settled, outcome.knot = True, list(divider.contested)
            elif self._task.allows(division[1]):
                outcome.paths = division[1]
