"""Two workers draining a queue against one: python -m benchmarks.workers

Each worker is held to a core of its own, as if on a machine of its own. Left alone, one worker already spreads a batch
over all cores. The time runs from the first job's start to the last one's end, by the database's clock.
"""

import os
import tempfile
from contextlib import redirect_stdout
from datetime import datetime
from io import StringIO
from pathlib import Path

from benchmarks.common import header, row
from tests.processes import Deployment
from tests.service.calls import SOLVE, ended, ok

JOBS = 48
REQUEST = {
    "network_id": "catalog:germany50",
    "algorithm": "ilp",
    "demands": [{"source": "Aachen", "target": target} for target in ("Berlin", "Muenchen", "Kiel", "Dresden")],
}


def add_worker(deployment, core):
    everywhere = os.sched_getaffinity(0)
    os.sched_setaffinity(0, {core})  # The worker and its solver inherit it.
    try:
        worker = deployment.worker()
    finally:
        os.sched_setaffinity(0, everywhere)
    worker.await_output("The worker is ready")


def drain(client, count):
    """Return the seconds that `count` jobs took."""
    accepted = [ok(client.post(SOLVE, json=REQUEST), 202) for _ in range(count)]
    jobs = [ended(client, job) for job in accepted]
    if any(job["state"] != "succeeded" or set(job["result"]["summary"]) != {"optimal"} for job in jobs):
        raise SystemExit("a job did not end with optimal answers")
    first, last = min(job["started_at"] for job in jobs), max(job["finished_at"] for job in jobs)
    return (datetime.fromisoformat(last) - datetime.fromisoformat(first)).total_seconds()


def main():
    cores = sorted(os.sched_getaffinity(0))[:2]
    if len(cores) < 2:
        raise SystemExit("this needs two cores")
    seconds = []
    with tempfile.TemporaryDirectory() as folder, redirect_stdout(StringIO()), Deployment(Path(folder)) as deployment:
        client = deployment.api().client
        for core in cores:
            add_worker(deployment, core)
            drain(client, 2)  # Each solver loads the network.
            seconds.append(drain(client, JOBS))
    header("Workers", "Jobs", "Seconds", "Share of one worker's time")
    for workers, taken in enumerate(seconds, 1):
        row(workers, JOBS, taken, taken / seconds[0])


if __name__ == "__main__":
    main()
