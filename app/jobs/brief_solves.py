"""Answers the smallest solves on the event loop, where handing them to a thread would cost more than solving them.

The requests that wait for the database at the same time share one trip to it.
"""

import asyncio
import logging
from collections.abc import Awaitable, Callable, Sequence
from functools import partial
from typing import Any, Generic, TypeVar

from app.jobs.dispatch import Dispatcher, as_stored
from app.jobs.events import Events
from app.jobs.inputs import Inputs, catalog_key
from app.model.solving import SolveRequest
from app.problems.base import Problem
from app.store import jobs, networks
from app.store.database import Database
from app.store.errors import NotFoundError
from app.store.jobs import Job
from app.store.wire import Wire

log = logging.getLogger(__name__)

T = TypeVar("T")
R = TypeVar("R")

# A network's first solve builds its arrays, which no budget cuts short. At this size that takes some 30 ms.
_MOST_ITEMS = 3000
_MOST_ABOARD = 32


class Trips(Generic[T, R]):
    """Makes one call at a time, for all the items that wait. An item never joins a call that has begun."""

    def __init__(self, call: Callable[[list[T]], Awaitable[Sequence[R]]]) -> None:
        self._call = call
        self._waiting: list[tuple[T, asyncio.Future[R | None]]] = []
        self._driver: asyncio.Task[None] | None = None

    def take(self, item: T) -> asyncio.Future[R | None]:
        """The result is None if the call has none for the item."""
        loop = asyncio.get_running_loop()
        self._waiting.append((item, future := loop.create_future()))
        if self._driver is None or self._driver.done():
            self._driver = loop.create_task(self._drive())
        return future

    async def _drive(self) -> None:
        while self._waiting:
            aboard, self._waiting = self._waiting[:_MOST_ABOARD], self._waiting[_MOST_ABOARD:]
            results: Sequence[R] = ()
            try:
                results = await self._call([item for item, _ in aboard])
            except Exception:
                log.exception("A shared trip to the database failed")
            for i, (_, future) in enumerate(aboard):
                if not future.cancelled():
                    future.set_result(results[i] if results else None)


class BriefSolves:
    """Only the event loop uses it."""

    def __init__(self, database: Database, inputs: Inputs, dispatcher: Dispatcher, events: Events) -> None:
        self._inputs, self._dispatcher, self._events = inputs, dispatcher, events
        self._look_ups = Trips(partial(networks.locate_newest, Wire(database)))
        self._commits = Trips(partial(jobs.add_together, Wire(database)))

    async def answer(self, problem: Problem[Any, Any], request: SolveRequest) -> Job | None:
        """Return the ended job, or None if the request must go the usual way. Nothing is stored then."""
        id = request.network_id
        if id is None or request.network is not None or not problem.is_brief(request):
            return None
        if request.network_revision is not None or any(given.id or given.routing for given in request.routings()):
            return None
        try:
            which = catalog_key(id) or await self._look_ups.take(id)
        except NotFoundError:
            return None
        if which is None or (found := self._inputs.at_hand(which)) is None or found.layers.items > _MOST_ITEMS:
            return None
        job = self._dispatcher.solve_briefly(problem, request, found)
        if job is not None and request.store:
            body = as_stored(request)
            # An event must be queued in the job's own transaction.
            if self._events.of_jobs or not await self._commits.take((job, body)):
                await asyncio.to_thread(self._dispatcher.record, job, body)
        return job
