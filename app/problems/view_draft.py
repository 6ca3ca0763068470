"""What a problem fills to make its view."""

from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from typing import Any, TypeVar, get_args, get_origin

from app.graph.layers import Layers
from app.model.paths import RISK_NOUNS, Risk, RiskKind, Status
from app.model.view import (
    ColumnKind,
    Role,
    Tone,
    UnknownDemandError,
    Value,
    View,
    ViewChoice,
    ViewColumn,
    ViewFigure,
    ViewMark,
    ViewRow,
    ViewTable,
)
from app.model.words import counted, shortened
from app.problems.readable import make_readable

T = TypeVar("T")

MOST_MARKS = 16
"""The most marks of one kind that get a row of the legend each."""
TONES: dict[Status, Tone] = {"optimal": "good", "feasible": "warning", "infeasible": "bad", "unknown": "warning"}
STATUSES: dict[Status, str] = {
    "optimal": "the best possible",
    "feasible": "not proven the best",
    "infeasible": "impossible",
    "unknown": "undecided",
}

_KINDS = get_args(ColumnKind)


class ViewDraft:
    """A view in the making. Its headline is the first sentence of the caption, unless one is set."""

    def __init__(self, problem: str, title: str, layers: Layers, choice: ViewChoice) -> None:
        self.layers, self._choice, self._picked = layers, choice, False
        self.noun = "demand"
        """What the parts that several problems share call a pair of ends."""
        name = layers.network.name
        title = f"{shortened(name, 80)}: {title}" if name else title
        empty: dict[str, Any] = {
            field: [] for field, info in View.model_fields.items() if get_origin(info.annotation) is list
        }
        self.view = View(problem=problem, title=title, headline="", tone="neutral", hint=None, **empty)

    def finish(self) -> View:
        if self._choice.demand is not None and not self._picked:
            raise UnknownDemandError(f"a {self.view.problem} job has no demands to pick from")
        self.view.headline = self.view.headline or self.view.caption[0]
        make_readable(self.view, self.layers)
        return self.view

    def say(self, sentence: str) -> None:
        self.view.caption.append(sentence)

    def assume(self, sentence: str) -> None:
        self.view.assumptions.append(sentence)

    def assume_failures(self, kinds: Collection[RiskKind]) -> None:
        self.assume(
            f"What can fail: {', '.join(noun for kind, noun in RISK_NOUNS.items() if kind in ('fiber', *kinds))}."
        )

    def figure(self, label: str, value: float | None, unit: str | None = None, before: float | None = None) -> None:
        self.view.figures.append(ViewFigure(label=label, value=value, unit=unit, before=before))

    def between(self, source: str, target: str) -> str:
        """Name two sites as the map's labels do."""
        nodes, sites = self.layers.network.nodes, self.layers.sites
        return " to ".join(shortened(nodes[sites[id]].name or id, 40) for id in (source, target))

    def picked(self, ids: Sequence[str | None], noun: str = "demand") -> int | None:
        """Return the index of the chosen demand, if any: the one with that id, or else at that position from 1."""
        demand, self._picked = self._choice.demand, True
        if demand is None:
            return None
        if demand in ids:
            return ids.index(demand)
        if demand.isascii() and demand.isdigit() and 1 <= int(demand) <= len(ids):
            return int(demand) - 1
        advice = f"give an id, or a position from 1 to {len(ids)}" if ids else "leave `demand` out"
        raise UnknownDemandError(f"the job has no {noun} {demand!r}; {advice}")

    def first(self, items: Sequence[T], noun: str, most: int = MOST_MARKS) -> Sequence[T]:
        """Return as many as a map can show, and say so if that leaves some out."""
        if len(items) > most:
            self.say(f"The first {most} of {counted(len(items), noun)} are drawn.")
        return items[:most]

    def mark(
        self,
        role: Role,
        label: str,
        fibers: Iterable[str] = (),
        sites: Iterable[str] = (),
        *,
        series: int = 0,
        number: int | None = None,
    ) -> None:
        mark = ViewMark(role=role, label=label, fibers=list(fibers), sites=list(sites), series=series, number=number)
        self.view.marks.append(mark)

    def place(self, risks: Collection[Risk]) -> tuple[list[str], list[str]]:
        """Return the fibers and the sites that risks stand for."""
        fibers = self.layers.fibers_down([risk for risk in risks if risk.kind != "node"])
        return fibers, [risk.id for risk in risks if risk.kind == "node"]

    def mark_risks(self, risks: Sequence[Risk], effect: str) -> None:
        """Number the risks. Those past the legend's room share a row."""
        for number, risk in enumerate(risks[:MOST_MARKS], 1):
            self.mark("risk", f"{effect}: {risk}", *self.place([risk]), number=number)
        if rest := risks[MOST_MARKS:]:
            self.mark("risk", f"{effect}: {len(rest):,} more", *self.place(rest))

    def table(
        self, id: str, title: str, columns: Mapping[str, str], items: Sequence[T], row: Callable[[T], ViewRow]
    ) -> None:
        """Add a table, making only the rows that are wanted. `columns` gives each label a kind, or a number's unit."""
        if not items:
            return
        start, limit = self._choice.offset, self._choice.limit if self._choice.table in (None, id) else 0
        described = [
            ViewColumn.model_validate(
                {"label": label, "kind": kind} if kind in _KINDS else {"label": label, "kind": "number", "unit": kind}
            )
            for label, kind in columns.items()
        ]
        rows = list(map(row, items[start : start + limit]))
        self.view.tables.append(ViewTable(id=id, title=title, columns=described, rows=rows, total=len(items)))


def row(*cells: Value, demand: str | None = None, at: tuple[Iterable[str], Iterable[str]] = ((), ())) -> ViewRow:
    """`at` is the row's fibers and sites."""
    return ViewRow(cells=list(cells), demand=demand, fibers=list(at[0]), sites=list(at[1]))


def named(risks: Iterable[Risk]) -> list[str]:
    return list(map(str, risks))
