"""Looks for designs on the fibers that a node's mean solution favours."""

import numpy as np

from app.graph.kernel import Floats
from app.problems.design.bounding import Bounder, Node
from app.problems.design.heuristic import Heuristic
from app.problems.design.task import Routes, Task
from app.problems.design.volume_algorithm import Pace

DIVE_PACE = Pace(50, 50, 1.0, step=0.1, heating=1.0, cooling=0.996, jump=0.5, drift=0.2, memory=0.03, fading=1.0)
_UNWANTED, _WANTED = 0.25, 0.85
_MOST_DOUBTS = 60  # A dive takes an ascent for every few of them.
_FIRST_MOVES, _MORE_MOVES = 500, 2500
_PROMISING = 1.05  # Of the best value.
_HEAT = 0.4


def laid_on(task: Task, heuristic: Heuristic, chosen: Floats) -> Routes | None:
    """Lay the demands in turn, on the fibers that are chosen most."""
    routes = heuristic.in_turn(task.cost * np.maximum(0.0, 1 - chosen) / (chosen + 0.05), tries=2)
    return routes if all(routes) else None


def dive(task: Task, bounder: Bounder, node: Node, best: Routes, run: int) -> Routes:
    """Buy favoured fibers until none is in doubt, lay the demands there or else as in `best`, and anneal."""
    dice, heuristic = np.random.default_rng([task.request.seed, run]), Heuristic(task, run)
    while not task.budget.expired:
        bought, chosen = node.limits.bought.copy(), node.prices.chosen
        doubtful = np.flatnonzero(~bought & (chosen > _UNWANTED) & (chosen < _WANTED))
        if not 0 < len(doubtful) <= _MOST_DOUBTS:
            break
        bought[chosen >= _WANTED] = True
        bought[doubtful[np.argmax(chosen[doubtful] * dice.uniform(1, 1.5, len(doubtful)))]] = True
        node = bounder.bounded(
            node._replace(limits=node.limits._replace(bought=bought)), DIVE_PACE, 2 * task.value(best)
        )
    routes = laid_on(task, heuristic, node.prices.chosen) or best
    for moves in (_FIRST_MOVES, _MORE_MOVES):
        routes = heuristic.improved(routes, min(moves, len(routes) ** 2 // 2), _HEAT)
        if task.value(routes) > _PROMISING * task.value(best):
            break
    return routes
