"""Reads a network's circuits, the demands that still wait, and the load on its fibers."""

import orjson

from app.circuits.circuit import Circuit
from app.circuits.circuit_states import Judged
from app.circuits.demands import waiting
from app.circuits.occupancy import UNLIMITED
from app.inventory.replicas import Replica, Replicas
from app.model.service import FiberLoad, ServiceDemand, ServiceFilter
from app.model.suggestions import Spellings
from app.store.errors import NotFoundError
from app.store.preconditions import UNCONDITIONAL, Preconditions, tag_of
from app.store.services import Head


def circuit_tag(judged: Judged) -> str:
    """Return a circuit's ETag. It changes with the circuit's state too."""
    return tag_of(orjson.dumps(judged.as_json()))


def require_circuit(replica: Replica, id: str, conditions: Preconditions = UNCONDITIONAL) -> Judged:
    """Return a circuit, provided that it exists and that the conditions hold for it."""
    if (judged := replica.states.find(id)) is None:
        raise NotFoundError(f"there is no service {id!r} in network {replica.id!r}", id)
    if conditions != UNCONDITIONAL:
        conditions.check_tag(f"service {id!r}", circuit_tag(judged))
    return judged


class Lookups:
    """What clients read of a network's live state. Its calls block, and any number of threads may make them."""

    def __init__(self, replicas: Replicas) -> None:
        self._replicas = replicas

    def circuit(self, network_id: str, id: str) -> Judged:
        with self._replicas.current(network_id) as replica:
            return require_circuit(replica, id)

    def page(self, network_id: str, only: ServiceFilter, stretch: slice) -> tuple[list[Judged], int, Head]:
        """Return a stretch of the circuits that pass a filter, the oldest first, how many pass, and the head."""
        with self._replicas.current(network_id) as replica:
            states = replica.states
            ids = list(states.circuits if only.fiber is None else states.over([only.fiber]))
            if only.srlg is not None:
                within = set(states.over(states.layers.srlgs.get(only.srlg, ())))
                ids = [id for id in ids if id in within]
            if only.customer is not None:
                ids = [id for id in ids if states.circuits[id].customer == only.customer]
            if only.label:
                ids = [id for id in ids if _labels(states.circuits[id]).issuperset(only.label)]
            if only.state is not None:
                ids = [id for id in ids if states.finding(id).state == only.state]
            return list(map(states.judged, ids[stretch])), len(ids), replica.head

    def unknown_in(self, network_id: str, only: ServiceFilter) -> list[str]:
        """Warn of a filter that names nothing. It is no fault, since circuits may still run over a deleted fiber."""
        if only.fiber is None and only.srlg is None:
            return []
        with self._replicas.current(network_id) as replica:
            layers = replica.states.layers
        named = ("fiber", only.fiber, layers.fibers), ("SRLG", only.srlg, layers.srlgs)
        return [
            f"The network has no {kind} {id!r}{Spellings.of(known).hint(id) or '.'}"
            for kind, id, known in named
            if id is not None and id not in known
        ]

    def waiting(self, network_id: str) -> list[ServiceDemand]:
        """Return the demands of the newest revision that are not in service."""
        with self._replicas.current(network_id) as replica:
            return waiting(replica.states.layers.network.demands, replica.states.circuits)

    def load(self, network_id: str) -> tuple[int, list[FiberLoad]]:
        """Return the newest revision, and the load of each of its fibers."""
        with self._replicas.current(network_id) as replica:
            occupancy = replica.states.occupancy
            size, capacity, load = occupancy.size.tolist(), occupancy.capacity.tolist(), occupancy.load.tolist()
            return replica.head.revision, [
                FiberLoad(
                    id=fiber.id,
                    used=load[i],
                    wavelengths=fiber.wavelengths,
                    reserved=size[i] - capacity[i],
                    available=None if size[i] == UNLIMITED else max(0, capacity[i] - load[i]),
                    free=[list(slots) for slots in occupancy.free_slots(i)],
                    service_count=len(occupancy.on_fiber[i]),
                )
                for i, fiber in enumerate(occupancy.layers.network.fibers)
            ]


def _labels(circuit: Circuit) -> set[str]:
    return {f"{key}={value}" for key, value in (circuit.labels or {}).items()}
