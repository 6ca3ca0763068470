"""repair, against brute force."""

import pytest
from hypothesis import given

from app.graph.budget import Budget
from app.model.checks import WrongAnswerError
from app.problems.examples import LIT, LIVE, inline_layers
from app.problems.registry import PROBLEMS
from app.problems.repair import search
from tests.solvers.brute_spectrum import World, best_repair, mixed_case, paths_of, repair_case
from tests.solvers.instances import randoms, seeded, solve
from tests.solvers.test_provision import lit, live
from tests.spectrum_rules import Spectrum


def ailing(body):
    spectrum, closed = Spectrum(body["network"], body["services"]), set(body["exclude"]["fibers"])
    return {
        service["id"]
        for service in body["services"]
        if spectrum.state(service) in ("at-risk", "broken")
        or any(closed.intersection(path["fibers"]) for path in service["paths"])
    }


def assert_best(result, body):
    """The proof may be lacking only where a slot lies on a fiber that unrepaired services can leave too full."""
    best = best_repair(body, ailing(body))
    slotted = {f for s in body["services"] for path in s["paths"] if path["slot"] is not None for f in path["fibers"]}
    if result["status"] != "optimal" and best[0] and Spectrum(body["network"], body["services"]).overfull & slotted:
        assert score(result) >= best
    else:
        assert (result["status"], score(result)) == ("optimal", best)
        assert all(left["cause"] != "not-found" for left in result["unrepaired"])


def score(result):
    return len(result["unrepaired"]), result["working_moves"], result["path_moves"], result["added_capacity"]


def assert_can_be_carried_out(body, moves):
    """Each new path that is not shared finds its slots free: of its own old paths too, if it is said to."""
    world = World(body["network"])
    services = {service["id"]: service for service in body["services"]}
    standing = {id: paths_of(service) for id, service in services.items()}
    planned = {move["id"]: paths_of(move) for move in moves}

    def staying(id):
        return tuple(old if old == new else ((), None) for old, new in zip(standing[id], planned[id], strict=True))

    for move in moves:
        service = services[move["id"]]
        standing |= {id: staying(id) for id in move["release_first"]}
        before = standing if move["make_before_break"] else standing | {move["id"]: staying(move["id"])}
        for role in move["moved"]:
            if role == "working" or service["protection"] == "dedicated":
                coming = service | {"id": "coming", "protection": "none"}, [planned[move["id"]][role != "working"]]
                assert (
                    "coming" not in world.judge([*((services[id], paths) for id, paths in before.items()), coming])[1]
                )
        standing[move["id"]] = planned[move["id"]]


@seeded(350)
@given(randoms)
def test_repair_agrees_with_brute_force(rng):
    body = repair_case(rng) | {"algorithm": rng.choice(["auto", "auto", "ilp"])}
    result = solve("repair", body)
    named = [item["id"] for item in result["moves"] + result["unrepaired"]] + result["mended_in_place"]
    assert set(named) == ailing(body)
    assert_best(result, body)
    assert_can_be_carried_out(body, result["moves"])


@seeded(150)
@given(randoms)
def test_without_the_program_optimal_is_still_true(rng):
    body = repair_case(rng)
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(search, "_PROGRAM_SIZE", 0)
        result = solve("repair", body)
    best = best_repair(body, ailing(body))
    assert score(result) == best if result["status"] == "optimal" else score(result) >= best


@seeded(100)
@given(randoms)
def test_protecting_agrees_with_brute_force_on_a_lost_protection_path(rng):
    body = repair_case(rng)
    result = solve("repair", body | {"protect": True})
    for service in body["services"]:
        if len(service["paths"]) == 1:
            lost = {"fibers": ["gone"], "slot": service["paths"][0]["slot"]}
            service |= {"protection": "dedicated", "paths": [*service["paths"], lost]}
    assert_best(result, body)


@seeded(60)
@given(randoms)
def test_repairing_shared_circuits_that_must_survive_different_kinds_agrees_with_brute_force(rng):
    case = mixed_case(rng)
    for fiber in rng.sample(case["network"]["fibers"], 2):
        fiber["srlgs"].append("new")
    body = {name: case[name] for name in ("network", "services", "exclude")}
    result = solve("repair", body | {"algorithm": rng.choice(["auto", "ilp"])})
    assert_best(result, body)
    assert_can_be_carried_out(body, result["moves"])


def test_a_circuit_on_a_slot_that_is_gone_crowds_nobody_out():
    services = [live("otn", "AZ", ("f0", None)), live("high", "AZ", ("f0", 3))]
    result = solve("repair", {"network": lit(1, ("A", "Z", 1), ("A", "Z", 2)), "services": services})
    assert (result["affected"], [move["id"] for move in result["moves"]]) == (1, ["high"])


def test_mending_a_circuit_that_runs_on_a_shared_slot_mends_its_sharers_where_they_are(monkeypatch):
    monkeypatch.setattr(search, "_PROGRAM_SIZE", 0)
    network = lit(1, *[("A", "Z", km) for km in (1, 1, 5, 9)])
    services = [
        live(id, "AZ", (working, 0), ("f2", 0), protection="shared") for id, working in (("x", "f0"), ("y", "gone"))
    ]
    result = solve("repair", {"network": network, "services": services})
    assert ([(m["id"], m["moved"]) for m in result["moves"]], result["mended_in_place"]) == (
        [("y", ["working"])],
        ["x"],
    )


def test_a_new_duct_moves_the_protection_path_and_no_other():
    (move,) = solve("repair", {"network": LIT, "services": LIVE})["moves"]
    assert (move["id"], move["customer"], move["moved"]) == ("bank-1", "First Bank", ["protection"])
    assert "duct-1" in move["finding"]
    assert [path["fibers"] for path in move["paths"]] == [["ab", "be"], ["ad", "de"]]


def test_of_two_services_that_need_one_shared_slot_only_one_moves():
    network = lit(2, ("A", "Z", 1, "duct"), ("A", "Z", 1, "duct"), ("A", "Z", 5))
    services = [live(f"s{i}", "AZ", (f"f{i}", 0), ("f2", 0), protection="shared") for i in range(2)]
    result = solve("repair", {"network": network, "services": services})
    assert (result["affected"], score(result), len(result["mended_in_place"])) == (2, (0, 0, 1, 5), 1)


@pytest.mark.parametrize(("wavelengths", "slot", "hitless"), [(2, 1, True), (1, 0, False)])
def test_a_new_path_takes_another_slot_than_its_old_one_where_there_is_room(wavelengths, slot, hitless):
    network = lit(wavelengths, ("A", "B", 1), ("B", "Z", 1), ("B", "Z", 2))
    body = {"network": network, "services": [live("s", "AZ", ("f0 f1", 0))], "exclude": {"fibers": ["f1"]}}
    (move,) = solve("repair", body)["moves"]
    assert (move["paths"][0]["fibers"], move["paths"][0]["slot"], move["make_before_break"]) == (
        ["f0", "f2"],
        slot,
        hitless,
    )


def test_two_services_that_wait_for_each_other_are_told_which_to_release():
    network = lit(
        1, ("A", "B", 1), ("C", "D", 1), ("S", "A", 1), ("B", "T", 1), ("U", "C", 1), ("D", "V", 1),
        ("S", "C", 1), ("D", "T", 1), ("U", "A", 1), ("B", "V", 1),
    )  # fmt: skip
    for fiber in network["fibers"]:
        fiber["one_way"] = True
    services = [live("st", "ST", ("f2 f0 f3", 0)), live("uv", "UV", ("f4 f1 f5", 0))]
    body = {"network": network, "services": services, "exclude": {"fibers": ["f2", "f4"]}}
    result = solve("repair", body)
    assert (result["status"], score(result)) == ("optimal", (0, 2, 2, 0))
    assert [(move["id"], move["release_first"]) for move in result["moves"]] == [("st", ["uv"]), ("uv", [])]
    assert not result["moves"][1]["make_before_break"]


def test_what_cannot_be_mended_is_left_with_its_reason():
    network = lit(1, ("A", "Z", 1), ("A", "Z", 1))
    services = [live("a", "AZ", ("f0", 0)), live("b", "AZ", ("f1", 0)), live("c", "AQ", ("gone", 0))]
    result = solve("repair", {"network": network, "services": services, "exclude": {"fibers": ["f0"]}})
    assert [(left["id"], left["cause"], left["full_fibers"]) for left in result["unrepaired"]] == [
        ("a", "full", ["f1"]),
        ("c", "no-route", []),
    ]
    assert "'Q'" in result["unrepaired"][1]["reason"]


def test_with_no_time_at_all_nothing_is_called_impossible():
    result = solve("repair", {"network": LIT, "services": LIVE}, Budget(1e-9))
    assert (result["status"], result["moves"], result["unrepaired"][0]["cause"]) == ("feasible", [], "not-found")


@pytest.mark.parametrize(
    ("spoil", "complaint"),
    [
        (lambda result: (result.moves.clear(), setattr(result, "affected", 0)), "share a risk"),
        (lambda result: setattr(result, "added_capacity", 0.0), "capacity"),
        (lambda result: setattr(result.moves[0], "moved", ["working"]), "other paths"),
    ],
)
def test_the_check_catches_a_spoilt_repair(spoil, complaint):
    problem = PROBLEMS["repair"]
    request = problem.request_type(network=LIT, services=LIVE)
    layers = inline_layers(request)
    spoil(result := problem.solve(request, layers, Budget(60)))
    with pytest.raises(WrongAnswerError, match=complaint):
        problem.check(request, layers, result)


def test_a_path_that_has_its_own_slot_may_stay_on_a_fiber_that_is_too_full():
    services = [live("x", "AZ", ("f0", 0), ("f1", 0)), live("y", "AZ", ("f0", None), width=2)]
    result = solve(
        "repair", {"network": lit(1, *[("A", "Z", 1)] * 3), "services": services, "exclude": {"fibers": ["f1"]}}
    )
    assert [(move["id"], move["moved"]) for move in result["moves"]] == [("x", ["protection"])]
    assert (result["status"], result["unrepaired"][0]["id"]) == ("optimal", "y")


def test_a_huge_figure_elsewhere_hides_no_difference():
    network = lit(1, ("A", "Z", 1), ("A", "Z", 1), ("A", "Z", 10), ("A", "Z", 1), ("P", "Q", 1))
    for fiber, cost in zip(network["fibers"], (1, 1, 1.125, 1.875, 1e12), strict=True):
        fiber["cost"] = cost
    network["fibers"][0]["wavelengths"] = 2
    services = [live("a", "AZ", ("f0", 0)), live("b", "AZ", ("f0", 1), max_length_km=5)]
    result = solve(
        "repair", {"network": network, "services": services, "metric": "cost", "exclude": {"fibers": ["f0"]}}
    )
    assert (result["status"], result["added_capacity"]) == ("optimal", 0.125)


def test_a_shared_service_too_is_set_up_before_it_is_released():
    network = lit(9, *((a, b, 1) for a, b in ("AB", "BZ", "BZ", "AC", "CZ", "CZ")))
    services = [live("s", "AZ", ("f0 f1", 0), ("f3 f4", 0), protection="shared")]
    result = solve("repair", {"network": network, "services": services, "exclude": {"fibers": ["f1", "f4"]}})
    assert [(move["make_before_break"], move["paths"][1]["slot"]) for move in result["moves"]] == [(True, 1)]


def test_a_service_is_not_said_to_be_in_its_own_way():
    network = lit(1, ("A", "B", 1), ("B", "Z", 1), ("B", "Z", 1))
    services = [live("x", "AZ", ("f0 f1", 0)), live("y", "BZ", ("f2", 0))]
    result = solve("repair", {"network": network, "services": services, "exclude": {"fibers": ["f1"]}})
    assert result["unrepaired"][0]["full_fibers"] == ["f2"]


def test_a_service_past_the_last_slot_of_an_unlimited_fiber_is_mended():
    result = solve(
        "repair", {"network": lit(None, ("A", "Z", 3)), "services": [live("x", "AZ", ("f0", 65535), width=2)]}
    )
    assert (result["moves"][0]["paths"][0]["slot"], result["added_capacity"]) == (0, 3)
