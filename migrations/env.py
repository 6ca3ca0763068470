"""Alembic's entry point. `survroute migrate` hands it a connection; the `alembic` command uses the variable."""

import os

from alembic import context
from sqlalchemy import Connection

from app.store.database import Database
from app.store.tables import is_ours, metadata


def run(connection: Connection) -> None:
    context.configure(connection=connection, target_metadata=metadata, include_name=is_ours)
    context.run_migrations()


if "connection" in context.config.attributes:
    run(context.config.attributes["connection"])
else:
    with Database(os.environ["SURVROUTE_DATABASE_URL"]).transaction() as own:
        run(own)
