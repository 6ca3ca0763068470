"""Workers that die, freeze or are stopped during a job. Each job must end, with one result."""

import time
from contextlib import closing

import psycopg
import pytest
import sqlalchemy as sa

from app.store.database import UNAVAILABLE, Database
from tests.processes import Deployment, eventually, frozen, is_alive
from tests.service.calls import A_TO_C, ENDLESS, QUEUE, SOLVE, ended, ok, read, running, store, value

# It runs to its limit, and then succeeds with what it has.
BRIEF = ENDLESS | {"time_limit_s": 2}


@pytest.fixture(scope="module")
def site(tmp_path_factory):
    with Deployment(tmp_path_factory.mktemp("workers")) as deployment:
        deployment.settings["worker_timeout_s"] = 2
        deployment.postgres()
        yield deployment


@pytest.fixture(scope="module")
def fleet(site):
    """Two APIs and three workers, started together on an empty database."""
    return [site.api(), site.api()], [site.worker() for _ in range(3)]


@pytest.fixture
def client(fleet):
    return fleet[0][0].client


@pytest.fixture
def workers(site, fleet):
    """The living workers, at least two, and ready."""
    alive = [worker for worker in fleet[1] if worker.process.poll() is None]
    alive += [site.worker() for _ in range(2 - len(alive))]
    fleet[1][:] = alive
    for worker in alive:
        worker.await_output("The worker is ready")
    return alive


def holder(workers, job):
    started = f"Job {job['id']} started (try 1)"
    return eventually(lambda: next((w for w in workers if started in w.output), None), "a worker to take the job")


def results_saved(workers, job):
    def count():
        return sum(worker.output.count(f"Job {job['id']} ended") for worker in workers)

    return eventually(count, "the log of the job's end")


def tries(site, job):
    with psycopg.connect(site.database_url) as connection:
        return connection.execute("SELECT tries FROM jobs WHERE id = %s", [job["id"]]).fetchone()[0]


def test_processes_that_start_together_migrate_once_and_share_the_queue(fleet, workers):
    one, other = (api.client for api in fleet[0])
    request = {"network_id": store(one), **A_TO_C}
    jobs = [ok(client.post(SOLVE, json=request, headers=QUEUE), 202) for client in (one, other) * 10]
    assert [value(ended(other, job)) for job in jobs] == [4] * 20
    assert [results_saved(workers, job) for job in jobs] == [1] * 20
    outputs = "".join(command.output for command in fleet[0] + workers)
    assert outputs.count("Migrating the database") == 1
    assert "Traceback" not in outputs


def test_a_job_outlives_the_api_that_accepted_it(fleet, client, workers):
    doomed = fleet[0][1]
    job = ok(doomed.client.post(SOLVE, json=BRIEF | {"time_limit_s": 0.5}), 202)
    doomed.process.kill()
    assert ended(client, job)["state"] == "succeeded"
    assert results_saved(workers, job) == 1


def test_a_frozen_worker_that_wakes_late_cannot_change_the_result(client, workers):
    job = ok(client.post(SOLVE, json=BRIEF), 202)
    late = holder(workers, job)
    with frozen(late.process):
        answer = ended(client, job)
    assert answer["state"] == "succeeded"
    late.await_output(f"Job {job['id']} was cancelled, deleted or taken over")
    assert read(client, job) == answer
    assert results_saved(workers, job) == 1

    jobs = [ok(client.post(SOLVE, json=ENDLESS), 202) for _ in workers]
    eventually(lambda: any(f"Job {job['id']} started" in late.output for job in jobs), "the late worker to work again")
    for job in jobs:
        ok(client.post(f"/v1/jobs/{job['id']}/cancel"))


def test_a_process_frozen_within_a_transaction_loses_its_locks(site):
    lock = sa.select(sa.func.pg_try_advisory_xact_lock(1))
    with closing(Database(site.database_url)) as database, database.connect() as rival:

        def wake_late():
            with database.brief_transaction(0.5) as connection:
                assert connection.scalar(lock)
                eventually(lambda: rival.scalar(lock), "the lock")
                time.sleep(0.1)

        with pytest.raises(UNAVAILABLE):
            wake_late()
        database.ping()


def test_a_job_outlives_a_killed_solver(site, client, workers):
    job = ok(client.post(SOLVE, json=BRIEF), 202)
    holder(workers, job).solver().kill()
    assert ended(client, job)["state"] == "succeeded"
    assert (results_saved(workers, job), tries(site, job)) == (1, 2)


def test_another_worker_takes_over_from_a_killed_one(site, client, workers):
    job = ok(client.post(SOLVE, json=BRIEF), 202)
    victim = holder(workers, job)
    solver = victim.solver()
    victim.process.kill()
    assert ended(client, job)["state"] == "succeeded"
    assert (results_saved(workers, job), tries(site, job)) == (1, 2)
    assert not is_alive(solver)


def test_sigterm_hands_a_job_on_without_costing_a_try(site, client, workers):
    job = ok(client.post(SOLVE, json=BRIEF), 202)
    running(client, job)
    assert holder(workers, job).stop() == 0
    assert ended(client, job)["state"] == "succeeded"
    assert (results_saved(workers, job), tries(site, job)) == (1, 1)
