"""Makes a graph of lines and points by where they lie.

An end joins the nearest site within reach. The other ends make nodes, one for those within reach of each other. A
line is then cut at each node that it passes, which makes the T-junctions. Lines that merely cross have no node there.
"""

from collections import defaultdict
from collections.abc import Iterator
from itertools import groupby, pairwise
from typing import NamedTuple

import numpy as np

from app.formats.draft import refusal
from app.graph import sphere
from app.graph.kernel import Floats, Longs
from app.model.limits import Limits

_PAIRS_AT_ONCE = 500_000
_MOST_PAIRS = 10_000_000


class Piece(NamedTuple):
    """A stretch of a line between two nodes. Its positions begin and end at them."""

    line: int
    source: int
    target: int
    positions: Floats

    def reversed(self) -> "Piece":
        return Piece(self.line, self.target, self.source, self.positions[::-1])


class Topology(NamedTuple):
    """The nodes are the sites and then those that were made, of which some are no piece's end."""

    positions: Floats
    pieces: list[Piece]
    gaps: list[tuple[int, int, float]]
    """The line, the node and the distance between them, for each end and each cut."""


def connect(sites: Floats, lines: list[list[Floats]], reach: float, limits: Limits) -> Topology:
    """Each line has one or more parts, of two or more positions. Distances are angles."""
    parts = [part for line in lines for part in line]
    owners = [number for number, line in enumerate(lines) for _ in line]
    tips = np.concatenate([part[[0, -1]] for part in parts])
    positions, ends = _snapped(sites, tips, reach)
    limits.check("nodes", len(positions) // 2, "the map")
    nodes = sphere.unit_vectors(positions)
    distances = sphere.angles(sphere.unit_vectors(tips), nodes[ends])
    gaps = list(zip(np.repeat(owners, 2).tolist(), ends.tolist(), distances.tolist(), strict=True))
    cuts: dict[int, list[tuple[int, int]]] = defaultdict(list)
    for number, before, node, distance in _cuts(parts, nodes, ends.reshape(-1, 2), len(sites), reach):
        cuts[number].append((before, node))
        gaps.append((owners[number], node, distance))
        limits.check("fibers", len(gaps) - len(parts), "the map, with its lines split at the sites,")
    pieces = []
    for number, (part, (first, last)) in enumerate(zip(parts, ends.reshape(-1, 2).tolist(), strict=True)):
        # A detour that returns to the same node stays in the route of a piece.
        stops = [next(visits) for _, visits in groupby([(0, first), *cuts[number]], key=lambda stop: stop[1])]
        if len(stops) > 1 and stops[-1][1] == last:
            stops.pop()
        for (start, source), (stop, target) in pairwise([*stops, (len(part), last)]):
            route = np.concatenate([positions[[source]], part[start:stop], positions[[target]]])
            pieces.append(Piece(owners[number], source, target, route))
    return Topology(positions, _rejoined(pieces, len(sites), reach), gaps)


def length(positions: Floats) -> float:
    points = sphere.unit_vectors(positions)
    return float(sphere.angles(points[:-1], points[1:]).sum())


def _near(centres: Floats, radii: Floats, points: Floats) -> Iterator[tuple[Longs, Longs]]:
    """Yield the pairs of a disk and a point in it, in batches of bounded size."""
    if not len(points) or not len(centres):
        return
    in_strips = (
        np.searchsorted(axis, at + radii, "right") - np.searchsorted(axis, at - radii)
        for axis, at in zip(np.sort(points.T), centres.T, strict=True)
    )
    bounds = np.min(list(in_strips), axis=0)
    rows, total = np.flatnonzero(bounds), 0
    for batch in np.split(rows, np.flatnonzero(np.diff(bounds[rows].cumsum() // _PAIRS_AT_ONCE)) + 1):
        if len(batch):
            disks, inside = sphere.near_pairs(centres[batch], radii[batch], points, np.zeros(len(points)))
            if (total := total + len(disks)) > _MOST_PAIRS:
                raise refusal(
                    "too many lines and sites lie near each other. Give a smaller ?snap_m=, or less of the map"
                )
            yield batch[disks], inside


def pairs_within(points: Floats, others: Floats, reach: float) -> tuple[Longs, Longs]:
    """Return the pairs of a point and another within reach, by point and then nearest first."""
    found = [np.empty((2, 0), np.int64), *map(np.stack, _near(points, np.full(len(points), reach), others))]
    first, second = np.concatenate(found, axis=1)
    order = np.lexsort((second, sphere.angles(points[first], others[second]), first))
    return first[order], second[order]


def _snapped(sites: Floats, tips: Floats, reach: float) -> tuple[Floats, Longs]:
    """Return the positions of all nodes, and the node of each end. Neither depends on the order of the lines."""
    spots, spot_of, counts = np.unique(tips, axis=0, return_inverse=True, return_counts=True)
    points, nodes = sphere.unit_vectors(spots), np.full(len(spots), -1)
    near, site = pairs_within(points, sphere.unit_vectors(sites), reach)
    snapped, nearest = np.unique(near, return_index=True)
    nodes[snapped] = site[nearest]
    loose = np.flatnonzero(nodes < 0)
    first, second = pairs_within(points[loose], points[loose], reach)
    starts, made = np.searchsorted(first, np.arange(len(loose) + 1)), list[int]()
    # Each node takes only the ends within its own reach, so that a row of ends does not shrink to a point.
    for at in np.argsort(-counts[loose], kind="stable").tolist():
        if nodes[loose[at]] < 0:
            around = loose[second[starts[at] : starts[at + 1]]]
            nodes[around[nodes[around] < 0]] = len(sites) + len(made)
            made.append(loose[at])
    return np.concatenate([sites, spots[made]]), nodes[spot_of.ravel()]


def _cuts(
    parts: list[Floats], nodes: Floats, ends: Longs, site_count: int, reach: float
) -> Iterator[tuple[int, int, int, float]]:
    """Yield, in order along each part, the part, how many of its points lie before, the node and its distance."""
    points = sphere.unit_vectors(np.concatenate(parts))
    offsets = np.cumsum([0, *map(len, parts)])
    spans = sphere.angles(points[:-1], points[1:])
    travelled = np.concatenate([[0], spans.cumsum()])
    arcs = np.delete(np.arange(len(spans)), offsets[1:-1] - 1)
    middles = sphere.advanced(points[arcs], sphere.headings(points[arcs], points[arcs + 1]), spans[arcs] / 2)
    hits = [np.empty((4, 0))]
    for disks, node in _near(middles, spans[arcs] / 2 + reach, nodes):
        arc = arcs[disks]
        feet, along = sphere.nearest_on_arcs(nodes[node], points[arc], points[arc + 1])
        distance = sphere.angles(nodes[node], feet)
        hits.append(np.stack([arc, node, distance, travelled[arc] + along])[:, distance <= reach])
    found = np.concatenate(hits, axis=1)
    found = found[:, np.lexsort(found[:2])]
    (arc, node), (distance, along) = found[:2].astype(np.int64), found[2:]
    if not len(arc):
        return
    # A visit lasts while the line stays within reach of the node. It makes one cut, where the line is nearest.
    stays = (np.diff(node) == 0) & (np.diff(arc) == 1) & (sphere.angles(points[arc[1:]], nodes[node[1:]]) <= reach)
    firsts = np.flatnonzero(np.concatenate([[True], ~stays]))
    lasts = np.append(firsts[1:], len(arc)) - 1
    best = np.lexsort((distance, np.concatenate([[0], (~stays).cumsum()])))[firsts]
    part = np.searchsorted(offsets, arc[best], "right") - 1
    head, tail = offsets[part], offsets[part + 1] - 1
    is_end = ((arc[firsts] == head) & (node[best] == ends[part, 0])) | (
        (arc[lasts] == tail - 1) & (node[best] == ends[part, 1])
    )
    # A neighbour of the node at which a line ends is not on the line just for being near that end.
    from_end = np.minimum(along[best] - travelled[head], travelled[tail] - along[best])
    beside_end = (
        (from_end < reach) & (distance[best] * 10 >= from_end) & ((node[best] < site_count) | (from_end < reach / 10))
    )
    part, best = part[~is_end & ~beside_end], best[~is_end & ~beside_end]
    order = np.lexsort((along[best], arc[best]))
    part, best = part[order], best[order]
    columns = part, arc[best] - offsets[part] + 1, node[best], distance[best]
    yield from zip(*(column.tolist() for column in columns), strict=True)


def _rejoined(pieces: list[Piece], site_count: int, reach: float) -> list[Piece]:
    """Join the pieces of a line that meet at a made node with nothing else, and drop the stubs that snapping leaves."""
    pieces = [piece for piece in pieces if piece.source != piece.target or length(piece.positions) > 4 * reach]
    at: dict[int, list[int]] = defaultdict(list)
    for number, piece in enumerate(pieces):
        at[piece.source].append(number)
        at[piece.target].append(number)
    joints = {
        node
        for node, met in at.items()
        if node >= site_count and len(met) == 2 and pieces[met[0]].line == pieces[met[1]].line
    }
    joined, used = [], set()

    def onward(node: int) -> Iterator[Piece]:
        while node in joints and (number := next((n for n in at[node] if n not in used), None)) is not None:
            used.add(number)
            yield (piece := pieces[number] if pieces[number].source == node else pieces[number].reversed())
            node = piece.target

    for number, piece in enumerate(pieces):
        if number not in used:
            used.add(number)
            chain = [*(before.reversed() for before in list(onward(piece.source))[::-1]), piece, *onward(piece.target)]
            route = np.concatenate([link.positions for link in chain])
            joined.append(Piece(piece.line, chain[0].source, chain[-1].target, route))
    return joined
