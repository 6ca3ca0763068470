"""Solves a second with 8 clients on a stored germany50, against an empty FastAPI route under the same uvicorn.

    python -m benchmarks.throughput [SECONDS [API_PROCESSES]]

The clients are bare sockets in one thread, which take far less of the machine than either server. On a busy machine go
by the last column: the processor time of a request, in the API and in Postgres together.
"""

import json
import random
import re
import selectors
import socket
import statistics
import subprocess
import sys
import time
from contextlib import ExitStack, contextmanager, suppress
from itertools import cycle

import psutil
from fastapi import FastAPI

CLIENTS, ROUNDS = 8, 5

empty = FastAPI()


@empty.get("/")
async def nothing():
    return {}


@contextmanager
def empty_server():
    with socket.create_server(("127.0.0.1", 0)) as probe:
        port = probe.getsockname()[1]
    options = f"--port {port} --no-access-log --log-level warning --lifespan off --ws none".split()
    with subprocess.Popen([sys.executable, "-m", "uvicorn", "benchmarks.throughput:empty", *options]) as server:
        try:
            while server.poll() is None:
                with suppress(ConnectionError), socket.create_connection(("127.0.0.1", port)):
                    break
                time.sleep(0.1)
            yield port, psutil.Process(server.pid)
        finally:
            server.terminate()


def message(method, path, body=b""):
    return f"{method} {path} HTTP/1.1\r\nHost: localhost\r\nContent-Length: {len(body)}\r\n\r\n".encode() + body


def answered(port, messages, expected, seconds):
    """Keep every client busy for so long, and return how many answers came."""
    count, deadline = 0, time.monotonic() + seconds
    with ExitStack() as stack:
        clients = stack.enter_context(selectors.DefaultSelector())
        for _ in range(CLIENTS):
            client = stack.enter_context(socket.create_connection(("127.0.0.1", port)))
            clients.register(client, selectors.EVENT_READ, bytearray())
            client.sendall(next(messages))
        while clients.get_map():
            for (client, _, _, text), _ in clients.select():
                text += (more := client.recv(65536))
                assert more, "the server hung up"
                head, _, body = text.partition(b"\r\n\r\n")
                if body and len(body) == int(re.search(rb"content-length: (\d+)", head)[1]):
                    assert head.startswith(b"HTTP/1.1 200"), text
                    assert expected in body, text
                    count += 1
                    text.clear()
                    if time.monotonic() < deadline:
                        client.sendall(next(messages))
                    else:
                        clients.unregister(client)
    return count


def processor_s(root):
    total = 0.0
    for process in (root, *root.children(recursive=True)):
        with suppress(psutil.NoSuchProcess):
            total += sum(process.cpu_times()[:4])
    return total


def solves(client, store):
    id = client.post("/v1/catalog/germany50").json()["id"]
    sites = [node["id"] for node in client.get(f"/v1/networks/{id}").json()["nodes"]]
    rng = random.Random(0)
    demands = [dict(zip(("source", "target"), rng.sample(sites, 2), strict=True)) for _ in range(2000)]
    bodies = (json.dumps({"network_id": id, "demands": [demand], "store": store}).encode() for demand in demands)
    return cycle([message("POST", "/v1/solve/disjoint-paths", body) for body in bodies])


def main(seconds=10, processes=1):
    # The empty server imports this module too, and must stay empty.
    from benchmarks.common import header, row
    from benchmarks.served import served
    from tests.processes import eventually

    with served(api_processes=processes) as service, empty_server() as (empty_port, empty_process):
        eventually(lambda: service.output.count("further API process is ready") == processes - 1, "the API processes")
        service.await_output("The worker is ready")
        ours = int(service.url.rpartition(":")[2]), psutil.Process(service.process.pid)
        kinds = {
            "Empty route": (empty_port, empty_process, cycle([message("GET", "/")]), b"{}"),
            "Solve, `store: false`": (*ours, solves(service.client, False), b'"status":"optimal"'),
            "Solve, stored": (*ours, solves(service.client, True), b'"status":"optimal"'),
        }
        rates, costs = ({name: [] for name in kinds} for _ in range(2))
        for _ in range(ROUNDS + 1):  # The first round only warms up.
            for name, (port, process, messages, expected) in kinds.items():
                used, start = processor_s(process), time.monotonic()
                count = answered(port, messages, expected, seconds / ROUNDS)
                rates[name].append(count / (time.monotonic() - start))
                costs[name].append((processor_s(process) - used) / count)
    header("Request", "A second", "Of the empty route's rate", "Processor, µs")
    rate = {name: statistics.median(each[1:]) for name, each in rates.items()}
    for name in kinds:
        row(name, rate[name], rate[name] / rate["Empty route"], 1e6 * statistics.median(costs[name][1:]))


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
