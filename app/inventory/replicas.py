"""Keeps each network's circuits in memory, and in step with its log."""

import threading
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from weakref import WeakSet

import orjson
import sqlalchemy as sa

from app.circuits.circuit import Circuit
from app.circuits.circuit_states import CircuitStates
from app.circuits.snapshot import Snapshot
from app.jobs.cache import BoundedCache
from app.jobs.inputs import Cited, Inputs
from app.store import services
from app.store.database import Database, driver_of
from app.store.services import Head, Rank, Row

MOST_REPLAYED = 10_000
"""A replica that is more changes behind than this reads the rows instead of the log."""
LOCK_SILENCE_S = 120
"""Postgres takes the lock of a network away from a process that is silent for so long."""


def circuit_of(body: bytes) -> Circuit:
    """Read a circuit as the rows and the log have it."""
    return Circuit.from_json(orjson.loads(body))


def _circuits(rows: Sequence[Row]) -> dict[str, Circuit | None]:
    """Return the last that some rows say of each circuit."""
    return {id: None if body is None else circuit_of(body) for id, body in {r.id: r.body for r in rows}.items()}


class Replica:
    """This process's copy of one network's circuits. It is used under `mutex`, which is taken before any row's lock."""

    def __init__(self, database: Database, inputs: Inputs, id: str) -> None:
        self.id, self.mutex = id, threading.Lock()
        self.on_growth: Callable[[], None] | None = None
        self.nbytes = 1000
        self.ranks: dict[str, Rank] = {}
        self.transaction: sa.Connection | None = None
        """The one that holds the row's lock, within `locked`."""
        self._database, self._inputs = database, inputs
        self._copy: tuple[Head, CircuitStates] | None = None
        self._youngest: Rank = 0, 0
        self._readers = WeakSet[Snapshot]()

    @property
    def head(self) -> Head:
        assert self._copy is not None
        return self._copy[0]

    @property
    def states(self) -> CircuitStates:
        """The circuits as of `head`. To change them, even for a moment, take `own_states`."""
        assert self._copy is not None
        return self._copy[1]

    def own_states(self) -> CircuitStates:
        """Return the states for a change. They are copied first if a snapshot is still reading them."""
        if self._readers:
            self._copy, self._readers = (self.head, self.states.copy()), WeakSet()
        return self.states

    def snapshot(self, number: int | None = None) -> Snapshot:
        """Return the circuits as they were after a change, by default the last. They may be read without the mutex."""
        self.states.judge_all()
        circuits = self.states.circuits
        if number is not None and number < self.head.number:
            with self.connection() as connection:
                rows = services.earlier(driver_of(connection), self.id, number, self.head.number)
            if rows:
                then, ranks = circuits | _circuits(rows), self.ranks | {row.id: row.rank for row in rows}
                circuits = {id: circuit for id in sorted(then, key=ranks.__getitem__) if (circuit := then[id])}
        self._readers.add(snapshot := Snapshot(circuits, self.states))
        return snapshot

    @contextmanager
    def connection(self) -> Iterator[sa.Connection]:
        """Lend a connection. Under the lock it is the lock's own: behind a pooler there may be no second one."""
        if self.transaction is not None:
            yield self.transaction
        else:
            with self._database.connect() as connection:
                yield connection

    @contextmanager
    def locked(self) -> Iterator[None]:
        """Catch up, and hold off all other changes."""
        try:
            with self._database.brief_transaction(LOCK_SILENCE_S) as self.transaction:
                self._catch_up(services.lock(self.transaction, self.id))
                yield
        finally:
            self.transaction = None

    def follow(self) -> None:
        """Catch up with what has been stored since."""
        self._catch_up(services.head(self._database, self.id))

    def _catch_up(self, latest: Head) -> None:
        seen = None if self._copy is None else self.head
        if seen == latest:
            return
        replays = seen is not None and 0 < latest.number - seen.number <= MOST_REPLAYED
        with self.connection() as connection:
            head, rows = services.read(driver_of(connection), self.id, seen.number if seen and replays else None)
            if seen and replays and head.position != seen.position:  # It is another network of the same id.
                replays, (head, rows) = False, services.read(driver_of(connection), self.id)
            if seen and replays and head.revision == seen.revision:
                layers = self.states.layers
            else:
                layers = self._inputs.read_on(connection, self.id, head.revision)
        if replays:
            states = (self.own_states() if rows else self.states).revised(layers)
            self.forget()  # Should this fail halfway, the next request reads everything anew.
            states.apply(_circuits(rows))
        else:
            states = CircuitStates(layers, filter(None, _circuits(rows).values()))
            self.ranks, self._youngest, self._readers = {}, (0, 0), WeakSet()
        self.adopt(head, states, {row.id: None if row.body is None else row.rank for row in rows})

    def forget(self) -> None:
        """Drop the copy, unless `adopt` follows."""
        self._copy = None

    def adopt(self, head: Head, states: CircuitStates, ranks: Mapping[str, Rank | None]) -> None:
        """Take the states that are stored at `head`, with the ranks of the circuits that were written for that."""
        in_order = True
        for id, rank in ranks.items():
            if rank is None:
                self.ranks.pop(id, None)
            elif rank != self.ranks.get(id):
                in_order &= id not in self.ranks and rank > self._youngest
                self.ranks[id], self._youngest = rank, max(rank, self._youngest)
        if not in_order:
            states.sort(self.ranks.__getitem__)
        self._copy, self.nbytes = (head, states), states.nbytes + states.layers.nbytes
        if self.on_growth is not None:
            self.on_growth()


class Replicas:
    """The replicas of the networks in recent use, within a bound in bytes."""

    def __init__(self, database: Database, inputs: Inputs, cache_bytes: int) -> None:
        self._database, self._inputs = database, inputs
        self._cache = BoundedCache[Replica](cache_bytes)

    @contextmanager
    def current(self, id: str) -> Iterator[Replica]:
        """Lend a stored network's replica, up to date, to one thread."""
        replica = self._cache.get(id, lambda: Replica(self._database, self._inputs, id))
        with replica.mutex:
            replica.follow()
            yield replica

    def cite(self, id: str, number: int | None) -> Cited:
        """Return a network's circuits as they were after a change, by default the last."""
        with self.current(id) as replica:
            snapshot, head = replica.snapshot(number), replica.head
        return Cited(head.number if number is None else number, head.revision, len(snapshot.circuits), snapshot)
