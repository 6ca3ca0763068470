"""SRLG-disjoint pairs: `auto` against our own `ilp`, one demand a request, and a batch on one core against all."""

import random
import sys

import numpy as np

from app.graph.machine import usable_cores
from app.problems.registry import PROBLEMS
from benchmarks.common import (
    add_srlgs,
    header,
    insist_equal,
    layers_of,
    random_demands,
    ready_to_send,
    reference_network,
    row,
)

DEMANDS, BATCH_FOR_ILP = 500, 200
NETWORKS = {"sndlib/germany50": 60, "gabriel/500/0": 20, "backbone/europe_nosc": 20}  # And how many go to `ilp` too.


def compare(key, network, layers, objective):
    groups = {"optimal": ([], []), "infeasible": ([], [])}
    handed_over = 0
    for demand in random_demands(network, DEMANDS, random.Random(1)):
        body = {"demands": [demand], "objective": objective}
        seconds, result = ready_to_send("disjoint-paths", layers, body)
        if seconds < 0.1:
            seconds, result = ready_to_send("disjoint-paths", layers, body, repeats=2)
        ours = result.demands[0]
        handed_over += ours.method == "ilp"
        times, ratios = groups[ours.status]
        times.append(1e3 * seconds)
        if len(ratios) < NETWORKS[key]:
            slow, result = ready_to_send("disjoint-paths", layers, body | {"algorithm": "ilp", "time_limit_s": 600})
            insist_equal(ours.objective_value, result.demands[0].objective_value, f"{key}, {demand}")
            ratios.append(slow / seconds)
    for status, (times, ratios) in groups.items():
        if times:
            figures = (*np.percentile(times, [50, 99, 100]), np.median(ratios))
            row(key, objective, f"{len(times)} {status}", *map(float, figures))
    return handed_over


def batch(key, layers, body):
    one, result = ready_to_send("disjoint-paths", layers, body, repeats=5, threads=1)
    every, _ = ready_to_send("disjoint-paths", layers, body, repeats=5)
    few = body | {"demands": body["demands"][:BATCH_FOR_ILP], "time_limit_s": 3600}
    quick, ours = ready_to_send("disjoint-paths", layers, few, repeats=5)
    slow, theirs = ready_to_send("disjoint-paths", layers, few | {"algorithm": "ilp"})
    for a, b in zip(ours.demands, theirs.demands, strict=True):
        insist_equal(a.objective_value, b.objective_value, f"{key}, {a.source} to {a.target}")
    row(key, body.get("objective", "min-sum"), len(result.demands), one, one / every, slow / quick)


if __name__ == "__main__":
    PROBLEMS["disjoint-paths"].warm()
    networks = {key: add_srlgs(reference_network(key), random.Random(0)) for key in sys.argv[1:] or NETWORKS}
    built = {key: layers_of(network) for key, network in networks.items()}
    header("Network", "Objective", "Demands", "Median, ms", "99th percentile", "Worst", "`ilp` / `auto`, median")
    programs = sum(compare(key, networks[key], built[key], goal) for key in networks for goal in ("min-sum", "min-max"))
    print(f"\n`auto` handed {programs} demands to the integer program.")
    gains = f"Speed-up on {usable_cores()} cores", f"`ilp` / `auto`, first {BATCH_FOR_ILP}"
    header("Network", "Objective", "Demands", "One core, s", *gains)
    for name, network in networks.items():
        for goal in ("min-sum", "min-max"):
            batch(name, built[name], {"demands": random_demands(network, 1000, random.Random(2)), "objective": goal})
