"""Importing a file into a network that exists, and services from files."""

import pytest

from tests.formats.table_files import xlsx
from tests.service.calls import ok, refused, store, totals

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


CIRCUITS = "Circuit,A end,Z end,Customer,Availability\nc3,Q,R,Clinic,99.9\nc4,P,R,Shop,99.9\n"


@pytest.mark.parametrize(("query", "file"), [("", CIRCUITS), ("&only=circuits", "ID,A end,Z end\nc3,Q,R\nc4,P,R\n")])
def test_a_list_of_circuits_adds_to_a_network_and_leaves_its_fibers(client, query, file):
    id = ok(client.post(IMPORT, content=workbook()), 201)["id"]
    before = ok(client.get(f"/v1/networks/{id}"))["fibers"], listed(client, id)
    for _ in range(2):
        ok(client.post(f"{IMPORT}?into={id}{query}", content=file), 201)
    network = ok(client.get(f"/v1/networks/{id}"))
    assert [demand["id"] for demand in network["demands"]] == ["c3", "c4"]
    assert (network["fibers"], listed(client, id)) == before
    assert "row 3" in refused(client.post(f"{IMPORT}?into={id}{query}", content=file.replace("c4,P", "c4,X")))["detail"]


def test_circuits_may_name_sites_by_their_names_without_a_warning(client):
    nodes = [{"id": f"{i}", "name": name} for i, name in enumerate("PQR")]
    id = store(client, {"nodes": nodes, "fibers": [{"id": "f", "source": "0", "target": "1"}]})
    for file, warned in ((CIRCUITS, False), (CIRCUITS.replace(",Q,", ",q,"), True)):
        answer = ok(client.post(f"{IMPORT}?into={id}&dry_run=true", content=file))
        assert [demand["source"] for demand in answer["network"]["demands"]] == ["1", "0"]
        assert any("spellings" in warning for warning in answer["warnings"]) == warned


def test_a_list_of_circuits_alone_is_not_taken_for_fibers_in_silence(client):
    assert "list of circuits" in " ".join(ok(client.post(f"{IMPORT}?dry_run=true", content=CIRCUITS))["warnings"])


def test_a_circuit_put_in_service_from_a_row_follows_that_row_as_far_as_it_can(client):
    id = ok(client.post(IMPORT, content=workbook()), 201)["id"]
    ok(client.post(f"{IMPORT}?into={id}", content=CIRCUITS), 201)
    url, demands = f"/v1/networks/{id}/services", ok(client.get(f"/v1/networks/{id}"))["demands"]
    ok(client.post(url, json={"services": demands}), 201)
    before = listed(client, id)
    answer = ok(
        client.post(f"{IMPORT}?into={id}", content=CIRCUITS.replace("Clinic", "Lab").replace("c4,P", "c4,Q")), 201
    )
    assert listed(client, id) == before | {"c3": before["c3"] | {"customer": "Lab"}}
    assert "The live circuits 'c4' keep their ends" in " ".join(answer["warnings"])


def test_a_revision_that_forgets_an_srlg_says_so(client):
    id = ok(client.post(IMPORT, content=workbook(duct="D1")), 201)["id"]
    for duct, told in (("", True), ("D1", False)):
        warnings = ok(client.post(f"{IMPORT}?into={id}&dry_run=true", content=workbook(duct=duct)))["warnings"]
        assert any("lacks the stored SRLGs 'D1'" in warning for warning in warnings) == told
