"""Counts of risk sets by size, as polynomials: the coefficient of xⁱ counts the sets of i failed risks."""

import math
from typing import Any

# A count must fit a double, or common JSON readers fail on it or turn it into infinity.
_LARGEST = 10**308
_MOST_BIT_STEPS = 3 * 10**10
_MOST_BITS = 2**30
_MOST_SHIFTS = 16


def binomials(risks: int) -> list[int]:
    """Return C(risks, i) from i = 0, as far as a double holds them: all of them for up to 1,028 risks."""
    row = [1]
    while len(row) <= risks and (following := row[-1] * (risks - len(row) + 1) // len(row)) < _LARGEST:
        row.append(following)
    return row


def with_idle_risks(counts: list[int], in_use: int, risks: int) -> list[int]:
    """Turn cut counts over the risks in use into counts over all risks: any idle ones may fail as well."""
    terms = len(binomials(risks))
    if len(counts) <= in_use:
        terms = min(terms, len(counts))
    idle = binomials(risks - in_use)
    return [
        sum(counts[j] * idle[i - j] for j in range(max(0, i + 1 - len(idle)), min(i + 1, len(counts))))
        for i in range(terms)
    ]


class Series:
    """The first terms of such polynomials, each polynomial packed into one integer, which Python adds at C speed."""

    def __init__(self, risks: int, *, steps: int = 1, held: int = 1, terms: int | None = None) -> None:
        """Keep as many terms as allow `steps` multiplications by 1 + x, and `held` polynomials in memory."""
        row = binomials(risks)[:terms]
        while len(row) > 1 and len(row) * max(row).bit_length() > min(_MOST_BIT_STEPS // steps, _MOST_BITS // held):
            row.pop()
        self.terms, self._slot = len(row), max(row).bit_length()
        self._mask = (1 << self.terms * self._slot) - 1
        self._powers: dict[int, int] = {}

    def times_any(self, packed: Any, risks: int) -> Any:
        """Multiply a polynomial, or an array of them, by (1 + x)^risks: these risks fail or not."""
        if risks > _MOST_SHIFTS:
            if risks not in self._powers:
                self._powers[risks] = sum(math.comb(risks, i) << i * self._slot for i in range(self.terms))
            return packed * self._powers[risks] & self._mask
        for _ in range(risks):
            packed = packed + (packed << self._slot)
        return packed & self._mask

    def times_some(self, packed: Any, risks: int) -> Any:
        """Multiply by (1 + x)^risks − 1: at least one of these risks fails."""
        return self.times_any(packed, risks) - packed & self._mask

    def unpack(self, packed: int) -> list[int]:
        return [packed >> i * self._slot & (1 << self._slot) - 1 for i in range(self.terms)]
