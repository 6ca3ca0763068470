"""An upper bound on the time that a service is down for want of its shared protection.

Its rivals are the earlier services that claim from a pool in which they can leave it too little. It can be denied only
while its working path is down, its protection path is up, and a rival's working path is down. Even then it is not, if
just one risk of the rivals is down, and the pools have enough for all who have that risk.
"""

from collections import Counter, defaultdict

from app.circuits.failures import Claim
from app.problems.availability.outage import Chances


class Rivals:
    """Takes the claims in their order."""

    def __init__(self, sizes: list[int], chances: Chances) -> None:
        self._sizes, self._chances = sizes, chances
        self._claimed = [0] * len(sizes)
        self._calls: dict[int, Counter[int]] = defaultdict(Counter)
        """How much each risk calls on, by pool."""
        self._calling: dict[int, set[int]] = defaultdict(set)
        """The same risks as sets, which unite several times as fast."""

    def never_fits(self, claim: Claim) -> bool:
        return any(claim.amount > self._sizes[pool] for pool in claim.pools)

    def denial(self, claim: Claim) -> float:
        """Return at least the chance that a claim which fits is denied by those entered so far."""
        chances, own = self._chances, claim.working - claim.protection
        theirs: set[int] = set()
        safe = set(own)
        for pool in claim.pools:
            if self._claimed[pool] > (room := self._sizes[pool] - claim.amount):
                calls = self._calls[pool]
                theirs |= self._calling[pool]
                safe.difference_update([risk for risk in safe & self._calling[pool] if calls[risk] > room])
        short = own - safe
        # The chances that none, just one, and several of the risks in common are down.
        none, one, several = 1.0, 0.0, 0.0
        for p in map(chances.shares.__getitem__, safe & theirs):
            none, one, several = none * (1 - p), one * (1 - p) + none * p, several + one * p
        private = chances.down_and_up(own - theirs)[0]
        theirs -= claim.working
        theirs -= claim.protection
        other = chances.down_and_up(theirs)[0]
        short_down, short_up = chances.down_and_up(short)
        crowded = short_down + short_up * (several + (one + none * private) * other)
        return chances.down_and_up(claim.protection)[1] * crowded

    def enter(self, claim: Claim) -> None:
        calls = claim.working if claim.amount == 1 else dict.fromkeys(claim.working, claim.amount)
        for pool in claim.pools:
            self._claimed[pool] += claim.amount
            self._calls[pool].update(calls)
            self._calling[pool] |= claim.working
