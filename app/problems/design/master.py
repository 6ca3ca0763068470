"""The path program of Borne et al., with the tighter linking, as an LP that grows by columns.

    min Σ cost × y,  such that each section has one path,
    a demand's paths over a fiber ≤ y,  a demand's paths through a site ≤ 1,
    and for an SRLG: the working paths over each of its fibers ≤ s, the protection paths ≤ 1 − s.

A row is made when the first column needs it. Each section has a dear artificial column, so the LP is never infeasible.
"""

import math
from collections.abc import Iterable, Sequence
from typing import Any, NamedTuple

import highspy
import numpy as np

from app.graph.budget import GaveUpError
from app.graph.highs import new_highs, run
from app.graph.kernel import Flags, Floats, Ints
from app.problems.design.negotiated_routing import new_desk, new_laid
from app.problems.design.pricing import price_sections
from app.problems.design.task import Task

_DUAL_SIMPLEX, _PRIMAL_SIMPLEX = 1, 4
_ROUNDING = 1e-10  # In scaled costs: far more than the sums of a bound can be off by.


class Relaxation(NamedTuple):
    """A node's bound, with the LP's solution unless the bound reached the cutoff first."""

    bound: float
    chosen: Floats
    paths: list[tuple[int, tuple[int, ...], float]]  # Section, fibers and share.


class Master:
    """Solves the LP under any bans. Costs are scaled so that 1000 is what a better design has left to spend."""

    def __init__(self, task: Task) -> None:
        self._task, self._graph, self._cost = task, task.graph, task.cost
        self._fibers, self._count, demands = len(task.cost), len(task.demand_of), len(task.stops)
        self._desk, self._laid = new_desk(task.sections, 0), new_laid(task.sections, [])
        self._fiber_rows = np.full((demands, self._fibers), -1)
        self._site_rows = np.full((demands, len(self._graph.nodes)), -1)
        self._srlg_rows: dict[tuple[int, int, int, int], int] = {}  # By demand, side, SRLG and fiber.
        self._owners: dict[tuple[int, int], int] = {}  # The column s of a demand and an SRLG.
        self._paths: dict[tuple[int, tuple[int, ...]], int] = {}
        self._crossings: list[tuple[int, int, int]] = []  # Column, section and fiber.
        self._highs = highs = new_highs()
        highs.setOptionValue("presolve", "off")
        highs.addVars(self._fibers, np.zeros(self._fibers), np.ones(self._fibers))
        for _ in range(self._count):  # Row q is section q's.
            self._column(2000.0, [self._row(1.0, 1.0)])

    @property
    def columns(self) -> int:
        return len(self._paths)

    def _row(self, lower: float, upper: float, column: int | None = None, coefficient: float = 0.0) -> int:
        entries = 0 if column is None else 1
        self._highs.addRow(lower, upper, entries, np.array([column or 0], np.int32), np.array([coefficient]))
        return int(self._highs.getNumRow()) - 1

    def _column(self, cost: float, rows: Sequence[int], upper: float = math.inf) -> int:
        self._highs.addCol(cost, 0.0, upper, len(rows), np.array(rows, np.int32), np.ones(len(rows)))
        return int(self._highs.getNumCol()) - 1

    def _rows_of(self, section: int, route: Sequence[int]) -> list[int]:
        demand, graph, sections = self._task.demand_of[section], self._graph, self._task.sections
        side, rows = int(sections.side[section]), [section]
        for site in graph.nodes_along(sections.ends[section, 0], route)[1:-1]:
            if self._site_rows[demand, site] < 0:
                self._site_rows[demand, site] = self._row(-math.inf, 1.0)
            rows.append(self._site_rows[demand, site])
        for fiber in route:
            if self._fiber_rows[demand, fiber] < 0:
                self._fiber_rows[demand, fiber] = self._row(-math.inf, 0.0, fiber, -1.0)
            rows.append(self._fiber_rows[demand, fiber])
            for srlg in (risk for risk in graph.link_risks[fiber] if graph.first_srlg <= risk < graph.first_site):
                if (demand, srlg) not in self._owners:
                    self._owners[demand, srlg] = self._column(0.0, [], 1.0)
                if (key := (demand, side, srlg, fiber)) not in self._srlg_rows:
                    self._srlg_rows[key] = self._row(-math.inf, side, self._owners[demand, srlg], 2 * side - 1)
                rows.append(self._srlg_rows[key])
        return rows

    def add(self, paths: Iterable[tuple[int, Sequence[int]]]) -> int:
        """Add the paths that are new, and return their number."""
        new = {key: self._rows_of(*key) for q, route in paths if (key := (q, tuple(route))) not in self._paths}
        for (section, route), rows in new.items():
            self._paths[section, route] = column = self._column(0.0, rows)
            self._crossings += [(column, section, fiber) for fiber in route]
        return len(new)

    def solve(self, bought: Flags, banned: Ints, cutoff: float) -> Relaxation:
        """Generate columns until none is left or the bound reaches the cutoff. `banned` has a row for each section."""
        highs, bound = self._highs, -math.inf
        # With the bought fibers out of the sum, HiGHS tells the small costs apart once the large ones are decided.
        if (spent := math.fsum(self._task.cost[bought])) >= cutoff:
            return Relaxation(spent, np.empty(0), [])
        scale = 1000 / (cutoff - spent)
        self._cost = np.where(bought, 0.0, np.minimum(self._task.cost * scale, 2000.0))
        highs.changeColsCost(self._fibers, np.arange(self._fibers, dtype=np.int32), self._cost)
        usable = ~banned.all(axis=0)
        lower, upper = np.zeros(highs.getNumCol()), np.full(highs.getNumCol(), math.inf)
        lower[: self._fibers], upper[list(self._owners.values())] = bought, 1.0
        upper[: self._fibers] = usable | bought
        columns, sections, fibers = np.array(self._crossings).T
        upper[columns[banned[sections, fibers] > 0]] = 0.0
        highs.changeColsBounds(len(lower), np.arange(len(lower), dtype=np.int32), lower, upper)
        strategy = _DUAL_SIMPLEX
        while True:
            solution = self._run(strategy)
            strategy, duals = _PRIMAL_SIMPLEX, np.append(solution.row_dual, 0.0)  # Row −1 is one that is not there.
            proven, distance = self._price(np.maximum(-duals, 0.0), bought, banned)
            bound = max(bound, spent + (proven - _ROUNDING) / scale)
            if bound >= cutoff:
                return Relaxation(bound, np.empty(0), [])
            routes = self._laid.routes()
            if not self.add((q, routes[q]) for q in np.flatnonzero(distance < duals[: self._count] - 1e-7).tolist()):
                values = solution.col_value
                paths = [(*key, values[column]) for key, column in self._paths.items() if values[column] > 1e-6]
                return Relaxation(bound, np.array(values[: self._fibers]), paths)

    def _run(self, strategy: int) -> Any:
        highs, budget = self._highs, self._task.budget
        highs.setOptionValue("simplex_strategy", strategy)
        highs.setOptionValue("time_limit", highs.getRunTime() + budget.remaining_s)
        for _ in range(2):
            if budget.expired or not run(highs, budget):
                break
            if highs.getModelStatus() == highspy.HighsModelStatus.kOptimal:
                return highs.getSolution()
            highs.clearSolver()  # After numerical trouble a cold start may succeed.
        raise GaveUpError

    def _price(self, prices: Floats, bought: Flags, banned: Ints) -> tuple[float, Floats]:
        """Find each section's cheapest path. Return the Lagrangian bound, which holds whatever the prices are."""
        on_fibers, on_sites = prices[self._fiber_rows], prices[self._site_rows]
        # What the duals leave of a fiber's cost is shared out among the demands. They stay optimal for the LP, and
        # unused fibers no longer look free, which spares most rounds.
        left = self._cost - on_fibers.sum(axis=0)
        on_fibers += np.where(bought, 0.0, np.maximum(left, 0.0)) / len(on_fibers)
        bound = np.where(bought, left, np.minimum(left, 0.0) * ~banned.all(axis=0)).sum() - on_sites.sum()
        tolls = np.repeat(on_fibers + on_sites[:, self._task.fiber_ends].sum(axis=2) / 2, 2, axis=0)
        owner_costs = dict.fromkeys(self._owners, 0.0)
        for (demand, side, srlg, fiber), row in self._srlg_rows.items():
            tolls[2 * demand + side, fiber] += prices[row]
            owner_costs[demand, srlg] += (2 * side - 1) * prices[row]
            bound -= side * prices[row]
        distance = np.empty(self._count)
        price_sections(self._task.sections, tolls, banned, self._desk, self._laid, distance)
        return float(bound + distance.sum() + sum(min(0.0, cost) for cost in owner_costs.values())), distance
