"""The log of changes, and the entry of it that a job cites.

A network's log starts empty. Its numbers go on from the version of its services, so that ETags stay valid.
"""

import sqlalchemy as sa
from alembic import op

revision = "0006"
down_revision = "0005"


def upgrade() -> None:
    op.alter_column("networks", "services_version", new_column_name="last_change")
    op.add_column("jobs", sa.Column("change_number", sa.BigInteger))
    # Other processes now learn of a deletion from the log, and no longer from an empty row.
    op.execute("DELETE FROM services WHERE body IS NULL")
    op.drop_index("ix_services_deleted", "services")
    op.drop_index("ix_services_changed", "services")
    op.drop_column("services", "changed_in")
    op.alter_column("services", "body", nullable=False)
    op.create_table(
        "changes",
        sa.Column("network_id", sa.Text, sa.ForeignKey("networks.id", ondelete="CASCADE"), primary_key=True),
        sa.Column("number", sa.BigInteger, primary_key=True),
        sa.Column("at", sa.DateTime(timezone=True), nullable=False),
        sa.Column("author", sa.Text),
        sa.Column("note", sa.Text),
        sa.Column("kind", sa.Text, nullable=False),
        sa.Column("revision", sa.Integer, nullable=False),
        sa.Column("job_id", sa.Text),
        sa.Column("undoes", sa.BigInteger),
        sa.Column("network", sa.LargeBinary),
        sa.Column("service_count", sa.Integer, nullable=False),
    )
    op.create_table(
        "changed_services",
        sa.Column("network_id", sa.Text, primary_key=True),
        sa.Column("number", sa.BigInteger, primary_key=True),
        sa.Column("position", sa.Integer, primary_key=True),
        sa.Column("id", sa.Text, nullable=False),
        sa.Column("written", sa.Boolean, nullable=False),
        sa.Column("added_in", sa.BigInteger, nullable=False),
        sa.Column("place", sa.Integer, nullable=False),
        sa.Column("before", sa.LargeBinary),
        sa.Column("after", sa.LargeBinary),
        sa.ForeignKeyConstraint(["network_id", "number"], ["changes.network_id", "changes.number"], ondelete="CASCADE"),
    )
    op.create_index("ix_changed_services_id", "changed_services", ["id", "network_id", "number"])


def downgrade() -> None:
    op.drop_table("changed_services")
    op.drop_table("changes")
    op.alter_column("services", "body", nullable=True)
    op.add_column("services", sa.Column("changed_in", sa.BigInteger))
    op.execute("UPDATE services SET changed_in = added_in")
    op.alter_column("services", "changed_in", nullable=False)
    op.create_index("ix_services_changed", "services", ["network_id", "changed_in"])
    op.create_index("ix_services_deleted", "services", ["network_id", "changed_in"], postgresql_where="body IS NULL")
    op.drop_column("jobs", "change_number")
    op.alter_column("networks", "last_change", new_column_name="services_version")
