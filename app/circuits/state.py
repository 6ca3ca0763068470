"""A circuit's state: whether its paths fit the network and the other circuits, and are as diverse as promised."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator
from itertools import chain, filterfalse, permutations, product

import numpy as np

from app.circuits.circuit import Circuit
from app.circuits.findings import Code, Finding
from app.circuits.fit import misfit
from app.circuits.occupancy import Holding, Occupancy
from app.paths.reasons import in_telling_order

_DIVERSE, _ONE_PATH = Finding("diverse"), Finding("one-path")


def judge(occupancy: Occupancy, id: str) -> Finding:
    """Return the gravest finding on a circuit of the occupancy. Its state follows from that."""
    circuit, held = occupancy.circuits[id], occupancy.holdings[id]
    taken: list[Finding] = []
    for side in range(len(held)):
        if found := misfit(occupancy.graph, circuit, side) or crowded_out(occupancy, id, side):
            return found
        taken = list(_taken(occupancy, id, side))
        if double := next((found for found in taken if found.code == "slot-held"), None):
            return double
    if len(held) == 1:
        return _ONE_PATH
    if common := occupancy.common_risks(circuit, held):
        return Finding("common-risk", risks=in_telling_order(occupancy.graph, common))
    return next(iter(taken), None) or _not_assured(occupancy, id) or _DIVERSE


def crowded_out(occupancy: Occupancy, id: str, side: int) -> Finding | None:
    """Return the fiber that is too full for a path without a slot.

    On such a fiber the paths that have a slot keep their place. A shared protection path that stands by is not broken
    either: it is only not assured.
    """
    holding = occupancy.holdings[id][side]
    if holding.slots is None and holding.activating_risks is None:
        return next(_overfull(occupancy, holding, side, "no-room"), None)
    return None


def clash(occupancy: Occupancy, id: str, kept: Collection[int] = ()) -> Finding | None:
    """Return why a circuit of the occupancy has no room, leaving out the paths whose numbers are in `kept`."""
    for side, holding in enumerate(occupancy.holdings[id]):
        if side not in kept:
            obstacles = _taken(occupancy, id, side), _contested(occupancy, id, holding)
            found = next(chain(*obstacles, _overfull(occupancy, holding, side, "no-room")), None)
        elif holding.activating_risks is not None and 0 not in kept:  # Other failures now call on it.
            found = _not_assured(occupancy, id)
        else:
            continue
        if found:
            return found
    return None


def all_findings(occupancy: Occupancy, id: str) -> Iterator[Finding]:
    """Yield everything that is wrong with a circuit of the occupancy, and not only the gravest."""
    circuit, held = occupancy.circuits[id], occupancy.holdings[id]
    for side, holding in enumerate(held):
        yield from filter(None, [misfit(occupancy.graph, circuit, side)])
        yield from _taken(occupancy, id, side)
        yield from _contested(occupancy, id, holding)
        if holding.slots is None:
            yield from _overfull(occupancy, holding, side, "spare-short" if holding.activating_risks else "no-room")
    for risk in in_telling_order(occupancy.graph, occupancy.common_risks(circuit, held)):
        yield Finding("common-risk", risks=(risk,))


def latent_clashes(occupancy: Occupancy, ids: Iterable[str]) -> Iterator[tuple[str, Finding]]:
    """Yield those of some circuits that name one slot of a deleted fiber, and would book it twice if that came back."""
    named: dict[tuple[str, int], list[tuple[Circuit, int]]] = defaultdict(list)
    for circuit in map(occupancy.circuits.__getitem__, ids):
        for side, path in enumerate(circuit.paths):
            slots = () if path.slot is None else range(path.slot, path.slot + circuit.width)
            for cell in product(filterfalse(occupancy.layers.fibers.__contains__, path.fibers), slots):
                named[cell].append((circuit, side))
    for (fiber, slot), paths in named.items():
        for (circuit, side), (other, its_side) in permutations(paths, 2):
            if not (side and its_side and circuit.protection == other.protection == "shared"):
                yield circuit.id, Finding("slot-held", side, fiber, range(slot, slot + 1), other=other.id)


def _not_assured(occupancy: Occupancy, id: str) -> Finding | None:
    """Return why a shared protection path may be wanted by more circuits than it can carry."""
    holding = occupancy.holdings[id][1]
    if holding.slots is None:
        return next(_overfull(occupancy, holding, 1, "spare-short"), None)
    return next(_contested(occupancy, id, holding), None)


def _taken(occupancy: Occupancy, id: str, side: int) -> Iterator[Finding]:
    """Yield the other paths on a path's slots, unless both stand by as shared protection."""
    holding = occupancy.holdings[id][side]
    if not holding.slots:
        return
    cells = slice(holding.slots.start, holding.slots.stop), np.array(holding.fibers, np.int64)
    holders = (
        occupancy.exclusive[cells] + (occupancy.cell[cells] > 0) if occupancy.sharers else occupancy.exclusive[cells]
    )
    if holders.max(initial=0) <= 1:
        return
    for column in np.flatnonzero(holders.max(axis=0) > 1).tolist():
        fiber = holding.fibers[column]
        for other in [*sorted(occupancy.on_fiber[fiber] - {id}), id]:
            for rival in occupancy.holdings[other]:
                if rival is holding or not rival.slots or (rival.activating_risks and holding.activating_risks):
                    continue
                both = range(max(rival.slots.start, holding.slots.start), min(rival.slots.stop, holding.slots.stop))
                if both and fiber in rival.fibers:
                    code: Code = "slot-in-use" if rival.in_use and holding.activating_risks else "slot-held"
                    yield Finding(code, side, occupancy.graph.links[fiber], both, other=None if other == id else other)


def _contested(occupancy: Occupancy, id: str, holding: Holding) -> Iterator[Finding]:
    """Yield the circuits that would need one of a path's shared slots after the same failure as its own circuit."""
    if (own := holding.activating_risks) is None:
        return
    seen = {id}
    for slot, fiber in product(holding.slots or (), holding.fibers):
        for other, rival in occupancy.sharing(fiber, slot).items():
            if other not in seen and rival.activating_risks and (both := own.contest(rival.activating_risks)):
                name, risks = occupancy.graph.links[fiber], in_telling_order(occupancy.graph, both)
                yield Finding("slot-contested", 1, name, range(slot, slot + 1), other=other, risks=risks)
            seen.add(other)


def _overfull(occupancy: Occupancy, holding: Holding, side: int, code: Code) -> Iterator[Finding]:
    load, capacity = occupancy.load, occupancy.capacity
    for fiber in holding.fibers:
        if load[fiber] > capacity[fiber]:
            yield Finding(code, side, occupancy.graph.links[fiber], amount=int(load[fiber]), most=int(capacity[fiber]))
