"""The steps of a plan: the ideal routes, the searches and their bounds, and the integer program."""

import math

import numpy as np

from app.graph.budget import Budget
from app.graph.kernel import Ints
from app.paths.auto import SEARCH_WORK
from app.spectrum.cheapest_path import insert, insert_each, insert_somehow
from app.spectrum.holding import hold_each
from app.spectrum.ideal import ideal_routes
from app.spectrum.ilp import MAX_SIZE, SpectrumProgram, program_size
from app.spectrum.incumbent import Incumbent
from app.spectrum.one_demand import best_paths, new_descent
from app.spectrum.rounds import Rounds
from app.spectrum.search_state import SHARED, TOP, new_plan
from app.spectrum.search_thread import longest_first
from app.spectrum.task import SpectrumTask, numbers, route, set_route

# The work of an exact search, in nodes settled.
_ONE_DEMAND, _ONE_OF_MANY = 400_000_000, 2_000_000
_VERY_FEW, _FEW = 12, 30
_PROGRAM_SIZE, _PROGRAM_SIZE_FOR_FEW = 20_000, 150_000


def suits_program(task: SpectrumTask, demands: Ints, ceiling: int | None = None) -> bool:
    """Tell whether the integer program is likely to end soon."""
    if len(demands) > _FEW and (task.wants.protection[demands] == SHARED).any():
        return False
    return program_size(task, demands, ceiling) <= (
        _PROGRAM_SIZE_FOR_FEW if len(demands) <= _VERY_FEW else _PROGRAM_SIZE
    )


class Planner:
    """Makes a plan in steps. Each step improves `incumbent`, and may be the last.

    Between the steps, nothing is placed in the planner's own search state.
    """

    def __init__(self, task: SpectrumTask, budget: Budget, seed: int = 0) -> None:
        self._task, self._budget, self._seed = task, budget, seed
        ideals = ideal_routes(task.occupancy, [placement.demand for placement in task.placements], task.options, budget)
        self.incumbent = incumbent = Incumbent(task, ideals, budget)
        self._state, self._draft = task.new_state(incumbent.ideal, seed), new_plan(2, incumbent.ideal.fibers.shape[1])
        wants = task.wants
        working = self._state.work.to_target[wants.tree, wants.ends[:, 0]]
        # A shared protection path may add nothing, unless there is nobody to share with.
        free = (shared := wants.protection == SHARED) & (shared.sum() + task.occupancy.shared_kinds.total() > 1)
        incumbent.floors[:] = wants.width * np.where(free, working, [i.bound for i in ideals])

    def serve(self, least_work: int = 0) -> None:
        """Block as few demands as possible. Where no program can follow, ask for more work before giving up."""
        incumbent = self.incumbent
        self._settle_ideals([d for d in incumbent.open.tolist() if not incumbent.ideals[d].routes], SEARCH_WORK)
        self.place_greedily()
        self.find_hopeless()
        if incumbent.best.blocked > incumbent.least_blocked and len(incumbent.open) > 1 and not self._budget.expired:
            Rounds(incumbent, "blocked", self._seed, self._budget, least_work).run()

    def _settle_ideals(self, demands: list[int], work: int) -> None:
        """Search further for the routes that the first pass left in doubt."""
        task, incumbent = self._task, self.incumbent
        again = [task.placements[demand].demand for demand in demands]
        for demand, ideal in zip(
            demands, ideal_routes(task.occupancy, again, task.options, self._budget, work), strict=True
        ):
            if ideal.reason or (ideal.routes and max(map(len, ideal.routes)) <= incumbent.ideal.fibers.shape[1]):
                incumbent.ideals[demand], incumbent.hopeless[demand] = ideal, ideal.reason is not None
                for side, fibers in enumerate(ideal.routes):
                    set_route(incumbent.ideal, 2 * demand + side, fibers)
                if task.wants.protection[demand] != SHARED:
                    incumbent.floors[demand] = max(incumbent.floors[demand], ideal.bound * task.wants.width[demand])

    def place_greedily(self) -> None:
        """Long demands are the hardest to fit, so they go first. Unless not all fit: then short ones make more."""
        task, state, incumbent = self._task, self._state, self.incumbent
        order, crowded = longest_first(task, incumbent.ideal, incumbent.open), task.overfills(incumbent.ideal)
        task.lay(state, incumbent.ideal)
        task.make_rough(state)
        insert_each(state, order[::-1].copy() if crowded else order, self._draft, self._budget.deadline)
        state.work.rough[:] = 0, math.inf
        incumbent.offer(task.found(state))
        hold_each(state, task.everyone, -1)

    def find_hopeless(self, keep: bool = True) -> None:
        """Try each blocked demand alone. A baseline does not `keep` a better plan that turns up."""
        state, incumbent = self._state, self.incumbent
        state.table.marks[TOP] = self._task.top
        for demand in numbers(~incumbent.best.served & ~incumbent.hopeless).tolist():
            if self._budget.expired:
                return
            fits = insert(state, demand, 0, 1, self._draft) or insert_somehow(state, demand, self._draft)
            hold_each(state, np.array([demand], np.int32), -1)
            if not fits:
                incumbent.hopeless[demand] = self._alone(demand, keep=keep)[1] == math.inf

    def _alone(self, demand: int, known: float = math.inf, keep: bool = True) -> tuple[float, float]:
        """Search exactly. Return what `best_paths` does."""
        task, state, incumbent = self._task, self._state, self.incumbent
        state.table.marks[TOP] = task.top
        walk, work = new_descent(state, task.top + 1), _ONE_DEMAND if len(incumbent.open) == 1 else _ONE_OF_MANY
        cost, bound = best_paths(state, walk, demand, known, work, self._budget.deadline)
        if keep and cost < known and walk.best.hops.max() <= state.plan.fibers.shape[1]:
            for side in range(task.sides(demand)):
                set_route(state.plan, 2 * demand + side, route(walk.best, side), walk.best.slot[side])
                set_route(incumbent.ideal, 2 * demand + side, route(walk.best, side))
            hold_each(state, alone := np.array([demand], np.int32), 1)
            incumbent.offer(task.found(state))
            hold_each(state, alone, -1)
        return cost, bound

    def optimise(self) -> None:
        """Lower the objective, among the plans that block no more."""
        incumbent, objective = self.incumbent, self._task.objective
        if objective == "capacity":
            self._raise_floors()
        if incumbent.bound < incumbent.best.value and not self._budget.expired:
            if len(incumbent.open) > 1:
                Rounds(incumbent, objective, self._seed, self._budget).run()
            elif objective == "spectrum":
                self._lowest_for_one()

    def _raise_floors(self) -> None:
        """Where the demands are few, or do not get in each other's way, the best of each alone may settle it."""
        task, incumbent = self._task, self.incumbent
        demands, only = incumbent.open.tolist(), len(incumbent.open) == 1
        if len(demands) <= _FEW:
            for demand in demands:
                if incumbent.bound < incumbent.best.value and (only or task.wants.protection[demand] != SHARED):
                    bound = self._alone(
                        demand, incumbent.best.value if only and incumbent.best.served.any() else math.inf
                    )[1]
                    incumbent.floors[demand] = max(incumbent.floors[demand], bound)
        elif not (task.wants.protection == SHARED).any() and np.array_equal(
            incumbent.best.plan.fibers, incumbent.ideal.fibers
        ):
            for work in (SEARCH_WORK // 16, SEARCH_WORK):
                self._settle_ideals([demand for demand in demands if not incumbent.ideals[demand].settled], work)
                self.place_greedily()

    def _lowest_for_one(self) -> None:
        incumbent, low = self.incumbent, int(self.incumbent.bound)
        while low < incumbent.best.value and not self._budget.expired:
            ceiling = (low + int(incumbent.best.value) - 1) // 2
            self._task.set_ceiling(self._state, ceiling)
            if self._alone(int(incumbent.open[0]))[1] == math.inf:
                incumbent.prove(ceiling + 1)
            low = low if incumbent.best.value <= ceiling else ceiling + 1
        self._task.set_ceiling(self._state, None)

    def by_program(self, always: bool) -> bool:
        """Finish with the integer program: `always` if it can be built, else if it suits. Return false if too large."""
        task, incumbent, demands = self._task, self.incumbent, self.incumbent.open
        counted = incumbent.best.blocked == incumbent.least_blocked
        ceiling = int(incumbent.best.value) if counted and task.objective == "spectrum" else None
        fits = program_size(task, demands, ceiling) <= MAX_SIZE if always else suits_program(task, demands, ceiling)
        if incumbent.is_optimal or self._budget.expired or not fits:
            return fits or incumbent.is_optimal
        self._budget.need_programs()
        program = SpectrumProgram(task, incumbent.ideal, demands, ceiling, self._budget)
        columns = list(program.served.values())
        if not counted:
            # Blocking all is always possible, so "infeasible" would be HiGHS's mistake, and proves nothing.
            if (served := program.most(columns)[0]) >= len(task.placements) - incumbent.best.blocked:
                incumbent.prove_blocked(len(task.placements) - served)
            incumbent.offer(program.best or incumbent.best)
        if incumbent.best.blocked == incumbent.least_blocked:
            program.at_least(columns, len(task.placements) - incumbent.best.blocked)
            program.best = incumbent.best
            proof = program.cheapest()
            incumbent.offer(program.best)
            incumbent.prove(proof.bound)
        return True
