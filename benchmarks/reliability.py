"""Reliability: 30 tangled fibers exactly, and backbones of 200 fibers and 50 routers within bounds.

python -m benchmarks.reliability [tangled] [backbone]
"""

import itertools
import random
import resource
import sys

import networkx as nx

from app.problems import reliability
from benchmarks.common import answer, header, layers_of, reference_network, row, timed

PS = [1e-5, 1e-3, 1e-2]


def network_of(graph):
    fibers = [{"id": f"{a}-{b}", "source": a, "target": b} for a, b in graph.edges]
    nx.set_edge_attributes(graph, {(f["source"], f["target"]): f["id"] for f in fibers}, "id")
    return {"nodes": [{"id": site} for site in graph], "fibers": fibers}


def routed(graph, pairs, weight):
    """Route each pair on its lightest path, under weights that may depend on each fiber's load so far."""
    nx.set_edge_attributes(graph, 0, "load")
    lightpaths = []
    for i, (a, b) in enumerate(pairs):
        nx.set_edge_attributes(graph, {edge: weight(data) for edge, data in graph.edges.items()}, "weight")
        edges = [graph.edges[edge] for edge in itertools.pairwise(nx.shortest_path(graph, a, b, "weight"))]
        for edge in edges:
            edge["load"] += 1
        lightpaths.append({"id": f"l{i}", "source": a, "target": b, "fibers": [edge["id"] for edge in edges]})
    return {"lightpaths": lightpaths}


def plain_cut_test(routing, failed):
    graph = nx.Graph()
    for link in routing["lightpaths"]:
        graph.add_nodes_from((link["source"], link["target"]))
        if failed.isdisjoint(link["fibers"]):
            graph.add_edge(link["source"], link["target"])
    return not nx.is_connected(graph)


def tangled():
    """Lightpaths on random detours. The networkx time is that of 500 random states, extrapolated to all."""
    header("Sites", "Routers", "Lightpaths", "Fibers in use", "Min cut", "Method", "Seconds", "× networkx")
    for sites, routers, lightpaths in ((15, 15, 45), (15, 10, 100), (20, 20, 300), (10, 4, 200), (10, 10, 2000)):
        rng = random.Random(lightpaths)
        graph = nx.random_regular_graph(60 // sites, sites, rng)
        network = network_of(graph)
        pairs = [(i, (i + 1) % routers) for i in range(routers)]
        pairs += [rng.sample(range(routers), 2) for _ in range(lightpaths - routers)]
        routing = routed(graph, pairs, lambda _, rng=rng: rng.random() ** 4)
        seconds, result = answer("reliability", layers_of(network, routing), {"failure_probabilities": PS})
        states = [{fiber["id"] for fiber in network["fibers"] if rng.random() < 0.5} for _ in range(500)]
        plain, _ = timed(lambda routing=routing, states=states: [plain_cut_test(routing, s) for s in states])
        ratio = plain / len(states) * 2**result.fibers_in_use / seconds
        method = result.unreliability[0].method
        row(sites, routers, lightpaths, result.fibers_in_use, result.min_cut_size, method, seconds, ratio)


def backbone_instances():
    rng = random.Random(1)
    fibers = reference_network("gabriel/100/0")["fibers"]
    gabriel = nx.Graph((fiber["source"], fiber["target"]) for fiber in fibers)
    across = sorted({tuple(sorted(pair)) for site in gabriel for pair in itertools.combinations(gabriel[site], 2)})
    gabriel.add_edges_from(rng.sample([e for e in across if not gabriel.has_edge(*e)], 200 - len(gabriel.edges)))
    for name, graph in (("Gabriel", gabriel), ("4-regular", nx.random_regular_graph(4, 100, rng))):
        network = network_of(graph)
        routers = sorted(graph, key=graph.degree, reverse=True)[:50]
        hops = dict(nx.all_pairs_shortest_path_length(graph))
        near = {frozenset((a, b)) for a in routers for b in sorted(routers, key=hops[a].get)[1:7]}
        far = [(routers[a], routers[b]) for a, b in nx.random_regular_graph(8, 50, rng).edges]
        for kind, pairs in (("near", sorted(map(sorted, near))), ("any", far)):
            yield f"{name}, {kind}", network, routed(graph, pairs, lambda edge: 1 + edge["load"] ** 2)


def backbone():
    """100 sites and 200 fibers. Each of 50 routers is joined to its six nearest, or to any eight."""
    gaps = (f"Gap at {p:g}" for p in PS)
    header("Network", "Lightpaths", "In use", "Min cuts", "Exact to", *gaps, "Interval at 0.01", "Seconds")
    for name, network, routing in backbone_instances():
        seconds, result = answer("reliability", layers_of(network, routing), {"failure_probabilities": PS})
        estimate = result.unreliability[-1].estimate
        row(
            name,
            len(routing["lightpaths"]),
            result.fibers_in_use,
            f"{result.min_cut_count} of size {result.min_cut_size}",
            len(result.cut_counts) - 1,
            *(f"{(point.high - point.low) / point.value:.1g}" for point in result.unreliability),
            f"{(estimate.high - estimate.low) / estimate.value:.1g}" if estimate else "exact",
            seconds,
        )


PARTS = {"tangled": tangled, "backbone": backbone}

if __name__ == "__main__":
    reliability.PROBLEM.warm()
    for part in sys.argv[1:] or PARTS:
        PARTS[part]()
    print(f"\nPeak memory: {resource.getrusage(resource.RUSAGE_SELF).ru_maxrss // 1024} MB")
