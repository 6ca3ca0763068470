"""A run of HiGHS that does not come back in time is given up, and what it had found is kept."""

import math
import random
import threading
from itertools import product

import highspy
import pytest

from app.graph import highs
from app.graph.budget import Budget
from app.graph.highs import Program
from tests.processes import eventually


def covering(seed, count=14):
    """Return a program with three covering rows, its objective and rows, and the optimum by brute force."""
    rng, program = random.Random(seed), Program()
    columns = program.variables(count)
    costs, *rows = ([rng.randint(20, 99) for _ in columns] for _ in range(4))
    for row in rows:
        program.row(zip(columns, row, strict=True), lower=sum(row) // 2)
    choices = (x for x in product((0, 1), repeat=count) if covers(rows, x))
    return program, costs, rows, min(dot(costs, x) for x in choices)


def dot(a, b):
    return sum(x * round(y) for x, y in zip(a, b, strict=True))


def covers(rows, values):
    return all(dot(row, values) >= sum(row) // 2 for row in rows)


@pytest.fixture
def release():
    event = threading.Event()
    yield event
    event.set()
    eventually(lambda: not highs.still_running(), "HiGHS to end")


@pytest.mark.parametrize("seed", [0, 3, 4])
def test_a_run_that_hangs_midway_leaves_its_best_solution_and_a_true_bound(seed, release):
    program, costs, rows, optimum = covering(seed)
    budget = Budget(600)

    def hang(best, bound):
        if math.isfinite(best) and bound > 0:
            budget.cancel()
            release.wait()

    solution = program.minimise(enumerate(costs), budget, watch=hang)
    assert highs.still_running()
    assert solution.status == "feasible"
    assert covers(rows, solution.values)
    assert solution.objective == pytest.approx(dot(costs, solution.values))
    assert 0 < solution.bound <= optimum + 1e-6 <= solution.objective + 2e-6


def test_a_run_that_hangs_at_once_claims_nothing(monkeypatch, release):
    program, budget = Program(), Budget(600)
    program.variables(2)
    monkeypatch.setattr(highspy.Highs, "run", lambda _: (budget.cancel(), release.wait()))
    assert program.minimise([(0, 1)], budget) == highs.Solution("unknown", None, math.inf, -math.inf)


def test_a_run_that_ends_in_time_is_optimal_and_leaves_nothing_running():
    program, costs, _, optimum = covering(0)
    solution = program.minimise(enumerate(costs), Budget(600))
    assert (solution.status, solution.objective) == ("optimal", pytest.approx(optimum))
    assert not highs.still_running()
