"""The worker that `survroute serve` runs beside its API: both ends of the tie between them."""

import os
import signal
import subprocess
import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager

from app.store.supervisor import Supervisor


@contextmanager
def supervised_worker(database_url: str) -> Iterator[None]:
    """Keep a worker process running."""

    def spawn() -> "subprocess.Popen[bytes]":
        return subprocess.Popen(
            [sys.executable, "-P", "-m", "app.cli", "worker", "--supervised"],
            env={**os.environ, "SURVROUTE_DATABASE_URL": database_url},
            stdin=subprocess.PIPE,
            start_new_session=True,
        )

    supervisor = Supervisor("worker", spawn, signal.SIGTERM)
    try:
        yield
    finally:
        supervisor.stop(6)


def stop_when_orphaned() -> None:
    """Stop this worker when its standard input closes, as it does even if `serve` is killed."""

    def watch() -> None:
        while os.read(0, 1024):
            pass
        os.kill(os.getpid(), signal.SIGTERM)

    threading.Thread(target=watch, daemon=True).start()
