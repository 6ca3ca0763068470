"""The orders of cut vectors, and the ranges of p that they prove (Lee, Lee and Modiano, sections III and VI).

All is written for low p. Reversing both vectors swaps p and 1 − p, which turns Theorem 3 into Theorem 9.
"""

from collections.abc import Sequence
from fractions import Fraction
from itertools import accumulate
from typing import NamedTuple

_HALF = Fraction(1, 2)


class Lead(NamedTuple):
    """What follows from one vector's being lexicographically smaller."""

    size: int
    """Where the vectors first differ: the paper's d."""
    k: int | None
    """Definition 5. None if it depends on counts that are not known."""
    lasts: bool
    """Whether the running totals favour the winner to the very end."""
    theorem_2: Fraction
    theorem_3: Fraction


def binomials(fibers: int, length: int) -> list[int]:
    """Return how many fiber sets there are of size 0, 1, ..., for `length` sizes."""
    return list(accumulate(range(length - 1), lambda sets, size: sets * (fibers - size) // (size + 1), initial=1))


def lead(savings: Sequence[int], fibers: int) -> Lead:
    """Judge the winner's lead. `savings` has, by size, how many cuts fewer it has; the first that is not 0 is positive.

    The list may stop short. At the sizes beyond it, every set is taken to cut the winner and none the loser.
    """
    complete = len(savings) == fibers + 1
    sets = binomials(fibers, len(savings) + 1)
    size = next(i for i, saved in enumerate(savings) if saved)
    totals = list(accumulate(savings))
    end = next((i for i, total in enumerate(totals) if total < 0), len(totals))
    lasts = end == fibers + 1
    k = end - size if complete or end < len(totals) else None

    reach = _HALF if lasts else Fraction(0)
    excess = Fraction(0 if complete else 1)  # The paper's δ. It is positive at each j used, unless the lead lasts.
    for j in reversed(range(size, 0 if lasts else len(savings))):
        if j < end and totals[j] > 0:  # Where the paper's Δ is 0, its bound tends to 0.
            reach = max(reach, 1 / (Fraction(fibers, j + 1) + excess * sets[j + 1] / totals[j]))
        excess = max(excess, Fraction(-savings[j], sets[j]))
    return Lead(size, k, lasts, Fraction((size + 1) * savings[size], 2 * fibers * sets[size]), min(reach, _HALF))
