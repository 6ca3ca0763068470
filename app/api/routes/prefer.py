"""The `Prefer` header (RFC 7240), and the waiting that it asks for."""

import asyncio
import re
import time
from contextlib import suppress
from dataclasses import replace
from typing import Any, NamedTuple

from fastapi import Request
from starlette.concurrency import run_in_threadpool

from app.api.service import Service
from app.store import jobs
from app.store.database import UNAVAILABLE
from app.store.jobs import Job

MAX_WAIT_S = 3600

MINIMAL_MEANING = "`return=minimal` leaves the result out, for `/v1/jobs/{id}/items` to give in pages."

_MINIMAL = re.compile(r'return\s*=\s*"?minimal"?')
_WAIT = re.compile(r'wait\s*=\s*"?([0-9]+(?:\.[0-9]+)?)"?')


class Preferences(NamedTuple):
    respond_async: bool = False
    wait_s: float = 0
    deadline: float = 0
    minimal: bool = False

    @property
    def applied(self) -> dict[str, str]:
        """The `Preference-Applied` header, if there is anything to say."""
        names = ["respond-async"] * self.respond_async + [f"wait={self.wait_s:g}"] * (self.wait_s > 0)
        names += ["return=minimal"] * self.minimal
        return {"Preference-Applied": ", ".join(names)} if names else {}


def documented_header(name: str, description: str) -> dict[str, Any]:
    return {"name": name, "in": "header", "required": False, "description": description, "schema": {"type": "string"}}


def preferences(request: Request) -> Preferences:
    """Read the header. As the RFC says, what is not understood is ignored."""
    if not (headers := request.headers.getlist("prefer")):
        return Preferences()
    tokens = [token.strip() for token in re.split("[,;]", ",".join(headers).lower())]
    wait_s = min(MAX_WAIT_S, next((float(found[1]) for token in tokens if (found := _WAIT.fullmatch(token))), 0))
    return Preferences(
        "respond-async" in tokens, wait_s, time.monotonic() + wait_s, any(map(_MINIMAL.fullmatch, tokens))
    )


def read_job(service: Service, id: str, minimal: bool) -> Job:
    with service.database.connect() as connection:
        return jobs.read(connection, id, result=not minimal)


async def wait_for(service: Service, request: Request, job: Job, deadline: float, minimal: bool = False) -> Job:
    """Return the job once it ends, or as it is at the deadline. The wait holds no thread and no connection."""
    pause = 0.01
    while not job.ended and (left := deadline - time.monotonic()) > 0:
        if service.stopping or await request.is_disconnected():
            break
        await asyncio.sleep(min(pause, left))
        pause = min(pause * 1.2, 0.25)
        with suppress(*UNAVAILABLE):  # The job is accepted: its id must reach the client even so.
            job = await run_in_threadpool(read_job, service, job.id, minimal)
    return replace(job, result=None) if minimal else job
