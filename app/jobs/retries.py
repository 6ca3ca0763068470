"""Carries one queued job to its end, through crashes of the solver and outages of the database."""

import asyncio
import logging
from collections.abc import Callable
from contextlib import suppress
from typing import Any, TypeVar

import sqlalchemy as sa

from app import logs
from app.jobs.child_control import Solver, SolverDiedError
from app.jobs.events import Events
from app.store import attempts
from app.store.attempts import Attempt, Outcome
from app.store.database import UNAVAILABLE, Database

log = logging.getLogger(__name__)

T = TypeVar("T")

MAX_TRIES = 3
_WATCH_EVERY_S = 0.3


class Runner:
    def __init__(self, database: Database, solver: Solver, events: Events, timeout_s: float) -> None:
        self._database = database
        self._solver = solver
        self._events = events
        self._timeout_s = timeout_s

    async def run(self, job_id: str) -> None:
        """Return once the job has ended or belongs to another worker. If cancelled, hand the job back."""
        with logs.about(job_id=job_id):
            await self._run(job_id)

    async def _run(self, job_id: str) -> None:
        last_death = "its worker was lost"
        while attempt := await self._insist(attempts.claim, job_id):
            try:
                if attempt.tries > MAX_TRIES:
                    detail = f"gave up after {MAX_TRIES} tries; in the last, {last_death}"
                    outcome: Outcome | None = Outcome.failure("solver-died", detail)
                else:
                    log.info("Job %s started (try %d)", job_id, attempt.tries)
                    outcome = await self._watch(attempt)
                saved = outcome is not None and await self._insist(self._finish, attempt, outcome)
            except SolverDiedError as error:
                log.warning("Job %s: %s", job_id, error)
                last_death = str(error)
                continue
            except asyncio.CancelledError:
                await self._solver.kill()
                with suppress(*UNAVAILABLE):
                    await self._write(attempts.hand_back, attempt)
                    log.info("Job %s goes back to the queue", job_id)
                raise
            await self._solver.abandon()
            if outcome is None or not saved:
                log.info("Job %s was cancelled, deleted or taken over", job_id)
            elif outcome.error is None:
                log.info("Job %s ended", job_id)
            else:
                log.warning("Job %s failed: %s", job_id, outcome.error.decode())
            return

    def _finish(self, connection: sa.Connection, attempt: Attempt, outcome: Outcome) -> bool:
        if saved := attempts.finish(connection, attempt, outcome):
            self._events.job_ended(connection, attempt.job_id)
        return saved

    async def _watch(self, attempt: Attempt) -> Outcome | None:
        """Solve while reporting progress. Return None as soon as the job is no longer ours."""
        solving = asyncio.create_task(self._solver.solve(attempt.job_id))
        try:
            while not (await asyncio.wait([solving], timeout=_WATCH_EVERY_S))[0]:
                with suppress(*UNAVAILABLE):
                    if not await self._write(attempts.report, attempt, self._solver.progress):
                        return None
            return solving.result()
        finally:
            solving.cancel()
            await asyncio.gather(solving, return_exceptions=True)

    async def _write(self, query: Callable[..., T], *arguments: Any) -> T:
        def in_transaction() -> T:
            with self._database.brief_transaction(self._timeout_s) as connection:
                return query(connection, *arguments)

        return await asyncio.to_thread(in_transaction)

    async def _insist(self, query: Callable[..., T], *arguments: Any) -> T:
        while True:
            with suppress(*UNAVAILABLE):
                return await self._write(query, *arguments)
            await asyncio.sleep(0.5)
