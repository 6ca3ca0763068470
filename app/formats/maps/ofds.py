"""Reads the Open Fibre Data Standard: a network package, a single network, or its nodes and spans as GeoJSON."""

from collections.abc import Iterator
from typing import Any

from app.formats.draft import refusal
from app.formats.maps import geojson_features
from app.formats.maps.drawing import Drawing, Feature, check_crs
from app.model.faults import listing

_Json = dict[str, Any]
_OUTSIDE = ("nodesAPI", "nodesFile", "spansAPI", "spansFile")
# The date would pass for a column of statuses, which `status` already is.
_UNREAD = ("start", "end", "readyForServiceDate", "featureType")


def recognises(document: Any) -> bool:
    if not isinstance(document, dict):
        return False
    if geojson_features.recognises(document):
        first = next(geojson_features.features(document), None)
        return first is not None and isinstance(network := first[2].get("network"), dict) and "id" in network
    networks = document.get("networks", [document])
    return isinstance(networks, list) and any(
        isinstance(network, dict) and ("spans" in network or _links_to_ofds(network.get("links")))
        for network in networks
    )


def _links_to_ofds(links: Any) -> bool:
    return isinstance(links, list) and any(
        isinstance(link, dict) and str(link.get("rel")).endswith(("describedby", *_OUTSIDE)) for link in links[:100]
    )


def read(documents: list[tuple[str, Any]], drawing: Drawing, wanted: str | None) -> None:
    """Read one network from the files, each given with the prefix of its places."""
    networks: dict[str, _Json] = {}
    members: list[tuple[str, str, Feature, Any]] = []
    for prefix, document in documents:
        for network, kind, place, item, geometry in _members(document):
            networks.setdefault(key := str(network.get("id")), network)
            members.append((key, kind, Feature(prefix + place, item, []), geometry))
    chosen = [key for key, network in networks.items() if wanted in (None, key, network.get("name"))]
    if len(chosen) != 1:
        names = listing([f"{network.get('name', '')} ({key})".strip()[:120] for key, network in networks.items()])
        raise refusal(f"the file has the networks {names or 'none'}. Pick one by its name or id with ?network=")
    _check(networks[chosen[0]], drawing)
    layer, embedded = drawing.layers[-1], []
    for key, kind, feature, geometry in members:
        if key != chosen[0] or kind == "network":
            continue
        ends = [feature.properties.get(end) for end in ("start", "end")]
        embedded += [(feature.place, end) for end in ends if isinstance(end, dict)]
        start, end = (end.get("id") if isinstance(end, dict) else end for end in ends)
        feature.ends = None if start is None or end is None else (str(start), str(end))
        _place(feature, kind, geometry, drawing)
    # A span in GeoJSON has copies of its nodes, so it can do without their file.
    known = {str(site.properties.get("id")) for site in layer.sites}
    for place, node in embedded:
        if str(node.get("id")) not in known:
            known.add(str(node.get("id")))
            _place(Feature(place, node, []), "nodes", node.get("location"), drawing)


def _place(feature: Feature, kind: str, geometry: Any, drawing: Drawing) -> None:
    points, lines = geojson_features.shapes(geometry, feature.place, drawing)
    feature.properties = {name: value for name, value in feature.properties.items() if name not in _UNREAD}
    feature.parts = points[:1] if kind == "nodes" else lines
    (drawing.layers[-1].sites if kind == "nodes" else drawing.layers[-1].lines).append(feature)


def _check(network: _Json, drawing: Drawing) -> None:
    check_crs(network.get("crs"))
    for link in _objects(network, "links"):
        if str(link.get("rel")).endswith(_OUTSIDE):
            raise refusal(
                f"the network links to nodes or spans in {str(link.get('href'))[:200]!r}, and nothing is fetched. "
                "Put them in the file as `nodes` and `spans`, and remove the link"
            )
    if isinstance(network.get("name"), str):
        drawing.draft.name = network["name"]


def _members(document: Any) -> Iterator[tuple[_Json, str, str, _Json, Any]]:
    """Yield each network, node and span as its network, kind, place, properties and geometry."""
    if geojson_features.recognises(document):
        for place, item, properties in geojson_features.features(document):
            if not isinstance(network := properties.get("network"), dict):
                raise refusal(f"{place}: it has no `network`, which OFDS requires. ?format=geojson reads it without")
            geometry = item.get("geometry")
            is_point = isinstance(geometry, dict) and geometry.get("type") == "Point"
            is_node = is_point or properties.get("featureType") == "node" or not (geometry or "start" in properties)
            yield network, "nodes" if is_node else "spans", place, properties, geometry
        return
    if not isinstance(document, dict):
        raise refusal("the file is not a JSON object, as OFDS is")
    for network in _objects(document, "networks") if "networks" in document else [document]:
        yield network, "network", "", {}, None
        for kind, member in (("nodes", "location"), ("spans", "route")):
            for number, item in enumerate(_objects(network, kind), 1):
                yield network, kind, f"{kind[:-1]} {number}", item, item.get(member)


def _objects(parent: _Json, name: str) -> list[_Json]:
    items = parent.get(name) or []
    if not isinstance(items, list) or not all(isinstance(item, dict) for item in items):
        raise refusal(f"`{name}` is not a list of objects")
    return items
