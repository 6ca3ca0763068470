"""Compares one solve over HTTP on a stored germany50 with the round trip of /healthz.

    python -m benchmarks.http_solve [ROUNDS]

It starts a service of its own. The aims are 3 times /healthz with `store: false`, and 8 times when stored.
"""

import http.client
import json
import random
import statistics
import sys
import time
from collections.abc import Callable, Iterator
from contextlib import closing, contextmanager

import httpx

from benchmarks.served import served

AIMS = {"solve, store: false": 3, "solve, stored": 8}
BLOCK = 50
HEADERS = {"Content-Type": "application/json"}

Call = Callable[[str, str, bytes | None], bytes]


@contextmanager
def with_httpx(url: str) -> Iterator[Call]:
    with httpx.Client(base_url=url, headers=HEADERS, trust_env=False) as client:
        yield lambda method, path, body: client.request(method, path, content=body).raise_for_status().content


@contextmanager
def with_http_client(url: str) -> Iterator[Call]:
    """The leanest client, which makes /healthz cheapest and the ratios hardest."""
    with closing(http.client.HTTPConnection(url.removeprefix("http://"))) as connection:

        def call(method: str, path: str, body: bytes | None) -> bytes:
            connection.request(method, path, body, HEADERS)
            response = connection.getresponse()
            assert response.status < 300, response.read()
            return response.read()

        yield call


def medians_ms(call: Call, rounds: int) -> dict[str, float]:
    id = json.loads(call("POST", "/v1/catalog/germany50", None))["id"]
    sites = [node["id"] for node in json.loads(call("GET", f"/v1/networks/{id}", None))["nodes"]]
    rng = random.Random(0)

    def solve(store: bool) -> tuple[str, str, bytes]:
        source, target = rng.sample(sites, 2)
        request = {"network_id": id, "demands": [{"source": source, "target": target}], "store": store}
        return "POST", "/v1/solve/disjoint-paths", json.dumps(request).encode()

    kinds = {
        "/healthz": lambda: ("GET", "/healthz", None),
        "solve, store: false": lambda: solve(False),
        "solve, stored": lambda: solve(True),
    }
    times: dict[str, list[float]] = {name: [] for name in kinds}
    # Blocks take turns, so that a change in the machine's load falls on all three. The first only warms up.
    for _ in range(rounds // BLOCK + 1):
        for name, make in kinds.items():
            for request in [make() for _ in range(BLOCK)]:
                start = time.perf_counter()
                call(*request)
                times[name].append(time.perf_counter() - start)
    return {name: 1000 * statistics.median(seconds[BLOCK:]) for name, seconds in times.items()}


def main() -> None:
    rounds = max(BLOCK, int(sys.argv[1])) if len(sys.argv) > 1 else 1000
    with served() as service:
        url = service.url
        # Once a queued job has ended, the worker's start no longer competes for the cores.
        request = {"network_id": "catalog:germany50", "demands": [{"source": "Kiel", "target": "Ulm"}]}
        headers = {"Prefer": "respond-async, wait=120"}
        httpx.post(f"{url}/v1/solve/disjoint-paths", json=request, headers=headers, timeout=130, trust_env=False)
        for client, connect in (("httpx", with_httpx), ("http.client", with_http_client)):
            with connect(url) as call:
                medians = medians_ms(call, rounds)
            print(f"{client}, keep-alive, medians of {rounds}")
            for name, ms in medians.items():
                aim = f"  (aim: {AIMS[name]}×)" if name in AIMS else ""
                print(f"  {name:20} {ms:6.2f} ms {ms / medians['/healthz']:5.1f}×{aim}")


if __name__ == "__main__":
    main()
