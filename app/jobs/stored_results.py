"""Reads a stored job back, together with what it was solved on."""

from collections.abc import Sequence
from datetime import datetime
from typing import Any, NamedTuple

from app.graph.layers import Layers
from app.jobs.inputs import Cite, Cited, Inputs
from app.model.paths import RoutedDemand
from app.model.solving import Result, SolveRequest
from app.model.view import View, ViewChoice
from app.problems.base import Problem
from app.problems.registry import PROBLEMS
from app.store import jobs
from app.store.database import Database
from app.store.errors import ConflictError


class StoredResult(NamedTuple):
    """A job that has succeeded. `request` and `result` are of the problem's own types."""

    problem: Problem[Any, Any]
    request: SolveRequest
    layers: Layers
    result: Result
    created_at: datetime

    def routed(self) -> Sequence[RoutedDemand] | None:
        return self.problem.routed(self.request, self.result) if self.problem.routed else None

    def view(self, choice: ViewChoice) -> View:
        return self.problem.show(self.request, self.layers, self.result, choice)


def require_result(job: jobs.Job) -> None:
    if job.state != "succeeded":
        advice = "" if job.ended else " yet; wait for it to succeed"
        raise ConflictError(f"job {job.id!r} is in the state {job.state!r} and has no result{advice}")


def request_of(job: jobs.Job, body: bytes, cited: Cited | None) -> SolveRequest:
    """Return a job's request, on the revision and the live state that were the newest when it was accepted."""
    problem = PROBLEMS[job.problem]
    request: SolveRequest = problem.request_type.model_validate_json(body)
    request.network_id, request.network_revision = job.network_id or job.catalog_id, job.network_revision
    if problem.with_circuits is not None and cited is not None:
        request = problem.with_circuits(request, lambda: cited.state)
    return request


class StoredJobs:
    """Reads jobs on stored, catalog or inline networks, in the API and in the solver process alike."""

    def __init__(self, database: Database, inputs: Inputs, cite: Cite) -> None:
        self._database, self._inputs, self._cite = database, inputs, cite

    def read(self, id: str, *, result: bool = True) -> tuple[jobs.Job, bytes]:
        """Return a job, and the JSON of its request."""
        with self._database.connect() as connection:
            return jobs.read(connection, id, result=result), jobs.request_of(connection, id)

    def cited(self, job: jobs.Job) -> Cited | None:
        """Return the live state of its network that a job saw, if it saw any."""
        if job.network_id is None or job.change_number is None:
            return None
        return self._cite(job.network_id, job.change_number)

    def result(self, id: str) -> StoredResult:
        """Read a job that has succeeded. Raise `ConflictError` for any other."""
        job, body = self.read(id)
        require_result(job)
        assert job.result is not None
        problem, request = PROBLEMS[job.problem], request_of(job, body, self.cited(job))
        result = problem.result_type.model_validate_json(job.result)
        return StoredResult(problem, request, self._inputs.resolve(request).layers, result, job.created_at)
