"""Lagrangian bounds: on how many demands must be blocked, and on the objective.

Put a price on each fiber's load, and divide it among the risks for what each calls on of the shared spare. No plan pays
less than its demands would, each alone on its cheapest paths. That holds for any prices; column generation finds good
ones. Slots are relaxed to amounts, and a new demand calls on the spare only by the risks that it must survive.
"""

import math
from bisect import bisect_left
from collections.abc import Iterator
from typing import Literal

import numpy as np

from app.graph.arrays import FORWARD
from app.graph.budget import Budget
from app.graph.kernel import Flags, Floats, Ints
from app.graph.min_cost_flow import Capacities, Conduits, min_cost_flows
from app.graph.shortest import LANDMARKS
from app.spectrum.column_pool import ColumnPool, Columns, columns_of, joined
from app.spectrum.one_demand import best_paths, new_descent
from app.spectrum.search_state import (
    DEDICATED,
    FREE,
    NOTHING,
    SHARED,
    WORK,
    Plan,
)
from app.spectrum.task import SpectrumTask, route

Aim = Literal["blocked", "capacity", "spectrum"]

# Far above the rounding errors of the sums that a proof compares.
_SAFETY = 1e-9
# Past these, a search for each demand in each round costs more than it tells: in fibers × risks, and fibers × demands.
_MOST_SPARE_ROWS, _MOST_SEARCHED = 100_000, 400_000
_PRICING_WORK = 400_000
_SWEEPS = 21
# A fiber that is over its room by half a mean load gets a price of the order of the others'.
_STIFFNESS = 2.0


class Room:
    """What the existing circuits leave of each fiber."""

    def __init__(self, task: SpectrumTask, demands: Ints) -> None:
        self._task, occupancy = task, task.occupancy
        self._most = np.clip(occupancy.capacity - occupancy.load, 0, int(task.wants.width[demands].sum()))
        rows = task.top
        self._taken = np.zeros((rows + 1, len(task.weight)), np.int32)
        np.cumsum(task.owners(rows) != FREE, axis=0, out=self._taken[1:])

    def under(self, ceiling: int | None) -> Floats:
        """Return the most load that new paths could add, under a value of the objective `spectrum`."""
        task = self._task
        if task.continuity:
            ends = np.minimum(task.occupancy.size, task.slots if ceiling is None else min(task.slots, ceiling))
            free = ends - self._taken[np.minimum(ends, len(self._taken) - 1), np.arange(len(ends))]
        else:
            free = self._most if ceiling is None else np.maximum(0, ceiling - task.occupancy.load)
        room: Floats = np.minimum(self._most, free).astype(float)
        return room

    def shareable(self) -> Floats:
        """Return, by fiber and risk, how much of the existing spare that risk does not call on yet."""
        occupancy, risks = self._task.occupancy, len(self._task.graph.risk_ids)
        idle = np.zeros((len(occupancy.load), risks))
        for fiber, row in enumerate(idle):
            if self._task.continuity:
                bits = occupancy.risk_bits[occupancy.cell[:, fiber][occupancy.cell[:, fiber] > 0]]
                called = np.unpackbits(bits.view(np.uint8), axis=1, count=risks, bitorder="little")
                row[:] = len(bits) - called.sum(axis=0, dtype=np.int64)
            elif spare := occupancy.spare_by_risk.get(fiber):
                row[:] = occupancy.spare[fiber]
                row[list(spare.guarded)] -= list(spare.guarded.values())
        return idle


class _Pricer:
    """Finds the cheapest paths of each kind of demand, as a column, and a lower bound on their price."""

    def __init__(self, task: SpectrumTask, ideal: Plan, kinds: Ints, budget: Budget) -> None:
        self._task, self._kinds, self._budget, wants = task, kinds, budget, task.wants
        self._fibers, self._risks = len(task.weight), len(task.graph.risk_ids)
        shared, small = wants.protection[kinds] == SHARED, len(kinds) * self._fibers <= _MOST_SEARCHED
        self.has_spare = bool(shared.any()) and small and self._fibers * self._risks <= _MOST_SPARE_ROWS
        self._spared: Flags = shared & self.has_spare
        paired = wants.protection[kinds] == DEDICATED
        ducted = paired & wants.survives[kinds, 0] & (task.graph.first_site > task.graph.first_srlg)
        limited = np.isfinite(wants.limits[kinds]).any(axis=1) & ~shared
        self._kept: Flags = wants.keeps[2 * kinds] != NOTHING
        self._searched: Flags = self._spared | (small & (ducted | limited) & ~self._kept)
        # Where sharing cannot be priced, a shared protection path counts as free.
        self._paths = np.where(paired, 2, 1)
        self.state = task.slotless_state(ideal)
        self._walk = new_descent(self.state, 1)
        self.work = 0

    def price(self, prices: Floats, risk_prices: Floats) -> tuple[Floats, Columns]:
        """The columns have no cost yet."""
        costs, before = np.zeros(len(self._kinds)), int(self.state.work.counters[WORK])
        parts = [*self._by_flow(prices, costs), *self._one_by_one(prices, risk_prices, costs)]
        self.work += int(self.state.work.counters[WORK]) - before + 20 * len(costs)
        return costs, joined(parts)

    def _by_flow(self, prices: Floats, costs: Floats) -> Iterator[Columns]:
        """A min-cost flow knows no SRLGs and no limits, which only relaxes."""
        task, wants, sites = self._task, self._task.wants, len(self._task.graph.nodes)
        for count, by_site in ((1, False), (2, False), (2, True)):
            alike = (self._paths == count) & ((wants.survives[self._kinds, 1] & (count == 2)) == by_site)
            chosen = np.flatnonzero(alike & ~self._searched & ~self._kept)
            chosen = chosen[np.argsort(wants.ends[self._kinds[chosen], 1], kind="stable")]
            sources, targets = wants.ends[self._kinds[chosen]].T.astype(np.int64, order="C")
            single = Capacities(np.ones(self._fibers, np.bool_), np.full(sites, by_site))
            unguided = np.empty(0), np.zeros((sites, LANDMARKS))
            conduits = Conduits(task.graph.arcs, FORWARD, prices, task.excluded, single, *unguided)
            flows = min_cost_flows(conduits, sources, targets, count, self._budget.deadline)
            links = flows.links[: flows.first[-1]]
            owner, links = np.repeat(np.arange(len(chosen)), np.diff(flows.first))[links >= 0], links[links >= 0]
            widths = wants.width[self._kinds[chosen]][owner]
            costs[chosen] = np.bincount(owner, prices[links] * widths, len(chosen))
            sizes = np.bincount(owner, minlength=len(chosen))
            yield columns_of(chosen[sizes > 0], np.zeros((sizes > 0).sum()), sizes[sizes > 0], links, widths)

    def _one_by_one(self, prices: Floats, risk_prices: Floats, costs: Floats) -> Iterator[Columns]:
        state, work = self.state, self.state.work
        if self._searched.any():
            self._task.set_prices(state, prices)
        priced = self._walk._replace(risk_prices=risk_prices)
        for kind in np.flatnonzero(self._searched | self._kept).tolist():
            demand, spared = int(self._kinds[kind]), self._spared[kind]
            if not self._searched[kind]:
                column = self.column(kind, state.plan, 2 * demand)
                costs[kind] = column.values @ prices[column.rows]
                yield column
            elif not self._budget.expired:
                work.prices[1], work.trust[1] = (0.0, 0.0) if spared else (prices, 1.0)
                walk = priced if spared else self._walk
                best, bound = best_paths(state, walk, demand, np.inf, _PRICING_WORK, self._budget.deadline)
                costs[kind] = bound if bound < np.inf else 0.0
                if best < np.inf:
                    yield self.column(kind, walk.best, 0)
                elif state.plan.hops[2 * demand]:
                    yield self.column(kind, state.plan, 2 * demand)

    def column(self, kind: int, plan: Plan, path: int) -> Columns:
        """The rows are the fibers' loads, the count of blocked demands, and each fiber's spare for each risk."""
        demand = int(self._kinds[kind])
        rows, protection = route(plan, path), route(plan, path + 1)
        if self._spared[kind]:
            risks = self._task.occupancy.risks(self._task.placements[demand].demand, rows)
            rows = rows + [
                self._fibers + 1 + fiber * self._risks + risk for fiber in protection for risk in sorted(risks)
            ]
        elif self._paths[kind] == 2:
            rows += protection
        values = np.full(len(rows), float(self._task.wants.width[demand]))
        return Columns(np.array([kind]), np.zeros(1), np.array([0, len(rows)]), np.array(rows, np.int32), values)


class Relaxation:
    """Raises one bound, a round at a time, for plans that serve at least `needed` of some demands."""

    def __init__(
        self,
        task: SpectrumTask,
        room: Room,
        ideal: Plan,
        demands: Ints,
        aim: Aim,
        needed: int,
        ceiling: int,
        budget: Budget,
    ) -> None:
        """`ceiling` is a value of the objective `spectrum` that some plan reaches."""
        self._task, self._room, self.aim, self.needed, self._budget = task, room, aim, needed, budget
        wants, self._fibers, self._ceiling = task.wants, len(task.weight), ceiling
        pinned = np.where(wants.keeps[::2] == NOTHING, -1, task.everyone)
        terms = np.column_stack([wants.ends, wants.width, wants.protection, wants.survives, wants.limits, pinned])
        _, examples, self._kind_of = np.unique(terms[demands], axis=0, return_index=True, return_inverse=True)
        self._pricer = _Pricer(task, ideal, demands[examples], budget)
        self._idle = room.shareable() if self._pricer.has_spare else np.zeros((self._fibers, 0))
        self._unit = float(task.weight.mean()) or 1.0
        self._base = task.weight / self._unit if aim == "capacity" else np.zeros(self._fibers)
        self._limit = room.under(ceiling if aim == "spectrum" else None)
        self._pool: ColumnPool | None = None
        self._scores: list[float] = []
        self.bound = 0.0
        """For the aim `blocked`, it counts within `demands`."""
        self.prices = np.ones(self._fibers)
        """Of a unit of each fiber's load, in the round with the best bound."""
        self.costs = np.zeros(len(demands))
        """What each demand pays at those."""
        self.finished = False

    def advance(self, allowance: int) -> None:
        until = self._pricer.work + allowance
        while self._pricer.work < until and not self.finished and not self._budget.expired:
            self._round()

    def _round(self) -> None:
        fibers, idle = self._fibers, self._idle
        multipliers = np.zeros(fibers + 1 + idle.size) if self._pool is None else self._pool.multipliers.copy()
        tolls, shares = multipliers[:fibers], multipliers[fibers + 1 :].reshape(idle.shape)
        if self.aim != "capacity":
            tolls += 1.0 if self._pool is None else 1e-7  # Of paths that are free, the shortest.
        prices, sums = self._base + tolls, shares.sum(axis=1) + 1e-300
        shares *= np.where(idle.any(axis=1), np.minimum(1.0, prices / sums), np.minimum(1e9, prices / sums))[:, None]
        costs, columns = self._pricer.price(prices, np.ascontiguousarray(shares.T))
        self._prove(costs[self._kind_of], tolls, float((shares * idle).sum()))
        if self._budget.expired or (self._pool is None and len(np.unique(columns.block)) < len(costs)):
            self.finished = True
            return
        loads = np.concatenate([self._base, np.zeros(1 + idle.size)])
        columns = columns._replace(cost=columns.priced(loads))
        if self._pool is None:
            self._pool = self._first_pool(columns, multipliers)
        else:
            self._pool.offer(columns, multipliers)
        limits = np.concatenate([self._limit * (self.aim != "spectrum"), [self._spared_demands], idle.ravel()])
        self._pool.improve(limits, self._stiffness, _SWEEPS, self._budget.deadline)
        self._pricer.work += _SWEEPS * len(self._pool.columns.rows) // 20 + 20_000
        # While the pool is poor, the prices swing, and many rounds may pass without a better bound.
        scores, best = self._scores, max(self._scores)
        rounds = 15 if min(scores[-3:]) >= best - 2e-3 * abs(best) else 40
        self.finished = len(scores) > rounds and best - max(scores[:-rounds]) <= 2e-4 * abs(best)

    def _prove(self, costs: Floats, tolls: Floats, credit: float) -> None:
        paid = np.concatenate([[0.0], np.cumsum(np.sort(costs))]) * (1 - _SAFETY)

        def affordable(ceiling: int | None) -> float:
            return (float(tolls @ self._room.under(ceiling)) + credit) * (1 + _SAFETY)

        if self.aim == "blocked":
            bound = float(len(costs) + 1 - np.searchsorted(paid, affordable(None), side="right"))
            score = float(paid[-1] / (affordable(None) + 1e-300))
            if bound:
                score = 1 + len(costs) - float(np.interp(affordable(None), paid, np.arange(len(paid))))
        elif self.aim == "spectrum":
            bound = bisect_left(range(self._ceiling), True, key=lambda top: affordable(top) >= paid[self.needed])
            score = paid[self.needed] / (affordable(self._ceiling) + 1e-300)
        else:
            bound = score = (paid[self.needed] - affordable(None)) * self._unit
        if score >= max(self._scores, default=-math.inf):
            self.prices, self.costs = self._base + tolls, costs
        self.bound = max(self.bound, float(bound))
        self._scores.append(score)

    def _first_pool(self, paths: Columns, multipliers: Floats) -> ColumnPool:
        """Beside the demands' paths: a way to block each, the spare of each fiber, and the share of the room in use."""
        fibers, risks, counts = self._fibers, self._idle.shape[1], np.bincount(self._kind_of)
        paths = paths.take(np.unique(paths.block, return_index=True)[1])
        own = np.repeat(counts, np.diff(paths.first)) * paths.values * (paths.rows < fibers)
        usage, kinds = float(own.sum() / counts.sum()), np.arange(len(counts))
        self._stiffness = _STIFFNESS * fibers / float(own.sum())
        allowed = len(self._kind_of) - (0 if self.aim == "blocked" else self.needed)
        self._spared_demands, ones = usage * allowed, np.ones(len(kinds), np.int64)
        parts, amounts = [], []
        if allowed:
            cost = ones * usage * (self.aim == "blocked")
            parts.append(columns_of(kinds, cost, ones, (ones * fibers).astype(np.int32), ones * usage))
            amounts.append(np.zeros(len(kinds)))
        free = [(float(self._limit.sum()), np.arange(fibers), -self._limit)] if self.aim == "spectrum" else []
        for fiber in range(fibers if risks else 0):
            rows = np.append(fibers + 1 + fiber * risks + np.arange(risks), fiber)
            free.append((self._base[fiber], rows, np.append(-np.ones(risks), 1.0)))
        for block, (price, rows, values) in enumerate(free, len(kinds)):
            sizes = np.array([0, len(rows)])
            parts.append(columns_of(np.full(2, block), np.array([0, price]), sizes, rows.astype(np.int32), values))
            amounts.append(np.array([float(own.sum()) + 2, 0.0]))
        return ColumnPool(
            joined([*parts, paths]), np.concatenate([*amounts, counts]), multipliers, sum(map(len, amounts))
        )
