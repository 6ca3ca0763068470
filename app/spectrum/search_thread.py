"""One thread's share of a search. Two threads work in rounds of counted work, and compare plans between them."""

import numpy as np

from app.graph.budget import Budget
from app.graph.kernel import Floats, Ints
from app.spectrum.cheapest_path import insert_each
from app.spectrum.ejection import FIRST_WEIGHT, SIZE, eject, is_plain, new_pool
from app.spectrum.holding import hold_each
from app.spectrum.ruin_and_recreate import anneal, new_ruin, spread
from app.spectrum.search_state import SHARED, TOP, UNPLACED, WORK, Plan
from app.spectrum.task import Found, SpectrumTask, numbers, served

_COOLING_STEPS = 32
# What a fiber costs on average, beside `FIRST_WEIGHT` for ejecting a path, and how much of that follows scarcity.
_HOP, _SCARCITY = 20.0, 0.8
# Annealing starts at this share of a mean fiber's cost, and cools by this factor.
_HEAT, _COOLING = 0.25, 12.0


def longest_first(task: SpectrumTask, plan: Plan, demands: Ints) -> Ints:
    size = (plan.hops[::2] + plan.hops[1::2]) * task.wants.width
    ordered: Ints = demands[np.argsort(-size[demands], kind="stable")]
    return ordered


class SearchThread:
    """Improves on a plan. `best` is the best that it has seen."""

    def __init__(self, task: SpectrumTask, ideal: Plan, demands: Ints, best: Found, seed: int, budget: Budget) -> None:
        self._task, self._demands, self.best, self._budget = task, demands, best, budget
        self._state = state = task.new_state(ideal, seed)
        task.make_rough(state)
        self._ruin, self._pool = new_ruin(demands, task.weight.copy(), ideal), new_pool(ideal)
        self._random = np.random.default_rng(seed)
        routed = ideal.hops[2 * demands].all() and best.plan.hops[2 * demands].all()
        self.can_eject = bool(task.continuity and routed and not (task.wants.protection[demands] == SHARED).any())
        self.costs = (ideal.hops[::2] + ideal.hops[1::2]) * task.wants.width.astype(float)
        self._attempt: tuple[int, int] | None = None
        """While it tries for a better plan: since what work, and how many demands may wait."""
        self._failures, self._is_plain = 0, False
        self.follow(best)

    @property
    def work(self) -> int:
        return int(self._state.work.counters[WORK])

    def follow(self, found: Found) -> None:
        self.best, self._attempt = found, None
        self._task.set_ceiling(self._state, None)
        self._task.lay(self._state, found.plan)

    def _record(self) -> None:
        if self._task.rank(self._state) < self.best.rank:
            self.best = self._task.found(self._state)

    def steer(self, scarcity: Floats, costs: Floats) -> None:
        """Have paths go round the fibers that are scarce. `costs` says what each demand takes of those."""
        prices = 1 - _SCARCITY + _SCARCITY * scarcity / (scarcity.mean() or 1.0)
        self._ruin.cost[:] = prices = _HOP * prices
        self._task.set_prices(self._state, prices)
        if costs.any():
            self.costs[self._demands] = costs

    def start_afresh(self, demands: Ints, others: Ints, room: Floats) -> None:
        """Spread the routes of some demands evenly over the room, give them slots, and then add the others."""
        task, deadline = self._task, self._budget.deadline
        routes = task.slotless_state(self._ruin.ideal)
        routes.work.trust[:] = 0
        demands = demands[routes.plan.hops[2 * demands] > 0]
        insert_each(routes, demands, self._ruin.draft, deadline)
        for power in (2.0, 4.0, 8.0, 16.0):
            scaled = (room + 0.01) * max(1e-9, float((routes.table.load / (room + 0.5)).max(initial=0)))
            routes.work.prices[:] = 0.02 + ((routes.table.load + 0.5) / scaled) ** power
            spread(routes, self._ruin._replace(demands=self._random.permutation(demands)), scaled, power, deadline)
        routes.plan.slot[:] = UNPLACED
        task.set_ceiling(self._state, None)
        task.lay(self._state, routes.plan)
        insert_each(self._state, longest_first(task, routes.plan, demands), self._ruin.draft, deadline)
        insert_each(self._state, others, self._ruin.draft, deadline)
        self._record()
        self.follow(self.best)

    def pack(self, serve_more: bool, ejecting: bool, floor: int, allowance: int) -> None:
        """Lower the number of blocked demands, or else the objective `spectrum`, as far as `floor`."""
        state, deadline, until = self._state, self._budget.deadline, self.work + allowance
        while self.best.rank[not serve_more] > floor and self.work < until and not self._budget.expired:
            if self._attempt is None:
                self._attempt = self.work, self._begin(serve_more, ejecting, floor)
            since, enough = self._attempt
            if ejecting:
                done = not eject(state, self._pool, self._is_plain, until - self.work, deadline)
            else:
                done = anneal(state, self._ruin, 0.3 * _HOP, enough, until - self.work, deadline) <= enough
            if done:
                self._record()
                self._attempt = None
            elif serve_more and ejecting and self.work - since > 2 * allowance * (1 + self._failures):
                self._failures += 1
                self.follow(self.best)

    def _begin(self, serve_more: bool, ejecting: bool, floor: int) -> int:
        """Set the next aim, and return how many demands may wait when it is reached."""
        task, state, plan = self._task, self._state, self._state.plan
        waiting = self._demands[~served(plan)[self._demands]]
        # A wide gap is closed in strides.
        stride = 1 + int(self.best.rank[not serve_more] - floor) // 32
        if serve_more:
            noisy = self.costs[waiting] * self._random.uniform(1, 1.2 + self._failures / 4, len(waiting))
            wanted = waiting[np.argsort(noisy)[:stride]]
        else:
            wanted = self._lower_ceiling(int(self.best.value) - stride)
        if ejecting:
            paths = [2 * demand + side for demand in wanted.tolist() for side in range(task.sides(demand))]
            self._pool.paths[: len(paths)], self._pool.counters[SIZE] = paths, len(paths)
            self._pool.weight[1:] = FIRST_WEIGHT
            self._is_plain = is_plain(state)
        return len(waiting) - serve_more

    def _lower_ceiling(self, ceiling: int) -> Ints:
        """Return the demands that had to go."""
        task, state, plan = self._task, self._state, self._state.plan
        task.set_ceiling(state, ceiling)
        if task.continuity:
            above = (plan.slot >= 0) & (plan.slot + np.repeat(task.wants.width, 2) > ceiling)
            hold_each(state, gone := numbers(above[::2] | above[1::2]), -1)
            state.table.marks[TOP] = min(ceiling, state.table.marks[TOP])
            return gone
        before = served(plan)
        while (over := np.append(state.table.load > ceiling, False)).any():
            used = np.arange(plan.fibers.shape[1]) < (plan.hops * (plan.slot != UNPLACED))[:, None]
            crossings = (over[plan.fibers] & used).reshape(len(before), -1).sum(axis=1)
            hold_each(state, np.array([crossings.argmax()], np.int32), -1)
        return numbers(before & ~served(plan))

    def economise(self, heat: float, allowance: int | None) -> None:
        """Anneal the objective `capacity` from `heat` down, over so much work or, with None, until the deadline."""
        task, budget = self._task, self._budget
        self._ruin.cost[:] = task.weight
        task.set_prices(self._state, task.weight)
        heat *= 0.3 if task.continuity else 1.0  # A move finds less among slots, and so mends less.
        heat *= _HEAT * float(task.weight.mean() * task.wants.width[self._demands].mean())
        seconds, begun, done = budget.remaining_s, self.work, 0.0
        while done < 1 and not budget.expired:
            chunk = 1_000_000 if allowance is None else min(1_000_000, allowance // _COOLING_STEPS + 1)
            now = heat * _COOLING**-done if done < 0.95 else 0.0
            anneal(self._state, self._ruin, now, -1, chunk, budget.deadline)
            self._record()
            done = 1 - budget.remaining_s / seconds if allowance is None else (self.work - begun) / allowance
