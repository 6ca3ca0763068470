"""Listens for HTTP, warms the kernels meanwhile, and says when the service is ready."""

import gc
import ipaddress
import logging
import signal
import socket
import threading
from types import FrameType
from typing import TYPE_CHECKING

import uvicorn

from app import signals
from app.store.errors import SetupError

if TYPE_CHECKING:
    from fastapi import FastAPI

    from app.api.service import Service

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
    def __init__(self, app: "FastAPI", service: "Service", url: str) -> None:
        config = uvicorn.Config(
            app, log_config=None, access_log=False, lifespan="off", ws="none", timeout_graceful_shutdown=4
        )
        super().__init__(config)
        self.warming_failed = False
        self._service = service
        self._url = url

    async def serve(self, sockets: list[socket.socket] | None = None) -> None:
        signals.heed_lost_stop()
        await super().serve(sockets)

    async def startup(self, sockets: list[socket.socket] | None = None) -> None:
        await super().startup(sockets)
        print(f"survroute is listening on {self._url}", flush=True)
        threading.Thread(target=self._warm, name="warm", daemon=True).start()

    def handle_exit(self, sig: int, frame: FrameType | None) -> None:
        self._service.stopping = True
        super().handle_exit(sig, frame)

    def _warm(self) -> None:
        try:
            self._service.warm_up()
        except Exception:
            log.exception("The solver kernels did not compile")
            self.warming_failed = self.should_exit = True
            return
        gc.freeze()  # What is loaded by now stays, and would slow every full collection.
        print(f"survroute is ready: {self._url}/docs", flush=True)


def run(app: "FastAPI", service: "Service", listener: socket.socket) -> None:
    """Serve until a signal says to stop."""
    host, port = listener.getsockname()[:2]
    server = _Server(app, service, f"http://[{host}]:{port}" if ":" in host else f"http://{host}:{port}")
    if signal.getsignal(signal.SIGHUP) != signal.SIG_IGN:
        signal.signal(signal.SIGHUP, server.handle_exit)
    server.run([listener])
    if server.warming_failed:
        raise SetupError("the solver kernels did not compile")
