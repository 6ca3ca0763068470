"""A connection that the event loop uses straight on libpq, for the statements that every small solve waits for."""

import asyncio
from collections.abc import Callable, Sequence
from datetime import datetime

import psycopg
from psycopg import pq
from psycopg.pq.abc import PGconn, PGresult

from app.store.database import Database, Driver, is_pooled

Value = bytes | str | float | datetime | None


class Wire:
    """It takes one statement at a time. After any failure it connects anew, and leaves it to the caller to ask the
    pool instead, which tells what is wrong.
    """

    def __init__(self, database: Database) -> None:
        self._database = database
        self._connection: Driver | None = None
        self._prepared: dict[bytes, bytes] = {}

    async def run(self, query: bytes, values: Sequence[Value]) -> PGresult | None:
        """Return the result of a statement that has committed, or None if it may not have."""
        connection, self._connection = self._connection, None
        formats = [isinstance(value, bytes) for value in values]
        texts = [value if value is None or isinstance(value, bytes) else str(value).encode() for value in values]
        try:
            if connection is None:
                connection, self._prepared = await asyncio.to_thread(self._database.open), {}
            server = connection.pgconn
            if is_pooled(connection):
                server.send_query_params(query, texts, param_formats=formats)
            else:
                if query not in self._prepared:
                    self._prepared[query] = b"wire_%d" % len(self._prepared)
                    server.send_prepare(self._prepared[query], query)
                    await _result(server)
                server.send_query_prepared(self._prepared[query], texts, formats)
            result = await _result(server)
            self._connection = connection
            return result
        except psycopg.Error:
            return None
        finally:
            if connection is not None and self._connection is None:
                connection.close()


async def _result(server: PGconn) -> PGresult:
    """Read until the server is ready for more, which is only after the commit."""
    loop = asyncio.get_running_loop()
    results: list[PGresult] = []
    while server.flush():
        await _until(loop.add_writer, loop.remove_writer, server.socket)
    while True:
        while server.is_busy():
            await _until(loop.add_reader, loop.remove_reader, server.socket)
            server.consume_input()
        if (result := server.get_result()) is None:
            return results[0]
        if result.status not in (pq.ExecStatus.COMMAND_OK, pq.ExecStatus.TUPLES_OK):
            raise psycopg.Error(result.get_error_message())
        results.append(result)


async def _until(watch: Callable[[int, Callable[[], None]], None], unwatch: Callable[[int], bool], socket: int) -> None:
    ready = asyncio.Event()
    watch(socket, ready.set)
    try:
        await ready.wait()
    finally:
        unwatch(socket)
