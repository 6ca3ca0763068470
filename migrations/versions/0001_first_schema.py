"""Networks, routings, jobs and the queue."""

from pathlib import Path

import sqlalchemy as sa
from alembic import op
from sqlalchemy.dialects.postgresql import JSONB

revision = "0001"
down_revision = None


def _created_at() -> sa.Column:
    return sa.Column("created_at", sa.DateTime(timezone=True), nullable=False, server_default=sa.func.now())


def _position() -> sa.Column:
    return sa.Column("position", sa.BigInteger, sa.Identity(), nullable=False, unique=True)


def _of_a_revision() -> sa.ForeignKeyConstraint:
    return sa.ForeignKeyConstraint(
        ["network_id", "network_revision"], ["revisions.network_id", "revisions.revision"], ondelete="CASCADE"
    )


def upgrade() -> None:
    queue_schema = Path(__file__).with_name("0001_procrastinate.sql").read_text(encoding="utf-8")
    op.execute(queue_schema.replace(":", r"\:"))
    op.create_table(
        "networks",
        sa.Column("id", sa.Text, primary_key=True),
        _position(),
        sa.Column("revision", sa.Integer, nullable=False),
    )
    op.create_table(
        "revisions",
        sa.Column("network_id", sa.Text, sa.ForeignKey("networks.id", ondelete="CASCADE"), primary_key=True),
        sa.Column("revision", sa.Integer, primary_key=True),
        sa.Column("name", sa.Text),
        sa.Column("node_count", sa.Integer, nullable=False),
        sa.Column("fiber_count", sa.Integer, nullable=False),
        sa.Column("demand_count", sa.Integer, nullable=False),
        sa.Column("warnings", JSONB, nullable=False),
        sa.Column("digest", sa.Text, nullable=False),
        sa.Column("body", sa.LargeBinary, nullable=False),
        _created_at(),
    )
    op.create_table(
        "routings",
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
    op.create_table(
        "jobs",
        sa.Column("id", sa.Text, primary_key=True),
        _position(),
        sa.Column("problem", sa.Text, nullable=False),
        sa.Column("state", sa.Text, nullable=False),
        sa.Column("network_id", sa.Text, index=True),
        sa.Column("network_revision", sa.Integer),
        sa.Column("catalog_id", sa.Text),
        sa.Column("routing_id", sa.Text, sa.ForeignKey("routings.id", ondelete="CASCADE")),
        sa.Column("request", sa.LargeBinary, nullable=False),
        sa.Column("result", sa.LargeBinary),
        sa.Column("error", sa.LargeBinary),
        sa.Column("progress", sa.LargeBinary),
        sa.Column("idempotency_key", sa.Text),
        sa.Column("fingerprint", sa.Text),
        sa.Column("queue_id", sa.BigInteger),
        sa.Column("attempt", sa.Integer, nullable=False, server_default="0"),
        sa.Column("tries", sa.Integer, nullable=False, server_default="0"),
        _created_at(),
        sa.Column("started_at", sa.DateTime(timezone=True)),
        sa.Column("seen_at", sa.DateTime(timezone=True)),
        sa.Column("finished_at", sa.DateTime(timezone=True)),
        _of_a_revision(),
    )
    op.create_index("ix_jobs_routing_id", "jobs", ["routing_id"], postgresql_where="routing_id IS NOT NULL")
    op.create_index(
        "ix_jobs_idempotency_key",
        "jobs",
        ["idempotency_key"],
        unique=True,
        postgresql_where="idempotency_key IS NOT NULL",
    )
    op.create_index("ix_jobs_unfinished", "jobs", ["queue_id"], postgresql_where="finished_at IS NULL")
