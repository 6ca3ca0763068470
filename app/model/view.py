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
    """What the number is."""
    value: int | float | None
    """Null where it is not known."""
    unit: str | None = None
    """Its unit, such as km, if it has one."""
    before: int | float | None = None
    """What it was, where the answer changes it."""


class ViewMark(Model):
    """Fibers and sites that belong together, and make one row of the map's legend."""

    role: Role
    """What they are, which decides their look. Draw a role that you do not know as `highlight`."""
    label: str
    """Its text in the legend."""
    fibers: list[str] = Field(default_factory=list)
    """Ids. Those of a path are in the order of travel."""
    sites: list[str] = Field(default_factory=list)
    """The ids of the sites to mark."""
    series: int = 0
    """Tells the marks of one role apart, from 0: the first path, the second."""
    number: int | None = None
    """A number to put on them, by which the label or a table names them."""


class ViewColumn(Model):
    """A table's column."""

    label: str
    """The column's heading."""
    kind: ColumnKind
    """What its cells hold, if not null. A `list` is of texts, and a `count` may pass 64 bits."""
    unit: str | None = None
    """The unit of its numbers, such as km, if they have one."""


class ViewRow(Model):
    """A table's row, and where it is on the map."""

    cells: list[Value]
    """One for each column."""
    demand: str | None = None
    """The value of `?demand=` that draws this row's demand or service."""
    fibers: list[str] = Field(default_factory=list)
    """The ids of the fibers to point out when the row is picked."""
    sites: list[str] = Field(default_factory=list)
    """The ids of the sites to point out when the row is picked."""


class ViewTable(Model):
    """A table, the most telling first. One that would have no rows is left out."""

    id: str
    """The same for every job of a problem."""
    title: str
    """The table's heading."""
    columns: list[ViewColumn]
    """From left to right."""
    rows: list[ViewRow]
    """Those that `table`, `limit` and `offset` ask for."""
    total: int
    """How many rows there are in all."""


class ViewPoint(Model):
    """A point of a chart."""

    x: float
    """Its place on the horizontal axis, such as a failure probability."""
    y: float | None
    """Null where only the bounds are known."""
    low: float
    """A proven lower bound on y."""
    high: float
    """A proven upper bound on y. It equals `low` where y is exact."""


class ViewCurve(Model):
    """A line through points, from left to right."""

    label: str
    """Its name in the legend."""
    points: list[ViewPoint]
    """By rising x."""


class ViewChart(Model):
    """Curves on two logarithmic scales."""

    title: str
    """The chart's heading."""
    x_name: str
    """The symbol of x, as in "at p = 0.01"."""
    x_label: str
    """The caption of the horizontal axis."""
    y_label: str
    """The caption of the vertical axis."""
    curves: list[ViewCurve]
    """The n-th goes with the marks of `series` n."""
    points: list[ViewPoint] = Field(default_factory=list)
    """Single points that were asked for."""
    crossings: list[float] = Field(default_factory=list)
    """The values of x at which the curves change places."""


class View(Model):
    """What to show of a job's result. Its texts hold users' names unescaped, and their wording may change."""

    problem: str
    """What was solved, as in `/v1/solve/{problem}`."""
    title: str
    """Names the job by its network and problem."""
    headline: str
    """The verdict on the whole answer."""
    tone: Tone
    """Whether the verdict is `good` or `bad` news. `warning`: it is good in part, or not proven."""
    figures: list[ViewFigure]
    """The few numbers that sum the answer up."""
    warnings: list[str]
    """What was assumed, left out or looks unintended."""
    assumptions: list[str]
    """What the request asked for or left at its default, as far as the answer rests on it."""
    caption: list[str]
    """Sentences on what the map shows."""
    hint: str | None
    """How to have the map show something else."""
    marks: list[ViewMark]
    """In the order of the legend. Of two signs on one site the earlier is on top."""
    tables: list[ViewTable]
    """The details, the most telling table first."""
    charts: list[ViewChart]
    """Curves, where the problem has any."""
