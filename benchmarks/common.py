"""Networks, timing and tables for the benchmarks."""

import gzip
import json
import math
import time
import warnings
from pathlib import Path

import topohub

from app.graph.budget import Budget
from app.graph.layers import Layers
from app.graph.machine import usable_cores
from app.graph.routes import complete_routing
from app.model.network import Network, complete_network
from app.model.routing import Routing
from app.problems.registry import PROBLEMS


def reference_network(key, use_names=False):
    """Return a TopoHub topology as request JSON."""
    with warnings.catch_warnings(action="ignore"):
        data = topohub.get(key, use_names=use_names)
    fibers = [
        {"id": f"f{i}", "source": str(edge["source"]), "target": str(edge["target"]), "length_km": edge["dist"]}
        for i, edge in enumerate(data["edges"])
    ]
    return {"nodes": [{"id": str(node["id"])} for node in data["nodes"]], "fibers": fibers}


def add_srlgs(network, rng):
    """At three sites in ten of degree 3 or more, put two fibers in one duct. Add a region for every 25 sites."""
    at_site = {}
    for fiber in network["fibers"]:
        fiber["srlgs"] = []
        for end in ("source", "target"):
            at_site.setdefault(fiber[end], []).append(fiber)
    for site, fibers in at_site.items():
        if len(fibers) > 2 and rng.random() < 0.3:
            for fiber in rng.sample(fibers, 2):
                fiber["srlgs"].append(f"duct-{site}")
    for i, centre in enumerate(rng.sample(network["fibers"], len(at_site) // 25)):
        near = {f["id"]: f for end in ("source", "target") for f in at_site[centre[end]]}
        for fiber in rng.sample(list(near.values()), min(3, len(near))):
            fiber["srlgs"].append(f"region-{i}")
    return network


def random_demands(network, count, rng):
    sites = [node["id"] for node in network["nodes"]]
    return [dict(zip(("source", "target"), rng.sample(sites, 2), strict=True)) for _ in range(count)]


def read_case_file(path):
    """Read a JSON file, perhaps gzipped, with a `network`, perhaps a `routing`, and `cases`."""
    data = Path(path).read_bytes()
    return json.loads(gzip.decompress(data) if str(path).endswith(".gz") else data)


def layers_of(network, routing=None):
    completed = complete_network(Network.model_validate(network))[0]
    return Layers(completed, routing and complete_routing(completed, Routing.model_validate(routing)))


def timed(function, repeats=1):
    """Return the least seconds that a call took, and its result."""
    least = math.inf
    for _ in range(repeats):
        start = time.perf_counter()
        result = function()
        least = min(least, time.perf_counter() - start)
    return least, result


def answer(problem_name, layers, body, repeats=1, threads=None):
    """Return the seconds for a solve with its check, and the result, on layers that the service would have cached."""
    problem = PROBLEMS[problem_name]
    request = problem.request_type.model_validate(body)
    problem.validate(request, layers)
    return timed(lambda: problem.answer(request, layers, Budget(request.time_limit_s, threads=threads)), repeats)


def ready_to_send(problem_name, layers, body, repeats=1, threads=None):
    """Like `answer`, up to the JSON that a client gets. The result is parsed from that, outside the timing."""
    problem = PROBLEMS[problem_name]
    request = problem.request_type.model_validate(body)
    problem.validate(request, layers)
    threads = threads or usable_cores()  # The service counts them once.
    seconds, text = timed(
        lambda: problem.answer_json(request, layers, Budget(request.time_limit_s, threads=threads)), repeats
    )
    return seconds, problem.result_type.model_validate_json(text)


def insist_equal(a, b, what):
    if (a is None) != (b is None) or (a is not None and not math.isclose(a, b, rel_tol=1e-7, abs_tol=1e-7)):
        raise SystemExit(f"{what}: {a} differs from {b}")


def row(*cells):
    """Print a row of a Markdown table, numbers to three digits."""
    texts = (f"{float(f'{cell:.3g}'):,g}" if isinstance(cell, float) else str(cell) for cell in cells)
    print("| " + " | ".join(texts) + " |", flush=True)


def header(*names):
    print()
    row(*names)
    print("|" + "---|" * len(names))
