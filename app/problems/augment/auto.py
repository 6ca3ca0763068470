"""Augmentation: the paper's loop, and for `auto` a search that takes added lightpaths out and chooses again."""

import random
from collections.abc import Sequence
from contextlib import suppress

from app.crosslayer.improving.descent import Change, Course, Descent
from app.crosslayer.improving.routers import compiled_router
from app.crosslayer.improving.task import Task
from app.graph.budget import GaveUpError

_IDLE_TRIES_PER_LIGHTPATH = 12
_MOST_TRIES = 400
_LABELS = 64


def augment(task: Task, count: int) -> Course:
    """Return the lightpaths that the requested algorithm adds."""
    course = task.paper_descent().augment(task.new_course(), count)
    if task.start.rules.request.algorithm == "auto":
        if count == 1:
            return min(task.exact_descent().augment(task.new_course(), 1), course, key=lambda c: c.figure.rank)
        course = _search(task, course, count)
    figures = [task.before, *(change.figure for change in course.changes)]
    del course.changes[figures.index(course.figure) :]  # What follows the last gain prepared one that never came.
    return course


def _rank(course: Course) -> tuple[tuple[int, int], int, float]:
    return course.figure.rank, len(course.changes), sum(course.plan.rules.length(c.route) for c in course.changes)


def _replay(task: Task, changes: Sequence[Change]) -> Course:
    course = task.new_course()
    for change in changes:
        course.take(None, change.ends, change.route)
    return course


def _search(task: Task, best: Course, count: int) -> Course:
    rules = task.start.rules
    rng = random.Random(rules.request.seed)
    descent = Descent(compiled_router(rules, width=_LABELS), task.floor, lambda figure: None, thorough=False)
    current, idle = best, 0
    with suppress(GaveUpError):
        for number in range(_MOST_TRIES):
            if idle > _IDLE_TRIES_PER_LIGHTPATH * count or (best.figure == task.floor and idle > count):
                return best
            changes = current.changes
            out = rng.sample(range(len(changes)), min(len(changes), rng.randint(1, 3)))
            trial = _replay(task, [change for i, change in enumerate(changes) if i not in out])
            descent.augment(trial, count - len(trial.changes), [changes[i].ends for i in out if rng.random() < 0.5])
            if trial.gave_up:
                break
            idle = 0 if _rank(trial)[:2] < _rank(best)[:2] else idle + 1
            current = trial if _rank(trial)[:2] <= _rank(current)[:2] else current
            best = min(best, trial, key=_rank)
            task.report(0.1 + 0.9 * number / _MOST_TRIES, best.figure)
        else:
            return best
    best.gave_up = True
    return best
