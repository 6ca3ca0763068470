"""Finds the best repair, and the proof: one by one first, then all together by the integer program.

A service that is not mended keeps what it holds. So the program is solved for each choice of those, fewest first.
"""

import math
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from itertools import combinations
from typing import NamedTuple

import numpy as np

from app.graph.budget import Budget
from app.graph.precision import TOLERANCE
from app.model.service import LiveService, ServicePath
from app.paths.requests import RiskOptions, chosen_metric
from app.problems.repair.one_by_one import Mender, moves_of, wish_of
from app.spectrum.ilp import MAX_SIZE, SpectrumProgram, program_size
from app.spectrum.ledger import Ledger
from app.spectrum.task import Task

Fixes = dict[str, list[ServicePath]]

_MOST_CHOICES = 200
_PROGRAM_SIZE = 150_000


class Score(NamedTuple):
    """The less the better, in this order."""

    unrepaired: int
    working_moves: int
    path_moves: int
    capacity: float


class RepairSearch:
    """Between its steps the ledger has the sound services and the hopeless ones, but none of `open`."""

    def __init__(self, ledger: Ledger, ailing: Sequence[LiveService], options: RiskOptions, budget: Budget) -> None:
        self._ledger, self._options, self._budget, self._load = ledger, options, budget, ledger.load.copy()
        self._weight = ledger.graph.weights(chosen_metric(options, ledger.layers))
        self.mender = Mender(ledger, ailing, options, budget)
        self.open = {service.id: ledger.remove(service.id) for service in ailing}
        self.best: Fixes = {}
        self.score = Score(len(self.open), 0, 0, 0.0)
        self.hopeless: list[str] = []
        self.tried: set[str] = set()
        self.is_optimal = self.is_most = self.too_large = False

    @contextmanager
    def holding(self, fixes: Fixes, ids: Sequence[str] | None = None) -> Iterator[None]:
        """Enter the open services, or some, with these paths in place of their own."""
        for id in self.open if ids is None else ids:
            self._ledger.add(self._with(id, fixes.get(id)))
        try:
            yield
        finally:
            for id in self.open if ids is None else ids:
                self._ledger.remove(id)

    def _with(self, id: str, paths: list[ServicePath] | None) -> LiveService:
        return self.open[id].model_copy(update={"paths": paths}) if paths else self.open[id]

    def _capacity(self) -> float:
        return math.fsum((self._weight * (self._ledger.load - self._load)).tolist())

    def _score(self, fixes: Fixes) -> Score:
        moves = [moves_of(self.open[id], paths) for id, paths in fixes.items()]
        with self.holding(fixes):
            unrepaired = len(self.hopeless) + len(self.open) - len(fixes)
            return Score(unrepaired, sum(m[0] for m in moves), sum(m[1] for m in moves), self._capacity())

    def _offer(self, fixes: Fixes) -> None:
        if (score := self._score(fixes)) < self.score:
            self.best, self.score = fixes, score

    def one_by_one(self) -> None:
        """Go over the services until none gets a smaller fix: what one releases may help another."""
        fixes: Fixes = {}
        with self.holding({}):
            improved = True
            while improved and not self._budget.expired:
                improved = False
                for done, (id, service) in enumerate(self.open.items()):
                    if self._budget.expired:
                        break
                    if id in fixes and self._is_least(service, fixes[id]):
                        continue
                    self.tried.add(id)
                    self._ledger.remove(id)
                    if paths := self.mender.mend(service).paths:
                        improved |= id not in fixes or moves_of(service, paths) < moves_of(service, fixes[id])
                        if id not in fixes or moves_of(service, paths) <= moves_of(service, fixes[id]):
                            fixes[id] = paths
                    self._ledger.add(self._with(id, fixes.get(id)))
                    self._budget.report(done / len(self.open) / 2)
                improved &= len(self.open) > 1
        self._offer(fixes)

    def _is_least(self, service: LiveService, paths: list[ServicePath]) -> bool:
        """Tell whether a fix moves only what must move, or else only the protection path."""
        must = [not stays for stays in self.mender.may_stay(service)]
        return moves_of(service, paths) <= (must[0], max(1, sum(must)))

    def each_alone(self) -> None:
        """Bound the repair by what each service would need if the others were gone."""
        while not self._budget.expired:
            mends = {id: self.mender.mend(s) for id, s in self.open.items() if not self._budget.expired}
            if lost := [id for id, mend in mends.items() if mend.proven and not mend.paths]:
                self.hopeless += lost
                for id in lost:
                    self._ledger.add(self.open.pop(id))
                continue
            self.is_most = len(self.best) == len(self.open)
            if len(mends) == len(self.open) and all(mend.proven for mend in mends.values()):
                self._prove({id: mend.paths or [] for id, mend in mends.items()})
            return

    def _prove(self, alone: Fixes) -> None:
        """Paths that share no slots add up. Of the shared ones, the spare that one needs is the least that all do."""
        moves = [moves_of(self.open[id], paths) for id, paths in alone.items()]
        if self.score[:3] != (len(self.hopeless), sum(m[0] for m in moves), sum(m[1] for m in moves)):
            return
        empty = self._ledger.load.copy()
        least, spare = empty.copy(), np.zeros_like(empty)
        for id in alone:
            with self.holding(alone, [id]):
                added = self._ledger.load - empty
            if self.open[id].protection != "shared":
                least += added
            elif self._weight @ added > self._weight @ spare:
                spare = added
        with self.holding(self.best):
            excess = (self._weight * (self._ledger.load - least - spare)).tolist()
        self.is_optimal = math.fsum(excess) <= TOLERANCE * math.fsum(map(abs, excess))

    def by_program(self, always: bool) -> None:
        ids, left = list(self.open), len(self.open) - len(self.best)
        if not ids or (self.is_optimal and not always) or self._budget.expired:
            return
        # The program holds every fiber to its room, also against the paths that may stay on one that is too full.
        slotted = (h for service in self.open.values() for h in self._ledger.holdings_of(service) if h.slots)
        if any((self._load > self._ledger.capacity)[holding.fibers].any() for holding in slotted):
            return
        task = Task(self._ledger, [wish_of(service) for service in self.open.values()], self._options)
        if program_size(task, task.everyone) > (MAX_SIZE if always else _PROGRAM_SIZE):
            self.too_large = always
            return
        self._budget.need_programs()
        tried, proven = 0, True
        for count in range(left + 1):
            if count > self.score.unrepaired - len(self.hopeless):
                break
            self.is_most |= proven and count == self.score.unrepaired - len(self.hopeless)
            for staying in combinations(ids, count):
                if (tried := tried + 1) > _MOST_CHOICES or self._budget.expired:
                    return
                with self.holding({}, staying):
                    fixes, settled = self._together([id for id in ids if id not in staying])
                proven &= settled
                self._offer(fixes or self.best)
        self.is_optimal |= proven
        self.is_most |= proven

    def _together(self, ids: list[str]) -> tuple[Fixes, bool]:
        """Return the best way to mend all of some services, if there is one, and whether that is proven."""
        if not ids:
            return {}, True
        services = [self.open[id] for id in ids]
        task = Task(self._ledger, list(map(wish_of, services)), self._options)
        program = SpectrumProgram(task, task.new_plan([[]] * len(ids)), task.everyone, None, self._budget)
        program.at_least(list(program.served.values()), len(ids))
        stays: list[list[int]] = [[], []]
        for demand, service in enumerate(services):
            for side, (path, fits) in enumerate(zip(service.paths, self.mender.may_stay(service), strict=True)):
                if fits:
                    fibers = [task.graph.link_number[name] for name in path.fibers]
                    stays[side].append(program.staying(2 * demand + side, fibers, path.slot))
        settled = True
        for columns in (stays[0], stays[0] + stays[1]):
            most, proven = program.most(columns)
            if most < 0 or program.best is None:
                return {}, proven
            settled &= proven
        settled = settled and program.cheapest().settled
        assert program.best is not None
        return {id: task.service_paths(program.best.plan, i) for i, id in enumerate(ids)}, settled
