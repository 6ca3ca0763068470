"""Routes and slots for circuits that are being stored: as good as they can be had within a request."""

from collections.abc import Sequence

import numpy as np

from app.circuits.check import Holdings
from app.circuits.circuit import Circuit
from app.circuits.occupancy import Occupancy
from app.graph.budget import Budget
from app.paths.requests import RiskOptions
from app.spectrum.ideal import ideal_routes
from app.spectrum.planner import Planner
from app.spectrum.reasons import refusals
from app.spectrum.task import Placement, SpectrumTask

_ANYWHERE = RiskOptions()
_LEAST_WORK = 4_000_000


def route_circuits(occupancy: Occupancy, demands: Sequence[Circuit], budget: Budget) -> list[Circuit | str]:
    """Return each demand on its new paths, or else why it has none. The occupancy is only read.

    One demand gets the paths that add the least capacity. Of several, as many as possible are served.
    """
    if len(demands) == 1 and (placed := _on_ideal_routes(occupancy, demands[0], budget)):
        answers: list[Circuit | str] = [placed]
    else:
        planner = Planner(task := SpectrumTask(occupancy, list(map(Placement, demands)), _ANYWHERE), budget)
        planner.serve(_LEAST_WORK)
        if len(demands) == 1:
            planner.optimise()
        refused, plan = refusals(planner.incumbent), planner.incumbent.best.plan
        answers = [refused[i].reason if i in refused else task.circuit(plan, i) for i in range(len(demands))]
    checker = Holdings(occupancy.layers, _ANYWHERE)
    for answer in answers:
        if not isinstance(answer, str):
            checker.insist_on_terms(answer)
    return answers


def _on_ideal_routes(occupancy: Occupancy, demand: Circuit, budget: Budget) -> Circuit | None:
    """Place a demand on its best routes, if they have room. This is the usual case, and looks at no other fiber."""
    if demand.protection == "shared":
        return None
    routes = []
    for route in ideal_routes(occupancy, [demand], _ANYWHERE, budget)[0].routes:
        slot = lowest_free_slot([occupancy], route, demand.width)
        if slot is None or (occupancy.load[route] + demand.width > occupancy.capacity[route]).any():
            return None
        routes.append(([occupancy.graph.links[fiber] for fiber in route], slot))
    return demand.over(routes) if routes else None


def lowest_free_slot(occupancies: Sequence[Occupancy], route: list[int], width: int) -> int | None:
    """Return where the first block begins that is free along a route, in each of some occupancies of one network."""
    first = occupancies[0]
    reserved = [slots for fiber in route for slots in first.reserved.get(fiber, ())]
    top = max([*(len(occupancy.cell) for occupancy in occupancies), *(slots.stop for slots in reserved)])
    taken = np.zeros(min(top + width, first.slot_limit, first.size[route].min()), np.bool_)
    for occupancy in occupancies:
        known = min(len(taken), len(occupancy.cell))
        taken[:known] |= (occupancy.exclusive[:known, route] | occupancy.cell[:known, route]).any(axis=1)
    for slots in reserved:
        taken[slots.start : slots.stop] = True
    slot = taken.tobytes().find(bytes(width))
    return None if slot < 0 else slot
