"""Live services."""

import sqlalchemy as sa
from alembic import op

revision = "0002"
down_revision = "0001"


def upgrade() -> None:
    op.add_column("networks", sa.Column("services_version", sa.BigInteger, nullable=False, server_default="0"))
    op.create_table(
        "services",
        sa.Column("network_id", sa.Text, sa.ForeignKey("networks.id", ondelete="CASCADE"), primary_key=True),
        sa.Column("id", sa.Text, primary_key=True),
        sa.Column("added_in", sa.BigInteger, nullable=False),
        sa.Column("place", sa.Integer, nullable=False),
        sa.Column("changed_in", sa.BigInteger, nullable=False),
        sa.Column("body", sa.LargeBinary),
    )
    op.create_index("ix_services_changed", "services", ["network_id", "changed_in"])
    op.create_index("ix_services_deleted", "services", ["network_id", "changed_in"], postgresql_where="body IS NULL")
    op.create_table(
        "receipts",
        sa.Column("position", sa.BigInteger, sa.Identity(), primary_key=True),
        sa.Column("network_id", sa.Text, sa.ForeignKey("networks.id", ondelete="CASCADE"), nullable=False),
        sa.Column("idempotency_key", sa.Text),
        sa.Column("fingerprint", sa.Text),
        sa.Column("job_id", sa.Text, sa.ForeignKey("jobs.id", ondelete="CASCADE"), unique=True),
        sa.Column("service_ids", sa.ARRAY(sa.Text), nullable=False),
        sa.Column("created_at", sa.DateTime(timezone=True), nullable=False, server_default=sa.func.now()),
        sa.UniqueConstraint("network_id", "idempotency_key"),
    )


def downgrade() -> None:
    op.drop_table("receipts")
    op.drop_table("services")
    op.drop_column("networks", "services_version")
