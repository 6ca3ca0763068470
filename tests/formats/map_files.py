"""Small maps, and their import."""

import io
import json
import zipfile

import pytest

from app.formats.importing import read_network
from app.formats.source import ImportOptions
from app.model.faults import InvalidInputError
from app.model.limits import DEFAULT_LIMITS

A, B, C, D = [10.0, 50.0], [10.5, 50.0], [11.0, 50.0], [10.5, 50.4]

KML = """<?xml version="1.0" encoding="UTF-8"?>
<kml xmlns="http://www.opengis.net/kml/2.2" xmlns:gx="http://www.google.com/kml/ext/2.2"><Document><name>Hills</name>
<Folder><name>Sites</name>
<Placemark><name>Aue</name><Point><coordinates>10,50,0</coordinates></Point></Placemark>
<Placemark><name>Bühl</name><Point><coordinates>11, 50</coordinates></Point></Placemark>
</Folder>
<Placemark><name>one</name><ExtendedData><Data name="SRLG"><value>d1; d2</value></Data></ExtendedData>
<MultiGeometry><LineString><coordinates>10,50 10.5,50.1</coordinates></LineString>
<LineString><coordinates>11,50,3
 10.5,50.1,3</coordinates></LineString></MultiGeometry></Placemark>
<Placemark><name>two</name><ExtendedData><SchemaData><SimpleData name="Duct">d2</SimpleData></SchemaData></ExtendedData>
<gx:Track><gx:coord>10 50 0</gx:coord><gx:coord>10.5 49.9 0</gx:coord><gx:coord>11 50 0</gx:coord>
</gx:Track></Placemark>
<Placemark><name>three</name><description><![CDATA[<table><tr bgcolor="#eee"><td>SRLG</td>
<td>d3</td></tr><tr><td>Cost</td><td>&lt;Null&gt;</td></tr></table>]]></description>
<LineString><coordinates>10,50 10.5,49.8 11,50</coordinates></LineString></Placemark>
<Folder><name>Planned routes</name><Placemark><name>four</name>
<LineString><coordinates>10,50 10.5,49.7 11,50</coordinates></LineString></Placemark></Folder>
<Placemark><Polygon><outerBoundaryIs><LinearRing><coordinates>0,0 1,0 1,1 0,0</coordinates></LinearRing>
</outerBoundaryIs></Polygon></Placemark>
</Document></kml>"""


def feature(kind, coordinates, **properties):
    return {"type": "Feature", "geometry": {"type": kind, "coordinates": coordinates}, "properties": properties}


def site(name, position, **properties):
    return feature("Point", position, name=name, **properties)


def line(*positions, **properties):
    return feature("LineString", list(positions), **properties)


def collection(*features, **members):
    return {"type": "FeatureCollection", "features": list(features), **members}


def ofds_network(id="n1", **members):
    nodes = [
        {"id": str(number), "name": name, "location": {"type": "Point", "coordinates": position}}
        for number, (name, position) in enumerate(zip("ABC", (A, B, C), strict=True), 1)
    ]
    span = {"id": "s", "start": "1", "end": "3", "status": "operational", "readyForServiceDate": "2019-01-01"}
    span |= {"fibreLength": 80, "route": {"type": "LineString", "coordinates": [[11.0, 50.001], B, A]}}
    return {"id": id, "name": f"Net {id}", "nodes": nodes, "spans": [span], **members}


def encoded(document):
    if isinstance(document, bytes):
        return document
    return (document if isinstance(document, str) else json.dumps(document)).encode()


def zipped(files, method=zipfile.ZIP_DEFLATED):
    out = io.BytesIO()
    with zipfile.ZipFile(out, "w", method) as archive:
        for name, content in files.items():
            archive.writestr(name, encoded(content))
    return out.getvalue()


def read_as(document, limits=DEFAULT_LIMITS, **options):
    return read_network(encoded(document), ImportOptions(**options), 2**20, limits=limits)


def read(*features, **options):
    return read_as(collection(*features), **options)[1]


def refused(document, **options):
    with pytest.raises(InvalidInputError) as caught:
        read_as(document, **options)
    return str(caught.value)


def links(imported):
    return sorted("-".join(sorted([fiber.source, fiber.target])) for fiber in imported.network.fibers)


def said(imported):
    return " ".join(imported.warnings)
