"""The ways in which one text can list several names. `splitting` decides which of them a file means."""

import json
import re
from collections.abc import Iterable
from itertools import pairwise
from typing import NamedTuple

from app.formats.words import NOTHING

LIST_SEPARATOR = re.compile(r"[;,|\n]")

_SEPARATOR = re.compile(r"[;,|\n\t；，、•]")
_WRAPPING = re.compile(r"""[][(){}'"‘“„]""")
_WHOLE_FLOAT = re.compile(r"^(\d+)\.0?$")
_PRINTED = re.compile(r"(?:frozenset|set|list|tuple|array|c)\((.*)\)|\[(.*)\]|\((.*)\)|\{(.*)\}", re.DOTALL)
_QUOTED = re.compile(r"""(?:^|(?<=[\s,;\[({]))u?(?:'([^']*)'|"([^"]*)"|[‘“„]([^‘’“”„]*)[’”“])(?=$|[\s,;\])}])""")
_NUMPY_SCALAR = re.compile(r"np\.\w{1,10}\(([^()]*)\)")
_CONJUNCTION = "(?i:and/or|and|und|sowie|et|plus|or|oder|ou)|y|e|ed|o"
_JOINT = re.compile(rf"(?:^| )(?:{_CONJUNCTION}) |[/\\+&·]")
_UP_TO = r" ?(?:\.{2,3}|…) ?| (?:to|through|thru|bis|à|a|al|até|hasta) "
_RANGE = re.compile(rf"(.*?)(?<!\d)([0-9]{{1,12}})(?:({_UP_TO})| ?[-–—~] ?)(\1)?([0-9]{{1,12}})", re.IGNORECASE)
_NUMBERED = re.compile(r"(.*\D)\d+")
_WORDS_AND_NUMBER = re.compile(r"(?<!\S)(?:[^\W\d]+ ){1,3}\d+(?: |$)")
_LONGEST_RANGE_TEXT = 100


class Items(NamedTuple):
    """What stands between a cell's plain separators. A name in quotes is whole, but a text may list more."""

    names: list[str]
    texts: list[str]


class Range(NamedTuple):
    """Numbered names such as D1-D5. It is `sure` if it is unlikely to be one name."""

    prefix: str
    first: int
    last: int
    width: int
    sure: bool

    def member(self, number: int) -> str:
        return f"{self.prefix}{number:0{self.width}}"

    def members(self) -> list[str]:
        return [self.member(number) for number in range(self.first, self.last + 1)]


def literal(cell: str) -> str | list[str] | None:
    """Return the JSON string or array of names that the cell is, if it is one."""
    if not cell.startswith(('"', "[")):
        return None
    try:
        value = json.loads(cell, parse_int=str)
        "".join(value).encode()  # Only text gets through, and no half of a surrogate pair.
    except (ValueError, TypeError, RecursionError):
        return None
    return value if isinstance(value, str) else list(value)


def items(cell: str) -> Items:
    """Split at the marks that are never part of a name, and unwrap a list as Python, R or Postgres prints it."""
    if not _WRAPPING.search(cell):
        return Items([], _filled(" ".join(part.split()) for part in _SEPARATOR.split(cell)))
    if isinstance(names := literal(cell), list):
        return Items(names, [])
    text, printed = _NUMPY_SCALAR.sub(r"\1", cell.strip()), False
    for _ in range(3):
        if not (wrapped := _PRINTED.fullmatch(text)) or re.match(r"[^()]*\).*\(", wrapped[3] or ""):
            break
        text, printed = wrapped[wrapped.lastindex or 0].strip(), True
    names = []
    if printed or text.startswith(tuple("'\"‘“„[")):
        names = [name for found in _QUOTED.finditer(text) if (name := found[found.lastindex or 0].strip())]
        text = _QUOTED.sub(",", text)
    return Items(names, _filled(_unbracketed(" ".join(part.split())) for part in _SEPARATOR.split(text)))


def _filled(texts: Iterable[str]) -> list[str]:
    """pandas makes floats of the whole numbers in a column with gaps."""
    filled = (text for text in texts if text and text.casefold() not in NOTHING)
    return [_WHOLE_FLOAT.sub(r"\1", text) if "." in text else text for text in filled]


def _unbracketed(text: str) -> str:
    """Take off what is left of a list that was nested or never closed."""
    for opening, closing in ("()", "[]", "{}"):
        if closing not in text:
            text = text.lstrip(opening)
        elif opening not in text:
            text = text.rstrip(closing)
    return text.strip()


def pieces(text: str) -> list[str]:
    """Split at the marks and words that may also be part of a name: `A/B`, `A and B`, `D1 D2`, `Duct 1 Duct 2`."""
    found = []
    for piece in filter(None, map(str.strip, _JOINT.split(text))):
        words = piece.split()
        if len(words) == 1 or as_range(piece):
            found.append(piece)
        elif all(len(word) == 1 or re.search(r"[\d_]|\w-\w|[a-z][A-Z]$", word) for word in words):
            found += _filled(word for word in words if re.search(r"\w", word))
        elif "".join(groups := _WORDS_AND_NUMBER.findall(piece)) == piece:
            found += map(str.strip, groups)
        else:
            found.append(piece)
    return found or [text]


def spelled_out(names: list[str]) -> list[str]:
    """Give a bare number the prefix of the name before it: `Duct 1/2` is Duct 1 and Duct 2."""
    full, prefix = [], ""
    for name in names:
        if not name.isdigit():
            prefix = numbered[1] if (numbered := _NUMBERED.fullmatch(name)) and name[0].isalpha() else ""
        full.append(prefix + name if name.isdigit() else name)
    return full


def is_compound(text: str, parts: list[str]) -> bool:
    """Tell a name such as DUCT/001, whose number counts within the word before it, or AT&T from a list."""
    if len(parts) == 2 and re.search(r"\b[A-Z]{2}&[A-Z]\b", text):
        return True
    after_word = any(not re.search(r"\d", one) and other.isdigit() for one, other in pairwise(parts))
    return after_word and not re.search(r"[+&]| [/\\] ", text) and bool(re.search(r"[/\\]", text))


def as_range(text: str) -> Range | None:
    if len(text) > _LONGEST_RANGE_TEXT or not text[-1:].isdigit() or not (found := _RANGE.fullmatch(text)):
        return None
    prefix, first, up_to, repeated, last = found.groups()
    whole = first[: max(0, len(first) - len(last))] + last  # 101-05 ends at 105.
    width = len(first) if first[0] == "0" else 1
    if int(whole) <= int(first):
        backwards = not prefix and len(first) == len(last) and first != last
        return Range(prefix, int(last), int(first), width, False) if backwards else None
    sure = bool(up_to) or (whole == last and (prefix[-1:] in ("", " ") or bool(repeated)))
    return Range(prefix, int(first), int(whole), width, sure)


def glued(text: str) -> list[str]:
    """Return the numbers that a spreadsheet may have stored as this one: 101,102 becomes 101102 or 101.102."""
    if re.fullmatch(r"(?:[1-9]\d\d){2,5}", text):
        return re.findall("...", text)
    if len(text) in (8, 10) and text.isdigit() and "0" not in (text[0], text[len(text) // 2]):
        return [text[: len(text) // 2], text[len(text) // 2 :]]
    if re.fullmatch(r"\d{1,12}\.\d{1,12}", text):
        whole, fraction = text.split(".")
        return [whole, fraction.ljust(len(whole), "0")]  # A decimal number loses its last zeros.
    return text.split(".") if re.fullmatch(r"\d{3}(?:\.\d{3})+", text) else []


def word_groups(text: str) -> list[str]:
    """Split at spaces, but leave a number or a letter with the word that it counts: `Duct 1`, `Ring A`."""
    groups: list[str] = []
    for word in filter(None, (word.strip("()[]{}?!*:.-–'\"") for word in text.split())):
        if groups and (word.isdigit() or len(word) == 1) and groups[-1].isalpha() and len(groups[-1]) > 1:
            groups[-1] += f" {word}"
        else:
            groups.append(word)
    return groups
