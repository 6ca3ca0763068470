"""A database of the first schema version still opens, with everything in it.

data/schema-0001.sql is what `pg_dump --no-owner --no-privileges` wrote after a service of that version had been used,
and data/schema-0001-answers.json is what its API answered then. They stand for users' databases, so they are never
regenerated: if this test fails, the migration or the code that reads old rows is what has to change.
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


def test_a_dump_of_the_first_schema_is_migrated_and_read_back(deployment):
    recorded = json.loads((DATA / "schema-0001-answers.json").read_text(encoding="utf-8"))
    answers, repeat = recorded["answers"], recorded["repeat"]
    restore = [programs({}) / "psql", "--no-psqlrc", "--set=ON_ERROR_STOP=1", "--file", DATA / "schema-0001.sql"]
    subprocess.run([*restore, deployment.postgres()], check=True, stdout=subprocess.DEVNULL)
    migration = deployment.run("migrate")
    assert migration.wait() == 0, migration.output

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
