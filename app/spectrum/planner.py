"""The steps of a plan: the ideal routes, the searches and their bounds, and the integer program."""

import math

import numpy as np

from app.graph.budget import Budget
from app.graph.kernel import Ints
from app.paths.auto import SEARCH_WORK
from app.spectrum.board import (
    SHARED,
    TOP,
    hold_each,
    new_plan,
)
from app.spectrum.cheapest_path import insert, insert_each, insert_somehow
from app.spectrum.ideal import ideal_routes
from app.spectrum.ilp import MAX_SIZE, SpectrumProgram, program_size
from app.spectrum.lanes import longest_first
from app.spectrum.one_demand import best_paths, new_descent
from app.spectrum.rounds import Rounds
from app.spectrum.standing import Standing
from app.spectrum.task import Task, numbers, route, set_route

# The work of an exact search, in nodes settled.
_ONE_DEMAND, _ONE_OF_MANY = 400_000_000, 2_000_000
_VERY_FEW, _FEW = 12, 30
_PROGRAM_SIZE, _PROGRAM_SIZE_FOR_FEW = 20_000, 150_000


def suits_program(task: Task, demands: Ints, ceiling: int | None = None) -> bool:
    """Tell whether the integer program is likely to end soon."""
    if len(demands) > _FEW and (task.wants.protection[demands] == SHARED).any():
        return False
    return program_size(task, demands, ceiling) <= (
        _PROGRAM_SIZE_FOR_FEW if len(demands) <= _VERY_FEW else _PROGRAM_SIZE
    )


class Planner:
    """Each step improves `standing`, and may be the last. Between them nothing is placed on its own board."""

    def __init__(self, task: Task, budget: Budget, seed: int = 0) -> None:
        self._task, self._budget, self._seed = task, budget, seed
        ideals = ideal_routes(task.ledger, [wish.demand for wish in task.wishes], task.options, budget)
        self.standing = standing = Standing(task, ideals, budget)
        self._board, self._draft = task.new_board(standing.ideal, seed), new_plan(2, standing.ideal.fibers.shape[1])
        wants = task.wants
        working = self._board.work.to_target[wants.tree, wants.ends[:, 0]]
        standing.floors[:] = wants.width * np.where(wants.protection == SHARED, working, [i.bound for i in ideals])

    def serve(self, least_work: int = 0) -> None:
        """Block as few demands as possible. Where no program can follow, ask for more work before giving up."""
        standing = self.standing
        self._settle_ideals([d for d in standing.open.tolist() if not standing.ideals[d].routes], SEARCH_WORK)
        self.place_greedily()
        self.find_hopeless()
        if standing.best.blocked > standing.least_blocked and len(standing.open) > 1 and not self._budget.expired:
            Rounds(standing, "blocked", self._seed, self._budget, least_work).run()

    def _settle_ideals(self, demands: list[int], work: int) -> None:
        """Search further for the routes that the first pass left in doubt."""
        task, standing = self._task, self.standing
        again = [task.wishes[demand].demand for demand in demands]
        for demand, ideal in zip(
            demands, ideal_routes(task.ledger, again, task.options, self._budget, work), strict=True
        ):
            if ideal.reason or (ideal.routes and max(map(len, ideal.routes)) <= standing.ideal.fibers.shape[1]):
                standing.ideals[demand], standing.hopeless[demand] = ideal, ideal.reason is not None
                for side, fibers in enumerate(ideal.routes):
                    set_route(standing.ideal, 2 * demand + side, fibers)
                if task.wants.protection[demand] != SHARED:
                    standing.floors[demand] = max(standing.floors[demand], ideal.bound * task.wants.width[demand])

    def place_greedily(self) -> None:
        """Long demands are the hardest to fit, so they go first. Unless not all fit: then short ones make more."""
        task, board, standing = self._task, self._board, self.standing
        order, crowded = longest_first(task, standing.ideal, standing.open), task.overfills(standing.ideal)
        task.lay(board, standing.ideal)
        task.make_rough(board)
        insert_each(board, order[::-1].copy() if crowded else order, self._draft, self._budget.deadline)
        board.work.rough[:] = 0, math.inf
        standing.offer(task.found(board))
        hold_each(board, task.everyone, -1)

    def find_hopeless(self, keep: bool = True) -> None:
        """Try each blocked demand alone. A baseline does not `keep` a better plan that turns up."""
        board, standing = self._board, self.standing
        board.table.marks[TOP] = self._task.top
        for demand in numbers(~standing.best.served & ~standing.hopeless).tolist():
            if self._budget.expired:
                return
            fits = insert(board, demand, 0, 1, self._draft) or insert_somehow(board, demand, self._draft)
            hold_each(board, np.array([demand], np.int32), -1)
            if not fits:
                standing.hopeless[demand] = self._alone(demand, keep=keep)[1] == math.inf

    def _alone(self, demand: int, known: float = math.inf, keep: bool = True) -> tuple[float, float]:
        """Search exactly. Return what `best_paths` does."""
        task, board, standing = self._task, self._board, self.standing
        board.table.marks[TOP] = task.top
        walk, work = new_descent(board, task.top + 1), _ONE_DEMAND if len(standing.open) == 1 else _ONE_OF_MANY
        cost, bound = best_paths(board, walk, demand, known, work, self._budget.deadline)
        if keep and cost < known and walk.best.hops.max() <= board.plan.fibers.shape[1]:
            for side in range(task.sides(demand)):
                set_route(board.plan, 2 * demand + side, route(walk.best, side), walk.best.slot[side])
                set_route(standing.ideal, 2 * demand + side, route(walk.best, side))
            hold_each(board, alone := np.array([demand], np.int32), 1)
            standing.offer(task.found(board))
            hold_each(board, alone, -1)
        return cost, bound

    def optimise(self) -> None:
        """Lower the objective, among the plans that block no more."""
        standing, objective = self.standing, self._task.objective
        if objective == "capacity":
            self._raise_floors()
        if standing.bound < standing.best.value and not self._budget.expired:
            if len(standing.open) > 1:
                Rounds(standing, objective, self._seed, self._budget).run()
            elif objective == "spectrum":
                self._lowest_for_one()

    def _raise_floors(self) -> None:
        """Where the demands are few, or do not get in each other's way, the best of each alone may settle it."""
        task, standing = self._task, self.standing
        demands, only = standing.open.tolist(), len(standing.open) == 1
        if len(demands) <= _FEW:
            for demand in demands:
                if standing.bound < standing.best.value and (only or task.wants.protection[demand] != SHARED):
                    bound = self._alone(
                        demand, standing.best.value if only and standing.best.served.any() else math.inf
                    )[1]
                    standing.floors[demand] = max(standing.floors[demand], bound)
        elif not (task.wants.protection == SHARED).any() and np.array_equal(
            standing.best.plan.fibers, standing.ideal.fibers
        ):
            for work in (SEARCH_WORK // 16, SEARCH_WORK):
                self._settle_ideals([demand for demand in demands if not standing.ideals[demand].settled], work)
                self.place_greedily()

    def _lowest_for_one(self) -> None:
        standing, low = self.standing, int(self.standing.bound)
        while low < standing.best.value and not self._budget.expired:
            ceiling = (low + int(standing.best.value) - 1) // 2
            self._task.set_ceiling(self._board, ceiling)
            if self._alone(int(standing.open[0]))[1] == math.inf:
                standing.prove(ceiling + 1)
            low = low if standing.best.value <= ceiling else ceiling + 1
        self._task.set_ceiling(self._board, None)

    def by_program(self, always: bool) -> bool:
        """Finish with the integer program: `always` if it can be built, else if it suits. Return false if too large."""
        task, standing, demands = self._task, self.standing, self.standing.open
        counted = standing.best.blocked == standing.least_blocked
        ceiling = int(standing.best.value) if counted and task.objective == "spectrum" else None
        fits = program_size(task, demands, ceiling) <= MAX_SIZE if always else suits_program(task, demands, ceiling)
        if standing.is_optimal or self._budget.expired or not fits:
            return fits or standing.is_optimal
        self._budget.need_programs()
        program = SpectrumProgram(task, standing.ideal, demands, ceiling, self._budget)
        columns = list(program.served.values())
        if not counted:
            # Blocking all is always possible, so "infeasible" would be HiGHS's mistake, and proves nothing.
            if (served := program.most(columns)[0]) >= len(task.wishes) - standing.best.blocked:
                standing.prove_blocked(len(task.wishes) - served)
            standing.offer(program.best or standing.best)
        if standing.best.blocked == standing.least_blocked:
            program.at_least(columns, len(task.wishes) - standing.best.blocked)
            program.best = standing.best
            proof = program.cheapest()
            standing.offer(program.best)
            standing.prove(proof.bound)
        return True
