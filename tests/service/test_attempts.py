"""A job that runs twice, or loses its network, at the moment that it stores a new routing."""

from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from datetime import UTC, datetime

import pytest
import sqlalchemy as sa

from app.model.routing import Routing
from app.problems.examples import STAR, TRIANGLE
from app.store import attempts, jobs, networks
from app.store.attempts import Outcome
from app.store.database import Database
from app.store.routings import NewRouting
from app.store.tables import new_id, revisions
from tests.processes import eventually
from tests.service.calls import ok, store


@pytest.fixture
def database(service, shared_deployment):
    with closing(Database(shared_deployment.database_url)) as opened:
        yield opened


@pytest.fixture
def job(client, database):
    """A job that this test works on in place of a worker."""
    job = jobs.Job(new_id(), "reroute", "running", store(client, TRIANGLE), 1, None, None, datetime.now(UTC))
    with database.driver() as driver:
        jobs.add(driver, job, b"{}", None)
    yield job
    client.delete(f"/v1/networks/{job.network_id}?cascade=true")


def claim(database, job):
    with database.transaction() as connection:
        return attempts.claim(connection, job.id)


def finish(database, attempt, routing_id):
    outcome = Outcome(b"{}", new_routing=NewRouting(routing_id, Routing.model_validate(STAR)))
    with database.transaction() as connection:
        return attempts.finish(connection, attempt, outcome)


def test_of_two_attempts_only_the_holder_stores_its_routing(client, database, job):
    lost, holder, ids = claim(database, job), claim(database, job), [new_id() for _ in range(3)]
    assert [finish(database, *each) for each in zip((lost, holder, holder), ids, strict=True)] == [False, True, False]
    assert [item["id"] for item in ok(client.get(f"/v1/networks/{job.network_id}/routings"))["items"]] == [ids[1]]


def test_a_job_that_ends_while_its_network_is_being_deleted_gives_way(client, database, job):
    attempt, routing_id = claim(database, job), new_id()
    waiting = sa.text("SELECT count(*) FROM pg_locks WHERE NOT granted")
    with ThreadPoolExecutor(1) as pool, database.transaction() as deleting:
        deleting.execute(sa.select(revisions).where(revisions.c.network_id == job.network_id).with_for_update())
        finishing = pool.submit(finish, database, attempt, routing_id)
        eventually(lambda: deleting.scalar(waiting), "the job to wait for the lock")
        networks.delete(deleting, job.network_id, cascade=True)
    assert finishing.result() is False
    assert client.get(f"/v1/routings/{routing_id}").status_code == 404
