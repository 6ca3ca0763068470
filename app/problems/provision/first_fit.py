"""`first-fit`: each demand in request order takes the first of its k shortest routes that has room, and its lowest slot.

A protected demand tries, for each of those, the k shortest routes that share no risk with it.
"""

from collections.abc import Iterator

import numpy as np

from app.graph.budget import Budget
from app.spectrum.board import Board, CEILING, CELLS, DEDICATED, FIRST_CELL, FREE, GAVE_UP, HELD, HOPS, Labels, NOTHING, NO_SLOT, OLD_SHARED, Plan, Plant, ROUTE, ROUTE_AND_SLOT, SHARED, SLOT, STAMP, TAKEN, TOP, Table, UNPLACED, UNPROTECTED, UNUSED, WORK, Wants, Work, added_load, below, chance, counts, hold, hold_each, hold_path, mark, mark_risk, new_plan, route_of, shares, sides
from app.spectrum.planner import Planner
from app.spectrum.task import Task, route, set_route, Found


def first_fit(planner: Planner, k: int, budget: Budget) -> Found:
    task = planner.task
    board = task.new_board(planner.ideal)
    board.work.prices[:] = 0  # So that a shared path takes the lowest slot too.
    for demand in planner.open.tolist():
        if budget.expired:
            break
        for routes in _candidates(task, demand, k, budget):
            if max(map(len, routes)) <= board.plan.fibers.shape[1]:
                for side, fibers in enumerate(routes):
                    set_route(board.plan, 2 * demand + side, fibers)
                if insert(board, demand, 0, 1, planner.draft):
                    break
        budget.report(demand / len(task.wishes))
    return task.found(board)


def _candidates(task: Task, demand: int, k: int, budget: Budget) -> Iterator[list[list[int]]]:
    def shortest(blocked: Ints) -> Iterator[list[int]]:
        ends = tuple(task.wants.ends[demand].tolist())
        routes, count = shortest_routes(task.graph.arcs, task.weight, blocked, ends, k, budget.deadline)
        for row in routes.order[:count]:
            fibers = routes.fibers[row, : routes.hops[row]]
            if (task.plant.measures[:, fibers].sum(axis=1) <= task.wants.limits[demand]).all():
                yield fibers.tolist()

    if given := task.given_routes(demand):
        yield given
        return
    for working in shortest(task.excluded.copy()):
        if task.sides(demand) == 1:
            yield [working]
        else:
            blocked = task.excluded + count_risks(task.graph, task.ledger.risks(task.wishes[demand].demand, working))
            yield from ([working, protection] for protection in shortest(blocked))
