"""Each demand's best routes on the empty network: a start for every search, a bound, and often the answer."""

from collections import defaultdict
from collections.abc import Sequence
from functools import partial
from itertools import chain
from typing import Any, NamedTuple

from app.circuits.circuit import Circuit
from app.circuits.occupancy import Occupancy
from app.graph.batches import chunks, in_parallel
from app.graph.budget import Budget
from app.graph.shortest import new_scratch
from app.paths.auto import SEARCH_WORK, AutoSearch
from app.paths.explain import why_infeasible
from app.paths.first_pass import FIRST_WORK, first_pass
from app.paths.reasons import name_risks
from app.paths.requests import PathLimits, RiskOptions
from app.paths.rules import Outcome, Paths, Rules, Task
from app.paths.suurballe import relax_all


class Ideal(NamedTuple):
    """A demand's best routes on the empty network. With neither routes nor a reason, the search gave up."""

    routes: Paths
    bound: float
    """No routes of the demand weigh less together."""
    reason: str | None = None
    """Why it has none, where that is proven."""
    settled: bool = True


def ideal_routes(
    occupancy: Occupancy, demands: Sequence[Circuit], options: RiskOptions, budget: Budget, work: int | None = None
) -> list[Ideal]:
    """Find the ideal routes of demands. One that has `paths` keeps their routes. A hard one may take `work`."""
    rules_of: dict[tuple[object, ...], Rules] = {}
    asked: list[tuple[Task, int]] = []
    number = occupancy.graph.node_number
    for demand in demands:
        limits: dict[str, Any] = demand.limits
        if (key := (*limits.items(), demand.kinds)) not in rules_of:
            own = RiskOptions(survive=list(demand.survive), metric=options.metric, exclude=options.exclude)
            rules_of[key] = Rules(occupancy.layers, own, PathLimits(**limits))
        task = Task(rules_of[key], (number[demand.source], number[demand.target]))
        asked.append((task, demand.path_count))
    groups: dict[tuple[Rules, int], list[Task]] = defaultdict(list)
    for task, count in dict.fromkeys(job for job, demand in zip(asked, demands, strict=True) if not demand.paths):
        groups[task.rules, count].append(task)
    jobs = [
        (chunk, count)
        for (_, count), tasks in groups.items()
        for chunk in chunks(sorted(tasks, key=lambda task: task.ends[::-1]))
    ]
    quiet = budget.quiet()
    keys = [(task, count) for chunk, count in jobs for task in chunk]
    passes = in_parallel(lambda job: first_pass(job[0][0].rules, *job, FIRST_WORK, budget), jobs, quiet)
    outcomes = dict(zip(keys, chain.from_iterable(passes), strict=True))
    if hard := [key for key, outcome in outcomes.items() if outcome is None]:
        search = partial(_search, work or max(2 * FIRST_WORK, SEARCH_WORK // len(hard)), budget)
        outcomes.update(zip(hard, in_parallel(search, hard, quiet), strict=True))
    ideals = {key: _ideal(key[0], outcome) for key, outcome in outcomes.items() if outcome}
    return [_given(job[0], demand) if demand.paths else ideals[job] for job, demand in zip(asked, demands, strict=True)]


def _search(work: int, budget: Budget, job: tuple[Task, int]) -> Outcome:
    task, count = job
    if (flow := relax_all([task], count, budget)[0]) is None:
        return Outcome(count, "flow")
    return AutoSearch(task, new_scratch(task.rules.graph.arcs), budget, work).solve(flow, count)


def _ideal(task: Task, outcome: Outcome) -> Ideal:
    if outcome.settled and not outcome.paths:
        return Ideal([], 0.0, why_infeasible(task, outcome, new_scratch(task.rules.graph.arcs))[0])
    bound = sum(task.rules.weigh(outcome.paths)) if outcome.settled else outcome.bound or 0.0
    return Ideal(sorted(outcome.paths, key=task.rules.weight_of), bound, settled=outcome.settled)


def _given(task: Task, demand: Circuit) -> Ideal:
    rules, graph = task.rules, task.rules.graph
    routes = [[graph.link_number[fiber] for fiber in path.fibers] for path in demand.paths]
    if barred := [graph.links[fiber] for fiber in chain(*routes) if rules.blocked[fiber]]:
        return Ideal([], 0.0, f"Its given paths use fiber {barred[0]!r}, which is excluded.")
    if shared := task.shared(routes):
        return Ideal([], 0.0, f"Its given paths are not diverse: they share {name_risks(graph, shared)}.")
    return Ideal(routes, sum(rules.weigh(routes)))
