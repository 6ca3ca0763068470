"""Brings a database's schema up to date."""

import logging
from pathlib import Path

import sqlalchemy as sa
from alembic import command
from alembic.config import Config
from alembic.runtime.migration import MigrationContext
from alembic.script import ScriptDirectory
from psycopg.errors import DuplicateObject, DuplicateTable, InvalidSchemaName

from app.store.database import Database, reason
from app.store.errors import SetupError

log = logging.getLogger(__name__)

_MIGRATION_LOCK = 0x7375_7276_0001
_OWN_SCHEMA = "Beside another program, give survroute a Postgres schema of its own, alone on its search_path."


def migrations_folder() -> Path:
    """Return the folder of migrations: inside the package in a wheel, at the top of a checkout."""
    shipped = Path(__file__).with_name("migrations")
    return shipped if (shipped / "env.py").exists() else Path(__file__).parents[2] / "migrations"


def _config() -> Config:
    config = Config()
    config.set_main_option("script_location", str(migrations_folder()).replace("%", "%%"))
    return config


def known_schemas() -> list[str]:
    """Return the versions of the schema, the newest first."""
    return [script.revision for script in ScriptDirectory.from_config(_config()).walk_revisions()]


def step_back(database: Database, schema: str) -> None:
    """Take a database that has no data back to an earlier schema."""
    config = _config()
    with database.transaction() as connection:
        config.attributes["connection"] = connection
        command.downgrade(config, schema)


def migrate(database: Database) -> str:
    """Apply the missing migrations, all or none, and return the schema's version. Processes may do so at once."""
    config, known = _config(), known_schemas()
    try:
        with database.transaction() as connection:
            connection.execute(sa.select(sa.func.pg_advisory_xact_lock(_MIGRATION_LOCK)))
            current = MigrationContext.configure(connection).get_current_revision()
            if current is not None and current not in known:
                raise SetupError(
                    f"the database has schema {current}, from a newer survroute or another program. {_OWN_SCHEMA}"
                )
            if current != known[0]:
                log.info("Migrating the database to schema %s", known[0])
                config.attributes["connection"] = connection
                command.upgrade(config, "head")
    except sa.exc.DBAPIError as error:
        advice = f". {_OWN_SCHEMA}" * isinstance(error.orig, DuplicateTable | DuplicateObject | InvalidSchemaName)
        raise SetupError(f"cannot migrate the database: {reason(error)}{advice}") from error
    return known[0]
