"""Sets up the compiled search for one demand, and reads its answer."""

import math
from collections.abc import Collection

import numpy as np

from app.graph.arrays import BACKWARD, FORWARD
from app.graph.budget import Budget
from app.graph.kernel import Ints
from app.graph.shortest import WORK, Scratch
from app.problems.disjoint.flow import new_flow
from app.problems.disjoint.task import Capacities, Outcome, Task
from app.problems.disjoint.walk import search
from app.problems.disjoint.walk_state import Goal, new_walk


class Walker:
    """Searches for one demand's paths, which may share the `exempt` risks and no others."""

    def __init__(
        self, task: Task, exempt: Collection[int], capacities: Capacities, least_total: float, scratch: Scratch
    ) -> None:
        self._task, self._capacities, self._least_total, self._scratch = task, capacities, least_total, scratch
        self._exempt = [*exempt, *task.rules.graph.end_risks(*task.ends)]

    def improve(
        self,
        outcome: Outcome,
        work: int,
        budget: Budget,
        *,
        way: int = FORWARD,
        joint_flows: bool = False,
        blocked: Ints | None = None,
    ) -> int:
        """Better the outcome's paths and bound, settle it if the work suffices, and return the work done."""
        task, rules, graph = self._task, self._task.rules, self._task.rules.graph
        order = -1 if way == BACKWARD else 1
        goal = Goal(
            graph.arcs,
            graph.risks,
            self._capacities,
            way,
            (task.ends[way], task.ends[1 - way]),
            np.array(task.via[::order], np.int32),
            outcome.count,
            -1.0 if rules.longest_share is None else rules.longest_share,
            rules.request.objective == "min-min",
            rules.measures,
            rules.limits,
            rules.spread,
            rules.weight_per_ms if rules.spread < math.inf else 0.0,
            self._least_total,
            joint_flows,
        )
        held = np.zeros(len(graph.risk_ids), np.int32)
        held[self._exempt] = 1
        walk = new_walk(goal, rules.blocked if blocked is None else blocked, held, self._scratch, new_flow(graph.arcs))
        if outcome.paths:
            walk.best.score[:] = rules.score(outcome.paths)
        work_before = int(self._scratch.counters[WORK])
        outcome.settled, outcome.bound = search(goal, walk, outcome.bound or 0.0, work, budget.deadline)
        if walk.best.links[0] >= 0:
            stops = np.flatnonzero(walk.best.links < 0)[: outcome.count].tolist()
            links = walk.best.links[: stops[-1]].tolist()
            starts = [0, *(stop + 1 for stop in stops)]
            outcome.paths = [links[start:stop][::order] for start, stop in zip(starts, stops, strict=False)]
        return int(self._scratch.counters[WORK]) - work_before
