"""`ilp`, and the last step of `auto`: the integer program for each number of paths that may be the answer."""

from dataclasses import replace

from app.graph.budget import Budget
from app.paths.ilp import solve_group
from app.paths.rules import MAX_SIZE, Group, Outcome, Paths, Task
from app.paths.suurballe import relax_all


def _solve_count(task: Task, count: int, known: Paths, budget: Budget) -> Outcome:
    rules = task.rules
    if count * len(rules.blocked) > MAX_SIZE or (flow := relax_all([task], 1, budget)[0]) is None:
        return Outcome(count, "ilp", known)
    return solve_group(Group.of_paths(task, count), known, flow.total, budget)


def solve_program(task: Task, start: Outcome, budget: Budget, *, as_many_as_exist: bool) -> Outcome:
    """Finish a demand from what is known of it."""
    count = start.count
    while True:
        known = start.paths if len(start.paths) == count else []
        outcome = _solve_count(task, count, known, budget)
        if not as_many_as_exist or outcome.paths or not outcome.settled or count == 1:
            break
        count -= 1
    if not outcome.paths and not outcome.settled:
        return replace(start, count=count, bound=start.bound if count == start.count else None)
    if count == start.count and start.bound is not None:
        outcome.bound = max(outcome.bound or 0.0, start.bound)
    return outcome
