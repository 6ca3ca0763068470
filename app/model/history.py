"""The log of a network's changes, as clients see it."""

from datetime import datetime
from typing import Literal

from pydantic import Field

from app.model.base import Model, Text
from app.model.revising import NetworkChanges
from app.model.service import StoredService

ChangeKind = Literal["created", "revised", "imported", "added", "planned", "replaced", "deleted", "undone"]


class Noted(Model):
    """The query of a write."""

    note: Text | None = None
    """Why the change is made, such as a ticket's number. It is kept with the change in the network's history."""


class ChangedService(Model):
    """What a change did to one service."""

    id: str = Field(examples=["bank-1"])
    """The id of the service."""
    before: StoredService | None
    """As it was, with its state at that time. Null if the change added it."""
    after: StoredService | None
    """As the change left it. Null if the change deleted it."""


class Change(Model):
    """One change to a network or its services."""

    number: int | None = Field(examples=[7])
    """It rises by one with each change of the network. Null in a dry run, as is `at`."""
    at: datetime | None
    """When it was stored, in UTC."""
    by: str | None = Field(examples=["noc"])
    """The name of the API key that made it. Null if the key has no name, or the service has no keys."""
    note: str | None = Field(examples=["Ticket 4711"])
    """The `?note=` of the request."""
    kind: ChangeKind = Field(examples=["replaced"])
    """The network was `created`, `revised` by a PUT or PATCH, or `imported` from a file into a stored one. Services
    were `added`, `planned` by a job, `replaced` by a PUT or PATCH, or `deleted`. Or an earlier change was `undone`."""
    revision: int = Field(examples=[2])
    """The network's newest revision after it."""
    job_id: str | None
    """The job whose plan it stored. The job may have been deleted since."""
    undoes: int | None
    """The number of the change that it undid."""
    network: NetworkChanges | None
    """What differs from the revision before. Null if it did not revise the network."""
    service_count: int = Field(examples=[1])
    """How many services it reached."""
    services: list[ChangedService]
    """Those that it wrote, and then those that only got another `state` by it."""
