"""Gives each request an id, a line in the log and its place in the metrics, and answers unforeseen errors.

The id is the request's `X-Request-Id` if that is 1 to 128 letters, digits or `_.:=+/@-`, and else a new one.
"""

import logging
import os
import re
import time

from starlette.types import ASGIApp, Message, Receive, Scope, Send

from app import logs
from app.api.errors import unforeseen
from app.api.metrics import Metrics
from app.api.prefix import own_path
from app.api.siblings import Relay
from app.store.jobs import Job

log = logging.getLogger("app.requests")

_SANE_ID = re.compile(rb"[\w.:=+/@-]{1,128}")
_MAX_LOGGED_PATH = 500


def _request_id(scope: Scope) -> bytes:
    for name, value in scope["headers"]:
        if name == b"x-request-id" and _SANE_ID.fullmatch(value):
            return bytes(value)
    return os.urandom(12).hex().encode()


class Observed:
    """ASGI middleware. A solve leaves its job in the scope, under `job`."""

    def __init__(self, app: ASGIApp, metrics: Metrics | Relay) -> None:
        self._app = app
        self._metrics = metrics

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        started, arrived, request_id = time.perf_counter(), time.time(), _request_id(scope)
        status, path = 0, own_path(scope)[:_MAX_LOGGED_PATH]

        async def answer(message: Message) -> None:
            nonlocal status
            if message["type"] == "http.response.start":
                status = message["status"]
                message["headers"] = [*message.get("headers", ()), (b"x-request-id", request_id)]
            await send(message)

        with logs.about(request_id=request_id.decode()):
            try:
                await self._app(scope, receive, answer)
            except Exception:
                log.exception("The request failed")
                if not status:  # Otherwise the server sees the unfinished answer, and hangs up.
                    await unforeseen()(scope, receive, answer)
            finally:
                self._record(scope, path, status or 500, time.perf_counter() - started, arrived)

    def _record(self, scope: Scope, path: str, status: int, seconds: float, arrived: float) -> None:
        method, route = scope["method"], getattr(scope.get("route"), "path_format", "other")
        self._metrics.count_request(method, route, status, seconds)
        # No query and no header goes into the log: a key may have been put anywhere in those.
        duration_ms = round(seconds * 1000, 2)
        fields = {"method": method, "path": path, "route": route, "status": status, "duration_ms": duration_ms}
        fields["client"] = (scope.get("client") or [None])[0]
        if (job := scope.get("job")) is not None:
            fields |= {"job_id": job.id, "problem": job.problem, "state": job.state}
            self._count_solve(job, arrived)
        elif route.startswith("/v1/jobs/"):
            fields["job_id"] = scope["path_params"]["id"][:_MAX_LOGGED_PATH]
        if log.isEnabledFor(logging.INFO):  # As `log.info` does, less its search of the stack for the caller.
            line = f"{method} {path} {status} in {duration_ms:.1f} ms"
            record = log.makeRecord(log.name, logging.INFO, "", 0, line, (), None)
            vars(record).update(fields)
            log.handle(record)

    def _count_solve(self, job: Job, arrived: float) -> None:
        """Count a job that this very request solved: not a worker's, nor one that an Idempotency-Key brought back."""
        if job.finished_at is not None and job.started_at == job.created_at and job.created_at.timestamp() >= arrived:
            seconds = (job.finished_at - job.created_at).total_seconds()
            self._metrics.count_solve(job.problem, "request", job.state, seconds)
