"""Importing a file into a network that exists, and services from files."""

from tests.formats.table_files import xlsx
from tests.service.calls import ok, refused, totals

IMPORT = "/v1/networks/import"


def workbook(duct="", slot="", route="P > Q > R"):
    fibers = [["ID", "From", "To", "Duct"], ["f1", "P", "Q", duct], ["f2", "Q", "R", ""], ["f3", "P", "R", duct]]
    circuits = [
        ["Circuit ID", "A end", "Z end", "Customer", "Route", "Protection route", "Slot"],
        ["c1", "P", "R", "Bank", route, "f3", slot],
        ["", "P", "Q", "", "f1", "", 5],
        ["c3", "Q", "R", "", "", "", ""],
    ]
    return xlsx(Fibers=fibers, Circuits=circuits)


def listed(client, id):
    return {service["id"]: service for service in ok(client.get(f"/v1/networks/{id}/services"))["items"]}


def test_a_workbook_imported_again_neither_doubles_nor_loses_services(client):
    first = ok(client.post(f"{IMPORT}?name=metro", content=workbook(slot=2)), 201)
    id = first["id"]
    assert (first["service_count"], first["demand_count"]) == (2, 1)
    ok(
        client.post(f"/v1/networks/{id}/services", json={"services": [{"id": "api", "source": "Q", "target": "R"}]}),
        201,
    )
    before = listed(client, id)

    dry = ok(client.post(f"{IMPORT}?into={id}&dry_run=true", content=workbook(duct="D1")))
    assert dry["changes"]["fibers"]["changed"] == {"f1": ["srlgs"], "f3": ["srlgs"]}
    assert dry["changes"]["services"] == {"added": [], "removed": [], "changed": {}}
    states = {service["id"]: service["state"] for service in dry["touched_services"]}
    assert states == {"c1": "at-risk", "P-Q": "unprotected", "api": "protected"}
    assert listed(client, id) == before

    refused(client.post(f"{IMPORT}?into={id}", content=workbook(), headers={"If-Match": '"7"'}), 412)
    second = ok(client.post(f"{IMPORT}?into={id}", content=workbook(duct="D1")), 201)
    assert (second["revision"], second["name"], second["touched_services"]) == (2, "metro", dry["touched_services"])
    assert {id: s["paths"] for id, s in listed(client, id).items()} == {id: s["paths"] for id, s in before.items()}


def test_a_file_with_a_bad_service_stores_nothing(client):
    id = ok(client.post(IMPORT, content=workbook()), 201)["id"]
    before = totals(client), listed(client, id)
    for query in ("", f"?into={id}"):
        broken = refused(client.post(IMPORT + query, content=workbook(route="f1")))
        assert "sheet 'Circuits', row 2: the working path of service 'c1' ends at 'Q'" in broken["detail"]
        assert "slot 5 of fiber 'f1'" in refused(client.post(IMPORT + query, content=workbook(slot=5)), 409)["detail"]
    assert (totals(client), listed(client, id)) == before
    assert ok(client.get(f"/v1/networks/{id}"))["revision"] == 1
    refused(client.post(f"{IMPORT}?into=absent", content=workbook()), 404)
    refused(client.post(f"{IMPORT}?into=catalog:polska", content=workbook()), 409)


def test_services_go_to_another_network_as_csv_and_come_back_even_if_broken(client, second_api):
    id = ok(client.post(IMPORT, content=workbook(slot=2)), 201)["id"]
    copy = ok(client.post(IMPORT, content=client.get(f"/v1/networks/{id}/export").content), 201)["id"]
    assert not listed(second_api.client, copy)
    table = client.get(f"/v1/networks/{id}/services.csv").content
    answer = ok(client.post(f"{IMPORT}?into={copy}", content=table), 201)
    assert (answer["revision"], answer["changes"]["services"]["added"]) == (1, ["c1", "P-Q"])
    assert listed(second_api.client, copy) == listed(client, copy) == listed(client, id)

    ok(client.patch(f"/v1/networks/{id}", json={"fibers": {"f2": None}}))
    answer = ok(client.post(f"{IMPORT}?into={id}", content=table.replace(b"Bank", b"Insurer")), 201)
    assert answer["changes"]["services"]["changed"] == {"c1": ["customer"]}
    assert listed(client, id)["c1"]["state"] == "broken"
