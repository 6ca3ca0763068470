"""The Postgres that survroute runs by itself, on a private Unix socket.

The socket is in `postgres/` in the data folder or, where that path is too long for a socket or has a comma, in
`/tmp/survroute-<hash>/`. Its owner holds `survroute.lock`, so a second `serve` on the folder is refused. On Linux the
data folder may be anywhere, `/root` included, and no other folder's mode is changed.
"""

import ctypes
import fcntl
import hashlib
import logging
import os
import pwd
import shutil
import signal
import stat
import subprocess
import sys
import time
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from functools import partial
from pathlib import Path
from typing import Any
from urllib.parse import quote

import psutil
import psycopg

from app.settings import SYSTEM_FOLDER
from app.store import binaries
from app.store.errors import SetupError
from app.store.supervisor import Supervisor

log = logging.getLogger(__name__)

_SOCKET = ".s.PGSQL.5432"
_MAX_SOCKET_PATH = 100
_PR_SET_PDEATHSIG = 1
_FAST_SHUTDOWN = signal.SIGINT


class FolderInUseError(SetupError):
    """Another process runs the Postgres of this data folder."""


class EmbeddedPostgres:
    """The database in a data folder. Any process may use `url`; one at a time may have it `running`."""

    def __init__(self, folder: Path) -> None:
        self.folder = folder.expanduser().resolve()
        self._cluster = self.folder / "postgres"
        self._log = self.folder / "postgres.log"
        self._name = "survroute-" + hashlib.sha256(bytes(self.folder)).hexdigest()[:16]
        # A socket's path has a length limit, and libpq reads a comma as a list of hosts.
        fits = len(bytes(self._cluster / _SOCKET)) <= _MAX_SOCKET_PATH and "," not in str(self._cluster)
        self._sockets = self._cluster if fits else Path("/tmp", self._name)
        self.url = f"postgresql://survroute@/postgres?host={quote(bytes(self._sockets))}&port=5432"

    @contextmanager
    def running(self) -> Iterator[str]:
        """Run the server, creating the database at first, and give its URL. It is restarted if it dies."""
        with ExitStack() as stack:
            try:
                server = self._start(stack)
            except OSError as error:
                raise SetupError(
                    f"cannot run Postgres in {self.folder}: {error}. Set SURVROUTE_DATA_DIR to a folder of your own."
                ) from error
            self._await(server)
            yield self.url

    def _start(self, stack: ExitStack) -> Supervisor:
        self._own_folder(stack)
        account = binaries.account_for(self._cluster)
        programs = binaries.programs(account)
        if not self._cluster.exists():
            self._create(programs, account)
        version = (self._cluster / "PG_VERSION").read_text().strip()
        if version != binaries.MAJOR_VERSION:
            raise SetupError(
                f"{self._cluster} holds data of Postgres {version}, but survroute runs Postgres "
                f"{binaries.MAJOR_VERSION}. Dump and restore it, or set another SURVROUTE_DATA_DIR."
            )
        if account and self._cluster.stat().st_uid == 0:  # As after a plain `cp -r` by root.
            for path in (*self._cluster.rglob("*"), self._cluster):
                os.chown(path, account["user"], account["group"], follow_symlinks=False)
        self._cluster.chmod(0o700)
        if self._sockets != self._cluster:
            self._make_socket_folder(account)
            stack.callback(shutil.rmtree, self._sockets, ignore_errors=True)
        data = _path_for(self._cluster, account)
        server = Supervisor("embedded Postgres", partial(self._spawn, programs, data, account), _FAST_SHUTDOWN)
        stack.callback(server.stop, 30)
        return server

    def _own_folder(self, stack: ExitStack) -> None:
        if self.folder.is_relative_to(SYSTEM_FOLDER):
            binaries.make_system_folder()
        self.folder.mkdir(parents=True, exist_ok=True)
        lock = stack.enter_context((self.folder / "survroute.lock").open("a+"))
        try:
            fcntl.flock(lock, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except BlockingIOError:
            lock.seek(0)
            raise FolderInUseError(
                f"the data folder {self.folder} is in use by another survroute (process {lock.read()}). "
                "Stop that one, or set another SURVROUTE_DATA_DIR."
            ) from None
        lock.truncate(0)
        lock.write(str(os.getpid()))
        lock.flush()

    def _create(self, programs: Path, account: dict[str, Any]) -> None:
        """Make the database under another name, so that an interrupted start leaves no half of one."""
        try:
            pwd.getpwuid(os.geteuid())
        except KeyError:
            raise SetupError(
                f"Postgres cannot create a database as user {os.geteuid()}, who is not in /etc/passwd: "
                "set SURVROUTE_DATABASE_URL, or run as a listed user"
            ) from None
        log.info("Creating a database in %s", self.folder)
        draft = self.folder / "postgres.draft"
        shutil.rmtree(draft, ignore_errors=True)
        _make_private_folder(draft, account)
        options = ["--username=survroute", "--auth=trust", "--encoding=UTF8", "--locale=C"]
        command = [str(programs / "initdb"), "-D", _path_for(draft, account), *options]
        done = subprocess.run(command, cwd=draft, env=_environment(), capture_output=True, check=False, **account)
        if done.returncode != 0:
            raise SetupError(f"initdb failed in {self.folder}: {done.stderr.decode(errors='replace').strip()}")
        draft.rename(self._cluster)

    def _make_socket_folder(self, account: dict[str, Any]) -> None:
        with suppress(FileExistsError):
            _make_private_folder(self._sockets, account)
        found = self._sockets.lstat()
        if found.st_uid != account.get("user", os.geteuid()) or not stat.S_ISDIR(found.st_mode) or found.st_mode & 0o77:
            raise SetupError(f"{self._sockets} is not private to survroute: remove it, or shorten SURVROUTE_DATA_DIR")

    def _spawn(self, programs: Path, data: str, account: dict[str, Any]) -> "subprocess.Popen[bytes]":
        self._clear_remains()
        sockets = "." if self._sockets == self._cluster else str(self._sockets)
        command = [str(programs / "postgres"), "-D", data, "-k", sockets, "-p", "5432"]
        command += ["-c", "listen_addresses=", "-c", f"cluster_name={self._name}", "-c", "log_checkpoints=off"]
        end_with_us = None
        if sys.platform == "linux":
            end_with_us = partial(ctypes.CDLL(None).prctl, _PR_SET_PDEATHSIG, int(_FAST_SHUTDOWN))
        with self._log.open("ab") as output:
            # In a session of its own it misses the terminal's Ctrl-C, so the worker can hand its job back first.
            return subprocess.Popen(
                command,
                cwd=self._cluster,
                env=_environment(),
                stdin=subprocess.DEVNULL,
                stdout=output,
                stderr=output,
                start_new_session=True,
                preexec_fn=end_with_us,
                **account,
            )

    def _clear_remains(self) -> None:
        """Stop a server that a killed owner left, and remove lock files whose process id may have been reused.

        Postgres itself still refuses to start while a process of the old server holds its shared memory.
        """
        pid_file = self._cluster / "postmaster.pid"
        with suppress(FileNotFoundError, ValueError, psutil.NoSuchProcess, psutil.AccessDenied):
            old = psutil.Process(int(pid_file.read_text().partition("\n")[0]))
            if f"cluster_name={self._name}" in old.cmdline():
                old.send_signal(_FAST_SHUTDOWN)
                deadline = time.monotonic() + 30
                while old.is_running() and old.status() != psutil.STATUS_ZOMBIE:
                    if time.monotonic() > deadline:
                        raise TimeoutError(f"the earlier Postgres, process {old.pid}, does not stop")
                    time.sleep(0.02)
        pid_file.unlink(missing_ok=True)
        (self._sockets / f"{_SOCKET}.lock").unlink(missing_ok=True)

    def _await(self, server: Supervisor) -> None:
        """Wait for as long as the server is alive and recovering."""
        while server.exits < 8:
            if server.started:  # Before that, a leftover server might answer.
                with suppress(psycopg.OperationalError):
                    return psycopg.connect(self.url, connect_timeout=5).close()
            time.sleep(0.02)
        last = self._log.read_text(errors="replace").splitlines()[-3:] if self._log.exists() else []
        raise SetupError("\n".join([f"the embedded Postgres does not start; see {self._log}", *last]))


def _make_private_folder(folder: Path, account: dict[str, Any]) -> None:
    folder.mkdir(mode=0o700)
    if account:
        os.chown(folder, account["user"], account["group"])


def _path_for(folder: Path, account: dict[str, Any]) -> str:
    """Return the path by which a program started in `folder` under the account can reach it.

    Root's folders are often closed to the account. Linux names the working folder without going through them.
    """
    if not account or binaries.succeeds(["test", "-x", folder], account):
        return str(folder)
    if not Path("/proc/self/cwd").exists():
        raise SetupError(f"Postgres runs as user {account['user']}, who cannot reach {folder}: move SURVROUTE_DATA_DIR")
    return "/proc/self/cwd"


def _environment() -> dict[str, str]:
    """Leave out the PG* and locale variables, which are meant for other servers."""
    return {name: os.environ[name] for name in ("PATH", "LD_LIBRARY_PATH") if name in os.environ}
