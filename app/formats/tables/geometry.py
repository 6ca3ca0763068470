"""Reads a fiber's route from a cell of well-known text (WKT)."""

import re
from collections.abc import Mapping

import numpy as np
import shapely

from app.formats.tables.spans import Span
from app.formats.words import NOTHING
from app.model.network import route_km

_SRID = re.compile(r"SRID=(\d+);", re.IGNORECASE)
# Nested collections would overflow the parser's stack, so it sees nothing but lines.
_LINE = re.compile(r"\s*(MULTI)?LINESTRING", re.IGNORECASE)
_OTHER_SYSTEM = "is not in WGS 84 (EPSG:4326) with the longitude first"
# A line may stop short of its sites by so much, or by its own length.
_NEAR_KM = 25


class _UnusableError(Exception):
    """Says what is wrong, to follow "the geometry"."""


class Routes:
    """A cell that is no route is a fault if `?columns=` names its column. Otherwise the fiber does without one."""

    def __init__(self) -> None:
        self._points = 0

    def of(self, span: Span, positions: Mapping[str, list[float]]) -> list[list[float]] | None:
        """Return the route from source to target. `positions` has `[lon, lat]` of the sites that have one."""
        table, row = span.table, span.row
        if (text := str(table.cell(row, "geometry"))).casefold() in {"", *NOTHING}:
            return None
        try:
            if self._points + text.count(",") >= table.draft.limits.points:
                raise _UnusableError(f"is over {table.draft.limits.named('points')}")
            route = _directed(_line(text), positions.get(span.source), positions.get(span.target))
        except _UnusableError as error:
            if table.header.matches[table.columns["geometry"][0]].rank < 0:
                table.fault(row, "geometry", f"the geometry {error}")
            else:
                table.note(f"Read no route where the geometry {error}", f"row {row.number}")
            return None
        self._points += len(route)
        return route


def _line(text: str) -> list[list[float]]:
    if srid := _SRID.match(text):
        if srid[1] not in ("4326", "4979"):
            raise _UnusableError(_OTHER_SYSTEM)
        text = text[srid.end() :]
    with np.errstate(all="ignore"):
        shape = shapely.from_wkt(text, on_invalid="ignore") if _LINE.match(text) and "\0" not in text else None
    if shape is None or shape.is_empty:
        raise _UnusableError("is no WKT line, such as LINESTRING (8.68 50.11, 8.27 50.00)")
    if not (np.abs(shapely.get_coordinates(shape)) <= (180, 90)).all():
        raise _UnusableError(_OTHER_SYSTEM)
    if shapely.get_num_geometries(shape) > 1 and shapely.get_num_geometries(shape := shapely.line_merge(shape)) != 1:
        raise _UnusableError("has parts that do not join into one line")
    route: list[list[float]] = shapely.get_coordinates(shape).tolist()
    return route


def _directed(route: list[list[float]], source: list[float] | None, target: list[float] | None) -> list[list[float]]:
    def gap_km(line: list[list[float]]) -> float:
        return sum(route_km([site, end]) for site, end in ((source, line[0]), (target, line[-1])) if site)

    route = min(route, route[::-1], key=gap_km)
    if (gap := gap_km(route)) > _NEAR_KM and gap > route_km(route):
        raise _UnusableError("ends far from the fiber's sites, as it does with the latitude first")
    return route
