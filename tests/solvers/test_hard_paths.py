"""The methods for hard requests, each by itself against brute force, and the rounds of a batch."""

import itertools
import random

import pytest
from hypothesis import given

from app.graph.budget import Budget
from app.graph.shortest import new_scratch
from app.paths import auto, group_search
from app.paths.priced import search as priced
from app.paths.rounds import Share
from app.paths.rules import Group, Outcome
from app.paths.walk import search as walk
from app.problems import disjoint, diverse
from app.problems.disjoint import batch
from app.problems.examples import inline_layers
from tests.solvers import test_disjoint_properties as pairs
from tests.solvers import test_diverse as groups
from tests.solvers.brute_paths import hardened
from tests.solvers.instances import grid, network_of, random_network, randoms, same, seeded, solve


def solved(problem, body, *work):
    request = problem.PROBLEM.request_type.model_validate(body)
    layers = inline_layers(request)
    result = problem.PROBLEM.solve(request, layers, Budget(60), *work)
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
    patch.setattr(priced, "_PASSES", rng.choice([0, 12]))


@seeded(300)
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


@seeded(200)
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
    if "routing" not in body:
        body["network"] = random_network(rng, sites=(7, 9), fibers=(12, 16), connected=True)
    if body["paths"] != "max":
        body["paths"] = 2
    body = hardened(rng, body) if rng.random() < 0.3 else body
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(batch, "first_pass", lambda rules, tasks, *_: [None] * len(tasks))
        answer = solved(disjoint, body)["demands"][0]
    pairs.assert_exact(body, answer, pairs.brute_force(body))
