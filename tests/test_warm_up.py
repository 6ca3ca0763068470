"""The order in which kernels are compiled, and by whom."""

import os
import subprocess
import sys
from types import SimpleNamespace

from app.graph.kernel_cache import between_kernels
from app.jobs import warm_up

TOY = """
from app.graph.kernel import kernel

@kernel
def double(x):
    return 2 * x
"""
# Both processes ask for the kernel at the same moment.
RACE = """
import os, toy
child = os.fork()
print(toy.double(2), len(toy.double.stats.cache_misses), flush=True)
if child:
    os.wait()
"""


def test_a_problem_that_is_asked_for_comes_next_with_what_it_builds_on(monkeypatch):
    order = {"first": (), "long": (), "idle": (), "base": (), "asked": ("base",)}
    seen = []

    def warm(name):
        if name == "long":
            assert warmer.wait_for("first", 0)
            assert not warmer.wait_for("asked", 0)
            between_kernels.get()()
            assert warmer.wait_for("asked", 0)
        assert not warmer.done.is_set()
        seen.append(name)

    problems = {name: SimpleNamespace(warm=lambda name=name: warm(name), warm_ahead=list) for name in order}
    monkeypatch.setattr(warm_up, "WARMING", order)
    monkeypatch.setattr(warm_up, "PROBLEMS", problems)
    warmer = warm_up.Warmer()
    warmer.run(announce=False)
    assert seen == ["first", "base", "asked", "long", "idle"]
    assert warmer.done.is_set()


def test_of_two_processes_only_one_compiles_a_kernel(tmp_path):
    (tmp_path / "toy.py").write_text(TOY)
    environment = os.environ | {"NUMBA_CACHE_DIR": str(tmp_path / "cache"), "PYTHONPATH": str(tmp_path)}
    done = subprocess.run([sys.executable, "-c", RACE], env=environment, capture_output=True, text=True)
    assert sorted(done.stdout.splitlines()) == ["4 0", "4 1"], done.stderr
