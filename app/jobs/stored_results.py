"""A job that has succeeded, together with what it was solved on."""

from collections.abc import Sequence
from datetime import datetime
from typing import Any, NamedTuple

from app.graph.layers import Layers
from app.jobs.inputs import Inputs
from app.model.paths import RoutedDemand
from app.model.solving import Result, SolveRequest
from app.model.view import View, ViewChoice
from app.problems.base import Problem
from app.problems.registry import PROBLEMS
from app.store import jobs
from app.store.database import Database
from app.store.errors import ConflictError


class StoredResult(NamedTuple):
    """`request` and `result` are of the problem's own types. `layers` has the network, and the routing if any."""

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


def stored_result(database: Database, inputs: Inputs, id: str) -> StoredResult:
    """Read a job on a stored, catalog or inline network. Raise `ConflictError` unless it has a result."""
    with database.connect() as connection:
        job, body = jobs.read(connection, id), jobs.request_of(connection, id)
    require_result(job)
    assert job.result is not None
    problem = PROBLEMS[job.problem]
    request = problem.request_type.model_validate_json(body)
    # The network may have been revised since.
    request.network_id, request.network_revision = job.network_id or job.catalog_id, job.network_revision
    result = problem.result_type.model_validate_json(job.result)
    return StoredResult(problem, request, inputs.resolve(request).layers, result, job.created_at)
