"""The IETF's path computation RPC: cases, refusals, and random calls against brute force."""

import random
from collections import Counter
from itertools import combinations, product

import pytest

from app.formats.yang.path_compute import instance_path
from app.formats.yang.path_compute_models import TYPES
from app.model.faults import InvalidInputError
from tests.formats.standard_calls import (
    call,
    compute,
    fibers_of,
    link,
    metric,
    node,
    paths_of,
    reason_of,
    request,
    route_objects,
    svec,
)
from tests.solvers.brute_paths import all_routes

NETWORK = {
    "nodes": [{"id": site} for site in ("A", "B", "C", "Z", "10.0.0.1")],
    "fibers": [
        {"id": "ab", "source": "A", "target": "B", "length_km": 10.2, "srlgs": ["7", "007", "4294967296"]},
        {"id": "bz", "source": "B", "target": "Z", "length_km": 10},
        {"id": "ac", "source": "A", "target": "C", "length_km": 30, "srlgs": ["7"]},
        {"id": "cz", "source": "C", "target": "Z", "length_km": 30},
        {"id": "spur", "source": "Z", "target": "10.0.0.1", "length_km": 5, "one_way": True},
    ],
}
PAIR = [request(1, "A", "Z"), request(2, "A", "Z")]


def srlg_list(usage, *values):
    return {"path-srlgs-list": [{"usage": TYPES + usage, "values": list(values)}]}


def bounds(name, most):
    return {"path-metric-bound": [metric(name, **{"upper-bound": str(most)})]}


def test_metrics_are_rounded_up_and_srlgs_are_numbers_or_names():
    asked = request(1, "A", "Z", return_srlgs=True, requested_metrics=[metric("hop"), metric("delay-average")])
    [path] = paths_of(compute(NETWORK, call([asked]))[0])
    assert [entry["accumulative-value"] for entry in path["path-metric"]] == ["21", "2", "99"]
    assert path["path-srlgs-lists"] == srlg_list("route-include-object", 7)
    assert path["path-srlgs-names"]["path-srlgs-name"][0]["names"] == ["007", "4294967296"]


def test_ends_by_reference_and_address_and_the_older_name():
    tunnel = {"tunnel-name": "t", "source": {"node-id": "A"}, "destination": {"te-node-id": "10.0.0.1"}}
    asked = {
        "request-id": 1,
        "tunnel-reference": {"tunnel-attributes-ref": "t", "primary-path": {"k-requested-paths": 3}},
        "explicit-route-objects-always": route_objects(exclude=[node("B")]),
    }
    [response] = compute(NETWORK, call([asked], tunnels=[tunnel]))
    assert list(map(fibers_of, paths_of(response))) == [["ac", "cz", "spur"]]
    [response] = compute(NETWORK, call([asked], tunnels=[tunnel | {"bidirectional": True}]))
    assert reason_of(response) == "path-not-found"


def test_a_relaxed_answer_tells_what_disjointness_it_has():
    answers = compute(NETWORK, call(PAIR, [svec([1, 2], "node link srlg", relaxable=True)]))
    assert [paths_of(answer)[0]["disjointness-type"] for answer in answers] == ["node link"] * 2


def test_a_relaxable_svec_keeps_what_it_can_beside_a_firm_one():
    asked = [*PAIR, request(3, "Z", "10.0.0.1")]
    answers = compute(NETWORK, call(asked, [svec([1, 2], "node link srlg", relaxable=True), svec([2, 3])]))
    assert sorted(fibers_of(paths_of(answer)[0]) for answer in answers) == [["ab", "bz"], ["ac", "cz"], ["spur"]]


@pytest.mark.parametrize(
    ("body", "words"),
    [
        (call([request(1, "A", "Z", explicit_route_objects=route_objects([node("Z")]))]), "strict hops"),
        (call(PAIR, [svec([1, 2], "srlg")]), "SRLG '7'"),
    ],
)
def test_a_reason_speaks_of_the_call_and_not_of_our_fields(body, words):
    [info] = compute(NETWORK, body)[0]["computed-path-error-infos"]["computed-path-error-info"]
    assert words in info["error-description"]
    assert "`" not in info["error-description"]


def test_an_id_is_written_without_what_yang_forbids():
    network = {"nodes": NETWORK["nodes"], "fibers": [{"id": "a\x0bz", "source": "A", "target": "Z", "length_km": 1}]}
    assert fibers_of(paths_of(compute(network, call(PAIR))[0])[0]) == ["a\ufffdz"]


def test_the_exclusions_of_an_svec_hold_for_its_requests_only():
    answers = compute(NETWORK, call(PAIR, [svec([1], "") | {"exclude-objects": {"excludes": [node("B")]}}]))
    assert [fibers_of(paths_of(answer)[0]) for answer in answers] == [["ac", "cz"], ["ab", "bz"]]


def test_each_failure_has_its_identity():
    hop = route_objects([node("Y", "loose")])
    asked = [*PAIR, request(3, "Y", "Z"), request(4, "A", "Y"), request(5, "A", "Z", explicit_route_objects=hop)]
    answers = compute(NETWORK, call(asked, [svec([2, 3])]), in_time=False)
    reasons = ["pce-unavailable", "path-not-found", "source-unknown", "destination-unknown", "no-inclusion-hop"]
    assert list(map(reason_of, answers)) == reasons


EXCLUDED = node("C") | {"explicit-route-usage": TYPES + "route-exclude-object"}


@pytest.mark.parametrize(
    ("more", "named"),
    [
        ({"te-bandwidth": {"generic": "1"}}, "te-bandwidth"),
        ({"disjointness": "node"}, "disjointness"),
        ({"requested-metrics": [metric("igp")]}, "path-metric-igp"),
        ({"optimizations": {"optimization-metric": [metric("te"), metric("hop")]}}, "optimization-metric"),
        ({"optimizations": {"optimization-metric": [metric("hop")]}}, "different optimization-metric"),
        ({"k-requested-paths": 2}, "k-requested-paths"),
        ({"path-srlgs-lists": srlg_list("route-include-object", 7)}, "route-include-object"),
        ({"path-srlgs-lists": srlg_list("route-exclude-srlg", 8)}, "SRLG '8'"),
        ({"source": {"te-node-id": "10.0.0.9"}}, "te-node-id"),
        ({"source": {}}, "source"),
        ({"request-id": 2}, "request-id"),
        ({"explicit-route-objects": route_objects(exclude=[node("Y")])}, "'Y'"),
        ({"explicit-route-objects": route_objects([link("A", "port-1")])}, "link-tp-id-uri"),
        ({"explicit-route-objects": route_objects([link("A", "AB")])}, "did you mean 'ab'"),
        ({"explicit-route-objects": route_objects([node("B"), EXCLUDED])}, "exclusion among hops"),
        ({"explicit-route-objects": route_objects([{"label-hop": {}}])}, "label-hop"),
    ],
)
def test_what_is_not_supported_is_refused_by_name(more, named):
    body = call([PAIR[0] | more, PAIR[1]], [svec([1, 2])])
    with pytest.raises(InvalidInputError, match=named) as caught:
        compute(NETWORK, body)
    assert instance_path(body, caught.value.faults[0].pointer).startswith("/ietf-te:input/path-compute-info/ietf-te-")


def random_network(rng):
    sites = "ABCDEF"[: rng.randint(5, 6)]
    ends = [*zip(sites, sites[1:] + sites[0], strict=True), *(rng.sample(sites, 2) for _ in range(rng.randint(3, 5)))]
    costs = rng.random() < 0.3
    fibers = [
        {"id": f"f{i}", "source": a, "target": z, "length_km": rng.randint(1, 9), "one_way": rng.random() < 0.05}
        | {"latency_ms": rng.randint(1, 9) / 1000, "srlgs": rng.sample("123", rng.choice([0, 0, 1]))}
        | ({"cost": rng.randint(1, 9)} if costs else {})
        for i, (a, z) in enumerate(ends)
    ]
    return {"nodes": [{"id": site} for site in sites], "fibers": fibers}


def value(network, route, name):
    te = "cost" if "cost" in network["fibers"][0] else "length"
    figure = route.figures[{"te": te, "hop": "hops", "delay-average": "latency"}[name]]
    return round(figure * (1000 if name == "delay-average" else 1))


def keeps_to(route, hops):
    """Walk the route, hop by hop."""
    at = 0
    for site, fiber, kind, direction in hops:
        there = route.nodes.index(site) if site in route.nodes else -1
        if there < at or (kind == "strict" and there > at + 1):
            return False
        at = there + bool(fiber and direction == "outgoing")
        if fiber and not (0 < at <= len(route.links) and route.links[at - 1] == fiber):
            return False
    return True


def random_request(rng, network, id, ends, minimised):
    """Return a request, and every route that it allows."""
    routes = all_routes({"network": network, "survive": ["srlg", "node"]}, *ends, ends_are_risks=True)
    hops, exclude, more = [], [], {"optimizations": {"optimization-metric": [metric(minimised)]}}
    if routes and rng.random() < 0.5:
        guide = rng.choice(routes)
        for i in sorted(rng.sample(range(len(guide.links)), rng.randint(1, len(guide.links)))):
            kind, (here, there), fiber = (
                rng.choice(["strict", "loose", "loose"]),
                guide.nodes[i : i + 2],
                guide.links[i],
            )
            forms = [(there, None, kind, None), (here, fiber, kind, "outgoing"), (there, fiber, "loose", "incoming")]
            hops.append(rng.choice(forms))
        routes = [route for route in routes if keeps_to(route, hops)]
    if rng.random() < 0.3:
        fiber, site = rng.choice(network["fibers"]), rng.choice(network["nodes"])["id"]
        risk, hop = rng.choice(
            [(("fiber", fiber["id"]), link(fiber["source"], fiber["id"])), (("node", site), node(site))]
        )
        if fiber["srlgs"]:
            risk, more["path_srlgs_lists"] = (
                ("srlg", fiber["srlgs"][0]),
                srlg_list("route-exclude-srlg", int(fiber["srlgs"][0])),
            )
        else:
            exclude.append(hop)
        routes = [route for route in routes if risk not in route.risks]
    if routes and rng.random() < 0.3:
        name = rng.choice(["te", "hop", "delay-average"])
        most = value(network, rng.choice(routes), name) - rng.randint(0, 1)
        more["path_metric_bounds"] = bounds(name, most)
        routes = [route for route in routes if not most or value(network, route, name) <= most]
    include = [link(*hop) if hop[1] else node(hop[0], hop[2]) for hop in hops]
    return request(id, *ends, explicit_route_objects=route_objects(include, exclude), **more), routes


def shared(routes, svecs):
    found = set()
    for entry in (entry["svec"] for entry in svecs):
        for a, b in combinations((routes[id] for id in entry["request-id"]), 2):
            both_end = {("node", site) for site in {a.nodes[0], a.nodes[-1]} & {b.nodes[0], b.nodes[-1]}}
            found |= {r for r in (a.risks & b.risks) - both_end if r[0] == "fiber" or r[0] in entry["disjointness"]}
    return found


def check_random_call(rng):
    network, minimised, count = random_network(rng), rng.choice(["te", "hop", "delay-average"]), rng.randint(1, 3)
    sites = [site["id"] for site in network["nodes"]]
    ends = [rng.choice([sites[:3:2], rng.sample(sites, 2)]) for _ in range(count)]
    asked, choices = zip(*(random_request(rng, network, i, ends[i], minimised) for i in range(count)), strict=True)
    groups = [[], [[0, 1]], rng.choice([[[0, 1, 2]], [[0, 1], [2, 1]], [[0, 1, 2], [0, 2]]])][count - 1]
    svecs = [svec(ids, rng.choice(["link", "node", "srlg", "node link srlg"]), rng.random() < 0.4) for ids in groups]
    asked[0]["k-requested-paths"] = k = 1 if svecs else rng.randint(1, 6)
    try:
        answers = [paths_of(answer) for answer in compute(network, call(asked, svecs))]
    except InvalidInputError as error:
        return "refused" if "anyway" in str(error) else str(error)
    by_links = [{tuple(route.links): route for route in routes} for routes in choices]
    got = [[by_links[i][tuple(fibers_of(path))] for path in paths] for i, paths in enumerate(answers)]

    def total(routes):
        return sum(value(network, route, minimised) for route in routes)

    if not svecs:
        assert [total([route]) for route in got[0]] == sorted(total([route]) for route in choices[0])[:k]
        assert len({tuple(route.links) for route in got[0]}) == len(got[0])
        return "alone"
    firm = [entry for entry in svecs if not entry["svec"]["relaxable"]]
    tied = sorted({id for entry in firm for id in entry["svec"]["request-id"]})
    possible = any(not shared(dict(zip(tied, c, strict=True)), firm) for c in product(*(choices[i] for i in tied)))
    assert [bool(routes) for routes in got] == [possible if i in tied else bool(choices[i]) for i in range(count)]
    if not all(got):
        return "no path"
    routes = [own[0] for own in got]
    assert not shared(routes, firm)
    for i, [path] in enumerate(answers):
        for entry, bit in product((s["svec"] for s in svecs if i in s["svec"]["request-id"]), ("node", "link", "srlg")):
            if bit in entry["disjointness"] and bit in path["disjointness-type"]:
                assert not shared(routes, [svec([i, other], bit) for other in entry["request-id"] if other != i])
    best = min((len(shared(c, svecs)), total(c)) for c in product(*choices))
    if best[0] == 0 or (not firm and count == 2):
        assert (len(shared(routes, svecs)), total(routes)) == best
    return "relaxed" if best[0] else "disjoint"


def test_random_calls_against_brute_force():
    outcomes = Counter(check_random_call(random.Random(seed)) for seed in range(400))
    assert outcomes.pop("refused") < 20
    assert outcomes.keys() == {"alone", "no path", "relaxed", "disjoint"}
    assert min(outcomes.values()) > 15
