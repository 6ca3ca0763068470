"""The best plan so far, and what is proven of it."""

import math
from collections.abc import Sequence
from functools import cached_property

import numpy as np

from app.graph.budget import Budget
from app.graph.kernel import Floats, Ints
from app.graph.precision import common_step, cutoff
from app.spectrum.ideal import Ideal
from app.spectrum.task import Found, SpectrumTask, copied, numbers


class Incumbent:
    """The best plan so far, with the bounds on any better one. At first every demand is blocked."""

    def __init__(self, task: SpectrumTask, ideals: Sequence[Ideal], budget: Budget) -> None:
        self.task, self.ideals, self._budget = task, list(ideals), budget
        self.ideal = task.new_plan([ideal.routes for ideal in ideals])
        """Each demand's best routes as far as they are known."""
        load = task.objective == "spectrum" and not task.continuity
        self._existing_load = float(task.occupancy.load.max(initial=0)) if load else 0.0
        self.best = Found(len(ideals), self._existing_load, copied(self.ideal))
        self.hopeless = np.array([ideal.reason is not None for ideal in ideals])
        """The demands that are proven to have no room even alone."""
        self.floors: Floats = np.zeros(len(ideals))
        """The least capacity that each demand adds, whatever the others do."""
        self._least_blocked, self._bounds = 0, dict[int, float]()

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
        task, count = self.task, len(self.ideals) - self.best.blocked
        if task.objective == "capacity":
            simple = math.fsum(np.sort(self.floors[~self.hopeless])[:count].tolist())
        else:
            simple = float(np.sort(task.wants.width[~self.hopeless])[:count].max(initial=self._existing_load))
        bound = max([simple, *(bound for blocked, bound in self._bounds.items() if blocked >= self.best.blocked)])
        return self.best.value if bound >= cutoff(self.best.value, self._step) else bound

    @property
    def is_optimal(self) -> bool:
        return self.best.blocked == self.least_blocked and self.bound == self.best.value

    def prove(self, bound: float, blocked: int | None = None) -> None:
        """Take a bound on the plans that block no more than so many demands, by default those of `best`."""
        blocked = self.best.blocked if blocked is None else blocked
        self._bounds[blocked] = max(self._bounds.get(blocked, 0.0), bound)

    def prove_blocked(self, count: int) -> None:
        self._least_blocked = max(self._least_blocked, count)

    def offer(self, found: Found) -> None:
        self.best = min(self.best, found, key=lambda plan: plan.rank)
        elapsed_s = self._budget.elapsed_s
        self._budget.report(elapsed_s / (elapsed_s + self._budget.remaining_s), self.best.value, self.bound)
