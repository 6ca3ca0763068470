"""The `survroute` command. Each subcommand imports what it needs, so that none waits for the others' libraries."""

import argparse
import asyncio
import gc
import json
import logging
import math
import os
import signal
import socket
import sys
from collections.abc import Iterator
from contextlib import ExitStack, closing, contextmanager
from importlib.metadata import version
from pathlib import Path
from typing import TYPE_CHECKING

from pydantic import ValidationError

from app import logs, signals
from app.graph import machine
from app.settings import Settings
from app.store.embedded import EmbeddedPostgres, FolderInUseError
from app.store.errors import SetupError

if TYPE_CHECKING:
    from app.store.database import Database

log = logging.getLogger("app.cli")

_DATABASE_PATIENCE_S = 15


@contextmanager
def _migrated(url: str, patience_s: float = _DATABASE_PATIENCE_S) -> Iterator["Database"]:
    from app.store.database import Database
    from app.store.fitness import require_fit
    from app.store.migrate import migrate

    with closing(Database(url)) as database:
        signals.heed_lost_stop()
        database.wait(patience_s)
        require_fit(database)
        migrate(database)
        yield database


@contextmanager
def _started_or_joined(settings: Settings) -> Iterator[str]:
    """Yield the database's URL. The embedded Postgres is started for the purpose, unless it runs already."""
    with ExitStack() as stack:
        url = settings.database_url
        if url is None:
            embedded = EmbeddedPostgres(settings.data_dir)
            try:
                url = stack.enter_context(embedded.running())
            except FolderInUseError:
                url = embedded.url
        yield url


def serve(settings: Settings, options: argparse.Namespace) -> None:
    """Run the API, a worker and, unless SURVROUTE_DATABASE_URL is set, the embedded Postgres."""
    from app.api import server

    if options.sibling:
        _serve_as_sibling(settings, *options.sibling)
        return
    with ExitStack() as stack:
        beyond_loopback = settings.allow_open_access or settings.api_keys is not None
        listener = stack.enter_context(server.bind(settings.host, settings.port, beyond_loopback))
        url = settings.database_url or stack.enter_context(EmbeddedPostgres(settings.data_dir).running())
        database = stack.enter_context(_migrated(url))
        if not options.no_worker:
            from app.jobs.supervised import supervised_worker

            stack.enter_context(supervised_worker(url))
        from app.api.application import create_app
        from app.api.service import Service
        from app.api.siblings import Siblings

        service = Service(database, settings)
        stack.callback(signals.ignore_stops)
        app = create_app(service)
        server.run(app, service, listener, Siblings(settings.api_processes - 1, listener, url, app.state.metrics))


def _serve_as_sibling(settings: Settings, listener: int, tie: int) -> None:
    from app.jobs.supervised import stop_when_orphaned

    stop_when_orphaned()
    from app.api import server
    from app.api.application import create_app
    from app.api.service import Service
    from app.api.siblings import Relay
    from app.store.database import Database

    assert settings.database_url is not None
    with closing(Database(settings.database_url)) as database:
        service = Service(database, settings)
        server.run_as_sibling(create_app(service, Relay(tie)), service, socket.socket(fileno=listener))


def worker(settings: Settings, options: argparse.Namespace) -> None:
    """Run queued jobs. Without SURVROUTE_DATABASE_URL, join the `serve` that has the same data folder."""
    from app.jobs.child_control import Solver
    from app.jobs.supervised import stop_when_orphaned
    from app.jobs.worker import Worker

    if options.supervised:
        stop_when_orphaned()
    url, patience_s = settings.database_url, float(_DATABASE_PATIENCE_S)
    if url is None:
        log.info("Joining the embedded Postgres of `survroute serve` in %s, once that runs", settings.data_dir)
        url, patience_s = EmbeddedPostgres(settings.data_dir).url, math.inf

    async def work(database: "Database") -> None:
        signals.heed_lost_stop()
        stop = asyncio.Event()
        for number in (signal.SIGINT, signal.SIGTERM, signal.SIGHUP):
            if signal.getsignal(number) != signal.SIG_IGN:
                asyncio.get_running_loop().add_signal_handler(number, stop.set)
        await Worker(database, Solver(url, settings), settings).run(stop)

    with _migrated(url, patience_s) as database:
        # Not asyncio.run, which at the end would wait for calls that are stuck on an absent database.
        loop = asyncio.new_event_loop()
        loop.run_until_complete(work(database))


def migrate(settings: Settings, options: argparse.Namespace) -> None:
    """Bring the database's schema up to date."""
    with _started_or_joined(settings) as url, _migrated(url):
        print("The database is up to date.")


def backup(settings: Settings, options: argparse.Namespace) -> None:
    """Write all of survroute's data to a file. The service may be running."""
    from app.store.backup import backup

    with _started_or_joined(settings) as url:
        backup(url, options.file)
    print(f"The backup is in {options.file}.")


def restore(settings: Settings, options: argparse.Namespace) -> None:
    """Load a backup into a database that has none of survroute's data."""
    from app.store.backup import restore

    with _started_or_joined(settings) as url:
        restore(url, options.file)
    print(f"The database is restored from {options.file}.")


def warm(settings: Settings, options: argparse.Namespace) -> None:
    """Compile the solver kernels, so that the first start is quick."""
    from app.jobs.warm_up import Warmer

    Warmer().run(announce=True)
    print("The solver kernels are compiled.")


def openapi(settings: Settings, options: argparse.Namespace) -> None:
    """Print the OpenAPI document."""
    from app.api.application import create_app

    print(json.dumps(create_app(None).openapi(), indent=2))


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="survroute",
        description="Survivable routing for optical networks, as a REST service.",
        epilog="Settings: " + ", ".join(f"SURVROUTE_{name.upper()}" for name in Settings.model_fields),
    )
    parser.add_argument("--version", action="version", version=version("survroute"))
    commands = parser.add_subparsers(required=True, metavar="COMMAND")
    for run in (serve, worker, migrate, backup, restore, warm, openapi):
        command = commands.add_parser(run.__name__, help=run.__doc__, description=run.__doc__)
        command.set_defaults(run=run)
        if run is serve:
            command.add_argument("--no-worker", action="store_true", help="leave queued jobs to `survroute worker`")
            command.add_argument("--sibling", nargs=2, type=int, help=argparse.SUPPRESS)
        elif run is worker:
            command.add_argument("--supervised", action="store_true", help=argparse.SUPPRESS)
        elif run in (backup, restore):
            command.add_argument("file", type=Path, metavar="FILE")
    return parser


def _run(options: argparse.Namespace) -> int:
    try:
        settings = Settings()
    except ValidationError as error:
        for fault in error.errors():
            message = fault["msg"].removeprefix("Value error, ")
            print(f"survroute: SURVROUTE_{str(fault['loc'][0]).upper()}: {message}", file=sys.stderr)
        return 2
    logs.configure(settings.log_format, settings.log_level)
    machine.limit_library_threads(machine.usable_cores())
    if settings.portable_kernels:
        machine.target_processor_family()
    try:
        signals.interrupt_on_stop()
        options.run(settings, options)
    except SetupError as error:
        print(f"survroute: {error}", file=sys.stderr)
        return 1
    except KeyboardInterrupt:
        return 0 if options.run in (serve, worker) else 130
    except Exception:
        log.exception("survroute %s failed", options.run.__name__)
        return 1
    return 0


def main() -> None:
    options = _parser().parse_args()
    gc.set_threshold(20_000)  # Imports and large networks make many objects and little garbage.
    status = _run(options)
    # Everything is closed by now. A thread that is still compiling or solving must not hold up the exit.
    sys.stdout.flush()
    logging.shutdown()
    os._exit(status)


if __name__ == "__main__":
    main()
