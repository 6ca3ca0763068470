"""Adds "did you mean" to the faults that name an unknown site, fiber, SRLG or lightpath."""

import ast
import difflib
import re
import unicodedata
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from functools import cache, cached_property
from itertools import chain
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import NDArray

from app.model.faults import Fault, InvalidInputError

if TYPE_CHECKING:
    from app.model.network import Network
    from app.model.routing import Routing

_KIND = "(node|site|router|fiber|lightpath|srlg|SRLG)"
_NAME = r"""('(?:[^'\\]|\\.)*'|"(?:[^"\\]|\\.)*")"""
# The two ways in which validators say it. A fault that goes on has advice of its own.
_UNKNOWN = re.compile(rf"\b(?:unknown {_KIND} {_NAME}|{_KIND} {_NAME} is not in the network)$")
_NO_LETTER = re.compile(r"[\W_]+")
_STROKED = str.maketrans({"ø": "o", "ł": "l", "đ": "d", "ı": "i", "æ": "a", "œ": "o"})
_SHORTLIST = 12
_LONGEST_COMPARED = 64
_LEAST_ALIKE = 0.7
# The letters that the searches for one request may look through: about a third of a second.
_MOST_LETTERS = 50_000_000


def _folded(name: str) -> str:
    """Make `München`, `MUENCHEN` and `Munchen` the same."""
    name = name.casefold()
    if not name.isascii():
        name = unicodedata.normalize("NFKD", name).translate(_STROKED)
    return _NO_LETTER.sub("", name).replace("ue", "u").replace("oe", "o").replace("ae", "a").replace("ss", "s")


def _letter_pairs(text: str) -> NDArray[np.uint16]:
    letters = np.frombuffer(text.encode(errors="replace"), np.uint8).astype(np.uint16)
    return (letters[:-1] << 8 | letters[1:]).astype(np.uint16)


class Spellings:
    """Finds the id that a name stands for. It takes pairs of a spelling and its id, and reads them on first use."""

    def __init__(self, spellings: Iterable[tuple[str, str]]) -> None:
        self._spellings, self._letters_left = spellings, _MOST_LETTERS

    @classmethod
    def of(cls, ids: Iterable[str]) -> "Spellings":
        return cls((id, id) for id in ids)

    @cached_property
    def _ids(self) -> dict[str, str]:
        ids: dict[str, str] = {}
        for spelling, id in self._spellings:
            ids.setdefault(_folded(spelling), id)
        ids.pop("", None)
        return ids

    @cached_property
    def _index(self) -> tuple[list[str], NDArray[np.uint16], NDArray[np.intp]]:
        pairs = _letter_pairs("\n" + "\n".join(self._ids) + "\n")
        return list(self._ids), pairs, np.flatnonzero(pairs >> 8 == ord("\n"))

    def _shortlist(self, folded: str) -> list[str]:
        """difflib is too slow for thousands of names, so it gets those with the most pairs of letters in common."""
        names, pairs, starts = self._index
        self._letters_left -= pairs.size
        wanted = np.zeros(2**16, np.bool_)
        wanted[_letter_pairs(f"\n{folded}\n")] = True
        shared = np.add.reduceat(wanted.take(pairs), starts, dtype=np.int32)
        unlike = -shared / (np.diff(starts, append=pairs.size) + len(folded))
        best = np.argpartition(unlike, min(_SHORTLIST, len(names)) - 1)[:_SHORTLIST]
        return [names[i] for i in best if len(names[i]) <= 2 * _LONGEST_COMPARED]

    def hint(self, name: str) -> str:
        """Return the words to add to a sentence about an unknown name, if any id is like it."""
        id = self._ids.get(folded := _folded(name))
        if id is None and self._ids and self._letters_left > 0 and 0 < len(folded) <= _LONGEST_COMPARED:
            close = difflib.get_close_matches(folded, self._shortlist(folded), 1, _LEAST_ALIKE)
            id = self._ids[close[0]] if close else None
        return "" if id in (None, name) else f"; did you mean {id!r}?"


def _spellings(kind: str, network: "Network", routing: "Routing | None") -> Iterator[tuple[str, str]]:
    if kind == "fiber":
        yield from ((fiber.id, fiber.id) for fiber in network.fibers)
        # Such an id says nothing of a direction, so it is as often written backwards.
        yield from ((f"{f.target}-{f.source}", f.id) for f in network.fibers if f.id == f"{f.source}-{f.target}")
    elif kind == "lightpath":
        yield from ((lightpath.id, lightpath.id) for lightpath in (routing.lightpaths if routing else ()))
    elif kind == "srlg":
        used = dict.fromkeys(chain.from_iterable(fiber.srlgs for fiber in network.fibers))
        yield from ((id, id) for id in used)
        yield from ((srlg.name, srlg.id) for srlg in network.srlgs or () if srlg.name and srlg.id in used)
    else:
        routers = set(routing.routers) if routing and kind == "router" else None
        nodes = [node for node in network.nodes if routers is None or node.id in routers]
        yield from ((node.id, node.id) for node in nodes)
        yield from ((node.name, node.id) for node in nodes if node.name)


def site_spellings(network: "Network") -> Spellings:
    return Spellings(_spellings("site", network, None))


@contextmanager
def suggesting(network: "Network", routing: "Routing | None" = None) -> Iterator[None]:
    """Add the likely id to each fault that says "unknown fiber 'x'" or "fiber 'x' is not in the network"."""
    try:
        yield
    except InvalidInputError as error:
        of_kind = cache(lambda kind: Spellings(_spellings(kind, network, routing)))

        def helped(fault: Fault) -> Fault:
            if (found := _UNKNOWN.search(fault.detail)) is None:
                return fault
            kind, name = filter(None, found.groups())
            return replace(fault, detail=fault.detail + of_kind(kind.lower()).hint(ast.literal_eval(name)))

        error.args = error.faults = tuple(map(helped, error.faults))
        raise
