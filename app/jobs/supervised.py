"""The commands that `survroute serve` runs beside its API: both ends of the tie between them."""

import os
import signal
import subprocess
import sys
import threading
from collections.abc import Iterator, Sequence
from contextlib import contextmanager

from app.store.supervisor import Supervisor

PATIENCE_S = 6


def spawn_command(database_url: str, *arguments: str, shared: Sequence[int] = ()) -> "subprocess.Popen[bytes]":
    """Start a command that calls `stop_when_orphaned`. It inherits the descriptors in `shared`."""
    return subprocess.Popen(
        [sys.executable, "-P", "-m", "app.cli", *arguments],
        env={**os.environ, "SURVROUTE_DATABASE_URL": database_url},
        stdin=subprocess.PIPE,
        pass_fds=shared,
        start_new_session=True,
    )


@contextmanager
def supervised_worker(database_url: str) -> Iterator[None]:
    """Keep a worker process running."""
    supervisor = Supervisor("worker", lambda: spawn_command(database_url, "worker", "--supervised"), signal.SIGTERM)
    try:
        yield
    finally:
        supervisor.stop(PATIENCE_S)


def stop_when_orphaned() -> None:
    """Stop this process when its standard input closes, as it does even if `serve` is killed."""

    def watch() -> None:
        while os.read(0, 1024):
            pass
        os.kill(os.getpid(), signal.SIGTERM)

    threading.Thread(target=watch, daemon=True).start()
