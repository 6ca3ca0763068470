"""The worker's end of the solver process: keeps one warm, gives it jobs, and kills it when it must."""

import asyncio
import signal
import sys
from asyncio.subprocess import PIPE, Process
from contextlib import suppress

import orjson

from app.model.routing import Routing
from app.settings import MIB, Settings
from app.store.attempts import Outcome
from app.store.routings import NewRouting

_CANCEL_GRACE_S = 0.7


class SolverDiedError(Exception):
    """The solver process ended without an answer."""


class Solver:
    """A solver process, replaced whenever it has to go. `child.py` describes the messages."""

    def __init__(self, database_url: str, settings: Settings) -> None:
        self.progress: bytes | None = None
        self._settings = orjson.dumps({"database_url": database_url, "cache_bytes": settings.cache_mib * MIB})
        self._grace_s = settings.solver_grace_s
        self._process: Process | None = None
        self._ready = False
        self._busy = False

    async def start(self) -> None:
        """Start a process unless one is alive. It warms up in the background."""
        if self._process is None or self._process.returncode is not None:
            self._ready = self._busy = False
            # -P keeps a folder named `app` in the working directory from shadowing ours.
            self._process = await asyncio.create_subprocess_exec(
                sys.executable, "-P", "-m", "app.jobs.child", stdin=PIPE, stdout=PIPE, start_new_session=True
            )
            self._write(self._settings)

    async def ready(self) -> None:
        await self.start()
        while not self._ready:
            self._ready = (await self._read())[0] == "ready"

    async def solve(self, job_id: str) -> Outcome:
        """Run a job to its end. After cancelling this call, call `abandon`."""
        self.progress = None
        await self.ready()
        self._busy = True
        self._write(job_id.encode())
        try:
            return await self._outcome()
        except TimeoutError:
            await self.kill()
            return Outcome.failure("time-limit", f"the solver ran {self._grace_s:g} s past the limit and was stopped")

    async def abandon(self) -> None:
        """Free the core: ask the solver to stop, and kill it if it does not. Leave a process for the next job."""
        if self._busy:
            self._write(b"cancel")
            with suppress(TimeoutError, SolverDiedError):
                await asyncio.wait_for(self._outcome(), _CANCEL_GRACE_S)
        if self._busy:
            await self.kill()
        await self.start()

    async def kill(self) -> None:
        if self._process is not None:
            with suppress(ProcessLookupError):
                self._process.kill()
            await self._process.communicate()
        self._busy = False

    async def _outcome(self) -> Outcome:
        new_routing = None
        async with asyncio.timeout(None) as limit:
            while True:
                kind, payload = await self._read()
                if kind == "progress":
                    self.progress = payload
                elif kind == "solving":
                    self.progress = None
                    limit.reschedule(asyncio.get_running_loop().time() + float(payload) + self._grace_s)
                elif kind == "checking":
                    limit.reschedule(None)
                elif kind == "routing":
                    id, _, body = payload.partition(b" ")
                    new_routing = NewRouting(id.decode(), Routing.model_validate_json(body))
                else:
                    self._busy = False
                    return Outcome(payload, new_routing=new_routing) if kind == "result" else Outcome(error=payload)

    def _write(self, line: bytes) -> None:
        assert self._process is not None
        assert self._process.stdin is not None
        self._process.stdin.write(line + b"\n")

    async def _read(self) -> tuple[str, bytes]:
        assert self._process is not None
        assert self._process.stdout is not None
        try:
            kind, size = (await self._process.stdout.readuntil()).split()
            try:
                return kind.decode(), await self._process.stdout.readexactly(int(size))
            except asyncio.CancelledError:
                self._process.kill()  # Half a message is left in the pipe.
                await self._process.communicate()
                self._busy = False
                raise
        except asyncio.IncompleteReadError:
            status = await self._process.wait()
            self._busy = False
            ending = f"signal {-status} ({signal.strsignal(-status)})" if status < 0 else f"status {status}"
            raise SolverDiedError(f"the solver process ended with {ending}") from None
