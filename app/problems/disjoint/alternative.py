"""What to offer where no disjoint paths exist: overlapping ones that still survive every single failure."""

from contextlib import suppress

from app.graph.budget import Budget, GaveUpError
from app.graph.shortest import Scratch
from app.paths.failover import SurvivableSet, failover_table
from app.paths.limited_path import LimitedRouter
from app.paths.rules import Paths, Task
from app.paths.survivable_sets import Coverer

_STEPS = 100


def survivable_alternative(task: Task, scratch: Scratch, budget: Budget) -> SurvivableSet | None:
    """Return a small survivable set that keeps to the limits on each path, if there is one."""
    rules, graph = task.rules, task.rules.graph
    router = LimitedRouter(task._replace(via=()), scratch, budget)
    coverer = Coverer(graph, task.ends, rules.weight, rules.blocked, router, budget)
    paths: Paths = []
    with suppress(GaveUpError):
        paths = coverer.greedy()[0]
        while len(paths) > 2 and (fewer := coverer.of_size(len(paths) - 1, _STEPS)):
            paths = coverer.pruned(fewer)
    with suppress(GaveUpError):
        paths = coverer.shortened(paths)
    if not paths:
        return None
    paths.sort(key=rules.weight_of)
    return SurvivableSet(
        paths=[graph.path(task.ends[0], path) for path in paths], failover=failover_table(graph, task.ends, paths)
    )
