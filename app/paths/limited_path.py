"""One path within the limits."""

from app.graph.budget import Budget, GaveUpError
from app.graph.kernel import Floats, Ints
from app.graph.shortest import Scratch, find_path
from app.paths.rules import Outcome, Task
from app.paths.walk.search import WalkSearch

_WORK, _EXACT_WORK = 200_000, 5_000_000


class LimitedRouter:
    """Finds the lightest path if that keeps to the limits and `via`, else one that does, else None.

    An `exact` one finds the best that does. Either raises `GaveUpError` when its work runs out first.
    """

    def __init__(self, task: Task, scratch: Scratch, budget: Budget, *, exact: bool = False) -> None:
        self._task, self._scratch, self._budget, self._exact = task, scratch, budget, exact
        self.work = 0

    def __call__(self, weight: Floats, blocked: Ints) -> list[int] | None:
        task = self._task
        links = find_path(task.rules.graph.arcs, weight, blocked, task.ends, self._scratch)
        if links is None or task.allows([links]):
            return links
        alone = Outcome(1, "search")
        walker = WalkSearch(task, (), task.rules.capacities, 0.0, self._scratch)
        self.work += walker.improve(alone, _EXACT_WORK if self._exact else _WORK, self._budget, blocked=blocked)
        if not alone.settled and (self._exact or not alone.paths):
            raise GaveUpError
        return alone.paths[0] if alone.paths else None
