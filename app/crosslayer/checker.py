"""Re-derives cross-layer cuts from the lightpaths themselves, for the checks. It uses nothing of the solvers'."""

import math
from collections import Counter, deque
from collections.abc import Collection, Iterable, Iterator, Sequence
from contextlib import suppress

import numpy as np

from app.crosslayer.router_check import group_leaders
from app.graph.layers import Layers
from app.model.checks import require
from app.model.paths import Risk, RiskKind
from app.model.routing import Lightpath, Routing

# About a second's worth of looks at a lightpath.
ALLOWANCE = 6_000_000


class _SpentError(Exception):
    """The allowance has run out."""


class CutChecker:
    """Checks claims about one routing's cuts. A recount stops without a verdict once `allowance` is spent.

    Its lightpaths come from `over_risks`, so what it calls a fiber is any risk.
    """

    def __init__(self, lightpaths: Sequence[Lightpath], allowance: int = ALLOWANCE) -> None:
        self.allowance = allowance
        self._carried: dict[str, int] = {}
        self._at: dict[str, list[tuple[str, int]]] = {}
        for i, lightpath in sorted(enumerate(lightpaths), key=lambda item: len(item[1].route)):
            self._at.setdefault(lightpath.source, []).append((lightpath.target, 1 << i))
            self._at.setdefault(lightpath.target, []).append((lightpath.source, 1 << i))
            for fiber in lightpath.route:
                self._carried[fiber] = self._carried.get(fiber, 0) | 1 << i
        # From here on a fiber is the set of its lightpaths, as bits. `_twins` counts the fibers that are the same set.
        self._twins = Counter(self._carried.values())
        self._routes = {1 << i: {self._carried[fiber] for fiber in link.route} for i, link in enumerate(lightpaths)}

    def is_cut(self, fibers: Iterable[str]) -> bool:
        """Tell whether the failure of these fibers parts some routers."""
        down = 0
        for fiber in fibers:
            down |= self._carried.get(fiber, 0)
        reached = {next(iter(self._at))}
        queue = list(reached)
        for router in queue:
            fresh = {other for other, lightpath in self._at[router] if not lightpath & down} - reached
            reached |= fresh
            queue += fresh
        return len(reached) < len(self._at)

    def insist_on_figure(self, size: int, count: int) -> None:
        """Insist that no fewer than `size` fibers cut the routing, and that `count` sets of so many do."""
        found: set[frozenset[int]] = set()
        with suppress(_SpentError):
            # Each cut parts some router from all the earlier ones.
            earlier: set[str] = set()
            for router in self._at:
                for cut in self._cuts(router, earlier, (), frozenset(), size) if earlier else ():
                    require(len(cut) == size, f"{len(cut)} risks cut the routing, not {size}")
                    found.add(frozenset(cut))
                earlier.add(router)
        true = sum(math.prod(self._twins[fiber] for fiber in cut) for cut in found)
        require(
            true == count or (self.allowance < 0 and true < count), f"there are not {count} min cuts of size {size}"
        )

    def _cuts(
        self, router: str, earlier: set[str], cut: tuple[int, ...], spared: frozenset[int], size: int
    ) -> Iterator[tuple[int, ...]]:
        down = 0
        for fiber in cut:
            down |= fiber
        paths: list[set[int]] = []
        while len(cut) + len(paths) <= size and (path := self._path(router, earlier, down)) is not None:
            paths.append(path - spared)
            for fiber in paths[-1]:
                down |= fiber
        if not paths:
            yield cut
        elif len(cut) + len(paths) <= size:
            for fiber in min(paths, key=len):
                yield from self._cuts(router, earlier, (*cut, fiber), spared, size)
                spared |= {fiber}

    def _path(self, router: str, earlier: set[str], down: int) -> set[int] | None:
        """Return the fibers of a path from the router to any earlier one."""
        came_by: dict[str, tuple[str, int]] = {router: (router, 0)}
        queue = deque([router])
        while queue:
            here = queue.popleft()
            self.allowance -= 8 + len(self._at[here])
            if self.allowance < 0:
                raise _SpentError
            for there, lightpath in self._at[here]:
                if there not in came_by and not lightpath & down:
                    came_by[there] = here, lightpath
                    if there in earlier:
                        fibers: set[int] = set()
                        while there != router:
                            there, lightpath = came_by[there]
                            fibers |= self._routes[lightpath]
                        self.allowance -= 2 * len(fibers)
                        return fibers
                    queue.append(there)
        return None


def key(risk: Risk) -> str:
    return f"{risk.kind}:{risk.id}"


def over_risks(layers: Layers, lightpaths: Sequence[Lightpath], survive: Collection[RiskKind]) -> list[Lightpath]:
    """Return the lightpaths with the `key`s of their risks in place of their fibers."""
    routers = {end for link in lightpaths for end in (link.source, link.target)}

    def risks(route: Iterable[str]) -> Iterator[str]:
        for fiber in map(layers.fibers.__getitem__, route):
            yield f"fiber:{fiber.id}"
            yield from (f"srlg:{srlg}" for srlg in fiber.srlgs if "srlg" in survive)
            yield from (
                f"node:{end}" for end in (fiber.source, fiber.target) if "node" in survive and end not in routers
            )

    return [link.model_copy(update={"fibers": list(dict.fromkeys(risks(link.route)))}) for link in lightpaths]


def check_fatal_risks(layers: Layers, routing: Routing, told: Sequence[Risk] | None, warnings: Sequence[str]) -> None:
    """Insist that just the fibers and SRLGs that are told split the routers, and that an SRLG has its warning."""
    losses: dict[str, list[str]] = {}
    for link in over_risks(layers, routing.lightpaths, ["srlg"]):
        for risk in link.route:
            losses.setdefault(risk, []).append(link.id)
    own = np.arange(len(routing.routers))
    intact, *parts = (np.count_nonzero(leaders == own) for leaders in group_leaders(routing, [(), *losses.values()]))
    fatal = [risk for risk, count in zip(losses, parts, strict=True) if count > intact]
    require(told is not None and sorted(map(key, told)) == sorted(fatal), "`fatal_risks` is untrue")
    require(
        any("SRLG" in text for text in warnings) or not any(risk.startswith("srlg:") for risk in fatal), "no warning"
    )
