"""what-if on services as they are stored: lost protection, shared slots, broken paths, and where they come from."""

import json

import pytest
from hypothesis import given

from app.api.bodies import parse
from app.circuits.circuit import Circuit, PlannedChange
from app.circuits.snapshot import Snapshot
from app.graph.budget import Budget, NeedsWorkerError
from app.model.checks import WrongAnswerError
from app.model.faults import InvalidInputError
from app.model.paths import RoutedDemand
from app.model.service import LiveService
from app.model.solving import SolveRequest
from app.model.view import ViewChoice
from app.problems.base import EarlierJob
from app.problems.examples import NETWORK, STAR, inline_layers
from app.problems.registry import PROBLEMS
from tests.formats.test_views import rows, viewed
from tests.solvers.brute_services import Plant, sharing_instance
from tests.solvers.instances import randoms, seeded, solve
from tests.solvers.test_what_if import fail, instance, risks_of

PROBLEM = PROBLEMS["what-if"]
MAINTENANCE = PROBLEM.examples["Maintenance: who loses protection"]
SWEEP = MAINTENANCE | {"failures": None}
LAYERS = inline_layers(SolveRequest(network=NETWORK))
BOTH = pytest.mark.parametrize("problem", [PROBLEM, PROBLEMS["availability"]], ids=lambda problem: problem.name)


def live(id, working=("ab", "be"), **fields):
    paths = [{"fibers": working, "slot": 0}, {"fibers": ["ad", "de"], "slot": 1}]
    return LiveService(**{"id": id, "source": "A", "target": "E", "paths": paths} | fields).completed()


def reading(*stored):
    return lambda: Snapshot.of(map(Circuit.of, stored))


def seen(problem, stored, **body):
    """Return the request with the stored services in it, as `?as_seen=true` gives it."""
    request = problem.with_circuits(problem.request_type(network_id="n", **body), reading(*stored))
    return problem.request_type.model_validate_json(request.model_dump_json(exclude_unset=True))


@seeded(300)
@given(randoms)
def test_fates_and_lost_protection_match_brute_force(rng):
    network, services = sharing_instance(rng)
    plant = Plant(network, services)
    failed = rng.sample(plant.risks[-len(plant.fibers) :] + plant.risks, rng.randint(0, 2))
    failures = [{"kind": kind, "id": id} for kind, id in failed]
    result = solve("what-if", {"network": network, "services": services, "failures": failures})
    truth = zip(plant.carriers(failed), plant.protected(()), plant.protected(failed), strict=True)
    expected = [(path, path is not None and before and not now) for path, before, now in truth]
    assert [(s["path"], s["exposed"]) for s in result["services"]] == expected
    for row in result["customers"]:
        own = [fate for fate, service in zip(expected, services, strict=True) if service["customer"] == row["customer"]]
        assert (row["summary"]["down"], row["exposed"]) == (sum(p is None for p, _ in own), sum(e for _, e in own))


@seeded(200)
@given(randoms)
def test_a_sweep_with_shared_protection_matches_brute_force(rng):
    network, services = sharing_instance(rng)
    plant, survive = Plant(network, services), rng.sample(["srlg", "node"], rng.randint(0, 2))
    result = solve("what-if", {"network": network, "services": services, "survive": survive})
    before, protected = plant.carriers(()), plant.protected(())
    up, fatal = [i for i, path in enumerate(before) if path is not None], [set() for _ in services]
    for effect in result["failures"]:
        risk = effect["risk"]["kind"], effect["risk"]["id"]
        after, still = plant.carriers([risk]), plant.protected([risk])
        down, working = [i for i in up if after[i] is None], [i for i in up if after[i] is not None]
        assert effect["services_down"] == len(down)
        assert effect["customers_down"] == len({services[i]["customer"] for i in down} - {None})
        assert effect["services_switched"] == sum(after[i] != before[i] for i in working)
        hit = [i for i in working if any(risk in (path or ()) for path in plant.paths[i])]
        assert effect["services_exposed"] == sum(protected[i] and not still[i] for i in hit)
        for i in down:
            fatal[i] |= {risk} - {("node", services[i]["source"]), ("node", services[i]["target"])}
    assert [{(risk["kind"], risk["id"]) for risk in s["fatal_risks"]} for s in result["services"]] == fatal
    assert [s["fate"] for s in result["services"]] == ["down" if path is None else None for path in before]


@seeded(100)
@given(randoms)
def test_lost_protection_with_any_number_of_paths_on_either_layer(rng):
    body, ends = instance(rng)
    risks = risks_of(body["network"], ["fiber", *body["survive"]])

    def protected(failed):
        after = {risk: fail(body, [*failed, risk])[0] for risk in risks}
        own = [{("node", site) for site in sites} for sites in ends]
        return [all(after[risk][i] is not None for risk in set(risks) - own[i]) for i in range(len(ends))]

    effect = rng.choice(solve("what-if", body)["failures"])
    failed = [tuple(effect["risk"].values())]
    truth = zip(fail(body, failed)[0], protected([]), protected(failed), strict=True)
    exposed = [path is not None and before and not now for path, before, now in truth]
    assert [s["exposed"] for s in solve("what-if", body | {"failures": [effect["risk"]]})["services"]] == exposed
    assert effect["services_exposed"] == sum(exposed)


def test_maintenance_shows_who_loses_a_shared_slot_and_who_is_then_down():
    view, result = viewed("what-if", MAINTENANCE)
    assert [(s.fate, s.exposed) for s in result.services] == [("switched", True), ("unaffected", True)]
    assert view.headline == "2 circuits: 1 unaffected, 1 switched, 0 down. 2 circuits left without protection."
    both = MAINTENANCE | {"failures": [{"kind": "fiber", "id": id} for id in ("ac", "be")]}
    view, result = viewed("what-if", both)
    assert "taken by an earlier service" in result.services[1].finding
    told = [(row["Customer"], row["Down"], row["Lose protection"]) for row in rows(view, "customers")]
    assert told == [("Clinic", 1, 0), ("Bank", 0, 1)]


@BOTH
def test_stored_services_are_taken_unless_the_request_has_its_own(problem):
    def ids(**body):
        return [(s.id, s.customer) for s in seen(problem, [live("x", customer="X"), live("y")], **body).services or ()]

    own = [{"id": id, "paths": [["ab"]]} for id in "zx"]
    assert ids() == ids(routing=STAR, stored_services=True) == [("x", "X"), ("y", None)]
    assert ids(routing=STAR) == ids(routing_id="r") == ([] if problem is PROBLEM else ids())
    assert ids(stored_services=False) == []
    assert ids(services=own) == [("z", None), ("x", None)]
    assert ids(services=own, stored_services=True) == [("x", None), ("y", None), ("z", None)]
    with pytest.raises(InvalidInputError, match="'z' is repeated"):
        ids(services=own * 2, stored_services=True)
    with pytest.raises(InvalidInputError, match="an inline network has no stored services"):
        problem.with_circuits(problem.request_type(network=NETWORK, stored_services=True), reading())
    with pytest.raises(InvalidInputError, match="a network that has stored services"):
        problem.validate(seen(problem, []), LAYERS)


def test_a_fault_beside_stored_services_points_into_the_body_as_sent():
    request = PROBLEM.request_type(network_id="n", stored_services=True, services=[{"id": "z", "paths": [["no"]]}])
    with pytest.raises(InvalidInputError) as caught:
        PROBLEM.validate(PROBLEM.with_circuits(request, reading(live("x"))), LAYERS)
    assert caught.value.faults[0].pointer == "/services/0/paths/0/0"


@BOTH
def test_services_that_a_revision_broke_are_judged_and_drawn(problem):
    request = seen(problem, [live("cut", ["ab", "gone"]), live("moved", ["ab", "ce"]), live("lost", target="Z")])
    problem.validate(request, LAYERS)
    result = problem.answer(request, LAYERS, Budget(60))
    assert [s.broken_paths for s in result.services] == [[0], [0], [0, 1]]
    for service in result.services:
        view = problem.show(request, LAYERS, result, ViewChoice(demand=service.id))
        assert "count as down, in 'cut', 'moved', 'lost'" in view.warnings[0]
        assert (view.tone, view.marks[0].label) == ("bad", "Path 1: broken")
        for placed in [*view.marks, *(row for table in view.tables for row in table.rows)]:
            assert set(placed.fibers) <= LAYERS.fibers.keys()
            assert set(placed.sites) <= LAYERS.sites.keys()


@BOTH
def test_a_service_can_be_sent_as_it_was_read(problem):
    read = live("x", ["gone"], labels={"rate": "100G"}, max_hops=4).model_dump() | {"state": "broken", "finding": "…"}
    assert solve(problem.name, {"network": NETWORK, "services": [read]})["services"][0]["broken_paths"] == [0]


@BOTH
def test_thousands_of_shared_services_go_to_a_worker(problem):
    request = seen(problem, [live(f"s{i}", protection="shared") for i in range(2001)])
    with pytest.raises(NeedsWorkerError):
        problem.answer(request, LAYERS, Budget(60, programs=False))


@BOTH
def test_a_plan_brings_its_customers_protection_and_slots(problem):
    blocked = RoutedDemand(2, "late", "A", "E", "infeasible", "Full.", [])
    plan = [PlannedChange(Circuit.of(live("new", customer="N", protection="shared", width=2)))]
    job = EarlierJob("provision", SolveRequest(network_id="n"), LAYERS, [blocked], str, plan)
    request = problem.spell_out(problem.request_type(job_id="j"), lambda id: job)
    (service,) = problem.with_circuits(request, reading(live("old"))).with_paths
    assert (service.customer, service.protection, service.width, service.slots) == ("N", "shared", 2, [0, 1])
    assert problem.answer(request, LAYERS, Budget(60)).without_paths == ["late"]
    request = problem.spell_out(problem.request_type(job_id="j", stored_services=True), lambda id: job)
    assert [s.id for s in problem.with_circuits(request, reading(live("late"))).with_paths] == ["late", "new"]
    with pytest.raises(InvalidInputError, match="has a path: Full"):
        problem.spell_out(problem.request_type(job_id="j"), lambda id: job._replace(planned=[]))


@pytest.mark.parametrize(
    ("service", "pointer", "words"),
    [
        ({"paths": [{"fibers": ["ab"], "slot": -1}]}, "/paths/0/slot", "greater than or equal to 0"),
        ({"paths": [{"slot": 1}]}, "/paths/0/fibers", "is missing"),
        ({"paths": [[]]}, "/paths/0", "at least 1 item"),
        ({"paths": [{"fibers": ["ab", "gone"]}]}, "/paths/0/fibers/1", "unknown fiber 'gone'"),
        ({"paths": [{"fibers": ["ab"], "slot": 3}], "width": 2}, "/paths/0/slot", "past the end of fiber 'ab'"),
        ({"paths": [["ab"]], "protection": "shared"}, "/paths", "does not suit the protection 'shared'"),
        ({"paths": [["ab"]], "recorded": True}, "/target", "give a `source`"),
    ],
)
def test_a_bad_service_is_named(service, pointer, words):
    network = NETWORK | {"fibers": [fiber | {"wavelengths": 4} for fiber in NETWORK["fibers"]]}
    body = json.dumps({"network": network, "services": [{"id": "bank"} | service]}).encode()
    with pytest.raises(InvalidInputError) as caught:
        PROBLEM.validate(parse(PROBLEM.request_type, body), inline_layers(SolveRequest(network=network)))
    (fault,) = caught.value.faults
    assert (fault.pointer, words in fault.detail) == ("/services/0" + pointer, True)


@pytest.mark.parametrize("body", [MAINTENANCE, SWEEP])
def test_no_fate_is_told_if_time_runs_out_before_shared_protection_is_settled(body):
    result = solve("what-if", body, Budget(0))
    assert (result["complete"], result["services"]) == (False, [])


@pytest.mark.parametrize(
    ("body", "spoil"),
    [
        (MAINTENANCE, lambda r: setattr(r.services[1], "exposed", False)),
        (MAINTENANCE, lambda r: r.services[1].broken_paths.append(0)),
        (MAINTENANCE, lambda r: setattr(r, "exposed", 1)),
        (MAINTENANCE, lambda r: r.customers.pop()),
        (MAINTENANCE, lambda r: setattr(r.customers[0], "exposed", 0)),
        (SWEEP, lambda r: setattr(r.failures[0], "services_exposed", 0)),
        (SWEEP, lambda r: setattr(r.failures[0], "customers_down", 1)),
    ],
)
def test_the_check_catches_a_spoiled_answer(body, spoil):
    request = PROBLEM.request_type.model_validate(body)
    result = PROBLEM.answer(request, LAYERS, Budget(60))
    spoil(result)
    with pytest.raises(WrongAnswerError):
        PROBLEM.check(request, LAYERS, result)


@BOTH
@pytest.mark.parametrize(
    ("lost", "warned"), [({"reserved": [[1, 1]]}, 1), ({"wavelengths": 1}, 1), ({"wavelengths": 2}, 0)]
)
def test_a_path_on_a_slot_that_its_fiber_has_lost_is_warned_of(problem, lost, warned):
    network = NETWORK | {"fibers": [fiber | (lost if fiber["id"] == "de" else {}) for fiber in NETWORK["fibers"]]}
    request = seen(problem, [live("s")]).model_dump(mode="json", exclude_unset=True, exclude={"network_id"})
    warnings = solve(problem.name, request | {"network": network})["warnings"]
    assert sum("'s'. Repair them" in warning for warning in warnings) == warned
