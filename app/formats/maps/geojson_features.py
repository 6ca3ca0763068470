"""Reads the features of GeoJSON (RFC 7946)."""

from collections.abc import Iterator
from typing import Any

from app.formats.draft import refusal
from app.formats.maps.drawing import Drawing, Feature, check_crs
from app.graph.kernel import Floats

_GEOMETRIES = ("Point", "MultiPoint", "LineString", "MultiLineString", "Polygon", "MultiPolygon", "GeometryCollection")


def recognises(document: Any) -> bool:
    return isinstance(document, dict) and document.get("type") in ("FeatureCollection", "Feature", *_GEOMETRIES)


def features(document: Any) -> Iterator[tuple[str, dict[str, Any], dict[str, Any]]]:
    """Yield each feature's place, the feature and its properties."""
    if not recognises(document):
        raise refusal("the file is no GeoJSON: it needs a `type` such as FeatureCollection")
    check_crs(document.get("crs"))
    items = [document if document["type"] == "Feature" else {"type": "Feature", "geometry": document}]
    if document["type"] == "FeatureCollection" and not isinstance(items := document.get("features", 0), list):
        raise refusal("the FeatureCollection has no list of `features`")
    for number, item in enumerate(items, 1):
        if not isinstance(item, dict) or item.get("type", "Feature") != "Feature":
            raise refusal(f"feature {number} is not an object of the type Feature")
        if not isinstance(properties := item.get("properties") or {}, dict):
            raise refusal(f"feature {number}: its `properties` are not an object")
        check_crs(item.get("crs"))
        yield f"feature {number}", item, properties


def shapes(geometry: Any, place: str, drawing: Drawing) -> tuple[list[Floats], list[Floats]]:
    """Return the points and the lines of a geometry."""
    points: list[Floats] = []
    lines: list[Floats] = []
    if geometry is None:
        return points, lines
    if not isinstance(geometry, dict) or (kind := geometry.get("type")) not in _GEOMETRIES:
        raise refusal(f"{place}: its geometry is none of {', '.join(_GEOMETRIES)}")
    check_crs(geometry.get("crs"))
    member = "geometries" if kind == "GeometryCollection" else "coordinates"
    if not isinstance(content := geometry.get(member), list):
        raise refusal(f"{place}: its {kind} has no list of `{member}`")
    if kind.endswith("Polygon"):
        drawing.note("Ignored the polygons", place)
        return points, lines
    for item in filter(None, [content] if kind in ("Point", "LineString") else content):
        if kind.endswith("Point"):
            points.append(drawing.point(place, item))
        elif kind.endswith("LineString"):
            lines.append(drawing.line(place, item))
        else:
            more_points, more_lines = shapes(item, place, drawing)
            points += more_points
            lines += more_lines
    return points, lines


def read(document: Any, drawing: Drawing, prefix: str) -> None:
    for place, item, properties in features(document):
        own_id = str(item["id"]) if type(item.get("id")) in (str, int) else None
        feature = Feature(prefix + place, properties, [], own_id=own_id)
        if item.get("geometry") is not None:
            drawing.add(feature, *shapes(item["geometry"], feature.place, drawing))
        elif properties.get("kind") == "site":
            drawing.layers[-1].sites.append(feature)
        else:
            drawing.layers[-1].lines.append(feature)
