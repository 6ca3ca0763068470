"""What the routes of one API process share."""

import asyncio
import gc
import sys
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from contextvars import copy_context
from dataclasses import fields
from typing import Annotated, TypeVar, cast

from fastapi import Depends, Request

from app.api.admission import Lane, Places
from app.graph.machine import usable_cores
from app.inventory.change_log import ChangeLog
from app.inventory.lookups import Lookups
from app.inventory.replicas import Replicas
from app.inventory.reservations import Reservations
from app.inventory.revisions import Revisions
from app.inventory.undo import Undo
from app.jobs.dispatch import Dispatcher
from app.jobs.events import Events
from app.jobs.inputs import Inputs
from app.jobs.result_lists import ResultLists
from app.jobs.stored_results import StoredJobs
from app.model.limits import Limits
from app.settings import MIB, Settings
from app.store.database import Database

T = TypeVar("T")

_SWITCH_INTERVAL_S = 0.001


class Service:
    def __init__(self, database: Database, settings: Settings) -> None:
        self.database, self.settings = database, settings
        self.inputs = Inputs(database, settings.cache_mib * MIB)
        self.limits = Limits(**{field.name: getattr(settings, f"max_{field.name}") for field in fields(Limits)})
        self.events = Events(settings)
        self.replicas = replicas = Replicas(database, self.inputs, settings.cache_mib * MIB)
        self.jobs = StoredJobs(database, self.inputs, replicas.cite)
        log = ChangeLog(database, self.inputs, replicas, self.events)
        self.lookups = Lookups(replicas)
        self.reservations = Reservations(log, self.jobs, self.limits)
        self.revisions = Revisions(database, self.inputs, log, self.events, self.limits)
        self.undo = Undo(database, self.inputs, log, self.limits)
        self.dispatcher = Dispatcher(
            database, self.inputs, replicas.cite, self.events, self.limits, settings.max_queued_jobs
        )
        self.result_lists = ResultLists(database, settings.cache_mib * MIB // 2)
        self.max_body_bytes = settings.max_body_mib * MIB
        # Solves have threads of their own, so that a burst of them cannot hold up reads and cancels.
        threads = max(4, 2 * usable_cores())
        self.solve_threads = ThreadPoolExecutor(threads, thread_name_prefix="solve")
        waiting, large = settings.max_waiting_solves, settings.max_large_bodies
        self.solves = Places(
            threads + waiting, f"the limit of {waiting} waiting solves (SURVROUTE_MAX_WAITING_SOLVES) is reached"
        )
        self.large_bodies = Places(
            large, f"the limit of {large} large bodies at once (SURVROUTE_MAX_LARGE_BODIES) is reached"
        )
        # Parsing holds the GIL, so more at a time would be no faster. A large body takes many times its size in memory.
        self.small_lane, self.large_lane = Lane(3), Lane(1)
        self.report_lane = Lane(2)
        self.stopping = False

    async def in_solve_thread(self, work: Callable[[], T]) -> T:
        """Wait for a thread, or answer 429 if too many do."""
        with self.solves.taken():
            return await asyncio.get_running_loop().run_in_executor(self.solve_threads, copy_context().run, work)

    def warm_up(self) -> None:
        # The event loop waits this long for the GIL, for each busy thread, several times in each request.
        sys.setswitchinterval(_SWITCH_INTERVAL_S)
        self.dispatcher.warmer.run(announce=True)
        gc.freeze()  # What is loaded by now stays, and would slow every full collection.


def service_of(request: Request) -> Service:
    return cast(Service, request.app.state.service)


async def _service(request: Request) -> Service:
    return service_of(request)


CurrentService = Annotated[Service, Depends(_service)]
