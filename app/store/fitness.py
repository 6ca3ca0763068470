"""Whether an outside database can serve as it is set up. What a session can set for itself is in `database.py`."""

from app.store.database import Database, is_pooled
from app.store.errors import SetupError

_SETTINGS = """
    SELECT current_setting('server_encoding'), current_setting('default_transaction_isolation'),
        current_setting('transaction_read_only')
"""
_TAKES_JOBS = b"SELECT current_setting('transaction_read_only') = 'off' AND has_table_privilege('jobs', 'INSERT')"


def require_fit(database: Database) -> None:
    """Raise `SetupError` with the cause if requests would fail later."""
    with database.driver() as connection:
        [(encoding, isolation, read_only)] = connection.execute(_SETTINGS).fetchall()
    if encoding not in ("UTF8", "SQL_ASCII"):
        raise SetupError(
            f"the database has the encoding {encoding}, and survroute needs UTF8: "
            "make one with CREATE DATABASE … ENCODING 'UTF8' TEMPLATE template0"
        )
    if read_only == "on":
        raise SetupError("the database is read-only: it is a standby, or default_transaction_read_only is on")
    if isolation != "read committed":
        raise SetupError(
            f"the database's default isolation is {isolation}, which survroute cannot change through a pooler. "
            "Run ALTER ROLE … SET default_transaction_isolation = 'read committed', and have the pooler reconnect."
        )


def require_own_session(database: Database) -> None:
    """Raise `SetupError` behind a pooler that moves clients between sessions."""
    with database.driver() as first:
        if not is_pooled(first):
            return
        with database.driver() as second:
            # In this order a pool that takes its sessions in turn shows itself too.
            turns = (first, first, second, second, first, second)
            seen = {(each is first, each.execute("SELECT pg_backend_pid()").fetchone()) for each in turns}
    if len(seen) > 2 or len({session for _, session in seen}) < 2:
        raise SetupError(
            "the database is behind a pooler in transaction mode, which would hand the settings of pg_dump and "
            "pg_restore on to the service. For this command, let SURVROUTE_DATABASE_URL name Postgres itself or a "
            "pool in session mode."
        )


def takes_jobs(database: Database) -> bool:
    """Tell whether a job can be stored. This asks in the way of a solve's look-up, and so fails if that would."""
    return database.first_row(b"takes_jobs", _TAKES_JOBS) == ["t"]
