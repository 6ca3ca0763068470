"""Reads our own GeoJSON export, in which nothing is to be guessed."""

from typing import Any

from app.formats.draft import refusal
from app.formats.geojson import HAS_ROUTE
from app.formats.maps import geojson_features
from app.formats.maps.drawing import Drawing
from app.formats.more_fields import MORE_FIELDS
from app.graph.kernel import Floats
from app.model.network import Fiber, Node

_FIELDS = {"site": Node.model_fields.keys() - {"lat", "lon"}, "fiber": Fiber.model_fields.keys() - {"route"}}
_ALWAYS = {"site": {"id"}, "fiber": {"id", "source", "target", "srlgs", "one_way"}}


def recognises(document: Any) -> bool:
    """An export to which someone has added features or properties is read as any other map."""
    kinds = set()
    for _, _, properties in geojson_features.features(document):
        given = {name for name, value in properties.items() if value is not None} - {"kind", HAS_ROUTE}
        kinds.add(kind := str(properties.get("kind")))
        if kind not in _FIELDS or not _ALWAYS[kind] <= given <= _FIELDS[kind]:
            return False
        if kind == "fiber" and not isinstance(properties["srlgs"], list):
            return False
    return len(kinds) == 2


def read(document: Any, drawing: Drawing) -> None:
    draft, positions = drawing.draft, {}
    draft.network_fields("the map", document.get(MORE_FIELDS))
    for place, item, properties in sorted(geojson_features.features(document), key=lambda f: f[2]["kind"] != "site"):
        fields = {name: value for name, value in properties.items() if name in _FIELDS[properties["kind"]]}
        points, lines = geojson_features.shapes(item.get("geometry"), place, drawing)
        if properties["kind"] == "site":
            lon, lat = positions[str(fields["id"])] = points[0][0].tolist() if points else [None, None]
            draft.node(place, lon=lon, lat=lat, **fields)
            continue
        route = _joined(place, lines)
        straight = route == [positions.get(str(fields[end])) for end in ("source", "target")]
        draft.fiber(place, route=route if route and (not straight or properties.get(HAS_ROUTE)) else None, **fields)


def _joined(place: str, parts: list[Floats]) -> list[list[float]]:
    """Undo the cuts at the antimeridian, each of which added a point to both sides."""
    route: list[list[float]] = []
    for part in parts:
        if not route:
            route = part.tolist()
        elif abs(route[-1][0]) == 180 and part[0].tolist() == [-route[-1][0], route[-1][1]]:
            route[-1:] = part[1:].tolist()
        else:
            raise refusal(f"{place}: the fiber is drawn in pieces. Join them, or remove its property `kind`")
    return route
