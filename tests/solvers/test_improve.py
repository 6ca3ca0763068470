"""reroute and augment against brute force."""

import math
import random
from itertools import combinations, product

import pytest
from hypothesis import given

from app.crosslayer.min_cuts import CarriedLayer, min_cuts
from app.graph.budget import Budget, NeedsWorkerError
from app.model.checks import WrongAnswerError
from app.model.faults import InvalidInputError
from app.problems import reroute
from app.problems.examples import SPREAD, STAR, TRIANGLE, inline_layers
from app.problems.reroute import annealing, min_spanning_tree
from tests.solvers.brute_cuts import allowed_routes, figure, layered_instance, smallest_tree
from tests.solvers.instances import grid, network_of, randoms, seeded, solve


@pytest.fixture(autouse=True)
def short_annealing(monkeypatch):
    monkeypatch.setattr(annealing, "_IDLE_TRIES", 60)


def told(part):
    return part["min_cut_size"], part["min_cut_count"]


def rank(size_and_count):
    return -size_and_count[0], size_and_count[1]


def with_limits(rng, body):
    if rng.random() < 0.3:
        body["max_length_km"] = rng.choice([2, 6, 12])
    return body


def single_moves(body, lightpaths):
    for i, link in enumerate(lightpaths):
        others = lightpaths[:i] + lightpaths[i + 1 :]
        if link["id"] not in body.get("pinned", ()):
            for route in allowed_routes(body, others, link["source"], link["target"]):
                yield [*others, link | {"fibers": route}]


def single_additions(body, lightpaths):
    for a, b in combinations(sorted({link[end] for link in lightpaths for end in ("source", "target")}), 2):
        for route in allowed_routes(body, lightpaths, a, b):
            yield [*lightpaths, {"source": a, "target": b, "fibers": route}]


def carry_out(body, result, low=True):
    """Make the steps one by one, and hold each against brute force."""
    links = {link["id"]: link for link in body["routing"]["lightpaths"]}
    before = figure(links.values())
    assert told(result["before"]) == before
    for step in result["steps"]:
        links.pop(step["lightpath"], None)
        assert step["lightpath"] not in body.get("pinned", ())
        assert step["fibers"] in allowed_routes(body, links.values(), step["source"], step["target"])
        links[step["lightpath"]] = {
            "id": step["lightpath"],
            **{key: step[key] for key in ("source", "target", "fibers")},
        }
        assert told(step) == figure(links.values())
        assert not low or step["min_cut_size"] >= before[0]
    assert {link["id"]: link for link in result["routing"]["lightpaths"]} == links
    assert told(result["after"]) == figure(links.values())
    assert len({step["lightpath"] for step in result["steps"]}) <= body.get("max_moves", body.get("count", 99))
    return told(result["after"])


@seeded(150)
@given(randoms)
def test_min_cuts_at_any_width(rng):
    lightpaths = layered_instance(rng, lightpaths=(3, 12))["routing"]["lightpaths"]
    routers = sorted({link[end] for link in lightpaths for end in ("source", "target")})
    wide = [*lightpaths, *[lightpaths[0]] * rng.choice([0, 70])][::-1]  # Copies of a lightpath change no cut.
    ends = [(routers.index(link["source"]), routers.index(link["target"])) for link in wide]
    routes = [[21 * int(fiber[1:]) for fiber in link["fibers"]] for link in wide]
    cuts = min_cuts(CarriedLayer(len(routers), ends, routes, 220), Budget(60))
    assert (cuts.size, cuts.count) == figure(lightpaths)
    assert len(set(map(tuple, cuts))) == cuts.count


@pytest.mark.parametrize(
    ("problem", "limit", "steps"), [("reroute", "max_moves", single_moves), ("augment", "count", single_additions)]
)
@seeded(100)
@given(randoms)
def test_a_single_step_is_the_best_one(problem, limit, steps, rng):
    body = with_limits(rng, layered_instance(rng)) | {limit: 1}
    lightpaths = body["routing"]["lightpaths"]
    if problem == "reroute":
        body["pinned"] = [link["id"] for link in lightpaths if rng.random() < 0.2]
    best = min(map(figure, [lightpaths, *steps(body, lightpaths)]), key=rank)
    for algorithm in ("auto", "ilp"):
        result = solve(problem, body | {"algorithm": algorithm})
        assert (carry_out(body, result), result["status"]) == (best, "optimal")
        assert rank(told(result["floor"])) <= rank(best)
    # With every route among the k, only a step that raises the size can fall short, and only in its count.
    every = carry_out(body, solve(problem, body | {"algorithm": "k-shortest", "k": 500}))
    assert every == best or figure(lightpaths)[0] < every[0] == best[0]
    if "max_length_km" not in body and problem == "reroute" and best[0] == figure(lightpaths)[0]:
        one = carry_out(body, solve(problem, body | {"algorithm": "k-shortest", "k": 1}))
        assert one[1] <= max(1, best[0]) * best[1]  # Theorem 7.


@seeded(100)
@given(randoms)
def test_rerouting_keeps_its_promises(rng):
    body = with_limits(rng, layered_instance(rng, lightpaths=(4, 9), fibers=(7, 12)))
    body |= rng.choice([{}, {"max_moves": rng.randint(0, 3)}, {"pinned": ["l0", "l2"]}])
    results = {name: solve("reroute", body | {"algorithm": name}) for name in ("auto", "k-shortest", "ilp")}
    reached = {name: rank(carry_out(body, result)) for name, result in results.items()}
    assert reached["auto"] <= reached["k-shortest"]
    for name, result in results.items():
        assert rank(told(result["floor"])) <= min(reached.values())
        assert result["status"] != "optimal" or reached[name] == min(reached.values())
    if "max_moves" not in body:
        ended = results["ilp"]["routing"]["lightpaths"]
        assert all(rank(figure(other)) >= reached["ilp"] for other in single_moves(body, ended))


@seeded(50)
@given(randoms)
def test_augmenting_keeps_its_promises(rng):
    body = with_limits(rng, layered_instance(rng, lightpaths=(2, 5))) | {"count": rng.randint(0, 3)}
    results = {name: solve("augment", body | {"algorithm": name}) for name in ("auto", "k-shortest", "ilp")}
    reached = {name: rank(carry_out(body, result)) for name, result in results.items()}
    assert reached["auto"] <= reached["k-shortest"]
    assert rank(told(results["auto"]["floor"])) <= min(reached.values())


def all_routings(body):
    lightpaths = body["routing"]["lightpaths"]
    choices = [
        {
            tuple(link["fibers"]),
            *map(
                tuple,
                ()
                if link["id"] in body.get("pinned", ())
                else allowed_routes(body, [], link["source"], link["target"]),
            ),
        }
        for link in lightpaths
    ]
    for routes in product(*choices):
        moves = sum(list(route) != link["fibers"] for route, link in zip(routes, lightpaths, strict=True))
        fits = all(
            sum(f["id"] in route for route in routes) <= f.get("wavelengths", 99) for f in body["network"]["fibers"]
        )
        if fits and moves <= body.get("max_moves", 99):
            yield [link | {"fibers": route} for link, route in zip(lightpaths, routes, strict=True)]


@seeded(60)
@given(randoms)
def test_the_floor_and_the_high_regime_against_every_routing(rng):
    body = with_limits(rng, layered_instance(rng, lightpaths=(2, 3), fibers=(5, 8)))
    body |= rng.choice([{}, {"max_moves": 1}, {"pinned": ["l0"]}])
    result = solve("reroute", body | {"regime": "high"})
    routings = list(all_routings(body))
    assert rank(told(result["floor"])) <= min(rank(figure(routing)) for routing in routings)
    if carry_out(body, result, low=False)[0] == 0:
        assert result["status"] == "infeasible"
        return
    best = min(map(smallest_tree, routings))
    assert result["spanning_tree"]["size_before"] == smallest_tree(body["routing"]["lightpaths"])
    assert result["bound"] <= best <= smallest_tree(result["routing"]["lightpaths"]) <= result["objective_value"]
    assert result["status"] == "optimal" or any("wavelengths" in fiber for fiber in body["network"]["fibers"])


@seeded(60)
@given(randoms)
def test_the_high_regime_without_programs_keeps_the_limits_and_a_true_bound(rng):
    body = with_limits(rng, layered_instance(rng, lightpaths=(2, 3), fibers=(5, 8)))
    body |= rng.choice([{}, {"max_moves": 0}, {"max_moves": 1}, {"pinned": ["l0"]}])
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(min_spanning_tree, "_SMALL", 0)
        patch.setattr(min_spanning_tree, "_HUGE", 0)
        result = solve("reroute", body | {"regime": "high"})
    if carry_out(body, result, low=False)[0]:
        before = smallest_tree(body["routing"]["lightpaths"])
        assert result["spanning_tree"]["size_before"] in (None, before)
        assert 0 < result["bound"] <= min(map(smallest_tree, all_routings(body))) <= result["objective_value"] <= before


def test_a_large_routing_gets_moves_and_a_close_bound_without_programs(monkeypatch):
    monkeypatch.setattr(min_spanning_tree, "_HUGE", 0)
    body = wide_instance() | {"regime": "high"}
    staying, moving = (solve("reroute", body | {"max_moves": moves}) for moves in (0, 5))
    assert 0 < len(moving["steps"]) <= 5
    assert 0.7 * moving["objective_value"] < moving["bound"] <= moving["objective_value"] < staying["objective_value"]


def test_the_papers_triangle_in_both_regimes():
    low = solve("reroute", {"network": TRIANGLE, "routing": STAR})
    assert (told(low["before"]), low["after"]["min_cut_size"]) == ((1, 3), 2)
    high = solve("reroute", {"network": TRIANGLE, "routing": SPREAD, "regime": "high"})
    assert (high["status"], high["spanning_tree"]) == (
        "optimal",
        {"size_before": 4, "fibers": ["ao", "bo", "co"], "other_risks": []},
    )
    assert len(high["steps"]) == 2
    with pytest.raises(NeedsWorkerError):
        solve("reroute", {"network": TRIANGLE, "routing": SPREAD, "regime": "high"}, Budget(60, programs=False))


def test_three_islands_take_two_lightpaths():
    network = network_of(*((a, b, 1) for a, b in zip("ABCDEF", "BCDEFA", strict=True)))
    routing = {
        "lightpaths": [{"id": f"added-{i}", "source": a, "target": b} for i, (a, b) in enumerate(["AB", "CD", "EF"])]
    }
    one, two = (solve("augment", {"network": network, "routing": routing, "count": count}) for count in (1, 2))
    assert (one["steps"], told(one["after"])) == ([], (0, 1))
    assert "Added 0 of 1" in one["warnings"][0]
    assert ([step["lightpath"] for step in two["steps"]], two["after"]["min_cut_size"]) == (["added-3", "added-4"], 1)


def wide_instance():
    network, rng = grid(9, random.Random(1)), random.Random(2)
    routers = rng.sample([node["id"] for node in network["nodes"]], 66)
    ends = [(routers[i], routers[(i + step) % 66]) for i in range(66) for step in (1, 2)]
    return {
        "network": network,
        "routing": {"lightpaths": [{"id": i, "source": a, "target": b} for i, (a, b) in enumerate(ends)]},
    }


def test_more_than_64_of_everything():
    result = solve("reroute", wide_instance() | {"algorithm": "k-shortest", "k": 3, "max_moves": 6})
    assert len(result["steps"]) >= 6
    assert rank(told(result["after"])) < rank(told(result["before"]))


def test_a_cancel_leaves_the_best_so_far():
    seen = []

    def watch(progress):
        seen.append(progress)
        if len(seen) == 3:
            budget.cancel()

    budget = Budget(math.inf, on_progress=watch)
    result = solve("reroute", wide_instance(), budget)
    assert (result["status"], len(result["steps"]), result["objective_value"]) == ("feasible", 3, seen[-1].best)
    assert "stopped" in result["warnings"][0]
    assert solve("reroute", wide_instance(), budget)["status"] == "unknown"


@pytest.mark.parametrize(
    ("fields", "words"),
    [
        ({"routing": None}, "routing_id"),
        ({"pinned": ["XY"]}, "'XY' is not in the routing"),
        ({"regime": "high", "algorithm": "k-shortest"}, "Use auto or ilp"),
    ],
)
def test_a_bad_request_names_its_fault(fields, words):
    with pytest.raises(InvalidInputError, match=words):
        solve("reroute", {"network": TRIANGLE, "routing": STAR} | fields)


@pytest.mark.parametrize(
    "spoil",
    [
        lambda result: result.steps.pop(0),
        lambda result: result.steps[0].fibers.pop(),
        lambda result: result.steps.insert(0, result.steps.pop(0).model_copy(update={"min_cut_count": 99})),
        lambda result: setattr(result, "before", result.before.model_copy(update={"min_cut_size": 2})),
        lambda result: setattr(result, "status", "optimal") or setattr(result, "bound", None),
    ],
)
def test_the_check_catches_a_spoilt_answer(spoil):
    request = reroute.PROBLEM.request_type(network=TRIANGLE, routing=STAR)
    layers = inline_layers(request)
    result = reroute.PROBLEM.answer(request, layers, Budget(60))
    spoil(result)
    with pytest.raises(WrongAnswerError):
        reroute.PROBLEM.check(request, layers, result)
