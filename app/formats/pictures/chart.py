"""Charts unreliability against the fibers' failure probability, on two log scales."""

import math
from collections.abc import Sequence
from typing import NamedTuple
from xml.etree.ElementTree import Element

import numpy as np

from app.formats.pictures.svg import BLUE, FAINT, INK, MARGIN, RED, Badge, Key, Sheet, Stroke, add, line, write
from app.problems.base import Result
from app.problems.compare.models import CompareResult
from app.problems.reliability.models import ReliabilityResult

TITLE = "Unreliability against the fibers' failure probability"
ROUTING_STROKES = Stroke(BLUE, 3), Stroke(RED, 3, "10 5")

_HEIGHT, _LEFT, _MOST_TICKS = 340, MARGIN + 72, 10
_GRID, _CROSSING = Stroke("#e1e5ea", 1), Stroke(INK, 1.2, "2 4")
_ASKED = Badge("diamond", INK)


class Point(NamedTuple):
    """`low` and `high` are proven. `value` is None where there is nothing but them."""

    p: float
    value: float | None
    low: float
    high: float


class Chart(NamedTuple):
    """Named curves, single points that were asked for, and the values of p at which the curves cross."""

    curves: dict[str, list[Point]]
    asked: Sequence[Point] = ()
    crossings: Sequence[float] = ()


def chart_of(result: Result) -> Chart | None:
    """Return the chart of a result that has one."""
    if isinstance(result, ReliabilityResult):
        curve, asked = (
            [Point(u.p, None if u.method == "bounds" else u.value, u.low, u.high) for u in values if u.p]
            for values in (result.curve, result.unreliability)
        )
        return Chart({"The chance that the routers are not all connected": curve}, asked)
    if isinstance(result, CompareResult):
        ps = [*np.geomspace(1e-5, 0.1, 25).tolist(), *np.linspace(0.15, 1 - 1e-9, 18).tolist()]
        sides = {"routing": result.routing, "other_routing": result.other_routing}
        curves = {name: [_point(side.cut_vector, result.fibers_in_use, p) for p in ps] for name, side in sides.items()}
        return Chart(curves, crossings=[crossing.p for crossing in result.crossings or ()])
    return None


def _point(cuts: list[int], fibers: int, p: float) -> Point:
    """Sum the failure polynomial. Of the sets that are too large to have been counted, none or all may be cuts."""

    def term(log_count: float, size: int) -> float:
        return math.exp(log_count + size * math.log(p) + (fibers - size) * math.log1p(-p))

    low = min(1.0, sum(term(math.log(count), size) for size, count in enumerate(cuts) if count))
    uncounted = sum(
        term(math.lgamma(fibers + 1) - math.lgamma(size + 1) - math.lgamma(fibers - size + 1), size)
        for size in range(len(cuts), fibers + 1)
    )
    return Point(p, low if len(cuts) > fibers else None, low, min(1.0, low + uncounted))


class _Axes:
    """Whole decades that hold every positive figure. A zero is drawn on the lower edge."""

    def __init__(self, points: list[Point], corner: complex, size: complex) -> None:
        self._corner, self._size = corner, size
        self._x = _decades([point.p for point in points])
        self._y = _decades([y for point in points for y in (point.low, point.value, point.high) if y])

    def at(self, p: float, value: float) -> complex:
        return self._spot(math.log10(p), math.log10(value) if value > 0 else self._y[0])

    def _spot(self, x: float, y: float) -> complex:
        across, up = (x - self._x[0]) / (len(self._x) - 1), (y - self._y[0]) / (len(self._y) - 1)
        return self._corner + complex(across * self._size.real, (1 - up) * self._size.imag)

    def draw(self, parent: Element) -> None:
        for x in self._x[:: -math.ceil(len(self._x) / _MOST_TICKS)]:
            _GRID.draw(parent, line(self._spot(x, self._y[0]), self._spot(x, self._y[-1])))
            _power(parent, self._spot(x, self._y[0]) + 22j, x, "middle")
        for y in self._y[:: -math.ceil(len(self._y) / _MOST_TICKS)]:
            _GRID.draw(parent, line(self._spot(self._x[0], y), self._spot(self._x[-1], y)))
            _power(parent, self._spot(self._x[0], y) - 8 + 5j, y, "end")
        corner, size = self._corner, self._size
        Stroke(FAINT, 1).draw(parent, line(corner, corner + size.imag * 1j, corner + size))
        below, side = corner + complex(size.real / 2, size.imag + 46), complex(MARGIN + 12, corner.imag + size.imag / 2)
        write(parent, below, "p, the chance that each fiber fails", 14, text_anchor="middle")
        write(parent, side, "Unreliability", 14, text_anchor="middle", transform=f"rotate(-90 {side.real} {side.imag})")


def _decades(values: list[float]) -> range:
    low, high = math.floor(math.log10(min(values, default=1))), math.ceil(math.log10(max(values, default=1)))
    return range(min(low, high - 1), high + 1)


def _power(parent: Element, at: complex, exponent: int, anchor: str) -> None:
    text = write(parent, at, "10" if exponent else "1", 13, FAINT, text_anchor=anchor)
    if exponent:
        add(text, "tspan", str(exponent).replace("-", "−"), dy=-6, font_size=10)


def draw_chart(sheet: Sheet, chart: Chart) -> None:
    """Add the chart and its legend to the bottom of a sheet."""
    group = add(sheet.root, "g", **{"class": "chart"})
    corner, size = complex(_LEFT, sheet.bottom + 22), complex(sheet.width - _LEFT - 2 * MARGIN, _HEIGHT)
    points = [*chart.asked, *(point for curve in chart.curves.values() for point in curve)]
    axes = _Axes(points, corner, size)
    axes.draw(group)
    keys = []
    for (name, curve), stroke in zip(chart.curves.items(), ROUTING_STROKES, strict=False):
        exact = all(point.low == point.high for point in curve)
        if not exact:
            outline = [axes.at(p.p, p.high) for p in curve] + [axes.at(p.p, p.low) for p in reversed(curve)]
            band = stroke._replace(width=1).draw(group, line(*outline) + "Z")
            band.attrib |= {"fill": stroke.colour, "fill-opacity": "0.16", "class": "bounds"}
        # The line breaks where loose bounds are all there is: their middle is no estimate.
        known = [_known(point) for point in curve]
        steps = zip(curve, known, [None, *known], strict=False)
        path = "".join(
            ("M" if before is None else "L") + line(axes.at(point.p, value))[1:]
            for point, value, before in steps
            if value is not None
        )
        stroke.draw(group, path).set("class", "curve")
        keys.append(Key(f"{name}: {'exact' if exact else 'proven to lie within the shaded band'}", stroke))
    for point in chart.asked:
        Stroke(INK, 1.5).draw(group, line(axes.at(point.p, point.low), axes.at(point.p, point.high)))
        if (value := _known(point)) is not None:
            _ASKED.draw(group, axes.at(point.p, value), 4.5)
    if chart.asked:
        keys.append(Key("; ".join(map(_described, chart.asked)), badge=_ASKED))
    for p in chart.crossings:
        if p >= min(point.p for point in points):
            top = complex(axes.at(p, 1).real, corner.imag)
            _CROSSING.draw(group, line(top, top + _HEIGHT * 1j))
    if chart.crossings:
        keys.append(Key("They change places at p = " + ", ".join(f"{p:.4g}" for p in chart.crossings), _CROSSING))
    sheet.bottom = corner.imag + _HEIGHT + 56
    sheet.legend(keys)


def _known(point: Point) -> float | None:
    """Return the value, or else the middle of bounds that are too close to tell apart on the chart."""
    if point.value is None and point.high <= 1.05 * point.low:
        return (point.low + point.high) / 2
    return point.value


def _described(point: Point) -> str:
    low, high = f"{point.low:.3g}", f"{point.high:.3g}"
    return f"{low if low == high else f'{low} to {high}'} at p = {point.p:g}"
