"""What containers bring: quotas, Kubernetes' variables, a read-only root and a user without a name."""

import json
import os
import re
import shutil
import subprocess
import sys
import tempfile
import tomllib
from pathlib import Path

import pytest
from pydantic import ValidationError

from app.graph import budget, machine
from app.settings import MIB, Settings, default_cache_mib, default_solver_memory_mib

ROOT = Path(__file__).parents[1]
TOY = """
from app.graph.kernel import kernel

@kernel
def built(n):
    return n + 1

@kernel
def later(n):
    return n + 2
"""
# Each run is a fork, made once the libraries are loaded: Python itself may be where only root can read it.
RUNS = """
import json, os, pathlib, sys
from app.graph import machine
machine.target_processor_family()
import numba, platformdirs
numba.njit(lambda n: n + 1)(1)

def run(*names, user=None):
    if os.fork():
        return os.wait()
    if user and os.geteuid() == 0:
        os.setgroups([]), os.setgid(user), os.setuid(user)
    import toy
    kernels = [getattr(toy, name) for name in names]
    print(json.dumps([[each(1), bool(each.stats.cache_hits)] for each in kernels]), flush=True)
    os._exit(0)

run("built")
os.utime("toy.py", (0, 0))
for path in (pathlib.Path("cache"), *pathlib.Path("cache").rglob("*")):
    path.chmod(0o555)
run("built", "later", user=54321)
run("built", "later", user=54321)
del os.environ["NUMBA_CACHE_DIR"]
run("built", user=54321)
run("built", user=54321)
print(json.dumps(numba.core.registry.cpu_target.target_context.codegen().magic_tuple()[1:]))
"""


def test_a_user_who_cannot_write_the_kernels_uses_them_and_shares_what_is_compiled_besides():
    with tempfile.TemporaryDirectory() as name:
        image = Path(name)
        (image / "app/graph").mkdir(parents=True)
        (image / "tmp").mkdir()
        for file in ("__init__.py", "graph/kernel.py", "graph/kernel_cache.py", "graph/machine.py"):
            shutil.copy(ROOT / "app" / file, image / "app" / file)
        (image / "toy.py").write_text(TOY)
        for path in (image, *image.rglob("*")):
            path.chmod(0o777 if path.name == "tmp" else 0o755)
        environment = {"NUMBA_CACHE_DIR": f"{image}/cache", "TMPDIR": f"{image}/tmp"}
        environment |= {} if os.geteuid() == 0 else {"HOME": f"{image}/cache"}
        done = subprocess.run([sys.executable, "-c", RUNS], cwd=image, env=environment, capture_output=True, text=True)
    *runs, target = map(json.loads, done.stdout.splitlines())
    compiled, loaded = [2, False], [2, True]
    assert runs == [[compiled], [loaded, [3, False]], [loaded, [3, True]], [compiled], [loaded]], done.stderr
    assert target in (["x86-64-v3", ""], ["generic", ""])


@pytest.mark.parametrize(
    ("groups", "files", "cores", "memory"),
    [
        ("0::/", {"cpu.max": "50000 100000", "memory.max": "1000"}, 1, 1000),
        ("0::/", {"cpu.max": "max 100000", "memory.max": "max"}, None, None),
        (
            "0::/pod/app",
            {"pod/cpu.max": "250000 100000", "pod/app/cpu.max": "max 100000"}
            | {"pod/memory.max": "900", "pod/app/memory.max": "700"},
            3,
            700,
        ),
        (
            "4:memory:/docker/1f\n2:cpu,cpuacct:/docker/1f\n0::/",
            {"cpu/cpu.cfs_quota_us": "100000", "cpu/cpu.cfs_period_us": "100000", "memory/memory.limit_in_bytes": "5"},
            1,
            5,
        ),
        (
            "4:memory:/\n2:cpu:/",
            {"cpu/cpu.cfs_quota_us": "-1", "cpu/cpu.cfs_period_us": "100000"}
            | {"memory/memory.limit_in_bytes": "9223372036854771712"},
            None,
            None,
        ),
        ("", {}, None, None),
    ],
)
def test_quotas_are_read_from_both_versions_of_cgroups(tmp_path, groups, files, cores, memory):
    for name, text in {"../../../proc/self/cgroup": groups, **files}.items():
        path = (tmp_path / "sys/fs/cgroup" / name).resolve()
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_text(text and text + "\n")
    assert (machine.cpu_quota(tmp_path), machine.memory_quota(tmp_path)) == (cores, memory)
    unlimited = budget.usable_cores(tmp_path / "absent")
    assert budget.usable_cores(tmp_path) == min(unlimited, cores or unlimited)


def test_the_default_memory_limits_follow_the_quota():
    quotas = [None, 65_536 * MIB, 4096 * MIB, 1536 * MIB, 512 * MIB]
    assert list(map(default_solver_memory_mib, quotas)) == [4096, 4096, 3072, 768, 512]
    assert list(map(default_cache_mib, quotas)) == [512, 512, 512, 192, 64]


def test_a_command_can_limit_the_threads_of_blas_before_that_is_loaded():
    script = "import app.cli as c; c.machine.limit_library_threads(1); import numpy, psutil as p; "
    script += "print(p.Process().num_threads())"
    assert subprocess.check_output([sys.executable, "-c", script], cwd=ROOT, env={}, text=True) == "1\n"


def test_the_port_of_a_kubernetes_service_is_not_ours_but_a_typo_is_still_refused(monkeypatch):
    for address in ("tcp://127.0.0.1:80", "tcp://[::1]:80"):
        monkeypatch.setenv("SURVROUTE_PORT", address)
        assert Settings().port == 8000
    monkeypatch.setenv("SURVROUTE_PORT", "80o0")
    with pytest.raises(ValidationError, match="port"):
        Settings()


def test_the_image_has_the_python_that_is_tested():
    oldest = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]["requires-python"].removeprefix(">=")
    tested = "{}.{}".format(*sys.version_info) if os.environ.get("CI") else oldest
    assert set(re.findall(r"^FROM python:([\d.]+)", (ROOT / "Dockerfile").read_text(), re.MULTILINE)) == {tested}
