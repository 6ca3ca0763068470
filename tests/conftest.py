"""Fixtures that run the real service: real processes on real Postgres."""

import gc
import subprocess
from collections.abc import Iterator

import httpx
import pytest

from tests.processes import QUICK, SHARED_FOLDER, Command, Deployment

gc.set_threshold(20_000)  # As the service does. Brute force makes many objects and little garbage.


@pytest.fixture(scope="session", autouse=True)
def _no_processes_if_quick() -> Iterator[None]:
    """Under `make quick`, skip each test at the moment when it would start a process."""
    with pytest.MonkeyPatch.context() as patch:
        if QUICK:
            patch.setattr(subprocess.Popen, "__init__", lambda *_, **__: pytest.skip("it starts a process"))
        yield


@pytest.fixture(scope="session")
def shared_deployment(tmp_path_factory: pytest.TempPathFactory) -> Iterator[Deployment]:
    """The deployment that `service` runs in."""
    with Deployment(tmp_path_factory.mktemp(SHARED_FOLDER)) as deployment:
        yield deployment


@pytest.fixture(scope="session")
def service(shared_deployment: Deployment) -> Command:
    """One `survroute serve` for the whole session, ready. Tests must leave it working and its queue empty."""
    command = shared_deployment.serve()
    command.await_output("is ready:")
    return command


@pytest.fixture(scope="session")
def client(service: Command) -> httpx.Client:
    return service.client


@pytest.fixture
def deployment(tmp_path_factory: pytest.TempPathFactory) -> Iterator[Deployment]:
    """Starts APIs, workers and a Postgres for one test, and stops them afterwards."""
    with Deployment(tmp_path_factory.mktemp("deployment")) as own:
        yield own
