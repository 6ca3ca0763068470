"""Takes a change back, as a new change. It does so whole, or names what is in the way and changes nothing.

An undo may bring back what was wrong with circuits before the change, and may leave what is wrong with them now. It is
refused if it would cause anything else to be wrong.
"""

from collections.abc import Collection, Hashable, Iterator, Mapping, Sequence
from functools import partial
from itertools import chain

from app.circuits.circuit import Circuit
from app.circuits.circuit_states import CircuitChange, CircuitStates
from app.circuits.demands import waiting_without_id
from app.circuits.findings import Finding, sentence
from app.circuits.state import all_findings, latent_clashes
from app.graph.layers import Layers
from app.inventory.admission import NotAdmittedError, check_count, served_since, turn_away
from app.inventory.change_log import Author, ChangeLog, Made, NewRevision, Proposal, Sequel
from app.inventory.replicas import Replica, circuit_of
from app.inventory.reverting import reverted
from app.jobs.inputs import Inputs
from app.model.faults import Fault, InvalidInputError
from app.model.limits import Limits
from app.model.revising import changes_between
from app.store import changes
from app.store.changes import Entry
from app.store.database import Database
from app.store.preconditions import Preconditions

Flaws = dict[Hashable, tuple[str, Finding]]
"""Findings with the ids of their circuits, by keys that are alike for the same flaw at two moments."""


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
        before, after = (self._inputs.network(id, entry.revision - back).layers for back in (bool(entry.network), 0))

        def propose(replica: Replica) -> Proposal:
            conditions.check_tag("the list of services", replica.head.tag, str(replica.head.revision))
            now, conflicts = replica.states, list(_changed_since(replica, entry))
            try:
                revision = self._revision(now, before, after) if entry.network else None
            except (InvalidInputError, NotAdmittedError) as error:
                conflicts += (Fault("", fault.detail, fault.id) for fault in error.faults)
            turn_away(conflicts)
            check_count(now.circuits, (id for id, circuit in restored.items() if circuit), self._limits)
            ranks = {service.id: (service.added_in, service.place) for service in written}
            review = None
            if replica.head.number > number:  # The last change is taken back to exactly what was there.
                earlier = replica.snapshot(number - 1).on(before)
                turn_away(_served_twice(earlier, now, restored))
                review = partial(_refuse_new_flaws, _flaws(earlier), _flaws(now))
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


def _served_twice(earlier: CircuitStates, now: CircuitStates, restored: Collection[str]) -> Iterator[Fault]:
    """Yield the demands without an id that a deleted circuit carried, and that another one carries by now."""
    demands, returning = earlier.layers.network.demands, set(restored).difference(now.circuits)
    others = {id: circuit for id, circuit in earlier.circuits.items() if id not in returning}
    carried = waiting_without_id(demands, others) - waiting_without_id(demands, earlier.circuits)
    return (Fault("", why) for why in served_since(now.occupancy, carried))


def _flaws(states: CircuitStates) -> Flaws:
    """Return everything that is wrong with a network's circuits."""
    occupancy, unsound = states.occupancy, states.unsound()
    found = ((id, finding) for id in unsound for finding in all_findings(occupancy, id))
    flaws: Flaws = {}
    for id, finding in chain(found, latent_clashes(occupancy, unsound)):
        paths = states.circuits[id].paths
        if finding.code == "common-risk":
            key: Hashable = paths, finding.risks
        elif finding.is_about_others:
            key = paths[finding.path], finding.code, finding.id, finding.other
        else:  # A path that is broken for one reason is none the worse for another.
            key = paths[finding.path]
        flaws[id, key] = id, finding
    return flaws


def _refuse_new_flaws(earlier: Flaws, now: Flaws, after: CircuitStates, reached: Sequence[CircuitChange]) -> None:
    """Refuse an undo that leaves a flaw which is neither an earlier nor a present one, or a fiber fuller than both."""

    def excess(finding: Finding) -> float:
        return finding.amount - finding.most if finding.is_about_others else 0

    new: dict[str, Finding] = {}
    for key, (id, finding) in _flaws(after).items():
        if all(key not in known or excess(finding) > excess(known[key][1]) for known in (earlier, now)):
            new.setdefault(id, finding)
    written = {change.id for change in reached if change.written}
    turn_away(
        Fault("", f"service {id!r} would be {after.finding(id).state}. {sentence(new[id])}".removesuffix("."), id)
        for id in sorted(new, key=lambda id: id not in written)
    )
