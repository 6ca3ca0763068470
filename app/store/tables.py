"""The tables. Documents are JSON held as bytes, so that they come back unchanged and without parsing."""

import os
from typing import Any

import sqlalchemy as sa
from sqlalchemy.dialects.postgresql import JSONB

metadata = sa.MetaData()

# The ids that the OpenAPI examples use. What they name is made on first use and left out of lists.
EXAMPLE = "example"
SPARE_EXAMPLE = "example-spare"
RELIABILITY_EXAMPLE = "example-reliability"
PLAN_EXAMPLE = "example-plan"
HISTORY_EXAMPLE = "example-history"
EXAMPLES = (EXAMPLE, SPARE_EXAMPLE, RELIABILITY_EXAMPLE, PLAN_EXAMPLE, HISTORY_EXAMPLE)


def new_id() -> str:
    return os.urandom(12).hex()


def is_ours(name: str | None, kind: str, parents: object) -> bool:
    """Keep the queue's tables out of Alembic's autogenerate."""
    return not (kind == "table" and (name or "").startswith("procrastinate_"))


def _created_at() -> sa.Column[Any]:
    return sa.Column("created_at", sa.DateTime(timezone=True), nullable=False, server_default=sa.func.now())


def _position() -> sa.Column[Any]:
    return sa.Column("position", sa.BigInteger, sa.Identity(), nullable=False, unique=True)


def _of_a_revision() -> sa.ForeignKeyConstraint:
    return sa.ForeignKeyConstraint(
        ["network_id", "network_revision"], ["revisions.network_id", "revisions.revision"], ondelete="CASCADE"
    )


networks = sa.Table(
    "networks",
    metadata,
    sa.Column("id", sa.Text, primary_key=True),
    _position(),
    sa.Column("revision", sa.Integer, nullable=False),  # The newest.
    sa.Column("last_change", sa.BigInteger, nullable=False, server_default="0"),  # The newest number in its log.
)

revisions = sa.Table(
    "revisions",
    metadata,
    sa.Column("network_id", sa.Text, sa.ForeignKey("networks.id", ondelete="CASCADE"), primary_key=True),
    sa.Column("revision", sa.Integer, primary_key=True),
    sa.Column("name", sa.Text),
    sa.Column("node_count", sa.Integer, nullable=False),
    sa.Column("fiber_count", sa.Integer, nullable=False),
    sa.Column("demand_count", sa.Integer, nullable=False),
    sa.Column("warnings", JSONB, nullable=False),
    sa.Column("digest", sa.Text, nullable=False),  # Of the body. Caches keyed by it cannot go stale.
    sa.Column("body", sa.LargeBinary, nullable=False),
    _created_at(),
)

routings = sa.Table(
    "routings",
    metadata,
    sa.Column("id", sa.Text, primary_key=True),
    _position(),
    sa.Column("network_id", sa.Text, nullable=False, index=True),
    sa.Column("network_revision", sa.Integer, nullable=False),
    sa.Column("name", sa.Text),
    sa.Column("lightpath_count", sa.Integer, nullable=False),
    sa.Column("body", sa.LargeBinary, nullable=False),
    _created_at(),
    _of_a_revision(),
)

# The first answers to the requests that stored a network or a routing under a key.
answers = sa.Table(
    "answers",
    metadata,
    sa.Column("operation", sa.Text, primary_key=True),
    sa.Column("idempotency_key", sa.Text, primary_key=True),
    sa.Column("fingerprint", sa.Text, nullable=False),
    sa.Column("network_id", sa.Text, sa.ForeignKey("networks.id", ondelete="CASCADE"), nullable=False, index=True),
    sa.Column("routing_id", sa.Text, sa.ForeignKey("routings.id", ondelete="CASCADE"), index=True),
    sa.Column("headers", JSONB, nullable=False),
    sa.Column("body", sa.LargeBinary, nullable=False),
    _created_at(),
)

jobs = sa.Table(
    "jobs",
    metadata,
    sa.Column("id", sa.Text, primary_key=True),
    _position(),
    sa.Column("problem", sa.Text, nullable=False),
    sa.Column("state", sa.Text, nullable=False),
    sa.Column("network_id", sa.Text, index=True),
    sa.Column("network_revision", sa.Integer),
    sa.Column("catalog_id", sa.Text),  # In place of network_id, for a network that has no row.
    sa.Column("routing_id", sa.Text, sa.ForeignKey("routings.id", ondelete="CASCADE")),
    sa.Column("change_number", sa.BigInteger),  # It saw the stored services as they were after this change.
    sa.Column("request", sa.LargeBinary, nullable=False),
    sa.Column("result", sa.LargeBinary),
    sa.Column("error", sa.LargeBinary),
    sa.Column("progress", sa.LargeBinary),
    sa.Column("idempotency_key", sa.Text),
    sa.Column("fingerprint", sa.Text),  # Of the request that first used the key.
    sa.Column("spent_s", sa.Double, nullable=False, server_default="0"),  # Of its time limit, before it was queued.
    sa.Column("queue_id", sa.BigInteger),
    # Every claim raises `attempt`, and only its holder may write. `tries` leaves out those handed back in good order.
    sa.Column("attempt", sa.Integer, nullable=False, server_default="0"),
    sa.Column("tries", sa.Integer, nullable=False, server_default="0"),
    _created_at(),
    sa.Column("started_at", sa.DateTime(timezone=True)),
    sa.Column("seen_at", sa.DateTime(timezone=True)),
    sa.Column("finished_at", sa.DateTime(timezone=True)),
    _of_a_revision(),
    sa.Index("ix_jobs_routing_id", "routing_id", postgresql_where="routing_id IS NOT NULL"),
    sa.Index("ix_jobs_idempotency_key", "idempotency_key", unique=True, postgresql_where="idempotency_key IS NOT NULL"),
    sa.Index("ix_jobs_unfinished", "queue_id", postgresql_where="finished_at IS NULL"),
)

services = sa.Table(
    "services",
    metadata,
    sa.Column("network_id", sa.Text, sa.ForeignKey("networks.id", ondelete="CASCADE"), primary_key=True),
    sa.Column("id", sa.Text, primary_key=True),
    # Their order: the change that added each, and its place among those added with it.
    sa.Column("added_in", sa.BigInteger, nullable=False),
    sa.Column("place", sa.Integer, nullable=False),
    sa.Column("body", sa.LargeBinary, nullable=False),
)

# The log. Its rows are never changed, and are deleted only with their network.
changes = sa.Table(
    "changes",
    metadata,
    sa.Column("network_id", sa.Text, sa.ForeignKey("networks.id", ondelete="CASCADE"), primary_key=True),
    sa.Column("number", sa.BigInteger, primary_key=True),
    sa.Column("at", sa.DateTime(timezone=True), nullable=False),
    sa.Column("author", sa.Text),
    sa.Column("note", sa.Text),
    sa.Column("kind", sa.Text, nullable=False),
    sa.Column("revision", sa.Integer, nullable=False),  # The newest, after the change.
    sa.Column("job_id", sa.Text),  # No foreign key, since the entry outlives the job.
    sa.Column("undoes", sa.BigInteger),
    sa.Column("network", sa.LargeBinary),  # What differs from the revision before, if the change made a new one.
    sa.Column("service_count", sa.Integer, nullable=False),
)

changed_services = sa.Table(
    "changed_services",
    metadata,
    sa.Column("network_id", sa.Text, primary_key=True),
    sa.Column("number", sa.BigInteger, primary_key=True),
    sa.Column("position", sa.Integer, primary_key=True),
    sa.Column("id", sa.Text, nullable=False),
    sa.Column("written", sa.Boolean, nullable=False),  # False where only its state has changed.
    sa.Column("added_in", sa.BigInteger, nullable=False),  # As in `services`, like the next.
    sa.Column("place", sa.Integer, nullable=False),
    sa.Column("before", sa.LargeBinary),  # With its state and finding. Null where it did not exist.
    sa.Column("after", sa.LargeBinary),
    sa.ForeignKeyConstraint(["network_id", "number"], ["changes.network_id", "changes.number"], ondelete="CASCADE"),
    sa.Index("ix_changed_services_id", "id", "network_id", "number"),
)

# The requests for services that must take effect only once: those with a key, and those that store a job's plan.
receipts = sa.Table(
    "receipts",
    metadata,
    sa.Column("position", sa.BigInteger, sa.Identity(), primary_key=True),
    sa.Column("network_id", sa.Text, sa.ForeignKey("networks.id", ondelete="CASCADE"), nullable=False),
    sa.Column("idempotency_key", sa.Text),
    sa.Column("fingerprint", sa.Text),
    sa.Column("job_id", sa.Text, sa.ForeignKey("jobs.id", ondelete="CASCADE"), unique=True),
    sa.Column("service_ids", sa.ARRAY(sa.Text), nullable=False),
    _created_at(),
    sa.UniqueConstraint("network_id", "idempotency_key"),
)

# For the metrics, since workers have no port to ask. The deliveries themselves are entries of the queue.
webhook_counts = sa.Table(
    "webhook_counts",
    metadata,
    sa.Column("receiver", sa.Text, primary_key=True),
    sa.Column("outcome", sa.Text, primary_key=True),
    sa.Column("count", sa.BigInteger, nullable=False),
)
