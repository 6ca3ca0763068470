"""Runs the searches and their bounds side by side, in rounds of counted work.

There are always two lanes, so that the answer does not depend on the machine.
"""

import math
from collections.abc import Callable, Sequence
from functools import partial

import numpy as np

from app.graph.batches import in_parallel
from app.graph.budget import Budget
from app.spectrum.bounds import Aim, Relaxation, Room
from app.spectrum.lanes import Lane
from app.spectrum.standing import Standing
from app.spectrum.task import numbers

# Work is counted in nodes settled, about twenty million a second.
_ROUND = 4_000_000


class Rounds:
    """Improves one figure of the standing plan, until that is proven the least or the search stalls."""

    def __init__(self, standing: Standing, aim: Aim, seed: int, budget: Budget, least_work: int = 0) -> None:
        self._standing, self._aim, self._budget = standing, aim, budget
        task, ideal, best, demands = standing.task, standing.ideal, standing.best, standing.open
        self._lanes = [Lane(task, ideal, demands, best, 2 * seed + lane, budget) for lane in range(2)]
        self._room, needed = Room(task, demands), len(task.wishes) - best.blocked
        self._relaxation = Relaxation(task, self._room, ideal, demands, aim, needed, int(best.value), budget)
        self._patience = min(max(least_work, 2000 * len(demands) ** 2), 4_000_000_000)
        """The work after which a search that finds nothing better ends."""

    def run(self) -> None:
        if self._aim == "capacity":
            self._economise()
        else:
            self._pack(serve_more=self._aim == "blocked")

    def _round(self, jobs: Sequence[Callable[[], None]]) -> bool:
        """Tell whether the plan has improved."""
        standing, before = self._standing, self._standing.best.rank
        in_parallel(lambda job: job(), jobs, self._budget.quiet())
        if self._aim == "blocked":
            standing.prove_blocked(int(standing.hopeless.sum() + self._relaxation.bound))
        else:
            standing.prove(self._relaxation.bound)
        for lane in self._lanes:
            standing.offer(lane.best)
        return standing.best.rank < before

    def _fresh_start(self, serve_more: bool) -> None:
        """Of more demands than there is room for, those go first that take the least of the scarce fibers."""
        standing, lane = self._standing, self._lanes[0]
        if serve_more:
            ranked = standing.open[np.argsort(lane.costs[standing.open], kind="stable")]
            count = len(standing.task.wishes) - standing.least_blocked
            count -= (standing.best.blocked - standing.least_blocked) // 3 * (count < len(ranked))
            lane.start_afresh(ranked[:count], ranked[count:], self._room.under(None))
        else:
            lane.start_afresh(
                numbers(standing.best.served), standing.open[:0], self._room.under(int(standing.best.value))
            )

    def _pack(self, serve_more: bool) -> None:
        standing, lanes, relaxation = self._standing, self._lanes, self._relaxation
        last_s = self._budget.remaining_s * serve_more / 5  # The objective needs some of the time too.
        allowance, rounds, improved = min(_ROUND, max(1000 * len(standing.open), self._patience // 100)), 0, 0
        while (rounds - improved) * allowance < max(self._patience, 2 * improved * allowance):
            floor = standing.least_blocked if serve_more else math.ceil(standing.bound)
            if standing.best.rank[not serve_more] <= floor or self._budget.remaining_s <= last_s:
                return
            jobs: list[Callable[[], None]] = []
            # Only annealing changes which demands are served.
            ejecting = lanes[0].can_eject, lanes[0].can_eject and floor * serve_more <= standing.hopeless.sum()
            for lane, ejects in zip(lanes, ejecting, strict=True):
                if lane.best.rank[: 2 - serve_more] > standing.best.rank[: 2 - serve_more]:
                    lane.follow(standing.best)
                lane.steer(relaxation.prices, relaxation.costs)
                jobs.append(partial(lane.pack, serve_more, ejects, floor, allowance))
            afresh = rounds == 0 or (serve_more and rounds == 1 and relaxation.bound > 0)
            if afresh:
                jobs[0] = partial(self._fresh_start, serve_more)
            if not relaxation.finished:
                jobs[1] = partial(relaxation.advance, allowance * (1 + afresh * len(standing.open) // 1000))
            rounds += 1
            if self._round(jobs):
                improved = rounds

    def _economise(self) -> None:
        """Anneal from the best plan, each time for twice as long."""
        standing, budget = self._standing, self._budget
        allowance, spent, idle, took_s = min(_ROUND, 2000 * len(standing.open)), 0, 0, 0.0
        while standing.bound < standing.best.value and not budget.expired and (idle < 3 or spent < 10 * self._patience):
            # A run that the deadline would cut short while it is still hot is timed by the clock instead.
            length, begun = None if budget.remaining_s < 6 * took_s else allowance, budget.elapsed_s
            for lane in self._lanes:
                lane.follow(standing.best)
            blocked, value = standing.best.rank
            self._round([partial(self._lanes[0].economise, 1.0, length), partial(self._bound_first, length)])
            gained = standing.best.blocked < blocked or value - standing.best.value > (value - standing.bound) / 20
            idle, spent, took_s = 0 if gained else idle + 1, spent + allowance, budget.elapsed_s - begun
            allowance *= 2

    def _bound_first(self, allowance: int | None) -> None:
        """The second lane anneals once the bound is done, and cooler: a large plan has no time to get over heat."""
        self._relaxation.advance(allowance or 2**62)
        if self._relaxation.finished:
            self._lanes[1].economise(0.2, allowance)
