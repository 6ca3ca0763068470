"""Connections to Postgres."""

import logging
import select
import time
from collections.abc import Iterator, Sequence
from contextlib import AbstractContextManager, contextmanager
from typing import Any, cast

import psycopg
import sqlalchemy as sa
from psycopg import pq
from psycopg.conninfo import conninfo_to_dict, make_conninfo

from app.store.errors import SetupError

log = logging.getLogger(__name__)

Driver = psycopg.Connection[tuple[Any, ...]]

# What is raised while the database is away. The same call may succeed later.
UNAVAILABLE = (psycopg.OperationalError, sa.exc.OperationalError, sa.exc.InterfaceError, sa.exc.TimeoutError)

_NOT_PREPARED = b"26000"
_DEFAULTS = {
    "application_name": "survroute",
    "client_encoding": "utf8",
    "connect_timeout": "5",
    "keepalives_idle": "10",
    "tcp_user_timeout": "15000",
}


class Database:
    """A pool of connections that outlives restarts of the server. Threads share it."""

    def __init__(self, url: str) -> None:
        try:
            self.conninfo = make_conninfo("", **{**_DEFAULTS, **conninfo_to_dict(url)})
        except psycopg.ProgrammingError:
            # libpq's own message would quote the URL, password and all.
            raise SetupError("SURVROUTE_DATABASE_URL is malformed: percent-encode its special characters") from None
        self._engine = sa.create_engine(
            "postgresql+psycopg://",
            creator=lambda: psycopg.connect(self.conninfo),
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
            server = cast(Driver, lent.driver_connection).pgconn
            arguments: list[Any] = [None if value is None else value.encode() for value in values]
            result = server.exec_prepared(name, arguments) if name in lent.info else None
            # psycopg drops all prepared statements at a rollback.
            if result is None or result.error_field(pq.DiagnosticField.SQLSTATE) == _NOT_PREPARED:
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
