"""`auto`: the searches, and then the integer programs if they are small.

Slots multiply a program's size and make it symmetric. So it is first solved for amounts alone: that is a bound, and if
its routes can be given slots, the optimum.
"""

from app.graph.budget import Budget
from app.spectrum.ilp import program_size
from app.spectrum.incumbent import Incumbent
from app.spectrum.planner import Planner, suits_program
from app.spectrum.search_state import (
    ROUTE,
    SHARED,
)
from app.spectrum.task import Found, Placement, SpectrumTask, copied, numbers, set_route

# A program of this size is solved at once anyway.
_TINY = 3000
_COLOURING_WORK = 10_000_000


def auto(planner: Planner, task: SpectrumTask, budget: Budget, seed: int) -> None:
    planner.serve()
    planner.optimise()
    incumbent = planner.incumbent
    # Amounts do not always relax the task. They cannot join the slots that existing circuits share. And two circuits
    # may share a slot despite a risk that neither must survive, while a third that must makes their amounts add up.
    may_share_old = task.occupancy.sharers and (task.wants.protection == SHARED).any()
    if task.continuity and not (may_share_old or task.mixed_kinds) and program_size(task, incumbent.open) > _TINY:
        _by_amounts(incumbent, budget.quiet(), seed)
    planner.by_program(always=False)


def _by_amounts(incumbent: Incumbent, budget: Budget, seed: int) -> None:
    task = incumbent.task
    amounts = SpectrumTask(
        task.occupancy,
        [placement._replace(slotted=(False, False)) for placement in task.placements],
        task.options,
        task.objective,
    )
    if incumbent.is_optimal or budget.expired or not suits_program(amounts, incumbent.open):
        return
    auto(planner := Planner(amounts, budget, seed), amounts, budget, seed)
    relaxed = planner.incumbent
    incumbent.prove_blocked(relaxed.least_blocked)
    if task.objective == "capacity" or not task.occupancy.circuits:  # Else the highest load may be the old circuits'.
        incumbent.prove(relaxed.bound, relaxed.best.blocked)
    if not incumbent.is_optimal and relaxed.best.rank < incumbent.best.rank:
        _give_slots(incumbent, amounts, relaxed.best, budget, seed)


def _give_slots(incumbent: Incumbent, amounts: SpectrumTask, found: Found, budget: Budget, seed: int) -> None:
    task, demands = incumbent.task, numbers(found.served).tolist()
    routed = (amounts.circuit(found.plan, demand) for demand in demands)
    kept = SpectrumTask(
        task.occupancy, [Placement(demand, keeps=(ROUTE, ROUTE)) for demand in routed], task.options, task.objective
    )
    planner = Planner(kept, budget, seed)
    planner.serve(_COLOURING_WORK)
    planner.optimise()
    planner.by_program(always=False)
    plan = copied(incumbent.ideal)
    for i, demand in enumerate(demands):
        for side, (fibers, slot) in enumerate(kept.paths(planner.incumbent.best.plan, i)):
            set_route(plan, 2 * demand + side, fibers, slot or 0)
    task.lay(state := task.new_state(plan), plan)
    incumbent.offer(task.found(state))
