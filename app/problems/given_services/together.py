"""The services of one request as they stand together: which paths have no room, and who shares protection."""

from collections import Counter
from collections.abc import Sequence
from functools import cached_property

from app.circuits.failures import Sharer, Sharing
from app.circuits.findings import STILL_SPARE, path_sentence
from app.circuits.fit import tight_fibers
from app.circuits.occupancy import UNLIMITED, Occupancy, reserved_ranges
from app.circuits.state import crowded_out
from app.graph.budget import Budget
from app.problems.given_services.models import Service
from app.problems.given_services.reader import Placed, ServiceReader

# Neither listing the claims nor the check can be interrupted, and beyond this many they would hold a request up.
_MOST_CLAIMS_IN_REQUEST = 2000


class Together:
    """Services that have paths, by their position in the request."""

    def __init__(self, reader: ServiceReader, services: Sequence[Service], budget: Budget) -> None:
        self._reader, self._services = reader, services
        shared = [i for i, service in enumerate(services) if service.protection == "shared"]
        if len(shared) > _MOST_CLAIMS_IN_REQUEST:
            budget.need_programs()
        placed = ((i, self.place(i)) for i in shared)
        sharers = {i: Sharer(one.circuit(), one.graph, one.paths) for i, one in placed if one.paths[1]}
        self.sharing = Sharing(sharers, self._room_for_spare)

    @cached_property
    def _scarce(self) -> set[str]:
        """The fibers that would be too full if nothing were shared. All others have room for certain."""
        limited = {id: f for id, f in tight_fibers(self._reader.top.layers).items() if f.wavelengths is not None}
        load = Counter[str]()
        for service in self._services if limited else ():
            for route in service.routes:
                load.update(route if (service.width or 1) == 1 else dict.fromkeys(route, service.width))
        return {id for id, f in limited.items() if load[id] + sum(map(len, reserved_ranges(f))) > (f.wavelengths or 0)}

    @cached_property
    def _occupancy(self) -> Occupancy:
        """That of the services on the scarce fibers."""
        near = (service for service in self._services if not all(map(self._scarce.isdisjoint, service.routes)))
        placed = [one for one in map(self._reader.place, near) if not one.graph.logical]
        switched = {one.given.id for one in placed if 0 in one.broken}
        return Occupancy(self._reader.top.layers, map(Placed.circuit, placed), lambda circuit: circuit.id in switched)

    def _room_for_spare(self, fiber: int) -> int:
        scarce = self._reader.bottom.links[fiber] in self._scarce
        return self._occupancy.room_for_spare(fiber) if scarce else UNLIMITED

    def place(self, position: int) -> Placed:
        """Return a service with every path broken that would give a stored one that state."""
        one = self._reader.place(service := self._services[position])
        if not service.may_be_broken or one.graph.logical or None not in service.slots or not self._scarce:
            return one
        broken = {}
        for side, (route, slot) in enumerate(zip(service.routes, service.slots, strict=True)):
            at_stake = slot is None and side not in one.broken and not self._scarce.isdisjoint(route)
            if at_stake and (found := crowded_out(self._occupancy, service.id, side)):
                broken[side] = path_sentence(found)
        # Nobody knows which path gives way on a fiber that is too full, so none is switched to shared protection.
        if 0 in broken and service.protection == "shared":
            broken[1] = STILL_SPARE
        return one.without(broken) if broken else one
