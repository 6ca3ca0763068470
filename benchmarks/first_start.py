"""A start without compiled kernels or a database: when the README's first curl is answered, and `/readyz`."""

import os
import tempfile
import time

import httpx
import psutil

from benchmarks.common import header, row
from benchmarks.served import served

FIRST_CURL = {"network_id": "catalog:germany50", "demands": [{"source": "Hamburg", "target": "Muenchen"}]}


def main():
    with tempfile.TemporaryDirectory() as cache:
        os.environ["NUMBA_CACHE_DIR"] = cache
        start = time.monotonic()
        with served(until="is listening on") as service:
            url = service.await_output(r"is listening on (\S+)")[1]
            listening = time.monotonic() - start
            with httpx.Client(base_url=url, timeout=600, trust_env=False) as client:
                # A request that comes too early is queued. What counts is the first that is answered on the spot.
                while (job := client.post("/v1/solve/disjoint-paths", json=FIRST_CURL).json())["state"] == "queued":
                    pass
                answered = time.monotonic() - start
                assert job["result"]["summary"] == {"optimal": 1}, job
                while client.get("/readyz").status_code != 200:
                    time.sleep(0.25)
                ready = time.monotonic() - start
            processes = psutil.Process(service.process.pid), service.solver()
            api, solver = (sum(process.cpu_times()[:2]) for process in processes)
    header("Listening, s", "First curl, s", "Ready, s", "First curl / ready", "The API's CPU, s", "The solver's")
    row(listening, answered, ready, answered / ready, api, solver)


if __name__ == "__main__":
    main()
