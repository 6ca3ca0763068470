"""The work of the solver process, which `app/solver.py` starts.

It takes one job at a time from its worker, and exits when its standard input closes.

The worker writes lines: first the settings as JSON, then a job's id or `cancel`. This process answers with
messages, each a line `KIND SIZE` and then that many bytes. See `child_control.py` for the other end.
"""

import logging
import os
import queue
import sys
import threading
import time
from functools import partial
from typing import BinaryIO

import orjson
from pydantic import ValidationError

from app import logs
from app.graph import highs
from app.graph.budget import Budget, Progress, left_of
from app.jobs.inputs import Inputs
from app.jobs.outcomes import solve
from app.jobs.stored_results import StoredJobs, request_of
from app.jobs.warm_up import Warmer
from app.model.faults import InvalidInputError
from app.problems.registry import PROBLEMS
from app.store import routings
from app.store.attempts import Outcome
from app.store.database import UNAVAILABLE
from app.store.errors import NotFoundError

log = logging.getLogger(__name__)

_PROGRESS_EVERY_S = 0.2
# Loading the kernels should not take time from a job. Compiling them is too long to wait for.
_LOADING_S = 8


class Child:
    """Solves the jobs whose ids come in on standard input, and writes its messages to `output`."""

    def __init__(self, output: BinaryIO, inputs: Inputs, jobs: StoredJobs) -> None:
        self._output, self._inputs, self._jobs = output, inputs, jobs
        self._warmer = Warmer()
        self._sending = threading.Lock()
        self._job_ids: queue.SimpleQueue[str] = queue.SimpleQueue()
        self._cancelled = False
        self._budget: Budget | None = None
        self._progress: Progress | None = None

    def run(self) -> None:
        threading.Thread(target=self._listen, daemon=True).start()
        threading.Thread(target=self._relay_progress, daemon=True).start()
        threading.Thread(target=self._warm, daemon=True).start()
        self._warmer.done.wait(_LOADING_S)
        self._send("ready")
        while True:
            job_id = self._job_ids.get()
            with logs.about(job_id=job_id):
                self._answer(self._outcome(job_id))

    def _warm(self) -> None:
        try:
            self._warmer.run(announce=False)
        except Exception:
            log.exception("The solver kernels did not compile")
            os._exit(1)

    def _answer(self, outcome: Outcome) -> None:
        self._budget = self._progress = None
        if highs.still_running():
            log.warning("HiGHS ignored the time limit, so this solver process will be replaced")
            self._send("spent")
        if (new := outcome.new_routing) is not None:
            self._send("routing", new.id.encode() + b" " + routings.as_json(new.routing))
        self._send(*(("error", outcome.error) if outcome.result is None else ("result", outcome.result)))

    def _listen(self) -> None:
        for line in sys.stdin:
            self._cancelled = line == "cancel\n"
            if not self._cancelled:
                self._job_ids.put(line.strip())
            elif (budget := self._budget) is not None:
                budget.cancel()
        os._exit(0)

    def _note_progress(self, progress: Progress) -> None:
        self._progress = progress

    def _relay_progress(self) -> None:
        """Send the latest report at a steady pace, however often and from whichever thread the solver makes them."""
        while True:
            time.sleep(_PROGRESS_EVERY_S)
            if (progress := self._progress) is not None:
                self._send("progress", orjson.dumps(progress, option=orjson.OPT_SERIALIZE_NUMPY))

    def _send(self, kind: str, payload: bytes | None = None) -> None:
        payload = payload or b""
        with self._sending:
            try:
                self._output.writelines((f"{kind} {len(payload)}\n".encode(), payload))
                self._output.flush()
            except BrokenPipeError:
                os._exit(0)

    def _outcome(self, job_id: str) -> Outcome:
        while True:
            try:
                return self._solve(job_id)
            except UNAVAILABLE:
                time.sleep(0.5)
            except (InvalidInputError, NotFoundError, ValidationError) as error:
                return Outcome.failure("invalid-input", str(error))
            except MemoryError:
                return Outcome.failure("out-of-memory", "the solver ran out of memory")

    def _solve(self, job_id: str) -> Outcome:
        job, body = self._jobs.read(job_id)
        if (problem := PROBLEMS.get(job.problem)) is None:
            return Outcome.failure("internal", f"this worker's version does not know the problem {job.problem!r}")
        self._warmer.wait_for(problem.name)
        cited = self._jobs.cited(job)  # Catching up with the log takes no time from the search.
        began = time.monotonic()
        request = request_of(job, body, cited)
        layers = self._inputs.resolve(request).layers
        problem.validate(request, layers)

        left_s = left_of(request.time_limit_s, job.spent_s + time.monotonic() - began)
        self._send("solving", orjson.dumps([left_s, problem.size(request, layers).demands]))
        # The worker kills a search that overruns, but must not lose an answer that is being checked.
        checking = partial(self._send, "checking")
        self._budget = budget = Budget(left_s, on_progress=self._note_progress, on_search_end=checking)
        if self._cancelled:
            budget.cancel()
        return solve(problem, request, layers, budget, job_id, keep_routing=job.network_id is not None)
