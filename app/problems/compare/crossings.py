"""Finds where Σ cᵢ pⁱ (1 − p)ⁿ⁻ⁱ changes sign between 0 and 1, in integer arithmetic.

By Descartes' rule such a sum has no more roots there than its coefficients have changes of sign. Halving the interval
gives two sums of the same form, and ends with at most one change in each unless a root is multiple.
"""

import math
from collections.abc import Sequence
from fractions import Fraction
from itertools import accumulate, pairwise
from typing import NamedTuple

from app.graph.budget import Budget, GaveUpError

# An interval this narrow that may still hold two roots suggests a multiple root.
_SUSPICIOUS = Fraction(1, 2**24)
_PRECISION = Fraction(1, 2**56)


class _Piece(NamedTuple):
    """An open interval with at most one root, and whether the sum is positive just inside each end."""

    low: Fraction
    high: Fraction
    starts_positive: bool
    ends_positive: bool


def sign_changes(coefficients: Sequence[int], budget: Budget) -> list[float]:
    """Return the roots of odd multiplicity in order, or raise `GaveUpError`. Some coefficient must not be 0."""
    used = [i for i, coefficient in enumerate(coefficients) if coefficient]
    terms = list(coefficients[used[0] : used[-1] + 1])
    pieces = _isolate(terms, None, budget) or _isolate(terms, _square_free(terms, budget), budget)
    roots = [float(left.high) for left, right in pairwise(pieces) if left.ends_positive != right.starts_positive]
    roots += [_narrow(terms, piece, budget) for piece in pieces if piece.starts_positive != piece.ends_positive]
    return sorted(roots)


def _poll(budget: Budget) -> None:
    if budget.expired:
        raise GaveUpError


def _isolate(terms: list[int], simple: list[int] | None, budget: Budget) -> list[_Piece]:
    """Split (0, 1) into pieces. `simple` has the same roots, each once; without it this may give up and return none."""
    pieces = []
    stack = [(Fraction(0), Fraction(1), [terms] if simple is None else [terms, simple])]
    while stack:
        low, high, sums = stack.pop()
        signs = [[coefficient > 0 for coefficient in each if coefficient] for each in sums]
        if sum(a != b for a, b in pairwise(signs[-1])) <= 1:
            pieces.append(_Piece(low, high, signs[0][0], signs[0][-1]))
        elif simple is None and high - low < _SUSPICIOUS:
            return []
        else:
            middle = (low + high) / 2
            stack.append((middle, high, [_upper_half(each, budget) for each in sums]))
            stack.append((low, middle, [_upper_half(each[::-1], budget)[::-1] for each in sums]))
    return pieces


def _upper_half(terms: list[int], budget: Budget) -> list[int]:
    """In x = p / (1 − p) the sum is an ordinary polynomial, and its upper half is at 1 + 2x."""
    rest, shifted = terms[::-1], []
    for power in range(len(terms)):
        _poll(budget)
        rest = list(accumulate(rest))
        shifted.append(rest.pop() << power)
    return shifted


def _narrow(terms: list[int], piece: _Piece, budget: Budget) -> float:
    low, high = piece.low, piece.high
    while high - low > low * _PRECISION:
        _poll(budget)
        middle = (low + high) / 2
        value, weight = 0, 1
        for coefficient in reversed(terms):
            value = value * middle.numerator + coefficient * weight
            weight *= middle.denominator - middle.numerator
        if value == 0:
            return float(middle)
        low, high = (middle, high) if (value > 0) == piece.starts_positive else (low, middle)
    return float((low + high) / 2)


def _square_free(terms: list[int], budget: Budget) -> list[int]:
    """Divide a polynomial by its greatest common divisor with its derivative.

    That divisor is read off the digits of an integer one (Char, Geddes and Gonnet). With a base over twice the
    coefficients, a candidate that divides both polynomials is the greatest.
    """
    derivative = [power * coefficient for power, coefficient in enumerate(terms)][1:]
    bits = max(map(abs, terms + derivative)).bit_length() + 2
    while True:
        _poll(budget)
        common = math.gcd(*(sum(c << bits * power for power, c in enumerate(each)) for each in (terms, derivative)))
        digits, half = [], 1 << bits - 1
        while common:
            digits.append(((common + half) & (2 * half - 1)) - half)
            common = (common - digits[-1]) >> bits
        content = math.gcd(*digits)
        divisor = [digit // content for digit in digits]
        if _quotient(derivative, divisor) and (quotient := _quotient(terms, divisor)):
            return quotient
        bits += bits // 2


def _quotient(dividend: list[int], divisor: list[int]) -> list[int] | None:
    """Return None unless the division leaves nothing over."""
    rest, quotient = list(dividend), []
    for shift in reversed(range(len(dividend) - len(divisor) + 1)):
        quotient.append(rest[shift + len(divisor) - 1] // divisor[-1])
        for power, coefficient in enumerate(divisor, shift):
            rest[power] -= quotient[-1] * coefficient
    return None if any(rest) else quotient[::-1]
