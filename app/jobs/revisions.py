"""Revises a network, or stores one with the services that its file has, and tells what that does to services."""

from collections.abc import Callable, Collection, Iterator, Mapping
from contextlib import contextmanager, nullcontext
from dataclasses import replace
from typing import NamedTuple

import sqlalchemy as sa

from app.formats.draft import Imported
from app.graph.layers import Layers
from app.jobs.events import Events
from app.jobs.live_services import check_count
from app.jobs.registers import Registers, Replica
from app.model.faults import InvalidInputError, listing
from app.model.limits import Limits
from app.model.network import Network
from app.model.revising import NetworkChanges, TouchedService, changes_between, item_changes
from app.model.service import LiveService
from app.spectrum.admission import NotAdmittedError, admit
from app.spectrum.register import Former, Register
from app.store import networks, routings, services
from app.store.database import Database, driver_of
from app.store.networks import NetworkSummary
from app.store.preconditions import Preconditions
from app.store.routings import RoutingSummary

_DESCRIPTIVE = ("customer", "target_availability", "labels")


class Revised(NamedTuple):
    """`summary` is None after a dry run, and `changes` for a new network."""

    summary: NetworkSummary | None
    routings: list[RoutingSummary]
    changes: NetworkChanges | None
    touched_services: list[TouchedService]


Sequel = Callable[[sa.Connection, Revised], object]
"""What else the transaction is to do."""


class Revisions:
    def __init__(self, database: Database, registers: Registers, events: Events, limits: Limits) -> None:
        self._database, self._registers, self._events, self._limits = database, registers, events, limits

    def create(self, new: Imported, *, dry_run: bool, then: Sequel | None = None) -> Revised:
        """Store a network, with its routings and services."""
        register = Register(Layers(new.network)) if new.services else None
        admitted = {} if register is None else self._admitted(register, new)
        if dry_run:
            return Revised(None, [], None, [])
        with self._database.transaction() as connection:
            summary = networks.create(connection, new.network, new.warnings)
            stored = _store_parts(connection, summary, new, admitted)
            if register is not None and self._events.of_services:
                register.apply(admitted)
                head = services.lock(connection, summary.id)
                self._events.services_changed(connection, summary.id, head, register, {}, admitted)
            done = Revised(summary, stored, None, [])
            if then is not None:
                then(connection, done)
        return done

    @contextmanager
    def replacing(self, id: str, network: Network) -> Iterator[sa.Connection]:
        """Lend a transaction in which to store `network` as the next revision."""
        if not self._events.of_services:
            with self._database.transaction() as connection:
                yield connection
            return
        with self._registers.current(id) as replica:
            replica.register.judge_all()
            with replica.locked() as connection:
                yield connection
                replica.register.judge_all()
                self._adopt(connection, replica, replica.register.revised(Layers(network)), ())

    def _adopt(self, connection: sa.Connection, replica: Replica, after: Register, written: Collection[str]) -> None:
        before, head = replica.register, services.lock(connection, replica.id)
        if self._events.of_services:
            former = {id: Former(before.services[id], state) for id, (state, _) in before.states().items()}
            self._events.services_changed(connection, replica.id, head, after, former, written)
        replica.adopt(head, after, {})

    def revise(
        self,
        id: str,
        edit: Callable[[Network], Imported],
        conditions: Preconditions,
        *,
        dry_run: bool = False,
        then: Sequel | None = None,
    ) -> Revised:
        """Store what `edit` makes of the newest revision. No stored service can stand in its way."""
        with self._registers.current(id) as replica:
            replica.register.states()  # Much of the work, and the lock need not wait for it.
            with nullcontext() if dry_run else replica.locked() as connection:
                networks.check_base(id, replica.head.revision, conditions)
                before = replica.register
                new = edit(old := before.ledger.layers.network)
                if new.columns and not new.only_services:
                    _follow_rows(before, old, new)
                network = old if new.only_services else new.network
                after = before.revised(before.ledger.layers if new.only_services else Layers(network))
                after.apply(admitted := self._admitted(after, new))
                changes = changes_between(old, network)
                replaced = [before.services[id] for id in admitted if id in before.services]
                changes.services = item_changes(replaced, list(admitted.values()))
                touched = _touched(before, after, changes)
                if connection is None:
                    return Revised(None, [], changes, touched)
                if new.only_services:
                    summary = networks.read(connection, id, None)[0].model_copy(update={"warnings": new.warnings})
                else:
                    summary = networks.revise(connection, id, network, new.warnings)
                done = Revised(summary, _store_parts(connection, summary, new, admitted), changes, touched)
                if then is not None:
                    then(connection, done)
                self._adopt(connection, replica, after, admitted)
        return done

    def _admitted(self, register: Register, new: Imported) -> dict[str, LiveService]:
        """Return those of a file's services that are new or differ. Faults name their places in the file."""
        wanted, places = {}, []
        for place, listed in new.services:
            stored = register.services.get(listed.id)
            service = listed.completed() if stored is None else _updated(stored, listed)
            if stored is None or service.model_dump() != stored.model_dump():
                wanted[service.id] = service
                places.append(place)
        check_count(register, wanted, self._limits)
        try:
            return admit(register.ledger, wanted, str)
        except (InvalidInputError, NotAdmittedError) as error:
            faults = (
                replace(fault, pointer="", detail=f"{places[int(fault.pointer.partition('/')[0])]}: {fault.detail}")
                for fault in error.faults
            )
            raise type(error)(*faults) from None


def _follow_rows(register: Register, old: Network, new: Imported) -> None:
    """A circuit that was put in service from a table's row is still edited in that row, which has no route."""
    before, listed = {demand.id: demand for demand in old.demands}, {service.id for _, service in new.services}
    followers, astray = [], []
    for row in new.network.demands:
        live = register.services.get(row.id or "")
        if live is None or live.id in listed or row == (earlier := before.get(row.id)):
            continue
        changed = [name for name, value in row if value is not None and value != getattr(earlier or live, name)]
        if any(name not in _DESCRIPTIVE and getattr(row, name) != getattr(live, name) for name in changed):
            astray.append(live.id)
        if fields := {name: getattr(row, name) for name in changed if name in _DESCRIPTIVE}:
            followers.append((f"circuit {live.id!r}", live.model_copy(update=fields)))
    new.services = [*new.services, *followers]
    if astray:
        new.warnings.append(
            f"The live circuits {listing(astray)} keep their ends, protection and limits, though their rows have "
            "changed. Take them out of service to plan them anew."
        )


def _updated(stored: LiveService, listed: LiveService) -> LiveService:
    """Complete a file's service with what is stored, so that a file without slots does not give them up."""
    paths = [
        old if old and path.slot is None and path.fibers == old.fibers else path
        for path, old in zip(listed.paths, [*stored.paths, None], strict=False)
    ]
    fields = {name: getattr(stored, name) for name in ("customer", "target_availability")}
    lacking = {name: value for name, value in fields.items() if value is not None and getattr(listed, name) is None}
    if stored.labels:
        lacking["labels"] = stored.labels | (listed.labels or {})
    return listed.model_copy(update=lacking | {"paths": paths}).completed(stored)


def _store_parts(
    connection: sa.Connection, summary: NetworkSummary, new: Imported, admitted: Mapping[str, LiveService]
) -> list[RoutingSummary]:
    if admitted:
        written = services.write(driver_of(connection), summary.id, services.lock(connection, summary.id), admitted)
        assert written
    return [routings.create(connection, summary.id, summary.revision, routing) for routing in new.routings]


def _touched(before: Register, after: Register, changes: NetworkChanges) -> list[TouchedService]:
    over = set(before.over([*changes.fibers.removed, *changes.fibers.changed]))
    touched = []
    for id, (was, _) in before.states().items():
        state, finding = after.state(id)
        if id in over or was != state:
            customer = after.services[id].customer
            touched.append(TouchedService(id=id, customer=customer, state_before=was, state=state, finding=finding))
    return touched
