"""Draws a network in its layout, with marks on it."""

from collections import Counter, defaultdict
from typing import NamedTuple
from xml.etree.ElementTree import Element

from app.graph.layers import Layers
from app.model.words import rounded, shortened
from app.reports.layout import layout
from app.reports.shapes import points_of
from app.reports.stress_layout import Points
from app.reports.svg.countries import draw_countries
from app.reports.svg.courses import Course, courses
from app.reports.svg.elements import FAINT, INK, PAPER, Badge, Key, Sheet, Stroke, add, line, write
from app.reports.svg.labels import Room
from app.reports.svg.styles import Mark

_PADDING, _NARROWEST = 60 + 24j, 820
_FIBER = "#9aa5b1"
# A network of more sites than this is cropped to its marks, where that enlarges them enough to matter.
_CROWDED, _LEAST_ZOOM, _MOST_ZOOM = 150, 1.5, 6.0
_FEW, _SMALL_SCALE, _PAPER_SCALE = 10, 0.6, 0.75
_MOST_LABELS, _LABEL_LETTERS = 1200, 24


class _Window(NamedTuple):
    """The part of the layout that is shown: the frame's size, the point in its middle, and the enlargement."""

    size: complex
    middle: complex
    zoom: float

    def framed(self, points: Points) -> Points:
        return (points - self.middle) * self.zoom + self.size / 2


def draw_map(layers: Layers, title: str, notes: list[str], marks: list[Mark], bare: bool = False) -> Sheet:
    """Return a sheet with the words, the map and its legend. A `bare` one has no title or legend, and suits paper."""
    window, outlines = _window(layers, marks, bare), layout(layers).outlines
    size, _, zoom = window
    cropped = ["The map is cropped to what is marked."] if zoom > 1 else []
    sheet = Sheet(size.real, title, notes + cropped, bare)
    # An inner `svg` clips what lies outside it.
    frame = add(sheet.root, "svg", y=sheet.bottom + 10, width=size.real, height=size.imag)
    if outlines and max(size.real, size.imag) / zoom >= outlines.least_span:
        draw_countries(frame, size, outlines, window.framed)
    drawing = _Drawing(layers, window, frame)
    drawing.fibers(marks)
    drawing.sites()
    drawing.labels(drawing.badges(marks), marks)
    if cropped:
        add(frame, "rect", width=size.real, height=size.imag, fill="none", stroke=_FIBER)
    sheet.bottom += size.imag + 18
    if not bare:
        sheet.legend(legend(layers, marks))
    return sheet


def _window(layers: Layers, marks: list[Mark], on_paper: bool) -> _Window:
    plan = layout(layers)
    points = {place.id: complex(place.x, place.y) for place in plan.nodes}
    size = complex(plan.width, plan.height)
    middle, zoom = size / 2, 1.0
    if len(points) > _CROWDED and (marked := [points[site] for site in _marked_sites(layers, marks)]):
        fibers = {id for mark in marks for id in mark.fibers}
        marked += [complex(*at) for own in plan.fibers if own.id in fibers for part in own.parts for at in part]
        low, high = (complex(end(p.real for p in marked), end(p.imag for p in marked)) for end in (min, max))
        fitting = 0.9 / max((high - low).real / size.real, (high - low).imag / size.imag, 0.9 / _MOST_ZOOM)
        if fitting >= _LEAST_ZOOM:
            middle, zoom = (low + high) / 2, fitting
    elif len(points) <= (_CROWDED if on_paper else _FEW):
        zoom = _SMALL_SCALE if len(points) <= _FEW else _PAPER_SCALE
        size *= zoom
    size += 2 * _PADDING
    return _Window(complex(max(size.real, _NARROWEST), size.imag), middle, zoom)


def _marked_sites(layers: Layers, marks: list[Mark]) -> set[str]:
    fibers = (layers.fibers[fiber] for mark in marks for fiber in mark.fibers)
    return {site for mark in marks for site in mark.sites} | {end for f in fibers for end in (f.source, f.target)}


def legend(layers: Layers, marks: list[Mark]) -> list[Key]:
    network, geographic = layers.network, layout(layers).geographic
    arrows = "; an arrow marks a one-way fiber" if any(fiber.one_way for fiber in network.fibers) else ""
    text = "Fiber" + arrows + ("" if geographic else ". The sites have no coordinates, and are placed by their fibers.")
    keys = [*(mark.key for mark in marks), Key(text, Stroke(_FIBER, 1.8))]
    if geographic and any(node.lat is None for node in network.nodes):
        keys.append(Key("A hollow site has no coordinates, and is placed by its fibers", badge=Badge("circle", FAINT)))
    return keys


class _Drawing:
    """The map itself. What is drawn later lies on top."""

    def __init__(self, layers: Layers, window: _Window, frame: Element) -> None:
        plan = layout(layers)
        places = window.framed(points_of([(place.x, place.y) for place in plan.nodes]))
        points: dict[str, complex] = dict(zip(layers.sites, places.tolist(), strict=True))
        self._layers, self._points, self._frame, self._room = layers, points, frame, Room(window.size)
        self._courses = courses(layers.network.fibers, points, plan.fibers, window.framed)
        self._shown = [node for node in layers.network.nodes if self._room.holds(points[node.id])]
        self._radius = min(max(15 / (len(self._shown) + 1) ** 0.28, 1.0), 5.5)

    def fibers(self, marks: list[Mark]) -> None:
        bands, plain, strokes = (add(self._frame, "g", stroke_linejoin="round") for _ in range(3))
        thin = Stroke(_FIBER, min(1.8, self._radius / 2.2))
        for fiber in self._layers.network.fibers:
            course = self._courses[fiber.id]
            facts = [fiber.id, *([f"{rounded(fiber.length_km)} km"] if fiber.length_km is not None else [])]
            add(thin.draw(plain, course.path()), "title", ", ".join(facts + [f"SRLG {srlg}" for srlg in fiber.srlgs]))
            if len(self._shown) <= _MOST_LABELS:
                self._cross(course, 1)
        lanes: dict[str, float] = defaultdict(float)
        for mark in marks:
            if mark.key.stroke and not mark.band:
                for id in set(mark.fibers):
                    lanes[id] += mark.key.stroke.width + 1
        edges = {id: -width / 2 for id, width in lanes.items()}
        for mark in marks:
            if (stroke := mark.key.stroke) is None or not mark.fibers:
                continue
            paths = []
            for id in dict.fromkeys(mark.fibers):
                aside = 0.0
                if not mark.band:
                    aside = edges[id] + (stroke.width + 1) / 2
                    edges[id] += stroke.width + 1
                paths.append(self._courses[id].path(aside))
                self._cross(self._courses[id], 4)
            add(stroke.draw(bands if mark.band else strokes, "".join(paths)), "title", mark.key.text)
        for fiber in self._layers.network.fibers:
            if fiber.one_way:
                self._arrow(self._courses[fiber.id], self._radius * 1.2 + 1 + lanes[fiber.id] / 2)

    def _cross(self, course: Course, weight: float) -> None:
        for part in course.parts:
            self._room.cross(part, weight)

    def _arrow(self, course: Course, size: float) -> None:
        """Off the middle, which is for badges."""
        at, step = course.at(0.68), course.at(0.68, size) - course.at(0.68, -size)
        way = size * step / (abs(step) or 1)
        corners = (at + way, at + way * (-0.8 + 0.7j), at + way * (-0.8 - 0.7j))
        add(
            self._frame,
            "path",
            d=line(*corners) + "Z",
            fill=FAINT,
            stroke=PAPER,
            stroke_width=0.8,
            **{"class": "arrow"},
        )

    def sites(self) -> None:
        group, geographic = add(self._frame, "g", stroke_width=self._radius / 3.5), layout(self._layers).geographic
        for node in self._shown:
            at = self._points[node.id]
            fill, rim = (PAPER, FAINT) if geographic and node.lat is None else (INK, PAPER)
            dot = add(group, "circle", cx=at.real, cy=at.imag, r=self._radius, fill=fill, stroke=rim)
            add(dot, "title", f"{node.name} ({node.id})" if node.name and node.name != node.id else node.id)

    def badges(self, marks: list[Mark]) -> dict[str, float]:
        """Draw the badges, and return the radius that they give their sites."""
        group, radii = add(self._frame, "g"), {}
        badged = [(mark, mark.key.badge) for mark in marks if mark.key.badge]
        totals = Counter(id for mark, _ in badged for id in mark.fibers)
        drawn: Counter[str] = Counter()
        for mark, badge in reversed(badged):
            radius = 9 if badge.text or badge.shape == "cross" else min(9, self._radius + 3.5)
            spots = []
            for id in mark.fibers:
                course = self._courses[id]
                spots.append(course.at(0.5, 22 * ((totals[id] - 1) / 2 - drawn[id])))
                drawn[id] += 1
            for site in mark.sites:
                spots.append(self._points[site])
                radii[site] = radius * 1.3
            for spot in spots:
                add(badge.draw(group, spot, radius), "title", mark.key.text)
                self._room.take(spot, radius * (1 + 1j))
        return radii

    def labels(self, radii: dict[str, float], marks: list[Mark]) -> None:
        """Name the sites with badges first, then those on marked fibers, then the best connected that have names."""
        marked = _marked_sites(self._layers, marks)
        degrees = Counter(end for fiber in self._layers.network.fibers for end in (fiber.source, fiber.target))
        nodes = sorted(self._shown, key=lambda n: (n.id not in radii, n.id not in marked, not n.name, -degrees[n.id]))
        crowded = len(nodes) > _CROWDED
        size, spacing = (11, 16) if crowded else (13, 1) if len(nodes) > 30 else (15, 1)
        halos = add(self._frame, "g", stroke=PAPER, stroke_width=3, stroke_linejoin="round", paint_order="stroke")
        # In a crowd, the name of a site with a badge may hide lesser sites rather than be left out.
        privileged = sum(node.id in radii for node in nodes[: _MOST_LABELS - 1]) if crowded else 0
        for i, node in enumerate(nodes[:_MOST_LABELS]):
            if i == privileged:
                for other in nodes:
                    self._room.take(self._points[other.id], self._radius * (1 + 1j))
            text, bold = shortened(node.name or node.id, _LABEL_LETTERS), node.id in radii
            own, radius = max(size, 13) if bold else size, radii.get(node.id, self._radius)
            apart = 1 if node.id in marked else spacing
            middle = self._room.place(self._points[node.id], radius, text, own * (1.12 if bold else 1), apart)
            if middle is not None:
                fill = INK if node.id in marked or not marked else FAINT
                weight = "bold" if bold else "normal"
                write(halos, middle + 0.35j * own, text, own, fill, text_anchor="middle", font_weight=weight)
