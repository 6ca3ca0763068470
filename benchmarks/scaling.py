"""Measures how time and memory grow from 1,000 to 10,000 nodes, over HTTP.

    python -m benchmarks.scaling

The networks are square meshes with ducts and regions. Each size has a fresh service. A time is the least of two
rounds, each on a new network. Memory is how far the API process has risen above its start, at its highest, by the end
of that step in the first round. The aim is a ratio of about 10 or less.
"""

import json
import random
import threading
from contextlib import contextmanager
from functools import partial

from benchmarks.common import add_srlgs, header, random_demands, row, timed
from benchmarks.served import as_csv, grid, resident_mib, served

SIZES = (1_000, 10_000)
ROUNDS = 2
BATCH = 100


@contextmanager
def watched(command):
    """Yield a function that gives the highest rise in memory so far."""
    samples, done = [resident_mib(command)], threading.Event()

    def watch():
        while not done.wait(0.01):
            samples.append(resident_mib(command))

    watcher = threading.Thread(target=watch)
    watcher.start()
    try:
        yield lambda: max(*samples, resident_mib(command)) - samples[0]
    finally:
        done.set()
        watcher.join()


def steps(client, nodes, rng):
    """Yield each step's name and seconds."""

    def post(path, body):
        call = partial(client.post, path, content=body, headers={"Prefer": "wait=100"})
        seconds, response = timed(call)
        answer = response.raise_for_status().json()
        if answer.get("state", "succeeded") != "succeeded":
            raise SystemExit(f"a solve did not succeed: {answer}")
        return seconds, answer

    network = add_srlgs(grid(nodes, rng), rng)
    seconds, stored = post("/v1/networks", json.dumps(network))
    yield "upload, JSON", seconds
    for name, count in (("first solve", 1), (f"batch of {BATCH}", BATCH)):
        request = {"network_id": stored["id"], "survive": ["fiber"], "demands": random_demands(network, count, rng)}
        yield name, post("/v1/solve/disjoint-paths", json.dumps(request))[0]
    yield "import, CSV", post("/v1/networks/import", as_csv(network))[0]


def measure(nodes):
    seconds, memory = {}, {}
    with served() as command, watched(command) as rise:
        for seed in range(ROUNDS):
            for name, taken in steps(command.client, nodes, random.Random(seed)):
                seconds[name] = min(taken, seconds.get(name, taken))
                memory.setdefault(name, rise())
    return seconds, memory


def main():
    (small, small_mib), (large, large_mib) = map(measure, SIZES)
    header("Step", *(f"{n:,} nodes, ms" for n in SIZES), "Ratio", *(f"{n:,} nodes, MiB" for n in SIZES), "Ratio")
    for name in small:
        times = small[name] * 1000, large[name] * 1000, large[name] / small[name]
        row(name, *times, small_mib[name], large_mib[name], large_mib[name] / max(small_mib[name], 0.1))


if __name__ == "__main__":
    main()
