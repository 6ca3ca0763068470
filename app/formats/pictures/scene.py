"""What a map says, apart from where things are."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from app.formats.pictures.svg import Key, shortened
from app.graph.layers import Layers


class Mark(NamedTuple):
    """Fibers and sites that are drawn as one row of the legend says.

    A badge goes on each fiber and site. Strokes on one fiber run side by side, but a `band` lies under them all.
    """

    key: Key
    fibers: Sequence[str] = ()
    sites: Sequence[str] = ()
    band: bool = False


@dataclass
class Scene:
    """The words above a map, and the marks on it. Of two badges on one site the earlier is on top."""

    title: str
    notes: list[str] = field(default_factory=list)
    marks: list[Mark] = field(default_factory=list)


def between(layers: Layers, source: str, target: str) -> str:
    """Name two sites as the map's labels do."""
    return " to ".join(shortened(layers.network.nodes[layers.sites[id]].name or id, 40) for id in (source, target))


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def figure(value: float) -> str:
    return f"{value:,.1f}".removesuffix(".0") if value >= 100 else f"{value:.3g}"
