"""Geometry on the sphere, over arrays. A point is a unit vector, a line a great-circle arc, a distance an angle.

Nothing is projected, so the poles and the antimeridian are places like any other. Formulas work on the differences
of points, since the cosine of a few metres is 1 in floating point.
"""

import numpy as np
import shapely
from numpy.typing import ArrayLike, NDArray

from app.graph.kernel import Floats, Longs


def unit_vectors(lon_lat: ArrayLike) -> Floats:
    """Turn rows of longitude and latitude into rows of x, y and z."""
    lon, lat = np.radians(np.asarray(lon_lat, float).reshape(-1, 2)).T
    across = np.cos(lat)
    return np.stack([across * np.cos(lon), across * np.sin(lon), np.sin(lat)], axis=1)


def positions(points: Floats) -> Floats:
    """Turn vectors into rows of longitude and latitude."""
    x, y, z = points.reshape(-1, 3).T
    return np.stack([np.degrees(np.arctan2(y, x)), np.degrees(np.arctan2(z, np.hypot(x, y)))], axis=1)


def lengths(vectors: Floats) -> Floats:
    return np.asarray(np.sqrt(np.einsum("...i,...i", vectors, vectors)))


def angles(a: Floats, b: Floats) -> Floats:
    """Return the distances between points, row by row."""
    return 2 * np.arctan2(lengths(a - b), lengths(a + b))


def headings(starts: Floats, ends: Floats) -> Floats:
    """Return the unit tangents with which arcs leave their starts. Between equal or opposite points any will do."""
    steps = ends - starts
    tangents = steps - starts * np.einsum("ij,ij->i", steps, starts)[:, None]
    if (undefined := lengths(tangents) < 1e-14).any():
        tangents[undefined] = np.cross(starts[undefined], np.eye(3)[np.abs(starts[undefined]).argmin(axis=1)])
    return np.asarray(tangents / lengths(tangents)[:, None])


def advanced(starts: Floats, tangents: Floats, distances: Floats) -> Floats:
    """Return the points that lie so far along the great circles."""
    return starts * np.cos(distances)[:, None] + tangents * np.sin(distances)[:, None]


def nearest_on_arcs(points: Floats, starts: Floats, ends: Floats) -> tuple[Floats, Floats]:
    """Return, row by row, the point of an arc that is nearest to a point, and its distance from the arc's start."""
    tangents, spans = headings(starts, ends), angles(starts, ends)
    along = np.arctan2(np.einsum("ij,ij->i", points - starts, tangents), np.einsum("ij,ij->i", points, starts))
    along = np.clip(np.where(along < spans / 2 - np.pi, spans, along), 0, spans)
    return advanced(starts, tangents, along), along


def near_pairs(centres: Floats, radii: Floats, other_centres: Floats, other_radii: Floats) -> tuple[Longs, Longs]:
    """Return the pairs of a disk of the first set and one of the second that meet, as two arrays of rows.

    The index sees them from above. That shortens distances and never stretches them, so it misses no pair.
    """
    axes = np.linalg.eigh(centres.T @ centres)[1][:, :2]

    def boxes(points: Floats, reach: Floats) -> NDArray[np.object_]:
        x, y = (points @ axes).T
        return np.asarray(shapely.box(x - reach - 1e-15, y - reach - 1e-15, x + reach + 1e-15, y + reach + 1e-15))

    first, second = shapely.STRtree(boxes(other_centres, other_radii)).query(boxes(centres, radii))
    meet = angles(centres[first], other_centres[second]) <= radii[first] + other_radii[second]
    return first[meet], second[meet]
