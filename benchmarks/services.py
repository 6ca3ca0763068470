"""Compares one more protected service over HTTP with a stored disjoint-paths request, as the live services grow.

    python -m benchmarks.services [SERVICES]

It starts a service of its own, on 500 sites. The aim is at most 3×, however many services are live.
"""

import json
import random
import statistics
import sys
import time

from benchmarks.common import add_srlgs, header, random_demands, reference_network, row
from benchmarks.http_solve import BLOCK, with_http_client
from benchmarks.served import resident_mib, served

BATCH = 100
ROUNDS = 4


def main() -> None:
    most, rng = int(sys.argv[1]) if len(sys.argv) > 1 else 10_000, random.Random(0)
    network = add_srlgs(reference_network("gabriel/500/0"), rng)
    with served() as service, with_http_client(service.url) as raw:

        def timed(method, path, body=None):
            data, start = body and json.dumps(body).encode(), time.perf_counter()
            answer = raw(method, path, data)
            return 1000 * (time.perf_counter() - start), json.loads(answer or "null")

        id = timed("POST", "/v1/networks", network)[1]["id"]
        url = f"/v1/networks/{id}"

        def solve(demands):
            return timed("POST", "/v1/solve/disjoint-paths", {"network_id": id, "demands": demands})

        def protectable(count):
            demands = random_demands(network, count, rng)
            answers = solve(demands)[1]["result"]["demands"]
            return [demand for demand, answer in zip(demands, answers, strict=True) if answer["status"] == "optimal"]

        # Once a queued job has ended, the worker's start no longer competes for the cores.
        request = {"network_id": id, "demands": protectable(10)}
        service.client.post("/v1/solve/disjoint-paths", json=request, headers={"Prefer": "respond-async, wait=120"})
        header("Live", "disjoint-paths, ms", "One more, ms", "Ratio", "First ?state=, ms", "Next", "PATCH, ms", "MiB")
        live = 0
        for wanted in (0, most // 10, most):
            while live < wanted:
                if batch := protectable(BATCH)[: wanted - live]:
                    live += len(timed("POST", f"{url}/services", {"services": batch})[1]["items"])
            solves, adds = [], []
            for _ in range(ROUNDS):  # Blocks take turns, so that a change in the machine's load falls on both.
                demands = protectable(BLOCK)
                solves += [solve([demand])[0] for demand in demands]
                added = [timed("POST", f"{url}/services", {"services": [demand]}) for demand in demands]
                adds += [ms for ms, _ in added]
                for _, answer in added:
                    timed("DELETE", f"{url}/services/{answer['items'][0]['id']}")
            first = timed("GET", f"{url}/services?state=at-risk")[0]
            live += len(timed("POST", f"{url}/services", {"services": demands[:1]})[1]["items"])
            second = timed("GET", f"{url}/services?state=at-risk")[0]
            patch = timed("PATCH", url, {"fibers": {"f0": {"cost": live}}})[0]
            solve_ms, add_ms = statistics.median(solves), statistics.median(adds)
            row(wanted, solve_ms, add_ms, add_ms / solve_ms, first, second, patch, resident_mib(service))


if __name__ == "__main__":
    main()
