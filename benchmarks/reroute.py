"""Rerouting: `k-shortest` against the same algorithm in plain networkx, `auto` against both, and augmentation after it.

python -m benchmarks.reroute FILE...

Each file is JSON with a `network` and a `routing`. Its last case may give a reference figure in `expect.at_least`.
"""

import resource
import sys
from collections import defaultdict
from itertools import combinations, islice
from pathlib import Path

import networkx as nx

from app.problems.registry import warm_kernels
from benchmarks.common import answer, header, layers_of, read_case_file, row, timed

K = 100
MOST_FIBERS_FOR_NETWORKX = 40


def plain_step(network, lightpaths, size):
    """One round of REROUTE_SP as the paper states it. Return the fewest cuts of `size` that one move leaves."""
    fibers = [fiber["id"] for fiber in network["fibers"]]
    routers = {link[end] for link in lightpaths.values() for end in ("source", "target")}
    forbidden, at_stake, cuts = defaultdict(set), defaultdict(list), 0
    for failed in (*combinations(fibers, size - 1), *combinations(fibers, size)):
        left = nx.MultiGraph()
        left.add_nodes_from(routers)
        left.add_edges_from(
            (v["source"], v["target"], k) for k, v in lightpaths.items() if not {*failed} & {*v["fibers"]}
        )
        parts = list(nx.connected_components(left))
        cuts += len(parts) > 1
        for name in (next(iter(left[a][b])) for a, b in (nx.bridges(left) if len(parts) == 1 else ())):
            forbidden[name].update(failed) if len(failed) < size else at_stake[name].append(({*failed}, False))
        for name, link in lightpaths.items() if len(parts) == 2 else ():
            if (link["source"] in parts[0]) != (link["target"] in parts[0]):
                at_stake[name].append(({*failed}, True))
    best = cuts
    for name, link in lightpaths.items():
        ground = nx.Graph()
        ground.add_nodes_from(routers)
        for fiber in network["fibers"]:
            if fiber["id"] not in forbidden[name]:
                weight = sum(fiber["id"] in failed for failed, _ in at_stake[name])
                ground.add_edge(fiber["source"], fiber["target"], id=fiber["id"], weight=weight)
        for sites in islice(nx.shortest_simple_paths(ground, link["source"], link["target"], "weight"), K):
            route = {ground[a][b]["id"] for a, b in nx.utils.pairwise(sites)}
            best = min(best, cuts + sum(bool(failed & route) - is_cut for failed, is_cut in at_stake[name]))
    return best


def plain_seconds(case, result):
    """Time one networkx step at each cut size on our own way, and count it for every step at that size."""
    lightpaths = {link["id"]: link for link in case["routing"]["lightpaths"]}
    seconds, total, size = {}, 0.0, result.before.min_cut_size
    for step in result.steps:
        if size not in seconds:
            seconds[size], count = timed(lambda size=size: plain_step(case["network"], lightpaths, size))
            layers = layers_of(case["network"], {"lightpaths": list(lightpaths.values())})
            after = answer("reroute", layers, {"algorithm": "k-shortest", "k": K, "max_moves": 1})[1].after
            if count != (ours := after.min_cut_count if after.min_cut_size == size else 0):
                print(f"networkx leaves {count} cuts of size {size} where we leave {ours}", file=sys.stderr)
        total += seconds[size]
        lightpaths[step.lightpath] = lightpaths[step.lightpath] | {"fibers": step.fibers}
        size = step.min_cut_size
    return total + seconds.get(size, 0.0)  # The last round finds that no move helps.


def pair(figure):
    return f"{figure.min_cut_size}, {figure.min_cut_count:,}"


if __name__ == "__main__":
    warm_kernels()
    header("File", "Before", "Reference", "`k-shortest`", "s", "networkx / ours", "`auto`", "s", "Moves", "Floor")
    improved = {}
    for path in sys.argv[1:]:
        case = read_case_file(path)
        layers, small = (
            layers_of(case["network"], case["routing"]),
            len(case["network"]["fibers"]) <= MOST_FIBERS_FOR_NETWORKX,
        )
        quick, paper = answer("reroute", layers, {"algorithm": "k-shortest", "k": K}, repeats=2)
        ratio = plain_seconds(case, paper) / quick if small else "not run"
        slow, auto = answer("reroute", layers, {})
        reference = ", ".join(map("{:,}".format, case.get("cases", [{}])[-1].get("expect", {}).get("at_least", ())))
        figures = pair(paper.after), quick, ratio, pair(auto.after), slow, len(auto.steps), pair(auto.floor)
        row(Path(path).stem, pair(auto.before), reference, *figures)
        if not small:
            improved[Path(path).stem] = layers_of(case["network"], auto.routing.model_dump())
    header("File, after `auto`", "Added at most", "`k-shortest`", "s", "`auto`", "s", "Added")
    for name, layers in improved.items():
        for count in (1, 3, 5, 9):
            runs = [answer("augment", layers, {"count": count, "algorithm": way}) for way in ("k-shortest", "auto")]
            row(name, count, *(cell for s, result in runs for cell in (pair(result.after), s)), len(runs[1][1].steps))
    print(f"\nPeak memory: {resource.getrusage(resource.RUSAGE_SELF).ru_maxrss // 1024} MB")
