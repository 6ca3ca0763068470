"""Gets the kernels ready, one problem at a time and in order of need."""

import logging
import threading

from app.graph.kernel_cache import between_kernels, cache_folder, claim
from app.problems.registry import PROBLEMS, WARMING

log = logging.getLogger(__name__)


class Warmer:
    """Compiles the kernels or loads them. Processes that share a cache divide the problems among them."""

    def __init__(self) -> None:
        self.done = threading.Event()
        self._ready = {name: threading.Event() for name in WARMING}
        self._warmed: set[str] = set()
        self._asked: set[str] = set()
        self._wanted: list[str] = []

    def wait_for(self, problem: str, seconds: float | None = None) -> bool:
        """Tell whether a problem's kernels are ready within so long. If they are not yet, they come next."""
        ready = self._ready[problem]
        if not ready.is_set() and problem not in self._asked:
            self._asked.add(problem)
            self._wanted.append(problem)
        return ready.is_set() or ready.wait(seconds)

    def run(self, *, announce: bool) -> None:
        notice = threading.Timer(
            3, log.info, ["Compiling the solver kernels into %s. This takes a minute or two, once.", cache_folder()]
        )
        notice.daemon = True
        if announce:
            log.info("Loading the solver kernels")
            notice.start()
        token = between_kernels.set(self._warm_wanted)
        try:
            for leave_to_others in (True, False):
                for name in WARMING:
                    self._warm_wanted()
                    self._warm(name, leave_to_others)
        finally:
            between_kernels.reset(token)
            notice.cancel()
        self.done.set()

    def _warm_wanted(self) -> None:
        """This also runs in the midst of another problem, which then waits."""
        while self._wanted:
            wanted = self._wanted.pop()
            for name in (*WARMING[wanted], wanted):
                self._warm(name, leave_to_others=False)

    def _warm(self, name: str, leave_to_others: bool) -> None:
        if name in self._warmed:
            return
        with claim(name, wait=False) as free:
            if not free:
                PROBLEMS[name].warm_ahead()
                if leave_to_others:
                    return
            PROBLEMS[name].warm()
        self._warmed.add(name)
        for problem, needed in WARMING.items():
            if self._warmed >= {problem, *needed}:
                self._ready[problem].set()
