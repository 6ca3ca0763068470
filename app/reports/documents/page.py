"""A report as one HTML file to print, with no script and no outside reference."""

import base64
import hashlib
import re
from decimal import Decimal
from importlib.resources import files
from typing import NamedTuple

from jinja2 import Environment, StrictUndefined

from app.model.view import Value, ViewTable
from app.model.words import rounded, shortened
from app.reports.documents.report import VERDICTS, Report, heading
from app.reports.svg import render

MOST_ROWS = 100
_MOST_LETTERS = 600
# In letters: what fits across a page, and the most that a column needs before it wraps well.
_PAGE_WIDTH, _WRAPPED_WIDTH, _LONG_WORD = 124, 40, 24
_CONTROL = re.compile(r"[\x00-\x08\x0b-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069]")

_STYLE = (files(__package__) / "page.css").read_text("utf-8")
_STYLE_HASH = base64.b64encode(hashlib.sha256(_STYLE.encode()).digest()).decode()
POLICY = f"default-src 'none'; style-src 'sha256-{_STYLE_HASH}'; base-uri 'none'; form-action 'none'"
_TEMPLATE = Environment(autoescape=True, undefined=StrictUndefined, trim_blocks=True, lstrip_blocks=True).from_string(
    (files(__package__) / "page.html").read_text("utf-8")
)


class _Column(NamedTuple):
    heading: str
    numeric: bool
    cells: list[str]

    @property
    def width(self) -> int:
        return 2 + max(min(_WRAPPED_WIDTH, max(map(len, self.cells))), *map(len, self.heading.split()))

    @property
    def look(self) -> str:
        """Its class. Only a column with long words may break within one, or short ids would break too."""
        if any(len(word) > _LONG_WORD for cell in self.cells for word in cell.split()):
            return "long"
        return "number" if self.numeric else "short" if max(map(len, self.cells)) <= 12 else "text"


class _Table(NamedTuple):
    title: str
    columns: list[_Column]
    below: list[_Column]
    """The columns for which the page is too narrow. They stand in lines under their rows."""
    shown: int
    total: int


def write(report: Report) -> bytes:
    view = report.view
    picture, legend = render.bare_map(report.layers, view) if report.layers else (None, [])
    page = _TEMPLATE.render(
        view=view,
        policy=POLICY,
        style=_STYLE,
        origin=report.origin(),
        verdict=VERDICTS[view.tone],
        caption=[sentence for sentence in view.caption if sentence not in view.headline],
        map=picture,
        legend=legend,
        charts=[(chart.title, render.bare_chart(chart)) for chart in view.charts],
        tables=list(map(_fitted, view.tables)),
        shown=_shown,
    )
    return _CONTROL.sub("\N{REPLACEMENT CHARACTER}", page).encode()


def _fitted(table: ViewTable) -> _Table:
    """Leave out the empty columns, and move the widest under their rows until the rest fit."""
    rows = table.rows[:MOST_ROWS]
    every = (
        _Column(
            heading(column),
            column.kind in ("count", "number", "probability"),
            [_shown(row.cells[j], column.unit) for row in rows],
        )
        for j, column in enumerate(table.columns)
    )
    filled = [column for column in every if any(column.cells)]
    columns = filled.copy()
    while sum(column.width for column in columns) > _PAGE_WIDTH:
        columns.remove(max(reversed(columns[1:]), key=lambda column: column.width))
    return _Table(table.title, columns, [c for c in filled if c not in columns], len(rows), table.total)


def _shown(value: Value, unit: str | None = None) -> str:
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, int):
        return f"{value:,}" if value < 10**15 else f"{Decimal(value):.3e}"
    if isinstance(value, float):
        if unit == "%" or 0.999 < value < 1:  # Three digits would turn five nines into 1.
            return f"{value:.10g}"
        return f"{value:.4f}" if unit == "°" else rounded(value)
    return shortened(", ".join(value) if isinstance(value, list) else value or "", _MOST_LETTERS)
