"""What the edges' attributes say about shared risks, and about being in service.

An edge whose `status` is not in service is read all the same, with a warning.
"""

from collections.abc import Container
from functools import cache
from typing import Any

from app.formats.draft import Draft
from app.formats.graphs.attributes import Graph, as_text, meaning_of, names
from app.formats.srlgs.lists import LIST_SEPARATOR, literal
from app.formats.srlgs.splitting import Listed, split_srlgs
from app.formats.tables import headers, statuses
from app.formats.tables.table import FLAGS
from app.formats.words import NOTHING, folded


def take_srlgs(graph: Graph, sites: Container[str], draft: Draft) -> list[list[str]]:
    """Take the attributes with SRLGs, ducts or the like off the edges, and return each edge's SRLGs."""
    keys = dict.fromkeys(key for edge in graph.edges for key in edge.attributes)
    others = [key for key in keys if not meaning_of("edge", key) and _lists_risks(graph, key)]
    if others:
        draft.warn(f"Took SRLGs from the edge attribute(s) {names(others)}.")
    taken = {*others, *(key for key in keys if meaning_of("edge", key) == "srlgs")}
    cells = [
        [_listed(edge.place, edge.attributes.pop(key)) for key in list(edge.attributes) if key in taken]
        for edge in graph.edges
    ]
    texts = {cell for found in cells for cell in found if isinstance(cell, str) and literal(cell) is None}
    if any(map(LIST_SEPARATOR.search, texts)):
        draft.warn("SRLGs given as one text were split at commas, semicolons and bars.")
    if nothing := sorted(text for text in texts if text.strip().casefold() in NOTHING):
        draft.warn(f"Read {names(nothing)} as no SRLG, so those fibers count as sharing nothing.")
    read = split_srlgs((cell for found in cells for cell in found), sites, draft)
    srlgs = []
    for found in cells:
        srlgs.append([name for cell in found for name in read[cell]])
        draft.count_listed(len(srlgs[-1]))
    return srlgs


def _lists_risks(graph: Graph, key: str) -> bool:
    """`risk 0.3` and OpenStreetMap's `bridge yes` name no group."""
    if (match := headers.match(key, "fibers")) is None or match.field != "srlgs":
        return False
    values = [edge.attributes[key] for edge in graph.edges if edge.attributes.get(key) not in (None, "")]
    texts = {folded(str(value)) for value in values} - NOTHING
    return not any(isinstance(value, dict) for value in values) and (
        match.rank == 0 or not (texts <= FLAGS.keys() or headers.are_risk_levels(texts))
    )


def _listed(place: str, value: Any) -> Listed:
    if isinstance(value, list):
        return tuple(_name(place, item) for item in value if item == item)  # NaN is unequal to itself.
    if value is None or value == {}:
        return ()
    return value if isinstance(value, str) else _name(place, value)


def _name(place: str, value: Any) -> str:
    """pandas makes floats of the whole numbers in a column with gaps."""
    return as_text(place, "SRLG", int(value) if isinstance(value, float) and value.is_integer() else value)


def note_statuses(graph: Graph, ids: dict[str, str], draft: Draft) -> None:
    """Name the edges that an attribute says are not in service."""
    is_status = cache(lambda key: (match := headers.match(key, "fibers")) is not None and match.field == "status")
    doubted = [
        f"{ids.get(edge.source, edge.source)[:18]}-{ids.get(edge.target, edge.target)[:18]}: {value}"
        for edge in graph.edges
        for key, value in edge.attributes.items()
        if isinstance(value, str) and is_status(key) and statuses.status(value) in ("planned", "gone")
    ]
    if doubted:
        draft.warn(
            f"These edges are read as fibers, though their status says they are not in service: {names(doubted)}."
        )
