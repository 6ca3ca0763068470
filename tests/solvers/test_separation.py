"""Holds `min_separation_km` against brute force over every set of paths, with shapely's distances."""

import copy
import itertools
import math

import pytest
import shapely
from hypothesis import assume, given

from app.graph.budget import Budget
from app.model.checks import WrongAnswerError
from app.model.faults import InvalidInputError
from app.problems import disjoint
from app.problems.examples import MAPPED, NETWORK, inline_layers
from tests.solvers.instances import randoms, same, seeded, solve
from tests.solvers.maps import around, draw, km_apart, worldwide
from tests.solvers.test_disjoint_properties import brute_force, overlap, random_request

A_TO_E = {"network": MAPPED, "demands": [{"source": "A", "target": "E"}]}


def separated_request(rng):
    """A request, its best score, and the distance between two sets of fibers. No case is within a hair of the limit."""
    body = random_request(rng)
    for field in ("max_hops", "max_length_km", "max_latency_ms", "max_latency_difference_ms", "exclude"):
        if rng.random() < 0.6:
            body.pop(field, None)
    spots, lines = draw(rng, body["network"])
    km, radius = rng.choice([0, 0.05, 0.5, 1.5, 3]), rng.choice([None, 2, 5, 8])
    body |= {"min_separation_km": km} | ({"end_radius_km": radius} if radius else {})
    ends = shapely.MultiPoint([spots[body["demands"][0][end]] for end in ("source", "target")])
    tables = []
    for factor in (1, 1.001, 0.999):
        rest = {id: line - around(ends, (radius or km) * factor) for id, line in lines.items()}
        rest = {id: line for id, line in rest.items() if not line.is_empty}
        tables.append({(a, b): rest[a].distance(rest[b]) for a in rest for b in rest})
    close = [
        {two for two, apart in table.items() if apart < km * f}
        for table, f in zip(tables[1:], (0.999, 1.001), strict=True)
    ]
    assume(close[0] == close[1])

    def distance(paths):
        pairs = (two for a, b in itertools.combinations(paths, 2) for two in itertools.product(a, b))
        return min((tables[0].get(two, math.inf) for two in pairs), default=math.inf)

    return body, brute_force(body, lambda paths: distance([path.fibers for path in paths]) >= km), distance


def assert_exact(body, answer, best, distance):
    assert answer["status"] == ("infeasible" if best is None else "optimal")
    if best is not None:
        assert overlap(body, answer) == best[:3]
        assert answer["objective_value"] == same(best[3])
        apart = distance([path["fibers"] for path in answer["paths"]])
        assert answer.get("separation_km", math.inf) == pytest.approx(apart, abs=0.01)


@seeded(300)
@given(randoms)
def test_auto_agrees_with_brute_force(rng):
    body, best, distance = separated_request(rng)
    assert_exact(body, solve("disjoint-paths", body)["demands"][0], best, distance)


@seeded(50)
@given(randoms)
def test_the_program_is_exact_and_the_heuristics_claim_nothing_false(rng):
    body, best, distance = separated_request(rng)
    for algorithm in ("ilp", "suurballe", "remove-and-find", "wsrlg"):
        answer = solve("disjoint-paths", body | {"algorithm": algorithm})["demands"][0]
        if algorithm == "ilp" or answer["status"] in ("optimal", "infeasible"):
            assert_exact(body, answer, best, distance)
        assert distance([path["fibers"] for path in answer["paths"]]) >= body["min_separation_km"]


@seeded(15)
@given(randoms)
def test_distances_across_the_globe(rng):
    (network, samples), radius = worldwide(rng, sites=2, fibers=2), rng.choice([500, 3000, 11000])
    body = {"network": network, "all_pairs": True, "min_separation_km": 0, "end_radius_km": radius}
    ends = [[node["lon"], node["lat"]] for node in network["nodes"]]
    rest = [points[km_apart(points, ends).min(axis=1) > radius] for points in samples.values()]
    told = solve("disjoint-paths", body)["demands"][0].get("separation_km", math.inf)
    assert told == pytest.approx(km_apart(*rest).min(initial=math.inf), abs=60)


def test_a_batch_gives_each_demand_its_own_ends():
    body = {"network": MAPPED, "min_separation_km": 8, "end_radius_km": 18}
    together = solve("disjoint-paths", body | {"all_pairs": True})["demands"]
    demands = [{"source": answer["source"], "target": answer["target"]} for answer in together]
    assert together == [solve("disjoint-paths", body | {"demands": [demand]})["demands"][0] for demand in demands]
    assert {answer["status"] for answer in together} == {"optimal"}


def test_the_reason_says_how_close_the_paths_are_without_the_limit():
    answer = solve("disjoint-paths", A_TO_E | {"min_separation_km": 60, "end_radius_km": 5})["demands"][0]
    assert answer["status"] == "infeasible"
    assert "come within 0 km at 'ab' and 'ac'" in answer["reason"]
    assert "at least half the separation" in answer["reason"]


def test_a_disk_over_an_end_points_to_separation():
    network = copy.deepcopy(MAPPED)
    patch = solve("find-risks", {"network": network, "method": "disk", "radius_km": 2})["patch"]
    for fiber in network["fibers"]:
        fiber |= patch["fibers"][fiber["id"]]
    assert "min_separation_km" in solve("disjoint-paths", A_TO_E | {"network": network})["demands"][0]["reason"]


@pytest.mark.parametrize(
    ("fields", "words"),
    [({"network": NETWORK, "min_separation_km": 1}, "coordinates"), ({"end_radius_km": 1}, "only with")],
)
def test_refusals(fields, words):
    with pytest.raises(InvalidInputError, match=words):
        solve("disjoint-paths", A_TO_E | fields)


@pytest.mark.parametrize("told", [True, False])
def test_the_check_finds_paths_that_are_too_close(told):
    loose = disjoint.PROBLEM.request_type.model_validate(A_TO_E | {"min_separation_km": 0, "end_radius_km": 12})
    layers = inline_layers(loose)
    result = disjoint.PROBLEM.answer(loose, layers, Budget(60))
    if not told:
        result.demands[0].separation_km = None
    with pytest.raises(WrongAnswerError, match="closer"):
        disjoint.PROBLEM.check(loose.model_copy(update={"min_separation_km": 1}), layers, result)
