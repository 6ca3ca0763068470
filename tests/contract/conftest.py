"""The OpenAPI document as Schemathesis reads it, and real things for requests to name."""

import pytest
import schemathesis

from tests.service.calls import ok


def pytest_addoption(parser):
    parser.addoption("--examples", type=int, default=15, help="generated requests for each operation and kind")
    parser.addoption("--seed", type=int, default=0, help="the seed of the generated requests")


@pytest.fixture(scope="session")
def schema(service):
    loaded = schemathesis.openapi.from_dict(ok(service.client.get("/openapi.json")))
    loaded.config.update(base_url=service.url)
    return loaded


@pytest.fixture
def tidy(client):
    """Cancel what a test leaves in the queue."""
    yield
    for state in ("queued", "running"):
        for job in ok(client.get("/v1/jobs", params={"state": state, "limit": 1000}))["items"]:
            ok(client.post(f"/v1/jobs/{job['id']}/cancel"))
