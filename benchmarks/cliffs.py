"""The hard kinds of path request: a latency difference, `via`, several paths under min-max, and diverse services."""

import argparse
import random
import time
from collections import Counter

from app.formats import catalog
from app.graph.layers import Layers
from app.problems.registry import PROBLEMS
from benchmarks.common import (
    add_srlgs,
    answer,
    header,
    layers_of,
    random_demands,
    read_case_file,
    reference_network,
    row,
)

NETWORKS = ("topozoo/Uninett2010", "sndlib/germany50", "gabriel/300/2", "backbone/north_america_nosc")
SURVIVE = (["srlg"], ["srlg", "node"])


def sites_of_degree(network, least):
    """Return the sites with so many fibers that share no SRLG, since most other demands are refused at a glance."""
    exits = {node["id"]: set() for node in network["nodes"]}
    for fiber in network["fibers"]:
        for end in ("source", "target"):
            exits[fiber[end]].add(min(fiber["srlgs"], default=fiber["id"]))
    return [site for site, own in exits.items() if len(own) >= least]


def latency(network, rng):
    for ms in (1, 0.2):
        yield "disjoint-paths", {"demands": random_demands(network, 500, rng), "max_latency_difference_ms": ms}


def via(network, rng):
    for survive in SURVIVE:
        stops = [rng.sample(sites_of_degree(network, 2), 3 + i % 2) for i in range(6)]
        demands = [{"source": source, "target": target, "via": rest} for source, target, *rest in stops]
        yield "disjoint-paths", {"demands": demands, "survive": survive}


def min_max(network, rng):
    for paths in (3, 4):
        if len(sites := sites_of_degree(network, paths)) > 1:
            demands = random_demands({"nodes": [{"id": site} for site in sites]}, 4, rng)
            yield "disjoint-paths", {"demands": demands, "paths": paths, "objective": "min-max"}


def diverse(network, rng):
    for count, survive in zip((8, 6), SURVIVE, strict=True):
        ends = rng.sample(sites_of_degree(network, 2), 2 * count)
        demands = [{"source": a, "target": b} for a, b in zip(ends[::2], ends[1::2], strict=True)]
        yield "diverse-services", {"demands": demands, "survive": survive}


KINDS = {"latency": latency, "via": via, "min-max": min_max, "diverse": diverse}


def measure(name, kind, problem, layers, body):
    before = time.process_time()
    seconds, result = answer(problem, layers, body)
    answers = result.demands if problem == "disjoint-paths" else [result]
    counts = Counter(each.status for each in answers)
    gap = max((1 - (a.bound or 0) / a.objective_value for a in answers if a.status == "feasible"), default=0.0)
    statuses = (counts[status] for status in ("optimal", "infeasible", "feasible", "unknown"))
    row(name, kind, *statuses, 100 * gap, seconds, time.process_time() - before)


def measure_file(path):
    """The file has a `problem`, and a `request` with its `network` or the `network_id` of one in the catalog."""
    case = read_case_file(path)
    body = case["request"]
    key = body.get("network_id", "").removeprefix("catalog:")
    layers = Layers(catalog.load(catalog.full_key(key))[0], None) if key else layers_of(body["network"])
    if "routing" in body:
        layers = layers_of(layers.network.model_dump(), body["routing"])
    measure(path.rsplit("/", 1)[-1], "file", case["problem"], layers, body)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("files", nargs="*", help="case files to run in place of the generated cases")
    parser.add_argument("--networks", nargs="+", default=NETWORKS)
    parser.add_argument("--kinds", nargs="+", default=KINDS, choices=KINDS)
    parser.add_argument("--seeds", nargs="+", type=int, default=[0])
    parser.add_argument("--seconds", type=float, default=10, help="the time limit of each generated request")
    options = parser.parse_args()
    for name in ("disjoint-paths", "diverse-services"):
        PROBLEMS[name].warm()
    header("Case", "Kind", "Optimal", "Infeasible", "Feasible", "Unknown", "Worst gap, %", "Seconds", "CPU seconds")
    for path in options.files:
        measure_file(path)
    for key in () if options.files else options.networks:
        for seed in options.seeds:
            network = add_srlgs(reference_network(key), random.Random(seed))
            layers = layers_of(network)
            for kind in options.kinds:
                for problem, body in KINDS[kind](network, random.Random(seed)):
                    measure(f"{key}, seed {seed}", kind, problem, layers, body | {"time_limit_s": options.seconds})
