"""Connections to Postgres."""

import json
import logging
import re
import select
import time
from collections.abc import Iterator, Sequence
from contextlib import AbstractContextManager, contextmanager
from functools import partial
from typing import Any, cast

import psycopg
import sqlalchemy as sa
from psycopg import pq
from psycopg.conninfo import conninfo_to_dict, make_conninfo
from psycopg.types.json import set_json_dumps

from app.store.errors import SetupError

log = logging.getLogger(__name__)

Driver = psycopg.Connection[tuple[Any, ...]]

# What is raised while the database is away. The same call may succeed later.
UNAVAILABLE = (psycopg.OperationalError, sa.exc.OperationalError, sa.exc.InterfaceError, sa.exc.TimeoutError)

_PLAIN_JSON = partial(json.dumps, ensure_ascii=False)
_NOT_PREPARED = b"26000"
_DEFAULTS = {
    "application_name": "survroute",
    "connect_timeout": "5",
    "keepalives_idle": "10",
    "tcp_user_timeout": "15000",
}
# PgBouncer carries these from one server connection to the next. It refuses them as `options` of the start.
_CARRIED = {"DateStyle": "ISO, MDY", "TimeZone": "UTC", "standard_conforming_strings": "on"}
_SESSION = "SELECT pg_backend_pid(), current_setting('default_transaction_isolation')"
_READ_COMMITTED = "SET default_transaction_isolation = 'read committed'"


class Database:
    """A pool of connections that outlives restarts of the server. Threads share it."""

    def __init__(self, url: str) -> None:
        self.conninfo = make_conninfo("", **{**_DEFAULTS, **_parts(url), "client_encoding": "utf8"})
        self._engine = sa.create_engine(
            "postgresql+psycopg://",
            creator=self.open,
            isolation_level="AUTOCOMMIT",
            pool_size=8,
            max_overflow=8,
            pool_timeout=10,
            pool_use_lifo=True,
            pool_reset_on_return=None,
            hide_parameters=True,
            use_native_hstore=False,
        )
        self._transactional = self._engine.execution_options(isolation_level="READ COMMITTED")
        sa.event.listen(self._engine, "checkout", _refuse_closed)

    def open(self) -> Driver:
        """Return a connection outside the pool."""
        connection = psycopg.connect(self.conninfo, autocommit=True)
        try:
            [session] = connection.execute(_SESSION).fetchall()
            for statement in _adjustments(connection.info, *session):
                connection.execute(statement)
        except BaseException:
            connection.close()
            raise
        # A database in SQL_ASCII stores UTF-8 as it comes, but refuses the escapes of JSON beyond ASCII.
        set_json_dumps(_PLAIN_JSON, connection)
        if session[0] != connection.info.backend_pid:  # That is a pooler's.
            connection.prepare_threshold = None
        return connection

    def connect(self) -> sa.Connection:
        """Lend a connection on which each statement commits by itself."""
        return self._engine.connect()

    def transaction(self) -> AbstractContextManager[sa.Connection]:
        """Lend a connection whose statements commit together."""
        return self._transactional.begin()

    @contextmanager
    def brief_transaction(self, silence_s: float) -> Iterator[sa.Connection]:
        """Like `transaction`, but the server ends it after so long a silence, so a frozen process keeps no locks."""
        milliseconds = str(min(round(silence_s * 1000), 2**31 - 1))
        try:
            with self.transaction() as connection:
                connection.execute(
                    sa.select(sa.func.set_config("idle_in_transaction_session_timeout", milliseconds, True))
                )
                yield connection
        except (sa.exc.InternalError, psycopg.InternalError) as error:
            if isinstance(getattr(error, "orig", error), psycopg.errors.IdleInTransactionSessionTimeout):
                raise psycopg.OperationalError(reason(error)) from error
            raise

    @contextmanager
    def driver(self) -> Iterator[Driver]:
        """Like `connect`, without SQLAlchemy's layer, which costs as much as a small solve."""
        lent = self._engine.raw_connection()
        try:
            yield cast(Driver, lent.driver_connection)
        finally:
            lent.close()

    def first_row(self, name: bytes, query: bytes, *values: str | None) -> list[str] | None:
        """Run a query straight on libpq, as the prepared statement `name`, and return its first row as text.

        NULL comes back empty. This is for the one look-up that every solve waits for: it takes a third of
        psycopg's time.
        """
        lent = self._engine.raw_connection()
        try:
            connection = cast(Driver, lent.driver_connection)
            server = connection.pgconn
            arguments: list[Any] = [None if value is None else value.encode() for value in values]
            result = server.exec_prepared(name, arguments) if name in lent.info else None
            if is_pooled(connection):
                result = server.exec_params(query, arguments)
            # psycopg drops all prepared statements at a rollback.
            elif result is None or result.error_field(pq.DiagnosticField.SQLSTATE) == _NOT_PREPARED:
                result = server.prepare(name, query)
                if result.status == pq.ExecStatus.COMMAND_OK:
                    lent.info[name] = True
                    result = server.exec_prepared(name, arguments)
        finally:
            lent.close()
        if result.status != pq.ExecStatus.TUPLES_OK:
            raise psycopg.OperationalError(result.get_error_message())
        if result.ntuples == 0:
            return None
        return [(result.get_value(0, column) or b"").decode() for column in range(result.nfields)]

    def ping(self) -> None:
        with self.driver() as connection:
            connection.execute("SELECT 1")

    def wait(self, seconds: float) -> None:
        """Return once the server answers, or raise `SetupError`."""
        started, told = time.monotonic(), False
        while True:
            try:
                return self.ping()
            except (psycopg.ProgrammingError, sa.exc.ProgrammingError) as error:
                raise SetupError(f"SURVROUTE_DATABASE_URL: {reason(error)}") from None
            except UNAVAILABLE as error:
                waited = time.monotonic() - started
                if waited > seconds:
                    raise SetupError(f"cannot reach the database: {reason(error)}") from None
                if waited > 1 and not told:
                    log.info("Waiting for the database: %s", reason(error))
                    told = True
                time.sleep(0.1)

    def close(self) -> None:
        self._engine.dispose()


def _parts(url: str) -> dict[str, Any]:
    try:
        return conninfo_to_dict(url)
    except psycopg.ProgrammingError as error:
        # libpq's own message may quote the URL. With an @ after the ?, what it took for a name is part of a password.
        unknown = re.search(r'invalid URI query parameter: "([\w.-]+)"', str(error))
        if unknown and "@" not in url.partition("?")[2]:
            advice = f"has the parameter {unknown[1]!r}, which libpq does not know: remove it"
        else:
            advice = "is malformed: percent-encode its special characters"
        raise SetupError(f"SURVROUTE_DATABASE_URL {advice}") from None


def _adjustments(info: psycopg.ConnectionInfo, backend_pid: int, isolation: str) -> list[str]:
    """Return what gives a new session the settings that the queries count on.

    A pooler gives out a process id of its own, and would hand any other setting on to its other clients.
    """
    statements = [f"SET {name} = '{value}'" for name, value in _CARRIED.items() if info.parameter_status(name) != value]
    return statements + [_READ_COMMITTED] * (isolation != "read committed" and backend_pid == info.backend_pid)


async def configure_async(connection: psycopg.AsyncConnection[Any]) -> None:
    """Give a connection that is in autocommit the settings of a `Database`."""
    [session] = await (await connection.execute(_SESSION)).fetchall()
    for statement in _adjustments(connection.info, *session):
        await connection.execute(statement)


def is_pooled(connection: Driver) -> bool:
    """Tell whether a connection of a `Database` goes through a pooler, where nothing may be prepared."""
    return connection.prepare_threshold is None


def driver_of(connection: sa.Connection) -> Driver:
    """Return the psycopg connection underneath, which is in the same transaction."""
    return cast(Driver, connection.connection.driver_connection)


def page(connection: sa.Connection, query: sa.Select[Any], limit: int, offset: int) -> tuple[Sequence[Any], int]:
    """Return a stretch of a query's rows, and how many there are in all."""
    total = connection.execute(sa.select(sa.func.count()).select_from(query.order_by(None).subquery())).scalar_one()
    return connection.execute(query.limit(limit).offset(offset)).all(), total


def reason(error: BaseException) -> str:
    """Return the gist of a database error."""
    return str(getattr(error, "orig", error)).strip().partition("\n")[0]


def _refuse_closed(connection: Driver, record: object, proxy: object) -> None:
    """Have the pool replace a dead connection, without the round trip of a ping.

    An idle connection has something to read only when the server has hung up.
    """
    if connection.closed:
        raise sa.exc.DisconnectionError
    poll = select.poll()
    poll.register(connection.pgconn.socket, select.POLLIN)
    if poll.poll(0):
        raise sa.exc.DisconnectionError
