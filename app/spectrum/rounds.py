"""Runs the searches and their bounds side by side, in rounds of counted work.

There are always two threads, so that the answer does not depend on the machine.
"""

import math
from collections.abc import Callable, Sequence
from functools import partial

import numpy as np

from app.graph.batches import in_parallel
from app.graph.budget import Budget
from app.spectrum.bounds import Aim, Relaxation, Room
from app.spectrum.incumbent import Incumbent
from app.spectrum.search_thread import SearchThread
from app.spectrum.task import numbers

# Work is counted in nodes settled, about twenty million a second.
_ROUND = 4_000_000


class Rounds:
    """Improves one figure of the incumbent plan, until that is proven the least or the search stalls."""

    def __init__(self, incumbent: Incumbent, aim: Aim, seed: int, budget: Budget, least_work: int = 0) -> None:
        self._incumbent, self._aim, self._budget = incumbent, aim, budget
        task, ideal, best, demands = incumbent.task, incumbent.ideal, incumbent.best, incumbent.open
        self._threads = [SearchThread(task, ideal, demands, best, 2 * seed + thread, budget) for thread in range(2)]
        self._room, needed = Room(task, demands), len(task.placements) - best.blocked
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
        incumbent, before = self._incumbent, self._incumbent.best.rank
        in_parallel(lambda job: job(), jobs, self._budget.quiet())
        if self._aim == "blocked":
            incumbent.prove_blocked(int(incumbent.hopeless.sum() + self._relaxation.bound))
        else:
            incumbent.prove(self._relaxation.bound)
        for thread in self._threads:
            incumbent.offer(thread.best)
        return incumbent.best.rank < before

    def _fresh_start(self, serve_more: bool) -> None:
        """Of more demands than there is room for, those go first that take the least of the scarce fibers."""
        incumbent, thread = self._incumbent, self._threads[0]
        if serve_more:
            ranked = incumbent.open[np.argsort(thread.costs[incumbent.open], kind="stable")]
            count = len(incumbent.task.placements) - incumbent.least_blocked
            count -= (incumbent.best.blocked - incumbent.least_blocked) // 3 * (count < len(ranked))
            thread.start_afresh(ranked[:count], ranked[count:], self._room.under(None))
        else:
            thread.start_afresh(
                numbers(incumbent.best.served), incumbent.open[:0], self._room.under(int(incumbent.best.value))
            )

    def _pack(self, serve_more: bool) -> None:
        incumbent, threads, relaxation = self._incumbent, self._threads, self._relaxation
        last_s = self._budget.remaining_s * serve_more / 5  # The objective needs some of the time too.
        allowance, rounds, improved = min(_ROUND, max(1000 * len(incumbent.open), self._patience // 100)), 0, 0
        while (rounds - improved) * allowance < max(self._patience, 2 * improved * allowance):
            floor = incumbent.least_blocked if serve_more else math.ceil(incumbent.bound)
            if incumbent.best.rank[not serve_more] <= floor or self._budget.remaining_s <= last_s:
                return
            jobs: list[Callable[[], None]] = []
            # Only annealing changes which demands are served.
            ejecting = threads[0].can_eject, threads[0].can_eject and floor * serve_more <= incumbent.hopeless.sum()
            for thread, ejects in zip(threads, ejecting, strict=True):
                if thread.best.rank[: 2 - serve_more] > incumbent.best.rank[: 2 - serve_more]:
                    thread.follow(incumbent.best)
                thread.steer(relaxation.prices, relaxation.costs)
                jobs.append(partial(thread.pack, serve_more, ejects, floor, allowance))
            afresh = rounds == 0 or (serve_more and rounds == 1 and relaxation.bound > 0)
            if afresh:
                jobs[0] = partial(self._fresh_start, serve_more)
            if not relaxation.finished:
                jobs[1] = partial(relaxation.advance, allowance * (1 + afresh * len(incumbent.open) // 1000))
            rounds += 1
            if self._round(jobs):
                improved = rounds

    def _economise(self) -> None:
        """Anneal from the best plan, each time for twice as long."""
        incumbent, budget = self._incumbent, self._budget
        allowance, spent, idle, took_s = min(_ROUND, 2000 * len(incumbent.open)), 0, 0, 0.0
        while (
            incumbent.bound < incumbent.best.value and not budget.expired and (idle < 3 or spent < 10 * self._patience)
        ):
            # A run that the deadline would cut short while it is still hot is timed by the clock instead.
            length, begun = None if budget.remaining_s < 6 * took_s else allowance, budget.elapsed_s
            for thread in self._threads:
                thread.follow(incumbent.best)
            blocked, value = incumbent.best.rank
            self._round([partial(self._threads[0].economise, 1.0, length), partial(self._bound_first, length)])
            gained = incumbent.best.blocked < blocked or value - incumbent.best.value > (value - incumbent.bound) / 20
            idle, spent, took_s = 0 if gained else idle + 1, spent + allowance, budget.elapsed_s - begun
            allowance *= 2

    def _bound_first(self, allowance: int | None) -> None:
        """The second thread anneals once the bound is done, and cooler: a large plan has no time to get over heat."""
        self._relaxation.advance(allowance or 2**62)
        if self._relaxation.finished:
            self._threads[1].economise(0.2, allowance)
