"""The one write path: decide on a change, append it to the log, and update the rows, all in one transaction.

A change is decided on this process's replica, without a lock. Postgres takes it only if the network has not changed
meanwhile. Otherwise it is decided again, and in the end under the lock of the network's row.
"""

from collections.abc import Callable, Mapping, Sequence
from contextlib import nullcontext
from dataclasses import dataclass, field
from typing import NamedTuple

import orjson
import sqlalchemy as sa

from app.circuits.circuit import Circuit
from app.circuits.circuit_states import CircuitChange, CircuitStates, Judged
from app.formats.draft import Imported
from app.inventory.events import events_of
from app.inventory.replicas import LOCK_SILENCE_S, Replica, Replicas
from app.jobs.events import Events
from app.jobs.inputs import Inputs
from app.model.events import SERVICE_EVENTS
from app.model.history import ChangeKind
from app.model.revising import NetworkChanges
from app.store import changes, networks, services
from app.store.changes import ChangedService, Entry
from app.store.database import Database, Driver, driver_of
from app.store.networks import NetworkSummary
from app.store.services import Head, Rank, Receipt

# After so many lost races a change is made under the network's lock, so that a slow one cannot lose for ever.
_TRIES_WITHOUT_LOCK = 2


class Author(NamedTuple):
    """Who makes a change, by the name of the API key, and why."""

    name: str | None = None
    note: str | None = None


NOBODY = Author()


class NewRevision(NamedTuple):
    """The next revision of a network."""

    states: CircuitStates
    """The stored circuits, judged on the new revision. Those that the change writes are not yet among them."""
    warnings: list[str]
    changes: NetworkChanges


class Made(NamedTuple):
    """A change that has been stored, or tried in a dry run."""

    entry: Entry
    circuits: Sequence[CircuitChange]
    summary: NetworkSummary | None = None
    """Of a new revision, once that is stored."""


Sequel = Callable[[sa.Connection, Made], object]
"""What else a change's transaction is to do."""


@dataclass
class Proposal:
    """A change that has been decided on."""

    kind: ChangeKind
    circuits: Mapping[str, Circuit | None] = field(default_factory=dict)
    """Each takes the place of any with its id. None deletes."""
    revision: NewRevision | None = None
    receipt: Receipt | None = None
    undoes: int | None = None
    ranks: Mapping[str, Rank] = field(default_factory=dict)
    """For deleted circuits that are to have their old places in the order of age again."""
    review: Callable[[CircuitStates, Sequence[CircuitChange]], None] | None = None
    """Sees the circuits as the change would leave them, and may raise to refuse it."""
    then: Sequel | None = None


class ChangeLog:
    """Makes changes to stored networks. Its calls block, and any number of threads and processes may make them."""

    def __init__(self, database: Database, inputs: Inputs, replicas: Replicas, events: Events) -> None:
        self._database, self._inputs, self._replicas, self._events = database, inputs, replicas, events
        self._sends_events = events.wants(SERVICE_EVENTS)

    def create(self, id: str, new: Imported, circuits: Sequence[Judged], author: Author, then: Sequel) -> None:
        """Store a new network with its circuits, as the first entry of its log. If the id is taken, do nothing."""
        with self._database.transaction() as connection:
            if (summary := networks.create(connection, new.network, new.warnings, id)) is not None:
                head, proposal = services.lock(connection, id), Proposal("created", then=then)
                added = [CircuitChange(judged.circuit.id, None, judged, True) for judged in circuits]
                made = Made(_entry(head, author, proposal, added, {}), added, summary)
                self._store_in(connection, id, head, proposal, made)

    def change(
        self,
        id: str,
        author: Author,
        decide: Callable[[Replica], Proposal],
        *,
        slow: bool = False,
        dry_run: bool = False,
    ) -> Made:
        """Store what `decide` proposes for the network as it stands. A refusal was true of that moment.

        A change that is `slow` to decide takes the lock at once.
        """
        with self._replicas.current(id) as replica:
            replica.states.judge_all()  # The lock need not wait for that.
            for _ in range(0 if slow and not dry_run else _TRIES_WITHOUT_LOCK):
                if made := self._attempt(replica, author, decide, dry_run, locked=False):
                    return made
                replica.follow()
            made = self._attempt(replica, author, decide, dry_run, locked=True)
            assert made is not None
            return made

    def _attempt(
        self, replica: Replica, author: Author, decide: Callable[[Replica], Proposal], dry_run: bool, locked: bool
    ) -> Made | None:
        """Return None if another change came first. The replica keeps a change only once that is committed."""
        trial = None
        try:
            with replica.locked() if locked else nullcontext():
                proposal = decide(replica)
                trial = _Trial(replica, proposal)
                if proposal.review is not None:
                    proposal.review(trial.states, trial.changes)
                made = Made(_entry(trial.head, author, proposal, trial.changes, replica.ranks), trial.changes)
                stored = made if dry_run else self._store(replica, trial.head, proposal, made)
            if stored and not dry_run:
                trial.keep(stored.entry)
            return stored
        finally:
            if trial is not None:
                trial.end()

    def _store(self, replica: Replica, head: Head, proposal: Proposal, made: Made) -> Made | None:
        if replica.transaction is not None:
            return self._store_in(replica.transaction, replica.id, head, proposal, made)
        if self._sends_events or proposal.revision or proposal.then:
            with self._database.brief_transaction(LOCK_SILENCE_S) as connection:
                return self._store_in(connection, replica.id, head, proposal, made)
        with self._database.driver() as driver:  # The entry is all there is to store, and it takes one statement.
            return _append(driver, replica.id, head, proposal, made)

    def _store_in(self, connection: sa.Connection, id: str, head: Head, proposal: Proposal, made: Made) -> Made | None:
        """Store a change, its revision and its webhooks in a transaction. Return None if `head` is outdated."""
        if (stored := _append(driver_of(connection), id, head, proposal, made)) is None:
            return None
        if (new := proposal.revision) is not None:
            layers = new.states.layers
            summary, digest = networks.add_revision(connection, id, stored.entry.revision, layers.network, new.warnings)
            self._inputs.keep(digest, layers)
            stored = stored._replace(summary=summary)
        if self._sends_events:
            self._events.send(connection, events_of(id, stored.entry))
        if proposal.then is not None:
            proposal.then(connection, stored)
        return stored


class _Trial:
    """A proposal that is applied to a replica's circuits, until it is kept or taken back."""

    def __init__(self, replica: Replica, proposal: Proposal) -> None:
        self._replica, self.head, self._kept = replica, replica.head, False
        written = proposal.circuits
        self._in_place = proposal.revision is None
        if proposal.revision is None:
            self.states = replica.own_states()
            replica.forget()
            self.changes = self.states.change(written)
        else:
            self.states = proposal.revision.states.copy() if written else proposal.revision.states
            self.states.apply(written)
            self.changes = self.states.changes_since(replica.states, written)

    def keep(self, entry: Entry) -> None:
        ranks = {s.id: None if s.after is None else (s.added_in, s.place) for s in entry.services if s.written}
        self._kept = True
        self._replica.adopt(Head(self.head.position, entry.revision, self.head.number + 1), self.states, ranks)

    def end(self) -> None:
        """Take the change back, unless it was kept. Should it have been stored after all, the log brings it again."""
        if self._in_place and not self._kept:
            self.states.apply({c.id: c.before.circuit if c.before else None for c in self.changes if c.written})
            if any(change.after is None for change in self.changes):
                self.states.sort(self._replica.ranks.__getitem__)
            self._replica.adopt(self.head, self.states, {})


def _entry(
    head: Head, author: Author, proposal: Proposal, circuits: Sequence[CircuitChange], ranks: Mapping[str, Rank]
) -> Entry:
    """Return a change as the log is to have it."""
    rows = []
    for place, (id, before, after, written) in enumerate(circuits, 1):
        rank = ranks.get(id) or proposal.ranks.get(id) or (head.number + 1, place)
        documents = (None if judged is None else orjson.dumps(judged.as_json()) for judged in (before, after))
        rows.append(ChangedService(id, written, *rank, *documents))
    new = proposal.revision
    return Entry(
        kind=proposal.kind,
        revision=head.revision + (new is not None),
        author=author.name,
        note=author.note,
        job_id=None if proposal.receipt is None else proposal.receipt.job_id,
        undoes=proposal.undoes,
        network=None if new is None else new.changes.model_dump_json().encode(),
        service_count=len(rows),
        services=rows,
    )


def _append(driver: Driver, id: str, head: Head, proposal: Proposal, made: Made) -> Made | None:
    bodies = [orjson.dumps(c.after.circuit.as_json()) if c.written and c.after else None for c in made.circuits]
    entry = changes.append(driver, id, head, made.entry, bodies, proposal.receipt)
    return None if entry is None else made._replace(entry=entry)
