"""Cuts by SRLG and by site, against brute force over every set of risks."""

from itertools import combinations
from unittest import mock

import pytest
from hypothesis import assume, given

from app.crosslayer.counting import analysis, bounds
from app.graph.budget import Budget
from app.model.checks import WrongAnswerError
from app.problems.examples import DUCTED, SPREAD, inline_layers
from app.problems.registry import PROBLEMS
from app.problems.reroute import annealing
from tests.solvers.brute_cuts import figure, is_cut, layered_instance, smallest_tree
from tests.solvers.instances import network_of, random_routing, randoms, seeded, solve
from tests.solvers.test_improve import rank, single_additions, single_moves, told

DUCT = {"kind": "srlg", "id": "duct-A"}


@pytest.fixture(autouse=True)
def short_annealing(monkeypatch):
    monkeypatch.setattr(annealing, "_IDLE_TRIES", 60)


def instance(rng, **sizes):
    return layered_instance(rng, **sizes) | {
        "survive": rng.choice([["fiber", "srlg"], ["srlg"], ["node"], ["srlg", "node"]])
    }


def exposed(body, lightpaths, survive=None):
    """The lightpaths with their risks in place of their fibers."""
    fibers, lightpaths = {fiber["id"]: fiber for fiber in body["network"]["fibers"]}, list(lightpaths)
    routers = {link[end] for link in lightpaths for end in ("source", "target")}

    def risks(name):
        sites = {fibers[name]["source"], fibers[name]["target"]} - routers
        every = [("srlg", srlg) for srlg in fibers[name]["srlgs"]] + [("node", site) for site in sites]
        return [("fiber", name), *(risk for risk in every if risk[0] in (survive or body["survive"]))]

    return [link | {"fibers": {risk for name in link["fibers"] for risk in risks(name)}} for link in lightpaths]


def cut_sets(links, risks):
    return [set(c) for size in range(len(risks) + 1) for c in combinations(risks, size) if is_cut(links, set(c))]


def keys(risks):
    return {(risk["kind"], risk["id"]) for risk in risks}


def assert_fatal(body, lightpaths, part, warnings):
    links = exposed(body, lightpaths, ["srlg"])
    if not is_cut(links, set()):
        fatal = {risk for link in links for risk in link["fibers"] if is_cut(links, {risk})}
        assert keys(part["fatal_risks"]) == fatal
        assert all(repr(id) in " ".join(warnings) for kind, id in fatal if kind == "srlg")


@seeded(40)
@given(randoms)
def test_reliability_by_each_method(rng):
    body = instance(rng, fibers=(5, 7)) | {"failure_probabilities": [0.02]}
    links = exposed(body, body["routing"]["lightpaths"])
    used = sorted({risk for link in links for risk in link["fibers"]})
    cuts = cut_sets(links, used)
    counts = [sum(len(cut) == size for cut in cuts) for size in range(len(used) + 1)]
    true = sum(count * 0.02**size * 0.98 ** (len(used) - size) for size, count in enumerate(counts))
    results = [solve("reliability", body)]
    with mock.patch.object(analysis, "fits_table", return_value=False):
        results.append(solve("reliability", body))
    assert [result["cut_counts_in_use"] for result in results] == [counts] * 2
    if not counts[0]:
        assert results[0]["min_spanning_tree_size"] == smallest_tree(links)
        with mock.patch.object(analysis, "exact_model", return_value=None), mock.patch.object(bounds, "MOST_DEPTH", 2):
            results.append(solve("reliability", body))
    for result in results:
        assert told(result) == figure(links)
        assert sorted(map(sorted, map(keys, result["min_risk_cuts"]))) == sorted(
            sorted(cut) for cut in cuts if len(cut) == len(cuts[0])
        )
        assert result["unreliability"][0]["low"] * (1 - 1e-9) <= true <= result["unreliability"][0]["high"] * (1 + 1e-9)
        assert_fatal(body, body["routing"]["lightpaths"], result, result["warnings"])


@seeded(40)
@given(randoms)
def test_compare_routings(rng):
    body = instance(rng, fibers=(5, 7))
    for fiber in body["network"]["fibers"]:
        fiber |= {"one_way": False, "wavelengths": None}
    body["other_routing"] = random_routing(rng, body["network"])
    sides = {side: exposed(body, body[side]["lightpaths"]) for side in ("routing", "other_routing")}
    used = sorted({risk for links in sides.values() for link in links for risk in link["fibers"]})
    result = solve("compare-routings", body)
    for side, links in sides.items():
        sizes = list(map(len, cut_sets(links, used)))
        assert result[side]["cut_vector"] == [sizes.count(size) for size in range(len(used) + 1)]
        assert_fatal(body, body[side]["lightpaths"], result[side], result["warnings"])


def reached(body, result):
    """Hold each step's figure against brute force, and return the last."""
    links = {link["id"]: link for link in body["routing"]["lightpaths"]}
    assert told(result["before"]) == figure(exposed(body, links.values()))
    for step in result["steps"]:
        links[step["lightpath"]] = step
        assert told(step) == figure(exposed(body, links.values()))
    assert told(result["after"]) == figure(exposed(body, result["routing"]["lightpaths"]))
    assert_fatal(body, result["routing"]["lightpaths"], result, result["warnings"])
    return told(result["after"])


@pytest.mark.parametrize(
    ("problem", "limit", "steps"), [("reroute", "max_moves", single_moves), ("augment", "count", single_additions)]
)
@seeded(60)
@given(randoms)
def test_a_single_step_is_the_best_one(problem, limit, steps, rng):
    body = instance(rng) | {limit: 1}
    lightpaths = body["routing"]["lightpaths"]
    best = min((figure(exposed(body, links)) for links in [lightpaths, *steps(body, lightpaths)]), key=rank)
    for algorithm in ("auto", "ilp"):
        result = solve(problem, body | {"algorithm": algorithm})
        assert (reached(body, result), result["status"]) == (best, "optimal")
        assert rank(told(result["floor"])) <= rank(best)
    every = reached(body, solve(problem, body | {"algorithm": "k-shortest", "k": 500}))
    assert every == best or figure(exposed(body, lightpaths))[0] < every[0] == best[0]


@seeded(40)
@given(randoms)
def test_many_steps_keep_their_promises(rng):
    body = instance(rng, lightpaths=(4, 8), fibers=(7, 11))
    for problem, more in (("reroute", {}), ("augment", {"count": 3})):
        results = {name: solve(problem, body | more | {"algorithm": name}) for name in ("auto", "k-shortest", "ilp")}
        ranks = {name: rank(reached(body, result)) for name, result in results.items()}
        assert rank(told(results["auto"]["floor"])) <= min(ranks.values())
        assert ranks["auto"] <= ranks["k-shortest"] <= rank(told(results["auto"]["before"]))


@seeded(30)
@given(randoms)
def test_the_high_regime_counts_the_risks_that_must_survive(rng):
    body = instance(rng, fibers=(5, 7), lightpaths=(3, 5)) | {"regime": "high", "max_moves": 1}
    lightpaths = body["routing"]["lightpaths"]
    assume(not is_cut(lightpaths, set()))
    best = min(smallest_tree(exposed(body, links)) for links in [lightpaths, *single_moves(body, lightpaths)])
    result = solve("reroute", body)
    assert (result["status"], result["objective_value"]) == ("optimal", best)
    assert result["spanning_tree"]["size_before"] == smallest_tree(exposed(body, lightpaths))


def test_a_duct_is_named_even_where_the_figures_leave_it_out():
    body = {"network": DUCTED, "routing": SPREAD}
    plain, counted = solve("reliability", body), solve("reliability", body | {"survive": ["srlg"]})
    assert (plain["min_cut_size"], plain["fatal_risks"]) == (2, [DUCT])
    assert "One cut of the SRLG 'duct-A' splits the routers. The figures leave SRLGs out" in plain["warnings"][-1]
    assert (told(counted), counted["min_risk_cuts"], counted["min_cuts"]) == ((1, 1), [[DUCT]], [["ax", "za"]])
    assert counted["other_risks"][0]["risk"] == DUCT
    mended = solve("reroute", body | {"survive": ["srlg"]})
    assert (mended["after"]["min_cut_size"], mended["fatal_risks"], mended["warnings"]) == (2, [], [])


def test_reroute_says_when_it_has_led_two_lightpaths_into_one_duct():
    network = network_of(("A", "B", 1, "duct"), ("A", "B", 1, "duct"), ("A", "C", 1), ("C", "B", 1))
    links = [{"id": id, "source": "A", "target": "B", "fibers": ["f2", "f3"]} for id in "xy"]
    body = {"network": network, "routing": {"lightpaths": links}}
    blind, seeing = solve("reroute", body), solve("reroute", body | {"survive": ["srlg"]})
    assert (told(blind["after"]), blind["fatal_risks"]) == ((2, 1), [{"kind": "srlg", "id": "duct"}])
    assert "Before these steps, no cut of the SRLG 'duct' split the routers." in blind["warnings"]
    assert (seeing["after"]["min_cut_size"], seeing["fatal_risks"]) == (2, [])


@pytest.mark.parametrize("name", ["reliability", "reroute", "augment"])
def test_the_check_catches_a_hidden_duct(name):
    problem = PROBLEMS[name]
    limit = {"reroute": {"max_moves": 0}, "augment": {"count": 0}}.get(name, {})
    request = problem.request_type(network=DUCTED, routing=SPREAD, **limit)
    result = problem.answer(request, layers := inline_layers(request), Budget(60))
    for hidden in ({"fatal_risks": []}, {"warnings": []}):
        with pytest.raises(WrongAnswerError):
            problem.check(request, layers, result.model_copy(update=hidden))
