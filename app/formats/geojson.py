"""Networks as GeoJSON (RFC 7946). What cannot be placed is a feature with a null geometry.

The property `kind` is `site` or `fiber`. The network's `srlgs`, `failure_rates` and `grid` are in the collection's
`more_fields`. `has_route` marks a route that is just the straight line between its sites. Lines are cut at the
antimeridian.
"""

import math
from collections.abc import Mapping, Sequence
from typing import Any

import orjson

from app.formats.more_fields import MORE_FIELDS, more_fields, more_fields_text
from app.model.faults import listing
from app.model.network import Network, Node

HAS_ROUTE = "has_route"
"""Marks a route that looks like the straight line of a fiber without one."""

_Json = dict[str, Any]
_Position = tuple[float, float]


def write(network: Network) -> bytes:
    """Write a point for each site and a line for each fiber."""
    positions = positions_of(network)
    features = [site_feature(node, positions) for node in network.nodes]
    for fiber in network.fibers:
        ends = [fiber.source, fiber.target]
        line = line_of([(lon, lat) for lon, lat in fiber.route]) if fiber.route else line_through(ends, positions)
        properties = {"kind": "fiber"} | fiber.model_dump(exclude={"route"})
        if fiber.route and list(map(tuple, fiber.route)) == [positions.get(end) for end in ends]:
            properties[HAS_ROUTE] = True
        features.append(feature(line, properties))
    about = {MORE_FIELDS: text} if (text := more_fields_text(network)) else {}
    return feature_collection(network, network.nodes, features, positions, **about)


def positions_of(network: Network) -> dict[str, _Position]:
    return {node.id: (node.lon, node.lat) for node in network.nodes if node.lon is not None and node.lat is not None}


def feature(geometry: _Json | None, properties: _Json) -> _Json:
    return {"type": "Feature", "geometry": geometry, "properties": properties}


def site_feature(node: Node, positions: Mapping[str, _Position]) -> _Json:
    point = {"type": "Point", "coordinates": positions[node.id]} if node.id in positions else None
    return feature(point, {"kind": "site", "id": node.id, "name": node.name} | more_fields(node))


def line_through(sites: Sequence[str], positions: Mapping[str, _Position]) -> _Json | None:
    """Join the sites that have a position."""
    if sites[0] not in positions or sites[-1] not in positions:
        return None
    return line_of([positions[site] for site in sites if site in positions])


def line_of(points: Sequence[_Position]) -> _Json:
    """Join points the short way round, with a cut at the antimeridian (section 3.1.9)."""
    parts = [[points[0]]]
    for lon, lat in points[1:]:
        last_lon, last_lat = parts[-1][-1]
        if abs(lon - last_lon) > 180:
            edge = math.copysign(180, last_lon)
            width = lon + 2 * edge - last_lon
            crossing = last_lat + (lat - last_lat) * ((edge - last_lon) / width if width else 0)
            parts[-1].append((edge, crossing))
            parts.append([(-edge, crossing)])
        parts[-1].append((lon, lat))
    if len(parts) == 1:
        return {"type": "LineString", "coordinates": parts[0]}
    return {"type": "MultiLineString", "coordinates": parts}


def feature_collection(
    network: Network, nodes: Sequence[Node], features: list[_Json], positions: Mapping[str, _Position], **members: str
) -> bytes:
    collection: _Json = {"type": "FeatureCollection"} | ({"name": network.name} if network.name else {})
    if lacking := [node.id for node in nodes if node.id not in positions]:
        collection["warnings"] = [
            f"The sites {listing(lacking)} have no coordinates. They, and the lines that end there, have no geometry."
        ]
    return orjson.dumps(collection | members | {"features": features})
