"""A network, perhaps with a routing, and everything that solves derive from the two."""

import threading
from collections.abc import Callable, Collection, Hashable, Iterable
from functools import cached_property
from itertools import chain
from typing import Any, TypeVar, cast

from app.model.network import Fiber, Network
from app.model.paths import Risk
from app.model.routing import Lightpath, Routing

T = TypeVar("T")

# Measured with tracemalloc and rounded up: the models, their indexes, and one derived structure.
_BYTES_PER_ITEM = 1500
_DERIVED_BYTES_PER_ITEM = 600


class Layers:
    """What a solve works on. It never changes, so the service keeps it between requests and threads share it.

    `network` comes from `complete_network`, and `routing` from `complete_routing`. `other` is the same network
    with a second routing, for a problem that takes two.
    """

    def __init__(self, network: Network, routing: Routing | None = None, other: "Layers | None" = None) -> None:
        self.network = network
        self.routing = routing
        self.other = other
        self.on_growth: Callable[[], None] | None = None
        """Set by the cache that keeps these layers, which must weigh them again."""
        self._derived: dict[Hashable, Any] = {}
        # One for each key: the event loop must not wait behind a map that is being laid out.
        self._locks: dict[Hashable, threading.RLock] = {}

    @cached_property
    def fibers(self) -> dict[str, Fiber]:
        return {fiber.id: fiber for fiber in self.network.fibers}

    @cached_property
    def sites(self) -> dict[str, int]:
        """Each site's position in the network."""
        return {node.id: i for i, node in enumerate(self.network.nodes)}

    @cached_property
    def srlgs(self) -> dict[str, list[str]]:
        """Each SRLG's fibers."""
        members: dict[str, list[str]] = {}
        for fiber in self.network.fibers:
            for srlg in fiber.srlgs:
                members.setdefault(srlg, []).append(fiber.id)
        return members

    def fibers_down(self, risks: Collection[Risk]) -> list[str]:
        """Return the fibers that go down with some risks."""
        sites = {risk.id for risk in risks if risk.kind == "node"}
        down = [
            id
            for risk in risks
            if risk.kind != "node"
            for id in (self.srlgs[risk.id] if risk.kind == "srlg" else [risk.id])
        ]
        down += [f.id for f in self.network.fibers if f.source in sites or f.target in sites] if sites else []
        return list(dict.fromkeys(down))

    def sites_along(self, start: str, fibers: Iterable[str]) -> list[str]:
        """Return every site that the light passes, also those between two routers."""
        sites = [start]
        for fiber in map(self.fibers.__getitem__, fibers):
            sites.append(fiber.target if sites[-1] == fiber.source else fiber.source)
        return sites

    @property
    def fiber_layer(self) -> "Layers":
        """The same network without the routing."""
        return self.derived("fiber layer", self._without_routing) if self.routing else self

    def _without_routing(self) -> "Layers":
        layers = Layers(self.network)
        layers.on_growth = self._grew
        return layers

    def _grew(self) -> None:
        if (on_growth := self.on_growth) is not None:
            on_growth()

    @cached_property
    def items(self) -> int:
        """The size of the network and routing, in nodes, fibers, demands and hops."""
        network = self.network
        routes = sum(1 + len(lightpath.route) for lightpath in self._lightpaths)
        memberships = sum(len(fiber.srlgs) for fiber in network.fibers)
        memberships += sum(len(fiber.route or ()) for fiber in network.fibers) // 2
        return len(network.nodes) + len(network.fibers) + len(network.demands) + routes + memberships // 4

    @cached_property
    def _text_bytes(self) -> int:
        """Ids and names can be long enough to outweigh all the rest."""
        network = self.network
        texts = chain(
            (node.id + (node.name or "") for node in network.nodes),
            ("".join((fiber.id, fiber.source, fiber.target, *fiber.srlgs)) for fiber in network.fibers),
            ((demand.id or "") + demand.source + demand.target for demand in network.demands),
            ("".join((path.id, path.source, path.target, *path.route)) for path in self._lightpaths),
        )
        return sum(len(text) * (1 if text.isascii() else 4) for text in texts)

    @property
    def _lightpaths(self) -> list[Lightpath]:
        return self.routing.lightpaths if self.routing else []

    @property
    def _derived_bytes(self) -> int:
        within = self._derived.get("fiber layer")
        return self.items * _DERIVED_BYTES_PER_ITEM * len(self._derived) + (within._derived_bytes if within else 0)

    @property
    def nbytes(self) -> int:
        """An estimate of the memory held, which grows as solves derive more."""
        return self.items * _BYTES_PER_ITEM + self._text_bytes + self._derived_bytes

    def derived(self, key: Hashable, build: Callable[[], T]) -> T:
        """Return what `build` makes, building it once. Keys must come from a small, fixed set."""
        if key not in self._derived:
            with self._locks.setdefault(key, threading.RLock()):
                if key not in self._derived:
                    self._derived[key] = build()
            self._grew()
        return cast(T, self._derived[key])
