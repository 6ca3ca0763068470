"""A receiver of webhooks on loopback."""

import base64
import json
import threading
from collections import defaultdict
from contextlib import contextmanager, suppress
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

from standardwebhooks import Webhook

from tests.processes import eventually

SECRETS = ["whsec_" + base64.b64encode(letter * 32).decode() for letter in (b"n", b"o")]


class Handler(BaseHTTPRequestHandler):
    """Answers 200 with a body that never ends, unless the server has another answer lined up for the path."""

    def do_POST(self):
        self.server.requests[self.path].append((self.headers, self.rfile.read(int(self.headers["content-length"]))))
        if self.path == "/silent":
            self.server.closing.wait()
            return
        status, headers = (self.server.answers[self.path] or [(200, {})]).pop(0)
        self.send_response(status)
        for name, value in headers.items():
            self.send_header(name, value)
        self.end_headers()
        with suppress(OSError):
            while not self.server.closing.is_set():
                self.wfile.write(bytes(50_000))

    do_GET = do_POST

    def log_message(self, *arguments):
        pass


class Receiver(ThreadingHTTPServer):
    request_queue_size = 64

    def __init__(self):
        super().__init__(("127.0.0.1", 0), Handler)
        self.url = f"http://127.0.0.1:{self.server_port}"
        self.requests, self.answers, self.closing = defaultdict(list), defaultdict(list), threading.Event()

    def events(self, path="/", **data):
        """Return the events whose data have the given values. Every request must verify with each secret."""
        found = []
        for headers, body in list(self.requests[path]):
            assert all(Webhook(secret).verify(body, dict(headers)) for secret in SECRETS)
            if data.items() <= (event := json.loads(body))["data"].items():
                found.append(event)
        return found

    def awaited(self, count, path="/", **data):
        eventually(lambda: len(self.events(path, **data)) >= count, f"{count} events with {data}")
        return self.events(path, **data)


@contextmanager
def receiving():
    with Receiver() as receiver:
        threading.Thread(target=receiver.serve_forever, args=[0.02]).start()
        try:
            yield receiver
        finally:
            receiver.closing.set()
            receiver.shutdown()
