"""Takes a change back, as a new change. It does so whole, or names what is in the way and changes nothing."""

from collections.abc import Iterator, Mapping, Sequence

import orjson

from app.circuits.circuit import Circuit
from app.circuits.circuit_states import CircuitChange, CircuitStates
from app.circuits.findings import obstacle, sentence
from app.circuits.state import clash
from app.graph.layers import Layers
from app.inventory.admission import NotAdmittedError, check_count, kept_paths, turn_away
from app.inventory.change_log import Author, ChangeLog, Made, NewRevision, Proposal, Sequel
from app.inventory.replicas import Replica, circuit_of
from app.inventory.reverting import reverted
from app.jobs.inputs import Inputs
from app.model.faults import Fault, InvalidInputError
from app.model.limits import Limits
from app.model.revising import changes_between
from app.model.service import ServiceState
from app.store import changes
from app.store.changes import Entry
from app.store.database import Database
from app.store.preconditions import Preconditions

_GRAVITY: dict[ServiceState, int] = {"protected": 0, "unprotected": 0, "at-risk": 1, "broken": 2}


class Undo:
    """Undoes changes. Its calls block, and any number of threads may make them."""

    def __init__(self, database: Database, inputs: Inputs, log: ChangeLog, limits: Limits) -> None:
        self._database, self._inputs, self._log, self._limits = database, inputs, log, limits

    def __call__(
        self, id: str, number: int, author: Author, conditions: Preconditions, dry_run: bool, then: Sequel
    ) -> Made:
        with self._database.connect() as connection:
            entry = changes.read(connection, id, number)
        if entry.kind == "created":
            raise NotAdmittedError(Fault("", f"change {number} created the network: delete the network instead"))
        written = [service for service in entry.services if service.written]
        restored = {s.id: None if s.before is None else circuit_of(s.before) for s in written}
        revisions = [self._inputs.network(id, entry.revision - back).layers for back in (1, 0) if entry.network]

        def propose(replica: Replica) -> Proposal:
            conditions.check_tag("the list of services", replica.head.tag, str(replica.head.revision))
            now, conflicts = replica.states, list(_changed_since(replica, entry))
            try:
                revision = self._revision(now, *revisions) if revisions else None
            except (InvalidInputError, NotAdmittedError) as error:
                conflicts += (Fault("", fault.detail, fault.id) for fault in error.faults)
            turn_away(conflicts)
            check_count(now.circuits, (id for id, circuit in restored.items() if circuit), self._limits)
            ranks = {service.id: (service.added_in, service.place) for service in written}
            # The last change is taken back to exactly what was there, however sound or unsound that was.
            review = None if replica.head.number == number else lambda *outcome: turn_away(_in_the_way(entry, *outcome))
            return Proposal("undone", restored, revision, undoes=number, ranks=ranks, review=review, then=then)

        return self._log.change(id, author, propose, slow=True, dry_run=dry_run)

    def _revision(self, now: CircuitStates, before: Layers, after: Layers) -> NewRevision | None:
        """Return the newest revision without what one revision changed, or None if that changed nothing."""
        network, warnings = reverted(now.layers.network, before.network, after.network, self._limits)
        if network is now.layers.network:
            return None
        return NewRevision(now.revised(Layers(network)), warnings, changes_between(now.layers.network, network))


def _changed_since(replica: Replica, entry: Entry) -> Iterator[Fault]:
    """Yield the circuits that a change wrote, and that are no longer as it left them."""
    assert entry.number is not None
    live: Mapping[str, Circuit] = replica.states.circuits
    left = {s.id: None if s.after is None else circuit_of(s.after) for s in entry.services if s.written}
    if altered := [id for id, circuit in left.items() if live.get(id) != circuit]:
        with replica.connection() as connection:
            last = changes.last_writes(connection, replica.id, entry.number)
        for id in altered:
            what = "deleted" if id not in live else "added" if left[id] is None else "changed"
            yield Fault("", f"service {id!r} has been {what} since, in change {last[id]}", id)


def _in_the_way(entry: Entry, after: CircuitStates, reached: Sequence[CircuitChange]) -> Iterator[Fault]:
    """Yield the circuits that an undo would leave without room, or worse off than both now and before the change."""
    then = {service.id: orjson.loads(service.before) for service in entry.services if service.before}
    for id, now, new, written in reached:
        if new is None:
            continue
        allowed = _GRAVITY[then[id]["state"]] if id in then else 0
        if now is not None:
            allowed = max(allowed, _GRAVITY[now.finding.state])
        was_sound = id not in then or not _GRAVITY[then[id]["state"]]
        found = clash(after.occupancy, id, kept_paths(now and now.circuit, new.circuit)) if written else None
        # A circuit that was unsound may lack room as it did then. A slot is never booked twice, though.
        if found and (found.code == "slot-held" or was_sound):
            yield Fault("", f"there is no room for service {id!r}: {obstacle(found)}", id)
        elif _GRAVITY[new.finding.state] > allowed:
            yield Fault(
                "", f"service {id!r} would be {new.finding.state}. {sentence(new.finding)}".removesuffix("."), id
            )
