"""diverse-services against brute force."""

import random
from itertools import combinations, product

import pytest
from hypothesis import assume, given

from app.graph.budget import Budget
from app.model.checks import WrongAnswerError
from app.problems import diverse
from app.problems.diverse.solve import solve as solve_with_work
from app.problems.examples import NETWORK, inline_layers
from tests.solvers.brute_paths import all_routes, hardened, within_limits
from tests.solvers.instances import grid, random_network, random_routing, randoms, same, seeded, solve


def random_request(rng):
    logical = rng.random() < 0.25
    body = {"network": random_network(rng, sites=(4, 7), fibers=(8, 13), one_way=0 if logical else 0.1, connected=True)}
    sites = [node["id"] for node in body["network"]["nodes"]]
    if logical:
        body["routing"] = random_routing(rng, body["network"], routers=(3, 5), lightpaths=(6, 10))
        sites = sorted({link[end] for link in body["routing"]["lightpaths"] for end in ("source", "target")})
    body["demands"] = [
        dict(zip(("source", "target"), rng.sample(sites, 2), strict=True)) for _ in range(rng.randint(2, 3))
    ]
    body |= {
        "survive": rng.choice([["fiber"], ["srlg"], ["node"], ["srlg", "node"]]),
        "metric": rng.choice(["length", "cost", "latency", "hops"]),
        "objective": rng.choice(["min-sum", "min-max"]),
        "relax": rng.random() < 0.4,
    }
    return body | rng.choice([{}, {}, {"max_hops": 2}, {"max_length_km": 9}, {"exclude": {"fibers": ["f0"]}}])


def brute_force(body):
    """Return the fewest shared risks and the objective, or None. Of one demand's paths, no risk should be on all."""
    ends = [{("node", demand["source"]), ("node", demand["target"])} for demand in body["demands"]]
    routes = [all_routes(body, demand["source"], demand["target"], ends_are_risks=True) for demand in body["demands"]]
    routes = [[route for route in choices if within_limits(body, route)] for choices in routes]
    assume(all(len(choices) < 40 for choices in routes))
    ranks = []
    for chosen in product(*routes):
        pairs = combinations(range(len(chosen)), 2)
        shared = {risk for a, b in pairs for risk in (chosen[a].risks & chosen[b].risks) - (ends[a] & ends[b])}
        if body["relax"] or not shared:
            weights = [route.figures[body["metric"]] for route in chosen]
            fatal = frozenset.intersection(*(route.risks for route in chosen)) - ends[0]
            alike = all(demand == body["demands"][0] for demand in body["demands"])
            ranks.append((len(fatal) * alike, len(shared), (sum if body["objective"] == "min-sum" else max)(weights)))
    return min(ranks)[1:] if ranks else None


@seeded(250)
@given(randoms)
def test_search_program_and_hand_over_against_brute_force(rng):
    body = random_request(rng)
    best = brute_force(body)
    request = diverse.PROBLEM.request_type.model_validate(body)
    layers = inline_layers(request)
    handed_over = solve_with_work(request, layers, Budget(60), work=rng.choice([0, 8000]))
    diverse.PROBLEM.check(request, layers, handed_over)
    results = [solve("diverse-services", body | {"algorithm": name}) for name in ("auto", "ilp")]
    for result in (*results, handed_over.model_dump()):
        assert result["status"] == ("optimal" if best else "infeasible")
        assert not best or (len(result["shared_risks"]), result["objective_value"]) == pytest.approx(best)


@seeded(120)
@given(randoms)
def test_own_constraints_and_pairs_against_brute_force(rng):
    body = random_request(rng)
    demands, choices = body["demands"], []
    sites = sorted({demand[end] for demand in demands for end in ("source", "target")})
    for demand in demands:
        ends = demand["source"], demand["target"]
        via = [site for site in rng.sample(sites, 1) if site not in ends]
        own = rng.choice([{}, {"via": via}, {"exclude": {"fibers": ["f1"]}}, {"limits": {"max_hops": 3}}])
        body.setdefault("constraints", []).append(own)
        routes = all_routes(body | own, *ends, ends_are_risks=True)
        routes = [route for route in routes if set(own.get("via", ())) <= set(route.nodes)]
        choices.append([route for route in routes if within_limits(own.get("limits", body), route)])
    assume(all(len(routes) < 40 for routes in choices))
    pairs = rng.sample(list(combinations(range(len(demands)), 2)), rng.randint(1, 2 * len(demands) - 3))
    body["pairs"] = [{"demands": list(pair), "survive": body["survive"][: rng.randint(0, 2)]} for pair in pairs]
    ends, ranks = [{("node", demand["source"]), ("node", demand["target"])} for demand in demands], []
    for chosen in product(*choices):
        shared = {
            risk
            for (a, b), pair in zip(pairs, body["pairs"], strict=True)
            for risk in (chosen[a].risks & chosen[b].risks) - (ends[a] & ends[b])
            if risk[0] in ("fiber", *pair["survive"])
        }
        if body["relax"] or not shared:
            weights = [route.figures[body["metric"]] for route in chosen]
            ranks.append((len(shared), (sum if body["objective"] == "min-sum" else max)(weights)))
    request = diverse.PROBLEM.request_type.model_validate(body)
    handed_over = solve_with_work(request, inline_layers(request), Budget(60), work=0).model_dump()
    for result in (handed_over, *(solve("diverse-services", body | {"algorithm": name}) for name in ("auto", "ilp"))):
        assert result["status"] == ("optimal" if ranks else "infeasible")
        assert not ranks or (len(result["shared_risks"]), result["objective_value"]) == pytest.approx(min(ranks))


@seeded(200)
@given(randoms)
def test_figures_of_any_size_and_limits_at_the_very_edge(rng):
    body = hardened(rng, random_request(rng))
    if rng.random() < 0.2:
        body |= {"demands": body["demands"][:1] * 3, "relax": True}
    best = brute_force(body)
    for algorithm in ("auto", "ilp"):
        result = solve("diverse-services", body | {"algorithm": algorithm})
        assert result["status"] == ("optimal" if best else "infeasible")
        assert not best or (len(result["shared_risks"]), result["objective_value"]) == same(best)


def demands(*pairs):
    return [{"id": a + b, "source": a, "target": b} for a, b in pairs]


@pytest.mark.parametrize(
    ("fields", "words", "blocking"),
    [
        ({"exclude": {"fibers": ["ad"]}}, "'AB' and 'AC' both depend on SRLG 'duct-1'", ["duct-1"]),
        ({"exclude": {"nodes": ["C"]}}, "Demand 'AC' has no usable path", []),
        ({"max_length_km": 45}, "Demand 'AC' has no path from 'A' to 'C' within the limits", []),
        ({"demands": demands("AB", "AC", "AE")}, "cannot divide", []),
    ],
)
def test_an_impossible_group_says_why(fields, words, blocking):
    result = solve("diverse-services", {"network": NETWORK, "demands": demands("AB", "AC")} | fields)
    assert (result["status"], [risk["id"] for risk in result["blocking_risks"]]) == ("infeasible", blocking)
    assert words in result["reason"]


def test_paths_that_must_cross_share_one_site():
    body = {"network": grid(4, random.Random(0), ducts=0), "survive": ["node"]}
    body["demands"] = demands(("0,0", "3,3"), ("0,3", "3,0"))
    assert solve("diverse-services", body)["status"] == "infeasible"
    assert [risk["kind"] for risk in solve("diverse-services", body | {"relax": True})["shared_risks"]] == ["node"]


def test_the_check_catches_a_hidden_shared_risk():
    request = diverse.PROBLEM.request_type(network=NETWORK, demands=demands("AB", "AC", "AE"), relax=True)
    layers = inline_layers(request)
    result = diverse.PROBLEM.answer(request, layers, Budget(60))
    result.shared_risks.pop()
    with pytest.raises(WrongAnswerError):
        diverse.PROBLEM.check(request, layers, result)
