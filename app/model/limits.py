"""How large a request may be. Each refusal names the limit and the setting that moves it."""

from collections.abc import Iterator, Sized
from dataclasses import dataclass
from math import isqrt
from typing import Any, Literal, NamedTuple

from app.model.faults import Fault, InvalidInputError

Counted = Literal["nodes", "fibers", "lightpaths", "demands", "services", "points", "values"]

CONTAINER_VALUES = 4
"""What an object, list or XML element counts as: parsed, it takes about the memory of four strings."""

_LISTS: dict[str, Counted] = {
    "nodes": "nodes",
    "fibers": "fibers",
    "lightpaths": "lightpaths",
    "demands": "demands",
    "services": "demands",
}
_INLINE = ("network", "routing", "other_routing")
# Past these, the models and paths alone take hundreds of MB and seconds, which no budget cuts short.
_MOST_DEMANDS = 10_000
_MOST_HOPS = 200_000
_MOST_ITEMS = 100_000
# The paths of services are only walked, not searched for.
_MOST_GIVEN_HOPS = 600_000


class RequestSize(NamedTuple):
    """How many demands or services a solve request asks for, with the words and the place for a refusal."""

    demands: int = 0
    what: str = ""
    pointer: str = ""
    given_hops: int | None = None
    """The links of all paths, where the request brings them."""

    @classmethod
    def of_list(cls, field: str, items: Sized, given_hops: int | None = None) -> "RequestSize":
        return cls(len(items), f"`{field}`, with {len(items):,} items,", f"/{field}", given_hops)

    def is_large(self, nodes: int, items: int) -> bool:
        """A path that is still to be found has about √nodes hops."""
        found, given = (self.demands * isqrt(nodes), 0) if self.given_hops is None else (0, self.given_hops)
        return self.demands > _MOST_DEMANDS or found > _MOST_HOPS or given > _MOST_GIVEN_HOPS or items > _MOST_ITEMS


@dataclass(frozen=True)
class Limits:
    """The field `x` is set by `SURVROUTE_MAX_X`."""

    nodes: int = 20_000
    fibers: int = 200_000
    lightpaths: int = 200_000
    demands: int = 100_000
    services: int = 100_000
    """Stored in one network."""
    points: int = 600_000
    """In the routes of one network. As JSON, with heights, so many stay within `values`."""
    values: int = 5_000_000
    nesting: int = 100
    id_length: int = 256

    @property
    def items(self) -> int:
        """In one list or object."""
        return max(self.values // 10, self.nodes, self.demands, self.lightpaths, 2 * self.fibers)

    def named(self, kind: Counted) -> str:
        return f"the limit of {getattr(self, kind):,} {kind} (SURVROUTE_MAX_{kind.upper()})"

    def check(self, kind: Counted, count: int, what: str, pointer: str = "") -> None:
        """Refuse a count that is over its limit. It may be a count so far."""
        if count > getattr(self, kind):
            raise InvalidInputError(Fault(pointer, f"{what} is over {self.named(kind)}"))

    def check_nesting(self, depth: int, what: str, where: str = "") -> None:
        if depth > self.nesting:
            detail = f"{what} is nested more than {self.nesting} deep{where} (SURVROUTE_MAX_NESTING)"
            raise InvalidInputError(Fault("", detail))

    def check_items(self, count: int, what: str) -> None:
        """Refuse one list or object that is longer than any sound input needs."""
        if count > (most := self.items):
            detail = f"{what} has a list or object of more than {most:,} items, too many for {self.named('values')}"
            raise InvalidInputError(Fault("", detail))

    def check_keys(self, count: int, what: str) -> None:
        """Refuse more keys in long objects than a patch needs to delete a whole network."""
        if count > (most := 2 * self.items):
            detail = f"{what} has more than {most:,} keys in long objects, too many for {self.named('values')}"
            raise InvalidInputError(Fault("", detail))

    def check_lists(self, body: dict[str, Any]) -> None:
        """Refuse a parsed network, routing or solve request with too long a list, before any model is built."""
        for pointer, part in _parts(body):
            for field, kind in _LISTS.items():
                if isinstance(items := part.get(field), list):
                    self.check(kind, len(items), f"`{field}`, with {len(items):,} items,", f"{pointer}/{field}")
            if isinstance(fibers := part.get("fibers"), list):
                routes = (fiber.get("route") for fiber in fibers if isinstance(fiber, dict))
                points = sum(len(route) for route in routes if isinstance(route, list))
                self.check("points", points, f"`fibers`, with {points:,} points in its routes,", f"{pointer}/fibers")


DEFAULT_LIMITS = Limits()


def _parts(body: dict[str, Any]) -> Iterator[tuple[str, dict[str, Any]]]:
    yield "", body
    for field in _INLINE:
        if isinstance(part := body.get(field), dict):
            yield f"/{field}", part
