"""The true optimum of an integer program whose figures span more digits than HiGHS tells apart.

HiGHS's tolerances are absolute. So the objective is scaled to the best value known, and solved again if what comes out
is of another size. Its bound is lowered by what those tolerances could hide. If a better solution could then still lie
between that bound and the best one, exact rows ask for it, until there is none.
"""

import math
from collections.abc import Callable, Mapping, Sequence
from functools import partial
from typing import Any, NamedTuple, Protocol

from app.graph.budget import Budget
from app.graph.highs import Program
from app.graph.kernel import Floats
from app.graph.precision import TOLERANCE, cutoff

_SCALED = 1e5
_MOST_SCALED = 30 * _SCALED  # A larger coefficient is cut down to this, which only relaxes.
_HIDDEN = 1e-3  # In scaled units: a thousand times HiGHS's own tolerance.
_NEGLIGIBLE = 0.1  # Within a row, a smaller one is left out, which only relaxes too.


class Incumbent(Protocol):
    """The best solution so far."""

    @property
    def value(self) -> float:
        """Its true objective; infinite while there is none."""

    def start(self) -> Mapping[int, float] | None:
        """Return its non-zero integer variables, unless it is no solution of this program."""

    def offer(self, values: Floats) -> None:
        """Keep a solution of the program, if it is better."""


class Proof(NamedTuple):
    bound: float
    settled: bool
    """The incumbent is optimal or, if there is none, the program infeasible."""


def least(
    program: Program,
    sums: Sequence[Sequence[tuple[int, float]]],
    best: Incumbent,
    budget: Budget,
    *,
    step: float,
    typical: float,
    options: Mapping[str, Any] | None = None,
    watch: Callable[[float, float], None] | None = None,
) -> Proof:
    """Minimise the largest of some `sums` of binary variables.

    Their coefficients are multiples of `step`, and not negative. `typical` is a guess of the optimum.
    """
    bound, size, halve = 0.0, 0.0, False
    while bound < (enough := math.inf if best.value == math.inf else cutoff(best.value, step)):
        trial, before, ceiling = program.copy(), best.value, math.inf
        if size / 4 <= before <= size * _MOST_SCALED / _SCALED:
            # Asking for anything better settles it at once as a rule. Halving keeps the worst case short.
            ceiling = (bound + enough) / 2 if halve else before - max(step / 2, TOLERANCE * before)
            for terms in sums:
                trial.exact_row(terms, ceiling)
        else:
            size = typical if before == math.inf else before
        scale = _SCALED / size
        solution = trial.minimise(
            _objective(trial, sums, scale),
            budget,
            start=best.start() if ceiling == math.inf else None,
            options=options,
            watch=watch and partial(_unscaled, watch, scale, ceiling),
        )
        if solution.values is not None:
            best.offer(solution.values)
        if solution.status == "infeasible" and ceiling < math.inf:
            bound, halve = ceiling if halve else before, False
        elif solution.status == "infeasible":  # If HiGHS has missed a solution that is at hand, believe none of it.
            return Proof(before, True) if best.start() is None else Proof(bound, False)
        else:
            bound = max(bound, min(ceiling, (solution.bound - _HIDDEN) / scale))
            stuck = best.value == math.inf or (ceiling < math.inf and best.value >= before)
            if solution.status != "optimal" or stuck:
                return Proof(min(bound, best.value), False)
            halve = ceiling < math.inf and not halve
    return Proof(best.value, True)


def _objective(program: Program, sums: Sequence[Sequence[tuple[int, float]]], scale: float) -> list[tuple[int, float]]:
    scaled = [[(column, min(value * scale, _MOST_SCALED)) for column, value in terms] for terms in sums]
    if len(scaled) == 1:
        return scaled[0]
    largest = program.variable(upper=math.inf, integer=False)
    for terms in scaled:
        program.row([*(term for term in terms if term[1] > _NEGLIGIBLE), (largest, -1)], upper=0)
    return [(largest, 1.0)]


def _unscaled(watch: Callable[[float, float], None], scale: float, ceiling: float, value: float, bound: float) -> None:
    watch(value / scale, min(ceiling, (bound - _HIDDEN) / scale))
