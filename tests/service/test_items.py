"""Results in pages."""

import pytest

from app.problems.registry import PROBLEMS
from tests.service.calls import SOLVE, WAIT, ok, refused, square

MINIMAL = {"Prefer": "return=minimal"}


@pytest.mark.parametrize("name", PROBLEMS)
def test_the_pages_make_up_the_result(client, name):
    job = ok(client.post(f"/v1/solve/{name}", json=next(iter(PROBLEMS[name].examples.values())), headers=WAIT))
    path = f"/v1/jobs/{job['id']}/items"
    first = ok(client.get(path))
    lists = {field: ok(client.get(path, params={"list": field, "limit": 1000}))["items"] for field in first["lists"]}
    assert first["rest"] | {field: items for field, items in lists.items() if items} == {
        field: value for field, value in job["result"].items() if value or field not in lists
    }
    assert first["lists"] == {field: len(items) for field, items in lists.items()}


def test_a_result_is_filtered_by_status_without_ever_being_sent_whole(client):
    network, odd = square(), 'E"],{é'
    network["nodes"].append({"id": odd})
    solved = client.post(SOLVE, json={"network": network, "all_pairs": True}, headers=MINIMAL)
    path = f"/v1/jobs/{ok(solved)['id']}"
    brief, whole = client.get(path, headers=MINIMAL), client.get(path)
    assert ok(solved) == ok(brief) == ok(whole) | {"result": None}
    assert solved.headers["preference-applied"] == "return=minimal"
    assert brief.headers["etag"] != whole.headers["etag"]

    page = ok(client.get(f"{path}/items", params={"status": "infeasible", "limit": 2, "offset": 1}))
    assert [(item["source"], item["target"]) for item in page["items"]] == [("B", odd), ("C", odd)]
    assert (page["total"], page["statuses"]) == (4, {"optimal": 6, "feasible": 0, "infeasible": 4, "unknown": 0})
    assert "'infeasible'" in refused(client.get(f"{path}/items?status=infeasable"))["detail"]
    assert "'demands'" in refused(client.get(f"{path}/items?list=paths"))["detail"]
    ok(client.delete(path), 204)
    refused(client.get(f"{path}/items"), 404)


def test_a_job_without_a_result_has_no_items(client, endless):
    refused(client.get(f"/v1/jobs/{endless['id']}/items"), 409)
