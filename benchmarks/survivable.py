"""Survivable sets: the paper's random families, its Table IV setting, and a layer of 100 routers.

python -m benchmarks.survivable [small] [large] [backbone] [routers]
"""

import random
import resource
import statistics
import sys
from collections import defaultdict
from functools import partial

import networkx as nx

from app.graph.budget import Budget
from app.problems.registry import warm_kernels
from app.problems.survivable.choose import choose
from app.problems.survivable.models import SurvivableRequest
from app.problems.survivable.pool import Pool
from benchmarks.common import answer, header, insist_equal, layers_of, reference_network, row, timed

HEURISTICS = ("rsg", "nacg", "acg", "epsilon-net", "randomized-rounding")
LIMIT_S = 10


def random_pool(paths, fibers, wavelengths, rng):
    """Give each fiber to W random paths, and drop the paths that got none. This is what `candidates` become."""
    risks = [0] * paths
    for fiber in range(fibers):
        for path in rng.sample(range(paths), wavelengths):
            risks[path] |= 1 << fiber
    risks = [bits for bits in risks if bits]
    return Pool([[i] for i in range(len(risks))], risks, fibers, complete=True)


def family(paths, fibers, widths, samples, exact):
    algorithms = (*exact, *HEURISTICS)
    print(f"\n{paths} paths over {fibers} fibers: mean fibers (median ms) of {samples}, {LIMIT_S} s at most")
    header("W", *(f"`{name}`" for name in algorithms), "`auto` proven")
    for width in widths:
        costs, times, proven = defaultdict(list), defaultdict(list), 0
        for sample in range(samples):
            pool = random_pool(paths, fibers, width, random.Random(sample))
            for name in algorithms:
                request = SurvivableRequest(objective="fibers", algorithm=name)
                seconds, (chosen, bound) = timed(partial(choose, pool, request, 2, Budget(LIMIT_S)))
                times[name].append(1e3 * seconds)
                if chosen:
                    if pool.fatal(chosen):
                        raise SystemExit(f"{name} chose a set that does not survive")
                    costs[name].append(pool.cost(chosen, by_fibers=True))
                    proven += name == "auto" and bound == costs[name][-1]
                    if name == "ilp-path" and bound == costs[name][-1]:
                        insist_equal(bound, costs["auto"][-1], f"W = {width}")
        cells = (
            f"{statistics.mean(costs[name]):.1f} ({float(f'{statistics.median(times[name]):.2g}'):,g})"
            if len(costs[name]) == samples
            else "no answer"
            for name in algorithms
        )
        row(width, *cells, f"{proven} of {samples}")


def lightpaths_along(graph, routers):
    ends = ((routers[a], routers[b]) for a, b in graph.edges)
    return {"lightpaths": [{"id": i, "source": a, "target": b} for i, (a, b) in enumerate(ends)]}


def backbone(samples=300):
    """Eight routers of degree 4, on shortest routes over janos-us; two of them are Seattle and New York."""
    network, rng = reference_network("sndlib/janos-us", use_names=True), random.Random(0)
    ends = ["Seattle", "NewYork"]
    others = [node["id"] for node in network["nodes"] if node["id"] not in ends]
    algorithms = ("auto", "ilp-link", "ilp-path", "rsg", "randomized-rounding", "greedy", "epsilon-net")
    counts, times = defaultdict(list), defaultdict(list)
    while len(counts["auto"]) < samples:
        routers = rng.sample(ends + rng.sample(others, 6), 8)
        layers = layers_of(network, lightpaths_along(nx.random_regular_graph(4, 8, rng), routers))
        for name in algorithms:
            body = {"demands": [{"source": ends[0], "target": ends[1]}], "algorithm": name}
            seconds, result = answer("survivable-paths", layers, body, repeats=2)
            if result.demands[0].status == "infeasible":
                break
            counts[name].append(result.demands[0].objective_value)
            times[name].append(seconds)
    insist_equal(sum(counts["auto"]), sum(counts["ilp-link"]), "paths in all")
    header("Algorithm", "Mean paths", "Median ms", "Time / `auto`'s, median")
    for name in algorithms:
        ratio = statistics.median(ours / auto for ours, auto in zip(times[name], times["auto"], strict=True))
        row(f"`{name}`", f"{statistics.mean(counts[name]):.3f}", 1e3 * statistics.median(times[name]), ratio)


def routers(demands=20):
    """100 routers and 400 lightpaths over 200 sites: between near routers, or between any."""
    network, rng = reference_network("gabriel/200/0"), random.Random(0)
    chosen = rng.sample([node["id"] for node in network["nodes"]], 100)
    ground = nx.Graph((fiber["source"], fiber["target"], fiber) for fiber in network["fibers"])
    km = dict(nx.all_pairs_dijkstra_path_length(ground, weight="length_km"))
    ranked = sorted(nx.complete_graph(100).edges, key=lambda e: km[chosen[e[0]]][chosen[e[1]]] * rng.uniform(1, 2))
    header("Lightpaths", "Objective", "Optimal", "Infeasible", "Open", "Median ms", "Worst ms")
    for kind, graph in (("near", nx.Graph(ranked[:400])), ("any", nx.random_regular_graph(8, 100, rng))):
        layers = layers_of(network, lightpaths_along(graph, chosen))
        pairs = [rng.sample(layers.routing.routers, 2) for _ in range(demands)]
        for objective in ("paths", "fibers"):
            bodies = ({"demands": [{"source": a, "target": b}], "objective": objective} for a, b in pairs)
            times, results = zip(*(answer("survivable-paths", layers, body) for body in bodies), strict=True)
            statuses = [result.demands[0].status for result in results]
            settled = [statuses.count(status) for status in ("optimal", "infeasible")]
            row(kind, objective, *settled, demands - sum(settled), 1e3 * statistics.median(times), 1e3 * max(times))
    print(f"\nPeak memory: {resource.getrusage(resource.RUSAGE_SELF).ru_maxrss // 1024} MB")


PARTS = {
    "small": partial(family, 50, 100, (2, 5, 10, 20), 10, ("auto", "ilp-path")),
    "large": partial(family, 500, 1000, (1, 5, 10, 20, 40), 3, ("auto",)),
    "backbone": backbone,
    "routers": routers,
}

if __name__ == "__main__":
    warm_kernels()
    for part in sys.argv[1:] or PARTS:
        PARTS[part]()
