"""The worker's end of the solver process: keeps one warm, gives it jobs, and kills it when it must.

A cancel is noticed within 0.3 s, and a solver that has not stopped 0.7 s later is killed. So is one that overruns the
time limit by the grace period, to which a batch adds 1 ms for each demand; checking an answer does not count. If HiGHS
ignores the limit, the job goes on half a second later with the best solution and bound reported, and the process is
then replaced.

The solver's memory is read twenty times a second. A solver in which earlier jobs have left more than a quarter of the
allowance in use is replaced.
"""

import asyncio
import math
import signal
import sys
import time
from asyncio.subprocess import PIPE, Process
from contextlib import suppress

import orjson
import psutil

from app.model.routing import Routing
from app.settings import MIB, Settings
from app.store.attempts import Outcome
from app.store.routings import NewRouting

_CANCEL_GRACE_S = 0.7
_LOOK_EVERY_S = 0.05
_LONGEST_LOOK_S = 1.0
# A batch that stops at its limit still has to build an answer for each demand.
_GRACE_PER_DEMAND_S = 0.001
_CHECKING_S = 3600.0


class SolverDiedError(Exception):
    """The solver process ended without an answer."""


class Solver:
    """A solver process, replaced whenever it has to go. `child.py` describes the messages."""

    def __init__(self, database_url: str, settings: Settings) -> None:
        self.progress: bytes | None = None
        self._settings = orjson.dumps({"database_url": database_url, "cache_bytes": settings.cache_mib * MIB})
        self._grace_s = settings.solver_grace_s
        self._memory_limit = settings.solver_memory_mib * MIB or math.inf
        self._fresh_memory = 0
        self._left_s = math.inf
        self._overrun = ""
        self._process: Process | None = None
        self._ready = False
        self._busy = False

    async def start(self) -> None:
        """Start a process unless one is alive. It warms up in the background."""
        if self._process is None or self._process.returncode is not None:
            self._ready = self._busy = False
            # -P keeps a folder named `app` in the working directory from shadowing ours.
            self._process = await asyncio.create_subprocess_exec(
                sys.executable, "-P", "-m", "app.solver", stdin=PIPE, stdout=PIPE, start_new_session=True
            )
            self._write(self._settings)

    async def ready(self) -> None:
        await self.start()
        while not self._ready:
            self._ready = (await self._read())[0] == "ready"
            self._fresh_memory = self._memory()

    async def solve(self, job_id: str) -> Outcome:
        """Run a job to its end. After cancelling this call, call `abandon`."""
        self.progress = None
        if self._busy:  # What it sends next belongs to another job.
            await self.kill()
        await self.ready()
        self._busy, self._left_s = True, math.inf
        self._write(job_id.encode())
        answer = asyncio.create_task(self._outcome())
        try:
            failure = await self._breach(answer)
        finally:
            answer.cancel()
            await asyncio.gather(answer, return_exceptions=True)
        if failure is None:
            return answer.result()
        await self.kill()
        return failure

    async def _breach(self, answer: asyncio.Task[Outcome]) -> Outcome | None:
        """Wait for the answer. Return a failure if the solver passes its memory or its time first."""
        looked = time.monotonic()
        while not (await asyncio.wait([answer], timeout=_LOOK_EVERY_S))[0]:
            if self._memory() > self._memory_limit:
                limit = f"{self._memory_limit // MIB:,} MiB (SURVROUTE_SOLVER_MEMORY_MIB)"
                return Outcome.failure("out-of-memory", f"the solver passed its memory limit of {limit}")
            # Time that this worker spent frozen does not count: the answer may be waiting in the pipe.
            before, looked = looked, time.monotonic()
            self._left_s -= min(looked - before, _LONGEST_LOOK_S)
            if self._left_s < 0:
                return Outcome.failure("time-limit", self._overrun)
        return None

    def _memory(self) -> int:
        """Return the resident bytes. A limit on address space would count what threads reserve and never use."""
        assert self._process is not None
        try:
            return psutil.Process(self._process.pid).memory_info().rss
        except psutil.Error:
            return 0

    async def abandon(self) -> None:
        """Free the core: ask the solver to stop, and kill it if it does not. Leave a process for the next job."""
        if self._busy:
            self._write(b"cancel")
            with suppress(TimeoutError, SolverDiedError):
                await asyncio.wait_for(self._outcome(), _CANCEL_GRACE_S)
        if self._busy or self._bloated():
            await self.kill()
        await self.start()

    def _bloated(self) -> bool:
        """Tell whether earlier jobs have left so much memory in use that the next might fail for it."""
        room = self._memory_limit - self._fresh_memory
        return self._ready and self._memory() - self._fresh_memory > room / 4

    async def kill(self) -> None:
        if self._process is not None:
            with suppress(ProcessLookupError):
                self._process.kill()
            await self._process.communicate()
        self._busy = False

    async def _outcome(self) -> Outcome:
        new_routing, spent = None, False
        while True:
            kind, payload = await self._read()
            if kind == "progress":
                self.progress = payload
            elif kind == "solving":
                limit_s, demands = orjson.loads(payload)
                grace_s = self._grace_s + demands * _GRACE_PER_DEMAND_S
                self.progress, self._left_s = None, limit_s + grace_s
                self._overrun = f"the solver ran {grace_s:.3g} s past the limit and was stopped"
            elif kind == "checking":
                self._left_s, self._overrun = _CHECKING_S, "the check of the answer took an hour and was stopped"
            elif kind == "routing":
                id, _, body = payload.partition(b" ")
                new_routing = NewRouting(id.decode(), Routing.model_validate_json(body))
            elif kind == "spent":
                spent = True
            else:
                self._busy, self._left_s = False, math.inf
                if spent:
                    await self.kill()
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
