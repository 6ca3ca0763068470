"""Backup and restore of the whole database, by `pg_dump` and `pg_restore`."""

import os
import re
import shutil
import subprocess
import tempfile
from collections.abc import Iterator
from contextlib import closing, contextmanager
from pathlib import Path

import psycopg
from psycopg import sql
from psycopg.conninfo import conninfo_to_dict, make_conninfo

from app.store import binaries
from app.store.database import Database, Driver, reason
from app.store.errors import SetupError
from app.store.migrate import known_schemas, step_back

_PATIENCE_S = 15
_BOOKKEEPING = ("alembic_version", "procrastinate_workers")
# The other side may have other roles, and only an owner may comment on a schema.
_PORTABLE = ("--no-owner", "--no-privileges", "--no-comments")


def backup(url: str, path: Path) -> None:
    """Write one consistent snapshot. A file at `path` is replaced only by a complete backup."""
    with _connected(url) as connection:
        if _schema(connection) is None:
            raise SetupError("the database has no survroute tables: check SURVROUTE_DATA_DIR or SURVROUTE_DATABASE_URL")
        tools = _Tools(url, connection)
    try:
        if path.exists() and not path.is_file():
            raise SetupError(f"cannot write the backup to {path}: it is not a plain file")
        target = path.resolve()
        with tempfile.TemporaryDirectory(dir=target.parent, prefix=".survroute-") as folder:
            draft = Path(folder, "backup")
            draft.touch(0o600)
            tools.run("pg_dump", "--format=custom", f"--file={draft}", tools.database)
            draft.replace(target)
    except OSError as error:
        raise SetupError(f"cannot write the backup to {path}: {error.strerror}") from error


def restore(url: str, path: Path) -> None:
    """Load a backup, all or nothing, into a database that has no data and that no service uses."""
    if not path.is_file():
        raise SetupError(f"there is no file {path}")
    file = str(path.resolve())
    with _connected(url) as connection:
        tools = _Tools(url, connection)
        versions = tools.run("pg_restore", "--data-only", "--table=alembic_version", "--file=-", file)
        if (saved := re.search(r"FROM stdin;\n(\w+)\n", versions)) is None:
            raise SetupError(f"{path} is not a backup of survroute")
        _require_unused(connection)
        schema = _schema(connection)
    # Only with the same schema does --clean drop all that is there. The next start migrates what was restored.
    if schema is not None and schema != saved[1]:
        if not {schema, saved[1]} <= set(known_schemas()) or schema < saved[1]:
            raise SetupError(f"the backup has schema {saved[1]} and the database {schema}: restore into a new database")
        with closing(Database(url)) as database:
            step_back(database, saved[1])
    clean = () if schema is None else ("--clean", "--if-exists")
    tools.run("pg_restore", "--single-transaction", *clean, *_PORTABLE, tools.database, file)


@contextmanager
def _connected(url: str) -> Iterator[Driver]:
    with closing(Database(url)) as database:
        database.wait(_PATIENCE_S)
        try:
            with database.driver() as connection:
                yield connection
        except psycopg.Error as error:
            raise SetupError(f"cannot read the database: {reason(error)}") from error


def _schema(connection: Driver) -> str | None:
    if connection.execute("SELECT to_regclass('alembic_version')").fetchone() == (None,):
        return None
    row = connection.execute("SELECT version_num FROM alembic_version").fetchone()
    return None if row is None else str(row[0])


def _require_unused(connection: Driver) -> None:
    for schema, table in connection.execute("SELECT schemaname, relname FROM pg_stat_user_tables ORDER BY 2"):
        any_row = sql.SQL("SELECT 1 FROM {} LIMIT 1").format(sql.Identifier(schema, table))
        if table not in _BOOKKEEPING and connection.execute(any_row).fetchone():
            raise SetupError(
                f"the database already has data, in the table {table}. "
                "Restore into a new SURVROUTE_DATA_DIR, or an empty database at SURVROUTE_DATABASE_URL."
            )
    others = (
        "SELECT 1 FROM pg_stat_activity WHERE datname = current_database() AND pid <> pg_backend_pid()"
        " AND application_name = current_setting('application_name')"
    )
    if connection.execute(others).fetchone():
        raise SetupError("a survroute service or worker is using the database: stop it, and then restore")


class _Tools:
    """Postgres's client programs, for one database."""

    def __init__(self, url: str, connection: Driver) -> None:
        parts = conninfo_to_dict(url)
        self._environment = dict(os.environ)
        if (password := parts.pop("password", None)) is not None:  # Every user can read a command line.
            self._environment["PGPASSWORD"] = str(password)
        self.database = "--dbname=" + make_conninfo("", **parts)
        self._folder = binaries.clients(connection.info.server_version // 10_000)
        self._advice = ""
        if connection.pgconn.ssl_in_use:
            if installed := shutil.which("pg_dump"):
                self._folder = Path(installed).parent
            else:
                self._advice = "\nThe built-in programs have no TLS. For that, put pg_dump and pg_restore on the PATH."

    def run(self, program: str, *arguments: str) -> str:
        command = [str(self._folder / program), "--no-password", *arguments]
        try:
            done = subprocess.run(
                command, env=self._environment, stdin=subprocess.DEVNULL, capture_output=True, check=False
            )
        except OSError as error:
            raise SetupError(f"cannot run {command[0]}: {error.strerror}") from error
        if done.returncode != 0:
            said = done.stderr.decode(errors="replace").strip() or f"{program} ended with status {done.returncode}"
            raise SetupError(said + self._advice)
        return done.stdout.decode(errors="replace")
