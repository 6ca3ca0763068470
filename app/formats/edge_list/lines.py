"""Splits an edge list into its counts and edges.

An edge is two names or whole numbers, separated by blanks, a tab, a comma, a semicolon or a bar. A number after them is
the length in km, and a dict holds attributes as in a graph file. A comment begins with `#`, `%` or `//` at the start of
a line, or with `#` after an edge. One or two counts above the edges, or a first line that can be both counts, are a
check: a list that does not match them is refused.
"""

import csv
import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from app.formats import oversize
from app.formats.edge_list import literals
from app.formats.source import Source
from app.formats.tables import numbers
from app.formats.tables.left_out import is_placeholder

BLANKS = " "
SEPARATORS = ("\t", BLANKS, ";", ",", "|")

_LINE = re.compile(r".*\n|.+")
_COMMENT = ("#", "%", "//")
_REMARK = re.compile(r"\s#(?:\s|$)|\s#[^\d\s]")
# networkx prints the nodes of a grid as tuples.
_WORD = re.compile(r'(\([^()]*\))(?!\S)|"([^"]*)"(?!\S)|(\S+)')
_COUNT = re.compile(r"[0-9]{1,9}")
_NUMBER = re.compile(r"[+-]?[0-9]{1,30}([.,][0-9]*)?([eE][+-]?[0-9]{1,2})?")
_PLAIN_END = r"(0|[1-9][0-9]{0,8}|[A-Za-z][\w-]{0,99})"
_PLAIN_LINE = re.compile(rf"{_PLAIN_END}[ \t]{_PLAIN_END}(?:[ \t][0-9.]+)?\n|(?:[#%].*|[0-9]*)\n")
_MAX_CELLS_LENGTH = 2000


class Line(NamedTuple):
    """An edge. Its third value is a number as written, or a dict, or missing."""

    number: int
    source: str
    target: str
    value: str | dict[str, Any] | None


@dataclass
class Listing:
    """A file as read with one separator, up to its first line that is no edge."""

    separator: str
    counts: list[int] = field(default_factory=list)
    """The numbers that stand alone above the edges."""
    edges: list[Line] = field(default_factory=list)
    fault: str | None = None


def is_number(cell: str) -> bool:
    return bool(_NUMBER.fullmatch(cell))


def split(source: Source) -> Listing:
    """Return the reading of the first separator that fits every line, or else of the one that gets farthest."""
    if not source.options.columns and source.text.count("\n") > oversize.LEAST_LINES:
        oversize.check_ends(_plain_ends(source.text), source.limits, lambda end: None if is_placeholder(end) else end)
    tried = []
    for separator in SEPARATORS:
        tried.append(_listing(source, separator))
        if tried[-1].fault is None:
            return tried[-1]
    return max(tried, key=lambda listing: (len(listing.edges), listing.separator == BLANKS))


def _plain_ends(text: str) -> Iterator[tuple[str, str]]:
    """Yield the ends of the lines up to the first that needs a closer look. The first of them may be counts."""
    at, first = 0, True
    while line := _PLAIN_LINE.match(text, at):
        at = line.end()
        if line[1] and not first:
            yield line[1], line[2]
        first = first and not line[1]


def _filled(text: str) -> Iterator[tuple[int, str]]:
    for number, match in enumerate(_LINE.finditer(text), 1):
        if (line := match[0].strip()).strip(",;") and not line.lstrip('"').startswith(_COMMENT):
            yield number, line


def _listing(source: Source, separator: str) -> Listing:
    listing = Listing(separator)
    for number, line in _filled(source.text):
        source.limits.check("fibers", len(listing.edges) // 2, f"line {number}: the file")
        cells, attributes = _cells(line, separator)
        if len(cells) == 1 and attributes is None and _COUNT.fullmatch(cells[0]):
            if not listing.edges and len(listing.counts) < 2:
                listing.counts.append(int(cells[0]))
                continue
        elif _is_edge(cells, attributes):
            listing.edges.append(Line(number, cells[0], cells[1], cells[2] if len(cells) > 2 else attributes))
            continue
        listing.fault = (
            f"line {number}: {line[:60]!r} is not two nodes and at most a length or a dict of attributes. Put names "
            "with spaces in quotes. For more columns, send a CSV with a header"
        )
        break
    # Names in one column and only numbers in the other are sites with a figure each, or were split at the wrong mark.
    starts, ends = {is_number(e.source) for e in listing.edges}, {is_number(e.target) for e in listing.edges}
    if not listing.fault and starts == {False} and ends == {True}:
        listing.fault = f"line {listing.edges[0].number}: the second column has only numbers, and the first only names"
        listing.edges = []
    return listing


def _cells(line: str, separator: str) -> tuple[list[str], dict[str, Any] | None]:
    """Return no cells for a line that cannot be split."""
    head, brace, rest = line.partition("{")
    attributes = None
    if remark := _REMARK.search(head):
        head = head[: remark.start()]
    elif brace and (attributes := literals.attributes(brace + rest)) is None:
        return [], None
    if len(head) > _MAX_CELLS_LENGTH:
        return [], None
    if separator != BLANKS:
        cells = next(csv.reader([head.rstrip(f"{separator} ")], delimiter=separator, skipinitialspace=True), [])
        return [cell.strip() for cell in cells], attributes
    words = _WORD.findall(head)
    if any(mark in bare for _, _, bare in words[:2] for mark in ',;|"'):
        return [], None
    return ["".join(word).strip() for word in words], attributes


def _is_edge(cells: list[str], attributes: dict[str, Any] | None) -> bool:
    if len(cells) == 3 and attributes is None:
        figure = numbers.parse(cells[2])
        # Spaces group digits in a table's cell. Here they may as well separate two columns.
        if not figure.values or figure.unit not in ("", "km") or re.search(r"\d \d", cells[2]):
            return False
    elif len(cells) != 2:
        return False
    return all(end and (not is_number(end) or float(end.replace(",", ".")).is_integer()) for end in cells[:2])
