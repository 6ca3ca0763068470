"""availability against a sum over all failure states, and its figures, refusals and check."""

import math
from itertools import product

import pytest
from hypothesis import given

from app.graph.budget import Budget
from app.model.checks import WrongAnswerError
from app.model.faults import InvalidInputError
from app.problems.availability import PROBLEM
from app.problems.examples import NETWORK, inline_layers
from tests.formats.test_views import rows, viewed
from tests.solvers.brute_services import Plant, sharing_instance
from tests.solvers.instances import network_of, randoms, seeded, solve
from tests.solvers.test_what_if import fail, instance, risks_of

DEDICATED = PROBLEM.examples["Do two services have five nines"]
SHARED = PROBLEM.examples["Bounds under shared protection"]
YEAR = 525_600


def give_shares(rng, network):
    """Let up to eight risks fail, and return their shares of time."""
    risks = risks_of(network, ["fiber", "srlg", "node"])
    share = rng.choice([rng.random, lambda: 10 ** rng.uniform(-9, -2), lambda: rng.choice([1, 0.5, 0.01, 1e-6])])
    shares = {risk: share() for risk in rng.sample(risks, min(8, len(risks)))}
    network["srlgs"] = [{"id": id} for kind, id in risks if kind == "srlg"]
    for kind, field in (("fiber", "fibers"), ("srlg", "srlgs"), ("node", "nodes")):
        for item in network[field]:
            item["failure_probability"] = shares.get((kind, item["id"]), 0)
    return shares


def times_down(shares, carriers):
    """Return each service's share of time down, and for each risk the part of that which it alone decides."""
    states = {
        frozenset(risk for risk, down in zip(shares, state, strict=True) if down): math.prod(
            p if down else 1 - p for p, down in zip(shares.values(), state, strict=True)
        )
        for state in product((False, True), repeat=len(shares))
    }
    fates = {state: carriers(state) for state in states}
    for i in range(len(fates[frozenset()])):
        down = {state: p for state, p in states.items() if fates[state][i] is None}
        yield sum(down.values()), {r: sum(p for s, p in down.items() if s - {r} not in down) for r in shares}


@seeded(80)
@given(randoms)
def test_unshared_paths_are_exact_on_either_layer(rng):
    body, _ = instance(rng)
    del body["survive"]
    shares = give_shares(rng, body["network"])
    result = solve("availability", body)
    truth = list(times_down(shares, lambda state: fail(body, state)[0]))
    for answer, (share, costs) in zip(result["services"], truth, strict=True):
        assert answer["exact"]
        assert answer["unavailability"] == pytest.approx(share, rel=1e-11, abs=1e-90)
        told = [cost["downtime_minutes_per_year"] / YEAR for cost in answer["risks"]]
        assert told == pytest.approx([costs[tuple(c["risk"].values())] for c in answer["risks"]], abs=1e-11 * share)
        assert [*told, 0, 0, 0][:3] == pytest.approx(sorted(costs.values())[:-4:-1], abs=1e-11 * share)
    for ranked in result["risks"]:
        total = sum(costs.get(tuple(ranked["risk"].values()), 0) for _, costs in truth)
        assert ranked["downtime_minutes_per_year"] / YEAR == pytest.approx(total, abs=1e-11 * sum(s for s, _ in truth))


@seeded(300)
@given(randoms)
def test_the_bounds_hold_under_shared_protection(rng):
    network, services = sharing_instance(rng)
    shares = give_shares(rng, network)
    target = 1 - 10 ** rng.uniform(-6, 0)
    result = solve("availability", {"network": network, "services": services, "target_availability": target})
    truth = times_down(shares, (plant := Plant(network, services)).carriers)
    for service, answer, (share, _), paths in zip(services, result["services"], truth, plant.paths, strict=True):
        assert answer["low"] * (1 - 1e-11) - 1e-90 <= share <= answer["high"] * (1 + 1e-11)
        assert answer["exact"] or service["protection"] == "shared"
        assert answer["meets_target"] in ((False,) if None in paths else (None, share <= 1 - target))


def test_a_spare_amount_that_covers_each_single_failure_keeps_the_bound_to_double_failures():
    network = network_of(("A", "B", 100), ("A", "B", 100), ("A", "B", 100))
    services = [{"id": f"s{i}", "protection": "shared", "paths": [[f"f{i // 2}"], ["f2"]]} for i in range(4)]
    result = solve("availability", {"network": network, "services": services})
    p = result["risks"][0]["failure_probability"]
    assert [s["exact"] for s in result["services"]] == [True, True, False, False]
    assert result["services"][3]["high"] == pytest.approx(p * p * (2 - p), rel=1e-12)


def test_every_assumed_figure_is_named():
    network = network_of(("A", "B", 100, "duct"), ("A", "B", 300, "duct", "bridge"))
    network["fibers"][1]["repair_hours"] = 2
    network["nodes"][0]["failure_probability"] = 1e-6
    network |= {"srlgs": [{"id": "bridge", "failure_probability": 0}], "failure_rates": {"repair_hours": 8}}
    body = {"network": network, "services": [{"id": "s", "paths": [["f0"], ["f1"]]}]}
    result = solve("availability", body)
    first, second = (pytest.approx(x / (1 + x)) for x in (2.73 * 0.1 * 8 / 8760, 2.73 * 0.3 * 2 / 8760))
    assert {r["risk"]["id"]: (r["failure_probability"], r["basis"]) for r in result["risks"]} == {
        "f0": (first, "length"),
        "f1": (second, "length"),
        "duct": (second, "fibers"),
        "bridge": (0, "given"),
        "A": (1e-6, "given"),
        "B": (0, "never-fails"),
    }
    for words, warning in zip(
        ("8 hours to repair", "SRLGs 'duct' have", "sites 'B' have"), result["warnings"], strict=True
    ):
        assert words in warning
    assert "Assumed: 0.25" in solve("availability", body | {"default_srlg_failure_probability": 0.25})["warnings"][1]


@pytest.mark.parametrize(
    ("share", "target", "meets"),
    [
        (1e-4, 0.9999, True),
        (1e-5, 0.99999, True),
        (0.1, 0.9, True),
        (1.0001e-4, 0.9999, False),
        (1e-20, 1, False),
        (0, 1, True),
        (1, 0, True),
    ],
)
def test_a_target_is_met_up_to_its_last_digit(share, target, meets):
    network = network_of(("A", "B", None))
    network["fibers"][0]["failure_probability"] = share
    services = [{"id": "s", "paths": [["f0"]], "target_availability": target}]
    assert solve("availability", {"network": network, "services": services})["services"][0]["meets_target"] is meets


def test_a_target_between_the_bounds_is_undecided():
    answer = solve("availability", SHARED)["services"][1]
    services = [s | {"target_availability": 1 - (answer["low"] + answer["high"]) / 2} for s in SHARED["services"]]
    view, result = viewed("availability", SHARED | {"services": services})
    assert (result.services[1].meets_target, result.summary["undecided"], view.tone) == (None, 1, "warning")


def test_the_view_names_the_service_that_misses_its_target_and_why():
    view, _ = viewed("availability", DEDICATED)
    assert view.headline == "2 circuits; the least available is down 26.4 minutes a year. Targets: 1 met, 1 missed."
    assert (view.tone, view.marks[0].fibers) == ("bad", ["ab", "ac"])
    assert rows(view, "services")[0]["Costliest risks"][0] == rows(view, "risks")[0]["Risk"] == "SRLG 'duct-1'"


@pytest.mark.parametrize(
    ("network", "paths", "words"),
    [
        (network_of(("A", "B", None)), [["f0"]], "fiber 'f0', which needs a `length_km` or a `failure_probability`"),
        (NETWORK, [["ab"]] * 13, "has 13 paths, and availability takes 12 at most"),
        (NETWORK, [["ab", "de"]], "is broken"),
    ],
)
def test_a_bad_request_is_refused(network, paths, words):
    with pytest.raises(InvalidInputError, match=words):
        solve("availability", {"network": network, "services": [{"id": "s", "paths": paths}]})


def test_a_fiber_without_a_figure_is_left_out_if_no_service_uses_it():
    network = network_of(("A", "B", 10, "duct"), ("A", "B", None, "duct", "other"))
    result = solve("availability", {"network": network, "services": [{"id": "s", "paths": [["f0"]]}]})
    assert {ranked["risk"]["id"] for ranked in result["risks"]} == {"f0", "duct", "A", "B"}


def test_what_is_listed_at_the_time_limit_is_as_without_it():
    budget = Budget(60, on_progress=lambda progress: budget.cancel())
    part = solve("availability", SHARED, budget)
    assert (part["complete"], part["services"]) == (False, solve("availability", SHARED)["services"][:1])


@pytest.mark.parametrize(
    "spoil",
    [
        lambda r: setattr(r.services[1], "low", r.services[1].high),
        lambda r: setattr(r.services[1], "high", r.services[1].low),
        lambda r: setattr(r.services[1], "exact", True),
        lambda r: setattr(r.services[0], "nines", 9.0),
        lambda r: setattr(r.services[0], "meets_target", False),
        lambda r: r.services[0].risks.pop(0),
        lambda r: r.services.pop(),
        lambda r: r.risks.pop(),
        lambda r: r.risks.reverse(),
        lambda r: setattr(r.risks[0], "basis", "given"),
        lambda r: setattr(r.risks[0], "downtime_minutes_per_year", 1e3),
        lambda r: r.summary.update(missed=1),
    ],
)
def test_the_check_catches_a_spoiled_answer(spoil):
    request = PROBLEM.request_type.model_validate(SHARED)
    layers = inline_layers(request)
    result = PROBLEM.answer(request, layers, Budget(60))
    spoil(result)
    with pytest.raises(WrongAnswerError):
        PROBLEM.check(request, layers, result)
