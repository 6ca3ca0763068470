"""Linear and integer programs, handed to HiGHS as matrices."""

import math
from collections.abc import Callable, Iterable, Mapping, Sequence
from concurrent.futures import Future, ThreadPoolExecutor, wait
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

import highspy
import numpy as np

from app.graph.budget import Budget
from app.graph.kernel import Floats
from app.model.paths import Status

Terms = Iterable[tuple[int, float]]

_DIGIT = 2**12
_PATIENCE_S = 0.5
_LOOK_EVERY_S = 0.1
# Threads are made on demand. A run must never wait for one, not even behind runs that were given up.
_threads = ThreadPoolExecutor(1024, thread_name_prefix="highs")
_given_up: set[Future[Any]] = set()


@dataclass(frozen=True)
class Solution:
    """What HiGHS found. `values` is None without a solution; `bound` is a proven lower bound, perhaps −∞."""

    status: Status
    values: Floats | None
    objective: float
    bound: float

    @property
    def whole_bound(self) -> int:
        """The bound rounded up, for an objective that counts things."""
        return math.ceil(self.bound - 1e-6) if math.isfinite(self.bound) else 0


def new_highs() -> Any:
    """Return a silent, single-threaded HiGHS that calls an answer optimal only when the gap is closed."""
    highs = highspy.Highs()
    for option, value in {"output_flag": False, "threads": 1, "mip_rel_gap": 0.0, "mip_abs_gap": 1e-7}.items():
        highs.setOptionValue(option, value)
    return highs


def run(highs: Any, budget: Budget) -> bool:
    """Run HiGHS. Return false if it is still at work shortly after the deadline; it must then be left alone.

    In parts of its presolve and its cuts HiGHS looks neither at the clock nor at an interrupt.
    """
    running = _threads.submit(highs.run)
    while not budget.expired and not running.done():
        wait([running], _LOOK_EVERY_S)
    if wait([running], _PATIENCE_S).done:
        running.result()
        return True
    _given_up.add(running)
    running.add_done_callback(_given_up.discard)
    return False


def still_running() -> bool:
    """Tell whether a run that was given up still takes a core. Only the end of the process stops it."""
    return bool(_given_up)


def ones(columns: Iterable[int], coefficient: float = 1.0) -> list[tuple[int, float]]:
    """Return the terms of a plain sum."""
    return [(column, coefficient) for column in columns]


def _merged(terms: Terms) -> dict[int, float]:
    merged: dict[int, float] = {}
    for column, coefficient in terms:
        merged[column] = merged.get(column, 0.0) + coefficient
    return merged


class _Search:
    """What a run has reported so far, which is all there is to go by if it is given up."""

    def __init__(self, highs: Any, budget: Budget, watch: Callable[[float, float], None] | None) -> None:
        self._budget, self._watch = budget, watch
        self._best: tuple[Floats | None, float] = None, math.inf
        self._bound = -math.inf
        highs.cbMipInterrupt.subscribe(self._poll)
        highs.cbMipImprovingSolution.subscribe(self._keep)

    def _poll(self, event: Any) -> None:
        self._bound = event.data_out.mip_dual_bound
        if self._budget.expired:
            event.interrupt()
        elif self._watch is not None:
            self._watch(event.data_out.mip_primal_bound, self._bound)

    def _keep(self, event: Any) -> None:
        self._best = np.array(event.data_out.mip_solution), event.data_out.objective_function_value

    def so_far(self) -> Solution:
        values, objective = self._best
        # An infinite bound would claim infeasibility, which only a finished run may.
        bound = min(self._bound, objective) if math.isfinite(self._bound) else -math.inf
        return Solution("unknown" if values is None else "feasible", values, objective, bound)


class Program:
    """A minimisation over non-negative variables, built a row at a time. It can be extended and solved again."""

    def __init__(self) -> None:
        self._upper: list[float] = []
        self._integer: list[bool] = []
        self._row_first = [0]
        self._row_columns: list[int] = []
        self._row_values: list[float] = []
        self._row_lower: list[float] = []
        self._row_upper: list[float] = []
        self._carries: list[tuple[int, list[tuple[int, float]], int]] = []  # Column, what it makes up for, and limit.

    def copy(self) -> "Program":
        program = Program()
        vars(program).update({name: list(items) for name, items in vars(self).items()})
        return program

    def variables(self, count: int, *, upper: float = 1.0, integer: bool = True) -> range:
        """Add variables, binary by default, and return their columns."""
        first = len(self._upper)
        self._upper += [upper] * count
        self._integer += [integer] * count
        return range(first, first + count)

    def variable(self, *, upper: float = 1.0, integer: bool = True) -> int:
        """Add one variable."""
        return self.variables(1, upper=upper, integer=integer)[0]

    def row(self, terms: Terms, *, lower: float = -math.inf, upper: float = math.inf) -> int:
        """Require lower ≤ Σ coefficient × variable ≤ upper, and return the row's number."""
        merged = _merged(terms)
        self._row_columns += merged
        self._row_values += merged.values()
        self._row_first.append(len(self._row_columns))
        self._row_lower.append(lower)
        self._row_upper.append(upper)
        return len(self._row_upper) - 1

    def exact_row(self, terms: Terms, upper: float, finest: float | None = None) -> None:
        """Require Σ coefficient × variable ≤ upper of binary variables, whatever HiGHS's tolerances.

        An ordinary row that a solution misses by a hair is met in one part of HiGHS and broken in another, which ends
        in wrong proofs. So the sum is written out as in long addition, a row for each digit, with integer carries: all
        coefficients are small whole numbers. Differences count down to 2⁻⁵⁰ of `finest`, by default of `upper`.
        """
        if upper == math.inf:
            return
        merged = _merged(terms)
        unit = Fraction(2) ** (math.frexp(finest or upper or min(filter(None, merged.values()), default=1))[1] - 50)
        # One coefficient past this breaks the row by itself, however large it is.
        most = math.floor(Fraction(2 * (abs(upper) - sum(min(value, 0) for value in merged.values()))) / unit) + 1
        most = 1 << most.bit_length()
        whole = {column: min(most, math.floor(Fraction(value) / unit)) for column, value in merged.items()}
        # Dividing by what they have in common leaves one row where the figures are small whole numbers.
        common = math.gcd(*whole.values()) or 1
        left, limit = {column: value // common for column, value in whole.items()}, Fraction(upper) // (unit * common)
        carried: list[tuple[int, float]] = []
        while max(map(abs, left.values()), default=0) > _DIGIT:
            digits = [*carried, *((column, value % _DIGIT) for column, value in left.items() if value % _DIGIT)]
            carry = self.variable(upper=len(digits))
            self.row([*digits, (carry, -_DIGIT)], upper=limit % _DIGIT)
            self._carries.append((carry, digits, limit % _DIGIT))
            left, limit, carried = (
                {column: value // _DIGIT for column, value in left.items()},
                limit // _DIGIT,
                [(carry, 1)],
            )
        self.row([*carried, *left.items()], upper=min(limit, _DIGIT * (len(left) + 2)))

    def minimise(
        self,
        objective: Terms,
        budget: Budget,
        *,
        start: Mapping[int, float] | None = None,
        relaxed: bool = False,
        options: Mapping[str, Any] | None = None,
        watch: Callable[[float, float], None] | None = None,
    ) -> Solution:
        """Solve within the budget.

        `start` gives the non-zero integer variables of a known solution. `relaxed` drops integrality. `watch` hears
        the best value and the bound as they move.
        """
        budget.need_programs()
        if budget.expired:
            return Solution("unknown", None, math.inf, -math.inf)
        if not self._upper:
            return self._solve_empty()
        integer = np.array(self._integer) & (not relaxed)
        highs = new_highs()
        if highs.passModel(self._model(objective, integer.tolist())) == highspy.HighsStatus.kError:
            raise RuntimeError("HiGHS refused the program")
        if start is not None:
            start = dict(start)
            for carry, digits, limit in self._carries:
                start[carry] = -((limit - sum(digit * start.get(column, 0) for column, digit in digits)) // _DIGIT)
            columns = np.flatnonzero(integer).astype(np.int32)
            highs.setSolution(len(columns), columns, np.array([start.get(c, 0.0) for c in columns.tolist()]))
        for option, value in {"time_limit": budget.remaining_s, **(options or {})}.items():
            highs.setOptionValue(option, value)
        search = _Search(highs, budget, watch)
        return _read(highs, bool(integer.any())) if run(highs, budget) else search.so_far()

    def _solve_empty(self) -> Solution:
        """HiGHS does not look at the rows of a program without variables."""
        if all(lower <= 0 <= upper for lower, upper in zip(self._row_lower, self._row_upper, strict=True)):
            return Solution("optimal", np.zeros(0), 0.0, 0.0)
        return Solution("infeasible", None, math.inf, math.inf)

    def _model(self, objective: Terms, integer: Sequence[bool]) -> Any:
        costs = np.zeros(len(self._upper))
        for column, coefficient in objective:
            costs[column] += coefficient
        model = highspy.HighsLp()
        model.num_col_, model.num_row_ = len(costs), len(self._row_upper)
        model.col_cost_, model.col_lower_, model.col_upper_ = costs, np.zeros(len(costs)), np.array(self._upper)
        model.row_lower_, model.row_upper_ = np.array(self._row_lower), np.array(self._row_upper)
        matrix = model.a_matrix_
        matrix.format_ = highspy.MatrixFormat.kRowwise
        matrix.start_, matrix.index_, matrix.value_ = self._row_first, self._row_columns, self._row_values
        if any(integer):
            kinds = highspy.HighsVarType.kContinuous, highspy.HighsVarType.kInteger
            model.integrality_ = [kinds[flag] for flag in integer]
        return model


def _read(highs: Any, integer: bool) -> Solution:
    state, info = highs.getModelStatus(), highs.getInfo()
    # Every program here is bounded below, so "unbounded or infeasible" means infeasible.
    if state in (highspy.HighsModelStatus.kInfeasible, highspy.HighsModelStatus.kUnboundedOrInfeasible):
        return Solution("infeasible", None, math.inf, math.inf)
    optimal = state == highspy.HighsModelStatus.kOptimal
    stopped = state.name in ("kTimeLimit", "kInterrupt", "kSolutionLimit", "kIterationLimit")
    bound = info.mip_dual_bound if integer and (optimal or stopped) else -math.inf
    if info.primal_solution_status != highspy.SolutionStatus.kSolutionStatusFeasible:
        return Solution("unknown", None, math.inf, bound)
    value = info.objective_function_value
    values = np.array(highs.getSolution().col_value)
    return Solution("optimal" if optimal else "feasible", values, value, value if optimal else bound)
