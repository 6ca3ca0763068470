"""Keeps each network's services in memory, in step with Postgres, which alone decides whose change comes first."""

import threading
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager

import sqlalchemy as sa

from app.jobs.cache import BoundedCache
from app.jobs.events import Events
from app.jobs.inputs import Inputs
from app.model.service import LiveService
from app.spectrum.register import Register
from app.store import services
from app.store.database import Database, Driver, driver_of
from app.store.services import Head, Receipt

_LOCK_SILENCE_S = 120


class Replica:
    """This process's copy of one network's services. It is used under `mutex`, which is taken before any row's lock."""

    def __init__(self, database: Database, inputs: Inputs, events: Events, id: str) -> None:
        self.id, self.mutex = id, threading.Lock()
        self.on_growth: Callable[[], None] | None = None
        self.nbytes = 1000
        self._database, self._inputs, self._events = database, inputs, events
        self._copy: tuple[Head, Register] | None = None
        self._transaction: sa.Connection | None = None

    @property
    def head(self) -> Head:
        assert self._copy is not None
        return self._copy[0]

    @property
    def register(self) -> Register:
        assert self._copy is not None
        return self._copy[1]

    @contextmanager
    def connection(self) -> Iterator[Driver]:
        if self._transaction is not None:
            yield driver_of(self._transaction)
        else:
            with self._database.driver() as connection:
                yield connection

    def follow(self) -> None:
        """Catch up with what has been stored since."""
        # A transaction keeps to its connection: behind a pooler, those who wait for its lock may hold all others.
        if self._copy is not None and self._transaction is None and services.head(self._database, self.id) == self.head:
            return
        since = 0 if self._copy is None else self.head.version
        with self.connection() as connection:
            head, rows = services.changes(connection, self.id, since)
        if self._copy is not None and (
            head.position != self.head.position or not 0 <= head.version - since <= services.DELETIONS_KEPT
        ):
            self._copy = None
            self.follow()
            return
        if self._copy is not None and head.revision == self.head.revision:
            register = self.register
        else:
            layers = self._inputs.network(self.id, head.revision).layers
            register = Register(layers) if self._copy is None else self.register.revised(layers)
        # One that was deleted and added again goes to the end.
        register.apply({row.id: None for row in rows if row.added_in > since})
        self.adopt(
            head, register, {row.id: LiveService.model_validate_json(row.body) if row.body else None for row in rows}
        )

    def adopt(self, head: Head, register: Register, changes: Mapping[str, LiveService | None]) -> None:
        """Take a register that, with some changes, is what is stored at `head`."""
        self._copy = None  # Should this fail halfway, the next request reads everything anew.
        register.apply(changes)
        self._copy, self.nbytes = (head, register), register.nbytes + register.ledger.layers.nbytes
        if self.on_growth is not None:
            self.on_growth()

    def write(self, changes: Mapping[str, LiveService | None], receipt: Receipt | None = None) -> bool:
        """Store changes, unless the network or its services have changed since `follow`."""
        if self._events.of_services and self._transaction is None:
            seen = self.head
            self.register.judge_all()  # The lock need not wait for that.
            with self.locked():
                return self.head == seen and self.write(changes, receipt)
        with self.connection() as connection:
            if not services.write(connection, self.id, self.head, changes, receipt):
                return False
        head, register = self.head._replace(version=self.head.version + 1), self.register
        if self._events.of_services and self._transaction is not None:
            self._copy = None  # As in `adopt`.
            former = register.apply_watching(changes)
            self._events.services_changed(self._transaction, self.id, head, register, former, changes)
            changes = {}
        self.adopt(head, register, changes)
        return True

    @contextmanager
    def locked(self) -> Iterator[sa.Connection]:
        """Catch up, and hold off all other changes."""
        followed = None
        try:
            with self._database.brief_transaction(_LOCK_SILENCE_S) as self._transaction:
                services.lock(self._transaction, self.id)
                self.follow()
                followed = self.head
                yield self._transaction
        except BaseException:
            if self._copy is not None and followed not in (None, self.head):  # It has what was not committed.
                self._copy = None
            raise
        finally:
            self._transaction = None


class Registers:
    """The replicas of the networks in recent use, within a bound in bytes."""

    def __init__(self, database: Database, inputs: Inputs, events: Events, cache_bytes: int) -> None:
        self._database, self._inputs, self._events = database, inputs, events
        self._cache = BoundedCache[Replica](cache_bytes)

    @contextmanager
    def current(self, id: str) -> Iterator[Replica]:
        """Lend a stored network's replica, up to date, to one thread."""
        replica = self._cache.get(id, lambda: Replica(self._database, self._inputs, self._events, id))
        with replica.mutex:
            replica.follow()
            yield replica
