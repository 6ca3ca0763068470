"""`first-fit`: in request order, each demand takes the lowest slot on the first of k shortest routes that has room.

A protected demand tries, for each of those, the k shortest routes that share no risk with it.
"""

from collections.abc import Iterator

from app.graph.budget import Budget
from app.graph.cutting_risks import count_risks
from app.graph.kernel import Ints
from app.spectrum.board import new_plan
from app.spectrum.cheapest_path import insert
from app.spectrum.standing import Standing
from app.spectrum.task import Found, Task, set_route


def first_fit(standing: Standing, k: int, budget: Budget) -> Found:
    task = standing.task
    board = task.new_board(standing.ideal)
    board.work.prices[:] = 0  # So that a shared path takes the lowest slot too.
    draft = new_plan(2, board.plan.fibers.shape[1])
    for demand in standing.open.tolist():
        if budget.expired:
            break
        given = [standing.ideals[demand].routes] if task.wishes[demand].demand.paths else None
        for routes in given or _candidates(task, demand, k, budget):
            if max(map(len, routes)) <= board.plan.fibers.shape[1]:
                for side, fibers in enumerate(routes):
                    set_route(board.plan, 2 * demand + side, fibers)
                if insert(board, demand, 0, 1, draft):
                    break
        budget.report(demand / len(task.wishes))
    return task.found(board)


def _candidates(task: Task, demand: int, k: int, budget: Budget) -> Iterator[list[list[int]]]:
    def shortest(blocked: Ints) -> Iterator[list[int]]:
        return (
            fibers for fibers in task.shortest_routes(demand, blocked, k, budget) if task.within_limits(demand, fibers)
        )

    for working in shortest(task.excluded):
        if task.sides(demand) == 1:
            yield [working]
        else:
            blocked = task.excluded + count_risks(task.graph, task.ledger.risks(task.wishes[demand].demand, working))
            yield from ([working, protection] for protection in shortest(blocked))
