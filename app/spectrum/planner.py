"""`auto`: the ideal routes first, then the searches and their bounds, then the integer program if it is small."""

import math
from collections.abc import Callable, Sequence
from functools import cached_property, partial

import numpy as np

from app.graph.batches import in_parallel
from app.graph.budget import Budget
from app.graph.kernel import Floats, Ints
from app.graph.precision import common_step, cutoff
from app.spectrum.board import (
    CEILING,
    SHARED,
    TOP,
    hold_each,
    new_plan,
)
from app.spectrum.bounds import Aim, Relaxation, Room
from app.spectrum.cheapest_path import insert, insert_each, insert_somehow
from app.spectrum.ideal import ideal_routes
from app.spectrum.ilp import MAX_SIZE, SpectrumProgram, program_size
from app.spectrum.lanes import BIAS, Lane, longest_first
from app.spectrum.one_demand import best_paths, new_descent
from app.spectrum.task import Found, Task, numbers, route, set_route

# Work is counted in nodes settled, about twenty million a second.
_ROUND = 4_000_000
_ONE_DEMAND, _ONE_OF_MANY = 400_000_000, 2_000_000
_FEW = 30
_PROGRAM_SIZE, _PROGRAM_SIZE_FOR_FEW = 20_000, 150_000


class Planner:
    """Holds the best plan, and what is proven of it. Each step may be the last."""

    def __init__(self, task: Task, budget: Budget, seed: int = 0) -> None:
        self.task, self._budget, self._seed = task, budget, seed
        self.ideals = ideal_routes(task.ledger, [wish.demand for wish in task.wishes], task.options, budget)
        self.ideal = task.new_plan([ideal.routes for ideal in self.ideals])
        self.board = task.new_board(self.ideal, seed)
        self.draft = new_plan(2, self.ideal.fibers.shape[1])
        self.best = task.found(self.board)
        self.hopeless = np.array([ideal.reason is not None for ideal in self.ideals])
        """The demands that are proven to have no room even alone."""
        self._least_blocked, self._bounds = 0, dict[int, float]()
        wants = task.wants
        shortest = self.board.work.to_target[wants.tree, wants.ends[:, 0]]
        routes = np.where(wants.protection == SHARED, shortest, [ideal.bound for ideal in self.ideals])
        self._floors: Floats = routes * wants.width
        """The least capacity that each demand adds, whatever the others do."""

    @property
    def open(self) -> Ints:
        return numbers(~self.hopeless)

    @property
    def least_blocked(self) -> int:
        return max(self._least_blocked, int(self.hopeless.sum()))

    @cached_property
    def _step(self) -> float:
        return common_step(self.task.weight) if self.task.objective == "capacity" else 1.0

    @property
    def bound(self) -> float:
        """No plan that blocks as few demands as `best` has a lower value."""
        task, count = self.task, len(self.task.wishes) - self.best.blocked
        if task.objective == "capacity":
            simple = math.fsum(np.sort(self._floors[~self.hopeless])[:count].tolist())
        else:
            simple = float(np.sort(task.wants.width[~self.hopeless])[:count].max(initial=0))
            simple = simple if task.continuity else max(simple, float(task.ledger.load.max(initial=0)))
        bound = max([simple, *(bound for blocked, bound in self._bounds.items() if blocked >= self.best.blocked)])
        return self.best.value if bound >= cutoff(self.best.value, self._step) else bound

    @property
    def is_optimal(self) -> bool:
        return self.best.blocked == self.least_blocked and self.bound == self.best.value

    def _prove(self, bound: float) -> None:
        self._bounds[self.best.blocked] = max(self._bounds.get(self.best.blocked, 0.0), bound)

    def offer(self, found: Found) -> None:
        self.best = min(self.best, found, key=lambda plan: plan.rank)
        self._budget.report(
            self._budget.elapsed_s / (self._budget.elapsed_s + self._budget.remaining_s), self.best.value, self.bound
        )

    def serve(self) -> None:
        """Block as few demands as possible."""
        self.place_greedily()
        self.find_hopeless()
        if self.best.blocked > self.least_blocked and len(self.open) > 1:
            self._pack("blocked")

    def place_greedily(self) -> None:
        task, board = self.task, self.board
        board.work.bias[0] = BIAS * (task.wants.protection == SHARED).any()
        insert_each(board, longest_first(task, self.ideal, self.open), True, self.draft, self._budget.deadline)
        self.offer(task.found(board))
        hold_each(board, task.everyone, -1)
        board.work.bias[0] = 0

    def find_hopeless(self, keep: bool = True) -> None:
        """Try each blocked demand alone. A baseline does not `keep` a better plan that turns up."""
        board = self.board
        for demand in numbers(~self.best.served & ~self.hopeless).tolist():
            if self._budget.expired:
                return
            fits = insert(board, demand, 0, 1, self.draft) or insert_somehow(board, demand, self.draft)
            hold_each(board, np.array([demand], np.int32), -1)
            if not fits:
                self._alone(demand, keep=keep)

    def _alone(self, demand: int, known: float = math.inf, keep: bool = True) -> tuple[float, float]:
        """Search exactly, on the empty board. Return what `best_paths` does."""
        task, board, only = self.task, self.board, len(self.open) == 1
        walk = new_descent(board, min(task.top, task.slots) + 1 if task.continuity else 1)
        board.table.marks[TOP] = min(task.top, task.slots)
        cost, bound = best_paths(
            board, walk, demand, known, _ONE_DEMAND if only else _ONE_OF_MANY, self._budget.deadline
        )
        if keep and cost < known and walk.best.hops.max() <= self.ideal.fibers.shape[1]:
            for side in range(task.sides(demand)):
                set_route(board.plan, 2 * demand + side, route(walk.best, side), walk.best.slot[side])
                set_route(self.ideal, 2 * demand + side, route(walk.best, side))
            hold_each(board, alone := np.array([demand], np.int32), 1)
            self.offer(task.found(board))
            hold_each(board, alone, -1)
        if (board.table.marks[CEILING], *board.table.capacity) == (task.slots, *task.ledger.capacity):
            self.hopeless[demand] = bound == math.inf
            if task.wants.protection[demand] != SHARED or only:
                self._floors[demand] = max(self._floors[demand], bound)
        return cost, bound

    def optimise(self) -> None:
        """Lower the objective, among the plans that block no more."""
        task, few = self.task, len(self.open) <= _FEW
        if task.objective == "spectrum":
            if self.bound < self.best.value:
                self._lowest_for_one() if len(self.open) == 1 else self._pack("spectrum")
            return
        for demand in self.open.tolist() if few else ():
            if self.bound < self.best.value and (task.wants.protection[demand] != SHARED or len(self.open) == 1):
                self._alone(demand, self.best.value if len(self.open) == 1 and self.best.served.any() else math.inf)
        if self.bound < self.best.value and len(self.open) > 1:
            self._economise()

    def _lowest_for_one(self) -> None:
        low = int(self.bound)
        while low < self.best.value and not self._budget.expired:
            ceiling = (low + int(self.best.value) - 1) // 2
            self.task.set_ceiling(self.board, ceiling)
            cost, bound = self._alone(int(self.open[0]))
            if bound == math.inf:
                self._prove(ceiling + 1)
            low = low if cost < math.inf else ceiling + 1
        self.task.set_ceiling(self.board, None)

    def _lanes(self) -> list[Lane]:
        """Always two, so that the answer does not depend on the machine."""
        seeds = (2 * self._seed, 2 * self._seed + 1)
        return [Lane(self.task, self.ideal, self.open, self.best, seed, self._budget) for seed in seeds]

    @cached_property
    def _room(self) -> Room:
        return Room(self.task, self.board, self.open)

    def relaxation(self, aim: Aim) -> Relaxation:
        needed = len(self.task.wishes) - self.best.blocked
        return Relaxation(self.task, self._room, self.ideal, self.open, aim, needed, int(self.best.value), self._budget)

    def learn(self, relaxation: Relaxation) -> None:
        if relaxation.aim == "blocked":
            self._least_blocked = max(self._least_blocked, int(self.hopeless.sum() + relaxation.bound))
        else:
            self._prove(relaxation.bound)

    def _round(self, lanes: Sequence[Lane], jobs: Sequence[Callable[[], None]], relaxation: Relaxation) -> bool:
        """Run two jobs side by side, and tell whether the plan has improved."""
        before = self.best.rank
        in_parallel(lambda job: job(), jobs, Budget(0, threads=self._budget.threads))
        self.learn(relaxation)
        for lane in lanes:
            self.offer(lane.best)
        return self.best.rank < before

    @property
    def _patience(self) -> int:
        """The work after which a search that finds nothing better ends."""
        return min(2000 * len(self.open) ** 2, 4_000_000_000)

    def _pack(self, aim: Aim) -> None:
        lanes, relaxation, serve_more = self._lanes(), self.relaxation(aim), aim == "blocked"
        # The objective needs some of the time too.
        last_s = self._budget.remaining_s * serve_more / 4
        allowance = min(_ROUND, 1000 * len(self.open))
        room = self._room.under(None if serve_more else int(self.best.value))
        wanted = self.open if serve_more else numbers(self.best.served)
        lanes[0].steer(relaxation.prices)
        self._round(
            lanes, [partial(lanes[0].start_afresh, wanted, room), partial(relaxation.advance, allowance)], relaxation
        )
        spent = improved = 0
        while spent - improved < max(self._patience, 2 * improved) and self._budget.remaining_s > last_s:
            floor = self.least_blocked if serve_more else math.ceil(self.bound)
            if self.best.rank[not serve_more] <= floor:
                return
            jobs: list[Callable[[], None]] = []
            # Only annealing changes which demands are served.
            ejecting = lanes[0].can_eject, lanes[0].can_eject and self.best.blocked == self.hopeless.sum()
            for lane, ejects in zip(lanes, ejecting, strict=True):
                if lane.best.rank[: 2 - serve_more] > self.best.rank[: 2 - serve_more]:
                    lane.follow(self.best)
                lane.steer(relaxation.prices, relaxation.costs)
                jobs.append(partial(lane.pack, serve_more, ejects, floor, allowance))
            if not relaxation.finished:
                jobs[1] = partial(relaxation.advance, allowance)
            spent += allowance
            if self._round(lanes, jobs, relaxation):
                improved = spent

    def _economise(self) -> None:
        """Anneal from the best plan, each time for twice as long."""
        lanes, relaxation, budget = self._lanes(), self.relaxation("capacity"), self._budget
        allowance, spent, idle, took_s = 2000 * len(self.open), 0, 0, 0.0
        while self.bound < self.best.value and not budget.expired and (idle < 3 or spent < 10 * self._patience):
            # A run that the deadline would cut short while it is still hot is timed by the clock instead.
            length, begun = None if budget.remaining_s < 6 * took_s else allowance, budget.elapsed_s

            def second(length: int | None = length) -> None:
                relaxation.advance(length or 2**62)
                if relaxation.finished:
                    lanes[1].economise(self.task.weight, 0.4, length)

            for lane in lanes:
                lane.follow(self.best)
            first = partial(lanes[0].economise, self.task.weight, 1.0, length)
            idle = 0 if self._round(lanes, [first, second], relaxation) else idle + 1
            allowance, spent, took_s = 2 * allowance, spent + allowance, budget.elapsed_s - begun

    def by_program(self, always: bool) -> None:
        """Finish with the integer program: `always` if it can be built, else only if it is likely to end soon."""
        task, counted = self.task, self.best.blocked == self.least_blocked
        ceiling = int(self.best.value) if counted and task.objective == "spectrum" else None
        most = MAX_SIZE if always else _PROGRAM_SIZE_FOR_FEW if len(self.open) <= _FEW else _PROGRAM_SIZE
        if self.is_optimal or self._budget.expired or program_size(task, self.open, ceiling) > most:
            return
        self._budget.need_programs()
        program = SpectrumProgram(task, self.ideal, self.open, ceiling, self._budget)
        columns = list(program.served.values())
        if not counted:
            self._least_blocked = max(self._least_blocked, len(task.wishes) - max(0, program.most(columns)[0]))
            self.offer(program.best or self.best)
        if self.best.blocked == self.least_blocked:
            program.at_least(columns, len(task.wishes) - self.best.blocked)
            program.best = self.best
            proof = program.cheapest()
            self.offer(program.best)
            self._prove(proof.bound)
