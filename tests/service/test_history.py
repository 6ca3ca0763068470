"""The log of a network's changes, undo, and the circuits that a job saw."""

from datetime import UTC, datetime, timedelta

import httpx
import psycopg
import pytest

from tests.service.calls import QUEUE, WAIT, ended, ok, refused, three_routes
from tests.service.lab import A_TO_Z, Lab, over

DUCT = {"AB": {"srlgs": ["duct"]}, "AC": {"srlgs": ["duct"]}}


def states(change):
    return [(s["id"], *(side and side["state"] for side in (s["before"], s["after"]))) for s in change["services"]]


def test_every_write_is_one_entry_with_its_note_and_the_name_of_its_key(shared_deployment, service):
    keys = "Night shift:k1, oss:k2, k3, viewer:read:k4"
    address = shared_deployment.api(database_url=shared_deployment.database_url, api_keys=keys).url
    with httpx.Client(base_url=address, trust_env=False, timeout=120) as client:

        def write(key, method, path, note, **request):
            params = {"note": note, **request.pop("params", {})}
            response = client.request(
                method, path, params=params, headers={"Authorization": f"Bearer {key}"}, **request
            )
            assert response.is_success, response.text
            return response.json() if response.content else None

        id = write("k1", "POST", "/v1/networks", "<b>Köln</b> =1+1", json=three_routes(4))["id"]
        url, client.headers = f"/v1/networks/{id}", {"Authorization": "Bearer k4"}
        write("k2", "POST", f"{url}/services", "order", json={"services": [over("B", "C", id="s"), over("D", id="t")]})
        write("k1", "PATCH", url, "duct", json={"fibers": DUCT})
        job = ok(service.client.post("/v1/solve/repair", json={"network_id": id}, headers=WAIT))["id"]
        write("k2", "POST", f"{url}/services", "repair", json={"job_id": job})
        write("k3", "PUT", f"{url}/services/t", "put", json=over("B", slot=3))
        write("k3", "PATCH", f"{url}/services/t", "patch", json={"customer": "Bank"})
        table = client.get(f"{url}/services.csv").text.replace("Bank", "Shop")
        write("k1", "POST", "/v1/networks/import", "file", content=table, params={"into": id})
        write("k1", "PUT", url, "whole", json=three_routes(4))
        write("k2", "DELETE", f"{url}/services/t", "ceased")
        write("k1", "POST", f"{url}/changes/9/undo", "a slip")
        write("k1", "PATCH", url, "only tried", json={"name": "x"}, params={"dry_run": True})
        refused(client.post(f"{url}/changes/10/undo"), 403)

        log = ok(client.get(f"{url}/changes"))["items"][::-1]
        assert [(c["number"], c["by"], c["note"], c["kind"], c["revision"], states(c)) for c in log] == [
            (1, "Night shift", "<b>Köln</b> =1+1", "created", 1, []),
            (2, "oss", "order", "added", 1, [("s", None, "protected"), ("t", None, "unprotected")]),
            (3, "Night shift", "duct", "revised", 2, [("s", "protected", "at-risk")]),
            (4, "oss", "repair", "planned", 2, [("s", "at-risk", "protected")]),
            (5, None, "put", "replaced", 2, [("t", "unprotected", "unprotected")]),
            (6, None, "patch", "replaced", 2, [("t", "unprotected", "unprotected")]),
            (7, "Night shift", "file", "imported", 2, [("t", "unprotected", "unprotected")]),
            (8, "Night shift", "whole", "revised", 3, []),
            (9, "oss", "ceased", "deleted", 3, [("t", "unprotected", None)]),
            (10, "Night shift", "a slip", "undone", 3, [("t", None, "unprotected")]),
        ]
        assert (log[3]["job_id"], log[9]["undoes"], log[2]["network"]["fibers"]["changed"]["AB"]) == (job, 9, ["srlgs"])
        times = [datetime.fromisoformat(change["at"]) for change in log]
        assert times == sorted(times)
        assert abs(times[0] - datetime.now(UTC)) < timedelta(hours=1)
        assert ok(client.get(f"{url}/changes/2")) == log[1]
        for query, numbers in [("by=oss", [9, 4, 2]), ("service=s&by=oss", [4, 2]), ("limit=2&offset=1", [9, 8])]:
            assert [change["number"] for change in ok(client.get(f"{url}/changes?{query}"))["items"]] == numbers
        first = ok(client.get(f"{url}/changes?service=t"))["items"][-1]
        assert (first["service_count"], states(first)) == (2, [("t", None, "unprotected")])


def test_what_has_no_history_is_named(lab, client):
    for path in ("absent/changes", "absent/changes/1", f"{lab.id}/changes/2"):
        refused(client.get(f"/v1/networks/{path}"), 404)
    refused(client.get("/v1/networks/catalog:sndlib/polska/changes"), 409)
    assert "no change 2" in refused(lab.undo(2), 404)["detail"]
    assert "delete the network instead" in refused(lab.undo(1), 409)["detail"]
    assert "1024" in refused(client.patch(lab.url, json={}, params={"note": "x" * 1025}))["detail"]


def add_from_a_file(lab):
    table = "id,source,target,customer,working_fibers,working_slot\naside,A,Z,Shop,AD; DZ,\nnew,A,Z,,AD; DZ,3\n"
    ok(lab.client.post(f"/v1/networks/import?into={lab.id}", content=table), 201)


CHANGES = {
    "an order": lambda lab: lab.add(A_TO_Z, A_TO_Z),
    "a deletion": lambda lab: lab.delete("bank"),
    "a patch": lambda lab: ok(lab.edit("bank", customer=None, paths=None, protection="none")),
    "a repair": lambda lab: lab.add(job_id=lab.solve("repair", exclude={"fibers": ["AB"]})["id"]),
    "a deleted site": lambda lab: ok(lab.patch(fibers={"AB": None, "BZ": None}, nodes={"B": None})),
    "a duct": lambda lab: ok(lab.patch(fibers=DUCT, srlgs={"duct": {"name": "Bridge"}}, grid={"slot_ghz": 12.5})),
    "a new fiber": lambda lab: ok(lab.patch(fibers={"AZ": A_TO_Z | {"length_km": 1}}, demands=None)),
    "a file": add_from_a_file,
}


@pytest.mark.parametrize("later", [False, True], ids=["at once", "after other changes"])
@pytest.mark.parametrize("change", CHANGES)
def test_an_undo_puts_back_what_a_change_altered_and_leaves_later_changes(client, second_api, change, later):
    """A twin network gets only the later changes, and the two must end up alike, in the order of their items too."""
    labs = [Lab(client, demands=[A_TO_Z, A_TO_Z | {"id": "d"}]) for _ in range(2)]
    for lab in labs:
        lab.add(over("B", "C", id="bank", customer="Bank"), over("D", slot=1, id="aside", customer="Bank"))
    lab, twin = labs
    watcher = second_api.client.get(f"{lab.url}/services")
    CHANGES[change](lab)
    number = lab.last()
    for each in labs if later else ():
        ok(each.patch(name="later", fibers={"AC": {"cost": 5}}))
        each.add(over("D", slot=2, id="later"))
    changed, tried = lab.contents(), ok(lab.undo(number, dry_run=True))
    assert lab.contents() == changed
    done = ok(lab.undo(number), 201)
    assert lab.contents() == twin.contents()
    assert ok(second_api.client.get(watcher.url))["items"] == lab.contents()[1]
    assert tried == done | {"number": None, "at": None}
    assert lab.changes()[0] | {"warnings": []} == done
    refused(lab.undo(number), 409)
    ok(lab.undo(done["number"]), 201)
    assert lab.contents() == changed


@pytest.mark.parametrize(
    ("change", "since", "words"),
    [
        ("a deletion", lambda lab: lab.add(over("B", id="new")), "slot 0 of fiber 'AB' is held by service 'new'"),
        ("a deletion", lambda lab: lab.add(over("B", slot=None, width=4)), "fiber 'AB' would carry 5"),
        ("a deletion", lambda lab: lab.add(over("D", id="bank")), "'bank' has been added since, in change 4"),
        ("a deletion", lambda lab: lab.patch(fibers={"AB": None}), "'bank' would be broken. Its working path uses"),
        ("a deletion", lambda lab: lab.patch(fibers=DUCT), "'bank' would be at-risk. Its two paths share SRLG 'duct'"),
        ("a repair", lambda lab: lab.edit("bank", customer="Shop"), "'bank' has been changed since, in change 4"),
        ("a repair", lambda lab: lab.delete("bank"), "'bank' has been deleted since"),
        ("a duct", lambda lab: lab.patch(fibers={"AB": {"srlgs": ["x"]}}), "`srlgs` of fiber 'AB' has been changed"),
        ("a duct", lambda lab: lab.patch(fibers={"AB": None}), "fiber 'AB' has been deleted since"),
        ("a duct", lambda lab: lab.patch(grid={"slot_ghz": 25}), "`grid` of the network has been changed since"),
        ("a new fiber", lambda lab: lab.add(A_TO_Z | {"id": "on it"}), "'on it' would be broken"),
        ("a deleted site", lambda lab: lab.patch(nodes={"B": {"name": "Bonn"}}), "site 'B' has been added since"),
        ("a deleted site", lambda lab: lab.patch(nodes={"Z": None}, fibers={"CZ": None, "DZ": None}), "not be valid"),
    ],
)
def test_an_undo_that_cannot_be_whole_names_what_is_in_the_way_and_changes_nothing(lab, change, since, words):
    lab.add(over("B", "C", id="bank", customer="Bank"))
    CHANGES[change](lab)
    number = lab.last()
    since(lab)
    before = lab.contents(), lab.changes()
    for dry_run in (True, False):
        assert words in refused(lab.undo(number, dry_run=dry_run), 409)["detail"]
    assert (lab.contents(), lab.changes()) == before


def test_undoing_a_repair_of_a_cut_brings_the_broken_service_back_with_a_warning(lab):
    lab.add(over("B", id="s"))
    ok(lab.patch(fibers={"AB": None}))
    lab.add(job_id=lab.solve("repair")["id"])
    ok(lab.patch(name="later"))
    assert ok(lab.undo(4), 201)["warnings"] == ["Service 's' is broken. Its working path uses the unknown fiber 'AB'."]


SHARED = {"protection": "shared"}


@pytest.mark.parametrize(
    ("old", "flaw", "new", "words"),
    [
        (over("B", "C", **SHARED), DUCT, over("B", "C", slot=[1, 0], **SHARED), "both would need it"),
        (over("B", "C", slot=None, width=2), {"CZ": None}, over("B", width=4), "fiber 'AB' would carry 6"),
        (over("B", "C", **SHARED), {"AB": None}, over("D", "C", **SHARED), "carries service 'old'"),
    ],
)
def test_a_circuit_that_was_unsound_already_does_not_come_back_in_anothers_way(lab, old, flaw, new, words):
    lab.add(old | {"id": "old"})
    ok(lab.patch(fibers=flaw))
    lab.delete("old")
    lab.add(new)
    assert words in str(refused(lab.undo(4), 409)["errors"])


def test_a_circuit_that_ran_on_a_shared_slot_comes_back_beside_its_old_sharer(lab):
    lab.add(over("B", "D", id="cut", **SHARED), over("C", "D", id="sharer", **SHARED))
    ok(lab.patch(fibers={"AB": None}))
    before = lab.listed()
    lab.delete("cut")
    ok(lab.patch(name="later"))
    assert len(ok(lab.undo(4), 201)["warnings"]) == 2
    assert lab.listed() == before
    lab.delete("cut")
    ok(lab.patch(fibers={"AD": None}))
    assert "Its protection path uses the unknown fiber 'AD'" in refused(lab.undo(7), 409)["detail"]


def test_two_circuits_never_name_one_slot_of_a_deleted_fiber(lab):
    lab.add(over("B", id="first"))
    ok(lab.patch(fibers={"AB": None, "BZ": None}))
    lab.delete("first")
    ok(lab.undo(3), 201)
    lab.add(over("B", id="second"))
    ok(lab.patch(fibers={"AB": None, "BZ": None}))
    assert "slot 0 of fiber 'AB' is held by service 'second'" in refused(lab.undo(4), 409)["errors"][0]["detail"]


def test_an_undo_tells_demands_without_an_id_apart(client):
    bank, shop = (A_TO_Z | {"customer": name} for name in ("Bank", "Shop"))
    lab = Lab(client, demands=[bank, shop])
    for demands in ([shop], [shop | {"width": 3}]):
        ok(client.put(lab.url, json=three_routes(4) | {"demands": demands}))
    assert ok(lab.undo(2), 201)["network"]["demands"]["added"] == ["A – Z (2)"]
    assert ok(client.get(lab.url))["demands"] == [bank, shop | {"width": 3}]


def test_an_undone_plan_is_not_stored_again_in_silence_and_serves_no_demand_twice(client):
    lab = Lab(client, demands=[A_TO_Z])
    job = lab.solve("provision", continuity=False)["id"]
    lab.add(job_id=job)
    ok(lab.undo(2), 201)
    assert "has stored nothing now" in ok(lab.post(job_id=job), 201)["warnings"][0]
    lab.add(job_id=lab.solve("provision")["id"])
    assert "from 'A' to 'Z' is in service by now" in refused(lab.undo(3), 409)["detail"]
    lab.add(job_id=(repair := lab.solve("repair", exclude={"fibers": ["AB"]})["id"]))
    ok(lab.undo(5), 201)
    assert "has stored nothing now" in ok(lab.post(job_id=repair), 201)["warnings"][0]


def test_an_undo_takes_a_key_and_a_precondition(lab):
    stale = lab.client.get(f"{lab.url}/services").headers["etag"]
    lab.add(over("B"))
    refused(lab.undo(2, {"If-Match": stale}), 412)
    headers = {"If-Match": lab.client.get(f"{lab.url}/services").headers["etag"], "Idempotency-Key": lab.id}
    first, again = lab.undo(2, headers), lab.undo(2, headers)
    assert ok(again, 201) == ok(first, 201)
    assert (ok(lab.client.get(again.headers["location"]))["undoes"], lab.last()) == (2, 3)


@pytest.mark.parametrize("problem", ["provision", "repair", "what-if", "availability"])
def test_a_job_cites_the_log_and_keeps_seeing_the_services_of_its_time(lab, endless, shared_deployment, problem):
    seen = lab.add(over("B", "C", id="first", customer="Bank"), over("D", id="second"), over("B", slot=1, id="third"))
    own = {"provision": {"demands": [A_TO_Z]}, "repair": {"exclude": {"fibers": ["AC"]}}}.get(problem, {})
    request, solve = {"network_id": lab.id, **own}, f"/v1/solve/{problem}"
    done, queued = lab.solve(problem, **own), ok(lab.client.post(solve, json=request, headers=QUEUE), 202)
    view = ok(lab.client.get(f"/v1/jobs/{done['id']}/view"))
    lab.delete("first")
    ok(lab.edit("second", paths=over("C")["paths"]))
    lab.add(over("B", id="first"))
    ok(lab.patch(fibers={"BZ": None}))
    ok(lab.client.delete(f"/v1/jobs/{endless['id']}"), 204)

    def result(job):
        return ended(lab.client, job)["result"] | {"elapsed_ms": 0}

    assert (done["change_number"], result(queued)) == (2, result(done))
    assert ok(lab.client.get(f"/v1/jobs/{done['id']}/view")) == view
    assert ok(lab.client.get(f"/v1/jobs/{done['id']}/request")) == request
    again = ok(lab.client.get(f"/v1/jobs/{done['id']}/request?as_seen=true"))
    assert [(s["id"], s["paths"]) for s in again["services"]] == [(s["id"], s["paths"]) for s in seen]
    assert result(lab.client.post(solve, json=again).json()) == result(done)
    with psycopg.connect(shared_deployment.database_url) as database:
        [(stored,)] = database.execute("SELECT request FROM jobs WHERE id = %s", [done["id"]])
    assert b"third" not in stored
