"""How a job looks to clients. The models are for OpenAPI; `as_json` writes the same shape without them."""

from datetime import UTC, datetime
from typing import Any, Literal

import orjson
from pydantic import Field, create_model

from app.api.routes.common import verbatim
from app.model.base import Model, added
from app.problems.base import Problem
from app.problems.registry import PROBLEMS
from app.store.jobs import Job, State


class JobProgress(Model):
    """How far a running job has come."""

    done: float
    """The share done, from 0 to 1."""
    best: float | None
    """The best value so far."""
    bound: float | None
    """The proven lower bound."""


class JobError(Model):
    """Why a job failed."""

    code: Literal["wrong-answer", "time-limit", "solver-died", "out-of-memory", "invalid-input", "internal"]
    """The kind of failure. `wrong-answer` is an answer that failed its independent check and is withheld."""
    detail: str
    """What happened, in a sentence."""


class JobSummary(Model):
    """A job without its result."""

    id: str
    """As in `/v1/jobs/{id}`."""
    problem: str
    """What is solved, as in `/v1/solve/{problem}`."""
    state: State
    """`queued` and `running` lead to one of the other three, which are final."""
    network_id: str | None
    """Null for an inline network."""
    network_revision: int | None
    """The revision that is solved on. Null for an inline network."""
    change_number: int | None = added()
    """For a job that works on the stored services: it sees them as they were after this change of the network."""
    routing_id: str | None
    """The stored routing that is solved on, if any."""
    created_at: datetime
    """When the request was accepted, in UTC."""
    started_at: datetime | None
    """When the latest attempt began, in UTC. Null while it is queued."""
    finished_at: datetime | None
    """When it ended, in UTC. Null until then."""
    progress: JobProgress | None
    """How far the solver has come, while it runs."""
    error: JobError | None
    """Null unless it has failed."""


def _job_model(problem: Problem[Any, Any]) -> type[JobSummary]:
    fields: dict[str, Any] = {
        "problem": (Literal[problem.name], Field(description=JobSummary.model_fields["problem"].description)),
        "result": (
            problem.result_type | None,
            Field(description="Null unless it has succeeded, and with `Prefer: return=minimal`."),
        ),
    }
    return create_model(
        problem.name.title().replace("-", "") + "Job",
        __base__=JobSummary,
        __doc__=f"A job of `{problem.name}`. It has a result once it has succeeded.",
        __cls_kwargs__={"use_attribute_docstrings": False},  # It has no source, and looking for that slows the start.
        **fields,
    )


JOB_MODELS = {name: _job_model(problem) for name, problem in PROBLEMS.items()}


def summary(job: Job) -> dict[str, Any]:
    return {
        "id": job.id,
        "problem": job.problem,
        "state": job.state,
        "network_id": job.network_id or job.catalog_id,
        "network_revision": job.network_revision,
        **({} if job.change_number is None else {"change_number": job.change_number}),
        "routing_id": job.routing_id,
        "created_at": job.created_at.astimezone(UTC),
        "started_at": job.started_at and job.started_at.astimezone(UTC),
        "finished_at": job.finished_at and job.finished_at.astimezone(UTC),
        "progress": verbatim(job.progress),
        "error": verbatim(job.error),
    }


def as_json(job: Job) -> bytes:
    return orjson.dumps(summary(job) | {"result": verbatim(job.result)}, option=orjson.OPT_UTC_Z)
