"""A network, perhaps with a routing, and everything that solves derive from the two."""

import threading
from collections.abc import Callable, Hashable
from functools import cached_property
from typing import Any, TypeVar, cast

from app.model.network import Fiber, Network
from app.model.routing import Routing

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
        self._derived: dict[Hashable, Any] = {}
        self._lock = threading.RLock()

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

    @property
    def fiber_layer(self) -> "Layers":
        """The same network without the routing."""
        return self.derived("fiber layer", lambda: Layers(self.network)) if self.routing else self

    @cached_property
    def _items(self) -> int:
        network = self.network
        routes = sum(1 + len(lightpath.route) for lightpath in self.routing.lightpaths) if self.routing else 0
        memberships = sum(len(fiber.srlgs) for fiber in network.fibers)
        return len(network.nodes) + len(network.fibers) + len(network.demands) + routes + memberships // 4

    @property
    def nbytes(self) -> int:
        """An estimate of the memory held, which grows as solves derive more."""
        return self._items * (_BYTES_PER_ITEM + _DERIVED_BYTES_PER_ITEM * len(self._derived))

    def derived(self, key: Hashable, build: Callable[[], T]) -> T:
        """Return what `build` makes, building it once. Keys must come from a small, fixed set."""
        if key not in self._derived:
            with self._lock:
                if key not in self._derived:
                    self._derived[key] = build()
        return cast(T, self._derived[key])
