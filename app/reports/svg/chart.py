"""Draws a chart, on two log scales."""

import math
from itertools import cycle
from xml.etree.ElementTree import Element

from app.model.view import ViewChart, ViewPoint
from app.reports.svg.elements import FAINT, INK, MARGIN, Badge, Key, Sheet, Stroke, add, line, write
from app.reports.svg.styles import SERIES_STROKES

_HEIGHT, _LEFT, _MOST_TICKS = 340, MARGIN + 72, 10
_GRID, _CROSSING = Stroke("#e1e5ea", 1), Stroke(INK, 1.2, "2 4")
_ASKED = Badge("diamond", INK)


class _Axes:
    """Whole decades that hold every positive figure. A zero is drawn on the lower edge."""

    def __init__(self, points: list[ViewPoint], corner: complex, size: complex) -> None:
        self._corner, self._size = corner, size
        self._x = _decades([point.x for point in points])
        self._y = _decades([y for point in points for y in (point.low, point.y, point.high) if y])

    def at(self, p: float, value: float) -> complex:
        return self._spot(math.log10(p), math.log10(value) if value > 0 else self._y[0])

    def _spot(self, x: float, y: float) -> complex:
        across, up = (x - self._x[0]) / (len(self._x) - 1), (y - self._y[0]) / (len(self._y) - 1)
        return self._corner + complex(across * self._size.real, (1 - up) * self._size.imag)

    def draw(self, parent: Element, chart: ViewChart) -> None:
        for x in self._x[:: -math.ceil(len(self._x) / _MOST_TICKS)]:
            _GRID.draw(parent, line(self._spot(x, self._y[0]), self._spot(x, self._y[-1])))
            _power(parent, self._spot(x, self._y[0]) + 22j, x, "middle")
        for y in self._y[:: -math.ceil(len(self._y) / _MOST_TICKS)]:
            _GRID.draw(parent, line(self._spot(self._x[0], y), self._spot(self._x[-1], y)))
            _power(parent, self._spot(self._x[0], y) - 8 + 5j, y, "end")
        corner, size = self._corner, self._size
        Stroke(FAINT, 1).draw(parent, line(corner, corner + size.imag * 1j, corner + size))
        below, side = corner + complex(size.real / 2, size.imag + 46), complex(MARGIN + 12, corner.imag + size.imag / 2)
        write(parent, below, chart.x_label, 14, text_anchor="middle")
        write(parent, side, chart.y_label, 14, text_anchor="middle", transform=f"rotate(-90 {side.real} {side.imag})")


def _decades(values: list[float]) -> range:
    low, high = math.floor(math.log10(min(values, default=1))), math.ceil(math.log10(max(values, default=1)))
    return range(min(low, high - 1), high + 1)


def _power(parent: Element, at: complex, exponent: int, anchor: str) -> None:
    text = write(parent, at, "10" if exponent else "1", 13, FAINT, text_anchor=anchor)
    if exponent:
        add(text, "tspan", str(exponent).replace("-", "−"), dy=-6, font_size=10)


def draw_chart(sheet: Sheet, chart: ViewChart) -> None:
    """Add the chart and its legend to the bottom of a sheet."""
    group = add(sheet.root, "g", **{"class": "chart"})
    corner, size = complex(_LEFT, sheet.bottom + 22), complex(sheet.width - _LEFT - 2 * MARGIN, _HEIGHT)
    points = [*chart.points, *(point for curve in chart.curves for point in curve.points)]
    axes = _Axes(points, corner, size)
    axes.draw(group, chart)
    keys = []
    for (name, curve), stroke in zip(((c.label, c.points) for c in chart.curves), cycle(SERIES_STROKES), strict=False):
        exact = all(point.low == point.high for point in curve)
        if not exact:
            outline = [axes.at(p.x, p.high) for p in curve] + [axes.at(p.x, p.low) for p in reversed(curve)]
            band = stroke._replace(width=1).draw(group, line(*outline) + "Z")
            band.attrib |= {"fill": stroke.colour, "fill-opacity": "0.16", "class": "bounds"}
        # The line breaks where loose bounds are all there is: their middle is no estimate.
        known = [_known(point) for point in curve]
        steps = zip(curve, known, [None, *known], strict=False)
        path = "".join(
            ("M" if before is None else "L") + line(axes.at(point.x, value))[1:]
            for point, value, before in steps
            if value is not None
        )
        stroke.draw(group, path).set("class", "curve")
        keys.append(Key(f"{name}: {'exact' if exact else 'proven to lie within the shaded band'}", stroke))
    for point in chart.points:
        Stroke(INK, 1.5).draw(group, line(axes.at(point.x, point.low), axes.at(point.x, point.high)))
        if (value := _known(point)) is not None:
            _ASKED.draw(group, axes.at(point.x, value), 4.5)
    if chart.points:
        keys.append(Key("; ".join(_described(point, chart.x_name) for point in chart.points), badge=_ASKED))
    for p in chart.crossings:
        if p >= min(point.x for point in points):
            top = complex(axes.at(p, 1).real, corner.imag)
            _CROSSING.draw(group, line(top, top + _HEIGHT * 1j))
    if chart.crossings:
        keys.append(
            Key(f"They change places at {chart.x_name} = " + ", ".join(f"{p:.4g}" for p in chart.crossings), _CROSSING)
        )
    sheet.bottom = corner.imag + _HEIGHT + 56
    sheet.legend(keys)


def _known(point: ViewPoint) -> float | None:
    """Return the value, or else the middle of bounds that are too close to tell apart on the chart."""
    if point.y is None and point.high <= 1.05 * point.low:
        return (point.low + point.high) / 2
    return point.y


def _described(point: ViewPoint, x_name: str) -> str:
    low, high = f"{point.low:.3g}", f"{point.high:.3g}"
    return f"{low if low == high else f'{low} to {high}'} at {x_name} = {point.x:g}"
