"""Min-sum pairs without SRLGs, against LEMON's Suurballe (optional: g++ and liblemon-dev) and networkx."""

import random
import subprocess
import tempfile
from pathlib import Path

import networkx as nx
import numpy as np

from app.graph.budget import Budget
from app.graph.min_cost_flow import min_cost_flows
from app.paths.rules import Rules
from app.paths.suurballe import conduits
from app.problems.disjoint.models import DisjointRequest
from app.problems.registry import PROBLEMS
from benchmarks.common import (
    header,
    insist_equal,
    layers_of,
    random_demands,
    ready_to_send,
    reference_network,
    row,
    timed,
)

PAIRS, NETWORKX_PAIRS = 1000, 20
CENTS = 100  # The lengths have two decimals, and the other two codes want integers.


def lemon(graph, lengths, pairs):
    """Return LEMON's seconds a pair and its totals, or None where it cannot be built."""
    with tempfile.TemporaryDirectory() as folder:
        source, program = Path(__file__).with_name("lemon_suurballe.cpp"), f"{folder}/driver"
        try:
            build = ["g++", "-O3", "-march=native", "-DNDEBUG", "-w", source, "-o", program, "-llemon"]
            subprocess.run(build, check=True, capture_output=True)
        except (OSError, subprocess.CalledProcessError):
            return None
        rows = [(len(graph.nodes), len(lengths), len(pairs))]
        rows += [(*ends, length) for ends, length in zip(graph.ends, lengths, strict=True)] + pairs
        text = "\n".join(" ".join(map(str, numbers)) for numbers in rows)
        seconds, *totals = subprocess.run(
            [program], input=text, text=True, capture_output=True, check=True
        ).stdout.split()
    return float(seconds) / len(pairs), [None if total == "-1" else int(total) / CENTS for total in totals]


def networkx(graph, lengths, pairs):
    arcs = nx.MultiDiGraph()
    for (a, b), length in zip(graph.ends, lengths, strict=True):
        arcs.add_edges_from([(a, b), (b, a)], weight=length, capacity=1)

    def total(source, target):
        nx.set_node_attributes(arcs, {source: -2, target: 2}, "demand")
        try:
            return nx.min_cost_flow_cost(arcs) / CENTS
        except nx.NetworkXUnfeasible:
            return None
        finally:
            nx.set_node_attributes(arcs, {source: 0, target: 0}, "demand")

    seconds, totals = timed(lambda: [total(*pair) for pair in pairs])
    return seconds / len(pairs), totals


def kernel_seconds(rules, pairs):
    """Return the seconds a pair that the compiled flow takes to list the paths. Unsorted pairs share no trees."""
    sources, targets = np.array(pairs, np.int64).T.copy()
    graph = conduits(rules)
    return timed(lambda: min_cost_flows(graph, sources, targets, 2, Budget(600).deadline), 5)[0] / len(pairs)


def measure(key):
    network = reference_network(key)
    layers = layers_of(network)
    demands = random_demands(network, PAIRS, random.Random(0))
    whole, result = ready_to_send("disjoint-paths", layers, {"demands": demands}, repeats=3, threads=1)
    rules = Rules(layers, DisjointRequest())
    graph = rules.graph
    pairs = [(graph.node_number[demand["source"]], graph.node_number[demand["target"]]) for demand in demands]
    lengths = [round(km * CENTS) for km in graph.figures["length"]]
    ours = kernel_seconds(rules, pairs)
    in_c, in_python = lemon(graph, lengths, pairs), networkx(graph, lengths, pairs[:NETWORKX_PAIRS])
    for _, totals in filter(None, (in_c, in_python)):
        for total, demand in zip(totals, result.demands, strict=False):
            insist_equal(total, demand.objective_value, f"{key}, {demand.source} to {demand.target}")
    against_lemon = (1e6 * in_c[0], ours / in_c[0]) if in_c else ("not built", "")
    whole_ratio = whole / PAIRS / in_c[0] if in_c else ""
    speedup = in_python[0] / kernel_seconds(rules, pairs[:NETWORKX_PAIRS])
    row(key, len(graph.nodes), 1e6 * ours, *against_lemon, speedup, 1e6 * whole / PAIRS, whole_ratio)


if __name__ == "__main__":
    PROBLEMS["disjoint-paths"].warm()
    flow = "Flow, µs", "LEMON, µs", "Flow / LEMON", "networkx / flow"
    header("Network", "Sites", *flow, "Ready to send, µs", "Ready / LEMON")
    for name in ("gabriel/500/0", "backbone/europe", "backbone/world"):
        measure(name)
