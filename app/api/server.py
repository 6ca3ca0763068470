"""Listens for HTTP, warms the kernels meanwhile, and says when the service is ready."""

import asyncio
import ipaddress
import logging
import signal
import socket
import threading
from contextlib import suppress
from types import FrameType
from typing import TYPE_CHECKING

import uvicorn

from app import signals
from app.store.errors import SetupError

if TYPE_CHECKING:
    from fastapi import FastAPI

    from app.api.service import Service
    from app.api.siblings import Siblings

log = logging.getLogger(__name__)


def bind(host: str, port: int, beyond_loopback: bool) -> socket.socket:
    """Take the address before anything slow starts, so that a bad one is reported at once."""
    try:
        found = socket.getaddrinfo(host.strip("[]"), port, type=socket.SOCK_STREAM)
        family, kind, protocol, _, address = min(found, key=lambda entry: entry[0] != socket.AF_INET)
        if not (beyond_loopback or ipaddress.ip_address(address[0]).is_loopback):
            raise SetupError(
                f"refusing to listen on {host}: anyone who can reach it could read and delete everything. "
                "Set SURVROUTE_API_KEYS, or SURVROUTE_ALLOW_OPEN_ACCESS=true if that is intended."
            )
        listener = socket.socket(family, kind, protocol)
        listener.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)
        listener.bind(address)
    except (OSError, UnicodeError) as error:
        raise SetupError(f"cannot listen on {host}:{port}: {error}. See SURVROUTE_HOST and SURVROUTE_PORT.") from None
    return listener


class _Server(uvicorn.Server):
    def __init__(self, app: "FastAPI", service: "Service") -> None:
        config = uvicorn.Config(
            app, log_config=None, access_log=False, lifespan="off", ws="none", timeout_graceful_shutdown=4
        )
        super().__init__(config)
        self._service = service
        if signal.getsignal(signal.SIGHUP) != signal.SIG_IGN:
            signal.signal(signal.SIGHUP, self.handle_exit)

    async def serve(self, sockets: list[socket.socket] | None = None) -> None:
        signals.heed_lost_stop()
        await super().serve(sockets)

    def handle_exit(self, sig: int, frame: FrameType | None) -> None:
        self._service.stopping = True
        super().handle_exit(sig, frame)


class _FirstServer(_Server):
    """It listens at once. Its siblings start when the kernels are compiled, so that `/readyz` speaks for all."""

    def __init__(self, app: "FastAPI", service: "Service", url: str, siblings: "Siblings") -> None:
        super().__init__(app, service)
        self.warming_failed = False
        self._url, self._siblings = url, siblings

    async def startup(self, sockets: list[socket.socket] | None = None) -> None:
        await super().startup(sockets)
        print(f"survroute is listening on {self._url}", flush=True)
        threading.Thread(target=self._warm, args=[asyncio.get_running_loop()], name="warm", daemon=True).start()

    async def shutdown(self, sockets: list[socket.socket] | None = None) -> None:
        await asyncio.gather(self._siblings.stop(), super().shutdown(sockets))

    def _warm(self, loop: asyncio.AbstractEventLoop) -> None:
        try:
            self._service.warm_up()
        except Exception:
            log.exception("The solver kernels did not compile")
            self.warming_failed = self.should_exit = True
            return
        with suppress(RuntimeError):  # The server has stopped meanwhile.
            loop.call_soon_threadsafe(self._siblings.start)
            print(f"survroute is ready: {self._url}/docs", flush=True)


def run(app: "FastAPI", service: "Service", listener: socket.socket, siblings: "Siblings") -> None:
    """Serve until a signal says to stop."""
    host, port = listener.getsockname()[:2]
    server = _FirstServer(app, service, f"http://[{host}]:{port}" if ":" in host else f"http://{host}:{port}", siblings)
    server.run([listener])
    if server.warming_failed:
        raise SetupError("the solver kernels did not compile")


def run_as_sibling(app: "FastAPI", service: "Service", listener: socket.socket) -> None:
    """Serve likewise, but take no connection until the kernels are loaded."""
    service.warm_up()
    log.info("A further API process is ready")
    _Server(app, service).run([listener])
