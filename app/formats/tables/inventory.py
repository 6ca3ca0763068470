"""Turns people's tables of sites, fibers, SRLGs and lightpaths into a draft."""

import re
from collections import defaultdict
from functools import cached_property
from itertools import pairwise, product

from app.formats.srlgs.lists import LIST_SEPARATOR, literal
from app.formats.srlgs.splitting import Listed, split_srlgs
from app.formats.tables import left_out, srlg_columns
from app.formats.tables.directions import merge_directions
from app.formats.tables.fiber_index import FiberIndex
from app.formats.tables.geometry import Routes
from app.formats.tables.matrix import MatrixTable
from app.formats.tables.names import Names
from app.formats.tables.quantities import read_quantities
from app.formats.tables.spans import Span, merge_tables
from app.formats.tables.table import Reading, Row, Table
from app.formats.words import folded
from app.model.faults import listing
from app.model.network import Network
from app.model.suggestions import Spellings


class Inventory:
    """Takes the tables in the order of its methods, since each refers to those before it."""

    def __init__(self, reading: Reading) -> None:
        self._reading, self._draft, self._decimal = reading, reading.draft, reading.options.decimal
        self._sites, self._srlgs = Names("site"), Names("SRLG")
        self._listed_sites = 0
        self._positions: dict[str, list[float]] = {}
        self._closed: set[str] = set()
        self._spans: dict[Table, list[Span]] = {}
        self._fiber_ids: dict[str, str] = {}
        self._ends: dict[str, tuple[str, str]] = {}
        self._between: dict[frozenset[str], list[str]] = defaultdict(list)

    def is_site(self, name: str) -> bool:
        return bool(self._sites.meanings(name))

    @cached_property
    def _spellings(self) -> Spellings:
        return Spellings.of([*self._sites.known, *self._fiber_ids])

    def hint(self, names: list[str]) -> str:
        """Suggest a site or a fiber for the first name that is neither. Ask only once all fibers are known."""
        unknown = next((name for name in names if name not in self._fiber_ids and not self.is_site(name)), None)
        return "" if unknown is None else self._spellings.hint(unknown)

    def take(self, network: Network) -> None:
        """Know the sites and fibers of a stored network, in place of any tables of them."""
        for node in network.nodes:
            self._sites.declare(node.id)
            if node.name:
                self._sites.alias(node.name, node.id)
                self._sites.usual.add(node.name)
        for fiber in network.fibers:
            self._fiber_ids[fiber.id], self._ends[fiber.id] = fiber.id, (fiber.source, fiber.target)
            self._between[frozenset(self._ends[fiber.id])].append(fiber.id)

    def sites(self, table: Table) -> None:
        if "id" not in table.columns:
            table.columns["id"] = table.columns.pop("name")
            table.guessed.discard("name")
        gone = left_out.sift(table, self.is_site)
        quantities = read_quantities(table, self._decimal)
        for row in table.rows:
            if (id := table.text(row, "id", required=True)) is not None:
                name = table.text(row, "name")
                self._draft.node(table.place(row), id, name=name, **quantities[row.number])
                self._sites.declare(id)
                if (given := quantities[row.number]).keys() >= {"lon", "lat"}:
                    self._positions[id] = [given["lon"], given["lat"]]
                if name:
                    self._sites.alias(name, id)
        names = (str(table.cell(row, field)) for row in gone for field in ("id", "name"))
        self._closed.update(folded(name) for name in names if name and not self.is_site(name))
        self._listed_sites = len(self._sites.known)

    def fibers(self, table: Table) -> None:
        self._check_size(table)
        left_out.sift(table, self._is_listed, self._closed)
        srlg_columns.settle(table)
        quantities, spans = read_quantities(table, self._decimal), []
        for row in table.rows:
            source, target = self.ends(table, row, add=True)
            fields = {"one_way": table.flag(row, "one_way")} | quantities[row.number]
            listed = srlg_columns.listed(table, row)
            if source is not None and target is not None:
                id = None if table.cell(row, "id") in ("NaN", "nan") else table.text(row, "id")
                spans.append(Span(table, row, id, source, target, fields, listed))
        if _names_no_fibers(table, spans):
            table.drop("id")
            for span in spans:
                span.id = None
        srlg_columns.note_doubts(table)
        self._spans[table] = spans

    def index(self) -> FiberIndex:
        spans = [span for spans in self._spans.values() for span in spans]
        return FiberIndex(spans, self._sites.meanings, self._reading)

    def add_fibers(self, srlg_tables: list[Table]) -> None:
        """Put the fibers in the draft, now that all that is said of their SRLGs is known."""
        every = [span for spans in self._spans.values() for span in spans]
        self._follow_references()
        cells = (cell for span in every for cell in (*span.listed, *span.added))
        srlgs = split_srlgs(cells, self._sites.known, self._draft)
        for table in (*self._spans, *srlg_tables):
            _refuse_numbers(table, srlgs)
        for span in every:
            span.fields["srlgs"] = self._named(span.listed, srlgs)
        spans = merge_tables(
            [
                table.merge_halves(spans) if isinstance(table, MatrixTable) else merge_directions(table, spans)
                for table, spans in self._spans.items()
            ]
        )
        routes = Routes()
        for span in spans:
            span.fields["route"] = routes.of(span, self._positions)
            span.fields["srlgs"] += self._named(span.added, srlgs)
            if span.id is not None:
                self._draft.reserve(span.id)
            elif "id" in span.table.columns:
                span.table.note("Named these fibers after their ends, as they have no id", f"row {span.row.number}")
        for span in spans:
            if id := self._draft.fiber(span.table.place(span.row), span.source, span.target, span.id, **span.fields):
                self._fiber_ids[id], self._ends[id] = id, (span.source, span.target)
                for alias in span.aliases:
                    self._fiber_ids.setdefault(alias, id)
                self._between[span.ends].append(id)
        if self._listed_sites and (added := list(self._sites.known)[self._listed_sites :]):
            self._draft.warn(f"Added the sites that fibers end at, but the list of sites lacks: {listing(added)}.")
        ends = set[str]().union(*self._between)
        if unused := [site for site in self._sites.known if site not in ends]:
            self._draft.warn(f"No fiber ends at the sites {listing(unused)}.")

    def lightpaths(self, table: Table) -> None:
        left_out.sift(table, self.is_site)
        for row in table.rows:
            if self.lacks(table, row):
                continue
            source, target = self.ends(table, row)
            if source is None or target is None:
                continue
            if (id := table.text(row, "id")) is None:
                id = f"row-{row.number}"
                table.note("Named these lightpaths after their rows", id)
            steps = table.names(row, "route")
            if self.passes_left_out(steps):
                table.note("Left out these lightpaths, whose routes have fibers that were left out", id)
                continue
            if (route := self.route(table, row, steps)) is None:
                table.note("These lightpaths have no route, and get the shortest", id)
            self._draft.lightpath(table.place(row), id, source, target, route, table.sheet)

    def report(self) -> None:
        self._sites.report(self._draft)
        self._srlgs.report(self._draft)

    def lacks(self, table: Table, row: Row) -> bool:
        """Tell, and say, whether an end of the row is a site that only rows which were left out have."""
        ends = (str(table.cell(row, field)) for field in ("source", "target"))
        if lacking := any(table.reading.is_absent(end) and not self.is_site(end) for end in ends):
            table.note("Left out the rows that end at a site that was left out", str(row))
        return lacking

    def _follow_references(self) -> None:
        """Under `Same duct as`, the name of a fiber is an SRLG that this fiber is in too."""
        columns = {table: found for table in self._spans if (found := srlg_columns.references(table))}
        if not columns:
            return
        index = self.index()
        for table, found in columns.items():
            for span, column in product(self._spans[table], found):
                for other in index.find(str(span.row.at(column)))[0]:
                    name = other.id or f"{other.source}-{other.target}"
                    span.added.append((name,))
                    other.added.append((name,))

    def _is_listed(self, name: str) -> bool:
        return bool(self._listed_sites) and self.is_site(name)

    def _named(self, cells: list[Listed], srlgs: dict[Listed, list[str]]) -> list[str]:
        names = [self._srlgs.add(name) for cell in cells for name in srlgs[cell]]
        self._draft.count_listed(len(names))
        return names

    def _check_size(self, table: Table) -> None:
        """Refuse a list that is plainly too long, before the slow work on its cells."""
        limits = self._draft.limits
        if len(table.rows) > limits.fibers:
            ends = {(str(table.cell(row, "source")), str(table.cell(row, "target"))) for row in table.rows}
            ways = sum(
                not (source < target and (target, source) in ends) for source, target in ends if source != target
            )
            limits.check("fibers", max(ways, len(table.rows) // 2), "the table")

    def ends(self, table: Table, row: Row, add: bool = False) -> tuple[str | None, str | None]:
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

    def passes_left_out(self, steps: list[str]) -> bool:
        return any(
            step not in self._fiber_ids and not self.is_site(step) and self._reading.is_absent(step) for step in steps
        )

    def may_be_route(self, cell: str) -> bool:
        """Tell whether a cell lists only fibers, or several sites. A column with no such cell holds something else."""
        names = literal(cell)
        steps = self._steps(names if isinstance(names, list) else [s.strip() for s in LIST_SEPARATOR.split(cell)])
        return bool(steps) and (
            all(step in self._fiber_ids for step in steps) or (len(steps) > 1 and all(map(self.is_site, steps)))
        )

    def route(
        self, table: Table, row: Row, steps: list[str], field: str = "route", start: str = ""
    ) -> list[str] | None:
        """Return the fibers of a route that lists fibers or sites, turned round if it ends at `start`."""
        fibers = self._fibers_of(table, row, self._steps(steps), field)
        backwards = fibers and start not in self._ends[fibers[0]] and start in self._ends[fibers[-1]]
        return fibers[::-1] if fibers and backwards else fibers

    def _steps(self, steps: list[str]) -> list[str]:
        if not all(step in self._fiber_ids for step in steps):
            steps = [part.strip() for step in steps for part in re.split(r"->|[>→]| [-–] ", step)]
        if len(steps) == 1 and steps[0] not in self._fiber_ids:
            steps = steps[0].split() if " " in steps[0] else steps[0].split("-")
        return steps

    def _fibers_of(self, table: Table, row: Row, steps: list[str], field: str) -> list[str] | None:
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
        table.fault(row, field, f"the route {listing(steps)} {problem}. List the ids of its fibers{self.hint(steps)}")
        return None


def _names_no_fibers(table: Table, spans: list[Span]) -> bool:
    """Tell a column such as 'Fiber' or 'Cable' that holds types or the like: one value serves different ends."""
    named = {(span.id, span.ends) for span in spans if span.id is not None}
    return "id" in table.guessed and len({id for id, _ in named}) < len(named)


def _refuse_numbers(table: Table, srlgs: dict[Listed, list[str]]) -> None:
    """Refuse a decimal number among the SRLGs, unless other cells have shown it to be two names."""
    for column in table.columns.get("srlgs", ()):
        for row in table.rows:
            if isinstance(cell := row.at(column), float) and abs(cell) < 1e15 and len(srlgs.get(str(cell), ())) < 2:
                table.made_number(row, column)
