"""Reads and changes a network's services."""

import hashlib
from collections.abc import Callable, Iterable, Mapping, Sequence
from contextlib import nullcontext
from typing import NamedTuple

from app.jobs.inputs import Inputs
from app.jobs.registers import Registers, Replica
from app.jobs.stored_results import stored_result
from app.model.faults import Fault, InvalidInputError, refuse, repeated_ids
from app.model.limits import Limits
from app.model.service import FiberLoad, LiveService, ServiceDemand, ServiceFilter, StoredService
from app.model.suggestions import Spellings
from app.spectrum.admission import NotAdmittedError, admit, admit_plan, turn_away
from app.spectrum.ledger import UNLIMITED
from app.spectrum.register import Register
from app.spectrum.states import state_of
from app.store import services
from app.store.database import Database
from app.store.errors import ConflictError, NotFoundError
from app.store.preconditions import UNCONDITIONAL, Preconditions, tag_of
from app.store.services import Receipt
from app.store.tables import new_id

# After so many lost races a change is made under the network's lock, so that a slow one cannot lose for ever.
_TRIES_WITHOUT_LOCK = 2


class Stored(NamedTuple):
    items: list[StoredService]
    repeated: bool


class LiveServices:
    """Its calls block, and any number of threads and processes may make them."""

    def __init__(self, database: Database, inputs: Inputs, registers: Registers, limits: Limits) -> None:
        self._database, self._inputs, self._registers, self._limits = database, inputs, registers, limits

    def add(
        self,
        network_id: str,
        demands: Sequence[ServiceDemand],
        idempotency_key: str | None = None,
        conditions: Preconditions = UNCONDITIONAL,
    ) -> Stored:
        """Store new services, routing those without paths."""
        refuse(repeated_ids("service", "/services", (demand.id for demand in demands)))
        wanted = {demand.id or new_id(): demand.completed() for demand in demands}

        def decide(register: Register) -> Mapping[str, LiveService]:
            turn_away(
                Fault(f"/services/{i}/id", f"the service id {id!r} is taken", id)
                for i, id in enumerate(wanted)
                if id in register.services
            )
            check_count(register, wanted, self._limits)
            return admit(register.ledger, wanted, "/services/{}".format)

        request = (demand.model_dump_json() for demand in demands)
        return self._change(
            network_id, decide, _receipt(idempotency_key, request) if idempotency_key else None, conditions
        )

    def add_plan(
        self,
        network_id: str,
        job_id: str,
        idempotency_key: str | None = None,
        conditions: Preconditions = UNCONDITIONAL,
    ) -> Stored:
        """Carry out a job's plan."""
        try:
            job = stored_result(self._database, self._inputs, job_id)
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
        changes = job.problem.planned(job.request, job.result)

        def decide(register: Register) -> Mapping[str, LiveService]:
            check_count(register, (change.new.id for change in changes), self._limits)
            return admit_plan(register.ledger, changes, job.layers)

        return self._change(network_id, decide, _receipt(idempotency_key, [job_id])._replace(job_id=job_id), conditions)

    def replace(
        self, network_id: str, id: str, demand: ServiceDemand, conditions: Preconditions = UNCONDITIONAL
    ) -> StoredService:
        """Store a service in the place of another, whose slots it may take."""
        if demand.id not in (None, id):
            raise InvalidInputError(Fault("/id", f"the body is of service {demand.id!r}, not of {id!r}", demand.id))
        wanted = {id: demand.model_copy(update={"id": id}).completed()}

        def decide(register: Register) -> Mapping[str, LiveService]:
            _require(register, network_id, id, conditions)
            return admit(register.ledger, wanted, lambda i: "")

        return self._change(network_id, decide).items[0]

    def delete(self, network_id: str, id: str, conditions: Preconditions = UNCONDITIONAL) -> None:
        self._change(network_id, lambda register: {_require(register, network_id, id, conditions): None})

    def _change(
        self,
        network_id: str,
        decide: Callable[[Register], Mapping[str, LiveService | None]],
        receipt: Receipt | None = None,
        of_list: Preconditions = UNCONDITIONAL,
    ) -> Stored:
        """Decide on the services as they stand, and write if they still do. A refusal was true of that moment."""
        with self._registers.current(network_id) as replica:
            for lost in range(_TRIES_WITHOUT_LOCK + 1):
                with replica.locked() if lost == _TRIES_WITHOUT_LOCK else nullcontext():
                    if receipt is not None and (first := _first(replica, receipt)) is not None:
                        replica.follow()
                        return Stored(_judged(replica.register, first.service_ids), repeated=True)
                    of_list.check_tag("the list of services", replica.head.tag, str(replica.head.revision))
                    if replica.write(changes := decide(replica.register), receipt):
                        return Stored(_judged(replica.register, changes), repeated=False)
                replica.follow()
        raise ConflictError(f"network {network_id!r} was replaced meanwhile; try again")

    def read(self, network_id: str, id: str) -> StoredService:
        with self._registers.current(network_id) as replica:
            return _judged(replica.register, [_require(replica.register, network_id, id)])[0]

    def list_tag(self, network_id: str) -> str:
        return services.head(self._database, network_id).tag

    def page(self, network_id: str, only: ServiceFilter, stretch: slice) -> tuple[list[StoredService], int]:
        """Return a stretch of the services that pass a filter, the oldest first, and how many pass."""
        with self._registers.current(network_id) as replica:
            register = replica.register
            ids = list(register.services if only.fiber is None else register.over([only.fiber]))
            if only.srlg is not None:
                within = set(register.over(register.ledger.layers.srlgs.get(only.srlg, ())))
                ids = [id for id in ids if id in within]
            if only.customer is not None:
                ids = [id for id in ids if register.services[id].customer == only.customer]
            if only.state is not None:
                ids = [id for id in ids if register.state(id)[0] == only.state]
            return [StoredService.judged(register.services[id], *register.state(id)) for id in ids[stretch]], len(ids)

    def unknown_in(self, network_id: str, only: ServiceFilter) -> list[str]:
        """Warn of a filter that names nothing. It is no fault, since services may still run over a deleted fiber."""
        if only.fiber is None and only.srlg is None:
            return []
        with self._registers.current(network_id) as replica:
            layers = replica.register.ledger.layers
        named = ("fiber", only.fiber, layers.fibers), ("SRLG", only.srlg, layers.srlgs)
        return [
            f"The network has no {kind} {id!r}{Spellings.of(known).hint(id) or '.'}"
            for kind, id, known in named
            if id is not None and id not in known
        ]

    def load(self, network_id: str) -> tuple[int, list[FiberLoad]]:
        """Return the newest revision, and the load of each of its fibers."""
        with self._registers.current(network_id) as replica:
            ledger = replica.register.ledger
            return replica.head.revision, [
                FiberLoad(
                    id=fiber.id,
                    used=int(ledger.load[i]),
                    wavelengths=fiber.wavelengths,
                    reserved=int(ledger.size[i] - ledger.capacity[i]),
                    available=None if ledger.size[i] == UNLIMITED else max(0, int(ledger.capacity[i] - ledger.load[i])),
                    free=[list(slots) for slots in ledger.free_slots(i)],
                    service_count=len(ledger.on_fiber[i]),
                )
                for i, fiber in enumerate(ledger.layers.network.fibers)
            ]


def check_count(register: Register, ids: Iterable[str], limits: Limits) -> None:
    """Refuse services that would take a network past the limit."""
    new = sum(id not in register.services for id in ids)
    if new and (count := len(register.services) + new) > limits.services:
        raise NotAdmittedError(Fault("", f"the network would have {count:,} services, over {limits.named('services')}"))


def service_tag(service: StoredService) -> str:
    """It changes with the service's state too."""
    return tag_of(service.model_dump_json().encode())


def _require(register: Register, network_id: str, id: str, conditions: Preconditions = UNCONDITIONAL) -> str:
    if id not in register.services:
        raise NotFoundError(f"there is no service {id!r} in network {network_id!r}", id)
    if conditions != UNCONDITIONAL:
        conditions.check_tag(f"service {id!r}", service_tag(_judged(register, [id])[0]))
    return id


def _judged(register: Register, ids: Iterable[str]) -> list[StoredService]:
    """Judge some services afresh, in a time that does not depend on the others."""
    found = (register.services[id] for id in ids if id in register.services)
    return [StoredService.judged(service, *state_of(register.ledger, service.id)) for service in found]


def _receipt(idempotency_key: str | None, request: Iterable[str]) -> Receipt:
    return Receipt(idempotency_key, hashlib.sha256("\n".join(request).encode()).hexdigest())


def _first(replica: Replica, receipt: Receipt) -> Receipt | None:
    """Return the receipt of the request that this one repeats. A twin that is yet to commit will move the version."""
    with replica.connection() as connection:
        found = services.receipts(connection, replica.id, receipt)
    if any(first.fingerprint != receipt.fingerprint for first in found):
        key = receipt.idempotency_key
        raise InvalidInputError(Fault("", f"the Idempotency-Key {key!r} was used for another request", key))
    return next(iter(found), None)
