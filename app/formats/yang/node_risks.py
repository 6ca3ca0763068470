"""Expresses the risks of nodes, such as a shared building, as SRLGs of fibers.

A path through a node uses two of its fibers, and a path that ends there uses one. So the risk goes onto all of the
node's fibers but one: every path through the node has it, and a demand that ends there can still have a pair. That
follows the solvers, to which the failure of a demand's own end is never a risk.

The spared fiber is the shortest that lies on a ring. A risk that one node has alone is that node's own failure. It
becomes an SRLG only on a node with four or more fibers, where two paths can cross.
"""

import math
from collections import defaultdict
from collections.abc import Collection, Mapping, Sequence
from typing import NamedTuple

import networkx as nx

from app.formats.yang.tree import Notes

# Two paths that share no fiber can both pass through a node only if it has this many.
_CROSSING = 4


class Span(NamedTuple):
    """A fiber, as far as the choice needs it. Its `srlgs` are added to."""

    source: str
    target: str
    one_way: bool
    length_km: float | None
    srlgs: set[str]


def spread(risks: Mapping[str, Collection[str]], spans: Sequence[Span], notes: Notes) -> None:
    """Add each node's risks to its fibers."""
    holders = defaultdict(set)
    for node, names in risks.items():
        for name in names:
            holders[name].add(node)
    if not holders:
        return
    of_links = {srlg for span in spans for srlg in span.srlgs}
    touching = _by_preference(spans)
    for risk, nodes in sorted(holders.items()):
        if len(nodes) == 1 and risk not in of_links and len(touching[min(nodes)]) < _CROSSING:
            notes.add('Risks of one node alone are its own failure, which "node" in `survive` covers', risk)
            continue
        notes.add(
            "Risks of nodes became SRLGs on all but one of each node's fibers, so that every path through the node "
            "has them and a pair can still end there",
            risk,
        )
        notes.spend(sum(len(touching[node]) for node in nodes))
        spared: dict[str, Span] = {}
        for node in sorted(nodes):
            for span in touching[node]:
                # A fiber between two nodes of the risk is the spared one of both, or of neither.
                ends = nodes & {span.source, span.target}
                if risk not in span.srlgs and not any(end in spared for end in ends):
                    spared.update(dict.fromkeys(ends, span))
                if spared.get(node) is not span:
                    span.srlgs.add(risk)


def _by_preference(spans: Sequence[Span]) -> dict[str, list[Span]]:
    """Return each node's fibers, with those first that a pair of paths to it is likeliest to use."""
    graph: nx.MultiGraph[str] = nx.MultiGraph((span.source, span.target) for span in spans)
    bridges = set(map(frozenset, nx.bridges(graph)))

    def rank(span: Span) -> tuple[bool, bool, float]:
        length = math.inf if span.length_km is None else span.length_km
        return frozenset((span.source, span.target)) in bridges, span.one_way, length

    touching = defaultdict(list)
    for span in sorted(spans, key=rank):
        touching[span.source].append(span)
        touching[span.target].append(span)
    return touching
