"""The files that a map comes in."""

import json
import zipfile
from contextlib import suppress
from random import Random

import pytest

from app.formats import geojson
from app.model.faults import InvalidInputError
from app.model.limits import Limits
from app.model.network import Network, complete_network
from tests.formats.damage import damaged, read_or_refused
from tests.formats.map_files import (
    KML,
    A,
    B,
    C,
    collection,
    feature,
    line,
    links,
    ofds_network,
    read,
    read_as,
    refused,
    said,
    site,
    zipped,
)
from tests.formats.table_files import FIBERS, xlsx

MAP = collection(site("A", A), site("B", B), line(A, B, srlg="x", length_km=40), line(B, C, name="B - C"))
OWN = complete_network(
    Network.model_validate(
        {
            "name": "Pacific",
            "nodes": [
                {"id": "a", "name": "Planned", "lon": 179, "lat": -17, "failure_probability": 0.001},
                {"id": "b", "lon": -179, "lat": -16},
                {"id": "on b", "lon": -179, "lat": -16},
                {"id": "nowhere"},
            ],
            "fibers": [
                {"id": "plain", "source": "a", "target": "b", "srlgs": ["x; y"], "cost": 3, "one_way": True},
                {"id": "straight", "source": "a", "target": "b", "route": [[179, -17], [-179, -16]], "length_km": 1},
                {"id": "zigzag", "source": "b", "target": "a", "route": [[-179, -16], [180, 0], [-180, 0], [179, 5]]},
                {"id": "7", "source": "b", "target": "nowhere", "wavelengths": 8, "reserved": [[0, 1]]},
                {"id": "short", "source": "b", "target": "on b", "repair_hours": 4, "latency_ms": 1},
            ],
            "srlgs": [{"id": "x; y", "failure_probability": 0.01}],
            "grid": {"slot_ghz": 12.5},
        }
    )
)[0]


def test_our_own_export_comes_back_whole():
    format, found = read_as(geojson.write(OWN))
    assert (format, found.network.model_dump()) == ("geojson", OWN.model_dump())


def test_an_export_with_a_line_added_is_read_as_a_drawing():
    document = json.loads(geojson.write(read_as(MAP)[1].network))
    document["features"].append(line(A, [10.5, 49.5], C))
    assert links(read_as(document)[1]) == ["A-B", "A-C", "B-C"]


@pytest.mark.parametrize(
    "document",
    [
        line(A, B),
        {"type": "LineString", "coordinates": [[*A, 120], [*B, 80]]},
        {"type": "GeometryCollection", "geometries": [line(A, B)["geometry"], feature("Polygon", [])["geometry"]]},
        collection(line(A, B), {"type": "Feature", "geometry": None, "properties": None}, line(), line(C)),
        collection(line(A, B), crs={"type": "name", "properties": {"name": "urn:ogc:def:crs:EPSG::4326"}}),
    ],
)
def test_the_shapes_of_geojson(document):
    assert [fiber.route for fiber in read_as(document)[1].network.fibers] == [[A, B]]


def test_a_cut_at_the_antimeridian_is_joined():
    (fiber,) = read(feature("MultiLineString", [[[179.5, 0], [180, 0]], [[-180, 0], [-179.5, 0]]])).network.fibers
    assert fiber.length_km == pytest.approx(111.2, abs=0.1)


@pytest.mark.parametrize(("data", "format"), [(KML, "kml"), (zipped({"doc.kml": KML, "files/pin.png": "x"}), "kmz")])
def test_kml(data, format):
    found_format, found = read_as(data)
    assert (found_format, found.network.name, set(links(found))) == (format, "Hills", {"Aue-Bühl"})
    assert {f.id: f.srlgs for f in found.network.fibers} == {"one": ["d1", "d2"], "two": ["d2"], "three": ["d3"]}
    assert "polygons" in said(found)
    assert "in Planned routes" in said(found)


def test_an_ofds_span_joins_only_the_nodes_that_it_states():
    format, found = read_as({"networks": [ofds_network()]})
    (fiber,) = found.network.fibers
    assert (format, fiber.source, fiber.target, fiber.length_km) == ("ofds", "1", "3", 80)
    assert fiber.route == [A, B, [11.0, 50.001], C]


def test_one_of_several_ofds_networks_is_picked():
    package = {"networks": [ofds_network("n1"), ofds_network("n2")]}
    assert "?network=" in refused(package)
    assert read_as(package, network="n2")[1].network.name == "Net n2"


def test_ofds_as_geojson_with_or_without_its_nodes():
    network, about = ofds_network(), {"id": "n1", "name": "Net"}
    nodes, span = network["nodes"], network["spans"][0]
    spans = collection(
        line(*span.pop("route")["coordinates"], **span | {"start": nodes[0], "end": nodes[2]}, network=about)
    )
    points = collection(*(feature("Point", n["location"]["coordinates"], id=n["id"], network=about) for n in nodes))
    for data, count in ((spans, 2), (zipped({"spans.geojson": spans, "nodes.geojson": points}), 3)):
        format, found = read_as(data)
        assert (format, links(found), len(found.network.nodes)) == ("ofds", ["1-3"], count)


def test_a_zip_of_layers_and_a_workbook():
    files = {"m/sites.json": collection(site("A", A), site("B", B)), "m/lines.geojson": line(A, B)}
    files |= {"m/planned.geojson": line(B, C), "__MACOSX/m/._lines.geojson": b"\0\5", "m/.DS_Store": b"\0"}
    assert links(read_as(zipped(files))[1]) == ["A-B"]
    assert read_as(xlsx(Fibers=FIBERS))[0] == "xlsx"


def encrypted():
    data = bytearray(zipped({"doc.kml": KML}))
    data[data.index(b"PK\x01\x02") + 8] |= 1
    return bytes(data)


LINK = "<kml><NetworkLink><Link><href>{}</href></Link></NetworkLink></kml>"
REFUSED = {
    "EPSG:3857": collection(line(A, B), crs={"type": "name", "properties": {"name": "EPSG:3857"}}),
    "another coordinate system": line([500_000, 5_500_000], B),
    "not pairs of numbers": line(A, [10, None]),
    "NetworkLink": LINK.format("routes.kml"),
    "links to nodes or spans": ofds_network(
        links=[{"rel": "tag:opentelecomdata.net,2022:spansFile", "href": "s.json"}]
    ),
    "entities": '<!DOCTYPE kml [<!ENTITY a "b">]><kml>&a;</kml>',
    "encrypted": encrypted(),
    "SURVROUTE_MAX_BODY_MIB": zipped({"doc.kml": " " * 2**21}),
    "unusual compression": zipped({"doc.kml": KML}, zipfile.ZIP_BZIP2),
    "damaged or cut off": zipped({"doc.kml": KML})[:200],
    "save it as GeoJSON": zipped({"lines.shp": "x", "lines.dbf": "x"}),
    "shapefiles": b"\x00\x00\x27\x0a" + bytes(96),
    "b.geojson, the file is not JSON": zipped({"a.geojson": MAP, "b.geojson": '{"type": '}),
    "no fibers": collection(site("A", A)),
}


@pytest.mark.parametrize("cause", REFUSED)
def test_a_refusal_names_its_cause(cause):
    assert cause in refused(REFUSED[cause])


def test_a_kmz_may_link_to_its_own_files():
    assert len(links(read_as(zipped({"doc.kml": LINK.format("in/routes.kml"), "in/routes.kml": KML}))[1])) == 3


@pytest.mark.parametrize("document", [MAP, KML, OWN.model_dump()], ids=["geojson", "kml", "json"])
def test_the_limit_of_points(document):
    assert "SURVROUTE_MAX_POINTS" in refused(document, limits=Limits(points=3))


TEXTS = [("geojson", json.dumps(MAP)), ("geojson", geojson.write(OWN).decode()), ("kml", KML)]
TEXTS.append(("ofds", json.dumps({"networks": [ofds_network()]})))


@pytest.mark.parametrize(("format", "text"), TEXTS, ids=["geojson", "own", "kml", "ofds"])
def test_damaged_text_is_read_or_refused(format, text):
    random = Random(1)
    for _ in range(100):
        read_or_refused(damaged(text, random), random.choice([format, None]))


def swapped(value, random):
    """Put a value of another type somewhere in parsed JSON."""
    if not value or not isinstance(value, dict | list) or random.random() < 0.1:
        return random.choice([None, True, -1, 1e308, 10**400, "", "x\0\ud800", [], [[]], [0, 0], {}, {"id": []}])
    key = random.choice(list(value) if isinstance(value, dict) else range(len(value)))
    copy = value.copy()
    copy[key] = swapped(value[key], random)
    return copy


@pytest.mark.parametrize(("format", "text"), [TEXTS[0], TEXTS[1], TEXTS[3]], ids=["geojson", "own", "ofds"])
def test_json_of_the_wrong_types_is_read_or_refused(format, text):
    random = Random(2)
    for _ in range(100):
        read_or_refused(json.dumps(swapped(json.loads(text), random)), random.choice([format, None]))


def test_a_damaged_archive_is_read_or_refused():
    random, whole = Random(3), zipped({"doc.kml": KML})
    for _ in range(100):
        data = bytearray(whole)
        data[random.choice([random.randrange(4, 40), -random.randrange(1, 80)])] = random.randrange(256)
        with suppress(InvalidInputError):
            assert read_as(bytes(data), format="kmz")[1].network.fibers
