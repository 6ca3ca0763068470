"""Latency-limited SRLG pairs, on case files with known optima: python -m benchmarks.disjoint_latency FILE...

The trap cases of Zhao, Zhu and Liu (arXiv:2303.00527) state no licence, so they are not in this repository.
"""

import statistics
import sys
from functools import partial
from pathlib import Path

import numpy as np

from app.graph.arrays import FORWARD
from app.graph.risk_graph import risk_graph
from app.graph.shortest import distances_to, new_scratch
from app.problems.registry import warm_kernels
from benchmarks.common import answer, header, insist_equal, layers_of, read_case_file, row, timed


def dijkstra_seconds(layers):
    """Return the median time of one compiled Dijkstra over the whole graph."""
    graph = risk_graph(layers, ["srlg"])
    blocked, distance, scratch = graph.blocked_links((), (), ()), np.empty(len(graph.nodes)), new_scratch(graph.arcs)
    tree = partial(distances_to, graph.arcs, FORWARD, graph.weights("cost"), blocked)
    return statistics.median(timed(partial(tree, target, distance, scratch))[0] for target in range(len(distance)))


def measure(path):
    data = read_case_file(path)
    layers, times = layers_of(data["network"]), []
    for case in data["cases"]:
        seconds, result = answer("disjoint-paths", layers, case["request"], repeats=3)
        insist_equal(result.demands[0].objective_value, case["expect"]["optimum"][0], path)
        times.append(seconds)
    median = statistics.median(times)
    row(Path(path).name.split(".")[0], len(times), 1e3 * median, 1e3 * max(times), median / dijkstra_seconds(layers))


if __name__ == "__main__":
    if len(sys.argv) < 2:
        sys.exit(__doc__)
    warm_kernels()
    header("File", "Cases", "Median, ms", "Worst, ms", "Median, in Dijkstras")
    for name in sys.argv[1:]:
        measure(name)
