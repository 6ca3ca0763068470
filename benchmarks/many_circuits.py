"""Compares everyday calls beside 10,000 live circuits with the same calls beside 10.

    python -m benchmarks.many_circuits [CIRCUITS]

It starts a service of its own, with two copies of a network of 500 sites. The calls take turns between the two. The aim
is at most 3× for a plan and for a new name, and at most 10 KB stored for the plan's job.
"""

import json
import random
import statistics
import sys
import time
from collections import defaultdict

import psycopg

from app.store.embedded import EmbeddedPostgres
from benchmarks.common import add_srlgs, header, random_demands, reference_network, row
from benchmarks.http_solve import with_http_client
from benchmarks.served import served

FEW, BATCH, ROUNDS, BLOCK = 10, 100, 5, 10
PLAN = "Plan one demand"
STORED_BYTES = """
    SELECT max(octet_length(request) + octet_length(result)) FROM jobs WHERE network_id = %s AND problem = 'provision'
"""


class Operator:
    """One network of the service, and the times of the calls on it."""

    def __init__(self, service, raw, network):
        self._service, self._raw = service, raw
        self.times, self.blocked = defaultdict(list), 0
        self.id = self.call("POST", "/v1/networks", network)["id"]
        self.url = f"/v1/networks/{self.id}"

    def call(self, method, path, body=None, name=None):
        data, start = body and json.dumps(body).encode(), time.perf_counter()
        answer = json.loads(self._raw(method, path, data) or "{}")
        while answer.get("state") in ("queued", "running"):
            time.sleep(0.02)
            answer = json.loads(self._raw("GET", f"/v1/jobs/{answer['id']}", None))
        self.times[name].append(1000 * (time.perf_counter() - start))
        return answer

    def order(self, demands):
        for first in range(0, len(demands), BATCH):
            self.call("POST", f"{self.url}/services", {"services": demands[first : first + BATCH]})

    def plan_and_store(self, demand):
        request = {"network_id": self.id, "demands": [demand]}
        job = self.call("POST", "/v1/solve/provision", request, PLAN)
        [stored] = self.call("POST", f"{self.url}/services", {"job_id": job["id"]}, "Store that plan")["items"]
        self.call("DELETE", f"{self.url}/services/{stored['id']}", name="Delete a circuit")

    def plan_in_a_hurry(self, demand):
        request = {"network_id": self.id, "demands": [demand], "time_limit_s": 0.5}
        self.blocked += self.call("POST", "/v1/solve/provision", request)["result"]["blocked"]

    def plan_in_the_worker(self, demand):
        request, prefer = {"network_id": self.id, "demands": [demand]}, {"Prefer": "respond-async, wait=120"}
        start = time.perf_counter()
        self._service.client.post("/v1/solve/provision", json=request, headers=prefer).raise_for_status()
        self.times["Plan one demand in the worker"].append(1000 * (time.perf_counter() - start))

    def rename(self, name):
        self.call("PATCH", self.url, {"name": name}, "PATCH of the name")


def protectable(operator, network, count, rng):
    demands = []
    while len(demands) < count:
        asked = random_demands(network, BATCH, rng)
        job = operator.call("POST", "/v1/solve/disjoint-paths", {"network_id": operator.id, "demands": asked})
        demands += [
            d for d, answer in zip(asked, job["result"]["demands"], strict=True) if answer["status"] == "optimal"
        ]
    return demands[:count]


def main(many=10_000):
    rng = random.Random(0)
    network = add_srlgs(reference_network("gabriel/500/0"), rng)
    with served() as service, with_http_client(service.url) as raw:
        service.await_output("The worker is ready")
        small, large = operators = [Operator(service, raw, network) for _ in range(2)]
        small.order(protectable(small, network, FEW, rng))
        large.order(protectable(small, network, many, rng))
        for turn in range(ROUNDS):
            demands = protectable(small, network, BLOCK, rng)
            for operator in operators:
                for demand in demands:
                    operator.plan_and_store(demand)
                for demand in demands[:3]:
                    operator.plan_in_a_hurry(demand)
                for i in range(BLOCK):
                    operator.rename(f"{turn}.{i}")
        for demand in demands:
            for operator in operators:
                operator.plan_in_the_worker(demand)
        with psycopg.connect(EmbeddedPostgres(service.data_dir).url) as database:
            stored = [database.execute(STORED_BYTES, [each.id]).fetchone()[0] / 1000 for each in operators]
    header("Call", f"Beside {FEW}", f"Beside {many:,}", "Ratio")
    for name in filter(None, small.times):
        few_ms, many_ms = (statistics.median(operator.times[name]) for operator in operators)
        row(f"{name}, median ms", few_ms, many_ms, many_ms / few_ms)
    row("The largest stored plan, KB", *stored, stored[1] / stored[0])
    row(f"Blocked of {3 * ROUNDS} with a limit of 0.5 s", small.blocked, large.blocked, "")


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
