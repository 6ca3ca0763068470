"""What a map's files hold, whatever their format: points and lines with properties."""

import re
from collections import defaultdict
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from app.formats.draft import Draft, refusal
from app.graph.kernel import Floats
from app.model.faults import listing

_WGS84 = re.compile(r"crs:?84h?$|epsg\D.*\b(4326|4979)$|epsg:+(4326|4979)$|^wgs ?84$", re.IGNORECASE)
_REPROJECT = "Save the map in WGS 84 (EPSG:4326), longitude first"


@dataclass(eq=False)
class Feature:
    """A site or a line. Each part has rows of longitude and latitude: a site has one row, or no part at all."""

    place: str
    properties: dict[str, Any]
    parts: list[Floats]
    folders: tuple[str, ...] = ()
    own_id: str | None = None
    """The id beside the properties, which is often just a row number."""
    ends: tuple[str, str] | None = None
    """The ids of a line's sites, where the format states them."""
    fields: dict[str, Any] = field(default_factory=dict)
    """What the properties say, as the fields of a node or fiber."""

    @property
    def label(self) -> str:
        names = self.fields.get("name"), "-".join(self.stated_ends), self.fields.get("id")
        return next((str(name)[:60] for name in names if name), self.place)

    @property
    def stated_ends(self) -> tuple[str, ...]:
        ends = self.fields.get("source"), self.fields.get("target")
        return self.ends or (tuple(map(str, ends)) if all(ends) else ())


@dataclass
class Layer:
    """The features of one file, whose properties have the same names."""

    sites: list[Feature] = field(default_factory=list)
    lines: list[Feature] = field(default_factory=list)


class Drawing:
    """Collects the features of all files, within the limits, and the warnings about them."""

    def __init__(self, draft: Draft) -> None:
        self.draft = draft
        self.layers: list[Layer] = []
        self._points = self._sites = self._parts = 0
        self._notes: dict[str, dict[str, None]] = defaultdict(dict)

    def note(self, sentence: str, item: str) -> None:
        """Collect items into one warning."""
        self._notes[sentence][item] = None

    def report(self) -> None:
        for sentence, items in self._notes.items():
            self.draft.warn(f"{sentence}: {listing(list(items))}.")
        self._notes.clear()

    def line(self, place: str, rows: Any) -> Floats:
        self._parts += 1
        self._points += len(rows) if isinstance(rows, list) else 0
        self.draft.limits.check("fibers", self._parts, f"{place}: the map")
        self.draft.limits.check("points", self._points, f"{place}: the map")
        return _positions(place, rows)

    def point(self, place: str, row: Any) -> Floats:
        self._sites += 1
        self.draft.limits.check("nodes", self._sites, f"{place}: the map")
        return _positions(place, [row])

    def add(self, feature: Feature, points: list[Floats], lines: list[Floats]) -> None:
        """Add a feature with its geometries. A point beside a line is only where its label stands."""
        layer = self.layers[-1]
        if lines:
            feature.parts = lines
            layer.lines.append(feature)
            if points:
                self.note("Ignored the points that are part of a line's geometry", feature.place)
        else:
            layer.sites += (
                Feature(feature.place, feature.properties, [point], feature.folders, feature.own_id) for point in points
            )


def _positions(place: str, rows: Any) -> Floats:
    try:
        found = np.array([row[:2] for row in rows], float)
    except (TypeError, ValueError, OverflowError, KeyError):
        found = np.empty(0)
    if found.shape[1:] != (2,) or not np.isfinite(found).all():
        raise refusal(f"{place}: its coordinates are not pairs of numbers, as longitude and latitude")
    bounds = np.array([180.0, 90.0])
    # Reprojection leaves 180.00000000000003.
    if (outside := (np.abs(found) > bounds + 1e-9).any(axis=1)).any():
        raise refusal(
            f"{place}: {found[outside][0].tolist()} is no longitude and latitude, so the map may be in another "
            f"coordinate system. {_REPROJECT}"
        )
    return np.asarray(np.clip(found, -bounds, bounds))


def check_crs(crs: Any) -> None:
    """Refuse the `crs` member of GeoJSON or OFDS unless it names WGS 84."""
    if isinstance(crs, dict) and crs:
        about = crs["properties"] if isinstance(crs.get("properties"), dict) else crs
        crs = f"EPSG:{about['code']}" if "code" in about else about.get("name") or about.get("uri") or about
    if crs and not _WGS84.search(name := str(crs)[:100]):
        raise refusal(f"the map is in the coordinate system {name!r}. {_REPROJECT}")
