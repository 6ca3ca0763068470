"""`greedy`, `acg`, `nacg` and `rsg`, of "Survivable Paths in Multilayer Networks": one loop, with different costs."""

import random
from collections.abc import Callable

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
