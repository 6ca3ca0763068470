"""Shared protection: what each protection path claims, and who gets it.

A service needs its protection path while its working path is down and that one is up. In request order, each such
service takes all that it claims if enough is left. Otherwise it takes nothing, and is denied.
"""

from bisect import bisect_left
from collections import Counter, defaultdict
from collections.abc import Collection, Iterable, Sequence
from itertools import chain
from typing import NamedTuple

from app.graph.budget import Budget, GaveUpError
from app.problems.given_services.models import Service
from app.problems.given_services.reader import BROKEN, Placed, ServiceReader
from app.spectrum.ledger import reserved_ranges

# Neither listing the claims nor the check can be interrupted, and beyond these they would hold a request up. Work is
# claims × failures.
_MOST_CLAIMS_IN_REQUEST = 2000
_MOST_WORK_IN_REQUEST = 2**18

# Whether it is a lightpath, and its number.
Link = tuple[bool, int]


class Claim(NamedTuple):
    """What a shared protection path takes, as far as that can run short."""

    working: set[int]
    """The risks of the working path; likewise `protection`."""
    protection: set[int]
    pools: list[int]
    amount: int


class Sharing:
    """The claims of services, by their position. A pool is one slot of a link, or a link's spare amount."""

    def __init__(self, reader: ServiceReader, services: Sequence[Service], budget: Budget) -> None:
        if sum(service.protection == "shared" for service in services) > _MOST_CLAIMS_IN_REQUEST:
            budget.need_programs()
        placed = {i: reader.place(service) for i, service in enumerate(services) if service.protection == "shared"}
        shared = {i: one for i, one in placed.items() if one.paths[1]}
        spare = _spare_amounts(reader, services, [one for one in shared.values() if one.given.slots[1] is None])
        # Two ranges of slots overlap only if one holds the other's first slot, so only first slots need a pool.
        firsts: dict[Link, set[int]] = defaultdict(set)
        for one in shared.values():
            if (slot := one.given.slots[1]) is not None:
                for link in _links(one, 1):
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
        for i, one in shared.items():
            slot, width = one.given.slots[1], one.given.width or 1
            if slot is None:
                pools, amount = [spare_pool[link] for link in _links(one, 1)], width
            else:
                pools, amount = [], 1
                for start, known in map(slot_pools.__getitem__, _links(one, 1)):
                    pools += range(start + bisect_left(known, slot), start + bisect_left(known, slot + width))
            for pool in pools:
                wanted[pool] += amount
            working, protection = one.risks()
            self.claims[i] = Claim(working, protection, pools, amount)
        for claim in self.claims.values():
            claim.pools[:] = [pool for pool in claim.pools if wanted[pool] > self.sizes[pool]]
        self.claims = {i: claim for i, claim in self.claims.items() if claim.pools}

    def outcomes(
        self, failed: set[int], further: Collection[int], budget: Budget
    ) -> tuple[set[int], dict[int, set[int]]]:
        """Return who is denied under some failures and, for each other service, the further failures that deny it.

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


def _links(service: Placed, path: int) -> list[Link]:
    return [(service.graph.logical, link) for link in service.paths[path]]


def _spare_amounts(reader: ServiceReader, services: Sequence[Service], sharing: Sequence[Placed]) -> dict[Link, int]:
    """Return the most that one failure calls on, as the ledger counts it, or what room the link has if that is less."""
    calling: dict[Link, dict[int, list[set[int]]]] = defaultdict(lambda: defaultdict(list))
    for one in sharing:
        kinds = reader.of_kinds(["srlg"] if one.given.survive is None else one.given.survive)
        risks = (one.graph.risks_of(one.paths[0]) & kinds) - one.end_risks() or {BROKEN}
        for link in _links(one, 1):
            calling[link][one.given.width or 1].append(risks)
    spare = {}
    for link, by_width in calling.items():
        calls = Counter[int]()
        for width, risk_sets in by_width.items():
            calls.update({risk: width * count for risk, count in Counter(chain.from_iterable(risk_sets)).items()})
        spare[link] = max(calls.values())
    fibers = reader.bottom.layers.network.fibers
    room = {
        number: size - sum(map(len, reserved_ranges(fibers[number])))
        for logical, number in spare
        if not logical and (size := fibers[number].wavelengths) is not None
    }
    held: dict[int, set[int]] = defaultdict(set)
    for one in map(reader.place, services if room else ()):
        width = one.given.width or 1
        for i, slot in enumerate(() if one.graph.logical else one.given.slots):
            for number in room.keys() & one.paths[i]:
                if slot is not None:
                    held[number].update(range(slot, slot + width))
                elif i == 0 or one.given.protection != "shared":
                    room[number] -= width
    for number, left in room.items():
        spare[False, number] = max(0, min(spare[False, number], left - len(held[number])))
    return spare
