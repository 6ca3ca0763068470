"""Controller exports that could pass for more diverse than they are."""

import re
from itertools import combinations

import networkx as nx
import pytest
from hypothesis import given
from hypothesis import strategies as st

from tests.formats import yang_samples as y
from tests.formats.test_yang import fibers, refused, routes, warned
from tests.formats.test_yang_properties import content, seeded
from tests.formats.yang_samples import both, imported, link, network, networks, node

SPANS = ["OTS", "OTS_MEDIA", "OS_MEDIA", "OTS_OMS"]
CHANNELS = ["MC", "MCA", "SMC", "SMCA", "NMC", "NMCA", "OTSiMC", "OTSiMCA"]
RIDERS = ["OTSA", "OMS", "OMSA", *CHANNELS, "OTSi", "OTSiA", "OTSiG", "OCH"]


def photonic(*links, nodes="abcd"):
    """Each link is its id, whose first two letters are its nodes, its qualifier, and what else `tapi_link` takes."""
    entries, points = [], []
    for id, qualifier, *more in links:
        ends = [f"{end}-{id}" for end in id[:2]]
        entries.append(y.tapi_link(id, *ends, **dict(*more)))
        name = qualifier if ":" in qualifier else f"tapi-photonic-media:PHOTONIC_LAYER_QUALIFIER_{qualifier}"
        points += ({"uuid": end, "supported-cep-layer-protocol-qualifier": [name]} for end in ends if qualifier)
    return y.tapi_context(entries, points, nodes)


def tapi_nodes(document):
    topology = document["tapi-common:context"]["tapi-topology:topology-context"]["topology"][0]
    return {entry["uuid"]: entry for entry in topology["node"]}


def with_risk(document, nodes, holder="risk-parameter-pac"):
    risks = {"risk-characteristic": [{"risk-characteristic-name": "building", "risk-identifier-list": ["hut"]}]}
    for id in nodes:
        tapi_nodes(document)[id].update({holder: risks} if holder else risks)
    return document


@pytest.mark.parametrize("span", SPANS)
@pytest.mark.parametrize("rider", RIDERS)
def test_tapi_knows_each_standard_qualifier(span, rider):
    result = imported(photonic(("ab-rider", rider), ("ab-span", span)))
    assert list(fibers(result)) == ["ab-span"]
    assert warned(result, "Left out", "ab-rider")
    assert not warned(result, "not TAPI's")


def test_tapi_spans_of_different_qualifiers_close_a_ring():
    assert len(fibers(imported(photonic(*zip(["ab", "bc", "cd", "da"], SPANS, strict=True))))) == 4


@pytest.mark.parametrize("known", ["OTS", "OMS", "MC", "acme:OTHER", ""])
def test_an_unknown_qualifier_gives_no_second_way(known):
    result = imported(photonic(("ab1", known), ("ab2", "acme:BAND")))
    assert len(fibers(result)) == 1
    assert warned(result, "not TAPI's", "'BAND'")


def test_unknown_qualifiers_reach_new_nodes_but_close_no_loop():
    one_way = {"direction": "UNIDIRECTIONAL"}
    links = [("ab", "OTS"), ("bc", "x:BAND"), ("ca", "x:BAND"), ("cd", "x:BAND", one_way), ("dc", "x:BAND", one_way)]
    assert fibers(imported(photonic(*links)), "one_way") == {"ab": (False,), "bc": (False,), "cd": (False,)}


@pytest.mark.parametrize(("marked", "kept"), [("OTS", "ab1"), ("OMS", "ab1"), ("MC", "ab2")])
def test_a_link_without_a_qualifier_is_no_second_fiber(marked, kept):
    assert list(fibers(imported(photonic(("ab1", marked), ("ab2", ""))))) == [kept]


def test_a_qualifier_may_stand_only_on_the_connection_end_point():
    document = photonic(("ab1", "MC"), ("ab2", "OTS"))
    for entry in tapi_nodes(document).values():
        for point in entry["owned-node-edge-point"]:
            (name,) = point.pop("supported-cep-layer-protocol-qualifier")
            point["cep-list"] = {"connection-end-point": [{"layer-protocol-qualifier": name}]}
    assert list(fibers(imported(document))) == ["ab2"]


def test_the_risks_of_an_oms_link_reach_the_spans_between_its_amplifiers():
    spans = [(id, "OTS") for id in ("ab", "bc", "cd", "da")]
    result = imported(photonic(*spans, ("ac", "OMS", {"duct": ["9"]}), ("cd-oms", "OMS")))
    assert fibers(result, "srlgs") == {"ab": (["9"],), "bc": (["9"],), "cd": ([],), "da": ([],)}


def test_a_kind_of_risk_in_another_letter_case_is_the_same():
    result = imported(photonic(("ab", "", {"SRLG": ["7"]}), ("bc", "", {"srlg": ["7"]}), ("cd", "")))
    assert fibers(result, "srlgs") == {"ab": (["7"],), "bc": (["7"],), "cd": ([],)}


@pytest.mark.parametrize("holder", ["", "risk-parameter-pac", "risk-parameter", "node-rule-group"])
def test_nodes_in_one_building_share_its_risk(holder):
    result = imported(with_risk(photonic(*((id, "") for id in ("ab", "bd", "ac", "cd"))), "bc", holder))
    assert fibers(result, "srlgs") == {"ab": ([],), "bd": (["hut"],), "ac": ([],), "cd": (["hut"],)}
    assert warned(result, "Risks of nodes", "'hut'")


def test_a_nodes_risk_is_the_same_under_another_kind():
    result = imported(with_risk(photonic(("ab", ""), ("bd", ""), ("ad", "", {"flood": ["hut"]})), "b"))
    assert fibers(result, "srlgs") == {"ab": ([],), "bd": (["hut"],), "ad": (["hut"],)}
    assert warned(result, "one risk each", "'hut'")


def test_the_spared_fiber_is_one_that_a_pair_can_use():
    result = imported(with_risk(photonic(*((id, "") for id in ("ab", "bc", "cd", "db"))), "bd"))
    assert [id for id, (srlgs,) in fibers(result, "srlgs").items() if not srlgs] == ["bc", "cd"]


@seeded(60)
@given(
    pairs=st.sets(st.sampled_from(["".join(pair) for pair in combinations("abcdef", 2)]), min_size=2),
    holders=st.sets(st.sampled_from("abcdef"), min_size=1),
)
def test_no_two_paths_through_nodes_of_one_risk_look_diverse(pairs, holders):
    result = imported(with_risk(photonic(*((id, "") for id in pairs), nodes="abcdef"), holders))
    graph = nx.Graph([(f.source, f.target, {"srlgs": f.srlgs, "id": f.id}) for f in result.network.fibers])
    for ends in combinations(graph, 2):
        hit = [path for path in nx.all_simple_paths(graph, *ends) if holders.intersection(path[1:-1])]
        links = [[graph.edges[hop] for hop in nx.utils.pairwise(path)] for path in hit]
        for one, other in combinations(links, 2):
            share_srlg = all(any(hop["srlgs"] for hop in path) for path in (one, other))
            assert share_srlg or any(hop in other for hop in one)


@pytest.mark.parametrize(
    "uri",
    [
        "https://host/restconf/data/c:context/topology=t/t:node={0}/t:owned-node-edge-point={0}%2F1?depth=1",
        "/restconf/config/context/topology/t/node/{0}/owned-node-edge-point/{0}%2F1/",
        "/c:context/t:topology[c:uuid='t']/t:node[c:uuid='{0}']/t:owned-node-edge-point[c:uuid='{0}/1']",
        "{0}/1",
    ],
)
@pytest.mark.parametrize("in_object", [False, True])
def test_a_reference_may_be_a_uri(uri, in_object):
    ends = [{"node-edge-point-uuid": uri.format(id)} if in_object else uri.format(id) for id in "ab"]
    links = [y.tapi_link("f") | {"node-edge-point": ends}, y.tapi_link("same", "a/1", "b/1")]
    document = y.tapi_context(links, [{"uuid": "a/1"}, {"uuid": "b/1"}])
    tapi_nodes(document)["a"]["encap-topology"] = "/restconf/config/context/topology/inner"
    result = imported(document)
    assert fibers(result, "source", "target") == {"f": ("a", "b")}
    assert warned(result, "same two ports")
    assert warned(result, "topology of their own", "'a'")


def star(te):
    """B has the ports a, c and d towards those nodes, and A has a fiber to C."""
    links = [entry for end in "ACD" for entry in both(f"b{end.lower()}", "B", end, (end.lower(), "b"))]
    return networks(network("n", ["A", node("B") | {y.TE: te}, "C", "D"], [*links, *both("ac", "A", "C")]))


def matrix(default, **turns):
    entries = [{"from": {"tp-ref": a}, "to": {"tp-ref": b}, "is-allowed": value} for (a, b), value in turns.items()]
    return {"te-node-attributes": {"connectivity-matrices": {"is-allowed": default, "connectivity-matrix": entries}}}


@pytest.mark.parametrize(
    ("te", "word", "left"),
    [
        ({"oper-status": "down"}, "down", []),
        ({"state": {"oper-status": "maintenance"}}, "down", []),
        ({"te-node-attributes": {"admin-status": "down"}}, "down", []),
        ({"te-node-template": ["retired"]}, "down", []),
        ({"te-node-attributes": {"is-transit": "false"}}, "transit", []),
        (matrix(False), "transit", []),
        ({"information-source-entry": [matrix(False)["te-node-attributes"]]}, "transit", []),
        (matrix(True, ac=False), "transit", ["bd"]),
        (matrix(None, ad=True, da=True, cd=True, dc=True), "transit", ["bd"]),
    ],
)
def test_no_path_runs_where_a_node_cannot_carry_it(te, word, left):
    document = star(te)
    template = {"name": "retired", "te-node-attributes": {"admin-status": "down"}}
    document["ietf-network:networks"][y.TE] = {"templates": {"node-template": [template]}}
    result, kept = imported(document), imported(document, keep=["not-in-service"])
    assert list(fibers(result)) == ["ac", *left]
    assert warned(result, word, "'B'")
    assert warned(result, "'ba'", "?keep=not-in-service")
    assert len(fibers(kept)) == 4
    assert warned(kept, word, "'B'")


@pytest.mark.parametrize(
    "te",
    [
        {"oper-status": "up", "te-node-attributes": {"admin-status": "unknown"}},
        matrix(True, aa=False),
        matrix(False, ac=True, ca=True, ad=True, da=True, cd=True, dc=True),
    ],
)
def test_a_node_that_switches_every_way_keeps_its_links(te):
    result = imported(star(te))
    assert len(fibers(result)) == 4
    assert not warned(result, "'B'")


def test_a_link_that_is_down_stays():
    result = imported(network("n", "AB", both("f", "A", "B", admin_status="down")))
    assert list(fibers(result)) == ["f"]
    assert warned(result, "Kept links", "'f'")


def test_a_lightpath_through_a_node_that_is_down_is_dropped_by_name():
    document = star({"oper-status": "down"})
    upper = [link("x", "A", "D", on=[("n", "ba"), ("n", "bd")]), link("direct", "C", "A", on=[("n", "ac")])]
    document["ietf-network:networks"]["network"].append(network("ip", "ACD", upper))
    result = imported(document)
    assert list(routes(result)) == ["direct"]
    assert warned(result, "left out", "'x'")


def test_tapi_and_openroadm_nodes_may_be_down_too():
    document = photonic(("ab", ""), ("bc", ""), ("ca", ""))
    tapi_nodes(document)["b"]["operational-state"] = "DISABLED"
    assert list(fibers(imported(document))) == ["ca"]
    document = y.openroadm()
    document["ietf-network:networks"]["network"][1]["node"][0]["administrative-state"] = "outOfService"
    assert list(fibers(imported(document))) == ["west"]
    assert list(fibers(imported(document, keep=["all"]))) == ["east", "west"]


def commented(value, mark):
    if isinstance(value, dict):
        return {mark + name: "a remark" for name in value} | {k: commented(v, mark) for k, v in value.items()}
    if isinstance(value, list) and value != [None]:
        return [{f"{mark}x:node-id": "old"}, "// a remark", *(commented(entry, mark) for entry in value)]
    return value


@pytest.mark.parametrize("name", y.SAMPLES)
@pytest.mark.parametrize("mark", ["//", "// note x:", "_", "_comment:", "#", "@", "comment:", "was "])
def test_comments_are_no_data(name, mark):
    assert content(imported(commented(y.SAMPLES[name](), mark))) == content(imported(y.SAMPLES[name]()))


def two_of(name):
    """Two networks that have names, and one without links."""
    document = y.SAMPLES[name]()
    if name == "tapi":
        entries = document["tapi-common:context"]["tapi-topology:topology-context"]["topology"]
        entries += [entries[0] | {"uuid": "u"}, {"uuid": "empty", "node": [{"uuid": "z"}]}]
    else:
        entries = document["ietf-network:networks"]["network"]
        entries += [entries[1] | {"network-id": "copy", y.TE: {"name": "The copy"}}, network("empty", "Z", [])]
    return document


@pytest.mark.parametrize("name", y.SAMPLES)
@pytest.mark.parametrize("forced", [False, True])
def test_each_network_that_is_offered_can_be_picked(name, forced):
    options = {"format": name} if forced else {}
    offered = re.findall("'([^']+)'", refused(two_of(name), **options))
    assert len(offered) >= 2
    for choice in offered:
        assert imported(two_of(name), network=choice, **options).network.fibers


def one_line(oms=None, **leaves):
    entry = y.line("f", "X-DEG1", "Y-DEG1", None, oms)
    return network("n", [], [entry | {y.COMMON + name.replace("_", "-"): value for name, value in leaves.items()}])


def test_openroadm_units_are_the_models():
    result = imported(one_line(y.span((1, 55000)), link_length="61.50", link_latency=450))
    assert fibers(result, "length_km", "latency_ms") == {"f": (61.5, 0.45)}


@pytest.mark.parametrize(("length", "unit"), [("55.00", "km"), (55000, "metres")])
def test_srlg_length_has_no_unit(length, unit):
    result = imported(one_line(y.span((1, length))))
    assert fibers(result, "length_km") == {"f": (55,)}
    assert warned(result, "no unit", f"as {unit}")


def test_future_srlgs_count():
    oms = y.span((1, 5000))
    oms["span"]["future-SRLGs"] = [{"start-date": "2999-01-01T00:00:00Z", "SRLG-Id": [2, 3]}]
    result = imported(one_line(oms, future_SRLGs=[{"start-date": "2001-01-01T00:00:00Z", "SRLG-Id": [4]}]))
    assert fibers(result, "srlgs") == {"f": (["1", "2", "3", "4"],)}
    assert warned(result, "future-SRLGs", "'f'")


@pytest.mark.parametrize(("degrees", "roadm"), [(["M-DEG1", "M-DEG2"], "M"), (["east", "west"], "east")])
@pytest.mark.parametrize("below", ["openroadm-network", "other"])
def test_degrees_that_support_themselves_are_one_roadm(degrees, roadm, below):
    nodes = [node(id, **{below: id}) | {"node-type": "DEGREE"} for id in ("L-DEG1", *degrees, "R-DEG1")]
    links = [y.line("l", "L-DEG1", degrees[0], None), y.line("r", degrees[1], "R-DEG1", None)]
    result = imported(network("n", nodes, [*links, y.line("x", *degrees, None, kind="EXPRESS-LINK")]))
    assert fibers(result, "source", "target") == {"l": ("L", roadm), "r": (roadm, "R")}
