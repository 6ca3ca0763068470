"""A linear program over a pool of columns, solved roughly by the method of multipliers.

The columns come in blocks, each with a fixed sum, and the rows are inequalities. Only the multipliers are wanted:
whatever they are, they give a true bound. So this trades the last digits of a simplex method for cheap restarts.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from app.graph.kernel import Flags, Floats, Ints, Longs, expired, inline_kernel, kernel


class Columns(NamedTuple):
    """Column j has the entries `first[j]` to `first[j + 1]`, in distinct rows."""

    block: Longs
    cost: Floats
    first: Longs
    rows: Ints
    values: Floats

    def priced(self, multipliers: Floats) -> Floats:
        sums = np.concatenate([[0.0], np.cumsum(self.values * multipliers[self.rows])])
        costs: Floats = self.cost + np.diff(sums[self.first])
        return costs

    def take(self, chosen: Longs) -> "Columns":
        sizes = np.diff(self.first)[chosen]
        first = np.concatenate([[0], np.cumsum(sizes)])
        entries = np.repeat(self.first[chosen] - first[:-1], sizes) + np.arange(first[-1])
        return Columns(self.block[chosen], self.cost[chosen], first, self.rows[entries], self.values[entries])


def columns_of(block: Longs, cost: NDArray[Any], sizes: Longs, rows: Ints, values: NDArray[Any]) -> Columns:
    first = np.concatenate([[0], np.cumsum(sizes)]).astype(np.int64)
    return Columns(block.astype(np.int64), cost.astype(float), first, rows.astype(np.int32), values.astype(float))


def joined(parts: list[Columns]) -> Columns:
    block, cost, _, rows, values = map(np.concatenate, zip(*parts, strict=True))
    return columns_of(block, cost, np.concatenate([np.diff(part.first) for part in parts]), rows, values)


class _State(NamedTuple):
    amounts: Floats
    multipliers: Floats
    pull: Floats  # Multiplier + stiffness × excess. Its positive part is the next multiplier.
    change: Floats  # Zeros between two shifts.
    touched: Ints


@inline_kernel
def _shift(columns: Columns, state: _State, stiffness: float, source: int, target: int) -> None:
    """Move as much from one column to another as lowers the augmented Lagrangian, by a safeguarded Newton search."""
    count = 0
    for column, sign in ((source, -1.0), (target, 1.0)):
        for i in range(columns.first[column], columns.first[column + 1]):
            row = columns.rows[i]
            if state.change[row] == 0.0:
                state.touched[count], count = row, count + 1
            state.change[row] += sign * columns.values[i]
    low, high, step = 0.0, state.amounts[source], 0.0
    for attempt in range(8):
        slope, curve = columns.cost[target] - columns.cost[source], 1e-30
        for row in state.touched[:count]:
            pull = state.pull[row] + stiffness * step * state.change[row]
            if pull > 0:
                slope, curve = slope + state.change[row] * pull, curve + stiffness * state.change[row] ** 2
        if abs(slope) < 1e-7 or (slope < 0 and step == high):
            break
        low, high = (step, high) if slope < 0 else (low, step)
        step = min(step - slope / curve, high)
        if step <= low or (step == high and attempt):
            step = (low + high) / 2
    for row in state.touched[:count]:
        state.pull[row] += stiffness * step * state.change[row]
        state.change[row] = 0.0
    state.amounts[source] -= step
    state.amounts[target] += step


@kernel
def _sweep(columns: Columns, starts: Longs, state: _State, stiffness: float, sweeps: int, deadline: Floats) -> None:
    for sweep in range(sweeps):
        for block in range(0 if expired(deadline) else len(starts) - 1):
            cheapest, dearest, least, most = -1, -1, np.inf, -np.inf
            for column in range(starts[block], starts[block + 1] if starts[block + 1] > starts[block] + 1 else 0):
                cost = columns.cost[column]
                for i in range(np.uint64(columns.first[column]), np.uint64(columns.first[column + 1])):
                    cost += columns.values[i] * max(0.0, state.pull[np.uint32(columns.rows[i])])
                if cost < least:
                    cheapest, least = column, cost
                if cost > most and state.amounts[column] > 0:
                    dearest, most = column, cost
            if most > least + 1e-9:
                _shift(columns, state, stiffness, dearest, cheapest)
        for row in range(len(state.pull) if sweep % 3 == 2 else 0):
            multiplier = max(0.0, state.pull[row])
            state.pull[row] += multiplier - state.multipliers[row]
            state.multipliers[row] = multiplier


class ColumnPool:
    """Minimises the cost, with each row's sum at most its limit. Every block must have a column from the start."""

    def __init__(self, columns: Columns, amounts: Floats, multipliers: Floats, lasting: int) -> None:
        """The first `lasting` columns are never dropped."""
        self.multipliers = multipliers
        self._arrange(columns, amounts, np.arange(len(amounts)) < lasting, np.ones(len(amounts), np.bool_))

    def _arrange(self, columns: Columns, amounts: Floats, lasting: Flags, kept: Flags) -> None:
        chosen = np.flatnonzero(kept)
        chosen = chosen[np.argsort(columns.block[chosen], kind="stable")]
        self.columns, self.amounts, self._lasting = columns.take(chosen), amounts[chosen], lasting[chosen]
        self._starts = np.searchsorted(self.columns.block, np.arange(self.columns.block[-1] + 2))

    def offer(self, new: Columns, multipliers: Floats) -> int:
        """Add the columns that beat their block's, and drop unused ones that are dear. Return how many came."""
        costs = self.columns.priced(multipliers)
        own = np.where(self._lasting, np.inf, costs)
        least = np.minimum.reduceat(own, self._starts[:-1])
        better = new.priced(multipliers) < least[new.block] * (1 - 1e-6)
        useful = self._lasting | (self.amounts > 0) | (costs <= least[self.columns.block] * 1.005)
        nothing = np.zeros(len(better))
        self._arrange(
            joined([self.columns, new]),
            np.concatenate([self.amounts, nothing]),
            np.concatenate([self._lasting, nothing > 0]),
            np.concatenate([useful, better]),
        )
        return int(better.sum())

    def improve(self, limits: Floats, stiffness: float, sweeps: int, deadline: Floats) -> None:
        columns, rows = self.columns, len(limits)
        sums = np.bincount(columns.rows, columns.values * np.repeat(self.amounts, np.diff(columns.first)), rows)
        pull = self.multipliers + stiffness * (sums - limits)
        state = _State(self.amounts, self.multipliers, pull, np.zeros(rows), np.zeros(2 * rows, np.int32))
        _sweep(columns, self._starts, state, stiffness, sweeps, deadline)
