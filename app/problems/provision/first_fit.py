"""`first-fit`: in request order, each demand takes the lowest slot on the first of k shortest routes that has room.

A protected demand tries, for each of those, the k shortest routes that share no risk with it.
"""

from collections.abc import Iterator

from app.graph.budget import Budget
from app.graph.cutting_risks import count_risks
from app.graph.kernel import Ints
from app.spectrum.cheapest_path import insert
from app.spectrum.incumbent import Incumbent
from app.spectrum.search_state import new_plan
from app.spectrum.task import Found, SpectrumTask, set_route


def first_fit(incumbent: Incumbent, k: int, budget: Budget) -> Found:
    task = incumbent.task
    state = task.new_state(incumbent.ideal)
    state.work.prices[:] = 0  # So that a shared path takes the lowest slot too.
    draft = new_plan(2, state.plan.fibers.shape[1])
    for demand in incumbent.open.tolist():
        if budget.expired:
            break
        given = [incumbent.ideals[demand].routes] if task.placements[demand].demand.paths else None
        for routes in given or _candidates(task, demand, k, budget):
            if max(map(len, routes)) <= state.plan.fibers.shape[1]:
                for side, fibers in enumerate(routes):
                    set_route(state.plan, 2 * demand + side, fibers)
                if insert(state, demand, 0, 1, draft):
                    break
        budget.report(demand / len(task.placements))
    return task.found(state)


def _candidates(task: SpectrumTask, demand: int, k: int, budget: Budget) -> Iterator[list[list[int]]]:
    def shortest(blocked: Ints) -> Iterator[list[int]]:
        return (
            fibers for fibers in task.shortest_routes(demand, blocked, k, budget) if task.within_limits(demand, fibers)
        )

    for working in shortest(task.excluded):
        if task.sides(demand) == 1:
            yield [working]
        else:
            blocked = task.excluded + count_risks(
                task.graph, task.occupancy.risks(task.placements[demand].demand, working)
            )
            yield from ([working, protection] for protection in shortest(blocked))
