"""The parts that every picture is made of. They use attributes alone, so a policy may forbid styles and scripts."""

import unicodedata
from collections.abc import Iterator, Sequence
from typing import Literal, NamedTuple
from xml.etree.ElementTree import Element, SubElement, tostring

from app.formats.text.xml_text import spell

INK, FAINT, PAPER = "#1c2530", "#55606e", "#ffffff"
# From Okabe and Ito's palette, which people with any kind of colour vision can tell apart.
BLUE, RED, GREEN, PINK, AMBER = "#0072b2", "#d55e00", "#009e73", "#b5568c", "#e69f00"
MARGIN = 28
Shape = Literal["circle", "square", "diamond", "cross"]

_TEXT_SIZE, _LINE_HEIGHT, _SAMPLE_WIDTH, _MOST_LINES = 14, 21, 56, 4


class Stroke(NamedTuple):
    """How a line is drawn."""

    colour: str
    width: float
    dashes: str | None = None

    def draw(self, parent: Element, path: str) -> Element:
        return add(
            parent,
            "path",
            d=path,
            fill="none",
            stroke=self.colour,
            stroke_width=self.width,
            stroke_dasharray=self.dashes,
        )


class Badge(NamedTuple):
    """A sign on a site or a fiber, which may hold a number."""

    shape: Shape
    colour: str
    text: str = ""

    def draw(self, parent: Element, at: complex, radius: float = 9) -> Element:
        group = add(parent, "g", fill=PAPER, stroke=self.colour, stroke_width=2)
        if self.shape == "circle":
            add(group, "circle", cx=at.real, cy=at.imag, r=radius)
        elif self.shape == "cross":
            strokes = "".join(line(at - arm * radius, at + arm * radius) for arm in (0.8 + 0.8j, 0.8 - 0.8j))
            Stroke(PAPER, 7).draw(group, strokes)
            Stroke(self.colour, 3.5).draw(group, strokes)
        else:
            corner = radius * (1.3 if self.shape == "diamond" else 0.85 + 0.85j)
            add(group, "path", d=line(*(at + corner * 1j**turn for turn in range(4))) + "Z")
        if self.text:
            write(group, at + 4j, self.text, 11, text_anchor="middle", font_weight="bold", stroke="none")
        return group


class Key(NamedTuple):
    """A row of a legend."""

    text: str
    stroke: Stroke | None = None
    badge: Badge | None = None

    def draw(self, parent: Element, left: complex) -> None:
        if self.stroke:
            self.stroke.draw(parent, line(left, left + _SAMPLE_WIDTH))
        if self.badge:
            self.badge.draw(parent, left + _SAMPLE_WIDTH / 2, 8)

    def sample(self) -> str:
        """Return its line and badge as a picture of their own."""
        root = Element("svg", {"viewBox": f"0 0 {_SAMPLE_WIDTH} 24", "aria-hidden": "true"})
        self.draw(root, 12j)
        return tostring(root, encoding="unicode")


def add(parent: Element, tag: str, text: str | None = None, **attributes: str | float | None) -> Element:
    """Append an element. All text goes through here, so that a name stays text whatever is in it."""
    element = SubElement(parent, tag)
    element.text = text and spell(text)
    for name, value in attributes.items():
        if value is not None:
            element.set(name.replace("_", "-"), spell(value) if isinstance(value, str) else f"{round(value, 2):g}")
    return element


def write(parent: Element, at: complex, text: str, size: float, fill: str = INK, **more: str | float) -> Element:
    return add(parent, "text", text, x=at.real, y=at.imag, font_size=size, fill=fill, **more)


def pair(point: complex) -> str:
    return f"{point.real:.1f} {point.imag:.1f}"


def line(*points: complex) -> str:
    return "M" + "L".join(map(pair, points))


def text_width(text: str, size: float) -> float:
    """Estimate for a broad font, since the viewer's is unknown."""
    return size * sum(map(_letter_width, spell(text)))


def _letter_width(letter: str) -> float:
    if letter in "MWmw@%" or unicodedata.east_asian_width(letter) in "WF":
        return 1.0
    return 0.36 if letter in " fijlrtI.,:;'-()/" else 0.74 if letter.isupper() else 0.63


def _wrapped(text: str, size: float, width: float) -> Iterator[str]:
    start, used = 0, 0.0
    for i, letter in enumerate(text):
        used += text_width(letter, size)
        if used > width:
            end = text.rfind(" ", start, i) + 1 or i
            yield text[start:end].rstrip()
            start, used = end, text_width(text[end : i + 1], size)
    yield text[start:]


class Sheet:
    """A picture that is filled from the top down."""

    def __init__(self, width: float, title: str, notes: Sequence[str], bare: bool = False) -> None:
        """A `bare` one is for a page that has the title itself."""
        self.width, self.bottom, self._margin = width, 0.0 if bare else 18.0, 0 if bare else MARGIN
        self.root = Element("svg", {"xmlns": "http://www.w3.org/2000/svg", "role": "img"})
        self.root.set("font-family", "Helvetica, Arial, sans-serif")
        add(self.root, "title", title)
        add(self.root, "desc", " ".join(notes))
        add(self.root, "rect", width="100%", height="100%", fill=PAPER)
        if not bare:
            self.heading(title, 22)
        for note in notes:
            self.paragraph(note)

    def heading(self, text: str, size: float) -> None:
        # Bold letters are broader.
        for row in list(_wrapped(text, size * 1.14, self.width - 2 * MARGIN))[:_MOST_LINES]:
            self.bottom += size * 1.35
            write(self.root, complex(MARGIN, self.bottom - 5), row, size, font_weight="bold")

    def paragraph(self, text: str, indent: float = 0, fill: str = FAINT) -> None:
        rows = list(_wrapped(text, _TEXT_SIZE, self.width - 2 * MARGIN - indent))
        if len(rows) > _MOST_LINES:
            rows[_MOST_LINES - 1 :] = [rows[_MOST_LINES - 1] + "…"]
        for row in rows:
            self.bottom += _LINE_HEIGHT
            write(self.root, complex(MARGIN + indent, self.bottom - 5), row, _TEXT_SIZE, fill)

    def legend(self, keys: Sequence[Key]) -> None:
        for key in keys:
            self.bottom += 4
            key.draw(self.root, complex(MARGIN, self.bottom + 11))
            self.paragraph(key.text, _SAMPLE_WIDTH + 12, INK)

    def finish(self) -> bytes:
        width, height = round(self.width), round(self.bottom + self._margin)
        self.root.attrib |= {"width": str(width), "height": str(height), "viewBox": f"0 0 {width} {height}"}
        return tostring(self.root, encoding="unicode").encode()
