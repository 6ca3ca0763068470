"""The algorithms that choose from a pool of paths."""

import random

import numpy as np

from app.graph.budget import Budget
from app.problems.survivable import greedy
from app.problems.survivable.epsilon_net import epsilon_net
from app.problems.survivable.exhaustive import best_subset
from app.problems.survivable.ilp_path import path_program
from app.problems.survivable.models import SurvivableRequest
from app.problems.survivable.pool import Pool
from app.problems.survivable.randomized_rounding import round_randomly

_COSTS = {"greedy": greedy.one_each, "acg": greedy.all_fibers, "nacg": greedy.new_fibers}


def choose(pool: Pool, request: SurvivableRequest, bound: int, budget: Budget) -> tuple[list[int], int]:
    """Return a survivable choice (none if a program ran out of time), and a bound on the pool's optimum."""
    algorithm, by_fibers = request.algorithm, request.objective == "fibers"
    if algorithm in _COSTS:
        return greedy.amortized_greedy(pool, _COSTS[algorithm]), bound
    if algorithm in ("rsg", "auto", "exhaustive"):
        swept = greedy.amortized_greedy(pool, _COSTS["nacg" if by_fibers else "greedy"], random.Random(request.seed))
        if algorithm == "rsg":
            return swept, bound
        swept = pool.pruned(swept)
        better, bound = best_subset(pool, by_fibers, pool.cost(swept, by_fibers), bound, budget)
        return better or swept, bound
    rng = np.random.default_rng(request.seed)
    if algorithm == "epsilon-net":
        return epsilon_net(pool, by_fibers, rng, budget), bound
    # Candidates are parallel links between two nodes, over which the link and cut programs are the path program.
    rounding = algorithm == "randomized-rounding"
    solution = path_program(pool, by_fibers, budget, relaxed=rounding)
    bound = max(bound, solution.whole_bound)
    if solution.values is None:
        return [], bound
    shares = solution.values[: len(pool.paths)]
    if rounding:
        return round_randomly(pool, shares, request.confidence, rng), bound
    return pool.pruned(np.flatnonzero(shares > 0.5).tolist()), bound
