"""The greedy and randomized algorithms of "Survivable Paths in Multilayer Networks", sections III and IV.

Each takes a pool that is survivable as a whole, and returns a survivable choice of its paths.
"""

import math
import random
from collections.abc import Callable

import numpy as np

from app.graph.budget import Budget
from app.graph.kernel import Floats
from app.problems.survivable.pool import Pool

Cost = Callable[[int, int], int]
"""What a path costs, given its fibers and the fibers in use."""


def one_each(fibers: int, used: int) -> int:
    """The cost in `greedy`."""
    return 1


def all_fibers(fibers: int, used: int) -> int:
    """The additive cost, in `acg`."""
    return fibers.bit_count()


def new_fibers(fibers: int, used: int) -> int:
    """The non-additive cost, in `nacg`."""
    return (fibers & ~used).bit_count()


def amortized_greedy(pool: Pool, cost: Cost, sweep: random.Random | None = None) -> list[int]:
    """Keep taking the path with the least cost for each fatal risk that it survives.

    With `sweep` this is the random-sweep greedy: from the third pick on, an earlier path is dropped if the new path
    and a random earlier one survive all that it survives.
    """
    chosen: list[int] = []
    while fatal := pool.fatal(chosen):
        used = pool.fibers_under(chosen)
        gains = ((i, (fatal & ~risks).bit_count()) for i, risks in enumerate(pool.risks))
        _, _, new = min((cost(pool.fibers[i], used) / gain, -gain, i) for i, gain in gains if gain)
        if sweep is not None and len(chosen) >= 2:
            partner = sweep.choice(chosen)
            both = pool.risks[new] & pool.risks[partner]
            chosen = [i for i in chosen if i == partner or both & ~pool.risks[i]]
        chosen.append(new)
    return chosen


def round_randomly(pool: Pool, shares: Floats, confidence: float, rng: np.random.Generator) -> list[int]:
    """Take each path with its share in the LP's solution as the chance, for ⌈ln(risks / (1 − confidence))⌉ rounds.

    The rounds go on until the set is survivable, and then what it can do without is dropped.
    """
    rounds = math.ceil(math.log(pool.risk_count / (1 - confidence)))
    chosen: set[int] = set()
    while rounds > 0 or pool.fatal(chosen):
        chosen.update(np.flatnonzero(rng.random(len(shares)) < shares).tolist())
        rounds -= 1
    return pool.pruned(list(chosen))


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
