"""What the routes of one API process share."""

from concurrent.futures import ThreadPoolExecutor
from typing import Annotated, cast

from fastapi import Depends, Request

from app.graph.budget import usable_cores
from app.jobs import solving
from app.jobs.dispatch import Dispatcher
from app.jobs.inputs import Inputs
from app.settings import MIB, Settings
from app.store.database import Database


class Service:
    def __init__(self, database: Database, settings: Settings) -> None:
        self.database, self.settings = database, settings
        self.inputs = Inputs(database, settings.cache_mib * MIB)
        self.dispatcher = Dispatcher(database, self.inputs)
        self.max_body_bytes = settings.max_body_mib * MIB
        # Solves have threads of their own, so that a burst of them cannot hold up reads and cancels.
        self.solve_threads = ThreadPoolExecutor(max(8, 2 * usable_cores()), thread_name_prefix="solve")
        self.stopping = False

    def warm_up(self) -> None:
        solving.warm(announce=True)
        self.dispatcher.warm.set()


def service_of(request: Request) -> Service:
    return cast(Service, request.app.state.service)


async def _service(request: Request) -> Service:
    return service_of(request)


CurrentService = Annotated[Service, Depends(_service)]
