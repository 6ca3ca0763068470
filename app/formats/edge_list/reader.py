"""Reads a plain edge list, as papers publish it and networkx writes it.

An edge and its opposite are one fiber. Where most edges have an opposite, one without is one-way. The same line twice
is one fiber, and edges between the same nodes with different values are parallel fibers.

Refused are further columns, a first column that numbers the lines, a short line whose last number may be a node or the
length, and names that differ only in letter case. Text that may as well be a table with a header, a matrix or prose is
read only with `?format=edge-list`.
"""

import operator
import re
from collections import Counter
from dataclasses import replace
from typing import Any

from app.formats.draft import Draft, refusal
from app.formats.edge_list.lines import BLANKS, Line, Listing, is_number, split
from app.formats.graphs.attributes import Edge, Graph, Vertex, names
from app.formats.graphs.network import fill
from app.formats.source import Source
from app.formats.tables import numbers
from app.formats.tables.header_rows import MAX_HEADER_ROW, header_row
from app.formats.tables.left_out import is_placeholder

# This many edges in a row make a later line that is none a fault of the list, and not a sign of another format.
_CONVINCING = 3
_SENTENCE = re.compile(r"[.:!?=]$")


def recognises(source: Source) -> bool:
    """The format has no mark of its own, so whatever may as well be a table, a matrix or prose is left alone."""
    if source.is_workbook or source.json is not None or source.xml is not None or _has_header(source.text):
        return False
    listing = split(source)
    edges = listing.edges
    if not edges or (listing.fault and len(edges) < _CONVINCING) or _is_matrix(edges) or _may_be_header(edges):
        return False
    if 0 in listing.counts:  # The corner of a triangular matrix.
        return False
    if any(isinstance(edge.value, dict) for edge in edges):
        return True
    ends = {end for edge in edges for end in (edge.source, edge.target)}
    if all(edge.value is None for edge in edges) and not all(map(is_number, ends)):
        is_prose = len(edges) < _CONVINCING or any(map(_SENTENCE.search, ends))
        if is_prose or listing.fault or listing.separator not in (BLANKS, "\t"):
            return False
    # Edges meet at their nodes, and the rows of other lists do not.
    return bool(listing.counts) or len(ends) <= len(edges) + 1 + len(edges) // 4


def _has_header(text: str) -> bool:
    """Tell whether the table reader finds its columns, be it in a comment."""
    lines = text.lstrip()[: 2**16].split("\n")[:MAX_HEADER_ROW]
    rows = ([cell.strip(' "') for cell in re.split(r"[,;\t|]", line)] for line in lines if "{" not in line)
    # Sites may be called A and B, but no header has a number for a column.
    return header_row([row for row in rows if not any(map(is_number, row))], "fibers") is not None


def _is_matrix(edges: list[Line]) -> bool:
    rows = [[edge.source, edge.target, *([edge.value] if isinstance(edge.value, str) else [])] for edge in edges]
    is_square = all(len(row) == len(rows) for row in rows)
    return is_square and all(re.fullmatch(r"0([.,]0*)?([eE].*)?", row[n]) for n, row in enumerate(rows))


def _may_be_header(edges: list[Line]) -> bool:
    first, others = edges[0], {end for edge in edges[1:] for end in (edge.source, edge.target)}
    if first.value is not None or is_number(first.source) or is_number(first.target):
        return False
    return others.isdisjoint((first.source, first.target)) or all(edge.value is not None for edge in edges[1:])


def _is_numbered(edges: list[Line]) -> bool:
    """Tell `ID SOURCE TARGET`: the first column counts the lines, and further than the other two reach."""
    rows = [(line.source, line.target, str(line.value)) for line in edges]
    if len(rows) < _CONVINCING or not all(_is_count(cell) for row in rows for cell in row):
        return False
    ids, starts, ends = ([int(cell) for cell in column] for column in zip(*rows, strict=True))
    is_running = ids[0] <= 1 and ids == list(range(ids[0], ids[0] + len(ids)))
    return is_running and ids[-1] > max(starts + ends) and all(map(operator.ne, starts, ends))


def _is_count(cell: str) -> bool:
    return cell.isascii() and cell.isdigit() and len(cell) < 10


def read(source: Source, draft: Draft) -> None:
    listing = split(source)
    if listing.fault:
        raise refusal(listing.fault)
    if len(listing.edges) > 1 and _may_be_header(listing.edges):
        draft.warn(f"Line {listing.edges[0].number} was read as a fiber. If it is a header, start it with #.")
    listing = _without_count_line(_with_plain_numbers(listing), draft)
    _check_columns(listing.edges)
    _check_counts(listing, draft)
    mark = _decimal_mark(listing.edges, source)
    if any(isinstance(line.value, str) for line in listing.edges):
        draft.warn("The third column has no name, and was read as the length in km.")
    edges = [
        Edge(f"line {line.number}", line.source, line.target, False, _attributes(line, mark)) for line in listing.edges
    ]
    if not source.options.keeps("placeholders"):
        edges = _without_placeholders(edges, draft)
    first_seen = {end: edge.place for edge in reversed(edges) for end in (edge.source, edge.target)}
    ids = dict.fromkeys(end for edge in edges for end in (edge.source, edge.target))
    vertices = [Vertex(first_seen[id], id, {}) for id in ids]
    spellings = Counter(id.casefold() for id in ids)
    if alike := [id for id in ids if spellings[id.casefold()] > 1]:
        raise refusal(
            f"{first_seen[alike[-1]]}: the nodes {names(alike)} differ only in letter case. As two sites they could "
            "pass for diverse, so spell one site in one way"
        )
    fill(Graph({}, vertices, _directed(_without_repeats(edges, draft))), draft)


def _with_plain_numbers(listing: Listing) -> Listing:
    """Make one node of 7, 07 and NumPy's 7.000e+00."""

    def plain(end: str) -> str:
        if not is_number(end):
            return end
        return str(int(end) if end.lstrip("+-").isdigit() else int(float(end.replace(",", "."))))

    edges = [line._replace(source=plain(line.source), target=plain(line.target)) for line in listing.edges]
    return replace(listing, edges=edges)


def _without_count_line(listing: Listing, draft: Draft) -> Listing:
    """Take a first line such as `14 22` for the counts, where it can be: as a fiber it would be a way that is not."""
    if listing.counts or len(listing.edges) < 3:
        return listing
    first, *rest = listing.edges
    cells = [first.source, first.target, *([] if first.value is None else [str(first.value)])]
    if not all(map(_is_count, cells)):
        return listing
    counts = [int(cell) for cell in cells]
    if len(counts) == 3 and counts[0] == counts[1]:  # Matrix Market gives rows, columns and entries.
        counts = counts[1:]
    stands_out = all((line.value is None) != (first.value is None) for line in rest)
    nodes = {end for line in rest for end in (line.source, line.target)}
    if not stands_out and not (len(counts) == 2 and counts[0] >= len(nodes) and counts[1] in _edge_counts(rest)):
        return listing
    draft.warn(f"Line {first.number} was read as the numbers of nodes and edges, and not as a fiber.")
    return replace(listing, counts=counts[:2], edges=rest)


def _edge_counts(edges: list[Line]) -> set[int]:
    """A count may be of the lines, of the fibers where both directions are listed, or of directions that are not."""
    arcs = {(line.source, line.target) for line in edges}
    return {len(edges), len(edges) // 2 if all((b, a) in arcs for a, b in arcs) else 2 * len(edges)}


def _check_columns(edges: list[Line]) -> None:
    """Refuse numbers that may not be nodes, as they would make fibers that are not there."""
    if _is_numbered(edges):
        raise refusal(
            f"line {edges[0].number}: the first column seems to number the lines, and not to be a node. "
            "Delete it, or send a CSV with a header"
        )
    if any(isinstance(line.value, str) for line in edges):
        for line in edges:
            if line.value is None and is_number(line.target):
                raise refusal(
                    f"line {line.number} has two columns and others have three, so {line.target} may be a node or "
                    "the length. Fill in what is missing"
                )


def _check_counts(listing: Listing, draft: Draft) -> None:
    nodes = len({end for line in listing.edges for end in (line.source, line.target)})
    counts, edge_counts = listing.counts, _edge_counts(listing.edges)
    if not counts or (len(counts) == 1 and counts[0] in {nodes, *edge_counts}):
        return
    if len(counts) == 1 or counts[0] < nodes or counts[1] not in edge_counts:
        stated = f"{counts[0]} nodes " + (f"and {counts[1]} edges" if len(counts) > 1 else "or edges")
        raise refusal(
            f"the file starts by announcing {stated}, but lines {listing.edges[0].number} to "
            f"{listing.edges[-1].number} have {nodes} nodes and {len(listing.edges)} edges: it is cut off, or goes on "
            "with something else, such as demands"
            if listing.edges
            else f"the file announces {stated}, but has no edges"
        )
    if counts[0] > nodes:
        draft.warn(f"The file announces {counts[0]} nodes. Only the {nodes} that have a fiber were read.")


def _decimal_mark(edges: list[Line], source: Source) -> str:
    """Return the mark that fits all lengths. Programs write a point, so only a comma is in doubt."""
    if source.options.decimal:
        return source.options.decimal
    figures = [(line, numbers.parse(line.value).values) for line in edges if isinstance(line.value, str)]
    needed = {mark for _, values in figures if len(values) == 1 for mark in values}
    if len(needed) == 1:
        return needed.pop()
    for line, values in figures:
        if "," in str(line.value) and len(set(values.values())) > 1:
            raise refusal(f"line {line.number}: {line.value!r} can be read two ways. Give ?decimal=point or comma")
    return "point"


def _attributes(line: Line, mark: str) -> dict[str, Any]:
    if not isinstance(line.value, str):
        return line.value or {}
    if (km := numbers.parse(line.value).values.get(mark)) is None:
        raise refusal(f"line {line.number}: {line.value!r} is not a number with a decimal {mark}, as the others are")
    return {"length_km": km}


def _without_placeholders(edges: list[Edge], draft: Draft) -> list[Edge]:
    """All the lines to `TBD` would meet at one site, and make routes that are not there."""
    vague = set(filter(is_placeholder, {end for edge in edges for end in (edge.source, edge.target)}))
    if gone := [edge.place for edge in edges if vague & {edge.source, edge.target}]:
        draft.warn(f"Left out the lines with a placeholder as an end; ?keep=placeholders reads them: {names(gone)}.")
    return [edge for edge in edges if vague.isdisjoint((edge.source, edge.target))]


def _without_repeats(edges: list[Edge], draft: Draft) -> list[Edge]:
    """A line that is there twice may be a second fiber or a slip. One fiber promises less."""
    kept: dict[tuple[str, str, str], Edge] = {}
    repeats = []
    for edge in edges:
        if kept.setdefault((edge.source, edge.target, repr(sorted(edge.attributes.items()))), edge) is not edge:
            repeats.append(edge.place)
    if repeats:
        draft.warn(
            f"Left out lines that repeat an earlier one: {names(repeats)}. "
            "If they are parallel fibers, give each an id, as in {'id': 'north'}."
        )
    return list(kept.values())


def _directed(edges: list[Edge]) -> list[Edge]:
    """Mark the edges that are listed both ways as directions. Where most are, one without its opposite is one too."""
    arcs = {(edge.source, edge.target) for edge in edges if edge.source != edge.target}
    both_ways = {(a, b) for a, b in arcs if (b, a) in arcs}
    mostly = len(both_ways) // 2 > len(arcs - both_ways)
    return [edge._replace(directed=mostly or (edge.source, edge.target) in both_ways) for edge in edges]
