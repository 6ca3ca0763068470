"""Starts real survroute processes for tests, on loopback, and stops them again."""

import os
import re
import signal
import subprocess
import sys
import time
from collections.abc import Callable
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path

import httpx
import psutil

from app.store.embedded import EmbeddedPostgres

QUICK = os.environ.get("QUICK") == "1"
"""Set by `make quick`."""
SHARED_FOLDER = "service"
# Generous, since a cold start compiles the kernels. Nothing waits this long when all is well.
START_PATIENCE_S = 600


def eventually(probe: Callable, what: str, patience_s: float = 90):
    """Return the first true value of `probe()`."""
    began = time.monotonic()
    while not (value := probe()):
        waited_s = time.monotonic() - began
        assert waited_s < patience_s, f"gave up waiting for {what}"
        time.sleep(min(0.02 + waited_s / 10, 0.3))  # Asking takes the cores from what is awaited.
    return value


def is_alive(process: psutil.Process) -> bool:
    try:
        return process.is_running() and process.status() != psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return False


@contextmanager
def frozen(process):
    process.send_signal(signal.SIGSTOP)
    try:
        eventually(lambda: psutil.Process(process.pid).status() == psutil.STATUS_STOPPED, "the process to stand still")
        yield
    finally:
        process.send_signal(signal.SIGCONT)


class Command:
    """A running `survroute` command. Its output goes to a file."""

    def __init__(self, arguments: tuple[str, ...], settings: dict[str, object], log: Path) -> None:
        environment = {name: value for name, value in os.environ.items() if not name.startswith("SURVROUTE_")}
        environment |= {f"SURVROUTE_{name.upper()}": str(value) for name, value in settings.items()}
        self.data_dir = Path(settings["data_dir"])
        self._log = log
        self._client = None
        with log.open("wb") as output:
            self.process = subprocess.Popen(
                [sys.executable, "-m", "app.cli", *arguments],
                env=environment,
                cwd=Path(__file__).parents[1],
                stdin=subprocess.DEVNULL,
                stdout=output,
                stderr=output,
            )

    @property
    def output(self) -> str:
        return self._log.read_text(errors="replace")

    def await_output(self, pattern: str) -> re.Match:
        def probe():
            ended = self.process.poll() is not None
            found = re.search(pattern, self.output)
            assert found or not ended, f"it ended without printing {pattern!r}:\n{self.output}"
            return found

        return eventually(probe, repr(pattern), START_PATIENCE_S)

    @property
    def url(self) -> str:
        """The address of a `serve`, once it is ready."""
        return self.await_output(r"is ready: (http://\S+)/docs")[1]

    @property
    def client(self) -> httpx.Client:
        if self._client is None:
            self._client = httpx.Client(base_url=self.url, timeout=120, trust_env=False)
        return self._client

    def descendants(self) -> list[psutil.Process]:
        return psutil.Process(self.process.pid).children(recursive=True) if self.process.poll() is None else []

    def descendant(self, word: str) -> psutil.Process:
        """Wait for the process under this one that has `word` as an argument."""

        def probe():
            for process in self.descendants():
                with suppress(psutil.NoSuchProcess):
                    if word in process.cmdline():
                        return process
            return None

        return eventually(probe, f"a process with the argument {word}")

    def solver(self) -> psutil.Process:
        return self.descendant("app.solver")

    def wait(self) -> int:
        return self.process.wait(START_PATIENCE_S)

    def stop(self) -> int:
        """Send SIGTERM and return the exit status."""
        if self._client is not None:
            self._client.close()
        self.process.terminate()
        try:
            return self.process.wait(60)
        finally:
            self.process.kill()


def slow_down_solvers() -> None:
    """Keep an endless job from taking the cores from other tests. The shared service's solver has more to do."""
    for process in psutil.Process().children(recursive=True):
        with suppress(psutil.Error, ProcessLookupError):
            if "app.solver" in process.cmdline():
                folder = Path(process.environ().get("SURVROUTE_DATA_DIR", SHARED_FOLDER + "/data")).parent
                for thread in () if folder.name.startswith(SHARED_FOLDER) else process.threads():
                    os.setpriority(os.PRIO_PROCESS, thread.id, 10)


class Deployment(ExitStack):
    """Processes that share a data folder. Keyword arguments are settings: `port=1` sets SURVROUTE_PORT."""

    def __init__(self, folder: Path) -> None:
        super().__init__()
        self.data_dir = folder / "data"
        self.settings: dict[str, object] = {"port": 0}
        self._folder = folder
        self._commands: list[Command] = []

    def run(self, *arguments: str, **settings: object) -> Command:
        """Start a command without waiting for it."""
        log = self._folder / f"{len(self._commands)}-{arguments[0]}.log"
        command = Command(arguments, {"data_dir": self.data_dir, **self.settings, **settings}, log)
        self._commands.append(command)
        self.callback(lambda: print(f"--- {log}\n{command.output}"))
        self.callback(command.stop)
        return command

    def serve(self, **settings: object) -> Command:
        return self.run("serve", **settings)

    def api(self, **settings: object) -> Command:
        return self.run("serve", "--no-worker", **settings)

    def worker(self, **settings: object) -> Command:
        return self.run("worker", **settings)

    def postgres(self) -> str:
        """Start a Postgres of its own, which later commands get as an outside database, and return its URL."""
        self._postgres = self.enter_context(ExitStack())
        url = self.settings["database_url"] = self._postgres.enter_context(EmbeddedPostgres(self.data_dir).running())
        return url

    def stop_postgres(self) -> None:
        """Stop the server of `postgres`. Calling that again brings the same data back at the same URL."""
        self._postgres.close()

    def postmaster(self) -> psutil.Process:
        """The main process of the Postgres in the data folder."""
        return psutil.Process(int((self.data_dir / "postgres/postmaster.pid").read_text().split()[0]))

    @property
    def database_url(self) -> str:
        return str(self.settings.get("database_url") or EmbeddedPostgres(self.data_dir).url)
