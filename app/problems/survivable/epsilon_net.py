"""`epsilon-net`, of "Survivable Paths in Multilayer Networks"."""

import math

import numpy as np

from app.graph.budget import Budget
from app.problems.survivable.pool import Pool


def epsilon_net(pool: Pool, by_fibers: bool, rng: np.random.Generator, budget: Budget) -> list[int]:
    """Draw samples by weight, doubling the weights of the paths that survive what a sample does not.

    The sample grows with a guess of the optimum, which doubles whenever its share of draws is used up (Brönnimann and
    Goodrich). What the first survivable sample can do without is dropped.
    """
    count, guess = len(pool.paths), 2
    while guess < count and not budget.expired:
        weights = np.array([1 / fibers.bit_count() if by_fibers else 1.0 for fibers in pool.fibers])
        for _ in range(math.ceil(4 * guess * math.log2(count / guess))):
            weights /= weights.sum()
            sample = rng.choice(count, math.ceil(guess * math.log2(2 * guess)), p=weights).tolist()
            fatal = pool.fatal(sample)
            if not fatal:
                return pool.pruned(sample)
            if budget.expired:
                break
            weights[[bool(fatal & ~risks) for risks in pool.risks]] *= 2
        guess *= 2
    return pool.pruned(range(count))
