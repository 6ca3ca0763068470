"""The list of problems. The routes and the worker both read it."""

from typing import Any

from app.problems import (
    augment,
    availability,
    compare,
    design,
    disjoint,
    diverse,
    find_risks,
    provision,
    reliability,
    repair,
    reroute,
    survivable,
    what_if,
)
from app.problems.base import Problem

_ALL: tuple[Problem[Any, Any], ...] = (
    disjoint.PROBLEM,
    survivable.PROBLEM,
    reliability.PROBLEM,
    compare.PROBLEM,
    reroute.PROBLEM,
    augment.PROBLEM,
    design.PROBLEM,
    diverse.PROBLEM,
    what_if.PROBLEM,
    availability.PROBLEM,
    provision.PROBLEM,
    repair.PROBLEM,
    find_risks.PROBLEM,
)
PROBLEMS = {problem.name: problem for problem in _ALL}


def warm_kernels() -> None:
    """Compile every kernel, or load it from the cache."""
    for problem in PROBLEMS.values():
        problem.warm()
