"""Distances on the ground for the checks, by sampling the network's own positions. It uses nothing of the solvers'."""

import math
from collections.abc import Sequence
from itertools import chain
from typing import NamedTuple

import numpy as np

from app.graph.kernel import Floats
from app.graph.layers import Layers
from app.model.network import EARTH_RADIUS_KM

PRECISION_KM = 1e-5


def places(positions: Sequence[Sequence[float]]) -> Floats:
    """Return points in space, in km from the Earth's centre."""
    flat = np.radians(np.fromiter(chain.from_iterable(positions), float, 2 * len(positions)))
    cosines, sines = np.cos(flat), np.sin(flat)
    return EARTH_RADIUS_KM * np.array([cosines[1::2] * cosines[::2], cosines[1::2] * sines[::2], sines[1::2]]).T


def km_between(a: Floats, b: Floats) -> Floats:
    step = a - b
    half = np.sqrt(np.einsum("...i,...i", step, step)) / (2 * EARTH_RADIUS_KM)
    return np.asarray(2 * EARTH_RADIUS_KM * np.arcsin(np.minimum(half, 1)))


class Trace(NamedTuple):
    """A line, with the km travelled to each of its points."""

    points: Floats
    km: Floats

    @classmethod
    def through(cls, points: Floats) -> "Trace":
        return cls(points, np.concatenate([[0], np.cumsum(km_between(points[:-1], points[1:]))]))

    def at(self, km: Floats) -> Floats:
        """Return the points that lie so far along."""
        arc = np.minimum(np.searchsorted(self.km, km, "right"), len(self.km) - 1)
        ahead, behind = (np.sin(part / EARTH_RADIUS_KM) + 1e-30 for part in (self.km[arc] - km, km - self.km[arc - 1]))
        mixed = self.points[arc - 1] * ahead[:, None] + self.points[arc] * behind[:, None]
        return np.asarray(mixed * (EARTH_RADIUS_KM / np.sqrt(np.einsum("ij,ij->i", mixed, mixed)))[:, None])


def km_to_line(point: Floats, line: Floats) -> float:
    """Return the distance from a point: to a corner, or straight across to an arc that it lies beside."""
    offsets, steps = point - line, line[1:] - line[:-1]
    chords, spans = (np.sqrt(np.einsum("ij,ij->i", each, each)) for each in (offsets, steps))
    least = chords.min()
    sine = least / (2 * EARTH_RADIUS_KM)
    km = 2 * EARTH_RADIUS_KM * math.asin(min(1.0, sine))
    for i in np.flatnonzero((chords[:-1] - spans <= least) & (spans > 1e-9)).tolist():
        normal = _cross(line[i].tolist(), steps[i].tolist())
        before, after = (np.dot(_cross(normal, line[end].tolist()), offsets[end]) for end in (i, i + 1))
        if before > 0 > after:
            sine = abs(np.dot(normal, offsets[i])) / math.hypot(*normal) / EARTH_RADIUS_KM
            km = min(km, EARTH_RADIUS_KM * math.asin(min(1.0, sine)))
    return km


def _cross(a: Sequence[float], b: Sequence[float]) -> tuple[float, float, float]:
    return a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0]


class Ground(dict[str, Floats]):
    """Each fiber's points from source to target, worked out when they are first needed."""

    def __init__(self, layers: Layers) -> None:
        self._fibers = layers.fibers
        self._spots = {n.id: [[n.lon, n.lat]] for n in layers.network.nodes if n.lon is not None and n.lat is not None}
        self.sites = dict(zip(self._spots, places([spot for (spot,) in self._spots.values()]), strict=True))

    @classmethod
    def of(cls, layers: Layers) -> "Ground":
        return layers.fiber_layer.derived("ground to check", lambda: cls(layers))

    def __missing__(self, id: str) -> Floats:
        fiber = self._fibers[id]
        route = fiber.route or []
        start, end = (self._spots.get(site, []) for site in (fiber.source, fiber.target))
        if route and start and end and route[0] != start[0]:
            gaps = km_between(places([route[0], route[-1], route[-1], route[0]]), places((start + end) * 2))
            route = route if gaps[:2].sum() <= gaps[2:].sum() + 1e-6 else route[::-1]
        self[id] = places(start + route + end)
        return self[id]

    def path(self, source: str, fibers: Sequence[str]) -> Trace:
        parts = []
        for fiber in map(self._fibers.__getitem__, fibers):
            parts.append(self[fiber.id][:: 1 if fiber.source == source else -1])
            source = fiber.target if fiber.source == source else fiber.source
        return Trace.through(np.concatenate(parts))


def are_apart(a: Trace, b: Trace, km: float, ends: Floats, radius_km: float) -> bool:
    """Look for two points outside the ends' surroundings that are too close, in ever shorter pieces of the lines.

    Pieces are dropped once they cannot hold such points. The search ends at pieces of about a thirtieth of the
    distance or, where the lines run at just that distance for long, at a bounded number of them.
    """
    parts = 48
    sizes = np.array([a.km[-1], b.km[-1]]) / parts
    starts = np.zeros((2, 1))
    for _ in range(24):
        points, outside, alive = [], [], []
        for trace, start, size in zip((a, b), starts, sizes, strict=True):
            middles = trace.at((start[:, None] + (np.arange(parts) + 0.5) * size).ravel()).reshape(-1, parts, 3)
            from_ends = km_between(middles[:, :, None], ends).min(axis=2) - radius_km
            points.append(middles)
            outside.append(from_ends > PRECISION_KM)
            alive.append(from_ends > -size / 2)
        apart = km_between(points[0][:, :, None], points[1][:, None])
        if ((apart < km * (1 - 1e-8) - PRECISION_KM) & outside[0][:, :, None] & outside[1][:, None]).any():
            return False
        pair, i, j = np.nonzero((apart < km + sizes.sum() / 2) & alive[0][:, :, None] & alive[1][:, None])
        if not len(pair) or len(pair) > 20_000 or sizes.max() < km / 30:
            break
        starts, parts = starts[:, pair] + np.stack([i, j]) * sizes[:, None], 4
        sizes = sizes / parts
    return True
