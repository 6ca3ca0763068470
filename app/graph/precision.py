"""When two sums of figures count as equal, and when one is better than the other."""

import math

import numpy as np

from app.graph.kernel import Floats

# Values this close, relative to their size, are equal: sums of the same figures in another order differ by less, and
# so does a sum from the 13 digits that an answer shows of it.
TOLERANCE = 1e-12


def lenient(limit: float | None) -> float:
    """Return the most that a sum may come to under a limit."""
    return math.inf if limit is None else limit * (1 + TOLERANCE)


def common_step(figures: Floats) -> float:
    """Return the largest of 1, 0.1, … of which every figure is a multiple, or 0."""
    steps = (10.0**-digits for digits in range(7))
    return next((s for s in steps if np.allclose(figures / s, np.round(figures / s), TOLERANCE / 100, 0)), 0.0)


def cutoff(value: float, step: float) -> float:
    """Return the lower bound from which no sum of multiples of `step` is less than this one."""
    return value - max(step - TOLERANCE * value / 2, TOLERANCE * value)
