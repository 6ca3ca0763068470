"""What to show of an answer, as plain data. Whatever draws a view knows no problem."""

from typing import Literal

from pydantic import Field

from app.model.base import Id, Model

Tone = Literal["good", "warning", "bad", "neutral"]
ColumnKind = Literal["text", "list", "flag", "count", "number", "probability"]
Role = Literal[
    "path", "path-down", "old-route", "compared", "chosen", "installed", "routing", "backdrop", "highlight",
    "risk", "cut", "failed", "lost", "cut-off", "end", "router", "waypoint",
]  # fmt: skip
Value = bool | int | float | str | list[str] | None


class UnknownDemandError(LookupError):
    """The result has no such demand or service to show."""


class DemandChoice(Model):
    demand: Id | None = None
    """The demand, service, step or group of fibers to draw: its id, or else its position from 1."""


class ViewChoice(DemandChoice):
    """Which part of a view is wanted."""

    table: Id | None = None
    """The `id` of the one table to give rows for. By default all have rows."""
    limit: int = Field(default=1000, ge=0, le=10**6)
    """The most rows of each table."""
    offset: int = Field(default=0, ge=0, le=10**9)
    """How many rows of each table to skip."""


class ViewFigure(Model):
    """One of the few numbers that sum an answer up."""

    label: str
    value: int | float | None
    """Null where it is not known."""
    unit: str | None = None
    before: int | float | None = None
    """What it was, where the answer changes it."""


class ViewMark(Model):
    """Fibers and sites that belong together, and make one row of the map's legend."""

    role: Role
    """What they are, which decides their look. Draw a role that you do not know as `highlight`."""
    label: str
    fibers: list[str] = Field(default_factory=list)
    """Ids. Those of a path are in the order of travel."""
    sites: list[str] = Field(default_factory=list)
    series: int = 0
    """Tells the marks of one role apart, from 0: the first path, the second."""
    number: int | None = None
    """A number to put on them, by which the label or a table names them."""


class ViewColumn(Model):
    """A table's column."""

    label: str
    kind: ColumnKind
    """What its cells hold, if not null. A `list` is of texts, and a `count` may pass 64 bits."""
    unit: str | None = None


class ViewRow(Model):
    """A table's row, and where it is on the map."""

    cells: list[Value]
    """One for each column."""
    demand: str | None = None
    """The value of `?demand=` that draws this row's demand or service."""
    fibers: list[str] = Field(default_factory=list)
    """What to point out when the row is picked; likewise `sites`."""
    sites: list[str] = Field(default_factory=list)


class ViewTable(Model):
    """A table, the most telling first. One that would have no rows is left out."""

    id: str
    """The same for every job of a problem."""
    title: str
    columns: list[ViewColumn]
    rows: list[ViewRow]
    """Those that `table`, `limit` and `offset` ask for."""
    total: int
    """How many rows there are in all."""


class ViewPoint(Model):
    """A point of a chart."""

    x: float
    y: float | None
    """Null where only the bounds are known."""
    low: float
    """A proven bound on y, as is `high`. The two are equal where y is exact."""
    high: float


class ViewCurve(Model):
    """A line through points, from left to right."""

    label: str
    points: list[ViewPoint]


class ViewChart(Model):
    """Curves on two logarithmic scales."""

    title: str
    x_name: str
    """The symbol of x, as in "at p = 0.01"."""
    x_label: str
    y_label: str
    curves: list[ViewCurve]
    """The n-th goes with the marks of `series` n."""
    points: list[ViewPoint] = Field(default_factory=list)
    """Single points that were asked for."""
    crossings: list[float] = Field(default_factory=list)
    """The values of x at which the curves change places."""


class View(Model):
    """What to show of a job's result. Its texts hold users' names unescaped, and their wording may change."""

    problem: str
    title: str
    """Names the job by its network and problem."""
    headline: str
    """The verdict on the whole answer."""
    tone: Tone
    """Whether the verdict is `good` or `bad` news. `warning`: it is good in part, or not proven."""
    figures: list[ViewFigure]
    warnings: list[str]
    assumptions: list[str]
    """What the request asked for or left at its default, as far as the answer rests on it."""
    caption: list[str]
    """Sentences on what the map shows."""
    hint: str | None
    """How to have the map show something else."""
    marks: list[ViewMark]
    """In the order of the legend. Of two signs on one site the earlier is on top."""
    tables: list[ViewTable]
    charts: list[ViewChart]
