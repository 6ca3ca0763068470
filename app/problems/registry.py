"""The list of problems. The routes and the worker both read it."""

from typing import Any

from app.problems import disjoint, survivable
from app.problems.base import Problem

PROBLEMS: dict[str, Problem[Any, Any]] = {problem.name: problem for problem in (disjoint.PROBLEM, survivable.PROBLEM)}


def warm_kernels() -> None:
    """Compile every kernel, or load it from the cache."""
    for problem in PROBLEMS.values():
        problem.warm()
