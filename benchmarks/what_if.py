"""Times a sweep of every fiber, SRLG and site, for three numbers of services on about 1,000 fibers.

    python -m benchmarks.what_if

The aims: 10,000 services are answered within the request, and the time for each link of a path does not grow.
"""

import gc
import json
import random

import httpx
import networkx as nx

from app.api.bodies import parse
from app.graph.budget import Budget
from app.problems.what_if import PROBLEM
from benchmarks.common import add_srlgs, header, layers_of, random_demands, reference_network, row, timed
from benchmarks.served import served

SIZES = (2_500, 10_000, 40_000)


def services_on(links, count, rng):
    """Give random pairs their paths in two shortest-path trees under unrelated weights, so that many overlap."""
    graph = nx.Graph()
    for link in links:
        graph.add_edge(link["source"], link["target"], id=link["id"], a=rng.uniform(1, 9), b=rng.uniform(1, 9))
    trees = [dict(nx.all_pairs_dijkstra_path(graph, weight=weight)) for weight in "ab"]
    pairs = random_demands({"nodes": [{"id": node} for node in graph]}, count, rng)
    routes = ([tree[pair["source"]][pair["target"]] for tree in trees] for pair in pairs)
    return [
        {"id": f"s{i}", "paths": [[graph.edges[step]["id"] for step in nx.utils.pairwise(nodes)] for nodes in both]}
        for i, both in enumerate(routes)
    ]


def measure(name, network, routing, services, client):
    stored = {"network_id": client.post("/v1/networks", json=network).json()["id"]}
    if routing:
        stored["routing_id"] = client.post(f"/v1/networks/{stored['network_id']}/routings", json=routing).json()["id"]
    layers = layers_of(network, routing)
    body = json.dumps(stored | {"services": services, "survive": ["fiber", "srlg", "node"]}).encode()

    def whole():
        request = parse(PROBLEM.request_type, body)
        PROBLEM.validate(request, layers)
        return PROBLEM.answer(request, layers, Budget(60)).model_dump_json()

    def post():
        response = client.post("/v1/solve/what-if", content=body).raise_for_status()
        if response.status_code == 202:
            client.delete(response.headers["Location"])
        return response.status_code

    seconds, result = timed(whole, 3)
    over_http, status = timed(post, 3)
    links = sum(len(path) for one in services for path in one["paths"])
    row(name, len(services), links, seconds, 1e6 * seconds / links, len(result) / len(body), over_http, status)


def main():
    gc.set_threshold(20_000)  # As in the service.
    rng = random.Random(0)
    network = add_srlgs(reference_network("gabriel/500/0"), rng)
    # A lightpath on every fiber, and an express one from each fifth site.
    pairs = [*network["fibers"], *random_demands(network, len(network["nodes"]) // 5, rng)]
    lightpaths = [{"id": f"l{i}", "source": p["source"], "target": p["target"]} for i, p in enumerate(pairs)]
    print(f"{len(network['nodes'])} sites, {len(network['fibers'])} fibers, {len(lightpaths)} lightpaths")
    header("Links", "Services", "Links in paths", "Seconds", "µs a link", "Result ÷ request", "HTTP seconds", "Status")
    with served() as service, httpx.Client(base_url=service.url, timeout=120, trust_env=False) as client:
        for name, routing in (("fibers", None), ("lightpaths", {"lightpaths": lightpaths})):
            services = services_on(lightpaths if routing else network["fibers"], max(SIZES), rng)
            gc.freeze()
            for size in SIZES:
                measure(name, network, routing, services[:size], client)


if __name__ == "__main__":
    main()
