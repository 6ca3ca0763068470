"""Walks YANG JSON (RFC 7951) as controllers write it: with or without module prefixes and wrappers.

Numbers may be strings, `[null]` is empty, and a list of one may lack its brackets. A value of the wrong type is refused
with its place. Keys that start with `//`, `_`, `#`, `@` or `comment`, or have a space in them, are comments.
"""

import json
import math
import re
from collections import defaultdict
from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from typing import Any, TypeVar

from app.formats.draft import Draft, refusal
from app.formats.source import Source
from app.model.base import MAX_TEXT_LENGTH
from app.model.faults import InvalidInputError, listing

T = TypeVar("T")

NUMBER = re.compile(r"[+-]?([0-9]+(\.[0-9]*)?|\.[0-9]+)([eE][+-]?[0-9]+)?")
ENVELOPES = ("data", "config", "output", "result", "rpc-reply", "instance-data-set", "content-data")

_MAX_WRAPPERS = 8
_UNSTORABLE = re.compile("[\x00\ud800-\udfff]")
# JSON has no comments, so people write keys that no member can have, or start them with a mark.
_COMMENT = re.compile(r"[^a-z{]|comments?(?![a-z])|.*\s", re.IGNORECASE)


def local(name: str) -> str:
    """Return a member's name, or an identity, in lower case and without its module."""
    return name.rpartition(":")[2].lower()


def members_of(container: dict[str, Any]) -> Iterator[tuple[str, Any]]:
    """Yield the members under their local names, without comments and annotations."""
    return ((local(name), value) for name, value in container.items() if not _COMMENT.match(name))


def _is_comment(entry: Any) -> bool:
    """Tell a list's entry that holds nothing but a remark."""
    if isinstance(entry, dict):
        return bool(entry) and next(members_of(entry), None) is None
    return isinstance(entry, str) and entry.startswith("// ")


class Item:
    """A container or list entry. A path is local names joined by slashes.

    What is absent, null or `[null]` reads as empty. A value of the wrong type is refused, with its place.
    """

    def __init__(self, objects: Sequence[dict[str, Any]], place: str) -> None:
        self.place = place
        # Two modules may give one name to a member, as OpenROADM's do while one of them is deprecated.
        self._members: dict[str, list[Any]] = {}
        for members in objects:
            for name, value in members_of(members):
                if value is not None:
                    # The name of an empty one counts: in XML, that is also how a presence container looks.
                    self._members.setdefault(name, []).extend([] if value == [None] else [value])

    @property
    def names(self) -> Collection[str]:
        return self._members.keys()

    def child(self, path: str) -> "Item":
        values = self._values(path)
        return Item([self._object(path, value) for value in values], f"{self.place}, {path}")

    def entries(self, path: str, key: str | None = None) -> list["Item"]:
        """Return a list's entries. A lone entry may stand without brackets, as it does after XML."""
        items = []
        for position, value in enumerate(self.listed(path), 1):
            item = Item([self._object(f"{path} no. {position}", value)], f"{self.place}, {path} no. {position}")
            if key and (id := item.text(key)):
                item.place = f"{self.place}, {path} {id[:120]!r}"
            items.append(item)
        return items

    def keyed(self, path: str, key: str) -> dict[str, "Item"]:
        """Return a list's entries by a key that each must have, and have alone."""
        items: dict[str, Item] = {}
        for item in self.entries(path, key):
            if (id := item.text(key)) is None:
                raise refusal(f"{item.place}: {key} is missing")
            if items.setdefault(id, item) is not item:
                raise refusal(f"{item.place}: the {key} is repeated", id)
        return items

    def listed(self, path: str) -> list[Any]:
        """Return a list's values as they are."""
        lists = (value if isinstance(value, list) else [value] for value in self._values(path))
        return [value for values in lists for value in values if value is not None and not _is_comment(value)]

    def text(self, path: str) -> str | None:
        return self._only(path, {self._text(path, value) for value in self._values(path)} - {""})

    def texts(self, path: str) -> list[str]:
        return [text for value in self.listed(path) if (text := self._text(path, value))]

    def word(self, path: str) -> str:
        """Return an enumeration or identity as `local` spells it."""
        return local(self.text(path) or "")

    def number(self, path: str, least: float = 0) -> float | None:
        """Return a number, which YANG writes as a string if it has 64 bits."""
        return self._only(path, {self._number(path, value, least) for value in self._values(path) if value != ""})

    def flag(self, path: str) -> bool | None:
        """Return a boolean. Given twice, it is true only if both are."""
        values = self._values(path)
        for value in values:
            if not isinstance(value, bool) and value not in ("true", "false"):
                raise self.wrong(path, value, "true or false")
        return all(value in (True, "true") for value in values) if values else None

    def wrong(self, path: str, value: Any, expected: str) -> InvalidInputError:
        given = (
            "an object" if isinstance(value, dict) else "a list" if isinstance(value, list) else json.dumps(value)[:60]
        )
        return refusal(f"{self.place}: {path} must be {expected}, but is {given}")

    def _values(self, path: str) -> list[Any]:
        first, _, rest = path.partition("/")
        if first not in self._members:
            return []
        return self.child(first)._values(rest) if rest else self._members[first]

    def _only(self, path: str, values: set[T]) -> T | None:
        if len(values) > 1:
            raise refusal(f"{self.place}: {path} is given twice, with different values")
        return next(iter(values), None)

    def _object(self, path: str, value: Any) -> dict[str, Any]:
        if not isinstance(value, dict):
            raise self.wrong(path, value, "an object")
        return value

    def _text(self, path: str, value: Any) -> str:
        if type(value) is float and value.is_integer():
            value = int(value)
        if type(value) not in (str, int):
            raise self.wrong(path, value, "text or a whole number")
        if len(text := str(value).strip()) > MAX_TEXT_LENGTH or _UNSTORABLE.search(text):
            raise self.wrong(path, value, f"valid text of at most {MAX_TEXT_LENGTH} characters")
        return text

    def _number(self, path: str, value: Any, least: float) -> float:
        text = str(value).strip() if type(value) in (str, int, float) else ""
        if not NUMBER.fullmatch(text) or not math.isfinite(number := float(text)):
            raise self.wrong(path, value, "a number")
        if number < least:
            raise self.wrong(path, value, f"at least {least}")
        return number


def unwrap(document: Any, wrappers: Collection[str], wanted: Callable[[Mapping[str, Any]], bool]) -> list[Any]:
    """Return the entries of the outermost lists that have a wanted one. Any JSON is safe to pass."""
    level = [document]
    for _ in range(_MAX_WRAPPERS):
        found: list[Any] = []
        below: list[Any] = []
        for value in level:
            entries = value if isinstance(value, list) else [value]
            objects = [dict(members_of(entry)) for entry in entries if isinstance(entry, dict)]
            if any(map(wanted, objects)):
                found += entries
            for entry in entries:
                if isinstance(entry, dict):
                    below += (inner for name, inner in members_of(entry) if name in wrappers or name in ENVELOPES)
        if found or not below:
            return found
        level = below
    return []


def top_items(entries: list[Any], kind: str, *keys: str) -> dict[str, Item]:
    """Return the networks or topologies of a file by their ids. A lone one needs no id."""
    items: dict[str, Item] = {}
    listed = Item([{kind: entries}], "the file").entries(kind)
    for item in listed:
        id = next(filter(None, map(item.text, keys)), "")
        if not id and len(listed) > 1:
            raise refusal(f"{item.place}: {keys[0]} is missing")
        item.place = f"{kind} {id[:120]!r}" if id else f"the {kind}"
        if items.setdefault(id, item) is not item:
            raise refusal(f"{item.place}: the {keys[0]} is repeated", id)
    return items


def choose(
    source: Source, draft: Draft, names: Mapping[str, str | None], evident: Sequence[str], offered: Collection[str]
) -> str:
    """Return the id of the network to read.

    `names` has each one's name, `evident` the likely fiber layers, and `offered` those that have links to read.
    """
    asked = source.options.network
    if asked is None and len(names) == 1:
        return next(iter(names))
    if not offered:
        raise refusal(f"the file has no fibers in any of its networks, which are {listing(sorted(names))}")
    choices = listing(sorted(offered), 40)
    if titles := [f"{id} is {names[id]}" for id in sorted(offered)[:40] if names[id] not in (None, id)]:
        choices += f" ({'; '.join(titles)})"
    if asked is not None:
        matches = [asked] if asked in names else [id for id, name in names.items() if name == asked]
        if len(matches) != 1:
            raise refusal(f"?network={asked!r} does not name one network of the file; pick among {choices}", asked)
        return matches[0]
    likely = [id for id in evident if id in offered]
    if len(likely) != 1:
        raise refusal(f"the file has several networks and no evident fiber layer; pick with ?network= among {choices}")
    draft.warn(f"Took {likely[0]!r} as the fiber layer. ?network= picks among {choices}.")
    return likely[0]


class Notes:
    """Gathers the items that each warning is about, and holds the work to the size of the file."""

    def __init__(self, source: Source) -> None:
        self._about: dict[str, set[str]] = defaultdict(set)
        self._allowance = 100_000 + len(source.data) // 4

    def add(self, sentence: str, *ids: str) -> None:
        """Note a sentence, which the ids will follow."""
        self._about[sentence].update(ids)

    def spend(self, copies: int) -> None:
        """Count what a reference copies: a few lines can hand a long list to every link."""
        self._allowance -= copies
        if self._allowance < 0:
            raise refusal("the file's templates, bundles or layers expand to far more SRLGs or hops than it has")

    def __iter__(self) -> Iterator[str]:
        return (f"{sentence}: {listing(sorted(ids), 5)}." for sentence, ids in self._about.items() if ids)
