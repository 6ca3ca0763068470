"""What given failures do to circuits: which paths are left, and who gets a shared protection path.

A circuit needs its protection path while its working path is down and that one is up. In the order of the circuits,
each such circuit takes all that it claims if enough is left. Otherwise it takes nothing, and is denied. A circuit whose
working path is broken runs on its protection path already, and keeps it whatever else fails.
"""

from bisect import bisect_left
from collections import defaultdict
from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from typing import NamedTuple

from app.circuits.circuit import Circuit
from app.circuits.risks import Spare, path_risks
from app.graph.budget import Budget, GaveUpError
from app.graph.risk_graph import RiskGraph

BROKEN = -1
"""The only risk of a path that no longer fits the network. It is down at all times."""

# The outcomes cannot be interrupted, and beyond this many claims × failures they would hold a request up.
_MOST_WORK_IN_REQUEST = 2**18

# Whether it is a lightpath, and its number.
Link = tuple[bool, int]


def risks_of(graph: RiskGraph, paths: Iterable[Sequence[int]]) -> list[set[int]]:
    """Return every risk that takes each path down, its end sites included. A broken path is given without links."""
    return [graph.risks_of(path) if path else {BROKEN} for path in paths]


class Sharer(NamedTuple):
    """A circuit with shared protection, whose protection path is not broken."""

    circuit: Circuit
    graph: RiskGraph
    """The layer that it runs on."""
    paths: list[list[int]]
    """The links of each path, and none for a broken one."""

    @property
    def protection_links(self) -> list[Link]:
        return [(self.graph.logical, link) for link in self.paths[1]]


class Claim(NamedTuple):
    """What a shared protection path takes, as far as that can run short."""

    working: set[int]
    """The risks of the working path; likewise `protection`."""
    protection: set[int]
    pools: list[int]
    amount: int


class Sharing:
    """The claims of circuits, by their position. A pool is one slot of a link, or a link's spare."""

    def __init__(self, sharers: Mapping[int, Sharer], room_for_spare: Callable[[int], int]) -> None:
        """`room_for_spare` tells that of a fiber, as an `Occupancy` of all circuits would."""
        slotless = {i: one for i, one in sharers.items() if one.circuit.paths[1].slot is None}
        # Without a slot, a protection path that is in use is load like any other, and claims nothing.
        sharers = {i: one for i, one in sharers.items() if one.paths[0] or i not in slotless}
        spare = _spare_sizes([one for one in slotless.values() if one.paths[0]], room_for_spare)
        # Two ranges of slots overlap only if one holds the other's first slot, so only first slots need a pool.
        firsts: dict[Link, set[int]] = defaultdict(set)
        for one in sharers.values():
            if (slot := one.circuit.paths[1].slot) is not None:
                for link in one.protection_links:
                    firsts[link].add(slot)
        self.sizes = list(spare.values())
        """How much each pool has."""
        spare_pool = {link: pool for pool, link in enumerate(spare)}
        slot_pools: dict[Link, tuple[int, list[int]]] = {}
        for link, slots in firsts.items():
            slot_pools[link] = len(self.sizes), sorted(slots)
            self.sizes += [1] * len(slots)
        wanted = [0] * len(self.sizes)
        self.claims: dict[int, Claim] = {}
        for i, one in sharers.items():
            [(_, slot, width)] = one.circuit.paths[1].segments
            if slot is None:
                pools, amount = [spare_pool[link] for link in one.protection_links], width
            else:
                pools, amount = [], 1
                for start, known in map(slot_pools.__getitem__, one.protection_links):
                    pools += range(start + bisect_left(known, slot), start + bisect_left(known, slot + width))
            if not one.paths[0] and all(map(self.sizes.__getitem__, pools)):
                for pool in pools:
                    self.sizes[pool] = 0
                continue
            for pool in pools:
                wanted[pool] += amount
            working, protection = risks_of(one.graph, one.paths)
            self.claims[i] = Claim(working, protection, pools, amount)
        for claim in self.claims.values():
            claim.pools[:] = [pool for pool in claim.pools if wanted[pool] > self.sizes[pool]]
        self.claims = {i: claim for i, claim in self.claims.items() if claim.pools}

    def outcomes(
        self, failed: set[int], further: Collection[int], budget: Budget
    ) -> tuple[set[int], dict[int, set[int]]]:
        """Return who is denied under some failures and, for each other circuit, the further failures that deny it.

        Raise `GaveUpError` at the time limit.
        """
        usable = {i: claim for i, claim in self.claims.items() if failed.isdisjoint(claim.protection)}
        needing = [i for i, claim in usable.items() if not failed.isdisjoint(claim.working)]
        denied = set(self._denied(needing))
        # A further failure matters if it brings a claim, or takes one away and so leaves room for another.
        joining: dict[int, list[int]] = defaultdict(list)
        for i, claim in usable.items():
            if failed.isdisjoint(claim.working):
                for risk in claim.working:
                    joining[risk].append(i)
        risks = [risk for risk in set(joining).union(*(usable[i].protection for i in needing)) if risk in further]
        if len(needing) * len(risks) > _MOST_WORK_IN_REQUEST:
            budget.need_programs()
        denying: dict[int, set[int]] = defaultdict(set)
        for risk in risks:
            if budget.expired:
                raise GaveUpError
            for i in self._denied(i for i in sorted(needing + joining[risk]) if risk not in usable[i].protection):
                if i not in denied:
                    denying[i].add(risk)
        return denied, dict(denying)

    def _denied(self, needing: Iterable[int]) -> list[int]:
        sizes, denied = self.sizes, []
        taken: dict[int, int] = {}
        for i in needing:
            _, _, pools, amount = self.claims[i]
            for pool in pools:
                if taken.get(pool, 0) + amount > sizes[pool]:
                    denied.append(i)
                    break
            else:
                for pool in pools:
                    taken[pool] = taken.get(pool, 0) + amount
        return denied


def _spare_sizes(sharers: Sequence[Sharer], room_for_spare: Callable[[int], int]) -> dict[Link, int]:
    """Return the spare of each link, or the room that its fiber has for it if that is less."""
    spares: dict[Link, Spare] = defaultdict(Spare)
    for one in sharers:
        risks = path_risks(one.graph, one.circuit, one.paths[0])
        for link in one.protection_links:
            spares[link].add(risks, one.circuit.width)
    return {
        (logical, link): spare.size if logical else min(spare.size, room_for_spare(link))
        for (logical, link), spare in spares.items()
    }


class Aftermath:
    """Where circuits stand under some failures: which paths are left, and what one more failure would do.

    A circuit is given by its position and the risks of its paths. Making one may raise `GaveUpError`.
    """

    def __init__(self, sharing: Sharing, failed: Collection[int], further: Collection[int], budget: Budget) -> None:
        self._failed = {BROKEN, *failed}
        self.denied, self.denying = sharing.outcomes(self._failed, further, budget)

    def usable(self, position: int, paths: Sequence[set[int]]) -> list[int]:
        """Return the indexes of the paths that could carry a circuit."""
        return [] if position in self.denied else [i for i, path in enumerate(paths) if self._failed.isdisjoint(path)]

    def fatal(self, position: int, usable: Sequence[set[int]]) -> set[int]:
        """Return the further failures that take down a circuit which is up, its own ends included."""
        return set.intersection(*usable).union(self.denying.get(position, ()))
