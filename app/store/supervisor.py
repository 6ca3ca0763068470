"""Keeps a child process running."""

import logging
import subprocess
import threading
from collections.abc import Callable

log = logging.getLogger(__name__)


class Supervisor:
    """Starts a process, and starts it again whenever it ends, until `stop`."""

    def __init__(self, name: str, spawn: Callable[[], "subprocess.Popen[bytes]"], stop_signal: int) -> None:
        self.exits = 0
        self._name = name
        self._spawn = spawn
        self._stop_signal = stop_signal
        self._process: subprocess.Popen[bytes] | None = None
        self._stopping = threading.Event()
        self._lock = threading.Lock()
        # The one thread both spawns and waits: Linux sends a parent-death signal when the spawning thread ends.
        self._thread = threading.Thread(target=self._keep, name=name, daemon=True)
        self._thread.start()

    @property
    def started(self) -> bool:
        return self._process is not None

    def _keep(self) -> None:
        while True:
            try:
                with self._lock:
                    if self._stopping.is_set():
                        return
                    process = self._process = self._spawn()
                with process:
                    process.wait()
                ending = f"ended with status {process.returncode}"
            except (OSError, subprocess.SubprocessError) as error:
                ending = f"did not start ({error})"
            self.exits += 1
            if not self._stopping.is_set():
                log.warning("The %s %s. Starting it again.", self._name, ending)
            self._stopping.wait(0.5)

    def stop(self, patience_s: float) -> None:
        """Ask the process to end, and kill it if it has not within `patience_s`."""
        with self._lock:
            self._stopping.set()
        if self._process is not None:
            self._process.send_signal(self._stop_signal)
            self._thread.join(patience_s)
            self._process.kill()
        self._thread.join()
