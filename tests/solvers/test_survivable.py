"""Holds every survivable-paths algorithm against brute force, and tries the named cases."""

import itertools
import random
from collections import Counter

import pytest
from hypothesis import given

from app.graph.budget import Budget
from app.model.checks import WrongAnswerError
from app.model.faults import InvalidInputError
from app.problems import survivable
from app.problems.examples import OVERLAPPING, inline_layers
from app.problems.survivable import auto
from app.problems.survivable.models import ALGORITHMS
from tests.solvers.brute_paths import all_routes
from tests.solvers.instances import grid, network_of, random_network, random_routing, randoms, seeded, solve

EXACT = {"auto", "exhaustive", "ilp-path", "ilp-link", "ilp-cut"}
THREE = {**OVERLAPPING, "demands": [{"source": "S", "target": "T"}]}


def tangled_layers(rng):
    """A chain of parallel fibers under lightpaths that pick among them: sets of three and more are common."""
    stages, width = rng.randint(2, 6), rng.choice([2, 2, 3])
    groups = [[], [], [], [], ["x"], ["y"]]
    network = network_of(*[(f"n{i}", f"n{i + 1}", 1, *rng.choice(groups)) for i in range(stages) for _ in range(width)])
    routers = sorted({0, stages, *rng.sample(range(stages), rng.randint(0, 1))})
    lightpaths = []
    for number in range(rng.randint(4, 8)):
        a, b = sorted(rng.sample(routers, 2))
        fibers = [f"f{stage * width + rng.randrange(width)}" for stage in range(a, b)]
        lightpaths.append({"id": f"l{number}", "source": f"n{a}", "target": f"n{b}", "fibers": fibers})
    return {"network": network, "routing": {"lightpaths": lightpaths}}


def random_request(rng):
    kind = rng.choice(["fibers", "lightpaths", "lightpaths", "tangled", "tangled"])
    body = {"network": random_network(rng, fibers=(6, 10), one_way=0.15 * (kind == "fibers"), connected=True)}
    nodes = [node["id"] for node in body["network"]["nodes"]]
    if kind == "lightpaths":
        body["routing"] = random_routing(rng, body["network"], lightpaths=(5, 9))
    elif kind == "tangled":
        body = tangled_layers(rng)
    if "routing" in body:
        nodes = sorted({link[end] for link in body["routing"]["lightpaths"] for end in ("source", "target")})
    source, target = (nodes[0], nodes[-1]) if kind == "tangled" else rng.sample(nodes, 2)
    body["demands"] = [{"source": source, "target": target}]
    body["objective"] = rng.choice(["paths", "fibers"])
    body["survive"] = ["srlg"] * (rng.random() < 0.5) + ["node"] * (kind != "tangled" and rng.random() < 0.4)
    body["seed"] = rng.randrange(100)
    if rng.random() < 0.15 and (routes := all_routes(body, source, target)):
        body["demands"][0]["candidates"] = [route.links for route in rng.choices(routes, k=6)]
    if rng.random() < 0.3:
        body["max_fibers_per_path"] = rng.randint(2, 5)
    if rng.random() < 0.1:
        body["exclude"] = {"fibers": ["f0"]}
    return body


def allowed_routes(body):
    demand = body["demands"][0]
    return [
        route
        for route in all_routes(body, demand["source"], demand["target"])
        if len(route.fibers) <= body.get("max_fibers_per_path", 99)
        and route.links in demand.get("candidates", [route.links])
    ]


def survives(routes):
    return bool(routes) and not frozenset.intersection(*(route.risks for route in routes))


def brute_force(body, routes):
    if not survives(routes):
        return None
    if body["objective"] == "paths":
        return next(k for k in itertools.count(1) if any(map(survives, itertools.combinations(routes, k))))
    fibers = sorted(frozenset().union(*(route.fibers for route in routes)))
    subsets = (set(subset) for k in itertools.count(1) for subset in itertools.combinations(fibers, k))
    return next(len(subset) for subset in subsets if survives([route for route in routes if route.fibers <= subset]))


def assert_true(body, algorithm, routes, best, exact):
    answer = solve("survivable-paths", body | {"algorithm": algorithm})["demands"][0]
    if best is None:
        assert answer["status"] == "infeasible"
        return
    chosen = [route for route in routes if route.links in [path["links"] for path in answer["paths"]]]
    assert survives(chosen)
    assert answer["bound"] <= best <= answer["objective_value"]
    assert answer["status"] == "optimal" or not exact
    # Lemmas 1 and 3, with risks for fibers. They hold for every algorithm, as each of its paths ends a fatal risk.
    most_risks = max(len(route.risks) for route in routes)
    most_paths = max(Counter(risk for route in routes for risk in route.risks).values())
    assert len(answer["paths"]) <= min(most_risks, most_paths) + 1


@seeded(250)
@given(randoms)
def test_every_algorithm_against_brute_force(rng):
    body = random_request(rng)
    routes = allowed_routes(body)
    best = brute_force(body, routes)
    for algorithm in ALGORITHMS[body["objective"]]:
        assert_true(body, algorithm, routes, best, algorithm in EXACT)


@seeded(500)
@given(randoms)
def test_where_paths_are_too_many_to_list(rng):
    """With room for two paths only, `auto` stays exact by its other means, and the pools stay honest."""
    body = random_request(rng)
    routes = allowed_routes(body)
    best = brute_force(body, routes)
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(auto, "POOL_PATHS", 2)
        patch.setattr(auto, "MOST_PATHS", rng.choice([2, 1000]))
        patch.setattr(auto, "BRANCHING_STEPS", rng.choice([0, 1000, 1000]))
        patch.setattr(auto, "_SEARCHES_BEFORE_POOL", rng.choice([0, 1000, 1000]))
        assert_true(body, "auto", routes, best, exact=True)
        assert_true(body, rng.choice(["rsg", "exhaustive", "ilp-path"]), routes, best, exact=False)


@seeded(10)
@given(randoms)
def test_auto_agrees_with_the_link_program_on_a_larger_layer(rng):
    network = grid(4, rng, ducts=0.2)
    routers = rng.sample([node["id"] for node in network["nodes"]], 9)
    pairs = [*itertools.pairwise(routers), *(rng.sample(routers, 2) for _ in range(14))]
    routing = {"lightpaths": [{"id": i, "source": a, "target": b} for i, (a, b) in enumerate(pairs)]}
    demands = [{"source": routers[i], "target": routers[-1 - i]} for i in range(3)]
    body = {"network": network, "routing": routing, "demands": demands, "objective": rng.choice(["paths", "fibers"])}
    auto, ilp = (solve("survivable-paths", body | {"algorithm": name})["demands"] for name in ("auto", "ilp-link"))
    assert [(a["status"], a["objective_value"]) for a in auto] == [(a["status"], a["objective_value"]) for a in ilp]


def test_three_paths_survive_where_no_two_do():
    answer = solve("survivable-paths", THREE)["demands"][0]
    assert [path["links"] for path in answer["paths"]] == [["red"], ["green"], ["blue"]]
    assert {row["risk"]["id"]: row["path"] for row in answer["failover"]} == {"a2": 1, "b1": 1, "c1": 2}
    disjoint = solve("disjoint-paths", THREE)["demands"][0]
    assert disjoint["status"] == "infeasible"
    assert "the 3 paths in `alternative` survive" in disjoint["reason"]
    assert disjoint["alternative"] == {"paths": answer["paths"], "failover": answer["failover"]}


def test_a_set_can_need_very_many_paths():
    """Each of seventy lightpaths alone avoids one fiber. Their bit sets span several words."""
    network = network_of(*[(f"n{i}", f"n{i + 1}", 1) for i in range(70) for _ in range(2)])
    routes = [[f"f{2 * stage + (stage == odd)}" for stage in range(70)] for odd in range(70)]
    lightpaths = [{"id": i, "source": "n0", "target": "n70", "fibers": route} for i, route in enumerate(routes)]
    body = {"network": network, "routing": {"lightpaths": lightpaths}, "demands": [{"source": "n0", "target": "n70"}]}
    for algorithm in ("auto", "exhaustive"):
        answer = solve("survivable-paths", body | {"algorithm": algorithm})["demands"][0]
        assert (answer["status"], answer["objective_value"]) == ("optimal", 70)


@pytest.mark.parametrize("algorithm", ["rsg", "randomized-rounding", "epsilon-net"])
def test_a_seed_fixes_a_randomized_answer(algorithm):
    body = {"network": grid(4, random.Random(0)), "algorithm": algorithm, "objective": "fibers"}
    body["demands"] = [{"source": "0,0", "target": "3,3"}]
    assert solve("survivable-paths", body)["demands"] == solve("survivable-paths", body)["demands"]


@pytest.mark.parametrize(
    ("fields", "words"),
    [
        ({"max_fibers_per_path": 2}, "No path with at most 2 fibers leads from 'S' to 'T'"),
        ({"survive": ["node"]}, "Every path from 'S' to 'T' depends on site 'B' and site 'A'"),
        ({"demands": [{"source": "S", "target": "T", "candidates": [["red"], ["blue"]]}]}, "depends on fiber 'b1'"),
    ],
)
def test_an_impossible_demand_says_why(fields, words):
    assert words in solve("survivable-paths", THREE | fields)["demands"][0]["reason"]


@pytest.mark.parametrize(
    ("fields", "words"),
    [
        ({"algorithm": "acg"}, "acg does not suit the objective 'paths'. Use auto, exhaustive, ilp-path"),
        ({"algorithm": "greedy", "objective": "fibers"}, "ilp-cut, acg, nacg"),
        ({"demands": [{"source": "S", "target": "A"}]}, "unknown router 'A'"),
        ({"demands": [{"source": "S", "target": "T", "candidates": [["a1"]]}]}, "unknown lightpath 'a1'"),
        ({"demands": [{"source": "S", "target": "T", "candidates": [["red", "blue"]]}]}, "returns to 'S'"),
        ({"demands": [{"source": "S", "target": "T", "candidates": [[]]}]}, "ends at 'S', not at 'T'"),
    ],
)
def test_a_bad_request_names_its_fault(fields, words):
    with pytest.raises(InvalidInputError) as refusal:
        solve("survivable-paths", THREE | fields)
    assert words in str(refusal.value)


@pytest.mark.parametrize(
    "spoil",
    [
        lambda answer: answer.paths.pop(),
        lambda answer: answer.failover.pop(),
        lambda answer: setattr(answer.failover[-1], "path", 1),
        lambda answer: setattr(answer, "fibers_used", 5),
        lambda answer: setattr(answer, "bound", 2),
    ],
)
def test_the_check_catches_a_spoilt_answer(spoil):
    request = survivable.SurvivableRequest.model_validate(THREE)
    layers = inline_layers(request)
    result = survivable.PROBLEM.answer(request, layers, Budget(60))
    spoil(result.demands[0])
    with pytest.raises(WrongAnswerError):
        survivable.check(request, layers, result)
