"""`ilp-path`: the paper's path-based program (section III)."""

import numpy as np

from app.graph.budget import Budget
from app.graph.highs import Program, Solution, ones
from app.problems.survivable.pool import Pool


def path_program(pool: Pool, by_fibers: bool, budget: Budget, *, relaxed: bool = False) -> Solution:
    """Choose paths, the program's first variables, so that some chosen path survives each risk."""
    program, has = Program(), pool.matrix()
    chosen = program.variables(len(pool.paths))
    for column in np.unique(has, axis=1).T:
        program.row(ones(np.flatnonzero(~column).tolist()), lower=1)
    if not by_fibers:
        return program.minimise(ones(chosen), budget, relaxed=relaxed)
    fibers = program.variables(pool.fiber_count, integer=False)
    for path, fiber in np.argwhere(has[:, : pool.fiber_count]).tolist():
        program.row([(fibers[fiber], 1), (chosen[path], -1)], lower=0)
    return program.minimise(ones(fibers), budget, relaxed=relaxed)
