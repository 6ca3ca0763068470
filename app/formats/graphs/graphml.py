"""GraphML: reads it as the Topology Zoo, networkx, yEd and Gephi write it, and writes what imports back unchanged.

Nested graphs are flattened, hyperedges and ports are left out, and a key's default applies. `?network=` picks one of
several graphs by its id.

The export is undirected, with our ids and field names. `srlgs` and the graph's `demands` are JSON text, and a one-way
fiber has `one_way_from`. A character that XML cannot hold is written as `_x001B_`. The graph attribute
`survroute_export` tells the import to undo that and to keep the ids.
"""

import json
from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import Any
from xml.etree.ElementTree import Element
from xml.sax.saxutils import escape

from pydantic import BaseModel

from app.formats.draft import Draft, refusal
from app.formats.graphs.attributes import (
    MEANINGS,
    Attributes,
    Edge,
    Graph,
    Vertex,
    as_flag,
    as_text,
    chosen,
    meaning_of,
    names,
    quoted,
)
from app.formats.graphs.network import fill
from app.formats.more_fields import MORE_FIELDS, more_fields_text
from app.formats.source import Source
from app.formats.text.safe_xml import place
from app.formats.text.xml_text import MARK, spell, unspell
from app.model.base import MAX_ID_LENGTH
from app.model.network import Network
from app.model.service import Demand

_CHILDREN = {
    "graphml": {"desc", "key", "data", "graph"},
    "graph": {"desc", "data", "node", "edge"},
    "node": {"desc", "data", "graph"},
    "edge": {"desc", "data", "graph"},
}
_WRITTEN_KEYS = {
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
_GEPHI_KEYS = {"r", "g", "b", "size"}


def recognises(source: Source) -> bool:
    return source.xml is not None and source.xml.tag == "graphml"


def read(source: Source, draft: Draft) -> None:
    root = source.xml
    if root is None or root.tag != "graphml":
        raise refusal("the file is not GraphML, which is XML with the root <graphml>")
    graphs = root.findall("graph")
    top = graphs[chosen([graph.get("id") for graph in graphs], source.options.network, draft)]
    reader = _Reader(root, top)
    graph = reader.graph
    graph.attributes = reader.attributes(top)
    graph.attributes.pop(MARK, None)
    groups = set()
    for level in top.iter("graph"):
        default = level.get("edgedefault", "undirected")
        if default not in ("directed", "undirected"):
            raise refusal(f"{place(level)}: edgedefault is {quoted(default)}, but must be directed or undirected")
        for element in level:
            if element.tag == "node":
                graph.vertices.append(vertex := reader.vertex(element))
                if element.find("graph") is not None:
                    groups.add(vertex.id)
            elif element.tag == "edge":
                graph.edges.append(reader.edge(element, default == "directed"))
    parents = [root, *(element for element in top.iter() if element.tag in _CHILDREN)]
    if others := {child.tag for parent in parents for child in parent if child.tag not in _CHILDREN[parent.tag]}:
        draft.warn(f"Left out the GraphML element(s) {names(sorted(others))}.")
    graph.drop_groups(groups, draft)
    fill(graph, draft)


class _Reader:
    """Reads elements by the file's keys."""

    def __init__(self, root: Element, top: Element) -> None:
        keys = root.findall("key")
        self._names: dict[str, str] = {}
        for key in keys:
            id = as_text(place(key), "key's id", key.get("id"))
            name = key.get("attr.name") or key.get("yfiles.type") or id
            if self._names.setdefault(id, name) != name:
                raise refusal(f"{place(key)}: the key id {quoted(id)} is repeated")
        ours = any(self._name(data) == MARK for data in top.findall("data"))
        drawn = any("yfiles.type" in key.attrib for key in keys) or self._names.keys() >= _GEPHI_KEYS
        self.graph = Graph({}, multigraph=ours, labels_are_ids=True, drawn=drawn, verbatim=ours)
        self._defaults: dict[str, dict[str, tuple[str, str]]] = defaultdict(dict)
        for key in keys:
            if (default := key.find("default")) is not None:
                self._note_default(key, self._text(default.text))

    def _note_default(self, key: Element, value: str) -> None:
        # Defaults are copied to every element, so they must be few and short.
        name = self._names[key.attrib["id"]]
        for kind in MEANINGS:
            if key.get("for", "all") in (kind, "all") and (meaning := meaning_of(kind, name)):
                if len(value) > MAX_ID_LENGTH:
                    raise refusal(f"{place(key)}: the default of {quoted(name)} is over {MAX_ID_LENGTH} characters")
                self._defaults[kind][meaning] = name, value

    def _name(self, data: Element) -> str:
        key = as_text(place(data), "data's key", data.get("key"))
        return self._names.get(key, key)  # Gephi uses some keys without declaring them.

    def _text(self, text: str | None) -> str:
        return unspell(text or "") if self.graph.verbatim else (text or "").strip()

    def _id(self, element: Element, name: str) -> str:
        id = as_text(place(element), f"{element.tag}'s {name}", element.get(name))
        return unspell(id) if self.graph.verbatim else id

    def attributes(self, element: Element) -> Attributes:
        found: Attributes = {}
        label = None
        for data in element.findall("data"):
            name = self._name(data)
            if len(data):  # yEd's drawing of the element.
                label = label or next(filter(None, (self._text(each.text) for each in data.iter("NodeLabel"))), None)
                found[f"{name[:40]} (markup)"] = True
            elif found.setdefault(name, value := self._text(data.text)) != value:
                raise refusal(f"{place(data)}: the {element.tag} has two values for {quoted(name)}")
        for name, value in self._defaults[element.tag].values():
            found.setdefault(name, value)
        if label and not found.get("label"):
            found["label"] = label
        return found

    def vertex(self, element: Element) -> Vertex:
        return Vertex(place(element), self._id(element, "id"), self.attributes(element))

    def edge(self, element: Element, directed: bool) -> Edge:
        attributes = self.attributes(element)
        if element.get("id") and not attributes.get("id"):
            attributes["id"] = self._id(element, "id")
        directed = as_flag(place(element), "directed", element.get("directed", directed))
        return Edge(place(element), self._id(element, "source"), self._id(element, "target"), directed, attributes)


def write(network: Network) -> bytes:
    return "".join(f"{line}\n" for line in _lines(network)).encode()


def _lines(network: Network) -> Iterator[str]:
    yield '<?xml version="1.0" encoding="UTF-8"?>'
    yield '<graphml xmlns="http://graphml.graphdrawing.org/xmlns">'
    items: dict[str, Sequence[BaseModel]] = {"graph": [network], "node": network.nodes, "edge": network.fibers}
    for kind, keys in _WRITTEN_KEYS.items():
        more = {MORE_FIELDS: "string"} if any(map(more_fields_text, items[kind])) else {}
        for name, type in (keys | more).items():
            yield f'  <key id="{kind}_{name}" for="{kind}" attr.name="{name}" attr.type="{type}"/>'
    yield '  <graph edgedefault="undirected">'
    demands = [
        {name: value for name in (*Demand.model_fields, MORE_FIELDS) if (value := fields[name]) is not None}
        for fields in map(_fields, network.demands)
    ]
    yield "    " + _data("graph", _fields(network) | {MARK: 1, "demands": demands})
    for node in network.nodes:
        yield f'    <node id="{_text(node.id)}">{_data("node", _fields(node))}</node>'
    for fiber in network.fibers:
        # networkx refuses a directed edge in an undirected graph, and may swap an undirected edge's ends.
        data = _data("edge", dict(_fields(fiber), one_way_from=fiber.source if fiber.one_way else None))
        ends = f'source="{_text(fiber.source)}" target="{_text(fiber.target)}"'
        yield f'    <edge id="{_text(fiber.id)}" {ends}>{data}</edge>'
    yield "  </graph>"
    yield "</graphml>"


def _fields(item: BaseModel) -> dict[str, Any]:
    return vars(item) | {MORE_FIELDS: more_fields_text(item)}


def _data(kind: str, fields: dict[str, Any]) -> str:
    given = (name for name in (*_WRITTEN_KEYS[kind], MORE_FIELDS) if fields[name] not in (None, []))
    return "".join(f'<data key="{kind}_{name}">{_text(fields[name])}</data>' for name in given)


def _text(value: Any) -> str:
    return escape(spell(value if isinstance(value, str) else json.dumps(value, ensure_ascii=False)), _REFERENCES)
