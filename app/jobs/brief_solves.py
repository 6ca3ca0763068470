"""Answers the smallest solves on the event loop, where handing them to a thread would cost more than solving them.

Only their trips to the database go to a thread, and the requests that wait at the same time share one trip.
"""

import asyncio
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from typing import Any, Generic, TypeVar

from app.jobs.dispatch import Dispatcher
from app.jobs.inputs import Inputs, catalog_key
from app.model.solving import SolveRequest
from app.problems.base import Problem
from app.store import networks
from app.store.database import Database
from app.store.errors import NotFoundError
from app.store.jobs import Job
from app.store.networks import Located

T = TypeVar("T")
R = TypeVar("R")

# A network's first solve builds its arrays, which no budget cuts short. At this size that takes some 30 ms.
_MOST_ITEMS = 3000


class Trips(Generic[T, R]):
    """Runs a blocking call on all the items that wait. An item never joins a call that has begun."""

    def __init__(self, call: Callable[[list[T]], Sequence[R]], name: str) -> None:
        self._call = call
        self._thread = ThreadPoolExecutor(1, thread_name_prefix=name)
        self._waiting: list[tuple[T, asyncio.Future[R]]] = []
        self._driver: asyncio.Task[None] | None = None

    def take(self, item: T) -> asyncio.Future[R]:
        loop = asyncio.get_running_loop()
        self._waiting.append((item, future := loop.create_future()))
        self._driver = self._driver or loop.create_task(self._drive())
        return future

    async def _drive(self) -> None:
        while self._waiting:
            aboard, self._waiting = self._waiting, []
            trip = asyncio.wrap_future(self._thread.submit(self._call, [item for item, _ in aboard]))
            with suppress(Exception):
                await trip
            for i, (_, future) in enumerate(aboard):
                if future.cancelled():
                    continue
                if error := trip.exception():
                    future.set_exception(error)
                else:
                    future.set_result(trip.result()[i])
        self._driver = None


class BriefSolves:
    """Only the event loop uses it."""

    def __init__(self, database: Database, inputs: Inputs, dispatcher: Dispatcher) -> None:
        self._database, self._inputs, self._dispatcher = database, inputs, dispatcher
        self._look_ups = Trips(self._newest, "look-up")
        self._commits = Trips(dispatcher.record_ended, "commit")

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
        if job is not None and request.store and (error := await self._commits.take((job, request))):
            raise error
        return job

    def _newest(self, ids: list[str]) -> list[Located | None]:
        found = {}
        for id in set(ids):
            with suppress(NotFoundError):
                found[id] = networks.locate(self._database, id, None)
        return list(map(found.get, ids))
