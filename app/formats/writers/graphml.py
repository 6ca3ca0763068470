"""Writes a network as GraphML that imports back unchanged."""

import json
from collections.abc import Iterator
from typing import Any
from xml.sax.saxutils import escape

from app.formats.xml_text import MARK, spell
from app.model.network import Network

_KEYS = {
    "graph": {MARK: "int", "name": "string", "demands": "string"},
    "node": {"name": "string", "lat": "double", "lon": "double"},
    "edge": {
        "length_km": "double",
        "cost": "double",
        "latency_ms": "double",
        "srlgs": "string",
        "wavelengths": "int",
        "failure_probability": "double",
        "one_way_from": "string",
    },
}
# A parser turns white space into plain spaces or line ends unless it is written by number.
_REFERENCES = {'"': "&quot;", "\t": "&#9;", "\n": "&#10;", "\r": "&#13;"}


def write(network: Network) -> bytes:
    return "".join(f"{line}\n" for line in _lines(network)).encode()


def _lines(network: Network) -> Iterator[str]:
    yield '<?xml version="1.0" encoding="UTF-8"?>'
    yield '<graphml xmlns="http://graphml.graphdrawing.org/xmlns">'
    for kind, keys in _KEYS.items():
        for name, type in keys.items():
            yield f'  <key id="{kind}_{name}" for="{kind}" attr.name="{name}" attr.type="{type}"/>'
    yield '  <graph edgedefault="undirected">'
    demands = [demand.model_dump(exclude_none=True) for demand in network.demands]
    yield "    " + _data("graph", {MARK: 1, "name": network.name, "demands": demands})
    for node in network.nodes:
        yield f'    <node id="{_text(node.id)}">{_data("node", dict(node))}</node>'
    for fiber in network.fibers:
        # networkx refuses a directed edge in an undirected graph, and may swap an undirected edge's ends.
        data = _data("edge", dict(fiber, one_way_from=fiber.source if fiber.one_way else None))
        ends = f'source="{_text(fiber.source)}" target="{_text(fiber.target)}"'
        yield f'    <edge id="{_text(fiber.id)}" {ends}>{data}</edge>'
    yield "  </graph>"
    yield "</graphml>"


def _data(kind: str, fields: dict[str, Any]) -> str:
    given = (name for name in _KEYS[kind] if fields[name] not in (None, []))
    return "".join(f'<data key="{kind}_{name}">{_text(fields[name])}</data>' for name in given)


def _text(value: Any) -> str:
    return escape(spell(value if isinstance(value, str) else json.dumps(value, ensure_ascii=False)), _REFERENCES)
