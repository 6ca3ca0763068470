"""Shares a batch's time among its demands, so that no hard one starves the others.

Each round takes every unsettled demand, with more work than the round before. The integer program cannot count its
work, so there each demand gets a share of the time that is left.
"""

import math
from collections.abc import Iterator

from app.graph.budget import Budget
from app.graph.kernel import now
from app.paths.first_pass import FIRST_WORK
from app.paths.rules import Rules

# The first round of a batch takes about so much work in all, unless each demand would get less than the least.
_FIRST_ROUND, _LEAST_WORK = 20_000_000, 10_000
_GROWTH = 8
# The second round has the time that the quickly settled demands left of their shares.
PROGRAM_ROUNDS = 2
# The integer program does badly on a latency difference, so there the search goes on for longer.
_SPREAD_FACTOR = 10


def first_work(demands: int) -> int:
    """Return the work that each demand gets in the first round."""
    return min(FIRST_WORK, max(_LEAST_WORK, _FIRST_ROUND // max(1, demands)))


def later_work(rules: Rules, first: int, most: int) -> Iterator[int]:
    """Yield the work of each further round of searching, up to the `most` that comes before the integer program."""
    most *= _SPREAD_FACTOR if rules.spread < math.inf else 1
    work = first * _GROWTH
    while 2 * work < most:
        yield work
        work *= _GROWTH
    yield most


class Share(Budget):
    """The part of a budget that one of so many `waiting` demands may take. What it leaves goes to the others."""

    def __init__(self, whole: Budget, waiting: int) -> None:
        vars(self).update(vars(whole))
        self._end = now() + whole.remaining_s / math.ceil(waiting / whole.threads)

    @property
    def remaining_s(self) -> float:
        return max(0.0, min(super().remaining_s, self._end - now()))

    @property
    def expired(self) -> bool:
        return self.remaining_s == 0
