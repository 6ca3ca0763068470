"""The one protocol by which a solve is timed, cancelled and watched."""

import copy
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from app.graph.kernel import now
from app.graph.machine import usable_cores as usable_cores

_LEAST_SEARCH_S = 0.3


def left_of(limit_s: float, spent_s: float) -> float:
    """Return the time for a search, once so much of the limit is gone. Preparing it never takes all of a short one."""
    return max(limit_s - spent_s, min(limit_s, _LEAST_SEARCH_S))


@dataclass(frozen=True)
class Progress:
    """How far a solve has come: the share done (0 to 1), the best value so far and the proven bound."""

    done: float
    best: float | None = None
    bound: float | None = None


class NeedsWorkerError(Exception):
    """The solve needs a linear or integer program, which only a worker's solver process may run."""


class GaveUpError(Exception):
    """A search outlasted its allowance of work or time, and so proves nothing."""


class Budget:
    """The time that a solve may take. A solver that finds it spent returns the best answer that it has.

    Kernels poll `deadline` with `kernel.expired`. Choices between methods rest on counted work, never on this clock,
    so that a request gives the same answer on any machine unless its time runs out.
    """

    def __init__(
        self,
        seconds: float,
        *,
        programs: bool = True,
        whole_limit: bool = False,
        on_progress: Callable[[Progress], None] | None = None,
        on_search_end: Callable[[], None] = lambda: None,
        threads: int | None = None,
    ) -> None:
        self.started = now()
        self.deadline = np.array([self.started + seconds])
        self.programs = programs
        self._whole_limit = whole_limit
        self.threads = threads or usable_cores()
        self.search_ended = on_search_end
        """Tells the watcher that there is an answer, and that its check begins."""
        self._on_progress = on_progress

    @property
    def elapsed_s(self) -> float:
        return now() - self.started

    @property
    def remaining_s(self) -> float:
        return max(0.0, float(self.deadline[0]) - now())

    @property
    def expired(self) -> bool:
        return bool(now() >= self.deadline[0])

    @property
    def too_late_for_programs(self) -> bool:
        """Whether a worker, which starts over with what is left of the caller's limit, would not even get this far."""
        return not self.programs and self._whole_limit and self.elapsed_s > max(self.remaining_s, _LEAST_SEARCH_S)

    def cancel(self) -> None:
        """End the budget now. Any thread may call this."""
        self.deadline[0] = 0.0

    def extend(self, seconds: float) -> None:
        """Allow so long from now for finishing an answer, even past the limit, though not after a cancel."""
        if self.deadline[0]:
            self.deadline[0] = max(self.deadline[0], now() + seconds)

    def quiet(self) -> "Budget":
        """Return the same budget for a step whose progress is not that of the whole."""
        budget = copy.copy(self)
        budget._on_progress = None
        return budget

    def reserve(self, seconds: float, most: float = 0.5) -> None:
        """End the search so much sooner, to leave time for the answer. It takes up to a share `most` of the rest."""
        self.deadline[0] -= min(seconds, self.remaining_s * most)

    def need_programs(self) -> None:
        """Raise `NeedsWorkerError` unless this process may run HiGHS."""
        if not self.programs:
            raise NeedsWorkerError

    def report(self, done: float, best: float | None = None, bound: float | None = None) -> None:
        """Tell the watcher how far the solve is. Any thread may call this, as often as it likes."""
        if self._on_progress is not None:
            self._on_progress(Progress(min(1.0, done), best, bound))
