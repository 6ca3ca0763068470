"""What the IETF, OpenROADM and TAPI readers make of a file."""

import json

import pytest

from app.formats.importing import read_network
from app.formats.source import ImportOptions
from app.model.faults import InvalidInputError
from tests.formats import yang_samples as y
from tests.formats.yang_samples import both, imported, link, network, networks, node


def fibers(result, *fields):
    return {fiber.id: tuple(getattr(fiber, field) for field in fields) for fiber in result.network.fibers}


def routes(result):
    return {path.id: (path.source, path.target, path.fibers) for r in result.routings for path in r.lightpaths}


def warned(result, *words):
    return any(all(word in warning for word in words) for warning in result.warnings)


def refused(document, **options):
    with pytest.raises(InvalidInputError) as error:
        imported(document, **options)
    return str(error.value)


def layer(document, position=1):
    return document["ietf-network:networks"]["network"][position]


@pytest.mark.parametrize("name", y.SAMPLES)
def test_each_format_is_detected(name):
    assert read_network(json.dumps(y.SAMPLES[name]()).encode(), ImportOptions(), 10**6)[0] == name


@pytest.mark.parametrize("name", y.SAMPLES)
@pytest.mark.parametrize("data", [b"a,b\n1,2\n", b"<a/>", b"[[]]", b'{"nodes": []}', b"PK\x03\x04"])
def test_a_file_of_another_kind_is_refused(name, data):
    assert "the file is not" in refused(data, format=name)


def test_ietf_pairs_parallel_links_by_their_ports():
    result = imported(y.ietf())
    assert fibers(result, "source", "target", "srlgs", "cost", "latency_ms", "length_km", "one_way") == {
        "ab1": ("A", "B", ["1", "3"], 12, 1.5, None, False),
        "ab2": ("A", "B", ["2"], None, None, None, False),
        "bc": ("B", "C", [], None, None, 80, False),
        "ca": ("C", "A", [], None, None, None, False),
    }
    assert result.network.nodes[0].model_dump() == {"id": "A", "name": "Århus", "lat": 56.15, "lon": 10.2}
    for words in [("'optical' as the fiber layer",), ("lack an end", "client"), ("United", "ab1"), ("cost", "differ")]:
        assert warned(result, *words)


def test_parallel_links_without_ports_pair_by_srlg_and_the_rest_is_one_way():
    ends = {"p": "AB1", "q": "AB2", "r": "BA2", "s": "BA1", "t": "BA3"}
    links = [link(id, a, b, te_srlgs={"value": [srlg]}) for id, (a, b, srlg) in ends.items()]
    result = imported(network("n", "AB", [*links, link("out", "A", "Z"), link("loop", "A", "A")]))
    assert fibers(result, "srlgs", "one_way") == {"p": (["1"], False), "q": (["2"], False), "t": (["3"], True)}
    for words in [("parallel",), ("without an opposite", "'t'"), ("does not list", "out"), ("self-loop", "loop")]:
        assert warned(result, *words)


def test_upper_layer_becomes_a_routing():
    result = imported(y.ietf())
    assert [routing.name for routing in result.routings] == ["ip"]
    assert routes(result) == {"r1-r2": ("A", "C", ["ab1", "bc"]), "r1-r3": ("A", "B", ["ab2"])}


def test_a_route_is_followed_through_a_middle_layer():
    document = y.ietf()
    top = network("vpn", [node("V", ip="R3"), node("W", ip="R1")], [link("vw", "V", "W", on=[("ip", "r1-r3")])])
    document["ietf-network:networks"]["network"].append(top)
    assert routes(imported(document))["vw"] == ("B", "A", ["ab2"])


@pytest.mark.parametrize(
    "hops",
    [
        [y.port_hop("A", "a2"), y.port_hop("B", "b3")],
        [y.port_hop("A", "a2"), y.port_hop("B", "b2"), y.port_hop("B", "b3"), y.port_hop("C", "c1")],
        [y.port_hop("B", "b2", direction="incoming"), {"label-hop": {}}, y.node_hop("C")],
        [y.port_hop("B", "b2"), y.port_hop("C", "c1")],
    ],
)
def test_the_ways_to_write_an_underlay(hops):
    document = y.ietf()
    layer(document, 0)[y.LINK] = [link("x", "R1", "R2", underlay=y.underlay("optical", *hops))]
    assert routes(imported(document)) == {"x": ("A", "C", ["ab2", "bc"])}


@pytest.mark.parametrize(
    ("support", "reason"),
    [
        ({"on": [("optical", "gone")]}, "the file lacks"),
        ({"on": [("optical", "ab1")]}, "do not join"),
        ({"on": [("optical", "ab1"), ("optical", "ab2"), ("optical", "bc")]}, "one path"),
        ({"underlay": y.underlay("optical", y.node_hop("B"))}, "leaves open"),
        ({"underlay": y.underlay("optical", y.node_hop("C", **{"hop-type": "loose"}))}, "leaves open"),
        ({"underlay": y.underlay("optical", y.node_hop("Z"))}, "lacks"),
        ({}, "does not lead down"),
    ],
)
def test_a_lightpath_that_cannot_be_followed_is_dropped_by_name(support, reason):
    document = y.ietf()
    layer(document, 0)[y.LINK].append(link("spare", "R1", "R2", ("p", "q"), **support))
    result = imported(document)
    assert set(routes(result)) == {"r1-r2", "r1-r3"}
    assert warned(result, "Dropped lightpaths", reason, "spare")


def test_directions_on_different_fibers_are_not_two_disjoint_lightpaths():
    document = y.ietf()
    layer(document, 0)[y.LINK][1] = link("r2-r1", "R2", "R1", on=[("optical", "ca")])
    result = imported(document)
    assert set(routes(result)) == {"r1-r3"}
    assert warned(result, "different fibers", "r1-r2")


def test_support_within_a_layer_is_a_bundle():
    members = [*both("m1", "A", "B", ("1", "1")), *both("m2", "A", "B", ("2", "2"))]
    bundle = link("all", "A", "B", on=[("n", "m1"), ("n", "m2")], te_srlgs={"value": [4]})
    result = imported(network("n", "AB", [bundle, *members]))
    assert fibers(result, "srlgs") == {"m1": (["4"],), "m2": (["4"],)}
    assert result.routings == []
    assert warned(result, "bundles", "all")
    circle = [link("x", "A", "B", on=[("n", "z")]), link("z", "A", "B", on=[("n", "x")])]
    assert "support each other" in refused(network("n", "AB", circle))


def test_an_underlay_that_names_a_links_own_ports_leaves_it_a_fiber():
    own = y.underlay("n", y.port_hop("A", "1"), y.port_hop("B", "2"))
    assert fibers(imported(network("n", "AB", both("f", "A", "B", ("1", "2"), underlay=own))), "one_way") == {
        "f": (False,)
    }


def test_a_links_own_values_come_before_its_templates():
    links = both("f", "A", "B", te_default_metric=3)
    for entry in links:
        entry[y.TE]["te-link-template"] = ["ducted"]
    document = networks(network("n", "AB", links))
    template = {"name": "ducted", "te-link-attributes": {"te-default-metric": 9, "te-srlgs": {"value": [5]}}}
    document["ietf-network:networks"][y.TE] = {"templates": {"link-template": [template]}}
    assert fibers(imported(document), "cost", "srlgs") == {"f": (3, ["5"])}


def test_the_network_is_picked_by_name():
    document = networks(network("north", "AB", both("n", "A", "B")), network("south", "CD", both("s", "C", "D")))
    assert "'north', 'south'" in refused(document)
    assert "'north', 'south'" in refused(document, network="east")
    result = imported(document, network="south")
    assert (result.network.name, list(fibers(result))) == ("south", ["s"])
    assert warned(imported(y.ietf(), network="ip"), "rests on", "optical")


@pytest.mark.parametrize(
    ("te", "message"),
    [
        ({"te_default_metric": "ten"}, 'te-default-metric must be a number, but is "ten"'),
        ({"te_default_metric": True}, "te-default-metric must be a number, but is true"),
        ({"te_delay_metric": -1}, "te-delay-metric must be at least 0"),
        ({"te_srlgs": [1]}, "te-srlgs must be an object, but is a list"),
        ({"te_srlgs": {"value": [{}]}}, "value must be text or a whole number, but is an object"),
    ],
)
def test_a_wrong_type_is_refused_with_its_place(te, message):
    detail = refused(network("n", "AB", both("f", "A", "B", **te)))
    assert detail.startswith("network 'n', link 'f'")
    assert message in detail


def test_a_repeated_link_is_refused():
    assert "link 'f': the link-id is repeated" in refused(network("n", "AB", [link("f", "A", "B")] * 2))


def test_openroadm_collapses_degrees_and_adds_up_spans():
    result = imported(y.openroadm())
    assert [site.id for site in result.network.nodes] == ["Bergen", "Oslo"]
    assert fibers(result, "source", "length_km", "srlgs", "one_way") == {
        "east": ("Oslo", 81, ["5", "6"], False),
        "west": ("Oslo", 101, ["7", "8", "9"], False),
    }
    for words in [("metres",), ("length", "differ", "east"), ("transponders", "'x'"), ("express",)]:
        assert warned(result, *words)


def test_openroadm_pairs_by_opposite_link_and_finds_roadms_by_name():
    pairs = {"a": ("X-DEG1", "Y-DEG1", "d", 1), "b": ("X-DEG2", "Y-DEG2", "c", 2)}
    pairs |= {"c": ("Y-DEG3", "X-DEG3", "b", 3), "d": ("Y-DEG4", "X-DEG4", "a", 4)}
    links = [y.line(id, a, b, back, y.span((srlg, 1000), (9, None))) for id, (a, b, back, srlg) in pairs.items()]
    result = imported(network("n", [], links), drop_placeholder_srlgs=True)
    assert fibers(result, "source", "srlgs", "length_km") == {
        "a": ("X", ["1", "4"], None),
        "b": ("X", ["2", "3"], None),
    }
    assert warned(result, "from the names")
    assert warned(result, "some are missing")


def test_openroadm_upper_layer_ends_where_its_fibers_do():
    document = y.openroadm()
    support = [("openroadm-topology", id) for id in ("out", "add", "east")]
    document["ietf-network:networks"]["network"].append(network("otn", "PQ", [link("otu", "P", "Q", on=support)]))
    assert routes(imported(document)) == {"otu": ("Bergen", "Oslo", ["east"])}


def test_tapi_takes_the_photonic_layer():
    result = imported(y.tapi())
    assert result.network.name == "Line system"
    assert {site.id: site.name for site in result.network.nodes} == {"a": "A", "b": "B", "c": "C"}
    assert fibers(result, "source", "target", "srlgs", "length_km", "cost", "latency_ms", "one_way") == {
        "ab": ("a", "b", ["duct:7", "north"], 75, 20, 0.4, False),
        "bc": ("b", "c", ["bridge:7"], None, None, None, False),
        "ca": ("a", "c", [], None, None, None, False),
    }
    assert warned(result, "higher layer", "client")


def test_tapi_counts_no_fiber_twice():
    def point(id, section):
        return {"uuid": id, "supported-cep-layer-protocol-qualifier": [f"m:PHOTONIC_LAYER_QUALIFIER_{section}"]}

    links = [
        y.tapi_link("ots", "a1", "b1"),
        y.tapi_link("ots-again", "b1", "a1"),
        y.tapi_link("oms", "a2", "b2", duct=["d"]),
        y.tapi_link("star", "a3", "b3", "c3"),
        y.tapi_link("half", "a4"),
    ]
    result = imported(y.tapi_context(links, [point("a1", "OTS"), point("a2", "OMS")]))
    assert fibers(result, "srlgs") == {"ots": (["d"],)}
    for words in [("same two ports",), ("OMS", "'oms'"), ("more than two", "star"), ("lack an end", "half")]:
        assert warned(result, *words)


def test_tapi_2_0_has_paths_for_references():
    ends = [f"/restconf/config/context/topology/t/node/{id}/owned-node-edge-point/{id}1" for id in "ab"]
    cost = [{"cost-name": "cost", "cost-value": "value-1"}]
    result = imported(y.tapi_context([{"uuid": "f", "node-edge-point": ends, "cost-characteristic": cost}]))
    assert fibers(result, "source", "target", "cost") == {"f": ("a", "b", None)}
    assert warned(result, "no number")


def test_a_bundle_cannot_multiply_the_file():
    members = [link(f"m{n}", "A", "B") for n in range(500)]
    bundle = link("all", "A", "B", on=[("n", m["link-id"]) for m in members], te_srlgs={"value": list(range(500))})
    assert "expand to far more" in refused(network("n", "AB", [bundle, *members]))
