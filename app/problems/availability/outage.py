"""The exact chance that all paths of a service are down, and each risk's part in it.

Risks that lie on the same paths act as one. The chance of each subset of the paths being down is carried through these
groups, one by one. Chances of being down are summed and never taken from 1, so that ten nines keep their digits.
"""

import math
from collections.abc import Iterable, Sequence
from typing import NamedTuple

# Stands for 0 as the share of time up, so that a risk that is always down needs no case of its own.
_LEAST_UP = 1e-100


class Chances:
    """The risks' figures in the forms that add up."""

    def __init__(self, shares: Sequence[float]) -> None:
        self.shares = [*shares, 1.0]
        """The last is that of `BROKEN`, which is -1."""
        self.hazards = [-math.log1p(-p) if p < 1 else -math.log(_LEAST_UP) for p in self.shares]
        """−log of the share of time up."""
        self.odds = [p / max(1 - p, _LEAST_UP) for p in self.shares]

    def cost(self, risk: int, weight: float) -> float:
        """Return the share of time that is down to a risk. What is left of `_LEAST_UP` is 0."""
        cost = self.odds[risk] * weight
        return cost if cost > _LEAST_UP * 1e5 else 0.0

    def down_and_up(self, risks: Iterable[int]) -> tuple[float, float]:
        """Return the chance that any of some risks is down, and that none is."""
        hazard = sum(map(self.hazards.__getitem__, risks), 0.0)
        return -math.expm1(-hazard), math.exp(-hazard)


class Outage(NamedTuple):
    share: float
    weights: list[tuple[set[int], float]]
    """Groups of risks. If a risk never failed, `share` would fall by its odds times its group's weight."""


def outage(paths: Sequence[set[int]], chances: Chances) -> Outage:
    """Each path is given by its risks."""
    groups = {1: paths[0]}
    seen = paths[0]
    for i, path in enumerate(paths[1:], 1):
        parts = [(1 << i, path - seen)]
        for hit, risks in groups.items():
            parts += (hit, risks - path), (hit | 1 << i, risks & path)
        groups, seen = {hit: risks for hit, risks in parts if risks}, seen | path
    steps = [(hit, *chances.down_and_up(risks)) for hit, risks in groups.items()]
    subsets = range(1 << len(paths))
    # For each step and subset that is down after it: the chance that the later steps take the other paths.
    finishing = [[0.0] * (len(subsets) - 1) + [1.0]]
    for hit, down, up in reversed(steps):
        later = finishing[-1]
        finishing.append([up * later[subset] + down * later[subset | hit] for subset in subsets])
    share = finishing.pop()[0]
    reached, weights = {0: 1.0}, []
    for hit, down, up in steps:
        later, decisive = finishing.pop(), 0.0
        after: dict[int, float] = {}
        for subset, chance in reached.items():
            decisive += chance * (later[subset | hit] - later[subset])
            after[subset] = after.get(subset, 0.0) + chance * up
            after[subset | hit] = after.get(subset | hit, 0.0) + chance * down
        reached = after
        weights.append((groups[hit], max(0.0, decisive) * up))
    return Outage(min(1.0, share), weights)
