"""Requests and checks that the service's tests share."""

from tests.processes import eventually, slow_down_solvers

SOLVE = "/v1/solve/disjoint-paths"
WAIT = {"Prefer": "wait=100"}
QUEUE = {"Prefer": "respond-async"}
A_TO_C = {"demands": [{"source": "A", "target": "C"}]}
# Thousands of integer programs: it runs until it is stopped.
ENDLESS = {"network_id": "catalog:gabriel/125/0", "all_pairs": True, "algorithm": "ilp", "time_limit_s": 3600}


def square(km=1):
    """A ring of four sites. The only disjoint pair from A to C has a length of 4 × km."""
    ends = ["AB", "BC", "CD", "DA"]
    return {
        "name": "square",
        "nodes": [{"id": name} for name in "ABCD"],
        "fibers": [{"id": a + b, "source": a, "target": b, "length_km": km} for a, b in ends],
    }


def three_routes(slots):
    """Routes from A to Z over B, C and D, of 20, 40 and 60 km."""
    ends = [(a, b, km) for via, km in zip("BCD", (10, 20, 30), strict=True) for a, b in ("A" + via, via + "Z")]
    return {
        "nodes": [{"id": name} for name in "ABCDZ"],
        "fibers": [{"id": a + b, "source": a, "target": b, "length_km": km, "wavelengths": slots} for a, b, km in ends],
    }


def ok(response, status=200):
    assert response.status_code == status, response.text
    return response.json() if response.content else None


def refused(response, status=422):
    assert response.headers["content-type"] == "application/problem+json", response.text
    problem = ok(response, status)
    assert problem["status"] == status
    return problem


def restconf_errors(response, status=400):
    assert response.headers["content-type"] == "application/yang-data+json", response.text
    return ok(response, status)["ietf-restconf:errors"]["error"]


def store(client, network=None):
    return ok(client.post("/v1/networks", json=network or square()), 201)["id"]


def value(job):
    assert job["state"] == "succeeded", job
    return job["result"]["demands"][0]["objective_value"]


def read(client, job):
    return ok(client.get(f"/v1/jobs/{job['id']}"))


def ended(client, job):
    return ok(client.get(f"/v1/jobs/{job['id']}", headers=WAIT))


def running(client, job, since=None):
    """Wait until the job runs, in an attempt other than that of `since`, and return it."""

    def probe():
        response = client.get(f"/v1/jobs/{job['id']}")
        now = response.json()
        return now.get("state") == "running" and now["started_at"] != (since or {}).get("started_at") and now

    found = eventually(probe, "the job to run")
    slow_down_solvers()
    return found


def totals(client):
    return [ok(client.get(path))["total"] for path in ("/v1/networks", "/v1/jobs")]


def waiters(connection):
    """Return the sessions of a Postgres that wait for a lock."""
    return connection.execute("SELECT DISTINCT pid FROM pg_locks WHERE NOT granted").fetchall()
