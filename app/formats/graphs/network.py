"""Turns a graph with attributes into a network: its name, sites and demands.

In GML and GraphML a site's id is its label. A repeated label gets the file's id added, as in `Dublin#3`, and a node
without a label keeps the file's id. Node-link ids stay as they are. In all three, where the ids are only numbers (`0`
or `n0`), the labels or names replace them.
"""

import math
import re
from collections import Counter
from collections.abc import Iterator
from typing import Any

from app.formats.draft import Draft, refusal
from app.formats.graphs.attributes import Attributes, Graph, as_number, as_text, by_meaning, names
from app.formats.graphs.fibers import add_fibers
from app.formats.more_fields import MORE_FIELDS
from app.model import strict_json
from app.model.base import MAX_ID_LENGTH
from app.model.suggestions import Spellings

_SERIAL = re.compile(r"n?\d+")

DemandEnds = tuple[str, Any, Any, Any] | tuple[str, Any, Any, Any, Any]
"""A demand's place, source, target and id, and perhaps its `more_fields`."""


def fill(graph: Graph, draft: Draft, demands: list[DemandEnds] | None = None) -> None:
    """Put the graph into the draft. By default the demands are those in the graph's attribute."""
    draft.limits.check("nodes", len(graph.vertices), "the file")
    draft.limits.check("fibers", len(graph.edges) // 2, "the file")  # Two directions may make one fiber.
    [about] = by_meaning("graph", [graph.attributes], draft, graph.verbatim)
    titles = (about.get(key) for key in ("name", "label", "network"))
    draft.name = next((str(title) for title in titles if isinstance(title, str | int)), None)
    draft.network_fields("the graph", about.get(MORE_FIELDS))
    ids = _add_nodes(graph, draft)
    add_fibers(graph, ids, draft)
    loops, spellings = [], Spellings.of(ids)
    for place, source, target, id, *more in _demands(about.get("demands", []), draft) if demands is None else demands:
        source, target = as_text(place, "demand's source", source), as_text(place, "demand's target", target)
        if unknown := [end for end in (source, target) if end not in ids]:
            draft.fault(place, f"the demand ends at the unknown node {names(unknown[:1])}{spellings.hint(unknown[0])}")
        elif source == target:
            loops.append(ids[source])
        else:
            draft.demand(place, ids[source], ids[target], id, more_fields=next(iter(more), None))
    if loops:
        draft.warn(f"Dropped {len(loops)} demand(s) from a node to itself, at {names(loops)}.")


def _add_nodes(graph: Graph, draft: Draft) -> dict[str, str]:
    """Return each node's id in the network by its id in the file."""
    found = by_meaning("node", (vertex.attributes for vertex in graph.vertices), draft, graph.verbatim)
    places: dict[str, str] = {}
    for (place, id, _), fields in zip(graph.vertices, found, strict=True):
        if id in places:
            raise refusal(f"{place}: the node id {names([id])} is repeated, after {places[id]}")
        places[id] = place
        for key in ("label", "name"):
            if fields.get(key, "") != "":
                fields[key] = as_text(place, f"node's {key}", fields[key])
    ids = _ids(graph, dict(zip(places, found, strict=True)), draft)
    unplaced = []
    for (place, id, _), fields in zip(graph.vertices, found, strict=True):
        position = {key: as_number(place, f"node's {key}", fields[key]) for key in ("lat", "lon") if key in fields}
        if all(map(math.isnan, position.values())):  # NaN is how igraph and pandas write a missing value.
            position = {}
            unplaced.append(ids[id])
        draft.node(
            place,
            ids[id],
            name=fields.get("name", fields.get("label")),
            more_fields=fields.get(MORE_FIELDS),
            **position,
        )
    if unplaced and not graph.verbatim:
        draft.warn(f"{len(unplaced)} of {len(ids)} nodes have no coordinates (lat and lon): {names(unplaced)}.")
    return ids


def _ids(graph: Graph, nodes: dict[str, Attributes], draft: Draft) -> dict[str, str]:
    own = {id: id for id in nodes}
    key = "label" if any("label" in fields for fields in nodes.values()) else "name"
    customary = graph.labels_are_ids and key == "label"
    if graph.verbatim or not (customary or all(map(_SERIAL.fullmatch, nodes))):
        return own
    labels = {id: fields[key] for id, fields in nodes.items() if 0 < len(fields.get(key, "")) <= MAX_ID_LENGTH}
    uses = Counter(labels.values())
    ids = own | {id: label if uses[label] == 1 else f"{label}#{id}" for id, label in labels.items()}
    if len(set(ids.values())) < len(ids) or any(len(id) > MAX_ID_LENGTH for id in ids.values()):
        draft.warn(f"The nodes keep the file's ids, because their {key}s would not make unique ids.")
        return own
    if not customary and ids != own:
        draft.warn(f"The file only numbers its nodes, so their {key}s are their ids.")
    if repeated := [ids[id] for id, label in labels.items() if uses[label] > 1]:
        draft.warn(f"Nodes with a repeated {key} stay apart, with the file's id added: {names(repeated)}.")
    if labels and (bare := [id for id in nodes if id not in labels]):
        draft.warn(f"Nodes without a usable {key} keep the file's id: {names(bare)}.")
    return ids


def _demands(given: Any, draft: Draft) -> Iterator[DemandEnds]:
    """Read a list of demands as in our JSON, or a matrix of volumes by source and target."""
    if isinstance(given, str):
        given = strict_json.decode(given, "the graph's attribute 'demands'", draft.limits)
    if isinstance(given, list) and all(isinstance(demand, dict) for demand in given):
        if others := {key for demand in given for key in demand} - {"id", "source", "target", MORE_FIELDS}:
            draft.warn(f"Left out the demand attribute(s) {names(sorted(others))}.")
        for number, demand in enumerate(given, 1):
            yield (
                f"demand {number}",
                demand.get("source"),
                demand.get("target"),
                demand.get("id"),
                demand.get(MORE_FIELDS),
            )
    elif isinstance(given, dict) and all(isinstance(row, dict) for row in given.values()):
        if pairs := [(source, target) for source, row in given.items() for target in row]:
            draft.warn("Each entry of the demand matrix is a demand; the volumes are left out.")
        for number, (source, target) in enumerate(pairs, 1):
            yield f"demand {number}", source, target, f"d{number}"
    else:
        draft.warn("Left out the graph's 'demands', which is neither a list of objects nor a matrix.")
