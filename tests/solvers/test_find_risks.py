"""Holds find-risks against shapely in the plane, and against sampling on the whole Earth."""

import copy
import itertools

import numpy as np
import pytest
import shapely
from hypothesis import given

from app.graph.budget import Budget
from app.model.checks import WrongAnswerError
from app.model.faults import InvalidInputError
from app.problems import find_risks
from app.problems.examples import MAPPED, NETWORK, inline_layers
from tests.solvers.instances import random_network, randoms, seeded, solve
from tests.solvers.maps import around, draw, km_apart, worldwide


def find(network, **fields):
    return solve("find-risks", {"network": network, **fields})


def groups(result):
    return {frozenset(srlg["fibers"]) for srlg in result["srlgs"]}


def roads(**routes):
    """Fibers along routes in hundredths of a degree, about 1.1 km, each with two sites of its own."""
    routes = {id: [[x / 100, y / 100] for x, y in route] for id, route in routes.items()}
    ends = {f"{id}{i}": route[-i] for id, route in routes.items() for i in (0, 1)}
    return {
        "nodes": [{"id": id, "lon": lon, "lat": lat} for id, (lon, lat) in ends.items()],
        "fibers": [{"id": id, "source": f"{id}0", "target": f"{id}1", "route": route} for id, route in routes.items()],
    }


@seeded(80)
@given(randoms)
def test_corridors_agree_with_buffers(rng):
    network = random_network(rng, fibers=(4, 8))
    lines, within_km, min_km = draw(rng, network)[1], rng.choice([0.02, 0.1, 1.5]), rng.choice([0.3, 2, 6])
    result = find(network, within_m=1000 * within_km, min_km=min_km)
    told = {tuple(pair["fibers"]): pair["shared_km"] for pair in result["pairs"]}
    bands = [{id: around(line, within_km * factor) for id, line in lines.items()} for factor in (0.985, 1.015)]
    legs = {id: shapely.linestrings(list(itertools.pairwise(line.coords))) for id, line in lines.items()}
    for a, b in itertools.combinations(lines, 2):
        low, high = (
            min(shapely.length(shapely.intersection(legs[one], band[other])).sum() for one, other in ((a, b), (b, a)))
            for band in bands
        )
        if (a, b) in told:
            assert max(low, min_km) - 0.002 <= told[a, b] <= high + 0.002
        else:
            assert low < min_km
    assert {two for srlg in result["srlgs"] for two in itertools.combinations(srlg["fibers"], 2)} == set(told)


def maximal_sets(lines, km):
    """Intersect the fibers' neighbourhoods in every way."""
    regions = {frozenset(): shapely.box(-1e3, -1e3, 1e3, 1e3)}
    for id, line in lines.items():
        band = around(line, km)
        cuts = {fibers | {id}: region & band for fibers, region in regions.items()}
        regions |= {fibers: region for fibers, region in cuts.items() if not region.is_empty}
    return {fibers for fibers in regions if not any(fibers < other for other in regions)}


@seeded(60)
@given(randoms)
def test_disks_agree_with_intersected_buffers(rng):
    network = random_network(rng, sites=(6, 9), fibers=(5, 8))
    (spots, lines), km = draw(rng, network), rng.choice([0.01, 0.3, 1, 2, 4])
    result = find(network, method="disk", radius_km=km)
    smaller, larger = maximal_sets(lines, km * 0.999), maximal_sets(lines, km * 1.001)
    assert all(any(known <= found for found in groups(result)) for known in smaller)
    assert all(any(found <= known for known in larger) for found in groups(result))
    for srlg in result["srlgs"]:
        for site in srlg["covers"]:
            assert {f["id"] for f in network["fibers"] if site in (f["source"], f["target"])} <= set(srlg["fibers"])
        for site, spot in spots.items():  # A disk on a site that takes just these fibers is as good as any.
            on_site = {id for id, line in lines.items() if line.distance(spot) < km * 0.999}
            has_fibers = any(site in (f["source"], f["target"]) for f in network["fibers"])
            assert srlg["covers"] or not has_fibers or on_site != set(srlg["fibers"])


@seeded(12)
@given(randoms)
def test_disks_and_corridors_of_the_size_of_continents(rng):
    (network, samples), km = worldwide(rng), rng.choice([300, 1500, 4000, 11000])
    found = find(network, method="disk", radius_km=km)
    centres = [[rng.uniform(-180, 180), rng.uniform(-90, 90)] for _ in range(300)]
    centres += [srlg["position"] for srlg in found["srlgs"]]
    apart = {id: km_apart(centres, points).min(axis=1) for id, points in samples.items()}
    for i in range(300):
        assert any({id for id in samples if apart[id][i] < km} <= group for group in groups(found))
    for i, srlg in enumerate(found["srlgs"], 300):
        assert all(apart[id][i] < km + 15 for id in srlg["fibers"])
    told = {tuple(p["fibers"]): p["shared_km"] for p in find(network, within_m=min(km, 9000) * 1000)["pairs"]}
    for a, b in itertools.combinations(samples, 2):
        table = km_apart(samples[a], samples[b])
        low, high = (
            min(np.sum(table.min(axis=axis) < min(km, 9000) * factor) for axis in (0, 1)) for factor in (0.98, 1.02)
        )
        assert 28 * (low - 6) <= told.get((a, b), 0) <= 30 * (high + 6)


def test_fibers_that_share_different_roads_are_not_one_group():
    apart = roads(a=[(0, 9), (0, 0), (9, 0)], b=[(5, 0), (9, 0), (9, 9)], c=[(9, 5), (9, 9), (0, 9), (0, 5)])
    assert groups(find(apart)) == {frozenset("ab"), frozenset("bc"), frozenset("ac")}
    result = find(roads(a=[(0, 0), (9, 0)], b=[(1, 0), (9, 0)], c=[(3, 5), (3, 0), (5, 0), (5, 5)]))
    assert [(srlg["fibers"], round(srlg["shared_km"], 1)) for srlg in result["srlgs"]] == [(["a", "b", "c"], 2.4)]
    assert result["srlgs"][0]["position"] == pytest.approx([0.04, 0], abs=1e-4)
    assert round(result["pairs"][0]["shared_km"], 1) == 8.9


def test_many_short_stretches_add_up():
    zigzag = [(x / 2, x % 2) for x in range(301)]
    (pair,) = find(roads(a=[(0, 0), (150, 0)], b=zigzag), min_km=20)["pairs"]
    assert pair["shared_km"] == pytest.approx(300 * 0.1 * 5**0.5 / 2, rel=0.002)


def test_a_route_given_the_wrong_way_round_finds_the_same():
    turned = copy.deepcopy(MAPPED)
    turned["fibers"][0]["route"].reverse()
    assert find(turned)["pairs"] == find(MAPPED)["pairs"] != []


@pytest.mark.parametrize("shift", range(12))
def test_a_route_that_fits_either_way_round_is_read_one_way(shift):
    a, b, north, south = ([x + shift / 7, y] for x, y in ((1, 0), (3, 0), (2, 1.3), (2, -0.7)))
    routes = [[north, south], [a, north, a, b], [a, south, a, b]]
    fibers = [{"id": f"f{i}", "source": "A", "target": "B", "route": route} for i, route in enumerate(routes)]
    nodes = [{"id": id, "lon": lon, "lat": lat} for id, (lon, lat) in (("A", a), ("B", b))]
    assert frozenset(("f0", "f1")) in groups(find({"nodes": nodes, "fibers": fibers}))


def test_the_patch_keeps_srlgs_and_ids_and_adds_nothing_twice():
    network = copy.deepcopy(MAPPED)
    network["fibers"][0]["srlgs"] = ["corridor-1"]
    result = find(network)
    assert result["patch"]["fibers"] == {"ab": {"srlgs": ["corridor-1", "corridor-2"]}, "ac": {"srlgs": ["corridor-2"]}}
    for fiber in network["fibers"]:
        fiber |= result["patch"]["fibers"].get(fiber["id"], {})
    again = find(network)
    assert again["patch"] == {"fibers": {}, "srlgs": {}}
    assert [(srlg["id"], srlg["listed_in"]) for srlg in again["srlgs"]] == [("corridor-2", "corridor-2")]


def test_what_is_not_on_the_map_is_named():
    network = copy.deepcopy(MAPPED)
    network["nodes"].append({"id": "X"})
    network["fibers"] += [{"id": "ax", "source": "A", "target": "X"}, {"id": "ae", "source": "A", "target": "E"}]
    unplaced, straight, disks = find(network, method="disk", radius_km=1)["warnings"]
    assert ("'ax'" in unplaced, "'ae'" in straight, "min_separation_km of 2," in disks) == (True, True, True)


@pytest.mark.parametrize(
    ("body", "words"),
    [
        ({"network": NETWORK}, "no fiber has a route"),
        ({"network": roads(a=[(0, 0), (18000, 0)])}, "opposite points"),
        ({"method": "disk"}, "needs radius_km"),
        ({"radius_km": 5}, "radius_km is for"),
        ({"method": "disk", "radius_km": 5, "min_km": 3}, "min_km is for"),
    ],
)
def test_refusals(body, words):
    with pytest.raises(InvalidInputError, match=words):
        solve("find-risks", {"network": MAPPED} | body)


@pytest.mark.parametrize("fields", [{}, {"method": "disk", "radius_km": 0.001}])
def test_out_of_time_is_not_called_complete(fields):
    result = solve("find-risks", {"network": MAPPED, **fields}, Budget(0))
    assert not result["complete"]
    assert "stopped" in result["warnings"][-1]


@pytest.mark.parametrize(
    ("fields", "spoil"),
    [
        ({}, lambda result: setattr(result.srlgs[0], "position", [8.1, 50.1])),
        ({}, lambda result: setattr(result.pairs[0], "shared_km", 30)),
        ({}, lambda result: result.pairs.clear()),
        ({}, lambda result: result.patch["fibers"].pop("ab")),
        ({"method": "disk", "radius_km": 3}, lambda result: result.srlgs[0].covers.extend("AE")),
    ],
)
def test_the_check_finds_a_wrong_answer(fields, spoil):
    request = find_risks.PROBLEM.request_type.model_validate({"network": MAPPED, **fields})
    layers = inline_layers(request)
    result = find_risks.PROBLEM.answer(request, layers, Budget(60))
    spoil(result)
    with pytest.raises(WrongAnswerError):
        find_risks.PROBLEM.check(request, layers, result)
