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

_PATHS = (disjoint.PROBLEM.name,)
_CUTS = (*_PATHS, reliability.PROBLEM.name)
# Services need `provision`, and it takes as long as all that follow, so a second process should begin with it.
_FIRST = (*_PATHS, provision.PROBLEM.name)
_BUILDS_ON = {
    disjoint.PROBLEM.name: (),
    compare.PROBLEM.name: _CUTS,
    reroute.PROBLEM.name: _CUTS,
    augment.PROBLEM.name: (*_CUTS, reroute.PROBLEM.name),
    what_if.PROBLEM.name: _CUTS,
    availability.PROBLEM.name: _CUTS,
    repair.PROBLEM.name: _FIRST,
}
WARMING = {name: _BUILDS_ON.get(name, _PATHS) for name in (*_FIRST, *PROBLEMS)}
"""The problems in the order in which they are compiled, each with the others whose kernels it may call."""


def warm_kernels() -> None:
    """Compile every kernel, or load it from the cache."""
    for problem in PROBLEMS.values():
        problem.warm()
