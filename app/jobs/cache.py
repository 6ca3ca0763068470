"""Keeps what was recently built from stored networks, within a bound in bytes.

Sizes are estimates, and the entry used last stays even if it alone is larger than the bound.
"""

import threading
from collections import OrderedDict
from collections.abc import Callable, Hashable
from functools import partial
from typing import Generic, Protocol, TypeVar


class Weighed(Protocol):
    on_growth: Callable[[], None] | None

    @property
    def nbytes(self) -> int: ...


T = TypeVar("T", bound=Weighed)


class BoundedCache(Generic[T]):
    """A least-recently-used cache. The entry in use stays even if it alone is over the bound."""

    def __init__(self, max_bytes: int) -> None:
        self.nbytes = 0
        self._max_bytes = max_bytes
        self._entries: OrderedDict[Hashable, tuple[T, int]] = OrderedDict()
        self._lock = threading.Lock()
        # Requests that arrive together for one network build it once, without holding up most others.
        self._building = [threading.Lock() for _ in range(64)]

    def get(self, key: Hashable, build: Callable[[], T]) -> T:
        """Return the entry under `key`. `build` must not use the cache."""
        if (found := self._entries.get(key)) is not None:
            return self.keep(key, found[0])
        with self._building[hash(key) % len(self._building)]:
            found = self._entries.get(key)
            return self.keep(key, build() if found is None else found[0])

    def kept(self, key: Hashable) -> T | None:
        """Return the entry under `key` if there is one."""
        with self._lock:
            if (found := self._entries.get(key)) is None:
                return None
            self._entries.move_to_end(key)
            return found[0]

    def keep(self, key: Hashable, entry: T) -> T:
        """Put an entry under `key`, in the place of any other."""
        size = entry.nbytes
        with self._lock:
            entry.on_growth = partial(self._reweigh, key)
            self._put(key, entry, size)
        return entry

    def _reweigh(self, key: Hashable) -> None:
        """Count what a solve or a map has derived, as soon as it is there."""
        with self._lock:
            if (found := self._entries.get(key)) is not None:
                self._put(key, found[0], found[0].nbytes)

    def _put(self, key: Hashable, entry: T, size: int) -> None:
        self.nbytes += size - self._entries.get(key, (entry, 0))[1]
        self._entries[key] = entry, size
        self._entries.move_to_end(key)
        while self.nbytes > self._max_bytes and len(self._entries) > 1:
            self.nbytes -= self._entries.popitem(last=False)[1][1]
