"""Fixtures that the service's tests share."""

import pytest

from tests.service.calls import ENDLESS, SOLVE, ok, running
from tests.service.lab import Lab


@pytest.fixture
def endless(client):
    """A job that keeps the worker busy."""
    job = ok(client.post(SOLVE, json=ENDLESS), 202)
    yield running(client, job)
    client.delete(f"/v1/jobs/{job['id']}")


@pytest.fixture
def lab(client):
    return Lab(client)


@pytest.fixture(scope="session")
def second_api(shared_deployment, service):
    """Another API process on the database of `client`."""
    return shared_deployment.api(database_url=shared_deployment.database_url)
