"""A database of each released schema version still opens, with everything in it.

data/schema-NNNN.sql is what `pg_dump --no-owner --no-privileges` wrote after a service of that version had been used,
and data/schema-NNNN-answers.json is what its API answered then. They stand for users' databases, so they are never
regenerated: if a test fails, the migration or the code that reads old rows is what has to change.
"""

import csv
import io
import json
import re
import subprocess
from pathlib import Path
from xml.etree import ElementTree

from app.store.binaries import programs
from tests.service.calls import ended, ok, store, value

DATA = Path(__file__).with_name("data")


def answer(client, path):
    """Return what a GET says. Of a picture that is its texts."""
    response = client.get(path)
    assert response.status_code == 200, f"{path}: {response.text}"
    kind = response.headers["content-type"]
    if "svg" in kind:
        return sorted({text.strip() for text in ElementTree.fromstring(response.content).itertext()} - {""})
    return response.json() if "json" in kind else response.text


def with_columns_of(then, now):
    """A table may gain columns at its end."""
    text, width = io.StringIO(), len(next(csv.reader(io.StringIO(then))))
    csv.writer(text).writerows(row[:width] for row in csv.reader(io.StringIO(now)))
    return text.getvalue()


def facts(texts):
    """The figures and names in a picture's texts. Its look and its wording are free to change."""
    return set(re.findall(r"\d[\d.]*\d|Köln|Trèves|東京", " ".join(texts)))


def migrated(deployment, schema):
    """Load a release's dump and migrate it. Return what was recorded of that release."""
    restore = [programs({}) / "psql", "--no-psqlrc", "--set=ON_ERROR_STOP=1", "--file", DATA / f"schema-{schema}.sql"]
    subprocess.run([*restore, deployment.postgres()], check=True, stdout=subprocess.DEVNULL)
    migration = deployment.run("migrate")
    assert migration.wait() == 0, migration.output
    return json.loads((DATA / f"schema-{schema}-answers.json").read_text(encoding="utf-8"))


def test_a_dump_of_the_first_schema_is_migrated_and_read_back(deployment):
    recorded = migrated(deployment, "0001")
    answers, repeat = recorded["answers"], recorded["repeat"]
    client = deployment.api().client
    for path, then in answers.items():
        now = answer(client, path)
        if path.startswith("/v1/jobs/") and path.endswith("format=csv"):
            now = with_columns_of(then, now)
        assert facts(now) >= facts(then) if path.endswith(".svg") else now == then, path
    solved = [job for job in answers["/v1/jobs"]["items"] if job["state"] == "succeeded"]
    assert len({job["problem"] for job in solved}) == 9
    for job in solved:
        view, drawn = ok(client.get(f"/v1/jobs/{job['id']}/view")), answers[f"/v1/jobs/{job['id']}/map.svg"]
        assert view["problem"] == job["problem"]
        assert all((view["headline"], view["marks"], view["tables"]))
        assert facts(mark["label"] for mark in view["marks"]) <= facts(drawn)

    deployment.worker()
    again = ok(client.post(repeat["path"], json=repeat["json"], headers=repeat["headers"]))
    assert again == answers[f"/v1/jobs/{repeat['job']}"]
    old = ok(client.get(f"/v1/networks/{answers['/v1/networks']['items'][0]['id']}"))
    fiber, url = old["fibers"][0], f"/v1/networks/{old['id']}/services"
    wanted = {"source": fiber["source"], "target": fiber["target"], "protection": "none"}
    assert ok(client.post(url, json={"services": [wanted]}), 201)["items"] == ok(client.get(url))["items"]
    added = store(client)
    assert ok(client.get("/v1/networks"))["items"][0]["id"] == added

    [queued] = [job for job in answers["/v1/jobs"]["items"] if job["state"] == "queued"]
    finished = ended(client, queued)
    assert (finished["network_revision"], value(finished)) == (1, 140 + 151 + 118)  # A-C and A-D-C


def test_a_dump_of_schema_0005_keeps_its_circuits_plans_and_queued_job(deployment):
    recorded, client = migrated(deployment, "0005"), deployment.api().client
    url, plans, order = f"/v1/networks/{recorded['network']}", recorded["plans"], recorded["order"]
    for path, then in recorded["answers"].items():
        assert answer(client, path) == then, path
    assert {path: client.get(path).headers["etag"] for path in recorded["tags"]} == recorded["tags"]
    assert ok(client.get(f"{url}/changes"))["items"] == []
    before = ok(client.get(f"{url}/services"))["items"]

    def store_plan(name):
        return ok(client.post(f"{url}/services", json={"job_id": plans[name]}), 201)

    assert store_plan("stored")["repeated"]
    assert ok(client.post(order["path"], json=order["json"], headers=order["headers"]), 201)["repeated"]
    for name, id, state in (("repair", "cut", "unprotected"), ("provision", "wanted", "protected")):
        assert [(service["id"], service["state"]) for service in store_plan(name)["items"]] == [(id, state)]
    seen = ok(client.post("/v1/solve/what-if", json={"network_id": recorded["network"]}))
    ok(client.delete(f"{url}/services/bank%2F1"), 204)
    log = ok(client.get(f"{url}/changes"))["items"]
    assert [change["kind"] for change in log] == ["deleted", "planned", "planned"]
    services = ok(client.get(f"/v1/jobs/{seen['id']}/request?as_seen=true"))["services"]
    assert [service["id"] for service in services] == [*(service["id"] for service in before), "wanted"]
    for change in log:
        ok(client.post(f"{url}/changes/{change['number']}/undo"), 201)
    assert ok(client.get(f"{url}/services"))["items"] == before

    deployment.worker()
    assert ended(client, {"id": plans["queued"]})["result"]["blocked"] == 0
    assert store_plan("queued")["items"][0]["state"] == "protected"
