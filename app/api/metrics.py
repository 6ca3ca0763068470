"""The Prometheus metrics of one `serve`. Every label comes from a fixed set, never from a client.

`route` is a template such as `/v1/jobs/{id}`, or `other` for unknown paths and for requests that are refused access.
Workers' solves are read from the database at each scrape, so a job that is deleted before that is not counted.
"""

import asyncio
from collections.abc import Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import suppress
from functools import cache
from typing import Any

from prometheus_client import CollectorRegistry, Counter, Histogram, ProcessCollector, generate_latest
from prometheus_client.core import CounterMetricFamily, GaugeMetricFamily, Metric

from app.problems.registry import PROBLEMS
from app.store import statistics, webhooks
from app.store.database import UNAVAILABLE, Database

MEDIA_TYPE = "text/plain; version=0.0.4; charset=utf-8"

_METHODS = frozenset({"GET", "HEAD", "POST", "PUT", "PATCH", "DELETE", "OPTIONS"})
_REQUEST_BUCKETS_S = (0.001, 0.0025, 0.005, 0.01, 0.025, 0.05, 0.1, 0.25, 0.5, 1, 2.5, 10, 60)
_SOLVE_BUCKETS_S = (0.001, 0.005, 0.025, 0.1, 0.5, 2, 10, 30, 60, 300, 900, 3600)
_DATABASE_PATIENCE_S = 2


@cache
def _series(metric: Counter | Histogram, *labels: object) -> Any:
    """The library's own look-up takes longer than the counting."""
    return metric.labels(*labels)


class Metrics:
    def __init__(self, database: Database, receivers: list[str]) -> None:
        self._database, self._receivers = database, receivers
        self._tallies: list[webhooks.Tally] = []
        self._endings = statistics.Endings()
        self._queue: statistics.Queue | None = None
        self._registry = registry = CollectorRegistry()
        self._requests = Counter(
            "survroute_requests", "Requests answered.", ["method", "route", "status"], registry=registry
        )
        self._request_seconds = Histogram(
            "survroute_request_duration_seconds",
            "Time from a request's headers to the end of its answer.",
            ["method", "route"],
            buckets=_REQUEST_BUCKETS_S,
            registry=registry,
        )
        self._solves = Counter(
            "survroute_solves",
            "Jobs that ended: in a request to this API, or by way of the queue, which every API reports alike.",
            ["problem", "via", "outcome"],
            registry=registry,
        )
        self._solve_seconds = Histogram(
            "survroute_solve_duration_seconds",
            "Time from the start of a job's last attempt to its end.",
            ["problem", "via"],
            buckets=_SOLVE_BUCKETS_S,
            registry=registry,
        )
        for problem in PROBLEMS:  # Prometheus sees the first failure as an increase only if it has seen the zero.
            for via in ("request", "queue"):
                self._solves.labels(problem, via, "succeeded")
                self._solves.labels(problem, via, "failed")
        ProcessCollector(registry=registry)
        registry.register(self)
        # One thread and one look at a time, so that scrapes cannot pile up behind a database that hangs.
        self._thread = ThreadPoolExecutor(1, thread_name_prefix="metrics")
        self._look: Future[statistics.Queue | None] = Future()
        self._look.set_result(self._read_database())

    def count_request(self, method: str, route: str, status: int, seconds: float) -> None:
        method = method if method in _METHODS else "other"
        _series(self._requests, method, route, status).inc()
        _series(self._request_seconds, method, route).observe(seconds)

    def count_solve(self, problem: str, via: str, outcome: str, seconds: float | None) -> None:
        _series(self._solves, problem, via, outcome).inc()
        if seconds is not None:
            _series(self._solve_seconds, problem, via).observe(seconds)

    async def exposition(self) -> bytes:
        if self._look.done():
            self._look = self._thread.submit(self._read_database)
        done, _ = await asyncio.wait([asyncio.wrap_future(self._look)], timeout=_DATABASE_PATIENCE_S)
        self._queue = done.pop().result() if done else None
        return await asyncio.to_thread(generate_latest, self._registry)

    def collect(self) -> Iterator[Metric]:
        """Without the database the queue's gauges are left out: a zero would say that all is well."""
        queue = self._queue
        yield GaugeMetricFamily("survroute_database_up", "1 if the database answered.", int(queue is not None))
        if queue is not None:
            yield GaugeMetricFamily("survroute_queue_depth", "Jobs that wait for a worker.", queue.queued)
            yield GaugeMetricFamily("survroute_jobs_running", "Jobs that workers hold.", queue.running)
            yield GaugeMetricFamily(
                "survroute_queue_oldest_age_seconds", "The age of the oldest waiting job, or 0.", queue.oldest_queued_s
            )
            yield from self._webhooks()

    def _webhooks(self) -> Iterator[Metric]:
        pending = GaugeMetricFamily("survroute_webhooks_pending", "Webhooks yet to be delivered.", labels=["receiver"])
        attempts = CounterMetricFamily(
            "survroute_webhook_attempts", "Attempts to deliver, by all workers.", labels=["receiver", "outcome"]
        )
        for tally in self._tallies:
            pending.add_metric([tally.receiver], tally.pending)
            for outcome, count in tally.counts.items():
                attempts.add_metric([tally.receiver, outcome], count)
        yield from (pending, attempts) if self._receivers else ()

    def _read_database(self) -> statistics.Queue | None:
        with suppress(*UNAVAILABLE), self._database.connect() as connection:
            for job in self._endings.since_last(connection):
                self.count_solve(job.problem, "queue", job.state, job.seconds)
            self._tallies = list(webhooks.tallies(connection, self._receivers))
            return statistics.queue(connection)
        return None
