"""Routes the demands in turn, then rips up and reroutes."""

import numpy as np

from app.graph.batches import in_parallel
from app.graph.kernel import Floats
from app.problems.design.negotiated_routing import lay_demand, new_desk, new_laid
from app.problems.design.rip_up_and_reroute import anneal, new_trial
from app.problems.design.task import Routes, Task

MOST_MOVES = 25_000
_ROUNDS = 60
_TRIES = 40
_HEAT = 0.9  # Of a fiber's mean cost.
_WORK_PER_MOVE = 600  # Settled sites.


class Heuristic:
    """Finds designs for one task. It proves nothing."""

    def __init__(self, task: Task, run: int = 0) -> None:
        self._task, self._sections = task, task.sections
        self._desk = new_desk(task.sections, task.request.seed + run)
        paid = task.cost[task.cost > 0]
        self._unit = float(np.quantile(paid, 0.25)) if len(paid) else 1.0

    def in_turn(self, prices: Floats | None = None, tries: int = _TRIES) -> Routes:
        """Lay each demand where the earlier ones lie. Those that it fails on have empty sections."""
        task, desk, laid = self._task, self._desk, new_laid(self._sections, [])
        desk.price[:] = (task.cost if prices is None else prices) + self._unit / 1000
        for demand in range(len(task.stops)):
            own = task.sections_of(demand)
            for number in range(tries):
                if laid.hops[own].all() or task.budget.expired:
                    break
                if not lay_demand(self._sections, laid, desk, demand, self._unit * 2.0 ** (number % 4 - 2), _ROUNDS):
                    laid.hops[own] = 0
            for section in own:
                desk.price[laid.fibers[section, : laid.hops[section]]] = self._unit / 1000
        return laid.routes()

    def improved(self, routes: Routes, moves: int, heat: float = 1.0) -> Routes:
        """Anneal a whole design for so many moves; fewer where each is much work."""
        task = self._task
        trial = new_trial(self._sections, new_laid(self._sections, routes))
        mean = task.value(routes) / len({fiber for route in routes for fiber in route})
        anneal(
            self._sections,
            trial,
            self._desk,
            mean / 2,
            heat * _HEAT * mean,
            moves,
            moves * _WORK_PER_MOVE,
            task.budget.deadline,
        )
        return trial.best.routes()


def moves_for(routes: Routes) -> int:
    """Return the moves of a thorough annealing."""
    return min(MOST_MOVES, 2 * len(routes) ** 2 + 200)


def best_of_runs(task: Task, routes: Routes, runs: int, most_moves: int) -> Routes:
    """Anneal several times from one design: runs end in quite different places."""
    moves = min(most_moves, moves_for(routes))
    found = in_parallel(lambda run: Heuristic(task, run).improved(routes, moves), range(runs), task.budget, (0.0, 0.1))
    return min(found, key=task.value)
