"""Shares a batch's time among its demands, so that no hard one starves the others.

Each round takes every unsettled demand, with more work than the round before. The integer program cannot count its
work, so there each demand gets a share of the time that is left.
"""

import math
from collections.abc import Callable, Sequence
from functools import partial
from itertools import compress

from app.graph.batches import in_parallel
from app.graph.budget import Budget
from app.graph.kernel import now
from app.paths.first_pass import FIRST_WORK
from app.paths.rules import Rules

# The first round of a batch takes about so much work in all, unless each demand would get less than the least.
_FIRST_ROUND, _LEAST_WORK = 20_000_000, 10_000
_GROWTH = 8
# The integer program does badly on a latency difference and on many paths under min-max: there searches go on longer.
_PATIENCE = 10
# With smaller shares, the programs of a long batch would all be stopped short.
_MOST_SHARES = 8


def first_work(demands: int) -> int:
    """Return the work that each demand gets in the first round."""
    return min(FIRST_WORK, max(_LEAST_WORK, _FIRST_ROUND // max(1, demands)))


def later_work(rules: Rules, count: int, first: int, most: int) -> list[int]:
    """Return the work of each further round of searching. `most` is what comes before the program as a rule."""
    if rules.spread < math.inf or (rules.objective == "min-max" and count > 2):
        most *= _PATIENCE
    rounds, work = [], first * _GROWTH
    while 2 * work < most:
        rounds.append(work)
        work *= _GROWTH
    return [*rounds, most]


class _Share(Budget):
    """The part of a budget that one of so many `waiting` demands may take. What it leaves goes to the others."""

    def __init__(self, whole: Budget, waiting: int) -> None:
        vars(self).update(vars(whole))
        self._end = now() + whole.remaining_s / min(_MOST_SHARES, math.ceil(waiting / whole.threads))

    @property
    def remaining_s(self) -> float:
        return max(0.0, min(super().remaining_s, self._end - now()))

    @property
    def expired(self) -> bool:
        return self.remaining_s == 0


def run_rounds(
    waiting: list[int],
    allowances: Sequence[int],
    search: Callable[[int, int], bool],
    program: Callable[[int, Budget], bool],
    budget: Budget,
    progress: float,
) -> None:
    """Call `search(demand, work)` in each round and then `program(demand, budget)`, until one tells that it is settled.

    `progress` is what has been reported so far.
    """

    def is_open(work: int, demand: int) -> bool:
        return not budget.expired and not search(demand, work)

    def is_cut_short(turn: tuple[int, int]) -> bool:
        share = _Share(budget, len(waiting) - turn[0])
        return not budget.expired and not program(turn[1], share) and share.expired

    for work in allowances:
        # A demand that is alone starves no other, and need not start anew with each round.
        if len(waiting) > 1 or (waiting and work == allowances[-1]):
            span, progress = (progress, (1 + progress) / 2), (1 + progress) / 2
            waiting = list(compress(waiting, in_parallel(partial(is_open, work), waiting, budget, span)))
    while waiting and not (budget.expired or budget.too_late_for_programs):
        budget.need_programs()
        span, progress = (progress, 1.0), 1.0
        waiting = list(compress(waiting, in_parallel(is_cut_short, list(enumerate(waiting)), budget, span)))
