"""Route maps sent to the service. What they mean is tested in tests/formats."""

from app.model.network import Fiber
from tests.formats.map_files import A, B, C, collection, encoded, line, site
from tests.service.calls import ok, refused, square, store

IMPORT = "/v1/networks/import"
FILES = {
    "sites": ("sites.geojson", encoded(collection(site("A", A), site("C", C)))),
    "lines": ("lines.geojson", encoded(collection(line(A, B, C, name="main"), line(B, [10.5, 50.4])))),
}


def test_two_files_make_a_network_that_reads_again_and_exports_unchanged(client):
    stored = ok(client.post(IMPORT, files=FILES), 201)
    assert (stored["format"], stored["node_count"], stored["fiber_count"]) == ("geojson", 4, 3)
    path = f"/v1/networks/{stored['id']}"
    fibers = [Fiber(**fiber).model_dump() for fiber in ok(client.get(path))["fibers"]]
    again = ok(client.post(IMPORT, files=FILES, params={"into": stored["id"], "dry_run": True}))
    exported = client.get(f"{path}/export?format=geojson").content
    back = ok(client.post(IMPORT, content=exported, params={"dry_run": True}))
    assert again["network"]["fibers"] == back["network"]["fibers"] == fibers


def test_a_form_with_other_parts_is_refused(client):
    assert "second part" in refused(client.post(IMPORT, files=FILES, data={"snap_m": "5"}), 422)["detail"]
    table = FILES | {"more": ("list.csv", b"from,to\nA,C\n")}
    assert "list, the file is no GeoJSON" in refused(client.post(IMPORT, files=table), 422)["detail"]


def test_a_map_as_a_revision_keeps_the_demands_that_still_fit(client):
    demands = [{"id": "kept", "source": "A", "target": "C"}, {"id": "lost", "source": "A", "target": "B"}]
    id = store(client, square() | {"demands": demands})
    revised = ok(client.post(IMPORT, files=FILES, params={"into": id}), 201)
    assert (revised["demand_count"], revised["changes"]["demands"]["removed"]) == (1, ["lost"])
    assert revised["warnings"][-1].startswith("Dropped 1 demand")


def test_a_map_as_a_revision_keeps_the_srlgs_and_slots_that_no_map_has(client):
    id = ok(client.post(IMPORT, files=FILES), 201)["id"]
    url = f"/v1/networks/{id}"
    first, second, _ = (fiber["id"] for fiber in ok(client.get(url))["fibers"])
    ok(client.patch(url, json={"fibers": {first: {"srlgs": ["duct"], "wavelengths": 8}, second: {"srlgs": ["duct"]}}}))
    before = ok(client.get(url))["fibers"]
    revised = ok(client.post(IMPORT, files=FILES, params={"into": id}), 201)
    assert ok(client.get(url))["fibers"] == before
    assert "Kept the stored SRLGs, slots: the map has none." in revised["warnings"]


def test_a_workbook_beside_a_map_is_told_where_to_go(client):
    files = {"lines": FILES["lines"], "book": ("circuits.xlsx", client.get("/v1/sample.xlsx").content)}
    assert "Store the map first" in refused(client.post(IMPORT, files=files))["detail"]
