"""Mends one service at a time, each exactly, around all the others as they stand."""

import math
from collections.abc import Sequence
from typing import NamedTuple

from app.graph.budget import Budget
from app.model.service import LiveService, ServicePath
from app.paths.requests import RiskOptions
from app.spectrum.board import NOTHING, ROUTE_AND_SLOT, SHARED, Board, Plan, new_plan
from app.spectrum.cheapest_path import insert, insert_somehow
from app.spectrum.ideal import Ideal, ideal_routes
from app.spectrum.ledger import Ledger
from app.spectrum.one_demand import best_paths, new_descent
from app.spectrum.states import path_fault, term_faults
from app.spectrum.task import Task, Wish, route, set_route

_WORK, _WORK_ALONE = 500_000, 200_000_000
# From the smallest fix to the largest.
_FIXES = ((True, True), (True, False), (False, True), (False, False))


class Mend(NamedTuple):
    """What the smallest fix of a service comes to."""

    paths: list[ServicePath] | None
    proven: bool
    """That there is no smaller one, or without `paths` none at all."""


def moves_of(old: LiveService, paths: Sequence[ServicePath]) -> tuple[int, int]:
    """Return how many working paths move, and how many paths."""
    moved = [a != b for a, b in zip(old.paths, paths, strict=True)]
    return int(moved[0]), sum(moved)


def wish_of(service: LiveService) -> Wish:
    """A path that moves has a slot if it had one."""
    return Wish(service, (service.paths[0].slot is not None, service.paths[-1].slot is not None))


class Mender:
    """It only reads the ledger, as that stands at each call."""

    def __init__(self, ledger: Ledger, ailing: Sequence[LiveService], options: RiskOptions, budget: Budget) -> None:
        self._ledger, self._options, self._budget = ledger, options, budget
        self._work = max(_WORK, _WORK_ALONE // max(1, len(ailing)))
        self._excluded = options.exclude.blocked_links(ledger.graph)
        self.ideals: dict[str, Ideal] = {}
        sound = []
        for service in ailing:
            if fault := next(term_faults(ledger.layers, service, "it", ""), None):
                self.ideals[service.id] = Ideal([], 0.0, f"{fault.detail[0].upper()}{fault.detail[1:]}.")
            else:
                sound.append(service.model_copy(update={"paths": None}))
        self.ideals.update(zip((s.id for s in sound), ideal_routes(ledger, sound, options, budget), strict=True))

    def may_stay(self, service: LiveService) -> list[bool]:
        """Tell of each path whether it fits the network and the exclusions, whatever else is held."""
        layers, number = self._ledger.layers, self._ledger.graph.link_number
        return [
            path_fault(layers, service, path, "") is None and not any(self._excluded[number[f]] for f in path.fibers)
            for path in service.paths
        ]

    def mend(self, service: LiveService) -> Mend:
        """Return the smallest fix of a service that is not in the ledger."""
        if self.ideals[service.id].reason:
            return Mend(None, True)
        fit, proven = self.may_stay(service), True
        task = Task(self._ledger, [wish_of(service)], self._options)
        board = task.new_board(task.new_plan([[]]))
        for staying in _FIXES if len(fit) == 2 else _FIXES[1::2]:
            if all(fits or not stays for stays, fits in zip(staying, fit, strict=False)):
                for side, path in enumerate(service.paths):
                    board.wants.keeps[side] = ROUTE_AND_SLOT if staying[side] else NOTHING
                    set_route(board.plan, side, [task.graph.link_number[f] for f in path.fibers if staying[side]])
                plan, settled = self._cheapest(task, board)
                proven &= settled
                if plan is not None:
                    return Mend(task.service_paths(plan, 0), proven)
        return Mend(None, proven)

    def _cheapest(self, task: Task, board: Board) -> tuple[Plan | None, bool]:
        """Look first as if moving paths needed no slot, unless shared. As a rule their routes then have one."""
        wants, deadline, draft = board.wants, self._budget.deadline, new_plan(2, board.plan.fibers.shape[1])
        walk = new_descent(board, task.top + 1)
        slotted = wants.slotted & ((wants.keeps != NOTHING) | [False, wants.protection[0] == SHARED])
        for trial in (board._replace(wants=wants._replace(slotted=slotted)), board):
            cost, bound = best_paths(trial, walk, 0, math.inf, self._work, deadline)
            if cost < math.inf:
                for side in range(task.sides(0)):
                    set_route(board.plan, side, route(walk.best, side))
                if insert(board, 0, 0, 1, draft):
                    return board.plan, cost == bound
            elif bound == math.inf:
                return None, True
        return board.plan if not self._budget.expired and insert_somehow(board, 0, draft) else None, False
