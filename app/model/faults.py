"""How bad input is reported: each fault with its place and the id at fault."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import islice

MAX_FAULTS = 100


@dataclass(frozen=True)
class Fault:
    """One thing wrong with an input. `pointer` is an RFC 6901 pointer into that input."""

    pointer: str
    detail: str
    id: str | None = None


class InvalidInputError(ValueError):
    """The input is well-formed, but cannot be what the user meant."""

    def __init__(self, *faults: Fault) -> None:
        super().__init__(*faults)
        self.faults = faults

    def __str__(self) -> str:
        return "; ".join(fault.detail for fault in self.faults)

    def under(self, pointer: str) -> "InvalidInputError":
        """Return the same faults, for an input that sits at `pointer` within a larger one."""
        return InvalidInputError(*(replace(fault, pointer=pointer + fault.pointer) for fault in self.faults))


def refuse(faults: Iterable[Fault]) -> None:
    """Raise the first faults, if there are any."""
    if found := list(islice(faults, MAX_FAULTS)):
        raise InvalidInputError(*found)


def repeated_ids(kind: str, pointer: str, ids: Iterable[str | None]) -> Iterator[Fault]:
    """Yield a fault for each id that an earlier item of the list at `pointer` has already."""
    seen: set[str] = set()
    for position, item in enumerate(ids):
        if item in seen:
            yield Fault(f"{pointer}/{position}/id", f"the {kind} id {item!r} is repeated", item)
        elif item is not None:
            seen.add(item)


def listing(names: Sequence[str], most: int = 8) -> str:
    """Quote the first names for a message, and count the rest."""
    shown = ", ".join(map(repr, names[:most]))
    return shown if len(names) <= most else f"{shown} and {len(names) - most} more"
