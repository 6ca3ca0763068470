"""Runs the solves of one standard call through the dispatcher, on one revision and within one time limit."""

import time

import orjson

from app.jobs import queue
from app.jobs.dispatch import Dispatcher
from app.jobs.inputs import Resolved
from app.paths.wishes import Answer
from app.problems.registry import PROBLEMS
from app.standard_calls.solves import Json, Solves
from app.store.database import Database
from app.store.jobs import Job


class StandardCall:
    """Call `advance` until it returns None, and wait in between for each job that it returns."""

    def __init__(
        self, dispatcher: Dispatcher, database: Database, found: Resolved, solves: Solves[list[Answer]], deadline: float
    ) -> None:
        self.answers: list[Answer] = []
        self._dispatcher, self._database, self._solves, self._deadline = dispatcher, database, solves, deadline
        self._network = {"network_id": found.network_id or found.catalog_id, "network_revision": found.network_revision}

    def advance(self, job: Job | None = None) -> Job | None:
        """Go on from the job that was waited for, until a solve goes to the queue or all are done."""
        result = None if job is None else self._result(job)
        while True:
            try:
                name, body = self._solves.send(result)
            except StopIteration as end:
                self.answers = end.value
                return None
            result, problem = None, PROBLEMS[name]
            if (left := self._deadline - time.monotonic()) > 0:
                request = problem.request_type(**body, **self._network, time_limit_s=left, store=False)
                if not (job := self._dispatcher.submit(problem, request)).ended:
                    return job
                result = self._result(job)

    def _result(self, job: Job) -> Json | None:
        if not job.ended:  # Nobody waits for it any more.
            self._deadline = 0
            with self._database.transaction() as connection:
                queue.cancel(connection, job.id)
        elif job.error is not None and (error := orjson.loads(job.error))["code"] != "time-limit":
            raise RuntimeError(f"the solve {job.id} failed: {error}")
        return None if job.result is None else dict(orjson.loads(job.result))
