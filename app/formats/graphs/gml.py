"""Reads GML as the Topology Zoo, networkx, yEd and Gephi write it.

networkx's reader will not do: it refuses the Zoo's parallel edges and any text that is not ASCII.

Groups are flattened. `?network=` picks one of several graphs by its name.
"""

import re
import sys
from collections.abc import Iterator
from html.entities import html5
from itertools import islice
from typing import Any

from app.formats.draft import Draft, refusal
from app.formats.graphs import topohub_flavour
from app.formats.graphs.attributes import Edge, Graph, Vertex, as_flag, as_text, chosen, quoted
from app.formats.graphs.network import fill
from app.formats.source import Source
from app.model.limits import CONTAINER_VALUES, Limits

_MAX_PREAMBLE = 40
_TOKEN = re.compile(r'#.*|"[^"]*"?|[\[\]]|[^\s\[\]"]+')
_KEY = re.compile(r"[^\W\d][\w.-]*")
_REFERENCE = re.compile(r"&(?:#([0-9]{1,7})|#[xX]([0-9a-fA-F]{1,6})|(\w{1,32}));")
_STRUCTURE = {"graph", "node", "edge", "id", "source", "target", "directed", "multigraph"}
# networkx writes a list as a repeated key, and puts this before a list's only item.
_LIST_START = "_networkx_list_start"


class _Block(dict[str, Any]):
    """What stands between two brackets. The values of a repeated key are in a list."""

    __slots__ = ("place",)

    def __init__(self, line: int) -> None:
        self.place = f"line {line}"

    def add(self, key: str, value: Any) -> None:
        if key not in self:
            self[key] = [] if value == _LIST_START else value
        elif isinstance(self[key], list):
            self[key].append(value)
        else:
            self[key] = [self[key], value]

    def take_blocks(self, key: str) -> "list[_Block]":
        found = self.pop(key, [])
        blocks = found if isinstance(found, list) else [found]
        if not all(isinstance(block, _Block) for block in blocks):
            raise refusal(f"the GML that starts at {self.place} has a {key} without its [ ]")
        return blocks


def recognises(source: Source) -> bool:
    start = [token.lower() for _, token in islice(_tokens(source.text), _MAX_PREAMBLE)]
    for key, value in zip(start[::2], start[1::2], strict=False):
        if (key, value) == ("graph", "["):
            return True
        if not _KEY.fullmatch(key):
            break
    return False


def read(source: Source, draft: Draft) -> None:
    top = _parse(source.text, source.limits)
    graphs = top.take_blocks("graph")
    if "node" in top or "edge" in top:
        raise refusal("the GML has a node or edge outside its graph [ ]; a bracket may be out of place")
    block = graphs[chosen([each.get("name", each.get("label")) for each in graphs], source.options.network, draft)]
    nodes, edges = block.take_blocks("node"), block.take_blocks("edge")
    directed, multigraph = (as_flag(block.place, key, block.pop(key, 0)) for key in ("directed", "multigraph"))
    creator = top.get("Creator", block.get("Creator"))
    drawn = isinstance(creator, str) and creator.lower().startswith(("yfiles", "gephi"))
    graph = Graph(block, multigraph=multigraph, labels_are_ids=True, drawn=drawn)
    for item in nodes + edges:
        if isinstance(item.get("node"), _Block | list) or isinstance(item.get("edge"), _Block | list):
            raise refusal(f"{item.place}: a node or edge holds another; a bracket may be out of place")
    for edge in edges:
        start, end = (as_text(edge.place, f"edge's {key}", edge.pop(key, None)) for key in ("source", "target"))
        if "value" in edge and "weight" not in edge:  # Gephi's word for it.
            edge["weight"] = edge.pop("value")
        graph.edges.append(
            Edge(edge.place, start, end, as_flag(edge.place, "directed", edge.pop("directed", directed)), edge)
        )
    for node in nodes:
        graph.vertices.append(Vertex(node.place, as_text(node.place, "node's id", node.pop("id", None)), node))
    graph.drop_groups({vertex.id for vertex in graph.vertices if vertex.attributes.get("isGroup") == "1"}, draft)
    topohub_flavour.settle(graph, draft)
    fill(graph, draft)


def _tokens(text: str) -> Iterator[tuple[int, str]]:
    line, counted = 1, 0
    for match in _TOKEN.finditer(text):
        line += text.count("\n", counted, match.start())
        counted = match.start()
        if text[counted] != "#":
            yield line, match[0]


def _parse(text: str, limits: Limits) -> _Block:
    """Return the file's top level. Numbers stay text, so that an id keeps its spelling."""
    open_blocks = [_Block(1)]
    tokens, hint, values = _tokens(text), "", 0
    for line, key in tokens:
        if key == "]" and len(open_blocks) > 1:
            open_blocks.pop()
            continue
        if not _KEY.fullmatch(key):
            raise refusal(f"the GML is damaged at line {line}: a key should stand where {quoted(key)} does{hint}")
        key = key.lower() if key.lower() in _STRUCTURE else key
        _, value = next(tokens, (line, None))
        if value is None:
            raise refusal(f"the GML is cut off at line {line}: {quoted(key)} has no value{hint}")
        if value == "]":
            raise refusal(f"the GML is damaged at line {line}: {quoted(key)} has no value{hint}")
        values += CONTAINER_VALUES if value == "[" else 1
        limits.check("values", values, "the GML")
        if value == "[":
            limits.check_nesting(len(open_blocks), "the GML", f" at line {line}")
            open_blocks[-1].add(key, block := _Block(line))
            if len(open_blocks) == 2 and isinstance(siblings := open_blocks[-1][key], list):
                limits.check("nodes", len(siblings) * (key == "node"), "the GML")
                limits.check("fibers", len(siblings) * (key == "edge") // 2, "the GML")
            open_blocks.append(block)
            continue
        if value.startswith('"'):
            if len(value) == 1 or not value.endswith('"'):
                raise refusal(f"the GML is cut off or damaged: the quote at line {line} is never closed{hint}")
            if "\n" in value and not hint:
                hint = f". The text at line {line} may lack its closing quote"
            value = _REFERENCE.sub(_character, value[1:-1])
        open_blocks[-1].add(key, value)
    if len(open_blocks) > 1:
        raise refusal(f"the GML is cut off: the [ at {open_blocks[-1].place} is never closed{hint}")
    return open_blocks[0]


def _character(reference: re.Match[str]) -> str:
    """`html.unescape` would drop control characters, and find an entity in "R&region"."""
    decimal, hexadecimal, name = reference.groups()
    if name:
        return html5.get(f"{name};", reference[0])
    code = int(decimal) if decimal else int(hexadecimal, 16)
    return chr(code) if code <= sys.maxunicode else reference[0]
