"""Our JSON, node-link, GML, GraphML and SNDlib: what is read, what is said about it, and what is refused."""

import io
import json
from pathlib import Path

import networkx as nx
import pytest
import topohub

from app.formats import catalog
from app.model.network import Network
from tests.formats.graph_files import FILES, edited, load, refused, warned


def spans(found):
    return [(f.id, f.source, f.target, f.length_km, f.one_way) for f in found.network.fibers]


def pair(**edge):
    return {"nodes": [{"id": "a"}, {"id": "b"}], "edges": [{"source": "a", "target": "b", **edge}]}


def test_own_json_may_have_the_fields_that_get_adds():
    network = json.loads(FILES["own.json"])
    found = load(network | {"id": "x", "revision": 2, "created_at": None, "warnings": ["stale"]})
    assert found.network == Network.model_validate(network)
    assert found.warnings == []


@pytest.mark.parametrize(
    ("old", "new", "pointer"),
    [
        ('"srlgs"', '"srlg"', "/fibers/0/srlg"),
        ('"demands"', '"demand"', "/demand"),
        ('"source": "Aachen"', '"source": "Bonn"', "/fibers/1/target"),
    ],
)
def test_own_json_is_refused_with_a_pointer(old, new, pointer):
    assert [fault.pointer for fault in refused(edited("own.json", old, new)).faults] == [pointer]


@pytest.mark.parametrize("name", ["zoo.gml", "zoo.graphml"])
def test_topology_zoo(name):
    found = load(FILES[name])
    assert found.network.name == "Rhein"
    assert [(node.id, node.name, node.lat, node.lon) for node in found.network.nodes] == [
        ("Köln", "Köln", 50.94, 6.96),
        ("Bonn & Beuel", "Bonn & Beuel", 50.73, 7.1),
        ("None#2", "None", None, None),
        ("None#3", "None", None, None),
    ]
    assert [fiber.id for fiber in found.network.fibers] == ["e0", "e1", "Bonn & Beuel-None#2", "None#2-None#3"]
    assert warned(found, "Parallel edges", "repeated label", "2 of 4 nodes have no coord", "1 self-loop", "'LinkLabel'")


def test_a_label_never_takes_another_nodes_id():
    found = load('graph [ node [ id 0 label "1" ] node [ id 1 ] edge [ source 0 target 1 ] ]')
    assert [node.id for node in found.network.nodes] == ["0", "1"]
    assert warned(found, "keep the file's ids")


def test_yed_has_labels_in_its_drawing_and_groups_and_arrows():
    found = load(FILES["yed.graphml"])
    assert [(node.id, node.lat) for node in found.network.nodes] == [("Köln", None), ("Bonn", None), ("Beuel", None)]
    assert spans(found) == [("e0", "Köln", "Bonn", 27.5, False), ("n1::e0", "Bonn", "Beuel", 5, False)]
    assert warned(found, "group(s) 'n1'", "2 directed edge(s) as two-way")


def test_gephi_gml():
    found = load(
        'graph\n[\n Creator Gephi directed 1 node [ id A label "R&region" graphics [ x 1.5 y 2.5 ] ] node [ id B ]\n'
        "edge [ id 7 source A target B value 2.0 ] ]"
    )
    assert spans(found) == [("7", "R&region", "B", None, False)]
    assert (found.network.fibers[0].cost, found.network.nodes[0].lat) == (2, None)


def test_opposite_arcs_are_one_fiber():
    found = load(FILES["arcs.json"])
    assert spans(found) == [
        ("Köln-Bonn", "Köln", "Bonn", 28, False),
        ("Köln-Bonn-2", "Köln", "Bonn", 31, False),
        ("spur", "Bonn", "Aachen", 90, True),
    ]
    assert (found.network.fibers[0].srlgs, found.network.fibers[0].wavelengths) == (["east", "west"], 8)
    assert warned(found, "Merged 2 pair(s)", "'Köln-Bonn' differ", "one-way fibers: 'Bonn-Aachen'")


@pytest.mark.parametrize("kind", [nx.Graph, nx.DiGraph, nx.MultiGraph, nx.MultiDiGraph])
@pytest.mark.parametrize("format", ["gml", "graphml", "links", "edges"])
def test_what_networkx_writes(kind, format):
    graph = nx.MultiGraph(name="Ring")
    graph.add_edge('Łódź "&"', "b", length_km=1e-7, srlgs="duct" if format == "graphml" else ["duct"])
    graph.add_edge("b", "c", length_km=2)
    expected = [("b", "c", 2, []), ("b", 'Łódź "&"', 1e-7, ["duct"])]
    if kind().is_multigraph():
        graph.add_edge("b", "c", length_km=3)
        expected.insert(1, ("b", "c", 3, []))
    if format in ("gml", "graphml"):
        getattr(nx, f"write_{format}")(kind(graph), file := io.BytesIO())
        network = load(file.getvalue()).network
    else:
        network = load(nx.node_link_data(kind(graph), edges=format)).network
    assert network.name == "Ring"
    assert sorted((*sorted((f.source, f.target)), f.length_km, f.srlgs) for f in network.fibers) == expected
    assert not any(fiber.one_way for fiber in network.fibers)


@pytest.mark.parametrize(
    ("edge", "field", "value", "warning"),
    [
        ({"weight": 4}, "cost", 4, "weight has no unit"),
        ({"weight": 4}, "length_km", None, "not their length"),
        ({"weight": 4, "cost": 1}, "cost", 1, "Left out the edges' weight"),
        ({"length": 4}, "length_km", 4, "read as km"),
        ({"length_m": 1500, "length": 9}, "length_km", 1.5, "Left out the edges' length"),
        ({"SRLG": "x; y"}, "srlgs", ["x", "y"], "were split"),
        ({"length_miles": 4}, "length_km", None, "'length_miles'"),
    ],
)
def test_assumptions_about_attributes_are_said(edge, field, value, warning):
    found = load(pair(**edge))
    assert getattr(found.network.fibers[0], field) == value
    assert warned(found, warning)


def test_node_link_ends_may_be_positions_or_tuples():
    found = load(pair(source=1, target=0))
    assert spans(found) == [("b-a", "b", "a", None, False)]
    assert warned(found, "read as positions")
    assert load(nx.node_link_data(nx.grid_2d_graph(1, 2), edges="edges")).network.fibers[0].target == "(0, 1)"


@pytest.mark.parametrize("key", ["sndlib/polska", "sndlib/india35", "sndlib/atlanta", "gabriel/25/0"])
def test_topohub_files_agree_with_the_catalog(key):
    network = load((Path(topohub.__file__).with_name("data") / f"{key}.json").read_bytes()).network
    assert network.model_copy(update={"name": key}) == catalog.load(key)[0]


def test_sndlib_native_and_xml_agree():
    native, xml = load(FILES["sndlib.txt"]), load(FILES["sndlib.xml"], name="rhein")
    assert native.network == xml.network
    assert (xml.network.nodes[0].lon, xml.network.nodes[0].lat) == (6.96, 50.94)
    assert [(d.id, d.source, d.target) for d in xml.network.demands] == [("D1", "Köln", "Aachen")]
    assert warned(native, "read as degrees", "'ADMISSIBLE_PATHS'", "'BORDER'", "capacities")


@pytest.mark.parametrize(
    "text",
    [
        edited("sndlib.xml", "geographical", "pixel"),
        edited("sndlib.txt", "50.94", "350.5"),
        "NODES (\na ( 3.00 40.00 )\nb ( 9.00 7.00 )\n)\nLINKS (\nL ( a b ) 0 0 0 0 ( )\n)",
    ],
)
def test_sndlib_pixels_are_not_degrees(text):
    found = load(text)
    assert {node.lat for node in found.network.nodes} | {fiber.length_km for fiber in found.network.fibers} == {None}
    assert warned(found, "pixels")


def test_sndlib_links_merge_only_if_all_are_listed_both_ways():
    one = edited("sndlib.txt", "  L2", "  R1 ( Bonn Köln ) 0 0 0 0 ( )\n  L2")
    assert [fiber.id for fiber in load(one).network.fibers] == ["L1", "R1", "L2"]
    both = load(one.replace("  L2 (", "  R2 ( Aachen Bonn ) 0 0 0 0 ( )\n  L2 ("))
    assert [(fiber.id, fiber.one_way) for fiber in both.network.fibers] == [("L1", False), ("R2", False)]
    assert warned(both, "Merged 2")


def test_one_of_several_graphs_must_be_picked():
    text = FILES["zoo.gml"] + 'graph [ name "small" node [ id 0 ] node [ id 1 ] edge [ source 0 target 1 ] ]'
    assert "'Rhein', 'small' with ?network=" in str(refused(text))
    assert len(load(text, network="small").network.nodes) == 2


REFUSALS = [
    (FILES["zoo.gml"][:-6], "cut off: the [ at line 44"),
    (edited("zoo.gml", '"Köln"', '"Köln'), "line 6 may lack its closing quote"),
    (edited("zoo.gml", "id 3", "id 2"), "line 21: the node id '2' is repeated"),
    (edited("zoo.gml", "target 3", "target 9"), "line 44: the edge ends at the unknown node '9'"),
    (edited("zoo.gml", "50.94", "50,94"), "line 4: the node's lat is '50,94'"),
    (edited("zoo.gml", "    Latitude 50.94\n", ""), "line 4: node 'Köln' needs both"),
    ("graph [ " + "a [ " * 100_000, "nested more than 100 deep"),
    ("\n\n" + FILES["zoo.graphml"][:-12], "cut off at line 23"),
    (edited("zoo.graphml", "&amp;", "&"), "damaged at line 13"),
    (edited("yed.graphml", "27.5", "-1"), "line 16: the edge's length_km is -1.0"),
    ('<!DOCTYPE g [<!ENTITY a "aa"><!ENTITY b "&a;&a;">]><graphml>&b;</graphml>', "entities"),
    ('<!DOCTYPE g SYSTEM "g.dtd"><graphml a="&b;"/>', "entities"),
    ("<graphml>" + "<graph>" * 100_000, "nested more than 100 deep"),
    ("<graphml a='" + "x" * (6 << 20) + "'/>", "more than 4 MiB"),
    ("<graphml><graph><node id='a'/></graph></graphml>", "no fibers"),
    (FILES["sndlib.txt"].partition(")\n\nDEMANDS")[0], "'LINKS' at line 14 never ends"),
    (FILES["sndlib.txt"].partition("Aachen ) 0")[0], "line 16 is damaged or cut off"),
    (edited("sndlib.txt", "type: network", "type: solution"), "SNDlib solution, not a network"),
    (edited("sndlib.xml", "<target>Bonn</target>", ""), "line 10: the link has 0 <target>"),
    (pair() | {"links": []}, "either 'links' or 'edges'"),
    (pair(target=None), "/edges/0: the edge's target is missing"),
]


@pytest.mark.parametrize(("content", "message"), REFUSALS, ids=[message for _, message in REFUSALS])
def test_a_refusal_names_cause_and_place(content, message):
    assert message in str(refused(content))


def test_a_reader_refuses_the_other_formats():
    own = {
        "json": ["own.json"],
        "node-link": ["arcs.json", "topohub.json"],
        "gml": ["zoo.gml"],
        "graphml": ["zoo.graphml", "yed.graphml"],
        "sndlib": ["sndlib.txt", "sndlib.xml"],
    }
    for format, names in own.items():
        for content in (
            *(text for name, text in FILES.items() if name not in names),
            b"PK\x03\x04",
            "a,b\n1,2",
            "[[]]",
        ):
            assert refused(content, format=format).faults
