"""Pricing: each section's shortest path under the master's dual prices."""

from typing import NamedTuple

import numpy as np

from app.graph.arrays import FORWARD
from app.graph.kernel import Flags, Floats, Ints, Longs, inline_kernel, kernel
from app.graph.shortest import shortest_path, trace
from app.problems.design.negotiated_routing import Desk, Laid, close_routers
from app.problems.design.task import Sections


@kernel
def price_sections(sections: Sections, tolls: Floats, banned: Ints, desk: Desk, laid: Laid, distance: Floats) -> None:
    """Lay each section by itself. `tolls` has a row of fiber weights for each side of each demand."""
    for demand in range(len(sections.first) - 1):
        for section in range(sections.first[demand], sections.first[demand + 1]):
            ends, weight = (
                (sections.ends[section, 0], sections.ends[section, 1]),
                tolls[2 * demand + sections.side[section]],
            )
            close_routers(sections, demand, section, 1, banned[section])
            distance[section] = shortest_path(
                sections.arcs, FORWARD, weight, banned[section], desk.no_estimate, ends, desk.scratch
            )
            close_routers(sections, demand, section, -1, banned[section])
            found = distance[section] < np.inf
            laid.hops[section] = trace(sections.arcs, ends, desk.scratch, laid.fibers[section], 0) if found else 0


class Matrix(NamedTuple):
    """The work arrays of `price_densely`: the cheapest fiber from each site to each, and one search's state."""

    toll: Floats
    fiber: Longs
    so_far: Floats
    closed: Floats  # Infinite for a site that is settled or barred, else 0.
    parent: Longs


def new_matrix(sections: Sections) -> Matrix:
    """Allocate for a network in which most pairs of sites have a fiber. For any other the matrix is empty."""
    sites = sections.arcs.begin.shape[1]
    sites *= sites * sites <= 4 * len(sections.arcs.head)
    square = sites, sites
    return Matrix(
        np.empty(square), np.empty(square, np.int64), np.empty(sites), np.empty(sites), np.empty(sites, np.int64)
    )


@inline_kernel
def _settle_all(matrix: Matrix, source: int, target: int) -> float:
    """Dijkstra's algorithm without a heap or a branch, which is several times faster on a complete graph."""
    so_far, closed, parent, site, least = matrix.so_far, matrix.closed, matrix.parent, source, 0.0
    for other in range(len(so_far)):
        so_far[other] = np.inf
    while site != target and least < np.inf:
        row, closed[site] = matrix.toll[site], np.inf
        for other in range(len(so_far)):
            through, known = least + row[other], so_far[other]
            parent[other] = site if through < known else parent[other]
            so_far[other] = through if through < known else known
        least = np.inf
        for other in range(len(so_far)):
            key = so_far[other] + closed[other]
            site = other if key < least else site
            least = key if key < least else least
    return least


@inline_kernel
def price_densely(
    sections: Sections, tolls: Floats, banned: Flags, matrix: Matrix, laid: Laid, distance: Floats
) -> None:
    """Do as `price_sections`, with the working side's tolls for both sides and with one ban for all sections."""
    arcs, sites = sections.arcs, len(matrix.so_far)
    for demand in range(len(sections.first) - 1):
        for site in range(sites):
            for other in range(sites):
                matrix.toll[site, other] = np.inf
            for arc in range(np.uint32(arcs.begin[FORWARD, site]), np.uint32(arcs.end[FORWARD, site])):
                fiber, head = np.uint32(arcs.link[arc]), np.uint32(arcs.head[arc])
                if not banned[fiber] and tolls[2 * demand, fiber] < matrix.toll[site, head]:
                    matrix.toll[site, head], matrix.fiber[site, head] = tolls[2 * demand, fiber], fiber
        for section in range(sections.first[demand], sections.first[demand + 1]):
            for site in range(sites):
                matrix.closed[site] = 0.0
            for other in range(sections.first[demand], sections.first[demand + 1]):
                matrix.closed[sections.ends[other, 0]] = matrix.closed[sections.ends[other, 1]] = np.inf
            source, site, hops = sections.ends[section, 0], sections.ends[section, 1], 0
            matrix.closed[site] = 0.0
            distance[section] = _settle_all(matrix, source, site)
            while site != source and distance[section] < np.inf:
                laid.fibers[section, hops] = matrix.fiber[matrix.parent[site], site]
                site, hops = matrix.parent[site], hops + 1
            laid.hops[section] = hops
            for i in range(hops // 2):
                near, far = laid.fibers[section, hops - 1 - i], laid.fibers[section, i]
                laid.fibers[section, i], laid.fibers[section, hops - 1 - i] = near, far
