"""Refuses a file that plainly has too many fibers or sites, before the slow work of reading it.

Each count is a lower bound. A file that leaves any doubt is read, and refused then if need be.
"""

import re
from collections.abc import Callable, Iterable
from functools import cache

from app.formats.source import Source
from app.model.limits import CONTAINER_VALUES, Limits

LEAST_LINES = 10_000
"""A shorter file is read quickly, and its refusal can then name the row."""

_LEAST_BYTES = 2**20
_STRIDE = 1_000_000_007  # More than a file has names, and prime so that the pairs hash apart.
_MARKUP = re.compile(rb"(?:\xef\xbb\xbf)?\s*(?:<|graph\b)")
_GRAPHML_EDGE = re.compile(r'<edge\s[^<>]{0,200}?(?<![\w:-])source="([^"&]*)"\s+target="([^"&]*)"')
_GML_EDGE = re.compile(r"edge\s*\[\s*(?:id\s+\S+\s+)?source\s+(\d+)\s+target\s+(\d+)\s")
_GML_GRAPH = re.compile(r"graph\s*\[")


def check_ends(
    ends: Iterable[tuple[str, str]], limits: Limits, site: Callable[[str], str | None], *, parallel: bool = False
) -> None:
    """Count fibers and their sites. `site` says which site a name is, or None if it may be none.

    The two directions between two sites may be one fiber. Repeats in one direction count only if they are `parallel`.
    """
    numbers: dict[str, int] = {}

    @cache
    def number(name: str) -> int:
        return numbers.setdefault(found, len(numbers) + 1) if (found := site(name)) else 0

    fibers, most_fibers, most_sites = 0, limits.fibers, limits.nodes
    sites: set[int] = set()
    listed: dict[int, int] = {}
    for source, target in ends:
        if (a := number(source)) and (z := number(target)) and a != z:
            before = listed.get(way := a * _STRIDE + z, 0)
            if parallel or not before:
                listed[way] = before + 1
                fibers += before >= listed.get(z * _STRIDE + a, 0)
                sites.add(a)
                sites.add(z)
                if fibers > most_fibers or len(sites) > most_sites:
                    break
    limits.check("fibers", fibers, "the file")
    limits.check("nodes", len(sites), "the file")


def check_markup(source: Source) -> None:
    """Look at XML and GML by their keywords alone."""
    if len(source.data) < _LEAST_BYTES or not _MARKUP.match(source.data):
        return
    text, limits = source.text, source.limits
    start = text[:10_000].lstrip()
    if start.startswith("<") and "<!" not in text:
        elements = text.count("<") - text.count("</") - text.count("<?")
        limits.check("values", CONTAINER_VALUES * elements, "the XML")
        if "<kml" in start:
            limits.check("fibers", text.count("<LineString><coordinates>"), "the map")
        elif "<graphml" in start and text.count("<graph") == 2:
            limits.check("nodes", text.count("<node "), "the file")
            _check_edges(_GRAPHML_EDGE, text, text.count("<edge "), limits)
    elif _GML_GRAPH.match(start) and "#" not in text and len(_GML_GRAPH.findall(text)) == 1:
        _check_edges(_GML_EDGE, text, text.count("edge"), limits)


def _check_edges(edge: re.Pattern[str], text: str, most: int, limits: Limits) -> None:
    if most > limits.fibers:
        check_ends(((found[1], found[2]) for found in edge.finditer(text)), limits, str, parallel=True)
