"""How large a request may be. Each refusal names the limit and the setting that moves it."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any, Literal

from app.model.faults import Fault, InvalidInputError

Counted = Literal["nodes", "fibers", "lightpaths", "demands", "values"]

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


@dataclass(frozen=True)
class Limits:
    """The field `x` is set by `SURVROUTE_MAX_X`."""

    nodes: int = 20_000
    fibers: int = 200_000
    lightpaths: int = 200_000
    demands: int = 100_000
    values: int = 5_000_000
    nesting: int = 100
    id_length: int = 256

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
        if count > (most := max(self.values // 10, self.nodes, self.demands, self.lightpaths, 2 * self.fibers)):
            detail = f"{what} has a list or object of more than {most:,} items, too many for {self.named('values')}"
            raise InvalidInputError(Fault("", detail))

    def check_lists(self, body: dict[str, Any]) -> None:
        """Refuse a parsed network, routing or solve request with too long a list, before any model is built."""
        for pointer, part in _parts(body):
            for field, kind in _LISTS.items():
                if isinstance(items := part.get(field), list):
                    self.check(kind, len(items), f"`{field}`, with {len(items):,} items,", f"{pointer}/{field}")


DEFAULT_LIMITS = Limits()


def _parts(body: dict[str, Any]) -> Iterator[tuple[str, dict[str, Any]]]:
    yield "", body
    for field in _INLINE:
        if isinstance(part := body.get(field), dict):
            yield f"/{field}", part
