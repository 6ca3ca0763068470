"""Schemathesis sends valid and invalid requests to every operation, and holds the answers to the document."""

from collections import Counter

import pytest
import requests
from hypothesis import HealthCheck, Phase, given, seed, settings
from hypothesis import strategies as st
from schemathesis import GenerationMode

from tests.contract.operations import CHECKS, OPERATIONS, SOLVES, assert_sound, example_bodies
from tests.contract.steering import steered_change, steered_solve
from tests.service.calls import ended, ok, store, three_routes

MAX_TIME_LIMIT_S = 3

pytestmark = pytest.mark.usefixtures("tidy")


@pytest.fixture
def explore(pytestconfig, schema, client):
    """Send generated cases of an operation, each after `steer`, and count the outcomes."""

    def run(name, modes, steer, share=1):
        path, method, _ = OPERATIONS[name]
        outcomes = Counter()

        @seed(pytestconfig.getoption("seed"))
        @settings(
            max_examples=pytestconfig.getoption("examples") * share,
            database=None,
            deadline=None,
            phases=[Phase.generate],
            suppress_health_check=list(HealthCheck),
        )
        @given(st.one_of([schema[path][method].as_strategy(mode) for mode in modes]), st.data())
        def send(case, data):
            steer(case, data.draw)
            _bound(case, name)
            response = case.call_and_validate(session=session, checks=CHECKS, timeout=120)
            outcomes[response.status_code] += 1
            if name in SOLVES and response.status_code in (200, 202):
                job = response.json() if response.status_code == 200 else ended(client, response.json())
                assert_sound(job)
                outcomes[job["state"]] += 1
                if job["state"] == "succeeded" and case.body.get("store", True) is True:
                    _check_views(schema, session, job)

        with requests.Session() as session:
            session.trust_env = False
            send()
        print(name, dict(outcomes))
        return outcomes

    return run


def _bound(case, name):
    """Keep a request short. A `time_limit_s` that is meant to be refused stays as it is."""
    if name in SOLVES and isinstance(case.body, dict):
        limit = case.body.get("time_limit_s", 60)
        if type(limit) in (int, float) and MAX_TIME_LIMIT_S < limit <= 3600:
            case.body["time_limit_s"] = MAX_TIME_LIMIT_S
    if "wait" in str((case.headers or {}).get("Prefer")).lower():
        case.headers["Prefer"] = "wait=1"


def _check_views(schema, session, job):
    for view in ("", "/export", "/map.svg", "/chart.svg"):
        case = schema["/v1/jobs/{id}" + view]["get"].Case(path_parameters={"id": job["id"]})
        case.call_and_validate(session=session, checks=CHECKS, timeout=120)
    for format in ("xlsx", "html"):
        case = schema["/v1/jobs/{id}/export"]["get"].Case(path_parameters={"id": job["id"]}, query={"format": format})
        case.call_and_validate(session=session, checks=CHECKS, timeout=120)


def _example_ids(name):
    for parameter in OPERATIONS[name][2].get("parameters", []):
        if parameter["in"] == "path":
            yield parameter["name"], [example["value"] for example in parameter["examples"].values()]


@pytest.mark.parametrize("name", OPERATIONS)
def test_any_request_gets_a_documented_answer(explore, name):
    def steer(case, draw):
        for parameter, ids in _example_ids(name):
            if draw(st.integers(0, 3)) < 3:
                case.path_parameters[parameter] = draw(st.sampled_from(ids))

    operation = OPERATIONS[name][2]
    takes_input = "parameters" in operation or "requestBody" in operation
    assert explore(name, list(GenerationMode) if takes_input else [GenerationMode.POSITIVE], steer)


@pytest.mark.parametrize("name", SOLVES)
def test_generated_options_reach_the_solver(explore, client, name):
    def steer(case, draw):
        case.body = steered_solve(draw, client, case.body, example_bodies(name))
        case.headers = {"Prefer": draw(st.sampled_from(["wait=1", "wait=0", "wait=2", "respond-async"]))}

    outcomes = explore(name, [GenerationMode.POSITIVE], steer, share=2)
    assert outcomes["succeeded"] >= 3, outcomes
    for job in ok(client.get("/v1/jobs", params={"state": "failed", "limit": 1000}))["items"]:
        assert_sound(job)


@pytest.mark.parametrize("name", ["create_services", "replace_service", "patch_service", "patch_network"])
def test_generated_services_and_patches_reach_the_store(explore, client, schema, name):
    network = three_routes(slots=96)
    ids = {"id": store(client, network), "service_id": "s"}
    first = {"id": "s", "source": "A", "target": "Z"}
    ok(client.post(f"/v1/networks/{ids['id']}/services", json={"services": [first]}), 201)

    def steer(case, draw):
        case.path_parameters = {parameter: ids[parameter] for parameter in case.path_parameters}
        case.headers, case.body = {}, steered_change(draw, name, case.body, network)

    outcomes = explore(name, [GenerationMode.POSITIVE], steer, share=2)
    assert outcomes[200] + outcomes[201] >= 3, outcomes
    for view in ("/services", "/services.csv", "/load", "/audit", "/waiting", "/changes"):
        case = schema["/v1/networks/{id}" + view]["get"].Case(path_parameters={"id": ids["id"]})
        case.validate_response(
            client.send(client.build_request("GET", case.formatted_path, content=b"")), checks=CHECKS
        )
