"""Reads an SNDlib network, in the native format or as XML.

Nodes, links and demands keep their ids. Capacities, costs, demand values and admissible paths are left out. If every
link is listed in both directions, each pair is one fiber.

Pixel coordinates are left out, so those fibers have no length. XML says which it has in `coordinatesType`. The native
format does not: its coordinates count as degrees if all are within range and not all are whole numbers.
"""

import re
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, field
from xml.etree.ElementTree import Element

from app.formats.draft import Draft, refusal
from app.formats.graphs.attributes import (
    Edge,
    Graph,
    Vertex,
    as_number,
    as_text,
    look_like_degrees,
    names,
    quoted,
    within_degrees,
)
from app.formats.graphs.network import DemandEnds, fill
from app.formats.source import Source
from app.formats.text.safe_xml import place

_HEADER = re.compile(r"\s*\?SNDlib native format(?:; *type: *(\w{1,30}))?", re.IGNORECASE)
_NODES = re.compile(r"^NODES[ \t]*\([ \t]*$", re.MULTILINE)
_NAME = re.compile(r"^# network +(\S.*)", re.MULTILINE)
_TOKEN = re.compile(r"[()]|[^\s()]+")
# An entry's shape, with a w for each word, and how to describe it.
_SHAPES = {
    "NODES": (re.compile(r"w(\(ww\)w*)?"), "id ( longitude latitude )"),
    "LINKS": (re.compile(r"w\(ww\)w{0,4}(\(w*\))?"), "id ( source target ) capacity and costs ( modules )"),
    "DEMANDS": (re.compile(r"w\(ww\)w{0,3}"), "id ( source target ) routing_unit value max_path_length"),
}


@dataclass
class _Instance:
    graph: Graph = field(default_factory=lambda: Graph({}))
    points: list[tuple[Vertex, tuple[float, float]]] = field(default_factory=list)
    demands: list[DemandEnds] = field(default_factory=list)
    coordinates: str | None = None
    """`geographical` or `pixel`, where the file says."""

    def node(self, where: str, id: str, x: str | None = None, y: str | None = None) -> None:
        self.graph.vertices.append(vertex := Vertex(where, id, {}))
        if x is not None or y is not None:
            self.points.append((vertex, (as_number(where, "node's x", x), as_number(where, "node's y", y))))

    def link(self, where: str, id: str | None, source: str, target: str) -> None:
        self.graph.edges.append(Edge(where, source, target, False, {"id": id}))


def recognises(source: Source) -> bool:
    if source.xml is not None:
        return source.xml.find("networkStructure") is not None
    return bool(_HEADER.match(source.text) or _NODES.search(source.text))


def read(source: Source, draft: Draft) -> None:
    instance = _native(source.text, draft) if source.xml is None else _xml(source.xml, draft)
    graph = instance.graph
    _locate(instance, draft)
    # Whether links are directed is in SNDlib's model file. A network for that model lists each link both ways.
    arcs = Counter((edge.source, edge.target) for edge in graph.edges)
    if all(count == arcs[target, start] for (start, target), count in arcs.items()):
        graph.edges = [edge._replace(directed=True) for edge in graph.edges]
    fill(graph, draft, instance.demands)
    if graph.edges:
        draft.warn("SNDlib's capacities, costs, demand values and path limits are left out.")


def _locate(instance: _Instance, draft: Draft) -> None:
    points = [point for _, point in instance.points]
    if not points:
        return
    if instance.coordinates == "pixel":
        draft.warn("The coordinates are pixels, so they are left out.")
    elif not within_degrees(points):
        draft.warn("The coordinates go beyond the range of degrees, so they were taken for pixels and left out.")
    elif instance.coordinates is None and not look_like_degrees(points):
        draft.warn("The coordinates are all whole numbers, so they were taken for pixels and left out.")
    else:
        if instance.coordinates is None:
            draft.warn(
                "The file does not say whether its coordinates are degrees or pixels; they were read as degrees."
            )
        for vertex, (x, y) in instance.points:
            vertex.attributes.update(lon=x, lat=y)


def _native(text: str, draft: Draft) -> _Instance:
    if (header := _HEADER.match(text)) and (header[1] or "network").lower() != "network":
        raise refusal(f"the file is an SNDlib {header[1]}, not a network")
    instance, sections = _Instance(), set[str]()
    if name := _NAME.search(text):
        instance.graph.attributes["name"] = name[1].strip()
    skipped, remarks = set(), set()
    for section, where, tokens in _entries(text, sections):
        if section not in _SHAPES:
            skipped.add(section)
            continue
        shape, description = _SHAPES[section]
        if not shape.fullmatch("".join(token if token in "()" else "w" for token in tokens)):
            raise refusal(f"{where} is damaged or cut off: an entry of {section} reads `{description}`")
        if section == "NODES":
            instance.node(where, tokens[0], *tokens[2:4])
            remarks.update(tokens[5:])
        elif section == "LINKS":
            instance.link(where, tokens[0], tokens[2], tokens[3])
        else:
            instance.demands.append((where, tokens[2], tokens[3], tokens[0]))
    for section in ("NODES", "LINKS"):
        if section not in sections:
            raise refusal(f"the SNDlib file has no {section} section; it may be cut off")
    if "DEMANDS" not in sections:
        draft.warn("The file has no DEMANDS section; it may be cut off.")
    if remarks:
        draft.warn(f"Left out the word(s) {names(sorted(remarks))} after the nodes' coordinates.")
    if skipped:
        draft.warn(f"Left out the section(s) {names(sorted(skipped))}.")
    return instance


def _entries(text: str, sections: set[str]) -> Iterator[tuple[str, str, list[str]]]:
    """Yield the section, place and tokens of each line within a section, and note the sections."""
    section, start, depth = "", 0, 0
    for number, line in enumerate(text.split("\n"), 1):
        tokens = _TOKEN.findall(line.partition("#")[0])
        if not tokens or (not sections and tokens[0].startswith("?")):
            continue
        if depth == 0:
            if tokens[1:] not in (["("], ["(", ")"]):
                raise refusal(f"line {number}: an SNDlib section such as `NODES (` should start at {quoted(line)}")
            section, start = tokens[0].upper(), number
            sections.add(section)
        elif depth > 1 or tokens != [")"]:
            if tokens[1:] == ["("] and tokens[0] in _SHAPES:
                break
            yield section, f"line {number}", tokens
        depth += tokens.count("(") - tokens.count(")")
        if depth < 0:
            raise refusal(f"line {number} closes more brackets than are open")
    if depth:
        raise refusal(
            f"the SNDlib file is cut off or damaged: the section {quoted(section)} at line {start} never ends"
        )


def _xml(root: Element, draft: Draft) -> _Instance:
    if root.find("networkStructure") is None:
        raise refusal("the XML is not an SNDlib network, which has a <networkStructure>")
    instance = _Instance()
    for nodes in root.findall("networkStructure/nodes"):
        instance.coordinates = nodes.get("coordinatesType")
        if instance.coordinates not in (None, "geographical", "pixel"):
            kind = quoted(instance.coordinates)
            raise refusal(f"{place(nodes)}: coordinatesType is {kind}, but must be geographical or pixel")
    for node in root.findall("networkStructure/nodes/node"):
        id = as_text(place(node), "node's id", node.get("id"))
        instance.node(place(node), id, node.findtext("coordinates/x"), node.findtext("coordinates/y"))
    for link in root.findall("networkStructure/links/link"):
        instance.link(place(link), link.get("id"), _end(link, "source"), _end(link, "target"))
    for demand in root.findall("demands/demand"):
        instance.demands.append((place(demand), _end(demand, "source"), _end(demand, "target"), demand.get("id")))
    levels = {
        "*": ("networkStructure", "demands"),
        "networkStructure/*": ("nodes", "links"),
        "networkStructure/nodes/*": ("node",),
        "networkStructure/links/*": ("link",),
        "demands/*": ("demand",),
    }
    if others := {each.tag for path, known in levels.items() for each in root.findall(path) if each.tag not in known}:
        draft.warn(f"Left out the element(s) {names(sorted(others))}.")
    return instance


def _end(element: Element, name: str) -> str:
    found = element.findall(name)
    if len(found) != 1:
        raise refusal(f"{place(element)}: the {element.tag} has {len(found)} <{name}> elements, but needs one")
    return as_text(place(element), f"{element.tag}'s {name}", (found[0].text or "").strip())
