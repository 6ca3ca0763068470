"""Recognises one site or SRLG under several spellings.

`New York` and `new  york` are one site, unless the sheet of sites lists both. The sites `A-1` and `A1`, or `007` and
`7`, stay apart, with a warning.
"""

import re
import unicodedata
from collections import defaultdict
from itertools import islice

from app.formats.draft import Draft
from app.model.faults import listing


def spelling_key(name: str) -> str:
    return " ".join(unicodedata.normalize("NFC", name).casefold().split())


def _rough_key(name: str) -> str:
    letters = re.sub(r"(?<!\d)0+(?=\d)", "", unicodedata.normalize("NFKD", name).casefold())
    return re.sub(r"[\W_]", "", letters) or name


class Names:
    """The names of one kind. Those that differ only in letter case or runs of spaces are one, unless declared apart."""

    def __init__(self, kind: str) -> None:
        self._kind = kind
        self.known: dict[str, None] = {}
        """In order of first mention."""
        self._spellings: dict[str, dict[str, None]] = defaultdict(dict)
        self._merged: dict[str, str] = {}
        self.usual: set[str] = set()
        """Aliases whose use needs no warning."""

    def declare(self, name: str) -> None:
        self.known[name] = None
        self.alias(name, name)

    def alias(self, spelling: str, name: str) -> None:
        self._spellings[spelling_key(spelling)][name] = None

    def meanings(self, spelling: str) -> list[str]:
        """Return the known names that the spelling can stand for: one, none, or two of several."""
        if spelling in self.known:
            return [spelling]
        found = list(islice(self._spellings.get(spelling_key(spelling), ()), 2))
        if len(found) == 1 and spelling not in self.usual:
            self._merged[spelling] = found[0]
        return found

    def add(self, spelling: str) -> str:
        """Return the name that the spelling stands for, which is itself if it is new."""
        if not (found := self.meanings(spelling)):
            self.declare(spelling)
        return found[0] if found else spelling

    def report(self, draft: Draft) -> None:
        if merged := [f"{spelling} → {name}" for spelling, name in self._merged.items()]:
            draft.warn(f"Took these as spellings of one {self._kind}: {listing(merged)}.")
        alike = defaultdict(list)
        for name in self.known:
            alike[_rough_key(name)].append(name)
        if groups := [" / ".join(names[:3]) for names in alike.values() if len(names) > 1]:
            draft.warn(f"These {self._kind}s look alike, but were kept apart: {listing(groups)}.")
