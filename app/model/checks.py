"""What every check of an answer is made of."""

import math


class WrongAnswerError(Exception):
    """A solver's answer failed its independent check. The job fails rather than return it."""


def require(condition: object, message: str) -> None:
    """State what a `check` insists on."""
    if not condition:
        raise WrongAnswerError(message)


def close(a: float | None, b: float | None) -> bool:
    """Tell whether two figures agree, but for rounding."""
    return a is not None and b is not None and math.isclose(a, b, rel_tol=4e-12, abs_tol=1e-300)


def at_most(a: float, b: float) -> bool:
    """Tell whether a ≤ b, but for rounding."""
    return a <= b * (1 + 4e-12)


def check_value(status: str, told: float | None, bound: float | None, value: float) -> None:
    """Insist that a reported objective is the true one, and that its bound and status fit it."""
    require(close(told, value), f"the objective is {value}, not {told}")
    require(bound is None or at_most(bound, value), "the bound is above the objective")
    require(status != "optimal" or close(bound, value), "an optimal answer must meet its bound")
