"""Decides which SRLGs each cell of a file names.

`A/B` can be one name or two. Where no other cell speaks of A or B, both readings give the same fibers the same
risks, and the name stays as written. Otherwise it is split, which claims less diversity. Cells with the same text
always get the same SRLGs, so no reading loses sharing.

- Semicolons, commas, bars and line breaks always separate. In a list such as `['a', 'b']`, `('a',)` or `{a, b}` a name
  in quotes is never split.
- `A + B`, `A & B`, `A and B`, `D1 D2`, `Duct 1/2` and names with a backslash go as `A/B` does. Numbers are split.
- `bridge tunnel` or `DUCT/001` is one name, and also each SRLG within it that another cell names alone.
- `101-105`, `101..105` and `D1-D5` are ranges. Past 100 members, only those that other cells name count.
- `101,102` that Excel stored as a number is two SRLGs if the format shows the comma. `101102` and `101.11` (for
  `101,110`) are two if another cell names a part. Otherwise a stored decimal number is refused.
- `D-07` and `d7` are one SRLG. `TBD` and `?` are none, with a warning.
"""

import re
from bisect import bisect_left, bisect_right
from collections import Counter, defaultdict
from collections.abc import Container, Iterable, Iterator
from functools import cache

from app.formats.draft import Draft
from app.formats.srlgs import lists
from app.formats.words import folded
from app.model.faults import listing

Listed = str | tuple[str, ...]
"""A cell's text, or names that are known to be whole."""

_MOST_MEMBERS = 100
_MOST_WORDS = 6
_SPLIT = (
    'Read as several SRLGs, which claims less diversity. To keep a name whole, write it as ["A/B"] wherever it stands'
)
_WHOLE = "Read as one SRLG each, as no other cell names a part of them; separate several with a semicolon"
_COMMON_WORD = "Read as one SRLG each, though they have a word in common; separate several with a semicolon"


def split_srlgs(cells: Iterable[Listed], sites: Container[str], draft: Draft) -> dict[Listed, list[str]]:
    """Return the SRLGs of each cell, given all the cells of a file. What was assumed goes to the draft's warnings."""
    return _Splitter(cells, sites, draft).read()


def _spelling_key(name: str) -> str:
    """`Duct-07`, `ducts 7` and `SRLG duct7` have one key, but `1-11` and `11-1` do not."""
    text = re.sub(r"(?<!\d)0+(?=\d)", "", folded(name))
    text = re.sub(r"(?<=[a-z]{3})s(?=-\d)", "", re.sub(r"[\s_.#–-]+", "-", text))
    return re.sub(r"(?<!\d)-|-(?!\d)", "", text).removeprefix("srlg") or name


class _Splitter:
    def __init__(self, cells: Iterable[Listed], sites: Container[str], draft: Draft) -> None:
        self._sites, self._draft, self._key = sites, draft, cache(_spelling_key)
        self._notes: dict[str, dict[str, None]] = defaultdict(dict)
        self._cells = {
            cell: lists.items(cell) if isinstance(cell, str) else lists.Items(list(cell), [])
            for cell in dict.fromkeys(cells)
        }
        self._whole = dict.fromkeys(name for items in self._cells.values() for name in items.names)
        self._texts = dict.fromkeys(text for items in self._cells.values() for text in items.texts)
        draft.count_listed(sum(len(items.names) + len(items.texts) for items in self._cells.values()))
        self._wide: dict[str, list[lists.Range]] = defaultdict(list)
        self._spellings: dict[str, str] = {}
        for name in self._whole:
            self._spellings.setdefault(self._key(name), name)

    def read(self) -> dict[Listed, list[str]]:
        names = self._split()
        self._unglue(names)
        self._fill_wide_ranges(names)
        self._find_within(names)
        known = self._known(names)
        for text, found in names.items():
            if self._key(text) in known and text not in found:  # Another cell has it as one name.
                found.insert(0, text)
            if len(found) > 1:
                self._note_split(text, found)
        self._note_common_words([text for text, found in names.items() if found == [text]])
        read = {}
        for cell, items in self._cells.items():
            found = [name for text in items.texts for name in names[text]]
            if more := [name for name in _other_readings(cell, items.texts) if self._key(name) in known]:
                self._note_split(str(cell), found := found + more)
            read[cell] = list(dict.fromkeys([*items.names, *map(self._spelled, found)]))
        for sentence, noted in self._notes.items():
            self._draft.warn(f"{sentence}: {listing(list(noted))}.")
        return read

    def _known(self, names: dict[str, list[str]]) -> set[str]:
        return {*map(self._key, self._whole), *(self._key(name) for found in names.values() for name in found)}

    def _split(self) -> dict[str, list[str]]:
        """Split at joints and expand ranges, where that is sure or another text has one of the parts."""
        alone = {*map(self._key, self._whole), *map(self._key, self._texts)}
        parts = {text: self._parts(text, alone) for text in self._texts}
        distinct = {text.casefold(): found for text, found in parts.items()}
        mentions = Counter(key for found in distinct.values() for key in set(map(self._key, found)))
        mentions.update(set(map(self._key, self._whole)))
        names = {}
        for text, found in parts.items():
            if all(map(str.isdigit, found)) or any(mentions[self._key(part)] > 1 for part in found):
                names[text] = found
            else:
                names[text] = [text]
        self._unsplit = {text: found for text, found in parts.items() if found != names[text]}
        return names

    def _parts(self, text: str, alone: set[str]) -> list[str]:
        pieces = lists.pieces(text)
        if len(pieces) > 1:
            self._draft.count_listed(len(pieces))
            if lists.is_compound(text, pieces) and alone.isdisjoint(map(self._key, pieces)):
                return [text]
            bare = [piece for piece in pieces if piece.isdigit() and self._key(piece) in alone]
            pieces = lists.spelled_out(pieces) + bare
        return list(dict.fromkeys(name for piece in pieces for name in self._expanded(text, piece, alone)))

    def _expanded(self, text: str, piece: str, alone: set[str]) -> list[str]:
        if (numbers := lists.as_range(piece)) is None:
            return [piece]
        # A duct may be named after the sites at its ends.
        sure = numbers.sure and not all(end.strip() in self._sites for end in piece.split("-"))
        if numbers.last - numbers.first >= _MOST_MEMBERS:
            self._wide[text].append(numbers._replace(sure=sure))
            return [piece]
        self._draft.count_listed(len(members := numbers.members()))
        return members if sure or not alone.isdisjoint(map(self._key, members)) else [piece]

    def _unglue(self, names: dict[str, list[str]]) -> None:
        """If one number is plainly two, so are the others that look like it."""
        known = self._known(names)
        for decimal in (False, True):
            glued = {text: parts for text in names if ("." in text) == decimal and (parts := lists.glued(text))}
            shared = Counter(part for parts in glued.values() for part in set(parts) if decimal and len(part) > 2)
            for text, parts in glued.items():
                digits = text.rpartition(".")[2]
                others = [digits + "0" * zeros for zeros in range(4)] if decimal else []
                if others := [other for other in others if other in known or other in shared]:
                    glued[text] = [*parts[:-1], *others]
            if any(self._key(part) in known or shared[part] > 1 for parts in glued.values() for part in parts):
                names.update(glued)

    def _fill_wide_ranges(self, names: dict[str, list[str]]) -> None:
        """A wide range gets only the members that other cells name. Two that overlap share an end of one."""
        if not self._wide:
            return
        ends = (r.member(n) for ranges in self._wide.values() for r in ranges if r.sure for n in (r.first, r.last))
        numbers: dict[str, set[int]] = defaultdict(set)
        for key in self._known(names) | set(map(self._key, ends)):
            prefix = key.rstrip("0123456789")
            if 0 < len(key) - len(prefix) <= 12:
                numbers[prefix].add(int(key[len(prefix) :]))
        ordered = {prefix: sorted(found) for prefix, found in numbers.items()}
        for text, ranges in self._wide.items():
            for wide in ranges:
                named = ordered.get(self._key(wide.member(1))[:-1], [])
                inside = named[bisect_left(named, wide.first) : bisect_right(named, wide.last)]
                self._draft.count_listed(len(inside))
                names[text] = names[text] + [wide.member(number) for number in inside]

    def _find_within(self, names: dict[str, list[str]]) -> None:
        """Add the SRLGs of other cells that a name holds among its words: `bridge tunnel` holds `bridge`."""
        known = self._known(names)
        # A word that ends one name and starts another is more likely an item of two lists.
        groups = [words for found in names.values() for name in found if len(words := lists.word_groups(name)) > 1]
        known |= {self._key(words[0]) for words in groups} & {self._key(words[-1]) for words in groups}
        within = {
            name: parts
            for text, found in names.items()
            for name in (*found, *self._unsplit.get(text, ()))
            if (parts := self._words(name, known))
        }
        uses = Counter(self._key(part) for parts in within.values() for part in set(parts))
        for text, found in names.items():
            new = []
            for name in (*found, *self._unsplit.get(text, ())):
                parts = within.get(name, [])
                shared = [part for part in parts if self._key(part) in known or uses[self._key(part)] > 1]
                if name in found and not (parts and shared == parts and " " in name):
                    new.append(name)
                new += shared
            if new == [text] and text in self._unsplit:
                self._notes[_WHOLE][text[:60]] = None
            names[text] = list(dict.fromkeys(new))

    def _words(self, name: str, known: set[str]) -> list[str]:
        """Return the known names within a name, and the runs of words between them; or nothing if there are none."""
        if name.isalnum():
            return []
        if " " not in name:
            if len(parts := re.split("[-–_:.]", name)) > 1 and all(self._key(part) in known for part in parts):
                return parts
            alike = re.fullmatch(r"\d+(?:[:-]\d+){2,}|\d+:\d+|[^\W\d]+\d+(?:[:-][^\W\d]+\d+)+", name)
            if alike and not known.isdisjoint(map(self._key, parts)):
                return parts
        groups, own = lists.word_groups(name), self._key(name)
        found: list[str] = []
        rest: list[str] = []
        covered = 0
        for start, group in enumerate(groups):
            for stop in range(start + 1, min(start + _MOST_WORDS, len(groups)) + 1):
                if (key := self._key(run := " ".join(groups[start:stop]))) != own and key in known:
                    found += filter(None, [" ".join(rest), run])
                    rest, covered = [], max(covered, stop)
            if start >= covered:
                rest.append(group)
        return found and [*found, *filter(None, [" ".join(rest)])]

    def _note_split(self, text: str, found: list[str]) -> None:
        self._notes[_SPLIT][f"{text[:60]} → {'; '.join(found[:6])[:80]}{'; …' * (len(found) > 6)}"] = None

    def _note_common_words(self, texts: list[str]) -> None:
        words = {text.casefold(): set(lists.word_groups(text.casefold())) for text in texts if " " in text}
        uses = Counter(word for found in words.values() for word in found)
        for text in texts:
            if any(uses[word] > 1 for word in words.get(text.casefold(), ())):
                self._notes[_COMMON_WORD][text[:60]] = None

    def _spelled(self, name: str) -> str:
        first = name if name in self._whole else self._spellings.setdefault(self._key(name), name)
        if first != name:
            self._notes["Took these as spellings of one SRLG"][f"{name[:60]} → {first[:60]}"] = None
        return first


def _other_readings(cell: Listed, texts: list[str]) -> Iterator[str]:
    """Yield what else a cell with plain separators can name. It counts only if another cell names it too."""
    if len(texts) < 2 or not isinstance(cell, str) or not any(map(str.isdigit, texts)):
        return
    yield from (full for full, text in zip(lists.spelled_out(texts), texts, strict=True) if full != text)
    if re.fullmatch(r"\d{1,3}(?:,\d{3})+", cell):
        yield cell.replace(",", "")
    elif re.fullmatch(r"\d+,\d+", cell) and len(texts[1]) < len(texts[0]):  # A decimal number loses its last zeros.
        yield texts[1].ljust(len(texts[0]), "0")
