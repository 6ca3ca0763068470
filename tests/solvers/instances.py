"""Small random networks and routings, and a way to solve on them as the service does."""

import math
import random

import pytest
from hypothesis import HealthCheck, settings
from hypothesis import strategies as st

from app.graph.budget import Budget
from app.problems.examples import inline_layers
from app.problems.registry import PROBLEMS
from tests.processes import QUICK

randoms = st.integers(0, 2**32).map(random.Random)


def seeded(examples):
    """Hypothesis settings that draw the same examples on every run. `make quick` draws a fifth as many."""
    examples = math.ceil(examples / 5) if QUICK else examples
    return settings(
        max_examples=examples, derandomize=True, database=None, deadline=None, suppress_health_check=list(HealthCheck)
    )


def solve(problem_name, body, budget=None):
    """Validate, solve and check a request with an inline network, and return the result as JSON would have it."""
    problem = PROBLEMS[problem_name]
    request = problem.request_type.model_validate(body)
    layers = inline_layers(request)
    problem.validate(request, layers)
    return problem.answer(request, layers, budget or Budget(60)).model_dump(mode="json")


def network_of(*fibers):
    """Build a network from (source, target, length, *srlgs). The fibers are named f0, f1, ..."""
    sites = dict.fromkeys(site for fiber in fibers for site in fiber[:2])
    return {
        "nodes": [{"id": site} for site in sites],
        "fibers": [
            {"id": f"f{i}", "source": a, "target": b, "length_km": km, "srlgs": srlgs}
            for i, (a, b, km, *srlgs) in enumerate(fibers)
        ],
    }


def random_network(rng, sites=(3, 6), fibers=(4, 11), one_way=0.12, connected=False):
    """A multigraph with SRLGs, one-way fibers, zero lengths and many ties."""
    names = [f"n{i}" for i in range(rng.randint(*sites))]
    ends = [(name, rng.choice(names[:i])) for i, name in enumerate(names) if i and connected]
    ends += [rng.sample(names, 2) for _ in range(rng.randint(*fibers) - len(ends))]
    groups, density = [f"g{i}" for i in range(rng.randint(0, 4))], rng.choice([0.15, 0.3])
    figure = rng.choice([lambda: rng.randint(0, 2), lambda: rng.randint(0, 9), lambda: round(rng.uniform(0, 9), 2)])
    return {
        "nodes": [{"id": name} for name in names],
        "fibers": [
            {
                "id": f"f{i}",
                "source": a,
                "target": b,
                "length_km": figure(),
                "cost": figure(),
                "srlgs": [group for group in groups if rng.random() < density],
                "one_way": rng.random() < one_way,
                "latency_ms": figure(),
            }
            for i, (a, b) in enumerate(ends)
        ],
    }


def simple_routes(links, source, target):
    """Yield each simple path as (nodes, links), over dicts with source, target and perhaps one_way."""

    def extend(nodes, route):
        if nodes[-1] == target:
            yield nodes, route
            return
        for link in links:
            ways = [(link["source"], link["target"])] + (
                [] if link.get("one_way") else [(link["target"], link["source"])]
            )
            for a, b in ways:
                if a == nodes[-1] and b not in nodes:
                    yield from extend([*nodes, b], [*route, link])

    return extend([source], [])


def random_routing(rng, network, routers=(2, 4), lightpaths=(3, 7)):
    """Lightpaths on random routes, over a connected network without one-way fibers."""
    sites = [node["id"] for node in network["nodes"]]
    chosen = rng.sample(sites, min(len(sites), rng.randint(*routers)))
    links = []
    for i in range(rng.randint(*lightpaths)):
        a, b = rng.sample(chosen, 2)
        routes = sorted((route for _, route in simple_routes(network["fibers"], a, b)), key=len)
        links.append({"id": f"l{i}", "source": a, "target": b, "fibers": [f["id"] for f in rng.choice(routes[:6])]})
    return {"lightpaths": links}


def grid(side, rng, ducts=0.5):
    """A square grid with random lengths, where some pairs of fibers leave a site in one duct."""
    fibers = []
    for x in range(side):
        for y in range(side):
            duct = [f"duct-{x}-{y}"] if rng.random() < ducts and (x or y) else []
            for a, b in ((x + 1, y), (x, y + 1)):
                if max(a, b) < side:
                    fibers.append((f"{x},{y}", f"{a},{b}", rng.randint(50, 150), *duct))
    return network_of(*fibers)


def widen(rng, network):
    """Give the fibers figures from 1e-6 to 1e12, or whole ones up to 2³² that differ in their last digit."""
    magnitudes = rng.sample(range(-6, 12), rng.randint(2, 4))
    figure = rng.choice(
        [
            lambda: rng.uniform(1, 10) * 10.0 ** rng.randint(-6, 11),
            lambda: rng.randint(1, 9) * 10.0 ** rng.choice(magnitudes),
            lambda: rng.choice([2**32 - rng.randint(0, 3), 16777214, rng.randint(0, 20)]),
        ]
    )
    for fiber in network["fibers"]:
        fiber |= {"length_km": figure(), "cost": figure(), "latency_ms": figure()}


def at_the_edge(rng, figure):
    """A limit that is a figure itself, or a hair to either side. Closer than 1e-12, the two count as equal."""
    return min(1e12, figure * (1 + rng.choice([0, 0, 1e-9, -1e-11, -1e-10, -1e-9, -1e-8, -1e-7, -1e-6, -1e-5])))


def same(value):
    return pytest.approx(value, rel=3e-12, abs=0)
