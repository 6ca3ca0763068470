"""Decides whose turn it is, so that memory and threads stay bounded however many requests come at once."""

import asyncio
import traceback
from collections.abc import AsyncIterator, Iterator
from contextlib import asynccontextmanager, contextmanager

from fastapi import HTTPException


def too_busy(detail: str) -> HTTPException:
    return HTTPException(429, f"{detail}; try again shortly", {"Retry-After": "2"})


class Places:
    """A bounded count of requests. Only the event loop uses it."""

    def __init__(self, size: int, refusal: str) -> None:
        self._free, self._refusal = size, refusal

    @property
    def full(self) -> bool:
        return self._free <= 0

    @contextmanager
    def taken(self) -> Iterator[None]:
        """Hold a place, or answer 429."""
        if self.full:
            raise too_busy(self._refusal)
        self._free -= 1
        try:
            yield
        finally:
            self._free += 1


class Lane:
    """Lets a few requests work at a time. The others wait in order, and hold no thread."""

    def __init__(self, width: int) -> None:
        self._turns = asyncio.Semaphore(width)

    @asynccontextmanager
    async def turn(self) -> AsyncIterator[None]:
        async with self._turns:
            try:
                yield
            except Exception as error:
                _let_go(error)
                raise


def _let_go(error: BaseException | None) -> None:
    """An error's frames hold the parsed body, and the error sits in a cycle until the next full collection."""
    while error is not None:
        traceback.clear_frames(error.__traceback__)
        earlier = error.__context__
        if error.__suppress_context__:
            error.__context__ = None
        error = earlier
