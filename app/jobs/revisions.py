"""Revises a network, and tells what that does to its services."""

from collections.abc import Callable, Collection
from typing import NamedTuple

from app.graph.layers import Layers
from app.jobs.registers import Registers
from app.model.network import Network
from app.model.revising import NetworkChanges, TouchedService, changes_between
from app.spectrum.register import Register
from app.store import networks
from app.store.networks import NetworkSummary


class Revised(NamedTuple):
    summary: NetworkSummary
    changes: NetworkChanges
    touched_services: list[TouchedService]


def patch(
    registers: Registers,
    id: str,
    edit: Callable[[Network], tuple[Network, list[str]]],
    based_on: Collection[str] | None,
) -> Revised:
    """Store what `edit` makes of the newest revision."""
    with registers.current(id) as replica, replica.locked() as connection:
        networks.check_base(id, replica.head.revision, based_on)
        before = replica.register
        network, warnings = edit(before.ledger.layers.network)
        summary = networks.revise(connection, id, network, warnings, None)
        changes = changes_between(before.ledger.layers.network, network)
        after, touched = _impact(before, Layers(network), changes)
        replica.adopt(replica.head._replace(revision=summary.revision), after, {})
    return Revised(summary, changes, touched)


def _impact(before: Register, layers: Layers, changes: NetworkChanges) -> tuple[Register, list[TouchedService]]:
    """Return the services on a new revision, and those that it touches."""
    after = before.revised(layers)
    fibers = changes.fibers
    over = set(before.over([*fibers.removed, *fibers.changed]))
    touched = []
    for id, service in before.services.items():
        (was, _), (state, finding) = before.state(id), after.state(id)
        if id in over or was != state:
            touched.append(
                TouchedService(id=id, customer=service.customer, state_before=was, state=state, finding=finding)
            )
    return after, touched
