"""GNPy's JSON and workbook."""

import pytest

from app.formats.gnpy import names as gnpy_names
from tests.formats.gnpy_samples import add_chain, add_link, sheets, span, topology, workbook
from tests.formats.graph_files import load, refused, warned

OSLO, BERGEN = "roadm Oslo", "roadm Bergen"


def fibers(found):
    return {f.id: (f.source, f.target, f.length_km, f.one_way) for f in found.network.fibers}


def added(changed):
    found, before = load(changed), fibers(load(topology()))
    return found, {id: fiber for id, fiber in fibers(found).items() if id not in before}


def test_a_chain_and_its_way_back_are_one_fiber():
    found = load(topology())
    assert fibers(found) == {
        "fiber (Bergen -> Voss)-": (BERGEN, OSLO, 170.5, False),
        "fiber (Bergen -> Tromsø)-K7": (BERGEN, "roadm Tromsø", 120, False),
        "fiber (Oslo -> Tromsø)-_(1/4)": (OSLO, "roadm Tromsø", 400, False),
    }
    assert found.network.nodes[0].model_dump() == {"id": OSLO, "name": "Oslo", "lat": 59.9, "lon": 10.7}
    assert warned(found, "Merged 10 one-way span(s)", "3 transceiver(s)")
    assert len(found.warnings) == 2


def test_parallel_fibers_pair_by_name_before_length():
    changed = topology()
    for cable, out, back in (("a", 10, 21), ("b", 20, 11)):
        add_chain(changed, BERGEN, OSLO, span(f"fiber (Bergen → Oslo)-{cable}", out))
        add_chain(changed, OSLO, BERGEN, span(f"fiber (Oslo → Bergen)-{cable}", back))
    found, new = added(changed)
    assert {id: fiber[2] for id, fiber in new.items()} == {"fiber (Bergen → Oslo)-a": 21, "fiber (Bergen → Oslo)-b": 20}
    assert warned(found, "differ in length")
    assert not warned(found, "paired by length")


def test_other_uids_pair_by_length_and_a_chain_left_over_is_one_way():
    changed = topology()
    add_chain(changed, BERGEN, OSLO, span("x", 30_000, "m"))
    add_chain(changed, OSLO, BERGEN, span("y", 5))
    add_chain(changed, OSLO, BERGEN, span("z", 30))
    found, new = added(changed)
    assert new == {"x [back: z]": (BERGEN, OSLO, 30, False), "y [no way back]": (OSLO, BERGEN, 5, True)}
    assert [gnpy_names.span_uids(id) for id in new] == [("x", "z"), ("y", None)]
    assert warned(found, "paired by length", "are one-way")


def test_broken_chains_rings_and_loops_are_dropped_by_name():
    changed = topology()
    changed["elements"] += [span("stub", 1), span("ring", 1)]
    add_chain(changed, OSLO, "stub")
    add_chain(changed, "ring", "ring")
    add_chain(changed, OSLO, OSLO, span("loop", 1))
    found, new = added(changed)
    assert not new
    assert warned(found, "'ring', 'stub', which are on no unbroken chain", "self-loop(s): 'loop")


def test_a_line_without_roadms_runs_between_its_transceivers():
    line = {"elements": [{"uid": uid, "type": "Transceiver"} for uid in "AB"], "connections": []}
    add_chain(line, "A", "B", span("s", 80), {"uid": "e", "type": "Edfa"})
    found = load(line)
    assert list(fibers(found).values()) == [("A", "B", 80, True)]
    assert warned(found, "count as sites", "?trx_uid=", "no coordinates")


def test_a_chain_far_longer_than_the_stack_is_deep():
    changed = topology()
    add_chain(changed, OSLO, BERGEN, *(span(f"s{i}", 1) for i in range(5000)))
    assert list(added(changed)[1].values()) == [(OSLO, BERGEN, 5000, True)]


@pytest.mark.parametrize(("point", "phrase"), [((0, 0), "have no coordinates"), ((300, 20), "not degrees")])
def test_placeholders_and_pixels_are_no_coordinates(point, phrase):
    changed = topology()
    for element in changed["elements"]:
        element["metadata"] = {"location": dict(zip(("latitude", "longitude"), point, strict=True))}
    found = load(changed)
    assert {node.lat for node in found.network.nodes} == {None}
    assert warned(found, phrase)


@pytest.mark.parametrize(
    ("change", "phrase"),
    [
        (lambda t: add_chain(t, "east in Gol", OSLO), "'east in Gol' leads to both"),
        (lambda t: add_chain(t, OSLO, "east in Gol"), "'east in Gol' is fed by both"),
        (lambda t: add_chain(t, OSLO, "nowhere"), "no element has the uid 'nowhere'"),
        (lambda t: add_link(t, "Oslo", "Tromsø", 1), "is that of element"),
        (lambda t: add_link(t, "Oslo", "Bergen", -1), "needs params.length"),
        (lambda t: add_link(t, "Oslo", "Bergen", True), "needs params.length"),
        (lambda t: add_chain(t, OSLO, BERGEN, span("s", 1, "miles")), "must be km or m"),
        (lambda t: add_chain(t, OSLO, BERGEN, {"uid": "s", "type": "Fibre"}), "the type of 's'"),
        (lambda t: t.pop("connections"), "'connections'"),
        (lambda t: t["connections"].clear(), "no fibers"),
    ],
)
def test_faults_are_named(change, phrase):
    change(changed := topology())
    assert phrase in str(refused(changed))


@pytest.mark.parametrize(
    ("content", "phrase"),
    [
        ({"path-request": []}, "GNPy service request"),
        ({"gnpy-path-computation:services": {}}, "GNPy service request"),
        ({"Edfa": [], "Span": []}, "GNPy equipment library"),
    ],
)
def test_other_gnpy_files_are_refused_as_what_they_are(content, phrase):
    assert phrase in str(refused(content))


@pytest.mark.parametrize("content", ["a,b\n1,2", "[[1]]", "<a/>", '{"nodes": []}'])
def test_a_file_of_another_format_is_refused(content):
    assert "GNPy topology" in str(refused(content, format="gnpy"))


@pytest.mark.parametrize(("km", "uid"), [(149.9, "s"), (150, "s_(1/2)"), (336.951, "s_(1/4)"), (394.094, "s_(1/4)")])
def test_a_long_span_goes_by_its_first_part(km, uid):
    assert gnpy_names.designed_uid("s", km) == uid


def test_the_workbook_gives_the_network_of_its_json():
    assert load(workbook(sheets())).network == load(topology()).network


def test_the_workbook_has_gnpys_defaults_and_says_so():
    changed = sheets() | {"Eqpt": [["Node A"]]}
    changed["Nodes"] += [["Bodø"], ["Alta", None, None, "ILA"]]
    changed["Links"][1].append("SRLG")
    changed["Links"] += [["Tromsø", "Bodø"], [], ["Bodø", "Alta", 10, None, None, 12, None, "W"], ["Oslo", "Oslo", 1]]
    found, new = added(workbook(changed))
    assert new == {"fiber (Alta -> Bodø)-W [back: fiber (Bodø -> Alta)-]": ("roadm Alta", "roadm Tromsø", 92, False)}
    assert warned(found, "default of 80 km", "'Alta' count as ROADMs", "'Bodø' have no known type")
    assert warned(found, "'Eqpt' are not read", "'SRLG' are not GNPy's", "self-loops")


def test_faults_in_a_workbook_have_their_row():
    changed = sheets()
    changed["Nodes"].append(["Oslo"])
    changed["Links"] += [["Oslo", "Bergen", "far"], ["Oslo", "Rome", 1], ["Oslo", "Tromsø", 1]]
    error = str(refused(workbook(changed)))
    for phrase in ("Nodes, row 9", "row 8, column C: 'far'", "row 9: the city 'Rome'", "its own Cable id"):
        assert phrase in error


def test_a_workbook_of_services_is_refused_as_such():
    assert "GNPy services" in str(refused(workbook({"Service": [["route id", "Source", "TRX type"]]})))
