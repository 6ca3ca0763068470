"""How each role of a view's marks looks. Marks differ in more than colour."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from app.model.view import Role, ViewMark
from app.reports.svg.elements import AMBER, BLUE, FAINT, GREEN, INK, PINK, RED, Badge, Key, Stroke

SERIES_STROKES = Stroke(BLUE, 3), Stroke(RED, 3, "10 5")

_COLOURS = (BLUE, RED, GREEN, PINK, AMBER, INK)
_DASHES = (None, "11 5", "3 3", "13 4 3 4", "22 5", "6 6", "3 3 3 9", "13 3 3 3 3 3")
_WARNING = Stroke("#fbe3a6", 16)
_LINES: dict[Role, Stroke] = {
    "chosen": Stroke(GREEN, 6),
    "installed": Stroke(INK, 3, "7 4"),
    "lost": Stroke(INK, 2, "2 3"),
}
_BANDS: dict[Role, Stroke] = {
    "routing": Stroke("#7fb2d6", 4),
    "backdrop": Stroke("#d5e5f1", 9),
    "failed": Stroke("#f6cdbd", 16),
    "highlight": _WARNING,
    "risk": _WARNING,
    "cut": _WARNING,
}
_BANDS_UNDER_PATHS: dict[Role, Stroke] = {"chosen": Stroke("#b4e2d3", 14), "installed": Stroke("#cdd3da", 14, "5 3")}
_BADGES: dict[Role, Badge] = {
    "old-route": Badge("circle", FAINT),
    "risk": Badge("diamond", INK),
    "cut": Badge("circle", RED),
    "failed": Badge("cross", "#b3261e"),
    "cut-off": Badge("circle", RED, "!"),
    "end": Badge("square", INK),
    "router": Badge("square", INK),
    "waypoint": Badge("circle", INK),
}


class Mark(NamedTuple):
    """Fibers and sites that are drawn as one row of the legend says.

    A badge goes on each fiber and site. Strokes on one fiber run side by side, but a `band` lies under them all.
    """

    key: Key
    fibers: Sequence[str]
    sites: Sequence[str]
    band: bool


def styled(marks: Sequence[ViewMark]) -> Iterator[Mark]:
    roles = {mark.role for mark in marks}
    bands = _BANDS | _BANDS_UNDER_PATHS if "path" in roles else _BANDS
    badges = _BADGES | {"end": Badge("diamond", INK)} if "router" in roles else _BADGES
    for mark in marks:
        stroke, badge = bands.get(mark.role) or _line(mark), badges.get(mark.role)
        if badge and mark.number is not None:
            stroke, badge = None if mark.sites and not mark.fibers else stroke, badge._replace(text=str(mark.number))
        yield Mark(Key(mark.label, stroke, badge), mark.fibers, mark.sites, mark.role in bands)


def _line(mark: ViewMark) -> Stroke | None:
    i = mark.series
    path = Stroke(_COLOURS[i % len(_COLOURS)], 4 if i < len(_DASHES) else 2.2, _DASHES[i % len(_DASHES)])
    by_series: dict[Role, Stroke] = {
        "path": path,
        "path-down": path._replace(width=2),
        "old-route": Stroke(path.colour, 1.6, "2 3"),
        "compared": SERIES_STROKES[i % len(SERIES_STROKES)],
    }
    return (_LINES | by_series).get(mark.role)
