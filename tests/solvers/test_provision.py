"""provision, against brute force on small cases and against its own integer program on larger ones."""

import random

import pytest
from hypothesis import given

from app.graph.budget import Budget
from app.model.checks import WrongAnswerError
from app.model.faults import InvalidInputError
from app.problems.examples import LIT, LIVE, inline_layers
from app.problems.provision import auto
from app.problems.registry import PROBLEMS
from app.spectrum import ilp_rows, planner, rounds
from tests.solvers.brute_spectrum import (
    World,
    best_provision,
    mixed_case,
    paths_of,
    provision_case,
    random_demand,
    random_network,
)
from tests.solvers.instances import network_of, randoms, same, seeded, solve
from tests.spectrum_rules import Spectrum

PROVISION = PROBLEMS["provision"]


def lit(wavelengths, *fibers):
    network = network_of(*fibers)
    return network | {"fibers": [fiber | {"wavelengths": wavelengths} for fiber in network["fibers"]]}


def demands(count, source="A", target="Z", **fields):
    return [{"id": f"{source}{target}{i}", "source": source, "target": target, **fields} for i in range(count)]


def live(id, ends, *paths, **fields):
    placed = [{"fibers": fibers.split(), "slot": slot} for fibers, slot in paths]
    return {"id": id, "source": ends[0], "target": ends[1], "paths": placed, **fields}


def provision(network, wanted, **fields):
    return solve("provision", {"network": network, "demands": wanted, **fields})


def assert_exact(body):
    result, (blocked, value) = solve("provision", body), best_provision(body)
    assert (result["status"], result["blocked"], result["objective_value"]) == ("optimal", blocked, same(value))
    assert {demand["cause"] for demand in result["demands"]} <= {None, "no-route", "full"}


RING = (("A", "B", 1), ("B", "Z", 1), ("A", "C", 2), ("C", "Z", 2))


@seeded(500)
@given(randoms)
def test_one_demand_is_exact_without_a_program(rng):
    body = provision_case(rng, 1)
    result = solve("provision", body, Budget(60, programs=False))
    assert (result["status"], result["blocked"], result["objective_value"]) == ("optimal", *best_provision(body))


@seeded(90)
@given(randoms)
def test_auto_agrees_with_brute_force_also_by_way_of_amounts(rng):
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(auto, "_TINY", rng.choice([0, 0, 3000]))
        patch.setattr(auto, "_COLOURING_WORK", 0)
        assert_exact(provision_case(rng))


@seeded(80)
@given(randoms)
def test_ilp_agrees_with_brute_force_with_and_without_a_layer_for_each_route(rng):
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(ilp_rows, "_MOST_ROUTES", rng.choice([0, 64]))
        assert_exact(provision_case(rng) | {"algorithm": "ilp"})


@seeded(60)
@given(randoms)
def test_first_fit_and_a_search_without_work_claim_nothing_untrue(rng):
    body = provision_case(rng, rng.choice([1, 2]))
    best = best_provision(body)
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(planner, "_ONE_DEMAND", 0)
        patch.setattr(planner, "_PROGRAM_SIZE_FOR_FEW", 0)
        for algorithm in ("first-fit", "auto"):
            result = solve("provision", body | {"algorithm": algorithm, "k": 2})
            assert result["blocked_bound"] <= best[0] <= result["blocked"]
            assert result["blocked"] > best[0] or result["bound"] <= best[1] <= result["objective_value"]


@seeded(80)
@given(randoms)
def test_shared_circuits_that_must_survive_different_kinds_are_placed_exactly(rng):
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(ilp_rows, "_MOST_ROUTES", rng.choice([0, 64]))
        patch.setattr(auto, "_TINY", 0)
        assert_exact(mixed_case(rng) | {"algorithm": rng.choice(["auto", "ilp"])})


@pytest.mark.parametrize("continuity", [True, False])
def test_the_search_keeps_track_of_many_shared_circuits_that_must_survive_different_kinds(continuity, monkeypatch):
    """The check would refuse a slot that is wrongly shared, and a capacity that is wrongly counted."""
    monkeypatch.setattr(rounds, "_ROUND", 100_000)
    rng, network = random.Random(1), ring_with_chords(9)
    for fiber in network["fibers"]:
        fiber["srlgs"] = rng.sample("uvwxyz", rng.random() < 0.6)
    wanted = [random_demand(rng, network, f"d{i}") | {"protection": "shared"} for i in range(32)]
    results = [
        solve(
            "provision",
            {"network": network, "demands": wanted, "continuity": continuity, "algorithm": algorithm},
            Budget(0.7),
        )
        for algorithm in ("first-fit", "auto")
    ]
    for result in results:
        placed = [demand for demand in result["demands"] if demand["paths"]]
        spectrum = Spectrum(network, placed)
        assert {spectrum.state(demand) for demand in placed} == {"protected"}
        assert result["objective_value"] == sum(f["length_km"] * spectrum.load[f["id"]] for f in network["fibers"])


def test_a_demand_without_an_id_is_planned_only_while_no_circuit_carries_it():
    wanted = [{"source": "A", "target": "Z", "protection": "none", "width": width} for width in (1, 2)]
    body = {"network": lit(9, *RING) | {"demands": wanted}, "services": [live("x", "AZ", ("f0 f1", 0), width=2)]}
    assert [demand["width"] for demand in solve("provision", body)["demands"]] == [1]
    body["services"].append(live("y", "AZ", ("f0 f1", 2)))
    with pytest.raises(InvalidInputError, match="not in service yet"):
        solve("provision", body)


@pytest.mark.parametrize("seed", range(12))
def test_the_searches_and_their_bounds_enclose_the_optimum_of_the_program(seed, monkeypatch):
    rng = random.Random(seed)
    network = random_network(rng, 5)
    for fiber in network["fibers"]:
        fiber["wavelengths"] += 2
    kinds = [["none"], ["none", "dedicated"], ["dedicated", "shared"]][seed % 3]
    wanted = [random_demand(rng, network, f"d{i}") | {"protection": rng.choice(kinds)} for i in range(7)]
    options = {"objective": ["capacity", "spectrum"][seed % 2], "continuity": seed < 8}
    exact = provision(network, wanted, algorithm="ilp", **options)
    monkeypatch.setattr(planner, "_PROGRAM_SIZE_FOR_FEW", 0)
    searched = provision(network, wanted, **options)
    assert exact["status"] == "optimal"
    assert searched["blocked_bound"] <= exact["blocked"] == searched["blocked"]
    assert searched["bound"] <= exact["objective_value"] <= searched["objective_value"]


def test_five_demands_over_fibers_with_one_wavelength_are_not_all_served():
    result = provision(lit(1, *RING), demands(5), continuity=True)
    assert (result["status"], result["blocked"], result["objective_value"]) == ("optimal", 4, 6)
    blocked = next(demand for demand in result["demands"] if demand["status"] == "blocked")
    assert (blocked["cause"], blocked["paths"], blocked["full_fibers"]) == ("full", [], ["f0", "f2"])
    assert blocked["reason"].startswith("No plan serves more than 1 demand")


def test_a_reason_tells_no_diverse_route_from_full_fibers_and_from_continuity():
    ducted = lit(2, ("A", "B", 1, "duct"), ("B", "Z", 1), ("A", "C", 2, "duct"), ("C", "Z", 2))
    answer = provision(ducted, demands(1))["demands"][0]
    assert answer["cause"] == "no-route"
    assert "no diverse route" in answer["reason"]
    assert "'duct'" in answer["reason"]

    answer = provision(lit(1, *RING), demands(1), services=[live("old", "BZ", ("f1", 0))])["demands"][0]
    assert (answer["cause"], answer["full_fibers"]) == ("full", ["f1"])

    line, apart = lit(2, *RING[:2]), [live("a", "AB", ("f0", 0)), live("b", "BZ", ("f1", 1))]
    answer = provision(line, demands(1, protection="none"), services=apart)["demands"][0]
    assert (answer["cause"], answer["full_fibers"]) == ("full", [])
    assert "from end to end" in answer["reason"]
    assert provision(line, demands(1, protection="none"), services=apart, continuity=False)["blocked"] == 0


def test_first_fit_says_that_there_may_be_room_where_it_has_used_it_up():
    line = lit(1, *RING[:2])
    wanted = demands(1) + demands(1, "A", "B") + demands(1, "B", "Z")
    result = provision(line, wanted, protection="none", algorithm="first-fit")
    assert [demand["cause"] for demand in result["demands"]] == [None, "not-found", "not-found"]
    assert result["status"] == "feasible"
    assert provision(line, wanted, protection="none")["blocked"] == 1


def test_one_demand_finds_its_way_round_a_trap_that_the_spectrum_has_laid():
    """The shortest route leaves no second one, and the fiber that the empty network would offer is full."""
    trap = lit(1, ("A", "B", 1), ("B", "C", 1), ("C", "Z", 1), ("A", "C", 5), ("B", "Z", 5), ("A", "Z", 4))
    result = solve(
        "provision",
        {"network": trap, "demands": demands(1), "services": [live("old", "AZ", ("f5", 0))]},
        Budget(60, programs=False),
    )
    assert (result["status"], result["objective_value"]) == ("optimal", 12)


def test_shared_paths_hold_one_slot_only_if_no_failure_needs_both():
    fibers = [("A", "Z", 1), ("A", "Z", 1), ("A", "Z", 10)]
    kept = [
        demand | {"protection": "shared", "paths": [{"fibers": [f"f{i}"]}, {"fibers": ["f2"]}]}
        for i, demand in enumerate(demands(2))
    ]
    assert provision(lit(1, *fibers), kept)["objective_value"] == 12
    ducted = lit(1, ("A", "Z", 1, "duct"), ("A", "Z", 1, "duct"), fibers[2])
    assert provision(ducted, kept)["blocked"] == 1
    assert provision(ducted, kept, survive=["fiber"])["blocked"] == 0


def test_given_paths_that_share_a_risk_are_not_served_as_protected():
    wanted = [{"source": "A", "target": "E", "paths": LIVE[0]["paths"]}]
    result = provision(LIT, wanted)
    assert "not diverse" in result["demands"][0]["reason"]
    assert "not the slots" in result["warnings"][0]


@pytest.mark.parametrize(
    ("grid", "width", "channel"),
    [
        (None, 1, (191.4, -272, 4)),
        ({"slot_ghz": 12.5}, 3, (191.35625, -279, 3)),
        ({"start_thz": 193.001, "slot_ghz": 33}, 1, (193.0505, None, None)),
    ],
)
def test_a_path_has_its_frequency_on_the_networks_grid(grid, width, channel):
    network = lit(8, ("A", "Z", 1)) | {"grid": grid}
    network["fibers"][0]["reserved"] = [[0, 0]]
    path = provision(network, demands(1, protection="none", width=width))["demands"][0]["paths"][0]
    assert (path["slot"], path["frequency_thz"], path["n"], path["m"]) == (1, *channel)


def test_the_networks_own_demands_are_taken_unless_they_are_in_service():
    network = lit(4, *RING) | {"demands": demands(2, customer="Bank", protection="none")}
    request = PROVISION.request_type(network=network, width=2, services=[live("AZ0", "AZ", ("f0 f1", 0))])
    result = PROVISION.answer(request, inline_layers(request), Budget(60))
    ((service, old, _),) = PROVISION.planned(request, result)
    assert (service.id, service.customer, service.width, service.paths[0].slot, old) == ("AZ1", "Bank", 2, 1, None)


def ring_with_chords(sites):
    pairs = [(i, (i + step) % sites) for step in (1, 3) for i in range(sites)]
    return network_of(*((f"n{a}", f"n{b}", 1 + (a * b) % 5) for a, b in pairs))


def all_pairs(sites):
    return [{"source": f"n{a}", "target": f"n{b}"} for a in range(sites) for b in range(a)]


def test_a_set_too_large_for_the_program_is_proven_by_its_bound_and_is_the_same_on_one_core():
    body = {
        "network": ring_with_chords(12),
        "demands": all_pairs(12) * 2,
        "protection": "none",
        "objective": "spectrum",
    }
    one, two = (solve("provision", body, Budget(60, programs=False, threads=threads)) for threads in (1, 2))
    assert one["status"] == "optimal"
    assert one["objective_value"] < solve("provision", body | {"algorithm": "first-fit"})["objective_value"]
    assert one["demands"] == two["demands"]


@pytest.mark.parametrize("continuity", [True, False])
def test_a_cancelled_search_has_reported_its_plans_and_returns_the_best_with_a_bound(continuity):
    seen = []

    def watch(progress):
        seen.append(progress.best)
        if len(seen) == 7:
            budget.cancel()

    budget = Budget(3600, on_progress=watch)
    body = {"network": ring_with_chords(12), "demands": all_pairs(12), "protection": "shared", "continuity": continuity}
    result = solve("provision", body, budget)
    dedicated = solve("provision", body | {"protection": "dedicated"})
    assert (result["status"], result["blocked"]) == ("feasible", 0)
    assert 0 < result["bound"] < result["objective_value"] == min(seen) < seen[0] < dedicated["objective_value"]


def test_with_no_time_at_all_nothing_is_called_impossible():
    result = solve("provision", {"network": lit(4, *RING), "demands": demands(2)}, Budget(1e-9))
    assert (result["status"], result["blocked_bound"]) == ("feasible", 0)
    assert {demand["cause"] for demand in result["demands"]} == {"not-found"}


@pytest.mark.parametrize(
    ("fields", "cause"),
    [
        ({}, "no demands of its own"),
        ({"demands": demands(1, target="Q")}, "unknown node 'Q'"),
        ({"demands": demands(1) * 2}, "'AZ0'"),
        ({"demands": demands(1, paths=[{"fibers": ["f0", "f3"]}])}, "broken"),
        ({"demands": demands(1), "services": [live("AZ0", "AB", ("f0", 0))]}, "id of a service"),
        ({"demands": demands(1), "services": [live("s", "AB", ("f0", 0), protection="shared")]}, "1 path"),
        ({"demands": demands(1), "exclude": {"fibers": ["f9"]}}, "'f9'"),
        ({"demands": demands(1), "metric": "cost"}, "cost"),
    ],
)
def test_bad_input_is_named(fields, cause):
    with pytest.raises(InvalidInputError, match=cause):
        solve("provision", {"network": lit(4, *RING), **fields})


def _second_takes_the_firsts_slot(result):
    result.demands[1].paths[0] = result.demands[0].paths[0]


@pytest.mark.parametrize(
    ("spoil", "complaint"),
    [
        (_second_takes_the_firsts_slot, "booked twice"),
        (lambda result: result.demands[0].paths.__setitem__(1, result.demands[1].paths[0]), "share a risk"),
        (lambda result: setattr(result.demands[0].paths[0], "n", 0), "n is untrue"),
        (lambda result: setattr(result, "objective_value", 11.0), "objective"),
        (lambda result: setattr(result, "blocked", 1), "blocked"),
    ],
)
def test_the_check_catches_a_spoilt_plan(spoil, complaint):
    request = PROVISION.request_type(network=lit(4, *RING), demands=demands(2))
    layers = inline_layers(request)
    spoil(result := PROVISION.solve(request, layers, Budget(60)))
    with pytest.raises(WrongAnswerError, match=complaint):
        PROVISION.check(request, layers, result)


@seeded(150)
@given(randoms)
def test_the_check_finds_every_existing_circuit_that_is_in_a_plans_way(rng):
    """The plan is made for the empty network, and then checked beside some circuits."""
    body = (provision_case(rng, 1) if rng.random() < 0.6 else mixed_case(rng)) | {"objective": "capacity"}
    request, blind = PROVISION.request_type(**body), PROVISION.request_type(**body | {"services": []})
    result = PROVISION.solve(blind, layers := inline_layers(request), Budget(60))
    world, old = World(body["network"]), [(service, paths_of(service)) for service in body["services"]]
    answers = (answer.model_dump() for answer in result.demands if answer.paths)
    load, crowded = world.judge(old + (new := [(answer, paths_of(answer)) for answer in answers]))
    result.objective_value = result.bound = world.capacity(load) - world.capacity(world.judge(old)[0])
    if crowded & {demand["id"] for demand, _ in new}:
        with pytest.raises(WrongAnswerError, match=r"booked twice|overfull"):
            PROVISION.check(request, layers, result)
    else:
        PROVISION.check(request, layers, result)


def five_ring(isolated, **fields):
    """Five paths of which each two neighbors overlap: two slots by the load, and three in truth."""
    network = network_of(*((f"n{i}", f"n{(i + 1) % 5}", 1) for i in range(5)))
    network["nodes"][:0] = [{"id": f"alone{i}"} for i in range(isolated)]
    wanted = [{"source": f"n{i}", "target": f"n{(i + 2) % 5}"} for i in range(5)]
    return {"network": network, "demands": wanted, "protection": "none", "objective": "spectrum", **fields}


def test_sites_without_fibers_do_not_take_the_search_past_its_arrays():
    result = solve("provision", five_ring(100))
    assert (result["status"], result["objective_value"]) == ("optimal", 3)


def test_a_program_with_very_wide_paths_is_not_built():
    result = solve("provision", five_ring(0, width=1000, algorithm="ilp"))
    assert (result["status"], result["objective_value"]) == ("feasible", 3000)
    assert "too large" in result["warnings"][0]


@pytest.mark.parametrize(("path", "cause"), [(("f0 F1", 0), "unknown fiber 'F1'"), (("f0 f1", 9), "past the end")])
def test_a_service_that_does_not_fit_is_named_in_a_warning(path, cause):
    (warning,) = provision(lit(4, *RING), demands(1), services=[live("old", "AZ", path)])["warnings"]
    assert "'old'" in warning
    assert cause in warning
