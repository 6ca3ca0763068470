"""Turns people's tables of sites, fibers, demands and lightpaths into a draft."""

import re
from collections import defaultdict
from itertools import pairwise

from app.formats.draft import Draft
from app.formats.tables.directions import Span, merge_directions
from app.formats.tables.names import Names
from app.formats.tables.quantities import read_quantities
from app.formats.tables.table import Row, Table
from app.model.faults import listing


class Inventory:
    """Takes the tables in the order of its methods, since each refers to those before it."""

    def __init__(self, draft: Draft, decimal: str | None) -> None:
        self._draft, self._decimal = draft, decimal
        self._sites, self._srlgs = Names("site"), Names("SRLG")
        self._fiber_ids: dict[str, str] = {}
        self._between: dict[frozenset[str], list[str]] = defaultdict(list)

    def sites(self, table: Table) -> None:
        if "id" not in table.columns:
            table.columns["id"] = table.columns.pop("name")
        quantities = read_quantities(table, self._decimal)
        for row in table.rows:
            if (id := table.text(row, "id", required=True)) is not None:
                name = table.text(row, "name")
                self._draft.node(table.place(row), id, name=name, **quantities[row.number])
                self._sites.declare(id)
                if name:
                    self._sites.alias(name, id)

    def fibers(self, table: Table) -> None:
        listed = len(self._sites.known)
        self._check_size(table)
        quantities, spans = read_quantities(table, self._decimal), []
        for row in table.rows:
            source, target = self._ends(table, row, add=True)
            fields = {"srlgs": self._row_srlgs(table, row), "one_way": table.flag(row, "one_way")}
            if source is not None and target is not None:
                spans.append(Span(row, table.text(row, "id"), source, target, fields | quantities[row.number]))
        if _names_no_fibers(table, spans):
            table.drop("id")
            spans = [span._replace(id=None) for span in spans]
        spans, self._fiber_ids = merge_directions(table, spans)
        for span in spans:
            if span.id is not None:
                self._draft.reserve(span.id)
            elif "id" in table.columns:
                table.note("Named these fibers after their ends, as they have no id", f"row {span.row.number}")
        for span in spans:
            if id := self._draft.fiber(table.place(span.row), span.source, span.target, span.id, **span.fields):
                self._fiber_ids[id] = id
                self._between[frozenset((span.source, span.target))].append(id)
        if listed and (added := list(self._sites.known)[listed:]):
            self._draft.warn(f"Added the sites that fibers end at, but the list of sites lacks: {listing(added)}.")
        ends = set[str]().union(*self._between)
        if unused := [site for site in self._sites.known if site not in ends]:
            self._draft.warn(f"No fiber ends at the sites {listing(unused)}.")
        for name in self._srlgs.known:
            parts = re.split(r"[\s/+&]+", name)
            if len(parts) > 1 and all(part in self._srlgs.known or re.search(r"\d", part) for part in parts):
                table.note("Read as one SRLG each; separate several with a semicolon", name)

    def demands(self, table: Table) -> None:
        for row in table.rows:
            source, target = self._ends(table, row)
            if source is not None and target is not None:
                self._draft.demand(table.place(row), source, target, table.text(row, "id"))

    def lightpaths(self, table: Table) -> None:
        for row in table.rows:
            source, target = self._ends(table, row)
            if source is None or target is None:
                continue
            if (id := table.text(row, "id")) is None:
                id = f"row-{row.number}"
                table.note("Named these lightpaths after their rows", id)
            if (route := self._route(table, row)) is None:
                table.note("These lightpaths have no route, and get the shortest", id)
            self._draft.lightpath(table.place(row), id, source, target, route, table.sheet)

    def report(self) -> None:
        self._sites.report(self._draft)
        self._srlgs.report(self._draft)

    def _check_size(self, table: Table) -> None:
        """Refuse a list that is plainly too long, before the slow work on its cells."""
        limits = self._draft.limits
        if len(table.rows) > limits.fibers:
            ends = {(str(table.cell(row, "source")), str(table.cell(row, "target"))) for row in table.rows}
            ways = sum(
                not (source < target and (target, source) in ends) for source, target in ends if source != target
            )
            limits.check("fibers", max(ways, len(table.rows) // 2), "the table")

    def _ends(self, table: Table, row: Row, add: bool = False) -> tuple[str | None, str | None]:
        return self._site(table, row, "source", add), self._site(table, row, "target", add)

    def _site(self, table: Table, row: Row, field: str, add: bool) -> str | None:
        if (name := table.text(row, field, required=True)) is None:
            return None
        meanings = self._sites.meanings(name)
        if len(meanings) > 1:
            table.fault(row, field, f"{name!r} can be the site {meanings[0]!r} or {meanings[1]!r}. Write its id")
        elif not meanings and add:
            self._sites.declare(name)
            self._draft.node(table.place(row, table.columns[field][0]), name)
        return meanings[0] if meanings else name

    def _row_srlgs(self, table: Table, row: Row) -> list[str]:
        names = []
        for name in table.names(row, "srlgs"):
            if re.fullmatch(r"\d+( +\d+)+", name):
                table.note("Read as several SRLGs", name[:60])
                names += (parts := name.split())
                self._draft.count_listed(len(parts))
            else:
                names.append(name)
        return [self._srlgs.add(name) for name in names]

    def _route(self, table: Table, row: Row) -> list[str] | None:
        """Return the fibers of a route that lists fibers or sites."""
        steps = table.names(row, "route")
        if not all(step in self._fiber_ids for step in steps):
            steps = [part.strip() for step in steps for part in re.split(r"->|[>→]| [-–] ", step)]
        if len(steps) == 1 and steps[0] not in self._fiber_ids:
            steps = steps[0].split() if " " in steps[0] else steps[0].split("-")
        as_fibers = [self._fiber_ids[step] for step in steps if step in self._fiber_ids]
        sites = [found[0] for step in steps if len(found := self._sites.meanings(step)) == 1]
        hops = [self._between.get(frozenset(hop), []) for hop in pairwise(sites)]
        by_sites = len(sites) == len(steps) > 1 and all(hops)
        if len(as_fibers) == len(steps):
            if by_sites:
                table.note("Read these routes as fiber ids, though they could be sites", f"row {row.number}")
            return as_fibers or None
        if by_sites and all(len(hop) == 1 for hop in hops):
            return [hop[0] for hop in hops]
        problem = "passes parallel fibers" if by_sites else "is neither a list of fibers nor a chain of sites"
        table.fault(row, "route", f"the route {listing(steps)} {problem}. List the ids of its fibers")
        return None


def _names_no_fibers(table: Table, spans: list[Span]) -> bool:
    """Tell a column such as 'Fiber' or 'Cable' that holds types or the like: one value serves different ends."""
    named = {(span.id, frozenset((span.source, span.target))) for span in spans if span.id is not None}
    return "id" in table.guessed and len({id for id, _ in named}) < len(named)
