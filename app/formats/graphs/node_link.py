"""Reads the node-link JSON of networkx, TopoHub and D3.

The edges are in `links` or `edges`. Their ends are node ids or, as in D3, positions in the list of nodes.
"""

from typing import Any

from app.formats.draft import Draft, refusal
from app.formats.graphs import topohub_flavour
from app.formats.graphs.attributes import Attributes, Edge, Graph, Vertex, as_flag, as_text
from app.formats.graphs.network import fill
from app.formats.source import Source

_ENDS = ("source", "target")


def recognises(source: Source) -> bool:
    data = source.json
    return isinstance(data, dict) and "nodes" in data and ("links" in data or "edges" in data) and "fibers" not in data


def read(source: Source, draft: Draft) -> None:
    if not isinstance(source.json, dict):
        raise refusal("the file is not a JSON object")
    data = dict(source.json)
    if ("links" in data) == ("edges" in data):
        raise refusal("node-link JSON must have either 'links' or 'edges'")
    nodes, edges = _take_objects(data, "nodes"), _take_objects(data, "links" if "links" in data else "edges")
    directed, multigraph = (as_flag(f"/{key}", key, data.pop(key, False)) for key in ("directed", "multigraph"))
    about = data.pop("graph") if isinstance(data.get("graph"), dict) else {}
    graph = Graph(data | about, multigraph=multigraph)

    numbered = not any("id" in node for _, node in nodes)
    for position, (place, node) in enumerate(nodes):
        graph.vertices.append(
            Vertex(place, _id(place, "node's id", position if numbered else node.pop("id", None)), node)
        )
    if not numbered and _ends_are_positions(graph, [edge.get(end) for _, edge in edges for end in _ENDS]):
        draft.warn("The edges' ends are no node ids, and were read as positions in the list of nodes, from 0.")
        for _, edge in edges:
            edge.update({end: graph.vertices[edge[end]].id for end in _ENDS})
    for place, edge in edges:
        start, end = (_id(place, f"edge's {key}", edge.pop(key, None)) for key in _ENDS)
        graph.edges.append(Edge(place, start, end, directed, edge))
    topohub_flavour.settle(graph, draft)
    fill(graph, draft)


def _take_objects(data: Attributes, key: str) -> list[tuple[str, Attributes]]:
    items = data.pop(key, None)
    if not isinstance(items, list):
        raise refusal(f"/{key}: node-link JSON must have a list here")
    for position, item in enumerate(items):
        if not isinstance(item, dict):
            raise refusal(f"/{key}/{position}: node-link JSON must have an object here")
    return [(f"/{key}/{position}", dict(item)) for position, item in enumerate(items)]


def _id(place: str, what: str, value: Any) -> str:
    """A list is a tuple in networkx, as the nodes of a grid are."""
    if isinstance(value, list):
        return f"({', '.join(as_text(place, what, part) for part in value)})"
    if isinstance(value, float) and value.is_integer():  # To networkx, 1.0 is the node 1.
        value = int(value)
    return as_text(place, what, value)


def _ends_are_positions(graph: Graph, ends: list[Any]) -> bool:
    """D3 and networkx 1 refer to a node by its position."""
    ids = {vertex.id for vertex in graph.vertices}
    return bool(ends) and all(type(end) is int and 0 <= end < len(ids) and str(end) not in ids for end in ends)
