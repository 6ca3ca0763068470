"""`randomized-rounding`, of "Survivable Paths in Multilayer Networks"."""

import math

import numpy as np

from app.graph.kernel import Floats
from app.problems.survivable.pool import Pool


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
