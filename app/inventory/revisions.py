"""Creates, revises and deletes networks, and tells what that does to their circuits."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

import sqlalchemy as sa

from app.circuits.circuit_states import CircuitChange, CircuitStates
from app.circuits.findings import sentence
from app.formats.draft import Imported
from app.graph.layers import Layers
from app.inventory.change_log import Author, ChangeLog, Made, NewRevision, Proposal
from app.inventory.events import events_of_deletion
from app.inventory.file_circuits import admitted, follow_rows
from app.inventory.replicas import Replica
from app.jobs.events import Events
from app.jobs.inputs import Inputs
from app.model.history import ChangeKind
from app.model.limits import Limits
from app.model.network import Network
from app.model.revising import NetworkChanges, TouchedService, changes_between, item_changes
from app.store import networks, routings, services
from app.store.database import Database, driver_of
from app.store.networks import NetworkSummary
from app.store.preconditions import Preconditions
from app.store.routings import RoutingSummary
from app.store.tables import new_id


class Revised(NamedTuple):
    """What came of storing a network. `summary` is None after a dry run, and `changes` for a new network."""

    summary: NetworkSummary | None
    routings: list[RoutingSummary]
    changes: NetworkChanges | None
    touched_services: list[TouchedService]


Recorder = Callable[[sa.Connection, Revised], object]
"""Keeps the answer to a request, in the transaction that stores the network."""


class _Edit(NamedTuple):
    """What an edit makes of one revision."""

    base: int
    new: Imported
    layers: Layers
    changes: NetworkChanges

    @classmethod
    def of(cls, edit: Callable[[Network], Imported], base: int, old: Layers) -> "_Edit":
        new = edit(old.network)
        layers = old if new.only_services else Layers(new.network)
        return cls(base, new, layers, changes_between(old.network, layers.network))


class Revisions:
    """The changes that clients make to networks. Its calls block, and any number of threads may make them."""

    def __init__(self, database: Database, inputs: Inputs, log: ChangeLog, events: Events, limits: Limits) -> None:
        self._database, self._inputs, self._log, self._events, self._limits = database, inputs, log, events, limits

    def create(
        self,
        new: Imported,
        author: Author,
        *,
        id: str | None = None,
        dry_run: bool = False,
        then: Recorder | None = None,
    ) -> Revised:
        """Store a network, with its routings and circuits. Given an `id` that is taken, do nothing."""
        done, circuits = Revised(None, [], None, []), []
        if new.services:
            states = CircuitStates(Layers(new.network))
            states.apply(admitted(states, new, self._limits))
            circuits = list(map(states.judged, states.circuits))

        def store_rest(connection: sa.Connection, made: Made) -> None:
            nonlocal done
            done = _store_rest(connection, new, done._replace(summary=made.summary), then)

        if not dry_run:
            self._log.create(id or new_id(), new, circuits, author, store_rest)
        return done

    def revise(
        self,
        id: str,
        edit: Callable[[Network], Imported],
        author: Author,
        conditions: Preconditions,
        *,
        kind: ChangeKind = "revised",
        dry_run: bool = False,
        then: Recorder | None = None,
    ) -> Revised:
        """Store what `edit` makes of the newest revision. No stored circuit can stand in its way."""
        # The edit is made before the network is locked, so that reservations do not wait for it.
        newest = self._inputs.network(id, None)
        assert newest.network_revision is not None
        networks.check_base(id, newest.network_revision, conditions)
        prepared, done = _Edit.of(edit, newest.network_revision, newest.layers), Revised(None, [], None, [])

        def propose(replica: Replica) -> Proposal:
            networks.check_base(id, base := replica.head.revision, conditions)
            before = replica.states
            _, new, layers, changes = prepared if prepared.base == base else _Edit.of(edit, base, before.layers)
            if new.columns and not new.only_services:
                follow_rows(before, before.layers.network, new)
            after = (replica.own_states() if new.services else before).revised(layers)
            circuits = admitted(after, new, self._limits)
            replaced = [before.circuits[id].as_model() for id in circuits if id in before.circuits]
            changes.services = item_changes(replaced, [circuit.as_model() for circuit in circuits.values()])

            def review(states: CircuitStates, reached: Sequence[CircuitChange]) -> None:
                nonlocal done
                done = Revised(None, [], changes, _touched(states, reached, over))

            def store_rest(connection: sa.Connection, made: Made) -> None:
                nonlocal done
                summary = made.summary or networks.read(connection, id, None)[0].model_copy(
                    update={"warnings": new.warnings}
                )
                done = _store_rest(connection, new, done._replace(summary=summary), then)

            over = list(before.over([*changes.fibers.removed, *changes.fibers.changed]))
            revision = None if new.only_services else NewRevision(after, new.warnings, changes)
            return Proposal(kind, circuits, revision, review=review, then=store_rest)

        self._log.change(id, author, propose, slow=True, dry_run=dry_run)
        return done

    def delete(self, id: str, author: Author, cascade: bool, conditions: Preconditions) -> None:
        """Delete a network with its revisions and its log. With `cascade` its circuits, routings and jobs go too."""
        with self._database.transaction() as connection:
            if cascade:
                services.lock(connection, id)
                self._events.deleting_jobs(connection, "network_id", id)
            if cascade and self._events.wants(["service.deleted"]):
                head, rows = services.read(driver_of(connection), id)
                self._events.send(connection, events_of_deletion(id, head, rows, *author))
            networks.delete(connection, id, cascade, conditions)


def _store_rest(connection: sa.Connection, new: Imported, done: Revised, then: Recorder | None) -> Revised:
    """Store a file's routings, and have the caller do its own part of the transaction."""
    summary = done.summary
    assert summary is not None
    done = done._replace(routings=[routings.create(connection, summary.id, summary.revision, r) for r in new.routings])
    if then is not None:
        then(connection, done)
    return done


def _touched(after: CircuitStates, reached: Sequence[CircuitChange], over: list[str]) -> list[TouchedService]:
    """Return the circuits that were there before and run over a changed fiber, or have another state. Oldest first."""
    was = {change.id: change.before.finding.state for change in reached if change.before}
    ids = {id for id, state in was.items() if state != after.finding(id).state}.union(over)
    return [
        TouchedService(
            id=circuit.id,
            customer=circuit.customer,
            state_before=was.get(circuit.id, finding.state),
            state=finding.state,
            finding=sentence(finding),
        )
        for circuit, finding in map(after.judged, filter(ids.__contains__, after.circuits if ids else ()))
    ]
