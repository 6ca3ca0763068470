"""Each problem with a large request and a limit of 3 s: when the whole answer has arrived.

    python -m benchmarks.time_limit [NAME…]

The aim is 4 s. A name picks the rows that begin with it.
"""

import random
import sys
import time
from collections import Counter
from datetime import datetime

import networkx as nx

from benchmarks.availability import diverse_services
from benchmarks.common import add_srlgs, header, layers_of, random_demands, reference_network, row
from benchmarks.served import served
from benchmarks.survivable import lightpaths_along

LIMIT_S = 3
WAIT = {"Prefer": "wait=300"}


def _well_connected(network):
    degrees = Counter(fiber[end] for fiber in network["fibers"] for end in ("source", "target"))
    return [site for site, degree in degrees.items() if degree > 3]


def requests(client, rng):
    """Yield a problem, what is asked of it, and the request."""
    network = add_srlgs(reference_network("gabriel/500/0"), rng)
    plain = {"network_id": client.post("/v1/networks", json=network).json()["id"]}
    many, some = (plain | {"demands": random_demands(network, count, rng)} for count in (100_000, 8000))
    yield "disjoint-paths", "100,000 demands", many
    yield "disjoint-paths", "100,000, `paths: max`", many | {"paths": "max"}
    yield "disjoint-paths", "8,000, min-max", some | {"objective": "min-max"}
    yield "disjoint-paths", "8,000, `ilp`", some | {"algorithm": "ilp"}
    yield "survivable-paths", "100,000 demands", many
    yield "survivable-paths", "8,000 demands", some
    yield "diverse-services", "8 demands", plain | {"demands": some["demands"][:8]}
    yield "provision", "8,000 demands", some | {"objective": "spectrum"}
    services = diverse_services(network, layers_of(network), rng)
    yield "what-if", f"{len(services):,} services", plain | {"services": services}
    yield "availability", f"{len(services):,} services", plain | {"services": services}
    plan = client.post("/v1/solve/disjoint-paths", json=plain | {"demands": some["demands"][:2000]}, headers=WAIT)
    live = [
        {"id": f"s{i}", "source": d["source"], "target": d["target"], "paths": [{"fibers": p["fibers"]} for p in paths]}
        for i, d in enumerate(plan.json()["result"]["demands"])
        if (paths := d["paths"])
    ]
    cut = {"fibers": live[0]["paths"][0]["fibers"]}
    yield "repair", f"{len(live):,} services", plain | {"services": live, "exclude": cut}
    yield (
        "find-risks",
        "3,815 sites, disks",
        {"network_id": "catalog:backbone/world", "method": "disk", "radius_km": 500},
    )
    small = reference_network("gabriel/200/0")
    routers = rng.sample(_well_connected(small), 50)
    first, other = (lightpaths_along(nx.random_regular_graph(8, 50, rng), routers) for _ in range(2))
    layered = {"network": small, "routing": first}
    for problem in ("reliability", "reroute", "augment"):
        yield problem, "200 lightpaths", layered | ({"count": 5} if problem == "augment" else {})
    yield "compare-routings", "200 lightpaths", layered | {"other_routing": other}
    rings = (rng.sample(_well_connected(small), 4) for _ in range(40))
    demands = [{"working": [a, b, z], "protection": [a, c, z]} for a, b, c, z in rings]
    yield "design", "40 demands", {"network": small, "demands": demands}


def main(names):
    with served() as service:
        service.await_output("The worker is ready")
        header("Problem", "Request", "State", "In the queue", "Solve and check, s", "MB", "Arrived, s")
        for problem, what, request in requests(service.client, random.Random(0)):
            if names and not problem.startswith(tuple(names)):
                continue
            headers = WAIT | {"Accept-Encoding": "identity"}
            body = request | {"time_limit_s": LIMIT_S}
            sent = service.client.build_request("POST", f"/v1/solve/{problem}", json=body, headers=headers)
            start = time.monotonic()
            response = service.client.send(sent)
            seconds, job = time.monotonic() - start, response.json()
            assert response.status_code == 200, job
            queued = datetime.fromisoformat(job["started_at"]) > datetime.fromisoformat(job["created_at"])
            solving_s = job["result"]["elapsed_ms"] / 1000 if job["result"] else job["error"]["code"]
            row(problem, what, job["state"], "yes" if queued else "no", solving_s, len(response.content) / 1e6, seconds)


if __name__ == "__main__":
    main(sys.argv[1:])
