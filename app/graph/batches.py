"""Spreads a batch of demands over the cores. Kernels and HiGHS release the GIL, so threads are enough."""

from collections.abc import Callable, Iterable, Sequence
from concurrent.futures import ThreadPoolExecutor
from typing import TypeVar

from app.graph.budget import Budget

T = TypeVar("T")
R = TypeVar("R")

# Fixed, so that ties fall the same way on any number of cores.
_CHUNK = 64


def chunks(items: Sequence[T], size: int = _CHUNK) -> list[Sequence[T]]:
    """Cut a batch into the pieces that one compiled call takes."""
    return [items[i : i + size] for i in range(0, len(items), size)]


def in_parallel(
    work: Callable[[T], R], items: Sequence[T], budget: Budget, share: tuple[float, float] = (0.0, 1.0)
) -> list[R]:
    """Return `work(item)` for each item in order, reporting progress from `share[0]` to `share[1]`."""

    def counted(results: Iterable[R]) -> list[R]:
        done = []
        for result in results:
            done.append(result)
            budget.report(share[0] + (share[1] - share[0]) * len(done) / len(items))
        return done

    if len(items) < 2 or budget.threads < 2:
        return counted(map(work, items))
    with ThreadPoolExecutor(min(budget.threads, len(items))) as pool:
        return counted(pool.map(work, items))
