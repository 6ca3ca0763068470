"""The worker: takes jobs from the queue one at a time, sends webhooks, and recovers what dead workers held.

It looks for entries ten times a second. A worker that wakes after its job has gone to another drops its own answer, and
works on.
"""

import asyncio
import logging
from collections.abc import Awaitable, Callable
from contextlib import suppress
from functools import partial

import procrastinate
from procrastinate.exceptions import ConnectorException
from procrastinate.manager import JobManager

from app.jobs import deliveries, queue
from app.jobs.child_control import Solver, SolverDiedError
from app.jobs.events import Events
from app.jobs.retries import Runner
from app.settings import Settings
from app.store import attempts, retention, webhooks
from app.store.database import UNAVAILABLE, Database, configure_async, reason

log = logging.getLogger(__name__)

_POLL_EVERY_S = 0.1
_WEBHOOK_POLL_EVERY_S = 0.25
_WEBHOOK_LOST_S = 60
_SHUTDOWN_S = 3
_DAY_S = 86_400


class _PatientJobManager(JobManager):
    """Keeps the heartbeat going. Procrastinate's own ends at its first error, and the worker goes on without one."""

    async def update_heartbeat(self, worker_id: int) -> None:
        with suppress(ConnectorException):
            await super().update_heartbeat(worker_id)


class Worker:
    """One worker's loop, and its share of the sweeping."""

    def __init__(self, database: Database, solver: Solver, settings: Settings) -> None:
        self._database = database
        self._solver = solver
        self._timeout_s = settings.worker_timeout_s
        self._retention_days = settings.retention_days
        self._events = Events(settings)
        self._receivers, self._secrets = settings.webhook_receivers(), settings.webhook_keys()

    async def run(self, stop: asyncio.Event) -> None:
        """Work until `stop` is set. A running job then goes back to the queue."""
        sessions: list[Callable[[], Awaitable[None]]] = [self._solve]
        for receiver in self._receivers:  # Each has a queue and a loop of its own, so that none waits for another.
            log.info("Webhooks for %s go to %s", receiver.key, receiver.host)
            sessions.append(
                partial(self._send, receiver.key, deliveries.Sender(self._database, receiver, self._secrets))
            )
        loops = [asyncio.create_task(self._repeat(session)) for session in sessions]
        for loop in loops:
            loop.add_done_callback(lambda _: stop.set())
        await stop.wait()
        for loop in loops:
            loop.cancel()
        # With the database away there is nobody to hand back to, and another worker recovers the job later.
        done, _ = await asyncio.wait(loops, timeout=_SHUTDOWN_S)
        await self._solver.kill()
        for loop in done:
            if not loop.cancelled():
                loop.result()

    async def _repeat(self, session: Callable[[], Awaitable[None]]) -> None:
        """Start over whenever Procrastinate's worker ends, as it does after a long outage or when pruned."""
        while True:
            try:
                await session()
            except (ConnectorException, SolverDiedError, *UNAVAILABLE) as error:
                log.warning("The worker starts over: %s", reason(error.__cause__ or error))
            if (task := asyncio.current_task()) is not None and task.cancelling():
                return
            await asyncio.sleep(1)

    async def _app(self, connections: int) -> procrastinate.App:
        await asyncio.to_thread(self._database.ping)
        connector = procrastinate.PsycopgConnector(
            conninfo=self._database.conninfo,
            # Frozen before a commit, this worker would keep its entry locked. A pooler loses prepared statements.
            kwargs={"autocommit": True, "prepare_threshold": None},
            configure=configure_async,
            min_size=1,
            max_size=connections,
            timeout=10,
            reconnect_timeout=10,
        )
        app = procrastinate.App(connector=connector)
        app.job_manager = _PatientJobManager(connector)
        return app

    async def _take_from(self, app: procrastinate.App, name: str, at_once: int, poll_every_s: float) -> None:
        await app.run_worker_async(
            queues=[name],
            concurrency=at_once,
            # With LISTEN, a short outage would stop the worker and abort its job. Nor does it pass a pooler.
            listen_notify=False,
            fetch_job_polling_interval=poll_every_s,
            abort_job_polling_interval=3600,  # Cancels come through the job's row.
            install_signal_handlers=False,
            shutdown_graceful_timeout=0,
            update_heartbeat_interval=self._timeout_s / 5,
            stalled_worker_timeout=self._timeout_s,
            delete_jobs="always",
        )

    async def _solve(self) -> None:
        await self._solver.ready()
        app = await self._app(connections=3)
        runner = Runner(self._database, self._solver, self._events, self._timeout_s)

        # Without `retry` a shutdown would abort the entry for good. The job's row counts the tries.
        @app.task(name=queue.TASK_NAME, retry=procrastinate.RetryStrategy(wait=1))
        async def solve(job_id: str) -> None:
            await runner.run(job_id)

        async with app.open_async():
            log.info("The worker is ready")
            chores = [asyncio.create_task(self._keep_sweeping(app))]
            if self._retention_days is not None:
                chores.append(asyncio.create_task(self._keep_deleting(self._retention_days * _DAY_S)))
            try:
                await self._take_from(app, queue.SOLVES, 1, _POLL_EVERY_S)
            finally:
                for chore in chores:
                    chore.cancel()

    async def _send(self, receiver: str, sender: deliveries.Sender) -> None:
        app = await self._app(connections=2)

        @app.task(name=webhooks.TASK_NAME, retry=deliveries.Backoff(), pass_context=True)
        async def deliver(context: procrastinate.JobContext, id: str, body: str) -> None:
            await sender.deliver(id, body, context.job.attempts)

        async with app.open_async():
            await self._take_from(app, receiver, deliveries.AT_ONCE, _WEBHOOK_POLL_EVERY_S)

    async def _keep_deleting(self, age_s: float) -> None:
        def delete_batch() -> int:
            with self._database.connect() as connection:
                if not (count := retention.delete_old_jobs(connection, age_s)):
                    retention.delete_old_keys(connection, age_s)
                    webhooks.forget(connection, max(age_s, 2 * _DAY_S))  # A retry may wait for a day.
                return count

        while True:
            with suppress(*UNAVAILABLE):
                while count := await asyncio.to_thread(delete_batch):
                    log.info("Deleted %d jobs that ended more than %g days ago", count, age_s / _DAY_S)
            # The last look of a round reads the whole table, so rounds are rare.
            await asyncio.sleep(min(max(age_s / 10, 1), 3600))

    async def _keep_sweeping(self, app: procrastinate.App) -> None:
        """Run beside the worker, not as a periodic task, which would wait behind long solves."""
        outage = False
        while True:
            try:
                if outage:  # Just after one every worker looks dead: give them time to report.
                    await asyncio.to_thread(self._database.ping)
                    await asyncio.sleep(self._timeout_s)
                await asyncio.to_thread(self._sweep, app, asyncio.get_running_loop())
                outage = False
            except (ConnectorException, *UNAVAILABLE):
                outage = True
            except Exception:  # Were this loop to end, lost jobs would stay lost.
                log.exception("The search for lost jobs failed")
            await asyncio.sleep(self._timeout_s / 5)

    def _sweep(self, app: procrastinate.App, loop: asyncio.AbstractEventLoop) -> None:
        with self._database.brief_transaction(self._timeout_s) as connection:
            if not attempts.may_sweep(connection):
                return
            stalled = app.job_manager.get_stalled_jobs(
                task_name=queue.TASK_NAME, seconds_since_heartbeat=self._timeout_s
            )
            for entry in asyncio.run_coroutine_threadsafe(stalled, loop).result():
                assert entry.id is not None
                # Its row stays locked until this commits, so the next worker's claim comes after the revoking.
                if attempts.revoke(connection, entry.id, self._timeout_s):
                    lost = entry.task_kwargs["job_id"]
                    log.warning("Job %s lost its worker and goes back to the queue", lost, extra={"job_id": lost})
                    asyncio.run_coroutine_threadsafe(app.job_manager.retry_job(entry), loop).result()
            for job_id in attempts.stranded(connection, self._timeout_s):
                queue.enqueue(connection, job_id)
            webhooks.recover(connection, _WEBHOOK_LOST_S)
