"""`auto`, and the choice of any other algorithm."""

from collections.abc import Sequence

from app.graph.budget import Budget, GaveUpError
from app.paths.first_pass import FIRST_WORK, first_pass
from app.paths.rules import Paths
from app.paths.rules import Task as PairTask
from app.problems.survivable import ilp_link
from app.problems.survivable.choose import choose
from app.problems.survivable.fewest_fibers import search_fibers
from app.problems.survivable.ilp_cut import CutProgram
from app.problems.survivable.models import SurvivableDemand
from app.problems.survivable.pool import Pool, partial_pool, whole_pool
from app.problems.survivable.task import Outcome, Rules, Task

# Past so many paths the heuristics and the path-based program choose from a part of them; the subset search lists more.
POOL_PATHS = 10_000
MOST_PATHS = 200_000
BRANCHING_STEPS = 30_000
# After so many graph searches, the search for fibers stops once to look for a good set among short paths.
_SEARCHES_BEFORE_POOL = 200_000


def improve(task: Task, outcome: Outcome) -> None:
    """Replace the outcome's set by the algorithm's own, where it finds one in time, and raise the bound."""
    request = task.rules.request
    if task.candidates is None and request.algorithm == "auto":
        _auto(task, outcome)
    elif task.candidates is None and request.algorithm == "ilp-cut":
        CutProgram(task).solve(outcome)
    elif task.candidates is None and request.algorithm == "ilp-link":
        by_fibers = request.objective == "fibers"
        (ilp_link.link_program_for_fibers if by_fibers else ilp_link.link_program_for_paths)(task, outcome)
    else:
        most = MOST_PATHS if request.algorithm == "exhaustive" else POOL_PATHS
        _from_pool(task, whole_pool(task, most) or partial_pool(task, outcome.paths), outcome)


def _from_pool(task: Task, pool: Pool, outcome: Outcome) -> None:
    request = task.rules.request
    chosen, bound = choose(pool, request, outcome.bound, task.budget)
    paths = pool.pick(chosen) or outcome.paths
    outcome.paths = min(paths, outcome.paths, key=task.rules.value) if request.algorithm == "auto" else paths
    if pool.complete:
        outcome.bound = bound


def _auto(task: Task, outcome: Outcome) -> None:
    """Improve the set until it meets its bound, without listing every path unless they are few."""
    rules = task.rules
    if rules.value(outcome.paths) == outcome.bound:
        return
    # A limit on fibers makes paths few, and routing under it hard.
    if rules.request.max_fibers_per_path is not None and (pool := whole_pool(task, POOL_PATHS)):
        _from_pool(task, pool, outcome)
    elif rules.request.objective == "paths":
        _fewest_paths(task, outcome)
    else:
        _fewest_fibers(task, outcome)


def _fewest_paths(task: Task, outcome: Outcome) -> None:
    try:
        while outcome.bound < len(outcome.paths):
            if fewer := task.coverer.of_size(len(outcome.paths) - 1, BRANCHING_STEPS):
                outcome.paths = task.coverer.pruned(fewer)
            else:
                outcome.bound = len(outcome.paths)
    except GaveUpError:
        if not task.budget.expired:
            ilp_link.link_program_for_paths(task, outcome)


def _fewest_fibers(task: Task, outcome: Outcome) -> None:
    pooled = False
    for searches in search_fibers(task, outcome):
        if searches > _SEARCHES_BEFORE_POOL and not pooled:
            pooled = True
            _from_pool(task, partial_pool(task, outcome.paths), outcome)
    if outcome.bound == task.rules.value(outcome.paths) or task.budget.expired:
        return
    # The fibers that the search found carry no set within `max_fibers_per_path`.
    if pool := whole_pool(task, MOST_PATHS):
        _from_pool(task, pool, outcome)
    else:
        ilp_link.link_program_for_fibers(task, outcome)


def shortest_pairs(rules: Rules, demands: Sequence[SurvivableDemand], budget: Budget) -> list[Paths | None]:
    """Return each demand's shortest disjoint pair, no paths if it has none, or None if a short search cannot tell."""
    request, number = rules.request, rules.graph.node_number
    if (request.algorithm, request.objective, request.max_fibers_per_path) != ("auto", "paths", None):
        return [None] * len(demands)
    tasks = [PairTask(rules, (number[demand.source], number[demand.target])) for demand in demands]
    outcomes = first_pass(rules, tasks, 2, FIRST_WORK, budget)
    return [
        outcome.paths if outcome and demand.candidates is None else None
        for demand, outcome in zip(demands, outcomes, strict=True)
    ]
