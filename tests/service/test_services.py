"""Live services over HTTP: storing, reading, refusing, and revisions of their network."""

from concurrent.futures import ThreadPoolExecutor
from urllib.parse import quote

import pytest

from tests.service.calls import SOLVE, ok, refused
from tests.service.lab import A_TO_Z, Lab, over


def test_a_demand_is_routed_around_the_rest_of_its_batch_and_read_back_completed(lab):
    routed, given = lab.add(A_TO_Z, over("B", id="given"))
    assert routed == over("B", "C", id=routed["id"], protection="dedicated", width=1, survive=["fiber", "srlg"]) | {
        "paths": [{"fibers": ["AB", "BZ"], "slot": 1}, routed["paths"][1]],
        "state": "protected",
        "finding": routed["finding"],
    }
    assert (given["protection"], given["state"]) == ("none", "unprotected")
    assert list(lab.listed().values()) == [routed, given]
    assert ok(lab.client.get(f"{lab.url}/load"))["fibers"][0] == {
        "id": "AB", "used": 2, "wavelengths": 4, "reserved": 0, "available": 2, "free": [[2, 3]], "service_count": 2
    }  # fmt: skip


@pytest.mark.parametrize("id", ["OCH/1/2", "a b?#%2F", "東京/", "/export", "x/routings", "line\nbreak\n", "load"])
def test_any_text_is_an_id(lab, id):
    [stored] = lab.add(over("B", id=id))
    url = f"{lab.url}/services/{quote(id, safe='')}"
    assert ok(lab.client.get(url)) == stored
    assert ok(lab.client.put(url, json=stored | {"customer": "Bank"})) == stored | {"customer": "Bank"}
    ok(lab.client.delete(url), 204)
    assert repr(id) in refused(lab.client.get(url), 404)["detail"]


@pytest.mark.parametrize(
    ("bad", "status", "pointer", "words"),
    [
        (over("C", id="first"), 422, "/id", "'first' is repeated"),
        (over("C", id="old"), 409, "/id", "'old' is taken"),
        (over("B"), 409, "", "slot 0 of fiber 'AB' is held by service 'old'"),
        (over("C", "C"), 409, "", "both paths"),
        (over("B", slot=None, width=4), 409, "", "fiber 'AB' would carry 5"),
        (over("C", slot=3, width=2), 422, "/paths/0/slot", "past the end of fiber 'AC'"),
        (over("C", protection="shared"), 422, "/paths", "does not suit"),
        (over("C", max_length_km=39), 422, "/paths/0/fibers", "max_length_km"),
        (A_TO_Z | {"paths": [{"fibers": ["AB", "CZ"]}]}, 422, "/paths/0/fibers/1", "does not leave 'B'"),
        (A_TO_Z | {"target": "Y"}, 422, "/target", "unknown node 'Y'"),
        (A_TO_Z | {"width": 4}, 409, "", "cannot be placed"),
    ],
)
def test_a_bad_service_is_named_and_nothing_of_its_batch_is_stored(lab, bad, status, pointer, words):
    lab.add(over("B", id="old"))
    load = ok(lab.client.get(f"{lab.url}/load"))
    [error] = refused(lab.post(over("D", id="first"), bad), status)["errors"]
    assert error["pointer"] == f"/services/1{pointer}"
    assert words in error["detail"]
    assert (list(lab.listed()), ok(lab.client.get(f"{lab.url}/load"))) == (["old"], load)


def test_the_list_is_filtered_and_paged(lab):
    lab.add(over("B", "C", id="1", customer="Bank"), over("D", id="2"), over("C", "D", slot=1, id="3", customer="Bank"))
    ok(lab.patch(fibers={"AB": None, "DZ": {"srlgs": ["duct"]}}))
    for query, ids in [
        ({"customer": "Bank"}, "13"),
        ({"state": "broken"}, "1"),
        ({"fiber": "AB"}, "1"),
        ({"fiber": "AD"}, "23"),
        ({"srlg": "duct", "customer": "Bank"}, "3"),
        ({"srlg": "other"}, ""),
        ({"limit": 1, "offset": 1}, "2"),
    ]:
        assert "".join(lab.listed(**query)) == ids, query
    assert ok(lab.client.get(f"{lab.url}/services?customer=Bank&limit=1"))["total"] == 2


def test_a_broken_service_can_be_edited_and_routed_anew(lab):
    lab.add(over("B", "C", id="s"))
    ok(lab.patch(fibers={"AB": None, "BZ": None}, nodes={"B": None}))
    url = f"{lab.url}/services/s"
    assert ok(lab.client.put(url, json=lab.listed()["s"] | {"customer": "Bank"}))["state"] == "broken"
    assert ok(lab.client.put(url, json=A_TO_Z))["paths"] == over("C", "D")["paths"]
    assert "not of 's'" in refused(lab.client.put(url, json=A_TO_Z | {"id": "t"}))["detail"]
    refused(lab.client.put(f"{lab.url}/services/t", json=A_TO_Z), 404)


def test_a_key_stores_once(lab, second_api):
    key = {"Idempotency-Key": "order-1"}
    first = ok(lab.post(A_TO_Z, headers=key), 201)
    again = second_api.client.post(f"{lab.url}/services", json={"services": [A_TO_Z]}, headers=key)
    assert ok(again, 201) == first | {"repeated": True}
    assert "order-1" in refused(lab.post(over("D"), headers=key))["detail"]
    assert len(lab.listed()) == 1


def test_a_network_with_services_is_deleted_only_with_cascade(lab):
    lab.add(over("B"), headers={"Idempotency-Key": "k"})
    assert "1 service(s)" in refused(lab.client.delete(lab.url), 409)["detail"]
    ok(lab.client.delete(f"{lab.url}?cascade=true"), 204)
    refused(lab.client.get(f"{lab.url}/services"), 404)


def test_a_network_made_again_under_its_id_starts_without_services(client):
    url = "/v1/networks/example-spare"
    for id in ("first", "second"):
        ok(client.post(f"{url}/services", json={"services": [{"id": id, "source": "A", "target": "C"}]}), 201)
        assert [service["id"] for service in ok(client.get(f"{url}/services"))["items"]] == [id]
        ok(client.delete(f"{url}?cascade=true"), 204)


def test_a_catalog_network_has_no_services(client):
    for method, path in [("GET", "services"), ("POST", "services"), ("GET", "load"), ("DELETE", "services/a/b")]:
        response = client.request(method, f"/v1/networks/catalog:sndlib/polska/{path}")
        assert "has no services" in refused(response, 409)["detail"]


def test_a_patch_says_what_it_changed_and_whom_it_touched(lab):
    lab.add(over("B", "C", id="bank", customer="Bank"), over("D", id="aside"))
    duct = {"srlgs": ["duct"]}
    patch = {"fibers": {"AB": duct, "AC": duct, "new": A_TO_Z, "typo": None}, "srlgs": {"duct": {}}, "name": "lab"}
    answer = ok(lab.patch({"If-Match": '"1"', "Content-Type": "application/merge-patch+json"}, **patch))
    changes, [touched] = answer["changes"], answer["touched_services"]
    assert changes["fibers"] == {"added": ["new"], "removed": [], "changed": {"AB": ["srlgs"], "AC": ["srlgs"]}}
    assert (changes["fields"], changes["srlgs"]["added"], answer["revision"]) == (["name"], ["duct"], 2)
    assert "'typo'" in answer["warnings"][0]
    assert (touched["id"], touched["state_before"], touched["state"]) == ("bank", "protected", "at-risk")
    assert "'duct'" in touched["finding"]
    refused(lab.patch({"If-Match": '"1"'}, name="late"), 412)
    ok(lab.patch(fibers={"AB": {"srlgs": None}, "AC": {"srlgs": None}, "new": None}, srlgs=None, name=None))
    assert ok(lab.client.get(f"{lab.url}/export")) == ok(lab.client.get(f"{lab.url}/export?revision=1"))


@pytest.mark.parametrize(
    ("patch", "pointer"),
    [
        ({"fibers": {"a/b": {"source": "A"}}}, "/fibers/a~1b/target"),
        ({"fibers": {"AC": {"srlg": None}}}, "/fibers/AC/srlg"),
        ({"fibers": {"AC": {"id": "other"}}}, "/fibers/AC/id"),
        ({"fibers": {"AC": {"reserved": [[0, 4]]}}}, "/fibers/AC/reserved/0"),
        ({"fibers": [{"id": "AC"}]}, "/fibers"),
        ({"nodes": {"B": None}}, "/fibers/AB/target"),
        ({"nodes": None}, "/nodes"),
        ({"grid": {"slot_ghz": 0}}, "/grid/slot_ghz"),
        ({"demands": {"d": over("B") | {"target": "C"}}}, "/demands/d/paths/0/fibers"),
    ],
)
def test_a_bad_patch_is_refused_by_its_place(lab, patch, pointer):
    assert refused(lab.patch(**patch))["errors"][0]["pointer"] == pointer
    assert ok(lab.client.get(lab.url))["revision"] == 1


def test_a_plan_is_stored_once_even_after_its_services_are_deleted(lab):
    job = lab.solve("provision", demands=[A_TO_Z, A_TO_Z | {"id": "named"}])["id"]
    assert not lab.listed()
    first, second = lab.add(job_id=job)
    ok(lab.client.delete(f"{lab.url}/services/named"), 204)
    again = ok(lab.post(job_id=job), 201)
    assert "'named' have been deleted or moved" in again.pop("warnings")[0]
    assert again == {"items": [first], "repeated": True}
    assert second["id"] not in lab.listed()


@pytest.mark.parametrize(
    ("meanwhile", "words"),
    [
        (lambda lab: lab.add(over("B")), "slot 0 of fiber 'AB'"),
        (lambda lab: lab.add(over("D", id="s")), "'s' is taken"),
        (lambda lab: lab.patch(fibers={"AB": None}), "unknown fiber 'AB'"),
        (lambda lab: lab.patch(fibers={"AB": {"srlgs": ["duct"]}, "CZ": {"srlgs": ["duct"]}}), "share"),
    ],
)
def test_a_plan_that_events_have_overtaken_is_refused(lab, meanwhile, words):
    job = lab.solve("provision", demands=[A_TO_Z | {"id": "s"}])["id"]
    meanwhile(lab)
    before = lab.listed()
    assert words in refused(lab.post(job_id=job), 409)["detail"]
    assert lab.listed() == before


def test_a_repair_is_refused_once_its_service_has_changed(lab):
    [stored] = lab.add(over("B", "C", id="s"))
    job = lab.solve("repair", exclude={"fibers": ["AC"]})["id"]
    ok(lab.client.put(f"{lab.url}/services/s", json=stored | {"customer": "Bank"}))
    assert "no longer stored as the job saw it" in refused(lab.post(job_id=job), 409)["detail"]
    ok(lab.client.put(f"{lab.url}/services/s", json=stored))
    ok(lab.patch(fibers={"AB": {"reserved": [[0, 0]]}}))  # The path that stays is no reason to refuse.
    assert lab.add(job_id=job)[0]["paths"] == over("B", "D")["paths"]


def test_only_a_plan_for_this_network_is_stored(lab, client):
    foreign = Lab(client).solve("provision", demands=[A_TO_Z])["id"]
    paths = ok(client.post(SOLVE, json={"network_id": lab.id, "demands": [A_TO_Z]}))["id"]
    assert "was solved on network" in refused(lab.post(job_id=foreign))["detail"]
    assert "make plans" in refused(lab.post(job_id=paths))["detail"]
    assert refused(lab.post(job_id="absent"), 404)["errors"][0]["pointer"] == "/job_id"
    refused(lab.post(job_id=paths, services=[A_TO_Z]))


def test_a_repair_protects_a_live_service_and_keeps_its_working_path(lab):
    lab.add(over("C", id="bare", slot=2, customer="Bank"))
    job = lab.solve("repair", protect=True)
    [move] = job["result"]["moves"]
    assert (move["moved"], move["finding"], len(move["old_paths"])) == (["protection"], "It has no protection path.", 1)
    [stored] = lab.add(job_id=job["id"])
    assert (stored["state"], stored["protection"], stored["customer"]) == ("protected", "dedicated", "Bank")
    assert stored["paths"] == [{"fibers": ["AC", "CZ"], "slot": 2}, {"fibers": ["AB", "BZ"], "slot": 0}]


def test_a_patch_can_be_tried_first(lab):
    lab.add(over("B", "C", id="s"))
    tried = ok(lab.client.patch(f"{lab.url}?dry_run=true", json={"fibers": {"AB": None}}))
    assert (tried["revision"], tried["changes"]["fibers"]["removed"]) == (1, ["AB"])
    assert [service["state"] for service in tried["touched_services"]] == ["broken"]
    assert (ok(lab.client.get(lab.url))["revision"], lab.listed()["s"]["state"]) == (1, "protected")


def test_a_patch_changes_what_it_names_and_nothing_else(lab):
    [stored] = lab.add(over("C", "D", slot=2, id="s", customer="Bank", labels={"rate": "100G", "old": "x"}, max_hops=2))
    patch = {"customer": None, "labels": {"old": None, "order": "7"}, "target_availability": 0.999}
    expected = {name: value for name, value in stored.items() if name != "customer"}
    expected |= {"labels": {"rate": "100G", "order": "7"}, "target_availability": 0.999}
    assert ok(lab.edit("s", **patch)) == expected == lab.listed()["s"]
    assert ok(lab.edit("s", **expected)) == ok(lab.edit("s")) == expected
    assert ok(lab.edit("s", paths=None, protection="none"))["paths"] == over("B")["paths"]
    ok(lab.patch(fibers={"AB": None}))
    assert ok(lab.edit("s", customer="Shop"))["state"] == "broken"


@pytest.mark.parametrize(
    ("patch", "status", "pointer", "words"),
    [
        ({"id": "t"}, 422, "/id", "not of 's'"),
        ({"source": None}, 422, "/source", "is missing"),
        ({"custmer": None}, 422, "/custmer", "unknown"),
        ({"labels": {"rate": 100}}, 422, "/labels/rate", "string"),
        ({"labels": {f"k{i}": "" for i in range(101)}}, 422, "/labels", "100"),
        ({"protection": "dedicated"}, 422, "/paths", "does not suit"),
        ({"max_length_km": 1}, 422, "/paths/0/fibers", "max_length_km"),
        ({"width": 2}, 409, "", "held by service 'next'"),
    ],
)
def test_a_bad_patch_of_a_service_is_refused_by_its_place(lab, patch, status, pointer, words):
    stored = lab.add(over("B", id="s"), over("B", slot=1, id="next"))
    [error] = refused(lab.edit("s", **patch), status)["errors"]
    assert (error["pointer"], words in error["detail"]) == (pointer, True)
    assert list(lab.listed().values()) == stored


def test_patches_of_one_service_through_two_apis_lose_nothing(lab, second_api):
    lab.add(over("B", id="s"))
    url, apis = f"{lab.url}/services/s", (lab.client, second_api.client)
    stale = lab.client.get(url).headers["etag"]
    with ThreadPoolExecutor(6) as pool:
        list(pool.map(lambda n: ok(apis[n % 2].patch(url, json={"labels": {str(n): ""}})), range(24)))
    assert lab.listed()["s"]["labels"].keys() == set(map(str, range(24)))
    refused(lab.client.patch(url, json={"customer": "late"}, headers={"If-Match": stale}), 412)
    refused(lab.edit("absent"), 404)


def test_the_list_is_filtered_by_labels(lab):
    labels = [{"rate": "100G", "q": "a=b"}, {"rate": "100G"}, {"rate": ""}, None]
    lab.add(*(over("B", slot=i, id=str(i), labels=own) for i, own in enumerate(labels)))
    for wanted, ids in [("rate=100G", "01"), (["rate=100G", "q=a=b"], "0"), ("rate=", "2"), ("rate=100", "")]:
        assert "".join(lab.listed(label=wanted)) == ids, wanted
    assert "KEY=VALUE" in refused(lab.client.get(f"{lab.url}/services?label=rate"))["detail"]


def test_storing_a_service_that_is_not_diverse_warns(lab):
    ok(lab.patch(fibers={"AB": {"srlgs": ["duct"]}, "AC": {"srlgs": ["duct"]}}))
    answer = ok(lab.post(over("B", "C", id="weak"), over("B", "D", slot=1, id="sound")), 201)
    assert answer["warnings"] == ["Service 'weak' is at-risk. Its two paths share SRLG 'duct'."]


def test_two_plans_put_a_demand_without_an_id_in_service_once(client):
    lab = Lab(client, demands=[A_TO_Z, A_TO_Z | {"id": "named"}])
    assert ok(client.get(f"{lab.url}/waiting"))["items"] == [A_TO_Z, A_TO_Z | {"id": "named"}]
    lab.add(A_TO_Z | {"id": "named"})
    first, second = (lab.solve("provision", continuity=False)["id"] for _ in range(2))
    lab.add(job_id=first)
    assert "from 'A' to 'Z' is in service by now" in refused(lab.post(job_id=second), 409)["detail"]
    assert (len(lab.listed()), ok(client.get(f"{lab.url}/waiting"))["total"]) == (2, 0)


def test_a_broken_service_is_down_in_a_what_if_and_misses_its_target(lab):
    names = ("reserved", "too long", "no room", "sound")
    lab.add(
        over("B", id="reserved", target_availability=0),
        over("C", id="too long", max_length_km=40, target_availability=0),
        over("D", slot=None, width=3, id="no room", target_availability=0),
        over("B", slot=1, id="sound", target_availability=0),
    )
    ok(lab.patch(fibers={"AB": {"reserved": [[0, 0]]}, "AC": {"length_km": 21}, "AD": {"wavelengths": 2}}))
    assert [lab.listed()[name]["state"] for name in names] == ["broken"] * 3 + ["unprotected"]
    assert [s["fate"] for s in lab.solve("what-if", failures=[])["result"]["services"]] == ["down"] * 3 + ["unaffected"]
    assert [s["meets_target"] for s in lab.solve("availability")["result"]["services"]] == [False] * 3 + [True]
