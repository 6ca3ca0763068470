"""Sheets of circuits, the CSV export of services, and the fields that the exports hold as JSON."""

import json

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from app.formats import geojson
from app.formats.graphs import graphml
from app.formats.importing import read_network
from app.formats.source import ImportOptions
from app.formats.tables import network_csv, services_csv
from app.model.faults import InvalidInputError
from app.model.network import Network, complete_network
from app.model.service import LiveService
from app.store.networks import as_json
from tests.formats.table_files import xlsx

FIBERS = [
    ["ID", "From", "To"],
    ["f1", "P", "Q"],
    ["f2", "Q", "R"],
    ["f3", "P", "R"],
    ["f4", "R", "S"],
    ["f5", "R", "S"],
]
HEADER = ["Circuit ID", "A end", "Z end"]
FULL = {
    "nodes": [{"id": "A", "lat": 50.0, "lon": 6.0, "failure_probability": 1e-5}, {"id": "B", "lat": 51.0, "lon": 7.0}],
    "fibers": [
        {"id": "f", "source": "A", "target": "B", "route": [[6, 50], [6, 51], [7, 51]], "reserved": [[0, 3]]},
        {"id": "g", "source": "A", "target": "B", "repair_hours": 4, "srlgs": ["duct"]},
    ],
    "demands": [
        {"source": "A", "target": "B", "customer": "=Köln; @x", "labels": {"a": ""}, "paths": [{"fibers": ["f"]}]}
    ],
    "srlgs": [{"id": "duct", "failure_probability": 0.001}],
    "failure_rates": {"repair_hours": 8},
    "grid": {"slot_ghz": 12.5},
}
NETWORK = complete_network(Network.model_validate(FULL))[0]


def read(data, base=None, **options):
    return read_network(data, ImportOptions(**options), 2**26, base=base)[1]


def circuits(titles, *rows):
    return read(xlsx(Fibers=FIBERS, Circuits=[HEADER + titles, *rows]))


@pytest.mark.parametrize("write", [as_json, network_csv.write, graphml.write])
def test_every_field_of_a_network_comes_back(write):
    assert read(write(NETWORK)).network.model_dump() == NETWORK.model_dump()


def test_an_export_names_only_the_further_fields_that_are_set():
    plain = Network(nodes=[{"id": "A"}, {"id": "B"}], fibers=[{"id": "f", "source": "A", "target": "B"}])
    assert network_csv.write(plain).decode("utf-8-sig").splitlines()[0].endswith("probability,one_way,name,lat,lon")
    assert b"more_fields" not in graphml.write(plain)
    routed, straight = json.loads(geojson.write(NETWORK))["features"][2:]
    assert routed["geometry"]["coordinates"] == FULL["fibers"][0]["route"]
    assert routed["properties"].keys() ^ straight["properties"].keys() == {"reserved", "repair_hours"}


def test_terms_are_read_as_people_write_them():
    found = circuits(
        ["Customer", "Protection", "SLA", "Rate", "Route", "Width"],
        ["c1", "P", "Q", "Bank", "1+1", "99,99 %", "100G", "along the railway"],
        ["c2", "P", "R", "#N/A", "None", 99.9, "", ""],
        ["c3", "Q", "R", "", "Restored", "Gold", 10, "", "75 GHz"],
    )
    assert [demand.model_dump(exclude={"id", "source", "target"}) for demand in found.network.demands] == [
        {
            "customer": "Bank",
            "protection": "dedicated",
            "target_availability": 0.9999,
            "labels": {"Rate": "100G", "Route": "along the railway"},
        },
        {"protection": "none", "target_availability": 0.999},
        {"labels": {"Protection": "Restored", "SLA": "Gold", "Rate": "10", "Width": "75 GHz"}},
    ]
    assert not found.services


def test_rows_with_routes_are_services():
    found = circuits(
        ["Working route", "Slot", "Protection route", "Protection slot", "Protection", "Status"],
        ["c1", "P", "R", "P > Q > R", 3, "f3", 0, "shared", "Live"],
        ["", "P", "R", "f2, f1", "", "", "", "1+1", "Live"],
        ["c3", "P", "R", "f3", 1, "", "", "", "Planned"],
        ["c4", "P", "S", "-", "", "", "", "", "Live"],
    )
    first, second = (service for _, service in found.services)
    assert [(path.fibers, path.slot) for path in first.paths] == [(["f1", "f2"], 3), (["f3"], 0)]
    assert (second.id, second.protection, second.paths[0].fibers) == ("P-R", "none", ["f1", "f2"])
    assert any("only one route" in warning for warning in found.warnings)
    assert [(demand.id, bool(demand.paths)) for demand in found.network.demands] == [("c3", True), ("c4", False)]


@pytest.mark.parametrize(
    ("row", "words"),
    [
        (["c2", "P", "S", "P > R > S"], r"row 3, column D \(Route\).*parallel fibers"),
        (["c2", "P", "R", "f1, f9"], "row 3, column D.*neither"),
        (["c2", "P", "R", "f3", "C34"], "row 3, column E.*not a number"),
        (["c1", "P", "R", "f3"], "row 3.*'c1' is repeated"),
    ],
)
def test_a_route_that_cannot_be_read_is_refused_by_its_cell(row, words):
    with pytest.raises(InvalidInputError, match=words):
        circuits(["Route", "Slot"], ["c1", "P", "Q", "f1"], row)


def test_a_list_of_circuits_alone_needs_a_network():
    data = b"Circuit,From,To,Fibers\nc1,a,b,g\nc2,A,B,\n"
    found = read(data, NETWORK, only="services")
    assert [(service.id, service.source) for _, service in found.services] == [("c1", "A")]
    assert any("row 3" in warning for warning in found.warnings)
    with pytest.raises(InvalidInputError, match=r"\?into="):
        read(services_csv.write([]))


TEXTS = st.text(st.characters(codec="utf-8", exclude_characters="\0"), max_size=6) | st.sampled_from(
    ["=1+1", "'a", "a;-b", " x ", '"', "[]", "#N/A", "none", "007", "# note", "a|b", "source"]
)
IDS = TEXTS.filter(bool)
PATHS = st.fixed_dictionaries({"fibers": st.lists(IDS, min_size=1, max_size=3), "slot": st.none() | st.integers(0, 99)})
SERVICES = st.fixed_dictionaries(
    {"id": IDS, "source": IDS, "target": IDS, "paths": st.lists(PATHS, min_size=1, max_size=2)},
    optional={
        "customer": TEXTS,
        "labels": st.dictionaries(IDS, TEXTS, min_size=1, max_size=2),
        "target_availability": st.floats(0, 1),
        "max_length_km": st.floats(0, 1e6),
        "survive": st.lists(st.sampled_from(["fiber", "srlg", "node"]), max_size=2),
    },
)


def assert_comes_back(fields):
    services = [LiveService.model_validate(given).completed() for given in fields]
    data = services_csv.write([service.model_dump() | {"state": "broken", "finding": "Why."} for service in services])
    assert [service.model_dump() for _, service in read(data, NETWORK).services] == [s.model_dump() for s in services]


@settings(max_examples=150, deadline=None)
@given(st.lists(SERVICES, max_size=3, unique_by=lambda service: service["id"]))
def test_exported_services_come_back_whatever_their_text(fields):
    assert_comes_back(fields)


def test_labels_of_many_kinds_come_back():
    assert_comes_back([FULL["demands"][0] | {"id": f"s{n}", "labels": {f"key {n}": "=x"}} for n in range(120)])


def test_a_circuit_over_a_fiber_that_is_left_out_is_a_demand():
    fibers = [["ID", "From", "To", "Status"], ["f1", "P", "Q", "live"], ["f2", "P", "Q", "planned"]]
    found = read(xlsx(Fibers=fibers, Circuits=[[*HEADER, "Route"], ["c1", "P", "Q", "f1"], ["c2", "P", "Q", "f2"]]))
    assert [service.id for _, service in found.services] == ["c1"]
    assert [(demand.id, demand.paths) for demand in found.network.demands] == [("c2", None)]


def test_a_count_of_channels_in_use_is_not_dropped_without_saying_what_follows():
    file = b"From,To,Channels,Channels used,Owner\nP,Q,8,2,Own\n"
    _, (network, _, warnings) = read_network(file, ImportOptions(), 10**6)
    (warning,) = (warning for warning in warnings if "Channels used" in warning)
    assert network.fibers[0].wavelengths == 8
    assert "take them all as free" in warning
    assert "Owner" not in warning
