"""Stores, changes and deletes a network's circuits."""

import hashlib
from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import NamedTuple

from app.circuits.circuit import Circuit, PlannedChange
from app.circuits.circuit_states import CircuitChange, Judged
from app.circuits.findings import sentence
from app.graph.layers import Layers
from app.inventory.admission import admit, admit_plan, check_count, turn_away
from app.inventory.change_log import NOBODY, Author, ChangeLog, Made, Proposal
from app.inventory.lookups import require_circuit
from app.inventory.replicas import Replica
from app.jobs.stored_results import StoredJobs
from app.model.faults import MAX_FAULTS, Fault, InvalidInputError, listing, refuse, repeated_ids
from app.model.history import ChangeKind
from app.model.limits import Limits
from app.model.revising import merge_patch
from app.model.service import ServiceDemand, ServiceInput, ServicePatch
from app.model.strict_json import validated
from app.store import services
from app.store.database import driver_of
from app.store.errors import NotFoundError
from app.store.preconditions import UNCONDITIONAL, Preconditions
from app.store.services import Receipt
from app.store.tables import new_id


class Stored(NamedTuple):
    """The circuits that a request added or moved, or that an earlier one did which it repeats."""

    items: list[Judged]
    repeated: bool
    warnings: list[str]


class _RepeatedError(Exception):
    """The request has been carried out before. `circuits` has those that it stored as they are now, or None."""

    def __init__(self, circuits: Mapping[str, Judged | None]) -> None:
        self.circuits = circuits


class Reservations:
    """The changes that clients make to circuits. Its calls block, and any number of threads may make them."""

    def __init__(self, log: ChangeLog, jobs: StoredJobs, limits: Limits) -> None:
        self._log, self._jobs, self._limits = log, jobs, limits

    def add(
        self,
        network_id: str,
        demands: Sequence[ServiceDemand],
        author: Author = NOBODY,
        idempotency_key: str | None = None,
        conditions: Preconditions = UNCONDITIONAL,
    ) -> Stored:
        """Store new circuits, routing those without paths."""
        refuse(repeated_ids("service", "/services", (demand.id for demand in demands)))
        wanted = {demand.id or new_id(): Circuit.of(demand) for demand in demands}

        def decide(replica: Replica) -> Mapping[str, Circuit]:
            live = replica.states.circuits
            taken = ((i, id) for i, id in enumerate(wanted) if id in live)
            turn_away(Fault(f"/services/{i}/id", f"the service id {id!r} is taken", id) for i, id in taken)
            check_count(live, wanted, self._limits)
            return admit(replica.own_states().occupancy, wanted, "/services/{}".format)

        receipt = _receipt(idempotency_key, (d.model_dump_json() for d in demands)) if idempotency_key else None
        return self._store_once(network_id, "added", author, decide, receipt, conditions)

    def add_plan(
        self, network_id: str, job_id: str, author: Author, idempotency_key: str | None, conditions: Preconditions
    ) -> Stored:
        """Carry out a job's plan."""
        changes, solved_on = self._plan(network_id, job_id)

        def decide(replica: Replica) -> Mapping[str, Circuit]:
            check_count(replica.states.circuits, (change.new.id for change in changes), self._limits)
            return admit_plan(replica.own_states().occupancy, changes, solved_on)

        receipt = _receipt(idempotency_key, [job_id])._replace(job_id=job_id)
        return self._store_once(network_id, "planned", author, decide, receipt, conditions, changes)

    def _plan(self, network_id: str, job_id: str) -> tuple[Sequence[PlannedChange], Layers]:
        try:
            job = self._jobs.result(job_id)
        except NotFoundError as error:
            error.pointer = "/job_id"
            raise
        if job.problem.planned is None:
            detail = f"job {job_id!r} is a {job.problem.name} job; only `provision` and `repair` make plans"
            raise InvalidInputError(Fault("/job_id", detail, job_id))
        if (own := job.request.network_id) != network_id:
            solved_on = "an inline network" if own is None else f"network {own!r}"
            detail = f"job {job_id!r} was solved on {solved_on}, not on network {network_id!r}"
            raise InvalidInputError(Fault("/job_id", detail, job_id))
        return job.problem.planned(job.request, job.result), job.layers

    def _store_once(
        self,
        network_id: str,
        kind: ChangeKind,
        author: Author,
        decide: Callable[[Replica], Mapping[str, Circuit]],
        receipt: Receipt | None,
        conditions: Preconditions,
        plan: Sequence[PlannedChange] = (),
    ) -> Stored:
        def propose(replica: Replica) -> Proposal:
            if receipt is not None:
                _refuse_repetition(replica, receipt)
            conditions.check_tag("the list of services", replica.head.tag, str(replica.head.revision))
            return Proposal(kind, decide(replica), receipt=receipt)

        try:
            made = self._log.change(network_id, author, propose)
        except _RepeatedError as first:
            return _repeated(first.circuits, plan)
        return Stored(_written(made), False, warnings_of(made.circuits))

    def replace(
        self, network_id: str, id: str, demand: ServiceDemand, author: Author, conditions: Preconditions
    ) -> Judged:
        """Store a circuit in the place of another, whose slots it may take."""
        return self._edit(network_id, id, lambda old: demand, author, conditions)

    def patch(self, network_id: str, id: str, patch: ServicePatch, author: Author, conditions: Preconditions) -> Judged:
        """Change some fields of a circuit, as it stands when its turn comes."""
        given = patch.model_dump(exclude_unset=True)
        given |= {name: None for name in patch.model_fields_set if getattr(patch, name) is None}

        def edit(old: Circuit) -> ServiceDemand:
            return validated(ServiceInput, merge_patch(old.as_json(), given))

        return self._edit(network_id, id, edit, author, conditions)

    def _edit(
        self,
        network_id: str,
        id: str,
        edit: Callable[[Circuit], ServiceDemand],
        author: Author,
        conditions: Preconditions,
    ) -> Judged:
        def propose(replica: Replica) -> Proposal:
            demand = edit(require_circuit(replica, id, conditions).circuit)
            if demand.id not in (None, id):
                raise InvalidInputError(Fault("/id", f"the body is of service {demand.id!r}, not of {id!r}", demand.id))
            wanted = {id: Circuit.of(demand)._replace(id=id)}
            return Proposal("replaced", admit(replica.own_states().occupancy, wanted, lambda i: ""))

        return _written(self._log.change(network_id, author, propose))[0]

    def delete(self, network_id: str, id: str, author: Author, conditions: Preconditions) -> None:
        def propose(replica: Replica) -> Proposal:
            require_circuit(replica, id, conditions)
            return Proposal("deleted", {id: None})

        self._log.change(network_id, author, propose)


def warnings_of(changes: Iterable[CircuitChange]) -> list[str]:
    """Name the circuits that a change has reached and leaves at risk or broken."""
    unsound = [change.after for change in changes if change.after and not change.after.finding.is_sound]
    told = [f"Service {c.id!r} is {finding.state}. {sentence(finding)}" for c, finding in unsound[:MAX_FAULTS]]
    return told + [f"{len(unsound) - len(told):,} more services are at risk or broken."] * (len(unsound) > len(told))


def _repeated(circuits: Mapping[str, Judged | None], plan: Sequence[PlannedChange]) -> Stored:
    """Answer a request that has been carried out before, and warn if what it did no longer stands."""
    paths = {change.new.id: change.new.paths for change in plan}
    lost = [id for id, now in circuits.items() if now is None or now.circuit.paths != paths.get(id, now.circuit.paths)]
    warnings = warnings_of(CircuitChange(id, None, now, True) for id, now in circuits.items())
    if lost:
        since = f"Since then, the services {listing(lost)} have been deleted or moved, by an undo or otherwise."
        warnings.insert(0, f"This request was carried out before, and has stored nothing now. {since}")
    return Stored(list(filter(None, circuits.values())), True, warnings)


def _written(made: Made) -> list[Judged]:
    return [change.after for change in made.circuits if change.written and change.after]


def _receipt(idempotency_key: str | None, request: Iterable[str]) -> Receipt:
    return Receipt(idempotency_key, hashlib.sha256("\n".join(request).encode()).hexdigest())


def _refuse_repetition(replica: Replica, receipt: Receipt) -> None:
    """Raise if a request with the same key or job has been stored.

    One that is being stored at this moment is not found. It comes first in the log, so this one is decided again.
    """
    with replica.connection() as connection:
        found = services.receipts(driver_of(connection), replica.id, receipt)
    if any(first.fingerprint != receipt.fingerprint for first in found):
        key = receipt.idempotency_key
        raise InvalidInputError(Fault("", f"the Idempotency-Key {key!r} was used for another request", key))
    if found:
        if replica.transaction is None:
            replica.follow()
        raise _RepeatedError({id: replica.states.find(id) for id in found[0].service_ids})
