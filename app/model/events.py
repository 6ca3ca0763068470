"""What webhooks tell."""

from datetime import datetime
from typing import Literal, get_args

from pydantic import Field

from app.model.base import Model
from app.model.service import ServiceState

JobEventType = Literal["job.succeeded", "job.failed", "job.cancelled"]
ServiceEventType = Literal["service.added", "service.replaced", "service.deleted", "service.state_changed"]

JOB_EVENTS: tuple[JobEventType, ...] = get_args(JobEventType)
SERVICE_EVENTS: tuple[ServiceEventType, ...] = get_args(ServiceEventType)


class JobEventData(Model):
    """A job that has ended. `GET /v1/jobs/{id}` has its result."""

    id: str
    """The job's."""
    problem: str
    """The name of its problem."""
    state: Literal["succeeded", "failed", "cancelled"]
    """How it ended."""
    network_id: str | None
    """Null for an inline network."""
    network_revision: int | None
    """The revision that it was solved on."""
    error: dict[str, str] | None
    """The `code` and `detail` of a failure."""


class JobEvent(Model):
    """A stored job has ended. One that is deleted before its end counts as cancelled."""

    type: JobEventType
    """What happened."""
    timestamp: datetime
    """When it happened."""
    data: JobEventData = Field(description="The job.")


class ServiceEventData(Model):
    """A service, just after a change."""

    id: str
    """The service's."""
    customer: str | None
    """Whom it is for."""
    network_id: str
    """Its network."""
    network_revision: int
    """The revision that it was judged on."""
    sequence: int
    """Rises with each change to the network or its services. Events may arrive out of order: the highest is newest."""
    change_number: int | None = None
    """The change's number in the network's history. Null where the network itself is deleted."""
    by: str | None = None
    """The name of the API key that made the change."""
    note: str | None = None
    """The `?note=` of the request."""
    state_before: ServiceState | None
    """Null for a new service, and for one that was deleted with its network."""
    state: ServiceState | None
    """Null for a deleted service."""
    finding: str | None
    """Why it has that state."""


class ServiceEvent(Model):
    """A service was added, replaced or deleted, or has another state.

    One that a plan moves or a file changes counts as replaced. `service.state_changed` comes whatever the cause: a
    revision of the network, another service, or its own replacement.
    """

    type: ServiceEventType
    """What happened."""
    timestamp: datetime
    """When it happened."""
    data: ServiceEventData = Field(description="The service.")
