"""Spreads a batch of demands over the cores. Kernels and HiGHS release the GIL, so threads are enough."""

from collections import deque
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from typing import TypeVar

from app.graph.budget import Budget

T = TypeVar("T")
R = TypeVar("R")

# Fixed, so that ties fall the same way on any number of cores.
_CHUNK, _FEW_NODES = 64, 100
# Starting threads takes as long as a hundred easy demands, so they are kept. One is started only if none is idle.
_HELPERS = ThreadPoolExecutor(256, thread_name_prefix="batch")


def chunks(items: Sequence[T], size: int = _CHUNK) -> list[Sequence[T]]:
    """Cut a batch into the pieces that one compiled call takes."""
    return [items[i : i + size] for i in range(0, len(items), size)]


def chunks_on(nodes: int, items: Sequence[T]) -> list[Sequence[T]]:
    """On a small network a usual piece is over so soon that the threads would queue for the GIL."""
    return chunks(items, 2 * _CHUNK if nodes <= _FEW_NODES else _CHUNK)


def in_parallel(
    work: Callable[[T], R], items: Sequence[T], budget: Budget, share: tuple[float, float] | None = (0.0, 1.0)
) -> list[R]:
    """Return `work(item)` for each item in order, reporting progress from `share[0]` to `share[1]`, if any."""
    done: dict[int, R] = {}
    waiting = deque(range(len(items)))

    def take_turns() -> None:
        try:
            while (turn := _next_of(waiting)) is not None:
                done[turn] = work(items[turn])
                if share is not None:
                    budget.report(share[0] + (share[1] - share[0]) * len(done) / len(items))
        finally:
            waiting.clear()  # After an error the others stop too.

    helpers = [_HELPERS.submit(take_turns) for _ in range(min(budget.threads, len(items)) - 1)]
    try:
        take_turns()
    finally:
        for helper in helpers:
            if not helper.cancel():
                helper.exception()
    for helper in helpers:
        if not helper.cancelled():
            helper.result()
    return [done[turn] for turn in range(len(items))]


def _next_of(waiting: deque[int]) -> int | None:
    try:
        return waiting.popleft()
    except IndexError:
        return None
