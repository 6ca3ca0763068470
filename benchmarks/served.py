"""A service of a benchmark's own, on loopback, and made-up networks of any size."""

import math
import tempfile
from contextlib import contextmanager, redirect_stdout
from io import StringIO
from pathlib import Path

import psutil

from tests.processes import Deployment


@contextmanager
def served(until="is ready:", **settings):
    """Yield a `survroute serve` with an empty database, by default once it is ready."""
    with tempfile.TemporaryDirectory() as folder:
        deployment = Deployment(Path(folder))
        try:
            command = deployment.serve(**settings)
            command.await_output(until)
            yield command
        finally:
            with redirect_stdout(StringIO()):  # It prints the log.
                deployment.close()


def resident_mib(command):
    """Return the resident memory of the API process."""
    return psutil.Process(command.process.pid).memory_info().rss / 2**20


def grid(nodes, rng):
    """A square mesh with about two fibers a node."""
    side = math.isqrt(nodes)
    ends = [(i, i + 1) for i in range(nodes - 1) if (i + 1) % side] + [(i, i + side) for i in range(nodes - side)]
    fibers = [
        {"id": f"f{i}", "source": f"n{a}", "target": f"n{b}", "length_km": rng.randint(10, 200)}
        for i, (a, b) in enumerate(ends)
    ]
    return {"nodes": [{"id": f"n{i}"} for i in range(nodes)], "fibers": fibers}


def as_csv(network):
    rows = (f"{f['id']},{f['source']},{f['target']},{f['length_km']}\n" for f in network["fibers"])
    return "Fiber ID,A end,Z end,Length (km)\n" + "".join(rows)
