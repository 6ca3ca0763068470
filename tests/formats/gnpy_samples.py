"""A small GNPy network, as JSON and as the workbook that converts to it."""

import io
from itertools import pairwise

import openpyxl

PLACES = {"Oslo": (59.9, 10.7), "Bergen": (60.4, 5.3), "Tromsø": (69.6, 18.9)}


def span(uid, length, units="km"):
    return {"uid": uid, "type": "Fiber", "params": {"length": length, "length_units": units}}


def add_chain(topology, source, target, *elements):
    topology["elements"] += elements
    uids = [source, *(element["uid"] for element in elements), target]
    topology["connections"] += [{"from_node": a, "to_node": b} for a, b in pairwise(uids)]


def add_link(topology, a, z, km, cable=""):
    for one, other in ((a, z), (z, a)):
        add_chain(topology, f"roadm {one}", f"roadm {other}", span(f"fiber ({one} -> {other})-{cable}", km))


def topology():
    """A triangle: Oslo to Bergen through an amplifier and a splice, and a side so long that GNPy cuts it up."""
    made = {"elements": [], "connections": []}
    for city, (lat, lon) in PLACES.items():
        metadata = {"location": {"city": city, "latitude": lat, "longitude": lon}}
        made["elements"] += [
            {"uid": f"roadm {city}", "type": "Roadm", "metadata": metadata},
            {"uid": f"trx {city}", "type": "Transceiver"},
        ]
        add_chain(made, f"trx {city}", f"roadm {city}")
        add_chain(made, f"roadm {city}", f"trx {city}")
    kinds, lengths = {"Gol": "Edfa", "Voss": "Fused"}, {"Gol Oslo": 70, "Gol Voss": 60.5, "Bergen Voss": 40}
    for side, cities in (("east", ["Oslo", "Gol", "Voss", "Bergen"]), ("west", ["Bergen", "Voss", "Gol", "Oslo"])):
        elements = []
        for a, z in pairwise(cities):
            elements.append(span(f"fiber ({a} -> {z})-", lengths[" ".join(sorted((a, z)))]))
            if z in kinds:
                elements.append({"uid": f"{side} in {z}", "type": kinds[z]})
        add_chain(made, f"roadm {cities[0]}", f"roadm {cities[-1]}", *elements)
    add_link(made, "Bergen", "Tromsø", 120, "K7")
    add_link(made, "Oslo", "Tromsø", 400)
    return made


def sheets():
    columns = ["Distance (km)", "Fiber type", "Cable id"]
    return {
        "Nodes": [
            ["A title"],
            [],
            ["City", "Latitude", "Longitude", "Type"],
            *([city, *place, "ROADM"] for city, place in PLACES.items()),
            ["Gol", None, None, "ILA"],
            ["Voss", None, None, "FUSED"],
        ],
        "Links": [
            [None, None, "east cable (from a to z)", None, None, "west (from z to a)"],
            ["Node A", "Node Z", *columns, *columns],
            ["Oslo", "Gol", 70],
            ["Voss", "Gol", 60.5],
            ["Voss", "Bergen", 40],
            ["Bergen", "Tromsø", 120, "SSMF", "K7"],
            ["Tromsø", "Oslo", 400],
        ],
    }


def workbook(sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    book.save(file := io.BytesIO())
    return file.getvalue()
