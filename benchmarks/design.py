"""Design on complete graphs of the sizes in the paper's Table 1.

python -m benchmarks.design [SECONDS] [--seed N] [--auto]

`--auto` runs that algorithm alone.
"""

import argparse
import math
import random
import resource
import statistics
from itertools import combinations

from app.graph.budget import Budget
from app.problems.design.ilp import ArcFlow
from app.problems.design.models import DesignRequest
from app.problems.design.task import Task
from app.problems.registry import PROBLEMS
from benchmarks.common import answer, header, insist_equal, layers_of, row

# Sites, routers and demands.
SIZES = [
    (6, 4, 2), (6, 4, 3), (6, 4, 5), (8, 5, 4), (8, 5, 6), (10, 7, 6), (12, 10, 8), (12, 10, 12),
    (14, 12, 12), (14, 12, 18), (16, 13, 16), (16, 13, 18), (17, 15, 18), (17, 15, 20), (18, 15, 25), (20, 17, 25),
]  # fmt: skip


def instance(sites, routers, demands, seed=0):
    """Sites at random in a 1,000 km square. A working route has 0 or 1 inner routers, a protection route 1 to 3."""
    rng = random.Random(f"{sites} {routers} {demands} {seed}")
    places = {f"v{i}": (rng.uniform(0, 1000), rng.uniform(0, 1000)) for i in range(sites)}
    fibers = [
        {"id": f"{a}-{b}", "source": a, "target": b, "length_km": round(math.dist(places[a], places[b]))}
        for a, b in combinations(places, 2)
    ]
    asked = []
    for _ in range(demands):
        source, target, *others = rng.sample(list(places)[:routers], routers)
        working = rng.randint(0, 1)
        protection = others[working : working + rng.randint(1, 3)]
        asked.append({"working": [source, *others[:working], target], "protection": [source, *protection, target]})
    return {"nodes": [{"id": site} for site in places], "fibers": fibers}, asked


def root_bound(layers, demands, tight):
    task = Task(DesignRequest(demands=demands), layers, Budget(600))
    flow = ArcFlow(task, range(len(demands)), tight=tight)
    options = {"solver": "ipm", "run_crossover": "off"}
    return flow.program.minimise(flow.objective, task.budget, relaxed=True, options=options).objective


def percent(value, bound):
    return round(100 * max(0.0, 1 - bound / value), 1)


def measure(size, seconds, seed):
    """Print one row. Gaps are per cent of the best design that any algorithm found."""
    network, demands = instance(*size, seed)
    layers = layers_of(network)
    runs = [
        answer("design", layers, {"demands": demands, "algorithm": name, "time_limit_s": seconds})
        for name in ("branch-and-price", "heuristic", "ilp")
    ]
    (priced_s, priced), (quick_s, quick), (program_s, program) = runs
    if priced.status == program.status == "optimal":
        insist_equal(priced.objective_value, program.objective_value, size)
    best = min(result.objective_value for _, result in runs)
    gaps = [percent(best, root_bound(layers, demands, tight)) for tight in (False, True)]
    gaps.append(percent(quick.objective_value, best))
    exact = (
        (program_s, percent(program.objective_value, program.bound)),
        (priced_s, percent(priced.objective_value, priced.bound)),
    )
    row(", ".join(map(str, size)), *gaps, quick_s, *exact[0], *exact[1], priced.nodes or 0)
    return gaps


def auto_alone(seconds, seed):
    header("Sites, routers, demands", "Value", "Root gap", "Gap", "s", "Nodes")
    proven = 0
    for size in SIZES:
        network, demands = instance(*size, seed)
        took, result = answer("design", layers_of(network), {"demands": demands, "time_limit_s": seconds})
        gaps = (percent(result.objective_value, bound) for bound in (result.root_bound or result.bound, result.bound))
        row(", ".join(map(str, size)), round(result.objective_value), *gaps, took, result.nodes or 0)
        proven += result.status == "optimal"
    print(f"\nProven optimal: {proven} of {len(SIZES)}")


def compare(seconds, seed):
    names = (
        "Root gap, paper",
        "Root gap, ours",
        "`heuristic` gap",
        "s",
        "`ilp`, s",
        "Gap",
        "`branch-and-price`, s",
        "Gap",
    )
    header("Sites, routers, demands", *names, "Nodes")
    rows = [measure(size, seconds, seed) for size in reversed(SIZES)]
    row("Mean", *map(statistics.mean, zip(*rows, strict=True)), *[""] * 6)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("seconds", nargs="?", type=float, default=60)
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--auto", action="store_true")
    options = parser.parse_args()
    PROBLEMS["design"].warm()
    (auto_alone if options.auto else compare)(options.seconds, options.seed)
    print(f"\nPeak memory: {resource.getrusage(resource.RUSAGE_SELF).ru_maxrss // 1024} MB")
