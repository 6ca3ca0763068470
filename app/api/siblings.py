"""The further API processes of one `serve`: both ends of the tie between each and the first.

They accept connections on the first one's socket. That one keeps the metrics of all, so any may be scraped.
"""

import asyncio
import signal
import socket
import subprocess
import threading
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from functools import partial
from multiprocessing.connection import Connection, Pipe

from app.api.metrics import Metrics
from app.jobs.supervised import PATIENCE_S, spawn_command
from app.store.supervisor import Supervisor

_TELL_AFTER_S = 0.1


class Siblings:
    """Keeps them running. Only the first process's event loop calls it."""

    def __init__(self, count: int, listener: socket.socket, database_url: str, metrics: Metrics) -> None:
        self._count, self._listener, self._database_url, self._metrics = count, listener, database_url, metrics
        self._supervisors: list[Supervisor] = []

    def start(self) -> None:
        spawn = partial(self._spawn, asyncio.get_running_loop())
        self._supervisors = [Supervisor("API process", spawn, signal.SIGTERM) for _ in range(self._count)]

    async def stop(self) -> None:
        self._count = 0  # The kernels may get ready during the stop, and `start` be called after all.
        loop = asyncio.get_running_loop()
        with ThreadPoolExecutor(len(self._supervisors) or 1) as threads:
            await asyncio.gather(*(loop.run_in_executor(threads, each.stop, PATIENCE_S) for each in self._supervisors))

    def _spawn(self, loop: asyncio.AbstractEventLoop) -> "subprocess.Popen[bytes]":
        ours, theirs = Pipe()
        threading.Thread(target=self._listen, args=(ours, loop), name="sibling", daemon=True).start()
        with theirs:
            shared = self._listener.fileno(), theirs.fileno()
            return spawn_command(self._database_url, "serve", "--sibling", *map(str, shared), shared=shared)

    def _listen(self, tie: Connection, loop: asyncio.AbstractEventLoop) -> None:
        metrics = self._metrics
        with tie, suppress(EOFError, OSError):
            while True:
                requests, solves, scraped = tie.recv()
                for request in requests:
                    metrics.count_request(*request)
                for solve in solves:
                    metrics.count_solve(*solve)
                if scraped:
                    tie.send_bytes(asyncio.run_coroutine_threadsafe(metrics.exposition(), loop).result())


class Relay:
    """Stands for `Metrics` in a sibling. Only the event loop calls it."""

    def __init__(self, descriptor: int) -> None:
        self._tie = Connection(descriptor)
        self._thread = ThreadPoolExecutor(1, thread_name_prefix="relay")
        self._requests: list[tuple[str, str, int, float]] = []
        self._solves: list[tuple[str, str, str, float | None]] = []

    def count_request(self, method: str, route: str, status: int, seconds: float) -> None:
        if not self._requests:
            asyncio.get_running_loop().call_later(_TELL_AFTER_S, self._tell, False)
        self._requests.append((method, route, status, seconds))

    def count_solve(self, problem: str, via: str, outcome: str, seconds: float | None) -> None:
        """It is told along with its request."""
        self._solves.append((problem, via, outcome, seconds))

    async def exposition(self) -> bytes:
        return await self._tell(scraped=True)

    def _tell(self, scraped: bool) -> asyncio.Future[bytes]:
        message, self._requests, self._solves = (self._requests, self._solves, scraped), [], []

        def exchange() -> bytes:
            with suppress(OSError):  # The first process is gone, and this one is about to stop.
                self._tie.send(message)
            return self._tie.recv_bytes() if scraped else b""

        return asyncio.wrap_future(self._thread.submit(exchange))
