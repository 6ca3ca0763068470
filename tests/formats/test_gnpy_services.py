"""A GNPy service file, filled with routes."""

import json
from copy import deepcopy

import pytest

from app.formats.gnpy.service_file import ServiceFile
from app.formats.gnpy.service_request import Naming
from app.model.faults import InvalidInputError
from app.model.limits import DEFAULT_LIMITS
from tests.formats.standard_calls import answers_to, layers_of


def network(direct_km=15):
    """From A to Z directly, over B in the same duct, or over C."""
    ends = [("A", "Z", direct_km), ("A", "B", 10), ("B", "Z", 11), ("A", "C", 20), ("C", "Z", 20)]
    fibers = [
        {"id": f"fiber ({a} -> {z})-", "source": f"roadm {a}", "target": f"roadm {z}", "length_km": km}
        | {"srlgs": ["duct"] * (a + z in ("AZ", "AB"))}
        for a, z, km in ends
    ]
    return {"nodes": [{"id": f"roadm {site}"} for site in "ABCZ"], "fibers": fibers}


def service(id, *uids, kind="STRICT", usage="route-include-ero"):
    hops = [
        {"index": i, "explicit-route-usage": usage, "num-unnum-hop": {"node-id": uid, "hop-type": kind}}
        for i, uid in enumerate(uids)
    ]
    ends = {"request-id": id, "source": "trx A", "destination": "trx Z", "note": "kept"}
    return ends | {"explicit-route-objects": {"route-object-include-exclude": hops[::-1]}}


def services(*requests, relaxable=False):
    svec = {"relaxable": relaxable, "disjointness": "link", "request-id-number": [r["request-id"] for r in requests]}
    return {"path-request": list(requests), "synchronization": [{"synchronization-id": "s", "svec": svec}]}


def fill(data, direct_km=15, **naming):
    """Return the file without its hops, the hops, and the notices."""
    file = ServiceFile(deepcopy(data), layers_of(network(direct_km)), Naming(**naming), DEFAULT_LIMITS)
    filled = file.fill(answers_to(file, network(direct_km)), keep_vectors=True)
    written = json.loads(filled.body)
    requests = written.get("gnpy-path-computation:services", written)["path-request"]
    lists = [request.pop("explicit-route-objects")["route-object-include-exclude"] for request in requests]
    assert {hop["num-unnum-hop"]["hop-type"] for hops in lists for hop in hops} == {"STRICT"}
    return written, [[hop["num-unnum-hop"]["node-id"].removeprefix("roadm ") for hop in hops] for hops in lists], filled


@pytest.mark.parametrize("wrapped", [False, True])
def test_routes_share_no_srlg_and_the_rest_is_kept(wrapped):
    plain = services(service("1"), service("2"))
    data = {"gnpy-path-computation:services": plain} if wrapped else plain
    written, routes, filled = fill(data)
    assert sorted(routes) == [["A", "C", "Z"], ["A", "Z"]]
    for request in plain["path-request"]:
        del request["explicit-route-objects"]
    assert written == data
    assert filled[1:] == ([], [], [], [])


@pytest.mark.parametrize(("arrow", "span"), [(None, "fiber (A -> Z)-"), ("unicode", "fiber (A → Z)-")])
def test_a_vector_gives_way_to_spans_where_gnpy_would_take_a_shorter_way(arrow, span):
    written, routes, filled = fill(services(service("1", span), service("2")), direct_km=25, arrow=arrow)
    assert routes[0] == ["A", span, "Z"]
    assert "synchronization" not in written
    assert filled.unsynchronized == ["1", "2"]


def test_a_vector_stays_where_no_span_can_be_named_and_the_doubt_is_told():
    ring = network(direct_km=25)
    ring["fibers"][0]["id"] = "direct"
    ring["fibers"][1]["srlgs"] = []
    file = ServiceFile(services(service("1"), service("2")), layers_of(ring), Naming(), DEFAULT_LIMITS)
    filled = file.fill(answers_to(file, ring), keep_vectors=True)
    assert "synchronization" in json.loads(filled.body)
    assert (filled.unsynchronized, len(filled.not_pinned)) == ([], 1)


@pytest.mark.parametrize(("uid", "usage"), [("roadm C", "route-exclude-ero"), ("fiber (Z -> C)-", "route-exclude-ero")])
def test_exclusions_hold_for_their_own_request(uid, usage):
    assert fill(services(service("1"), service("2", uid, usage=usage)))[1] == [["A", "C", "Z"], ["A", "Z"]]


def test_loose_hops_give_way_before_diversity_and_strict_ones_do_not():
    first = service("1", "roadm A", "roadm B")
    _, routes, filled = fill(services(first, service("2", "roadm B", kind="LOOSE"), relaxable=True))
    assert routes == [["A", "B", "Z"], ["A", "C", "Z"]]
    assert (filled.hops_dropped, filled.relaxed) == (["2"], [])
    assert fill(services(first, service("2", "roadm B"), relaxable=True))[2].relaxed == ["1", "2"]


@pytest.mark.parametrize(
    ("data", "named"),
    [
        (services(service("1", "east edfa in A")), "east edfa in A"),
        (services(service("1", "pipe", usage="route-exclude-srlg")), "pipe"),
        (services(service("1"), service("1")), "repeated"),
        (services(service("1") | {"source": "trx Y"}), "trx Y"),
        (services(service("1", "Roadm b")), "did you mean 'roadm B'"),
        (services(service("1") | {"path-srlgs-lists": {}}), "'path-srlgs-lists' looks like a constraint"),
        ({"gnpy-path-computation:services": {"path-request": []}, "synchronization": []}, "belongs within"),
        ({"path-request": [], "synchronisation": []}, "did you mean 'synchronization'"),
    ],
)
def test_what_cannot_be_kept_to_is_refused_by_name(data, named):
    with pytest.raises(InvalidInputError, match=named):
        fill(data)
