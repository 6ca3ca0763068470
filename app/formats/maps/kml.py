"""Reads the placemarks of KML."""

import html
import re
from collections.abc import Container
from pathlib import PurePosixPath
from xml.etree.ElementTree import Element

from app.formats.draft import refusal
from app.formats.maps.drawing import Drawing, Feature
from app.formats.source import Source
from app.formats.text import safe_xml

_CELL = r"<t[dh]\b[^<>]*+>([^<>]*+)</t[dh]>\s*+"
_TABLE_ROW = re.compile(rf"<tr\b[^<>]*+>\s*+{_CELL}{_CELL}</tr>", re.IGNORECASE)


def recognises(source: Source) -> bool:
    """Look at the text, since XML in NETCONF's framing does not parse."""
    start = source.text[:10_000].lstrip()
    return start.startswith("<") and bool(re.search(r"<(\w+:)?(kml|Placemark)[\s>]", start))


def read(source: Source, drawing: Drawing, prefix: str, neighbours: Container[str]) -> None:
    """`neighbours` has the names of the files that came with this one, to which it may link."""
    if (root := source.xml) is None or root.tag not in ("kml", "Document", "Folder", "Placemark"):
        raise refusal("the file is no KML: it needs the root element <kml>")
    for link in root.iter("NetworkLink"):
        target = (link.findtext(".//href") or "").strip()
        if ":" in target or PurePosixPath(target).name not in neighbours:
            raise refusal(
                f"{safe_xml.place(link)}: a NetworkLink points to {target[:200]!r}, and nothing is fetched. "
                "Send the linked file itself, or save the map with its contents in place of the link"
            )
    drawing.draft.name = drawing.draft.name or (root.findtext("Document/name") or "").strip() or None
    _walk(root, (), drawing, prefix)


def _walk(element: Element, folders: tuple[str, ...], drawing: Drawing, prefix: str) -> None:
    if element.tag == "Placemark":
        _placemark(element, Feature(prefix + safe_xml.place(element), _properties(element), [], folders), drawing)
    elif element.tag in ("kml", "Document", "Folder"):
        for child in element:
            # The outermost document is the map, and those within it are layers.
            is_layer = child.tag == "Folder" or (child.tag == "Document" and element.tag != "kml")
            name = (child.findtext("name") or "").strip()[:200] if is_layer else ""
            _walk(child, (*folders, name) if name else folders, drawing, prefix)


def _placemark(placemark: Element, feature: Feature, drawing: Drawing) -> None:
    points, lines, place = [], [], feature.place
    borders = {ring for polygon in placemark.findall(".//Polygon") for ring in polygon.findall("*/LinearRing")}
    for shape in placemark.iter():
        if shape.tag == "Polygon":
            drawing.note("Ignored the polygons", place)
        elif shape.tag == "Point" and (rows := _coordinates(shape)):
            points.append(drawing.point(place, rows[0]))
        elif shape.tag in ("LineString", "LinearRing") and shape not in borders and (rows := _coordinates(shape)):
            lines.append(drawing.line(place, rows))
        elif shape.tag == "Track" and (rows := [(coord.text or "").split() for coord in shape.findall("coord")]):
            lines.append(drawing.line(place, list(filter(None, rows))))
    if points or lines:
        drawing.add(feature, points, lines)
    elif not borders:
        drawing.layers[-1].lines.append(feature)


def _coordinates(shape: Element) -> list[list[str]]:
    """KML allows no space beside a comma, but Google Earth does."""
    text = " ".join((shape.findtext("coordinates") or "").split()).replace(", ", ",").replace(" ,", ",")
    rows = [position.split(",") for position in text.split()]
    # More numbers are decimal commas, or positions run together.
    return [row if len(row) <= 3 else [] for row in rows]


def _properties(placemark: Element) -> dict[str, str]:
    description = placemark.findtext("description") or ""
    pairs = [(html.unescape(name), html.unescape(value)) for name, value in _TABLE_ROW.findall(description)]
    if not pairs and "<" not in description:
        pairs.append(("description", description))
    pairs += ((data.get("name", ""), data.findtext("value") or "") for data in placemark.iterfind("ExtendedData/Data"))
    pairs += ((data.get("name", ""), data.text or "") for data in placemark.iterfind("ExtendedData/*/SimpleData"))
    pairs.append(("name", placemark.findtext("name") or ""))
    return {name.strip(): value for name, value in pairs if value.strip() not in ("", "<Null>")}
