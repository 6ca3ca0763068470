"""What the circuits in a file do to the stored ones."""

from dataclasses import replace

from app.circuits.circuit import Circuit
from app.circuits.circuit_states import CircuitStates
from app.formats.draft import Imported
from app.inventory.admission import NotAdmittedError, admit, check_count
from app.model.faults import InvalidInputError, listing
from app.model.limits import Limits
from app.model.network import Network
from app.model.service import LiveService

_DESCRIPTIVE = ("customer", "target_availability", "labels")


def admitted(states: CircuitStates, new: Imported, limits: Limits) -> dict[str, Circuit]:
    """Return those of a file's circuits that are new or differ. Faults name their places in the file."""
    wanted, places = {}, []
    for place, listed in new.services:
        stored = states.circuits.get(listed.id)
        circuit = Circuit.of(listed if stored is None else _updated(stored.as_model(), listed))
        if circuit != stored:
            wanted[circuit.id] = circuit
            places.append(place)
    check_count(states.circuits, wanted, limits)
    try:
        return admit(states.occupancy, wanted, str) if wanted else {}
    except (InvalidInputError, NotAdmittedError) as error:
        faults = (
            replace(fault, pointer="", detail=f"{places[int(fault.pointer.partition('/')[0])]}: {fault.detail}")
            for fault in error.faults
        )
        raise type(error)(*faults) from None


def follow_rows(states: CircuitStates, old: Network, new: Imported) -> None:
    """Add to a table's circuits those that were put in service from one of its rows, where that row has been edited.

    Such a row has no route, and so is read as a demand.
    """
    before, listed = {demand.id: demand for demand in old.demands}, {service.id for _, service in new.services}
    followers, astray = [], []
    for row in new.network.demands:
        circuit = states.circuits.get(row.id or "")
        if circuit is None or circuit.id in listed or row == (earlier := before.get(row.id)):
            continue
        live = circuit.as_model()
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
    """Complete a file's circuit with what is stored, so that a file without slots does not give them up."""
    paths = [
        old if old and path.slot is None and path.fibers == old.fibers else path
        for path, old in zip(listed.paths, [*stored.paths, None], strict=False)
    ]
    fields = {name: getattr(stored, name) for name in ("customer", "target_availability")}
    lacking = {name: value for name, value in fields.items() if value is not None and getattr(listed, name) is None}
    if stored.labels:
        lacking["labels"] = stored.labels | (listed.labels or {})
    return listed.model_copy(update=lacking | {"paths": paths}).completed(stored)
