"""Routes and slots for services that are being stored: as good as they can be had within a request."""

from collections.abc import Sequence

import numpy as np

from app.graph.budget import Budget
from app.model.service import ServiceDemand, ServicePath
from app.paths.requests import RiskOptions
from app.spectrum.checker import Holdings
from app.spectrum.ideal import ideal_routes
from app.spectrum.ledger import Ledger
from app.spectrum.planner import Planner
from app.spectrum.reasons import refusals
from app.spectrum.task import Task, Wish

_ANYWHERE = RiskOptions()
_LEAST_WORK = 4_000_000


def route_services(ledger: Ledger, demands: Sequence[ServiceDemand], budget: Budget) -> list[list[ServicePath] | str]:
    """Return the paths of each completed demand, or why it has none. The ledger is only read.

    One demand gets the paths that add the least capacity. Of several, as many as possible are served.
    """
    if len(demands) == 1 and (paths := _on_ideal_routes(ledger, demands[0], budget)):
        answers: list[list[ServicePath] | str] = [paths]
    elif demands:
        planner = Planner(task := Task(ledger, list(map(Wish, demands)), _ANYWHERE), budget)
        planner.serve(_LEAST_WORK)
        if len(demands) == 1:
            planner.optimise()
        refused = refusals(planner.standing)
        answers = [
            refused[i].reason if i in refused else task.service_paths(planner.standing.best.plan, i)
            for i in range(len(demands))
        ]
    else:
        return []
    checker = Holdings(ledger.layers, _ANYWHERE)
    for demand, answer in zip(demands, answers, strict=True):
        if not isinstance(answer, str):
            checker.insist_on_terms(demand, answer)
    return answers


def _on_ideal_routes(ledger: Ledger, demand: ServiceDemand, budget: Budget) -> list[ServicePath] | None:
    """The usual case, which looks at the fibers of two routes and at nothing else."""
    if demand.protection == "shared":
        return None
    paths, width = [], demand.width or 1
    for route in ideal_routes(ledger, [demand], _ANYWHERE, budget)[0].routes:
        slot = lowest_free_slot([ledger], route, width)
        if slot is None or (ledger.load[route] + width > ledger.capacity[route]).any():
            return None
        paths.append(ServicePath(fibers=[ledger.graph.links[fiber] for fiber in route], slot=slot))
    return paths or None


def lowest_free_slot(ledgers: Sequence[Ledger], route: list[int], width: int) -> int | None:
    """Return where the first block begins that is free along a route, in each of some ledgers of one network."""
    first = ledgers[0]
    reserved = [slots for fiber in route for slots in first.reserved.get(fiber, ())]
    top = max([*(len(ledger.cell) for ledger in ledgers), *(slots.stop for slots in reserved)])
    taken = np.zeros(min(top + width, first.slot_limit, first.size[route].min()), np.bool_)
    for ledger in ledgers:
        known = min(len(taken), len(ledger.cell))
        taken[:known] |= (ledger.exclusive[:known, route] | ledger.cell[:known, route]).any(axis=1)
    for slots in reserved:
        taken[slots.start : slots.stop] = True
    slot = taken.tobytes().find(bytes(width))
    return None if slot < 0 else slot
