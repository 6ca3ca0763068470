"""Finds room for labels, and leaves out those that would cover something."""

import numpy as np

from app.reports.stress_layout import Points
from app.reports.svg.courses import distances
from app.reports.svg.elements import text_width

_CELL = 2
# Beside the site first, then above and below, then the corners.
_DIRECTIONS = (1, -1, -1j, 1j, 1 - 1j, 1 + 1j, -1 - 1j, -1 + 1j)


class Room:
    """A grid over the map. A label never covers a taken cell, and covers as little of the lines as it can."""

    def __init__(self, size: complex) -> None:
        self._size = size
        self._taken = np.zeros((int(size.real / _CELL) + 1, int(size.imag / _CELL) + 1), bool)
        self._lines = np.zeros(self._taken.shape)

    def holds(self, point: complex) -> bool:
        return 0 <= point.real <= self._size.real and 0 <= point.imag <= self._size.imag

    def take(self, middle: complex, half: complex) -> None:
        self._taken[_cells(middle, half)] = True

    def cross(self, corners: Points, weight: float) -> None:
        along = distances(corners)
        points = np.interp(np.linspace(0, along[-1], int(along[-1] / _CELL) + 2), along, corners) / _CELL
        x, y = points.real.astype(int), points.imag.astype(int)
        inside = (x >= 0) & (y >= 0) & (x < self._lines.shape[0]) & (y < self._lines.shape[1])
        self._lines[x[inside], y[inside]] += weight

    def place(self, site: complex, radius: float, text: str, size: float, spacing: float) -> complex | None:
        """Take the best room beside a site, with `spacing` around it, and return its middle."""
        half = complex(text_width(text, size) / 2, size * 0.55)
        options = []
        for rank, way in enumerate(map(complex, _DIRECTIONS)):
            gap = radius / abs(way) + 2 * _CELL
            middle = site + complex(way.real * (half.real + gap), way.imag * (half.imag + gap))
            cells = _cells(middle, half)
            if self.holds(middle - half) and self.holds(middle + half) and not self._taken[cells].any():
                options.append((self._lines[cells].sum() + rank, rank, middle))
        if not options:
            return None
        middle = min(options)[2]
        self.take(middle, half + spacing * (1 + 1j))
        return middle


def _cells(middle: complex, half: complex) -> tuple[slice, slice]:
    low, high = (middle - half) / _CELL, (middle + half) / _CELL + (1 + 1j)
    return slice(max(int(low.real), 0), max(int(high.real), 0)), slice(max(int(low.imag), 0), max(int(high.imag), 0))
