"""`auto`: the searches, and then the integer programs if they are small.

Slots multiply a program's size and make it symmetric. So it is first solved for amounts alone: that is a bound, and if
its routes can be given slots, the optimum.
"""

from app.graph.budget import Budget
from app.spectrum.board import (
    ROUTE,
    SHARED,
)
from app.spectrum.ilp import program_size
from app.spectrum.planner import Planner, suits_program
from app.spectrum.standing import Standing
from app.spectrum.task import Found, Task, Wish, copied, numbers, set_route

# A program of this size is solved at once anyway.
_TINY = 3000
_COLOURING_WORK = 10_000_000


def auto(planner: Planner, task: Task, budget: Budget, seed: int) -> None:
    planner.serve()
    planner.optimise()
    standing = planner.standing
    # Amounts could not join the slots that existing services share, so there they would not relax the task.
    may_share_old = task.ledger.sharers and (task.wants.protection == SHARED).any()
    if task.continuity and not may_share_old and program_size(task, standing.open) > _TINY:
        _by_amounts(standing, budget.quiet(), seed)
    planner.by_program(always=False)


def _by_amounts(standing: Standing, budget: Budget, seed: int) -> None:
    task = standing.task
    amounts = Task(
        task.ledger, [wish._replace(slotted=(False, False)) for wish in task.wishes], task.options, task.objective
    )
    if standing.is_optimal or budget.expired or not suits_program(amounts, standing.open):
        return
    auto(planner := Planner(amounts, budget, seed), amounts, budget, seed)
    relaxed = planner.standing
    standing.prove_blocked(relaxed.least_blocked)
    if task.objective == "capacity" or not task.ledger.services:  # Else the highest load may be the old services'.
        standing.prove(relaxed.bound, relaxed.best.blocked)
    if not standing.is_optimal and relaxed.best.rank < standing.best.rank:
        _give_slots(standing, amounts, relaxed.best, budget, seed)


def _give_slots(standing: Standing, amounts: Task, found: Found, budget: Budget, seed: int) -> None:
    task, demands = standing.task, numbers(found.served).tolist()
    routed = (task.wishes[d].demand.model_copy(update={"paths": amounts.service_paths(found.plan, d)}) for d in demands)
    kept = Task(task.ledger, [Wish(demand, keeps=(ROUTE, ROUTE)) for demand in routed], task.options, task.objective)
    planner = Planner(kept, budget, seed)
    planner.serve(_COLOURING_WORK)
    planner.optimise()
    planner.by_program(always=False)
    plan = copied(standing.ideal)
    for i, demand in enumerate(demands):
        for side, (fibers, slot) in enumerate(kept.paths(planner.standing.best.plan, i)):
            set_route(plan, 2 * demand + side, fibers, slot or 0)
    task.lay(board := task.new_board(plan), plan)
    standing.offer(task.found(board))
