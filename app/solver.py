"""The solver process, which a worker starts as `python -m app.solver`. `jobs/child.py` describes its messages."""

import gc
import os
import sys
from contextlib import suppress
from pathlib import Path
from typing import BinaryIO

import orjson

from app import logs
from app.inventory.replicas import Replicas
from app.jobs.child import Child
from app.jobs.inputs import Inputs
from app.jobs.stored_results import StoredJobs
from app.store.database import Database


def _child(output: BinaryIO, database_url: str, cache_bytes: int) -> Child:
    database = Database(database_url)
    inputs = Inputs(database, cache_bytes)
    return Child(output, inputs, StoredJobs(database, inputs, Replicas(database, inputs, cache_bytes).cite))


def main() -> None:
    logs.configure()
    gc.set_threshold(20_000)  # Large batches make many objects and little garbage.
    with suppress(OSError):  # If the machine runs out of memory, Linux is to end this process and not Postgres.
        Path("/proc/self/oom_score_adj").write_text("1000")
    # Whatever a library prints must not mix with the messages.
    output = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)
    if line := sys.stdin.readline():
        _child(output, **orjson.loads(line)).run()


if __name__ == "__main__":
    main()
