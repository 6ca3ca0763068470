"""design against brute force."""

import math
import random
from itertools import combinations, product

import numpy as np
import pytest
from hypothesis import given

from app.graph.budget import Budget
from app.model.checks import WrongAnswerError
from app.model.faults import InvalidInputError
from app.problems import design
from app.problems.design import branch_and_price
from app.problems.design.bounding import Bounder
from app.problems.design.branching import PseudoCosts
from app.problems.design.heuristic import Heuristic
from app.problems.design.ilp import ArcFlow, solve_program
from app.problems.design.task import Outcome, Task
from app.problems.examples import NETWORK, inline_layers
from tests.solvers.instances import grid, network_of, random_network, randoms, same, seeded, simple_routes, solve, widen


def random_demand(rng, sites):
    source, target, *others = rng.sample(sites, len(sites))
    first, second = rng.randint(0, 1), rng.randint(0, 2)
    return {"working": [source, *others[:first], target], "protection": [source, *others[first:][:second], target]}


def random_request(rng):
    network = random_network(rng, sites=(4, 6), fibers=(11, 15), one_way=0.05, connected=True)
    sites, fibers = ([item["id"] for item in network[kind]] for kind in ("nodes", "fibers"))
    return {
        "network": network,
        "demands": [random_demand(rng, sites) for _ in range(rng.randint(1, 4))],
        "metric": rng.choice(["length", "cost", "hops"]),
        "survive": rng.choice([["fiber", "node"], ["fiber"], ["srlg"]]),
        "installed": rng.sample(fibers, rng.choice([0, 0, 2])),
        "exclude": {"fibers": rng.sample(fibers, rng.choice([0, 0, 1]))},
    }


def rings(body, demand):
    """Return the fiber sets of every valid pair of paths."""
    usable = [fiber for fiber in body["network"]["fibers"] if fiber["id"] not in body["exclude"]["fibers"]]
    sides = []
    for routers in (demand["working"], demand["protection"]):
        sides.append([])
        for nodes, route in simple_routes(usable, routers[0], routers[-1]):
            if [node for node in nodes if node in routers] == routers:
                fibers = frozenset(fiber["id"] for fiber in route)
                srlgs = {srlg for fiber in route for srlg in fiber["srlgs"] if "srlg" in body["survive"]}
                sides[-1].append((fibers, {*nodes[1:-1], *fibers, *srlgs}))
    return {a | b for a, risks in sides[0] for b, others in sides[1] if risks.isdisjoint(others)}


def brute_force(body):
    key = {"length": "length_km", "cost": "cost"}.get(body["metric"])
    cost = {f["id"]: 0 if f["id"] in body["installed"] else f.get(key, 1) for f in body["network"]["fibers"]}
    unions = {frozenset()}
    for demand in body["demands"]:
        choices = rings(body, demand)
        unions = {union | ring for union in unions for ring in choices}
    return min((sum(cost[fiber] for fiber in union) for union in unions), default=None)


def task_of(body):
    request = design.PROBLEM.request_type.model_validate(body)
    return Task(request, inline_layers(request), Budget(60))


def without_heuristics(patch):
    patch.setattr(branch_and_price, "laid_on", lambda *_: None)
    patch.setattr(branch_and_price, "dive", lambda task, bounder, node, best, run: best)


@seeded(120)
@given(randoms)
def test_every_algorithm_against_brute_force(rng):
    body = random_request(rng)
    best = brute_force(body)
    for algorithm in ("auto", "ilp", "heuristic"):
        result = solve("design", body | {"algorithm": algorithm})
        if best is None:
            assert result["status"] == "infeasible" or (algorithm, result["status"]) == ("heuristic", "unknown")
            blamed = [
                demand for demand, answer in zip(body["demands"], result["demands"], strict=True) if answer["reason"]
            ]
            assert blamed
            assert result["status"] == "unknown" or not any(rings(body, demand) for demand in blamed)
        else:
            assert result["bound"] - 1e-9 <= best <= result["objective_value"] + 1e-9
            assert result["status"] == "optimal" or (algorithm, result["status"]) == ("heuristic", "feasible")


@seeded(100)
@given(randoms)
def test_costs_of_any_size_give_the_exact_optimum_and_a_true_bound(rng):
    body = random_request(rng) | {"metric": "cost"}
    widen(rng, body["network"])
    if not (demands := [demand for demand in body["demands"] if rings(body, demand)]):
        return
    body["demands"] = demands
    best, task = brute_force(body), task_of(body)
    for algorithm in ("auto", "ilp", "heuristic"):
        result = solve("design", body | {"algorithm": algorithm})
        assert (result["bound"] or 0) <= best * (1 + 1e-12)
        assert algorithm == "heuristic" or (result["status"], result["objective_value"]) == ("optimal", same(best))
    poor = Heuristic(task).in_turn(1 / (task.cost + 1e-9))
    for method in (branch_and_price.branch_and_price, solve_program) if all(poor) and best else ():
        outcome = Outcome(poor, task.value(poor), 0.0)
        with pytest.MonkeyPatch.context() as patch:
            without_heuristics(patch)
            method(task, outcome)
        assert outcome.value == same(best)
        assert task.cutoff(outcome.value) <= outcome.bound <= best * (1 + 2e-12)


@seeded(150)
@given(randoms)
def test_the_exact_methods_find_the_optimum_without_the_heuristics_help(rng):
    body = random_request(rng)
    body["demands"] = [demand for demand in body["demands"] if rings(body, demand)]
    if not body["demands"] or (best := brute_force(body)) == 0:
        return
    task = task_of(body)
    poor = Heuristic(task).in_turn(task.cost.max() - task.cost)
    with pytest.MonkeyPatch.context() as patch:
        without_heuristics(patch)
        patch.setattr(branch_and_price, "_SMALL_LP", rng.choice([0, 600]))
        patch.setattr(branch_and_price, "_MOST_PRICE_BYTES", rng.choice([0, 2**28]))
        for method in (branch_and_price.branch_and_price, solve_program):
            outcome = Outcome(poor, task.value(poor), 0.0)
            method(task, outcome)
            assert outcome.value == pytest.approx(best)
            assert task.cutoff(outcome.value) <= outcome.bound <= best + 1e-6


def designs_of(body, task):
    """Return a row of flags for each set of fibers that carries the demands, the free fibers included."""
    unions = {frozenset()}
    for demand in body["demands"]:
        choices = rings(body, demand)
        unions = {union | ring for union in unions for ring in choices}
    return np.array([[fiber in union for fiber in task.graph.links] for union in unions]) | (task.cost == 0)


@seeded(150)
@given(randoms)
def test_no_split_bound_or_ban_loses_a_design_below_the_cutoff(rng):
    body = random_request(rng)
    if rng.random() < 0.3:
        widen(rng, body["network"])
        body["metric"] = "cost"
    if not (demands := [demand for demand in body["demands"] if rings(body, demand)]):
        return
    task = task_of(body | {"demands": demands * rng.choice([1, 1, 17])})  # Past sixteen they take several blocks.
    designs = designs_of(body | {"demands": demands}, task)
    values = designs @ task.cost
    if not (cutoff := rng.choice(sorted(values)[:30]) * (1 + 1e-9)):
        return
    degrees = designs @ (task.fiber_ends[:, :, None] == np.arange(len(task.graph.nodes))).sum(axis=1)

    def within(node):
        bought, banned, (least, most) = node.limits
        fits = (designs >= bought) & (designs <= (bought | ~banned))
        return (values < cutoff) & fits.all(axis=1) & ((least <= degrees) & (degrees <= most)).all(axis=1)

    bounder, costs = Bounder(task, cutoff / 5), PseudoCosts(task, cutoff / 5)
    node = bounder.root(0.0)
    for _ in range(6):
        wanted = within(node)
        node = bounder.bounded(node, branch_and_price._NODE_PACE._replace(rounds=rng.choice([3, 30, 400])), cutoff)
        assert node.bound <= values[wanted].min() * (1 + 1e-13)
        assert (within(node) == wanted).all()
        if not (splits := costs.splits(node, 9)):
            break
        down, up = children = rng.choice(splits).children(node)
        assert (within(down).astype(int) + within(up) == wanted).all()
        node = rng.choice([child for child in children if within(child).any()])


def test_the_root_of_a_sparse_network_is_bounded_closely():
    rng = random.Random(1)
    network = grid(9, rng)
    corners = [
        [f"{rng.randrange(4) + x},{rng.randrange(4) + y}" for x, y in product((0, 5), (0, 5))] for _ in range(18)
    ]
    demands = [{"working": [a, b, d], "protection": [a, c, d]} for a, b, c, d in corners]
    budget = Budget(math.inf, on_progress=lambda progress: progress.bound and budget.cancel())
    result = solve("design", {"network": network, "demands": demands}, budget)
    assert 0.85 * result["objective_value"] < result["root_bound"] <= result["bound"]


def complete_instance(sites, demands, seed):
    rng = random.Random(seed)
    places = {f"v{i}": (rng.random(), rng.random()) for i in range(sites)}
    network = network_of(*((a, b, 1000 * math.dist(places[a], places[b])) for a, b in combinations(places, 2)))
    return {"network": network, "demands": [random_demand(rng, list(places)) for _ in range(demands)]}


@pytest.mark.parametrize("seed", range(3))
def test_the_exact_methods_agree_where_they_must_branch(seed):
    body = complete_instance(8, 9, seed)
    priced, program = (solve("design", body | {"algorithm": name}) for name in ("branch-and-price", "ilp"))
    assert priced["status"] == program["status"] == "optimal"
    assert priced["objective_value"] == pytest.approx(program["objective_value"])
    assert priced["columns"] > 0 < priced["nodes"]
    task = task_of(body)
    flows = [ArcFlow(task, range(9), tight=tight) for tight in (False, True)]
    loose, tight = (flow.program.minimise(flow.objective, task.budget, relaxed=True).objective for flow in flows)
    assert loose < tight == pytest.approx(priced["root_bound"])


def test_a_cancel_leaves_the_best_design_with_its_bound():
    budget = Budget(math.inf, on_progress=lambda progress: progress.bound and budget.cancel())
    result = solve("design", complete_instance(13, 12, 0), budget)
    assert (result["status"], result["nodes"]) == ("feasible", 1)
    assert 0.7 * result["objective_value"] < result["bound"] < result["objective_value"]


@pytest.mark.parametrize(
    ("routers", "fields", "words"),
    [
        ((["0,0", "2,2"], ["0,0", "2,0", "0,2", "2,2"]), {}, "No two paths pass its routers in order"),
        ((["0,0", "2,2"], ["0,0", "2,2"]), {"exclude": {"nodes": ["0,1"]}}, "depends on site '1,0'"),
        ((["0,0", "2,2"], ["0,0", "0,1", "1,0", "2,2"]), {}, "from '0,0' to '2,2' around its other routers"),
    ],
)
def test_an_impossible_demand_is_named(routers, fields, words):
    easy = {"working": ["1,1", "2,2"], "protection": ["1,1", "2,2"]}
    demands = [easy, {"id": "hard", "working": routers[0], "protection": routers[1]}]
    result = solve("design", {"network": grid(3, random.Random(0)), "demands": demands} | fields)
    assert result["status"] == "infeasible"
    assert result["reason"].startswith("Demand 'hard' cannot be carried")
    assert words in result["reason"]


@pytest.mark.parametrize(
    ("working", "protection", "words"),
    [
        ("AE", "AD", "has different ends"),
        ("AE", "EA", "has different ends"),
        ("ABCBE", "AE", "repeats the router 'B'"),
        ("ABA", "ACA", "repeats the router 'A'"),
        ("ABE", "ACBE", "has the router 'B' in both"),
        ("AZE", "AE", "names the unknown node 'Z'"),
    ],
)
def test_a_bad_demand_is_named(working, protection, words):
    demand = {"id": "d7", "working": list(working), "protection": list(protection)}
    with pytest.raises(InvalidInputError, match=f"demand 'd7' {words}"):
        solve("design", {"network": NETWORK, "demands": [demand]})


@pytest.mark.parametrize(
    "spoil",
    [
        lambda result: result.fibers.pop(),
        lambda result: result.demands[0].paths.reverse(),
        lambda result: result.demands.reverse(),
        lambda result: setattr(result.demands[0], "paths", result.demands[0].paths[:1] * 2),
        lambda result: setattr(result, "objective_value", result.objective_value - 1),
    ],
)
def test_the_check_catches_a_spoilt_answer(spoil):
    request = design.PROBLEM.request_type.model_validate(design.PROBLEM.examples["A quick design"])
    layers = inline_layers(request)
    result = design.PROBLEM.answer(request, layers, Budget(60))
    spoil(result)
    with pytest.raises(WrongAnswerError):
        design.PROBLEM.check(request, layers, result)
