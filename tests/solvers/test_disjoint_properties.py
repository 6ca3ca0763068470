"""Holds every disjoint-paths algorithm against brute force."""

import itertools
from collections import Counter

import pytest
from hypothesis import given

from app.graph.budget import Budget
from app.paths import auto
from app.problems import disjoint
from app.problems.examples import inline_layers
from tests.solvers.brute_paths import all_routes, hardened, within_limits
from tests.solvers.instances import grid, random_network, random_routing, randoms, same, seeded, solve


def random_request(rng):
    logical = rng.random() < 0.25
    network = random_network(rng, fibers=(6, 12), one_way=0 if logical else 0.12, connected=logical)
    body = {"network": network, "metric": rng.choice(["length", "latency", "cost", "hops"])}
    nodes = [node["id"] for node in network["nodes"]]
    if logical:
        body["routing"] = random_routing(rng, network, lightpaths=(4, 8))
        nodes = sorted({link[end] for link in body["routing"]["lightpaths"] for end in ("source", "target")})
    source, target, *others = rng.sample(nodes, len(nodes))
    body["demands"] = [{"source": source, "target": target, "via": others[: rng.choice([0, 0, 0, 0, 1, 2])]}]
    body["survive"] = [kind for kind in ("srlg", "node") if rng.random() < 0.6]
    body["paths"] = rng.choice([1, 2, 2, 2, 2, 3, 3, "max"])
    body["objective"] = rng.choice(["min-sum", "min-max", "min-min", "weighted"])
    optional = {
        "relax": (0.35 * (body["paths"] != "max"), True),
        "primary_failure_probability": (body["objective"] == "weighted", rng.choice([0, 0.2, 0.5, 0.9, 1])),
        "max_hops": (0.15, rng.randint(1, 3)),
        "max_length_km": (0.15, rng.randint(0, 20)),
        "max_latency_ms": (0.15, rng.randint(0, 20)),
        "max_latency_difference_ms": (0.25, rng.randint(0, 5)),
        "exclude": (0.15, rng.choice([{"nodes": rng.sample(nodes, 1)}, {"fibers": ["f1"]}])),
    }
    return body | {field: value for field, (chance, value) in optional.items() if rng.random() < chance}


def brute_force(body, allowed=lambda paths: True):
    """Return the best (−paths, risks on every path, shared risks, objective, total), or None."""
    demand = body["demands"][0]
    routes = [route for route in all_routes(body, demand["source"], demand["target"]) if within_limits(body, route)]
    choose = itertools.combinations_with_replacement if body.get("relax") else itertools.combinations
    p = body.get("primary_failure_probability", 0)
    best = None
    for count in itertools.count(1) if body["paths"] == "max" else [body["paths"]]:
        any_disjoint = False
        for paths in choose(routes, count):
            shared = sum(n > 1 for n in Counter(risk for path in paths for risk in path.risks).values())
            if shared and not body.get("relax"):
                continue
            any_disjoint = True
            if not allowed(paths):
                continue
            latencies = [path.figures["latency"] for path in paths]
            if max(latencies) - min(latencies) > body.get("max_latency_difference_ms", 1e99) + 1e-12 * max(latencies):
                continue
            if not any([node for node in path.nodes if node in demand["via"]] == demand["via"] for path in paths):
                continue
            w = [path.figures[body["metric"]] for path in paths]
            values = {
                "min-sum": sum(w),
                "min-max": max(w),
                "min-min": min(w),
                "weighted": (1 - p) * min(w) + p * max(w),
            }
            fatal = len(frozenset.intersection(*(path.risks for path in paths))) if count > 1 else 0
            score = (-count, fatal, shared, float(f"{values[body['objective']]:.13g}"), sum(w))
            best = min(best or score, score)
        if not any_disjoint:
            break
    return best


def total(body, answer):
    field = {"length": "length_km", "latency": "latency_ms"}.get(body["metric"], body["metric"])
    return sum(path[field] for path in answer["paths"])


def overlap(body, answer):
    demand, paths = body["demands"][0], answer["paths"]
    risks = {tuple(route.links): route.risks for route in all_routes(body, demand["source"], demand["target"])}
    fatal = frozenset.intersection(*(risks[tuple(path["links"])] for path in paths)) if len(paths) > 1 else ()
    return -len(paths), len(fatal), len(answer["shared_risks"])


def assert_exact(body, answer, best):
    if best is None:
        assert answer["status"] == "infeasible"
        demand = body["demands"][0]
        routes = all_routes(body, demand["source"], demand["target"])
        cutting = frozenset.intersection(*(route.risks for route in routes)) if routes else set()
        assert {(risk["kind"], risk["id"]) for risk in answer["blocking_risks"]} == cutting
        allowed = [route.risks for route in routes if within_limits(body, route)]
        assert (answer["alternative"] is not None) == (bool(allowed) and not frozenset.intersection(*allowed))
        return
    assert answer["status"] == "optimal"
    assert overlap(body, answer) == best[:3]
    assert answer["objective_value"] == same(best[3])
    if body["objective"] == "min-min":
        assert total(body, answer) == same(best[4])


@seeded(1000)
@given(randoms)
def test_auto_agrees_with_brute_force(rng):
    body = random_request(rng)
    assert_exact(body, solve("disjoint-paths", body)["demands"][0], brute_force(body))


@seeded(300)
@given(randoms)
def test_ilp_agrees_with_brute_force(rng):
    body = random_request(rng) | {"algorithm": "ilp"}
    assert_exact(body, solve("disjoint-paths", body)["demands"][0], brute_force(body))


@seeded(400)
@given(randoms)
def test_figures_of_any_size_and_limits_at_the_very_edge(rng):
    body = hardened(rng, random_request(rng))
    best = brute_force(body)
    for algorithm in ("auto", "ilp"):
        assert_exact(body, solve("disjoint-paths", body | {"algorithm": algorithm})["demands"][0], best)


@seeded(120)
@given(randoms)
def test_relaxed_paths_first_keep_risks_off_all_of_them(rng):
    body = random_request(rng) | {"relax": True, "paths": 3}
    best = brute_force(body)
    for algorithm in ("auto", "ilp"):
        assert_exact(body, solve("disjoint-paths", body | {"algorithm": algorithm})["demands"][0], best)


@seeded(700)
@given(randoms)
def test_a_search_short_of_work_goes_on_exactly(rng):
    """With next to no work allowed, small networks meet the backward walk, joint flows, the divider and HiGHS."""
    body = random_request(rng)
    request = disjoint.DisjointRequest.model_validate(body)
    layers = inline_layers(request)
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(auto, "FIRST_WORK", rng.choice([1, 20]))
        result = disjoint.solve(request, layers, Budget(60), work=rng.choice([0, 60, 10**6, 10**6]))
    disjoint.check(request, layers, result)
    assert_exact(body, result.demands[0].model_dump(), brute_force(body))


@seeded(400)
@given(randoms)
def test_heuristics_claim_nothing_untrue(rng):
    body = random_request(rng)
    best = brute_force(body)
    ranks = {}
    for algorithm in ("suurballe", "remove-and-find", "wsrlg", "wsrlg-ed"):
        answer = solve("disjoint-paths", body | {"algorithm": algorithm, "design_points": 3})["demands"][0]
        ranks[algorithm] = (-len(answer["paths"]), round(answer["objective_value"] or 0, 8))
        if answer["status"] in ("optimal", "infeasible"):
            assert_exact(body, answer, best)
        elif answer["status"] == "feasible":
            assert (*overlap(body, answer), answer["objective_value"] + 1e-7) >= best[:4]
            assert (answer["bound"] or 0) <= best[3] + 1e-7
    assert ranks["wsrlg-ed"] <= ranks["wsrlg"]


@seeded(300)
@given(randoms)
def test_suurballe_is_exact_without_srlgs_and_within_k_of_min_max(rng):
    body = {
        "network": random_network(rng, fibers=(7, 12)),
        "demands": [{"source": "n0", "target": "n1", "via": []}],
        "survive": rng.choice([["fiber"], ["node"]]),
        "paths": rng.choice([2, 3]),
        "metric": "length",
        "objective": "min-sum",
        "algorithm": "suurballe",
    }
    assert_exact(body, solve("disjoint-paths", body)["demands"][0], brute_force(body))
    body["objective"] = "min-max"
    if best := brute_force(body):
        answer = solve("disjoint-paths", body)["demands"][0]
        assert answer["bound"] - 1e-9 <= best[3] <= answer["objective_value"] + 1e-9
        assert answer["objective_value"] <= body["paths"] * answer["bound"] + 1e-9


@seeded(12)
@given(randoms)
def test_auto_agrees_with_ilp_where_brute_force_cannot_go(rng):
    body = {
        "network": grid(5, rng),
        "demands": [{"source": "1,1", "target": "4,3"}, {"source": "3,2", "target": "0,1"}],
        "survive": rng.choice([["srlg"], ["srlg", "node"]]),
        "paths": rng.choice([2, 2, 3]),
        "objective": rng.choice(["min-sum", "min-max", "min-min"]),
    }
    auto, ilp = (solve("disjoint-paths", body | {"algorithm": name})["demands"] for name in ("auto", "ilp"))
    assert [(a["status"], a["objective_value"]) for a in auto] == [(a["status"], a["objective_value"]) for a in ilp]
