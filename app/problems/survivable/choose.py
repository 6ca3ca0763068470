"""The algorithms that choose from a pool of paths."""

import random

import numpy as np

from app.graph.budget import Budget
from app.problems.survivable import heuristics, programs
from app.problems.survivable.models import SurvivableRequest
from app.problems.survivable.pool import Pool
from app.problems.survivable.subsets import best_subset

_COSTS = {"greedy": heuristics.one_each, "acg": heuristics.all_fibers, "nacg": heuristics.new_fibers}


def choose(pool: Pool, request: SurvivableRequest, bound: int, budget: Budget) -> tuple[list[int], int]:
    """Return a survivable choice (none if a program ran out of time), and a bound on the pool's optimum."""
    algorithm, by_fibers = request.algorithm, request.objective == "fibers"
    if algorithm in _COSTS:
        return heuristics.amortized_greedy(pool, _COSTS[algorithm]), bound
    if algorithm in ("rsg", "auto", "exhaustive"):
        swept = heuristics.amortized_greedy(
            pool, _COSTS["nacg" if by_fibers else "greedy"], random.Random(request.seed)
        )
        if algorithm == "rsg":
            return swept, bound
        swept = pool.pruned(swept)
        better, bound = best_subset(pool, by_fibers, pool.cost(swept, by_fibers), bound, budget)
        return better or swept, bound
    rng = np.random.default_rng(request.seed)
    if algorithm == "epsilon-net":
        return heuristics.epsilon_net(pool, by_fibers, rng, budget), bound
    # Candidates are parallel links between two nodes, over which the link and cut programs are the path program.
    rounding = algorithm == "randomized-rounding"
    solution = programs.path_program(pool, by_fibers, budget, relaxed=rounding)
    bound = max(bound, programs.whole_bound(solution))
    if solution.values is None:
        return [], bound
    shares = solution.values[: len(pool.paths)]
    if rounding:
        return heuristics.round_randomly(pool, shares, request.confidence, rng), bound
    return pool.pruned(np.flatnonzero(shares > 0.5).tolist()), bound
