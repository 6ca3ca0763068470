"""Mercator's projection, which keeps shapes, and great circles in steps short enough to be drawn straight."""

import math
from typing import NamedTuple, Self

import numpy as np

from app.graph import sphere
from app.graph.kernel import Floats
from app.model.network import EARTH_RADIUS_KM
from app.reports.stress_layout import Points

_MERCATOR_LIMIT = 85.0
# A world map is cut at the antimeridian, as readers expect, unless another gap is wider by this many degrees.
_CUSTOM = 30.0
_STEP = math.radians(0.5)


class Mercator(NamedTuple):
    """Takes rows of longitude and latitude to a plane whose y runs downwards."""

    west: float
    """The longitude at which the world is cut."""
    radius: float
    origin: complex = 0j

    @classmethod
    def around(cls, positions: Floats) -> Self:
        """Return the one that keeps these positions together, in kilometres at their middle latitude."""
        lon, north = np.sort(positions[:, 0]), _north(positions)
        gaps = np.diff(lon, prepend=lon[-1] - 360 - _CUSTOM)
        return cls(float(lon[gaps.argmax()]), EARTH_RADIUS_KM * math.cos((north.min() + north.max()) / 2))

    @property
    def period(self) -> float:
        """The width of the world."""
        return math.tau * self.radius

    def project(self, positions: Floats, wrap: bool = True) -> Points:
        """Without `wrap`, positions run on past the cut."""
        east = positions[:, 0] - self.west
        plane = np.radians(east % 360 if wrap else east) - 1j * np.arcsinh(np.tan(_north(positions)))
        return np.asarray(self.origin + self.radius * plane, np.complex128)

    def moved(self, scale: float, shift: complex) -> Self:
        return self._replace(radius=self.radius * scale, origin=self.origin * scale + shift)


def _north(positions: Floats) -> Floats:
    return np.asarray(np.radians(positions[:, 1].clip(-_MERCATOR_LIMIT, _MERCATOR_LIMIT)))


def along_great_circles(positions: Floats) -> Floats:
    """Return a line with further positions on its long arcs."""
    points = sphere.unit_vectors(positions)
    spans = sphere.angles(points[:-1], points[1:])
    extra = (spans // _STEP).astype(int)
    if not extra.any():
        return positions
    arc = np.repeat(np.arange(len(spans)), extra)
    share = (np.arange(len(arc)) - np.searchsorted(arc, arc) + 1) / (extra[arc] + 1)
    between = sphere.advanced(points[arc], sphere.headings(points[arc], points[arc + 1]), share * spans[arc])
    return np.insert(positions, arc + 1, sphere.positions(between), axis=0)
