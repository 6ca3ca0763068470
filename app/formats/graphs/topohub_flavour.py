"""TopoHub's files, whose positions and `dist` mean something else from one collection to the next.

As a rule `pos` is longitude and latitude, and `dist` is km. Gabriel graphs keep only `dist`, and networks drawn in
pixels keep neither.
"""

import math

from app.formats.draft import Draft
from app.formats.graphs.attributes import Graph, Vertex, as_number, look_like_degrees

# Positions and lengths are rounded to two decimals.
_ROUNDING = 0.05


def settle(graph: Graph, draft: Draft) -> None:
    """If the graph is TopoHub's, turn its positions into coordinates and `dist` into km, where they are that."""
    stats = graph.attributes.get("stats")
    if not isinstance(stats, dict) or "avg_degree" not in stats:
        return
    points = {vertex.id: point for vertex in graph.vertices if (point := _take_position(vertex))}
    if not points:
        return
    lengths = [
        (edge, as_number(edge.place, "edge's dist", edge.attributes.pop("dist")))
        for edge in graph.edges
        if edge.attributes.get("dist") is not None
    ]
    planar = bool(lengths) and all(
        edge.source in points
        and edge.target in points
        and abs(math.dist(points[edge.source], points[edge.target]) - length) <= _ROUNDING
        for edge, length in lengths
    )
    if planar:
        draft.warn("The positions are in a plane, so they are left out. TopoHub's dist was read as km.")
    elif look_like_degrees(list(points.values())):
        draft.warn("As in TopoHub, the positions were read as longitude and latitude, and dist as km.")
        for vertex in graph.vertices:
            vertex.attributes.update(zip(("lon", "lat"), points.get(vertex.id, ()), strict=False))
    else:
        draft.warn("The positions are on a drawing, so they and TopoHub's dist, which follows from them, are left out.")
        return
    for edge, length in lengths:
        edge.attributes.setdefault("length_km", length)


def _take_position(vertex: Vertex) -> tuple[float, float] | None:
    attributes = vertex.attributes
    if "lon" in attributes and "lat" in attributes:
        x, y = attributes.pop("lon"), attributes.pop("lat")
    elif isinstance(attributes.get("pos"), list) and len(attributes["pos"]) == 2:
        x, y = attributes.pop("pos")
    else:
        return None
    return as_number(vertex.place, "node's position", x), as_number(vertex.place, "node's position", y)
