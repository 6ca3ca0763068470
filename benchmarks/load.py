"""Puts a service of its own under a mixed load from 32 clients, each sending its next request at once.

    python -m benchmarks.load [SECONDS]

It lasts 60 s by default, and fails on any answer other than a success or a 429. One more client asks for /healthz
20 times a second. The clients share the machine with the service.
"""

import http.client
import json
import random
import statistics
import sys
import time
from collections import Counter, defaultdict
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing

from benchmarks.common import add_srlgs, header, random_demands, row
from benchmarks.served import as_csv, grid, resident_mib, served

CLIENTS = 32
SOLVE = "/v1/solve/disjoint-paths"


class Client:
    """One connection. The standard library's client leaves the most CPU to the service."""

    def __init__(self, url):
        self._connection = http.client.HTTPConnection(url.removeprefix("http://"), timeout=120)
        self.records = []

    def close(self):
        self._connection.close()

    def call(self, kind, method, path, body=None, prefer="wait=100"):
        """Record the request, and return the answer's `Location`, if it has one."""
        content = json.dumps(body) if isinstance(body, dict) else body
        start = time.perf_counter()
        self._connection.request(method, path, content, {"Prefer": prefer})
        response = self._connection.getresponse()
        data = response.read()
        failed = b'"state":"failed"' in data[:500]
        self.records.append((kind, "failed job" if failed else response.status, time.perf_counter() - start))
        return response.getheader("Location")


class Mix:
    """What the clients ask for, on two stored meshes of 100 and 1,000 nodes."""

    def __init__(self, client):
        rng = random.Random(0)
        self._networks = [add_srlgs(grid(nodes, rng), rng) for nodes in (100, 1000)]
        self._ids = [client.post("/v1/networks", json=n).raise_for_status().json()["id"] for n in self._networks]
        self._uploads = {
            "/v1/networks": json.dumps(self._networks[1]),
            "/v1/networks/import": as_csv(self._networks[0]),
        }

    def _request(self, which, count, rng):
        return {"network_id": self._ids[which], "demands": random_demands(self._networks[which], count, rng)}

    def act(self, client, rng):
        match rng.choices(["solve", "batch", "inline", "queued", "read", "upload"], [50, 8, 8, 4, 24, 6])[0]:
            case "solve":
                client.call("solve", "POST", SOLVE, self._request(rng.randrange(2), 1, rng))
            case "batch":
                client.call("batch of 50", "POST", SOLVE, self._request(0, 50, rng))
            case "inline":
                body = self._request(0, 1, rng) | {"network_id": None, "network": self._networks[0]}
                client.call("solve, inline network", "POST", SOLVE, body)
            case "queued":
                client.call("solve, queued", "POST", SOLVE, self._request(0, 1, rng), "respond-async, wait=100")
            case "read":
                client.call("read", "GET", rng.choice([f"/v1/networks/{self._ids[0]}", "/v1/jobs?limit=20"]))
            case "upload":
                path = rng.choice(list(self._uploads))
                if location := client.call("upload or import", "POST", path, self._uploads[path]):
                    client.call("delete", "DELETE", location)


def drive(url, step, until):
    with closing(Client(url)) as client:
        while time.monotonic() < until:
            step(client)
        return client.records


def probe(client):
    client.call("/healthz", "GET", "/healthz")
    time.sleep(0.05)


def report(name, times, seconds):
    ordered = sorted(times)
    slow = ordered[int(0.99 * (len(ordered) - 1))]
    row(name, len(times), len(times) / seconds, statistics.median(times) * 1000, slow * 1000)


def main(seconds=60.0):
    with served() as command, ThreadPoolExecutor(CLIENTS + 1) as pool:
        mix, url, start = Mix(command.client), command.url, time.monotonic()
        steps = [lambda client, rng=rng: mix.act(client, rng) for rng in map(random.Random, range(CLIENTS))]
        memory = [resident_mib(command)]
        drivers = [pool.submit(drive, url, step, start + seconds) for step in (*steps, probe)]
        for _ in range(4):
            time.sleep(seconds / 4)
            memory.append(resident_mib(command))
        records = [record for driver in drivers for record in driver.result()]
        seconds = time.monotonic() - start
    times = defaultdict(list)
    for kind, _, taken in records:
        times[kind].append(taken)
    header("Request", "Count", "A second", "Median, ms", "99th percentile, ms")
    for kind in sorted(times):
        report(kind, times[kind], seconds)
    report("all but /healthz", [taken for kind, _, taken in records if kind != "/healthz"], seconds)
    header("API memory, MiB: start", "a quarter", "middle", "three quarters", "end")
    row(*memory)
    statuses = Counter(str(status) for _, status, _ in records)
    print(f"\nAnswers: {dict(statuses)}. 5xx: {sum(n for status, n in statuses.items() if status[0] == '5')}.")
    if wrong := statuses.keys() - {"200", "201", "204", "429"}:
        raise SystemExit(f"unexpected answers: {sorted(wrong)}")


if __name__ == "__main__":
    main(*map(float, sys.argv[1:2]))
