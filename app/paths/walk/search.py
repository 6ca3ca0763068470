"""Sets up the compiled search for one demand, and reads its answer."""

from collections.abc import Collection

import numpy as np

from app.graph.arrays import BACKWARD, FORWARD, split_at_stops
from app.graph.budget import Budget
from app.graph.kernel import Ints, compile_ahead
from app.graph.min_cost_flow import Capacities, new_flow
from app.graph.shortest import WORK, Scratch, new_scratch
from app.paths.rules import Outcome, Rules, Task
from app.paths.walk.balance import can_balance
from app.paths.walk.bounds import lower_bounds, renew_witness
from app.paths.walk.depth_first import search
from app.paths.walk.state import new_walk, rules_goal


class WalkSearch:
    """Searches for one demand's paths, which may share the `exempt` risks and no others."""

    def __init__(
        self, task: Task, exempt: Collection[int], capacities: Capacities, least_total: float, scratch: Scratch
    ) -> None:
        self._task, self._capacities, self._least_total, self._scratch = task, capacities, least_total, scratch
        self.pocket: Collection[int] | None = None
        """Nodes that one of the paths cannot leave. That path is then walked first. Not with `via`."""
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
        goal = rules_goal(rules, outcome.count)._replace(
            capacities=self._capacities,
            way=way,
            ends=(task.ends[way], task.ends[1 - way]),
            via=np.array(task.via[::order], np.int32),
            least_total=self._least_total,
            joint_flows=joint_flows,
        )
        walk = new_walk(goal, self._scratch, new_flow(graph.arcs))
        walk.blocked[:] = rules.blocked if blocked is None else blocked
        walk.held[self._exempt] = 1
        if self.pocket:
            walk.levels.visited[0] = True
            walk.levels.visited[0, list(self.pocket)] = walk.levels.ordered[1] = False
        if outcome.paths:
            walk.best.score[:] = rules.score(outcome.paths)
        work_before = int(self._scratch.counters[WORK])
        outcome.settled, outcome.bound = search(goal, walk, outcome.bound or 0.0, work, budget.deadline)
        if walk.best.links[0] >= 0:
            end = np.flatnonzero(walk.best.links < 0)[outcome.count - 1] + 1
            outcome.paths = [path[::order] for path in split_at_stops(walk.best.links[:end].tolist())]
        return int(self._scratch.counters[WORK]) - work_before


def warm_bounds(rules: Rules) -> None:
    """Compile the search's bounds, which another process will come to."""
    goal, arcs = rules_goal(rules, 2), rules.graph.arcs
    walk = new_walk(goal, new_scratch(arcs), new_flow(arcs))
    compile_ahead(renew_witness, goal, walk, 0, 0)
    for bound in (lower_bounds, can_balance):
        compile_ahead(bound, goal, walk, 0)
