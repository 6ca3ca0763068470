"""Decides whether a solve is answered within its request or queued, and records the job."""

import hashlib
import math
import time
from collections.abc import Callable
from datetime import UTC, datetime
from functools import partial
from typing import Any

from app.graph.budget import Budget, NeedsWorkerError, left_of
from app.graph.layers import Layers
from app.graph.machine import usable_cores
from app.jobs import queue
from app.jobs.events import Events
from app.jobs.inputs import Cite, Cited, Inputs, Resolved, full_network_id
from app.jobs.outcomes import solve
from app.jobs.stored_results import StoredJobs
from app.jobs.warm_up import Warmer
from app.model.faults import Fault, InvalidInputError
from app.model.limits import Limits
from app.model.solving import SolveRequest
from app.model.suggestions import suggesting
from app.problems.base import EarlierJob, Problem
from app.store import jobs, routings
from app.store.attempts import Outcome
from app.store.database import Database, driver_of
from app.store.errors import NotFoundError
from app.store.jobs import Job
from app.store.routings import NewRouting
from app.store.tables import new_id

IN_REQUEST_S = 2.0
# A worker starts over. Up to this limit it would have less time than the request has had, so the request goes on.
_KEPT_IN_REQUEST_S = 2 * IN_REQUEST_S


def as_stored(request: SolveRequest) -> bytes:
    return request.model_dump_json(exclude_unset=True, by_alias=True).encode()


class Dispatcher:
    """Takes solve requests. Its calls block, and any number of threads may make them."""

    def __init__(
        self, database: Database, inputs: Inputs, cite: Cite, events: Events, limits: Limits, max_queued: int
    ) -> None:
        self.warmer = Warmer()
        self._cores = usable_cores()
        self._database = database
        self._inputs, self._cite, self._events = inputs, cite, events
        self._jobs = StoredJobs(database, inputs, cite)
        self._limits, self._max_queued = limits, max_queued

    def knows(self, idempotency_key: str) -> bool:
        with self._database.connect() as connection:
            return jobs.has_key(connection, idempotency_key)

    def submit(
        self,
        problem: Problem[Any, Any],
        request: SolveRequest,
        *,
        always_queue: bool = False,
        idempotency_key: str | None = None,
        job_id: str | None = None,
        provide_job: Callable[[str], None] = lambda id: None,
        began: float | None = None,
    ) -> Job:
        """Return the request's job, ended or queued. Bad input or a full queue raises, and nothing is stored.

        Only the examples come with a `job_id`. They are few, and are not held to the bound of the queue.
        `provide_job` is told of each earlier job that the request names, before that is read.
        The time limit runs from `began`, on the monotonic clock.
        """
        began = began or time.monotonic()
        fingerprint = None
        if idempotency_key is not None:
            fingerprint = hashlib.sha256(f"{problem.name} {request.model_dump_json()}".encode()).hexdigest()
            if first := self._first(idempotency_key, fingerprint):
                return first
        created_at = datetime.now(UTC)
        if problem.spell_out is not None:
            request = problem.spell_out(request, partial(self._earlier, provide_job))
        asked, found, reading = request, self._inputs.resolve(request), time.monotonic()
        request, cited = self._with_live_state(problem, request, found)
        began += (
            time.monotonic() - reading
        )  # A process that has to catch up with the log takes no time from the search.
        if cited is not None and request.network_revision is None and cited.revision != found.network_revision:
            found = self._inputs.resolve(request.model_copy(update={"network_revision": cited.revision}))
        job = self._accept(problem, request, found, created_at, cited)
        job.id, job.fingerprint = job_id or job.id, fingerprint
        job.spent_s, outcome = time.monotonic() - began, None
        if not always_queue and self._may_solve_here(problem, request, found.layers):
            whole = request.time_limit_s <= _KEPT_IN_REQUEST_S
            outcome = self._solve_here(problem, request, found.layers, job, math.inf if whole else IN_REQUEST_S)
        if job.ended and not request.store:
            return job
        solved = time.monotonic()
        body = as_stored(asked)
        job.spent_s += time.monotonic() - solved
        new_routing = None if outcome is None else outcome.new_routing
        while not self._record(job, body, idempotency_key, new_routing, bounded=job_id is None):
            # A twin of this request got there first. Should its job be gone already, the key is free again.
            if idempotency_key is None:
                break
            if first := self._first(idempotency_key, fingerprint):
                return first
        return job

    def _accept(
        self,
        problem: Problem[Any, Any],
        request: SolveRequest,
        found: Resolved,
        created_at: datetime,
        cited: Cited | None,
    ) -> Job:
        """Return the job of a valid request."""
        size = problem.size(request, found.layers)
        if cited is None or size.demands > cited.size:
            self._limits.check("demands", size.demands, size.what, size.pointer)
        with suggesting(found.layers.network, found.layers.routing):
            problem.validate(request, found.layers)
        return Job(
            id=new_id(),
            problem=problem.name,
            state="queued",
            network_id=found.network_id,
            network_revision=found.network_revision,
            catalog_id=found.catalog_id,
            routing_id=found.routing_id,
            created_at=created_at,
            change_number=None if cited is None else cited.number,
        )

    def _with_live_state(
        self, problem: Problem[Any, Any], request: SolveRequest, found: Resolved
    ) -> tuple[SolveRequest, Cited | None]:
        """Return the request with the live state of its stored network, if it is to see that, and what was read."""
        cited: Cited | None = None

        def read() -> Any:
            nonlocal cited
            if found.network_id is None:
                return None
            cited = self._cite(found.network_id, None)
            return cited.state

        if problem.with_circuits is not None:
            request = problem.with_circuits(request, read)
        return request, cited

    def _earlier(self, provide: Callable[[str], None], id: str) -> EarlierJob:
        provide(id)
        try:
            found = self._jobs.result(id)
        except NotFoundError as error:
            error.pointer = "/job_id"
            raise
        planned = found.problem.planned(found.request, found.result) if found.problem.planned else None
        return EarlierJob(found.problem.name, found.request, found.layers, found.routed(), full_network_id, planned)

    def _may_solve_here(self, problem: Problem[Any, Any], request: SolveRequest, layers: Layers) -> bool:
        if problem.is_program(request) or problem.is_large(request, layers):
            return False
        return self.warmer.wait_for(problem.name, IN_REQUEST_S)

    def _solve_here(
        self, problem: Problem[Any, Any], request: SolveRequest, layers: Layers, job: Job, most_s: float
    ) -> Outcome | None:
        """End the job and return its outcome. If that needs a program or more time, charge it for the attempt."""
        whole = request.time_limit_s <= most_s

        def hand_over_unfinished() -> None:
            if not whole and budget.expired:
                raise NeedsWorkerError

        budget = Budget(
            min(left_of(request.time_limit_s, job.spent_s), most_s),
            programs=False,
            whole_limit=whole,
            on_search_end=hand_over_unfinished,
            threads=self._cores,
        )
        keep_routing = request.store and job.network_id is not None
        try:
            outcome = solve(problem, request, layers, budget, job.id, keep_routing=keep_routing)
        except NeedsWorkerError:
            job.spent_s += budget.elapsed_s
            return None
        job.state = "succeeded" if outcome.error is None else "failed"
        job.result, job.error = outcome.result, outcome.error
        job.started_at, job.finished_at = job.created_at, datetime.now(UTC)
        return outcome

    def _record(
        self, job: Job, request: bytes, idempotency_key: str | None, new: NewRouting | None, bounded: bool
    ) -> bool:
        """Store a job, and queue it unless it has ended. Return false if its id or key is taken."""
        if job.ended and new is None and not self._events.of_jobs:
            with self._database.driver() as driver:
                return jobs.add(driver, job, request, idempotency_key)
        with self._database.transaction() as connection:
            if not jobs.add(driver_of(connection), job, request, idempotency_key):
                return False
            if not job.ended:
                queue.enqueue(connection, job.id)
                if bounded:
                    jobs.check_room(connection, self._max_queued)
                return True
            if new is not None:
                assert job.network_id is not None
                assert job.network_revision is not None
                routings.create(connection, job.network_id, job.network_revision, new.routing, new.id)
            self._events.job_ended(connection, job.id)
            return True

    def _first(self, idempotency_key: str, fingerprint: str | None) -> Job | None:
        with self._database.connect() as connection:
            first = jobs.with_key(connection, idempotency_key)
        if first is not None and first.fingerprint != fingerprint:
            detail = f"the Idempotency-Key {idempotency_key!r} belongs to job {first.id!r}, which had another request"
            raise InvalidInputError(Fault("", detail, idempotency_key))
        return first
