"""A graph with attributes, as GML, GraphML, node-link and SNDlib files have it, and what the attributes mean.

An attribute's name may have any letter case, spaces, hyphens and brackets, so `Length (km)` is `length_km`. Those that
are not known are left out and named in a warning. NaN is no value.

- Graph: `name`, `label` or `Network` is the name. `demands` is a list as in our JSON, or volumes by source and target.
- Node: `name`, or else `label`; `lat` or `latitude`; `lon`, `lng`, `long` or `longitude`. `x`, `y` and `pos` are taken
  for a drawing and left out.
- Edge id: `id`, or a `key` that is no number. Where it is missing or repeated, `SOURCE-TARGET`.
- Edge length: `length_km`, `distance_km`, `dist_km`, `km`, `length_m` or `distance_m`. `length`, `distance` and `dist`
  are km, with a warning.
- Edge cost: `cost`; with a warning also `weight`, or `value` in GML.
- Edge `srlgs`, `srlg`, `duct` and the like: a list, or text that is split as in a spreadsheet.
- Edge `latency_ms` or `delay_ms`, `wavelengths`, `failure_probability` and `one_way` are the same fields.
  `one_way_from` names the end from which a one-way fiber starts.
"""

import math
import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from app.formats.draft import Draft, refusal
from app.model.faults import listing

Attributes = dict[str, Any]


class Vertex(NamedTuple):
    place: str
    id: str
    attributes: Attributes


class Edge(NamedTuple):
    place: str
    source: str
    target: str
    directed: bool
    attributes: Attributes


@dataclass
class Graph:
    attributes: Attributes
    vertices: list[Vertex] = field(default_factory=list)
    edges: list[Edge] = field(default_factory=list)
    multigraph: bool = False
    """The file says that it has parallel edges."""
    labels_are_ids: bool = False
    """The format's own ids are as a rule only there for the edges to refer to."""
    drawn: bool = False
    """It comes from an editor whose edges are directed unless the user says otherwise."""
    verbatim: bool = False
    """It is our own export, so nothing has to be assumed."""

    def drop_groups(self, groups: set[str], draft: Draft) -> None:
        """Drop the nodes that are only a frame around others in a drawing."""
        frames = groups - {end for edge in self.edges for end in (edge.source, edge.target)}
        self.vertices = [vertex for vertex in self.vertices if vertex.id not in frames]
        if groups:
            draft.warn(
                f"The members of the group(s) {names(sorted(groups))} are plain nodes. "
                "A group is a node itself only if an edge ends at it."
            )


def _meanings(**spellings: str) -> dict[str, str]:
    return {spelling: meaning for meaning, words in spellings.items() for spelling in words.split()}


MEANINGS = {
    "graph": _meanings(name="name", label="label", network="network", demands="demands", more_fields="morefields"),
    "node": _meanings(
        label="label", name="name", lat="lat latitude", lon="lon lng long longitude", more_fields="morefields"
    ),
    "edge": _meanings(
        id="id edgeid",
        key="key",
        length_km="lengthkm distancekm distkm km",
        length_m="lengthm distancem",
        length="length distance dist",
        cost="cost",
        weight="weight",
        latency_ms="latencyms delayms",
        srlgs="srlgs srlg",
        wavelengths="wavelengths",
        failure_probability="failureprobability",
        one_way="oneway",
        one_way_from="onewayfrom",
        more_fields="morefields",
    ),
}
_PUNCTUATION = re.compile(r"[\s_()\[\]-]")


def meaning_of(kind: str, name: str) -> str | None:
    """Say what an attribute of a graph, node or edge stands for, whatever its letter case and punctuation."""
    return MEANINGS[kind].get(_PUNCTUATION.sub("", name).lower())


def by_meaning(kind: str, items: Iterable[Attributes], draft: Draft, keep_empty: bool = False) -> list[Attributes]:
    """Return each item's attributes under their meanings, and warn of the others."""
    known: dict[str, str | None] = {}
    left_out: dict[str, None] = {}
    found = []
    for attributes in items:
        fields: Attributes = {}
        for name, value in attributes.items():
            if value is None or value == {} or (value == "" and not keep_empty):
                continue
            if name not in known:
                known[name] = meaning_of(kind, name)
            if (meaning := known[name]) is None or fields.setdefault(meaning, value) is not value:
                left_out[name] = None
        found.append(fields)
    if left_out:
        draft.warn(f"Left out the {kind} attribute(s) {names(left_out, 16)}.")
    return found


def names(items: Iterable[str], most: int = 8) -> str:
    """List text from the file, which can be of any length, for a message."""
    return listing([item[:60] for item in items], most)


def quoted(value: Any) -> str:
    return "a list or object" if isinstance(value, list | dict) else repr(value)[:60]


def as_text(place: str, what: str, value: Any) -> str:
    """Return an id or a label, which a file may give as a number."""
    if value is None or value == "":
        raise refusal(f"{place}: the {what} is missing")
    if type(value) not in (str, int, float):
        raise refusal(f"{place}: the {what} is {quoted(value)}, but must be one text or number")
    return str(value)


def as_number(place: str, what: str, value: Any) -> float:
    try:
        if not isinstance(value, bool):
            return float(value)
    except (TypeError, ValueError, OverflowError):
        pass
    raise refusal(f"{place}: the {what} is {quoted(value)}, but must be a number such as 12.5")


def as_flag(place: str, what: str, value: Any) -> bool:
    word = str(value).strip().lower() if isinstance(value, str | int) else ""
    if word not in ("0", "1", "false", "true"):
        raise refusal(f"{place}: {what} is {quoted(value)}, but must be true or false (1 or 0)")
    return word in ("1", "true")


def within_degrees(points: Iterable[tuple[float, float]]) -> bool:
    return all(abs(x) <= 180 and abs(y) <= 90 for x, y in points)


def look_like_degrees(points: Sequence[tuple[float, float]]) -> bool:
    """Tell longitudes and latitudes from pixels. SNDlib's drawings have whole numbers only, and its maps do not."""
    return within_degrees(points) and any(math.fmod(value, 1) for point in points for value in point)


def chosen(titles: Sequence[Any], wanted: str | None, draft: Draft) -> int:
    """Return the position of the graph to read. `wanted` is its title, or its number from 1."""
    if not titles:
        raise refusal("the file has no graph")
    if len(titles) == 1:
        return 0
    choices = [title if isinstance(title, str) and title else str(number) for number, title in enumerate(titles, 1)]
    if len(set(choices)) < len(choices):
        choices = [str(number) for number in range(1, len(titles) + 1)]
    if wanted is None or wanted not in choices:
        raise refusal(f"the file has {len(titles)} graphs; pick one of {names(choices)} with ?network=")
    draft.warn(f"Read the graph {names([wanted])}, and left out the other {len(titles) - 1}.")
    return choices.index(wanted)
