"""Finds the best repair, and the proof: one by one first, then all together by the integer program.

A circuit that is not mended keeps what it holds. So the program is solved for each choice of those, fewest first.
"""

import math
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from itertools import combinations
from typing import NamedTuple

import numpy as np

from app.circuits.circuit import Circuit
from app.circuits.occupancy import Occupancy
from app.graph.budget import Budget
from app.graph.precision import TOLERANCE
from app.paths.requests import RiskOptions, chosen_metric
from app.problems.repair.one_by_one import Mender, moves_of, placement_of
from app.spectrum.ilp import MAX_SIZE, SpectrumProgram, program_size
from app.spectrum.task import SpectrumTask

Fixes = dict[str, Circuit]
"""The mended circuits on their new paths, by id."""

_MOST_CHOICES = 200
_PROGRAM_SIZE = 150_000


class Score(NamedTuple):
    """The less the better, in this order."""

    unrepaired: int
    working_moves: int
    path_moves: int
    capacity: float


class RepairSearch:
    """The search for the best repair of some circuits.

    Between its steps the occupancy has the sound circuits and the hopeless ones, but none of `open`.
    """

    def __init__(self, occupancy: Occupancy, ailing: Sequence[Circuit], options: RiskOptions, budget: Budget) -> None:
        self._occupancy, self._options, self._budget, self._load = occupancy, options, budget, occupancy.load.copy()
        self._weight = occupancy.graph.weights(chosen_metric(options, occupancy.layers))
        self.mender = Mender(occupancy, ailing, options, budget)
        # Those that must move go first. What they release may mend the others where they are.
        in_turn = sorted(ailing, key=lambda circuit: all(self.mender.may_stay(circuit)))
        self.open = {circuit.id: occupancy.remove(circuit.id) for circuit in in_turn}
        self.best: Fixes = {}
        self.score = Score(len(self.open), 0, 0, 0.0)
        self.hopeless: list[str] = []
        self.tried: set[str] = set()
        self.is_optimal = self.is_most = self.too_large = False

    @contextmanager
    def holding(self, fixes: Fixes, ids: Sequence[str] | None = None) -> Iterator[None]:
        """Enter the open circuits, or some, each as it is mended if it is."""
        for id in self.open if ids is None else ids:
            self._occupancy.add(fixes.get(id, self.open[id]))
        try:
            yield
        finally:
            for id in self.open if ids is None else ids:
                self._occupancy.remove(id)

    def _capacity(self) -> float:
        return math.fsum((self._weight * (self._occupancy.load - self._load)).tolist())

    def _score(self, fixes: Fixes) -> Score:
        moves = [moves_of(self.open[id], mended) for id, mended in fixes.items()]
        with self.holding(fixes):
            unrepaired = len(self.hopeless) + len(self.open) - len(fixes)
            return Score(unrepaired, sum(m[0] for m in moves), sum(m[1] for m in moves), self._capacity())

    def _offer(self, fixes: Fixes) -> None:
        if (score := self._score(fixes)) < self.score:
            self.best, self.score = fixes, score

    def one_by_one(self) -> None:
        """Go over the circuits until none gets a smaller fix: what one releases may help another."""
        fixes: Fixes = {}
        with self.holding({}):
            improved = True
            while improved and not self._budget.expired:
                improved = False
                for done, (id, circuit) in enumerate(self.open.items()):
                    if self._budget.expired:
                        break
                    if id in fixes and self._is_least(circuit, fixes[id]):
                        continue
                    self.tried.add(id)
                    self._occupancy.remove(id)
                    if mended := self.mender.mend(circuit).circuit:
                        improved |= id not in fixes or moves_of(circuit, mended) < moves_of(circuit, fixes[id])
                        if id not in fixes or moves_of(circuit, mended) <= moves_of(circuit, fixes[id]):
                            fixes[id] = mended
                    self._occupancy.add(fixes.get(id, self.open[id]))
                    self._budget.report(done / len(self.open) / 2)
                improved &= len(self.open) > 1
        self._offer(fixes)

    def _is_least(self, circuit: Circuit, mended: Circuit) -> bool:
        """Tell whether a fix moves only what must move, or else only the protection path."""
        must = [not stays for stays in self.mender.may_stay(circuit)]
        return moves_of(circuit, mended) <= (must[0], max(1, sum(must)))

    def each_alone(self) -> None:
        """Bound the repair by what each circuit would need if the others were gone."""
        while not self._budget.expired:
            mends = {id: self.mender.mend(s) for id, s in self.open.items() if not self._budget.expired}
            if lost := [id for id, mend in mends.items() if mend.proven and not mend.circuit]:
                self.hopeless += lost
                for id in lost:
                    self._occupancy.add(self.open.pop(id))
                continue
            self.is_most = len(self.best) == len(self.open)
            if len(mends) == len(self.open) and all(mend.proven for mend in mends.values()):
                self._prove({id: mend.circuit for id, mend in mends.items() if mend.circuit})
            return

    def _prove(self, alone: Fixes) -> None:
        """Paths that share no slots add up. Of the shared ones, the spare that one needs is the least that all do."""
        moves = [moves_of(self.open[id], mended) for id, mended in alone.items()]
        if self.score[:3] != (len(self.hopeless), sum(m[0] for m in moves), sum(m[1] for m in moves)):
            return
        empty = self._occupancy.load.copy()
        least, spare = empty.copy(), np.zeros_like(empty)
        for id in alone:
            with self.holding(alone, [id]):
                added = self._occupancy.load - empty
            if self.open[id].protection != "shared":
                least += added
            elif self._weight @ added > self._weight @ spare:
                spare = added
        with self.holding(self.best):
            excess = (self._weight * (self._occupancy.load - least - spare)).tolist()
        self.is_optimal = math.fsum(excess) <= TOLERANCE * math.fsum(map(abs, excess))

    def by_program(self, always: bool) -> None:
        ids, left = list(self.open), len(self.open) - len(self.best)
        if not ids or (self.is_optimal and not always) or self._budget.expired:
            return
        task = SpectrumTask(self._occupancy, [placement_of(circuit) for circuit in self.open.values()], self._options)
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
                    fixes, settled = self._together(mended := [id for id in ids if id not in staying])
                    settled &= not self._may_stay_on_overfull_fiber(mended)
                proven &= settled
                self._offer(fixes or self.best)
        self.is_optimal |= proven
        self.is_most |= proven

    def _may_stay_on_overfull_fiber(self, ids: list[str]) -> bool:
        """Tell whether one of some circuits has a slot on a fiber that the unrepaired ones may leave too full.

        It could keep that slot, but the program holds every fiber to its room, and so proves nothing there.
        """
        occupancy, overfull = self._occupancy, set(np.flatnonzero(self._load > self._occupancy.capacity).tolist())
        slotted = (holding for id in ids for holding in occupancy.holdings_of(self.open[id]) if holding.slots)
        fibers = overfull.intersection(fiber for holding in slotted for fiber in holding.fibers)
        others = set[str]().union(*(occupancy.on_fiber[fiber] for fiber in fibers))
        return any(h.slots is None and not fibers.isdisjoint(h.fibers) for id in others for h in occupancy.holdings[id])

    def _together(self, ids: list[str]) -> tuple[Fixes, bool]:
        """Return the best way to mend all of some circuits, if there is one, and whether that is proven."""
        if not ids:
            return {}, True
        circuits = [self.open[id] for id in ids]
        task = SpectrumTask(self._occupancy, list(map(placement_of, circuits)), self._options)
        program = SpectrumProgram(task, task.new_plan([[]] * len(ids)), task.everyone, None, self._budget)
        program.at_least(list(program.served.values()), len(ids))
        stays: list[list[int]] = [[], []]
        for demand, circuit in enumerate(circuits):
            for side, (path, fits) in enumerate(zip(circuit.paths, self.mender.may_stay(circuit), strict=True)):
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
        return {id: task.circuit(program.best.plan, i) for i, id in enumerate(ids)}, settled
