"""Mends one circuit at a time, each exactly, around all the others as they stand."""

import math
from collections.abc import Sequence
from typing import NamedTuple

from app.circuits.circuit import Circuit
from app.circuits.fit import misfit, term_faults
from app.circuits.occupancy import Occupancy
from app.graph.budget import Budget
from app.paths.requests import RiskOptions
from app.spectrum.cheapest_path import insert, insert_somehow
from app.spectrum.ideal import Ideal, ideal_routes
from app.spectrum.one_demand import best_paths, new_descent
from app.spectrum.search_state import NOTHING, ROUTE_AND_SLOT, SHARED, Plan, SearchState, new_plan
from app.spectrum.task import Placement, SpectrumTask, route, set_route

_WORK, _WORK_ALONE = 500_000, 200_000_000
# From the smallest fix to the largest.
_FIXES = ((True, True), (True, False), (False, True), (False, False))


class Mend(NamedTuple):
    """What the smallest fix of a circuit comes to."""

    circuit: Circuit | None
    proven: bool
    """That there is no smaller one, or without `circuit` none at all."""


def moves_of(old: Circuit, new: Circuit) -> tuple[int, int]:
    """Return how many working paths move, and how many paths."""
    moved = [a != b for a, b in zip(old.paths, new.paths, strict=True)]
    return int(moved[0]), sum(moved)


def placement_of(circuit: Circuit) -> Placement:
    """Return a circuit as a demand to place. A path that moves gets a slot if it had one."""
    return Placement(circuit, (circuit.paths[0].slot is not None, circuit.paths[-1].slot is not None))


class Mender:
    """Finds the smallest fix of one circuit at a time. It only reads the occupancy, as that stands at each call."""

    def __init__(self, occupancy: Occupancy, ailing: Sequence[Circuit], options: RiskOptions, budget: Budget) -> None:
        self._occupancy, self._options, self._budget = occupancy, options, budget
        self._work = max(_WORK, _WORK_ALONE // max(1, len(ailing)))
        self._excluded = options.exclude.blocked_links(occupancy.graph)
        self.ideals: dict[str, Ideal] = {}
        sound = []
        for circuit in ailing:
            if fault := next(term_faults(occupancy.layers, circuit, "it", ""), None):
                self.ideals[circuit.id] = Ideal([], 0.0, f"{fault.detail[0].upper()}{fault.detail[1:]}.")
            else:
                sound.append(circuit.on(()))
        self.ideals.update(zip((s.id for s in sound), ideal_routes(occupancy, sound, options, budget), strict=True))

    def may_stay(self, circuit: Circuit) -> list[bool]:
        """Tell of each path whether it fits the network and the exclusions, whatever else is held."""
        graph = self._occupancy.graph
        return [
            misfit(graph, circuit, side) is None and not any(self._excluded[graph.link_number[f]] for f in path.fibers)
            for side, path in enumerate(circuit.paths)
        ]

    def mend(self, circuit: Circuit) -> Mend:
        """Return the smallest fix of a circuit that is not in the occupancy."""
        if self.ideals[circuit.id].reason:
            return Mend(None, True)
        fit, proven = self.may_stay(circuit), True
        task = SpectrumTask(self._occupancy, [placement_of(circuit)], self._options)
        state = task.new_state(task.new_plan([[]]))
        for staying in _FIXES if len(fit) == 2 else _FIXES[1::2]:
            if all(fits or not stays for stays, fits in zip(staying, fit, strict=False)):
                for side, path in enumerate(circuit.paths):
                    state.wants.keeps[side] = ROUTE_AND_SLOT if staying[side] else NOTHING
                    set_route(state.plan, side, [task.graph.link_number[f] for f in path.fibers if staying[side]])
                plan, settled = self._cheapest(task, state)
                proven &= settled
                if plan is not None:
                    return Mend(task.circuit(plan, 0), proven)
        return Mend(None, proven)

    def _cheapest(self, task: SpectrumTask, state: SearchState) -> tuple[Plan | None, bool]:
        """Look first as if moving paths needed no slot, unless shared. As a rule their routes then have one."""
        wants, deadline, draft = state.wants, self._budget.deadline, new_plan(2, state.plan.fibers.shape[1])
        walk = new_descent(state, task.top + 1)
        slotted = wants.slotted & ((wants.keeps != NOTHING) | [False, wants.protection[0] == SHARED])
        for trial in (state._replace(wants=wants._replace(slotted=slotted)), state):
            cost, bound = best_paths(trial, walk, 0, math.inf, self._work, deadline)
            if cost < math.inf:
                for side in range(task.sides(0)):
                    set_route(state.plan, side, route(walk.best, side))
                if insert(state, 0, 0, 1, draft):
                    return state.plan, cost == bound
            elif bound == math.inf:
                return None, True
        return state.plan if not self._budget.expired and insert_somehow(state, 0, draft) else None, False
