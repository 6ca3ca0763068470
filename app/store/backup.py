"""Backup and restore of survroute's part of a database, by `pg_dump` and `pg_restore`."""

import os
import re
import shutil
import subprocess
import tempfile
from collections.abc import Iterator
from contextlib import closing, contextmanager
from pathlib import Path
from typing import NamedTuple

import psycopg
from psycopg import sql
from psycopg.conninfo import conninfo_to_dict, make_conninfo

from app.store import binaries
from app.store.database import Database, Driver, reason
from app.store.errors import SetupError
from app.store.fitness import require_fit, require_own_session
from app.store.migrate import known_schemas, step_back
from app.store.tables import metadata

_PATIENCE_S = 15
_BOOKKEEPING = ("alembic_version", "procrastinate_workers", "webhook_counts")
_QUEUE = ("procrastinate_jobs", "procrastinate_events", "procrastinate_periodic_defers")
_TABLES = {*metadata.tables, *_BOOKKEEPING, *_QUEUE}
# What pg_dump would lock or read in a Postgres schema, other than the given tables and their sequences.
_FOREIGN = """
    SELECT format('%%I.%%I', nspname, relname)
    FROM pg_class AS found JOIN pg_namespace ON pg_namespace.oid = relnamespace AND nspname = %(space)s
    WHERE relkind IN ('r', 'p', 'v', 'm', 'f', 'S') AND relname <> ALL(%(ours)s) AND NOT EXISTS (
        SELECT FROM pg_depend JOIN pg_class AS owner ON owner.oid = refobjid
        WHERE classid = 'pg_class'::regclass AND objid = found.oid AND refclassid = classid
            AND found.relkind = 'S' AND owner.relname = ANY(%(ours)s)
    )
"""
_SPACE = """
    SELECT nspname, quote_ident(nspname) FROM pg_namespace WHERE oid = coalesce(
        (SELECT relnamespace FROM pg_class WHERE oid = to_regclass('alembic_version')),
        (SELECT oid FROM pg_namespace WHERE nspname = current_schema())
    )
"""
_OF_TABLES = "TABLE DATA|TABLE|SEQUENCE OWNED BY|SEQUENCE SET|SEQUENCE|INDEX|FK CONSTRAINT|CONSTRAINT|DEFAULT(?! ACL)"
# The other side may have other roles, and only an owner may comment on a schema.
_PORTABLE = ("--no-owner", "--no-privileges", "--no-comments")


class _Entry(NamedTuple):
    """A line of an archive's table of contents. `kind` is empty unless it is a table or belongs to one."""

    line: str
    kind: str
    space: str
    name: str


def backup(url: str, path: Path) -> None:
    """Write one consistent snapshot. A file at `path` is replaced only by a complete backup."""
    with _connected(url) as connection:
        if _schema(connection) is None:
            raise SetupError("the database has no survroute tables: check SURVROUTE_DATA_DIR or SURVROUTE_DATABASE_URL")
        tools = _Tools(url, connection)
        [(space, quoted)] = connection.execute(_SPACE).fetchall()
        foreign = connection.execute(_FOREIGN, {"space": space, "ours": list(_TABLES)})
        only_ours = [f"--schema={quoted}", *(f"--exclude-table={name}" for [name] in foreign)]
    try:
        if path.exists() and not path.is_file():
            raise SetupError(f"cannot write the backup to {path}: it is not a plain file")
        target = path.resolve()
        with tempfile.TemporaryDirectory(dir=target.parent, prefix=".survroute-") as folder:
            draft = Path(folder, "backup")
            draft.touch(0o600)
            tools.run("pg_dump", "--format=custom", f"--file={draft}", *only_ours, tools.database)
            draft.replace(target)
    except OSError as error:
        raise SetupError(f"cannot write the backup to {path}: {error.strerror}") from error


def restore(url: str, path: Path) -> None:
    """Load a backup, all or nothing, into a database that has none of our data and that no service uses."""
    if not path.is_file():
        raise SetupError(f"there is no file {path}")
    file = str(path.resolve())
    with _connected(url, to_write=True) as connection:
        tools = _Tools(url, connection)
        entries = _contents(tools.run("pg_restore", "--list", file))
        tables = {(entry.space, entry.name) for entry in entries if entry.kind == "TABLE"}
        if not (spaces := sorted(space for space, name in tables if name == "alembic_version")):
            raise SetupError(f"{path} is not a backup of survroute")
        space = _provide_space(connection, spaces)
        version = ("--data-only", f"--schema={space}", "--table=alembic_version", "--file=-")
        if (saved := re.search(r"FROM stdin;\n(\w+)\n", tools.run("pg_restore", *version, file))) is None:
            raise SetupError(f"{path} is not a backup of survroute")
        ours = {(space, table) for table in _TABLES}
        _require_unused(connection, ours | tables)
        schema = _schema(connection)
    entries = [entry for entry in entries if (entry.space, entry.name) != ("-", space)]
    # pg_dump cannot leave out others' functions and types. A dump that has their tables too needs them, though.
    if tables <= ours:
        entries = [entry for entry in entries if entry.kind or entry.name.startswith("procrastinate_")]
    # Only with the same schema does --clean drop all that is there. The next start migrates what was restored.
    if schema is not None and schema != saved[1]:
        if not {schema, saved[1]} <= set(known_schemas()) or schema < saved[1]:
            raise SetupError(f"the backup has schema {saved[1]} and the database {schema}: restore into a new database")
        with closing(Database(url)) as database:
            step_back(database, saved[1])
    clean = () if schema is None else ("--clean", "--if-exists")
    with tempfile.NamedTemporaryFile("w", encoding="utf-8") as chosen:
        print(*(entry.line for entry in entries), sep="\n", file=chosen, flush=True)
        options = ("--single-transaction", f"--use-list={chosen.name}", *clean, *_PORTABLE)
        tools.run("pg_restore", *options, tools.database, file)


def _provide_space(connection: Driver, saved: list[str]) -> str:
    """Return the Postgres schema in which the service will look. It must be the backup's, and is made if need be."""
    with connection.transaction():
        if not connection.execute("SELECT 1 FROM pg_namespace WHERE nspname = ANY(%s)", [saved]).fetchone():
            connection.execute(sql.SQL("CREATE SCHEMA {}").format(sql.Identifier(saved[0])))
        found = connection.execute(_SPACE).fetchone()
        if found is None or found[0] not in saved:
            raise SetupError(
                f"the backup is of the Postgres schema {saved[0]}, where the service would not look in this database: "
                "put that schema alone on the role's search_path"
            )
    return str(found[0])


def _contents(listing: str) -> list[_Entry]:
    found = re.finditer(rf"^\d+; \d+ \d+ (?:({_OF_TABLES})|[A-Z]+) (\S+) (\S*).*", listing, re.MULTILINE)
    return [_Entry(line[0], line[1] or "", line[2], line[3]) for line in found]


@contextmanager
def _connected(url: str, *, to_write: bool = False) -> Iterator[Driver]:
    with closing(Database(url)) as database:
        database.wait(_PATIENCE_S)
        require_own_session(database)
        if to_write:
            require_fit(database)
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


def _require_unused(connection: Driver, tables: set[tuple[str, str]]) -> None:
    for schema, table in connection.execute("SELECT schemaname, relname FROM pg_stat_user_tables ORDER BY 2"):
        any_row = sql.SQL("SELECT 1 FROM {} LIMIT 1").format(sql.Identifier(schema, table))
        if (schema, table) in tables and table not in _BOOKKEEPING and connection.execute(any_row).fetchone():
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
