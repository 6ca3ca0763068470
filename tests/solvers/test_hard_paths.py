"""The methods for hard requests, each by itself against brute force, and the rounds of a batch."""

import math
import random

import numpy as np
import pytest
from hypothesis import given

from app.graph.budget import Budget
from app.paths import group_search
from app.paths.blocks import longest_bound, new_blocks
from app.paths.pocket import find_pocket
from app.paths.priced import search as priced
from app.paths.rounds import run_rounds
from app.paths.rules import Rules, Task
from app.paths.walk import search as walk
from app.paths.walk import state
from app.problems import disjoint, diverse
from app.problems.disjoint import batch
from app.problems.examples import inline_layers
from tests.solvers import test_disjoint_properties as pairs
from tests.solvers import test_diverse as groups
from tests.solvers import test_separation as separation
from tests.solvers.brute_paths import all_routes, hardened
from tests.solvers.instances import grid, network_of, random_network, randoms, same, seeded, solve


def solved(problem, body):
    request = problem.PROBLEM.request_type.model_validate(body)
    layers = inline_layers(request)
    result = problem.PROBLEM.solve(request, layers, Budget(60))
    problem.PROBLEM.check(request, layers, result)
    return result.model_dump()


def by_prices_alone(patch, rng):
    """Leave small requests to the search by prices. Without negotiation, its bounds meet poor answers or none."""
    improve = walk.WalkSearch.improve

    def idle(self, outcome, work, budget, **options):
        return improve(self, outcome, work, budget, **options) if "blocked" in options else work

    patch.setattr(batch, "first_pass", lambda rules, tasks, *_: [None] * len(tasks))
    patch.setattr(walk.WalkSearch, "improve", idle)
    patch.setattr(group_search, "_BRIEF_WORK", 0)
    patch.setattr(priced, "_FIRST_STEPS", rng.choice([2, 200]))
    patch.setattr(priced, "_BEFORE_CROSSING", rng.choice([0, 20]))
    patch.setattr(priced, "_PASSES", rng.choice([0, 12]))


@seeded(150)
@given(randoms)
def test_prices_for_via_and_many_paths(rng):
    body = pairs.random_request(rng) | {"objective": rng.choice(["min-sum", "min-max"])}
    body.pop("primary_failure_probability", None)
    if "routing" not in body:
        body["network"] = random_network(rng, sites=(5, 7), fibers=(11, 15), connected=True)
        source, target, *others = rng.sample([node["id"] for node in body["network"]["nodes"]], 4)
        body["demands"] = [{"source": source, "target": target, "via": others[: rng.randint(0, 2)]}]
        body["exclude"] = {"fibers": rng.choice([[], ["f1"]])}
    if not body["demands"][0]["via"] and body["paths"] != "max":
        body["paths"] = 3
    body = hardened(rng, body) if rng.random() < 0.3 else body
    with pytest.MonkeyPatch.context() as patch:
        by_prices_alone(patch, rng)
        answer = solved(disjoint, body)["demands"][0]
    pairs.assert_exact(body, answer, pairs.brute_force(body))


@seeded(150)
@given(randoms)
def test_prices_for_diverse_services(rng):
    body = groups.random_request(rng)
    body = hardened(rng, body) if rng.random() < 0.3 else body
    best = groups.brute_force(body)
    with pytest.MonkeyPatch.context() as patch:
        by_prices_alone(patch, rng)
        result = solved(diverse, body)
    assert result["status"] == ("optimal" if best else "infeasible")
    assert not best or (len(result["shared_risks"]), result["objective_value"]) == same(best)


@seeded(300)
@given(randoms)
def test_a_latency_difference_with_pockets_and_blocks(rng):
    body = pairs.random_request(rng) | {"max_latency_difference_ms": rng.choice([0, 1, 3])}
    if "routing" not in body and rng.random() < 0.8:
        body |= {"network": random_network(rng, sites=(6, 9), fibers=(12, 16), connected=True), "paths": 2}
        body = {field: value for field, value in body.items() if field not in ("max_hops", "max_length_km", "relax")}
    body = hardened(rng, body) if rng.random() < 0.3 else body
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(batch, "first_pass", lambda rules, tasks, *_: [None] * len(tasks))
        patch.setattr(state, "_PAUSE_PER_NODE", 0)
        answer = solved(disjoint, body)["demands"][0]
    pairs.assert_exact(body, answer, pairs.brute_force(body))


@seeded(150)
@given(randoms)
def test_the_blocks_bound_every_path_and_a_pocket_holds_one_of_any_two(rng):
    body = {"network": random_network(rng, sites=(7, 10), fibers=(9, 15), connected=True), "all_pairs": True}
    body["survive"] = rng.choice([["srlg"], ["srlg", "node"]])
    request = disjoint.DisjointRequest.model_validate(body)
    rules, routes = Rules(inline_layers(request), request), all_routes(body, "n0", "n1")
    graph, nodes = rules.graph, len(rules.graph.nodes)
    most = longest_bound(graph.arcs, rules.weight, rules.blocked, np.zeros(nodes, bool), (0, 1), new_blocks(nodes))
    assert all(route.figures["length"] <= most + 1e-9 for route in routes)
    if pocket := find_pocket(Task(rules, (0, 1)), 2, (), 1000):
        leaving = [route for route in routes if {graph.node_number[node] for node in route.nodes} - pocket]
        assert all(a.risks & b.risks for a in leaving for b in leaving)


@seeded(60)
@given(randoms)
def test_prices_and_pockets_keep_paths_apart(rng):
    body, best, distance = separation.separated_request(rng)
    with pytest.MonkeyPatch.context() as patch:
        by_prices_alone(patch, rng)
        answer = solve("disjoint-paths", body)["demands"][0]
    separation.assert_exact(body, answer, best, distance)


@seeded(15)
@given(randoms)
def test_prices_agree_with_the_program_on_services_with_their_own_via(rng):
    body = {"network": grid(5, rng, ducts=0.2), "survive": rng.choice([["srlg"], ["srlg"], ["srlg", "node"]])}
    sites = rng.sample([node["id"] for node in body["network"]["nodes"]], 8)
    body["demands"] = groups.demands(sites[0:2], sites[2:4], [sites[rng.choice([0, 4])], sites[5]])
    body["constraints"] = [{"via": sites[6:7]}, {"via": sites[7 : rng.randint(7, 8)]}, {"exclude": {"fibers": ["f9"]}}]
    with pytest.MonkeyPatch.context() as patch:
        by_prices_alone(patch, rng)
        ours = solved(diverse, body)
    program = solved(diverse, body | {"algorithm": "ilp"})
    assert (ours["status"], ours["objective_value"]) == (program["status"], program["objective_value"])


@pytest.mark.parametrize("target", ["T", "U"])
def test_a_path_that_is_forced_to_be_short_is_proven_so_without_a_program(target):
    network = network_of(("S", "T", 10), ("T", "U", 10), ("S", "0,0", 900), ("T", "9,9", 900), ("U", "0,9", 900))
    mesh = grid(10, random.Random(0), ducts=0)
    network["nodes"] = mesh["nodes"] + [{"id": site} for site in "STU"]
    network["fibers"] += [fiber | {"id": f"mesh-{fiber['id']}"} for fiber in mesh["fibers"]]
    body = {"network": network, "demands": [{"source": "S", "target": target}], "max_latency_difference_ms": 1}
    (answer,) = solve("disjoint-paths", body, Budget(60, programs=False))["demands"]
    assert answer["status"] == "infeasible"
    assert "One path is forced to be short" in answer["reason"]


def test_sections_of_a_via_path_that_must_cross_are_proven_so_without_a_program():
    demand = {"source": "0,4", "via": ["9,4", "4,0"], "target": "4,9"}
    body = {"network": grid(10, random.Random(0), ducts=0), "demands": [demand]}
    assert solve("disjoint-paths", body, Budget(60, programs=False))["demands"][0]["status"] == "infeasible"


def test_every_demand_has_its_turn_before_any_gets_more():
    turns = []

    def search(demand, work):
        turns.append((work, demand))
        return demand == 1

    def program(demand, share):
        turns.append((math.ceil(share.remaining_s / 1000), demand))
        return True

    run_rounds([0, 1, 2], [10, 80], search, program, Budget(6000, threads=1), 0.0)
    assert turns == [(10, 0), (10, 1), (10, 2), (80, 0), (80, 2), (3, 0), (6, 2)]
