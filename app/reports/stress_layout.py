"""Draws connected graphs so that distances on the page are near those in the graph.

Pivot MDS (Brandes and Pich, 2006) gives the outline, and sparse stress majorization (Ortmann, Klimenta and Brandes,
2016) the detail. Both measure from a few pivots only, so the time is near-linear. Points are complex numbers.
"""

import math
from collections.abc import Sequence
from heapq import heappop, heappush
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

Points = NDArray[np.complex128]
Graph = list[dict[int, float]]
"""Each site's neighbours, with the positive length of the way to each."""

GOLDEN_TURN = complex(np.exp(1j * math.pi * (3 - math.sqrt(5))))
"""Its powers point in well spread directions, however many are taken."""

_PIVOT_WORK, _FEWEST_PIVOTS, _MOST_PIVOTS = 300_000, 16, 200
_STRESS_WORK, _FEWEST_ROUNDS, _MOST_ROUNDS = 20_000_000, 60, 400
# All sites move at once, so with full steps two neighbours would overshoot each other for ever.
_STEP = 0.8


def draw(graphs: Sequence[Graph]) -> list[Points]:
    """Return the points of each connected graph, in the unit of its lengths."""
    if not graphs:
        return []
    starts = np.cumsum([0, *map(len, graphs)])
    pivot_count = min(max(_PIVOT_WORK // int(starts[-1]), _FEWEST_PIVOTS), _MOST_PIVOTS)
    outlines, springs = [], []
    for graph, start in zip(graphs, starts, strict=False):
        pivots, distances = _pivots(graph, min(pivot_count, len(graph)))
        outlines.append(_outline(pivots, distances))
        springs.append(_springs(graph, pivots, distances) + np.array([[start], [start], [0], [0]]))
    return np.split(_relax(np.concatenate(outlines), np.hstack(springs)), starts[1:-1])


def _distances(graph: Graph, source: int) -> list[float]:
    best = [math.inf] * len(graph)
    best[source] = 0.0
    heap = [(0.0, source)]
    while heap:
        distance, site = heappop(heap)
        if distance == best[site]:
            for neighbour, length in graph[site].items():
                if (further := distance + length) < best[neighbour]:
                    best[neighbour] = further
                    heappush(heap, (further, neighbour))
    return best


def _pivots(graph: Graph, count: int) -> tuple[list[int], NDArray[np.float64]]:
    """Choose sites that are far apart. Return them, and a row of distances for each."""
    pivots, rows = [], np.empty((count, len(graph)))
    nearest = np.full(len(graph), np.inf)
    for row in rows:
        pivots.append(int(nearest.argmax()))
        row[:] = _distances(graph, pivots[-1])
        np.minimum(nearest, row, out=nearest)
    return pivots, rows


def _outline(pivots: list[int], distances: NDArray[np.float64]) -> Points:
    if len(pivots) < 3:
        return np.array(distances[0], np.complex128)
    squares = distances**2
    centred = squares - squares.mean(axis=0) - squares.mean(axis=1, keepdims=True) + squares.mean()
    values, vectors = np.linalg.eigh(centred @ centred.T)
    axes = (vectors[:, -2:].T @ centred) / np.maximum(values[-2:, None], values[-1] * 1e-12) ** 0.25
    axes *= np.where(axes[:, :1] > 0, -1, 1)  # An eigenvector's sign is arbitrary.
    points: Points = axes[1] + 1j * axes[0]
    points *= distances.sum() / np.abs(points[pivots, None] - points).sum()
    # Sites with the same distances to all pivots would otherwise never part.
    nudge: Points = GOLDEN_TURN ** np.arange(len(points)) * 0.1 * distances[distances > 0].min()
    return points + nudge


def _springs(graph: Graph, pivots: list[int], distances: NDArray[np.float64]) -> NDArray[np.float64]:
    """Return four rows: the site that moves, the site that it keeps its distance from, the distance, and the weight."""
    near = [(site, other, length, length**-2) for site, ways in enumerate(graph) for other, length in ways.items()]
    if len(pivots) < len(graph):
        # Few pivots cannot tell a site's neighbours apart, so these push each other away.
        for ways in graph:
            for a, b in pairwise(ways):
                if b not in graph[a]:
                    length = ways[a] + ways[b]
                    near += [(a, b, length, 0.5 * length**-2), (b, a, length, 0.5 * length**-2)]
    # A pivot stands for those sites of its region that are at most half as far from it as the moving site.
    shares = np.ones_like(distances)
    if len(pivots) < len(graph):
        regions = distances.argmin(axis=0)
        for i, row in enumerate(distances):
            shares[i] = np.searchsorted(np.sort(row[regions == i]), row / 2, side="right")
    rows, sites = np.nonzero(distances)
    lengths = distances[rows, sites]
    far = np.array([sites, np.array(pivots)[rows], lengths, shares[rows, sites] / lengths**2])
    return np.hstack([np.array(near).reshape(-1, 4).T, far])


def _relax(points: Points, springs: NDArray[np.float64]) -> Points:
    if not springs.size:
        return points
    moving, others = springs[:2].astype(np.intp)
    lengths, weights = springs[2:]
    shares = _STEP * weights / np.bincount(moving, weights)[moving]
    x, y = points.real.copy(), points.imag.copy()
    for _ in range(min(max(_STRESS_WORK // len(moving), _FEWEST_ROUNDS), _MOST_ROUNDS)):
        dx, dy = x[moving] - x[others], y[moving] - y[others]
        push = shares * (lengths / np.maximum(np.sqrt(dx * dx + dy * dy), lengths * 1e-9) - 1)
        x += np.bincount(moving, push * dx, len(x))
        y += np.bincount(moving, push * dy, len(y))
    return (x + 1j * y).astype(np.complex128)
