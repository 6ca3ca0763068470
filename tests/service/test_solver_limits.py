"""The limits on a solver's time and memory, and a database that dies under it."""

from pathlib import Path

import pytest

from app.graph.budget import Budget
from app.jobs import outcomes
from app.problems.examples import inline_layers
from app.problems.registry import PROBLEMS
from tests.processes import Deployment, eventually, is_alive
from tests.service.calls import A_TO_C, ENDLESS, SOLVE, WAIT, ok, read, running, square, value

PROGRAM = {"network": square(), "algorithm": "ilp", **A_TO_C}
MEMORY_MIB = 1500

# Makes the real HiGHS misbehave after its run, in the way that a file beside this one names.
MISBEHAVING = f"""
import pathlib, signal, sys, time
if "app.solver" in sys.orig_argv:
    import highspy
    def run(highs, real=highspy.Highs.run):
        status, fault = real(highs), pathlib.Path(__file__).with_name("fault").read_text()
        if fault in ("hoards", "leaks"):
            highspy.hoard = b"x" * ({MEMORY_MIB} * 2**20 // (1 if fault == "hoards" else 3))
        if fault in ("hoards", "hangs"):
            time.sleep(3600)
        if fault == "freezes":
            signal.raise_signal(signal.SIGSTOP)
        return status
    highspy.Highs.run = run
"""


@pytest.fixture(scope="module")
def site(tmp_path_factory):
    with Deployment(tmp_path_factory.mktemp("limits")) as deployment:
        yield deployment


@pytest.fixture(scope="module")
def service(site):
    folder = site.data_dir.parent
    (folder / "sitecustomize.py").write_text(MISBEHAVING)
    (folder / "fault").touch()
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("PYTHONPATH", str(folder), prepend=":")
        return site.serve(solver_grace_s=3, solver_memory_mib=MEMORY_MIB)


@pytest.fixture
def client(service):
    """A client of the service, whose solver has just shown that it works."""
    assert value(ok(service.client.post(SOLVE, json=PROGRAM, headers=WAIT))) == 4
    return service.client


@pytest.fixture
def fault(site, client):
    file: Path = site.data_dir.parent / "fault"
    yield file.write_text
    file.write_text("")


def test_a_job_keeps_its_answer_when_highs_ignores_the_limit(client, service, fault):
    solver = service.solver()
    fault("hangs")
    job = ok(client.post(SOLVE, json=PROGRAM | {"time_limit_s": 1}, headers=WAIT))
    assert value(job) == 4
    assert not is_alive(solver)


def test_a_solver_past_its_memory_limit_fails_its_job_at_the_first_try(client, service, fault):
    fault("hoards")
    job = ok(client.post(SOLVE, json=PROGRAM, headers=WAIT))
    assert (job["state"], job["error"]["code"]) == ("failed", "out-of-memory")
    assert "1,500 MiB (SURVROUTE_SOLVER_MEMORY_MIB)" in job["error"]["detail"]
    assert service.output.count(f"Job {job['id']} started") == 1


def test_memory_that_one_job_leaves_behind_is_not_held_against_the_next(client, service, fault):
    solver = service.solver()
    fault("leaks")
    assert value(ok(client.post(SOLVE, json=PROGRAM, headers=WAIT))) == 4
    eventually(lambda: not is_alive(solver), "the solver to be replaced")


def test_a_solver_that_stands_still_is_stopped_after_the_grace_period(client, fault):
    fault("freezes")
    job = ok(client.post(SOLVE, json=PROGRAM | {"time_limit_s": 1}, headers=WAIT))
    assert (job["state"], job["error"]["code"]) == ("failed", "time-limit")


def test_a_solve_goes_on_while_the_embedded_postgres_is_killed_and_comes_back(site, client, service):
    job = running(client, ok(client.post(SOLVE, json=ENDLESS | {"time_limit_s": 1.5}), 202))
    site.postmaster().kill()
    service.await_output(f"Job {job['id']} ended")
    answer = read(client, job)
    assert (answer["state"], answer["started_at"]) == ("succeeded", job["started_at"])


def test_a_large_batch_has_time_to_word_its_answers(deployment):
    client = deployment.serve(solver_grace_s=0.01).client
    request = {"network_id": "catalog:gabriel/300/0", "all_pairs": True, "time_limit_s": 0.01}
    job = ok(client.post(SOLVE, json=request, headers=WAIT))
    assert job["state"] == "succeeded"
    assert len(job["result"]["demands"]) == 300 * 299 // 2


def test_a_result_too_large_to_store_fails_with_a_reason(monkeypatch):
    monkeypatch.setattr(outcomes, "MAX_RESULT_MIB", 0)
    problem = PROBLEMS["disjoint-paths"]
    request = problem.request_type.model_validate(PROGRAM)
    outcome = outcomes.solve(problem, request, inline_layers(request), Budget(60), "job", keep_routing=False)
    assert outcome.result is None
    assert b"split the request" in outcome.error
