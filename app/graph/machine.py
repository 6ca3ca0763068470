"""What this process may use of its machine. It imports no numeric library, since those read their settings once."""

import math
import os
from collections.abc import Iterator
from contextlib import suppress
from functools import cache
from pathlib import Path

_THREAD_VARIABLES = ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "NUMBA_NUM_THREADS")
_X86_64_V3 = ("avx", "avx2", "bmi", "bmi2", "f16c", "fma", "lzcnt", "movbe", "xsave")
# cgroup v1 writes "no limit" as a number near 2 ** 63.
_NO_MEMORY_LIMIT = 2**60


def _limits(root: Path, controller: str, *names: str) -> Iterator[list[int]]:
    """Yield the numbers in some files of this process's cgroup and of each above it, where they set a limit.

    Going upwards also finds a container's own cgroup where that is mounted as the top one.
    """
    try:
        lines = (root / "proc/self/cgroup").read_text(errors="replace").splitlines()
    except OSError:
        return
    for _, controllers, path in (line.split(":", 2) for line in lines):
        if not controllers or controller in controllers.split(","):
            top, own = root / "sys/fs/cgroup" / (controllers and controller), Path(path.lstrip("/"))
            for group in (own, *own.parents):
                with suppress(OSError, ValueError):  # Version 2 writes "no limit" as `max`.
                    numbers = [int(word) for name in names for word in (top / group / name).read_text().split()]
                    if min(numbers) > 0:
                        yield numbers


@cache
def cpu_quota(root: Path = Path("/")) -> int | None:
    """Return the cores' worth of time that the cgroups allow, rounded up."""
    found = [*_limits(root, "cpu", "cpu.max"), *_limits(root, "cpu", "cpu.cfs_quota_us", "cpu.cfs_period_us")]
    return min((math.ceil(quota / period) for quota, period in found), default=None)


def memory_quota(root: Path = Path("/")) -> int | None:
    """Return the bytes that the cgroups allow."""
    found = [*_limits(root, "memory", "memory.max"), *_limits(root, "memory", "memory.limit_in_bytes")]
    return min((limit for [limit] in found if limit < _NO_MEMORY_LIMIT), default=None)


def usable_cores(root: Path = Path("/")) -> int:
    """Return how many cores this process may run on and has the quota to keep busy."""
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    return min(cores, cpu_quota(root) or cores)


def limit_library_threads(cores: int) -> None:
    """Hold BLAS and OpenMP to so many threads, in child processes too. Left alone they count the host's cores."""
    if not os.environ.get("OMP_NUM_THREADS"):  # BLAS falls back on it, so an operator who sets it means them all.
        for name in _THREAD_VARIABLES:
            os.environ[name] = os.environ.get(name) or str(cores)


def target_processor_family() -> None:
    """Have kernels compiled for a family of processors. Numba's cache is otherwise good for one model only."""
    from llvmlite.binding import get_host_cpu_features

    if not os.environ.get("NUMBA_CPU_NAME"):
        features = {}
        with suppress(RuntimeError):
            features = get_host_cpu_features()
        os.environ["NUMBA_CPU_NAME"] = "x86-64-v3" if all(map(features.get, _X86_64_V3)) else "generic"
        os.environ["NUMBA_CPU_FEATURES"] = ""
