"""Puts a network on the page: sites by their coordinates or else by their fibers, and fibers by their routes.

The same network always gets the same layout. One across the antimeridian stays in one piece. Sites on one spot are set
slightly apart. A site without coordinates goes to the end of a route, or else among its neighbours. Where no site has
any, routes are not drawn, and distances on the page follow the fibers' lengths, between a fifth of the median and 12
times it. Disconnected parts without coordinates are set in rows.
"""

import math
from collections import Counter
from collections.abc import Callable, Iterator
from functools import partial
from statistics import median
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from app.graph.kernel import Floats
from app.graph.layers import Layers
from app.model.base import Model
from app.model.network import Network
from app.reports.fiber_lines import FiberLine, fiber_lines
from app.reports.outlines import Outlines, outlines
from app.reports.projection import Mercator, along_great_circles
from app.reports.stress_layout import GOLDEN_TURN, Graph, Points, draw

SIDE = 1000.0
_SHORTEST_SIDE, _MARGIN = 200.0, 20.0
# The shortest and longest that a fiber is drawn, against the median: one ocean cable must not shrink the rest to a dot.
_SHORTEST, _LONGEST = 0.2, 12.0
_AROUND = [complex(x, y) for x in (0, -1, 1) for y in (0, -1, 1)]
_MOST_STEPS = 12


class Place(Model):
    """Where a site is drawn."""

    id: str
    """The site's id."""
    x: float
    """Rightwards, from 0 to the layout's `width`."""
    y: float
    """Downwards, from 0 to the layout's `height`."""
    estimated: bool
    """The site has no coordinates, and is placed by its fibers or their routes."""


class Layout(Model):
    """A place for every site, in the network's order. The longer side is 1000."""

    width: float
    """The drawing's width, in the units of `x`."""
    height: float
    """The drawing's height, in the units of `y`."""
    geographic: bool
    """Whether some sites have coordinates, so that north is up."""
    nodes: list[Place]
    """Where each site is drawn."""
    fibers: list[FiberLine]
    """The fibers that have a `route` or leave the page at one side, and those parallel to them. Any other is a straight
    line between its sites."""
    outlines: Outlines | None
    """Null where no site has coordinates, or the page spans less than 150 km."""


class _Piece(NamedTuple):
    """Connected sites without coordinates, and the `anchors`: their neighbours that have them."""

    sites: list[int]
    anchors: list[int]
    graph: Graph
    """Over the sites, then the anchors."""


class _Fit(NamedTuple):
    """What centres some points on a page. The scale is 0 if they all lie on one spot."""

    scale: float
    shift: complex
    page: complex
    """Its size."""

    def place(self, points: Points) -> Points:
        return points * self.scale + self.shift


def layout(layers: Layers) -> Layout:
    """Return the network's layout, which is the same on every run."""
    # The outlines may be far larger than the network, by whose size its cache is limited, so they are kept apart.
    plan, countries = layers.derived("layout", lambda: _build(layers))
    return plan.model_copy(update={"outlines": countries()}) if countries else plan


def _build(layers: Layers) -> tuple[Layout, Callable[[], Outlines | None] | None]:
    """Return the layout without outlines, and what makes them."""
    network = layers.network
    positions, routes = _geography(network)
    known = np.array([node.id in positions for node in network.nodes])
    points, passed, projection = np.zeros(len(known), complex), np.zeros(0, complex), None
    if positions:
        given = np.vstack([*(positions[node.id] for node in network.nodes if node.id in positions), *routes.values()])
        projection = Mercator.around(given)
        points[known], passed = np.split(projection.project(given), [len(positions)])
    if not known.all():
        _estimate(layers, points, known)
    # Parting the sites needs a page, and may push some of them over its margin.
    first = _fit(np.append(points, passed))
    points = _part(first.place(points), known)
    second = _fit(np.append(points, first.place(passed)))
    sites = dict(zip(layers.sites, second.place(points).tolist(), strict=True))
    page, lines, countries = second.page, [], None
    if projection and first.scale:
        projection = projection.moved(first.scale, first.shift).moved(second.scale, second.shift)
        projected = {id: projection.project(route) for id, route in routes.items()}
        placed = [fiber for fiber in network.fibers if fiber.source in positions and fiber.target in positions]
        lines = fiber_lines(placed, sites, projected, projection.period, page.real)
        countries = partial(outlines, projection, page, first.scale * second.scale)
    plan = Layout(
        width=round(page.real, 2),
        height=round(page.imag, 2),
        geographic=bool(positions),
        nodes=[
            Place(id=node.id, x=round(at.real, 2), y=round(at.imag, 2), estimated=node.lat is None)
            for node, at in zip(network.nodes, sites.values(), strict=True)
        ],
        fibers=lines,
        outlines=None,
    )
    return plan, countries


def _geography(network: Network) -> tuple[dict[str, Floats], dict[str, Floats]]:
    """Return the sites' positions and the fibers' routes. A site without coordinates is where a route ends."""
    positions = {node.id: np.array([node.lon, node.lat], float) for node in network.nodes if node.lat is not None}
    routes = {}
    for fiber in network.fibers:
        if fiber.route and positions:
            route = routes[fiber.id] = along_great_circles(np.array(fiber.route, float))
            positions.setdefault(fiber.source, route[0])
            positions.setdefault(fiber.target, route[-1])
    return positions, routes


def _corners(points: Points) -> tuple[complex, complex]:
    """Return the top left corner of the points' box, and its size."""
    return complex(points.real.min(), points.imag.min()), complex(np.ptp(points.real), np.ptp(points.imag))


def _fit(points: Points) -> _Fit:
    corner, size = _corners(points)
    longer = max(size.real, size.imag)
    if longer < 1e-9:
        return _Fit(0, SIDE * (0.5 + 0.25j), SIDE * (1 + 0.5j))
    scale = (SIDE - 2 * _MARGIN) / longer
    page = complex(*(max(side * scale + 2 * _MARGIN, _SHORTEST_SIDE) for side in (size.real, size.imag)))
    return _Fit(scale, page / 2 - (corner + size / 2) * scale, page)


def _part(points: Points, known: NDArray[np.bool_]) -> Points:
    """Set sites that share a spot on a small spiral around the first, so that each can be seen and picked."""
    spacing = min(18.0, 250 / math.sqrt(len(points)))
    taken: Counter[complex] = Counter()
    parted, fixed = points.copy(), known.copy()
    for i, spot in enumerate(points.round(1).tolist()):
        parted[i] += spacing * math.sqrt(taken[spot]) * GOLDEN_TURN ** taken[spot]
        fixed[i] &= not taken[spot]
        taken[spot] += 1
    # A site that is moved or estimated has no true place to keep, so it also avoids those that are merely near.
    cells: dict[complex, list[complex]] = {}
    for i in np.argsort(~fixed, kind="stable").tolist():
        spot = start = complex(parted[i])
        for step in range(1, 1 if fixed[i] else _MOST_STEPS):
            cell = _cell(spot, spacing)
            if all(abs(spot - other) >= spacing for beside in _AROUND for other in cells.get(cell + beside, ())[:4]):
                break
            spot = start + 0.6 * spacing * math.sqrt(step) * GOLDEN_TURN**step
        parted[i] = spot
        cells.setdefault(_cell(spot, spacing), []).append(spot)
    return parted


def _cell(point: complex, side: float) -> complex:
    return complex(point.real // side, point.imag // side)


def _estimate(layers: Layers, points: Points, known: NDArray[np.bool_]) -> None:
    """Fill in the points of the sites without coordinates."""
    extent = abs(_corners(points[known])[1]) if known.any() else 0.0
    graph, typical = _site_graph(layers, extent / (2 * math.sqrt(known.sum() + 1)))
    pieces = list(_pieces(graph, known.tolist()))
    taken: Counter[tuple[int, ...]] = Counter()
    placed, middle = known.copy(), complex(points[known].mean()) if known.any() else 0j
    loose = []
    for piece, shape in zip(pieces, draw([piece.graph for piece in pieces]), strict=True):
        if not piece.anchors:
            loose.append((piece.sites, shape))
            continue
        anchors = points[piece.anchors]
        turn = taken[tuple(piece.anchors)] + (piece.anchors[-1] in graph[piece.anchors[0]])
        taken[tuple(piece.anchors)] += 1
        if abs(_corners(anchors)[1]) <= 1e-3 * extent:
            points[piece.sites] = _hang(shape, len(piece.sites), anchors[0], anchors[0] - middle, turn)
        else:
            points[piece.sites] = _stretch(shape, piece, anchors, 2 * extent, turn)
        placed[piece.sites] = True
    _shelve(loose, points, points[placed], typical)


def _site_graph(layers: Layers, fallback: float) -> tuple[Graph, float]:
    """Return the sites' graph with the lengths to draw, and the typical length."""
    fibers = layers.network.fibers
    typical = max(median([fiber.length_km for fiber in fibers if fiber.length_km] or [fallback or 1.0]), 1e-6)
    graph: Graph = [{} for _ in layers.sites]
    for fiber in fibers:
        a, b = layers.sites[fiber.source], layers.sites[fiber.target]
        length = typical if fiber.length_km is None else fiber.length_km
        graph[a][b] = graph[b][a] = min(max(length, _SHORTEST * typical), graph[a].get(b, _LONGEST * typical))
    return graph, typical


def _pieces(graph: Graph, known: list[bool]) -> Iterator[_Piece]:
    seen = list(known)
    for first in range(len(graph)):
        if seen[first]:
            continue
        sites, seen[first] = [first], True
        for site in sites:
            for other in graph[site]:
                if not seen[other]:
                    seen[other] = True
                    sites.append(other)
        anchors = sorted({other for site in sites for other in graph[site] if known[other]})
        number = {site: i for i, site in enumerate(sites + anchors)}
        own: Graph = [{} for _ in number]
        for i, site in enumerate(sites):
            for other, length in graph[site].items():
                own[i][number[other]] = own[number[other]][i] = length
        yield _Piece(sites, anchors, own)


def _hang(shape: Points, count: int, anchor: complex, outwards: complex, turn: int) -> Points:
    """Hang a piece from one spot, pointing away from the map's middle and from the earlier pieces there."""
    hanging: Points = shape[:count] - shape[count:].mean()
    angle = np.angle(outwards) - np.angle(hanging.mean())
    return anchor + hanging * complex(np.exp(1j * angle)) * GOLDEN_TURN**turn


def _stretch(shape: Points, piece: _Piece, anchors: Points, largest: float, turn: int) -> Points:
    """Turn, mirror and scale a piece onto its anchors, then let each site follow what its neighbours still lack."""
    count = len(piece.sites)
    shape, wanted = shape - shape[count:].mean(), anchors - anchors.mean()
    shape = max(shape, shape.conj(), key=lambda mirrored: abs(np.vdot(mirrored[count:], wanted)))
    factor = complex(np.vdot(shape[count:], wanted) / (np.vdot(shape[count:], shape[count:]).real or 1)) or 1
    points = anchors.mean() + shape * factor * min(1, largest / (abs(factor * _corners(shape)[1]) or 1))
    shift = [0j] * count + (anchors - points[count:]).tolist()
    for _ in range(min(count, 30)):
        for site, ways in enumerate(piece.graph[:count]):
            shift[site] = sum(shift[other] for other in ways) / len(ways)
    fitted: Points = (points + shift)[:count]
    if len(anchors) == 2:
        # Chains between the same two sites bow to either side in turn, clear of each other and of a direct fiber.
        span = anchors[1] - anchors[0]
        along = ((fitted - anchors[0]) / span).real.clip(0, 1)
        fitted += 1j * span * np.sin(math.pi * along) * 0.2 * math.sqrt((turn + 1) // 2) * (-1) ** turn
    return fitted


def _shelve(loose: list[tuple[list[int], Points]], points: Points, placed: Points, gap: float) -> None:
    """Put the pieces that nothing holds in rows, the tallest first, under what is placed."""
    boxes = [(sites, shape, *_corners(shape)) for sites, shape in loose]
    area = sum((size.real + gap) * (size.imag + gap) for *_, size in boxes)
    origin, above = _corners(placed) if len(placed) else (0j, 0j)
    width = max(1.3 * math.sqrt(area), above.real, *(size.real for *_, size in boxes))
    x, y, bottom = 0.0, above.imag + gap, 0.0
    for sites, shape, corner, size in sorted(boxes, key=lambda box: -box[3].imag):
        if x + size.real > width:
            x, y = 0.0, bottom + gap
        points[sites] = shape - corner + origin + complex(x, y)
        x, bottom = x + size.real + gap, max(bottom, y + size.imag)
