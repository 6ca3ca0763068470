"""Which of a network's demands are not in service yet."""

from collections import Counter, defaultdict
from collections.abc import Mapping, Sequence

from app.circuits.circuit import Circuit
from app.model.service import ServiceDemand

Order = tuple[str, str, str | None]
"""The source, target and customer of a demand or a circuit."""


def waiting(demands: Sequence[ServiceDemand], live: Mapping[str, Circuit]) -> list[ServiceDemand]:
    """Return the demands that no live circuit carries, in their order.

    A demand with an id is carried by the circuit of that id. A demand without one is carried by a circuit of the same
    ends and customer, and each circuit carries one demand at most. Where several demands compete for a circuit, it goes
    first to one whose own terms it has.
    """
    nameless = {i: demand for i, demand in enumerate(demands) if demand.id is None}
    unclaimed: dict[Order, list[Circuit]] = defaultdict(list)
    named = {demand.id for demand in demands}
    for circuit in live.values() if nameless else ():
        if circuit.id not in named:
            unclaimed[circuit.source, circuit.target, circuit.customer].append(circuit)
    # The more a demand says of its circuit, the earlier it chooses.
    wanted = {i: _stated(d) for i, d in nameless.items() if (d.source, d.target, d.customer) in unclaimed}
    for exactly in (True, False):
        for i in sorted(wanted, key=lambda i: -len(wanted[i])):
            candidates = unclaimed[demands[i].source, demands[i].target, demands[i].customer]
            suiting = (k for k, circuit in enumerate(candidates) if not exactly or _has(circuit, wanted[i]))
            if (found := next(suiting, None)) is not None:
                del candidates[found], nameless[i], wanted[i]
    return [d for i, d in enumerate(demands) if (i in nameless if d.id is None else d.id not in live)]


def waiting_without_id(demands: Sequence[ServiceDemand], live: Mapping[str, Circuit]) -> Counter[Order]:
    """Count the demands without an id that no live circuit carries, by their ends and customer."""
    return Counter((d.source, d.target, d.customer) for d in waiting(demands, live) if d.id is None)


def _stated(demand: ServiceDemand) -> dict[str, object]:
    return demand.model_dump(exclude_none=True, exclude={"source", "target", "customer", "paths"})


def _has(circuit: Circuit, fields: Mapping[str, object]) -> bool:
    own = circuit.as_json() if fields else {}
    return all(own.get(name) == value for name, value in fields.items())
