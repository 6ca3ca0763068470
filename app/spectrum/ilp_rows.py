"""The rules of the spectrum as rows: an arc flow for each path, in a layer for each slot that it may begin in.

What a shared protection path calls on depends on its working path. Where the working routes are few, it has layers for
each of them, which makes that linear and the relaxation tight. Else the products are linearised.
"""

from collections import defaultdict
from collections.abc import Iterable
from itertools import combinations, product
from typing import NamedTuple

import numpy as np

from app.graph.budget import Budget
from app.graph.cutting_risks import count_risks
from app.graph.highs import Program, ones
from app.spectrum.board import (
    CEILING,
    FREE,
    NO_SLOT,
    NOTHING,
    SHARED,
    TAKEN,
    Board,
)
from app.spectrum.task import Task, route

Sum = list[tuple[int, float]]
Arc = tuple[int, int, int]
"""A fiber, with the sites that it leads from and to."""
Cell = tuple[int, int]
"""A slot, or `NO_SLOT`, and a fiber."""

_MOST_ROUTES = 64
_MOST_LAYERED_ARCS = 200_000


class Layer(NamedTuple):
    slot: int
    start: int
    """The variable that is 1 if the path lies in this layer."""
    flow: dict[Arc, int]
    wakes_on: frozenset[int] | None
    """Of a shared protection path: the risks of the working route that the layer is for, if it is for one."""


class SpectrumRows:
    """`added` is each fiber's added load, and `cells` what takes each free slot."""

    def __init__(self, task: Task, empty: Board, demands: list[int], budget: Budget) -> None:
        self._task, self._board, self._table, self.program = task, empty, empty.table, Program()
        self.served = dict(zip(demands, self.program.variables(len(demands)), strict=True))
        self.layers: dict[int, list[Layer]] = {}
        self.added: list[Sum] = [[] for _ in task.weight]
        self.cells: dict[Cell, Sum] = defaultdict(list)
        self._having: dict[int, dict[int, int]] = {}
        """For each shared protection path, whether its working path has a risk."""
        self._routes = self._working_routes([d for d in demands if task.wants.protection[d] == SHARED], budget)
        for demand in demands:
            self._add_demand(demand)
        self._share_slots([path for path in self._having if task.wants.slotted[path]])
        self._share_amounts([path for path in self._having if not task.wants.slotted[path]])
        for terms in self.cells.values():
            self.program.row(terms, upper=1)
        for terms, room in zip(self.added, (self._table.capacity - self._table.load).tolist(), strict=True):
            if sum(amount for _, amount in terms) > room >= 0:
                self.program.row(terms, upper=room)

    def _slots(self, path: int) -> range:
        wants = self._task.wants
        return (
            range(self._table.marks[CEILING] - wants.width[path >> 1] + 1) if wants.slotted[path] else range(NO_SLOT, 0)
        )

    def _working_routes(self, sharers: list[int], budget: Budget) -> dict[int, list[list[int]]]:
        """Return every working route of each shared demand, or nothing if some has too many."""
        task, routes, size = self._task, {}, 0
        for demand in sharers:
            found = [route(self._board.plan, 2 * demand)]
            if task.wants.keeps[2 * demand] == NOTHING:
                found = task.shortest_routes(demand, task.excluded, _MOST_ROUTES + 1, budget)
            routes[demand] = [fibers for fibers in found if task.within_limits(demand, fibers)]
            size += len(routes[demand]) * len(self._slots(2 * demand + 1)) * 2 * len(task.weight)
            if len(found) > _MOST_ROUTES or size > _MOST_LAYERED_ARCS or budget.expired:
                return {}
        return routes

    def _usable(self, path: int, slot: int, wakes_on: frozenset[int] | None) -> list[Arc]:
        task, table, demand = self._task, self._table, path >> 1
        end = slot + task.wants.width[demand]
        usable = (task.excluded + count_risks(task.graph, wakes_on or ()) == 0) & (table.load <= table.capacity)
        if slot != NO_SLOT:
            owners, sharing = table.owner[slot:end], path & 1 and task.wants.protection[demand] == SHARED
            usable &= (owners != TAKEN if sharing else owners == FREE).all(axis=0) & (end <= task.plant.size)
        fibers = np.flatnonzero(usable).tolist()
        if task.wants.keeps[path] != NOTHING:
            fibers = sorted(set(fibers).intersection(route(self._board.plan, path)))
        source, target = task.wants.ends[demand].tolist()
        ways = ((f, *task.graph.ends[f][::way]) for f in fibers for way in (1, -1)[: 2 - int(task.graph.one_way[f])])
        return [(fiber, tail, head) for fiber, tail, head in ways if tail != target and head != source]

    def _add_layer(self, path: int, slot: int, wakes_on: frozenset[int] | None) -> Layer:
        program, arcs = self.program, self._usable(path, slot, wakes_on)
        layer = Layer(slot, program.variable(), dict(zip(arcs, program.variables(len(arcs)), strict=True)), wakes_on)
        source, target = self._task.wants.ends[path >> 1].tolist()
        balance: dict[int, Sum] = defaultdict(list, {source: [(layer.start, -1.0)], target: [(layer.start, 1.0)]})
        for (_, tail, head), column in layer.flow.items():
            balance[tail].append((column, 1))
            balance[head].append((column, -1))
        for terms in balance.values():
            program.row(terms, lower=0, upper=0)
        return layer

    def _add_path(self, path: int) -> None:
        task, program, demand = self._task, self.program, path >> 1
        if path & 1 and demand in self._routes:
            self.layers[path], chosen = [], defaultdict[int, Sum](list)
            for fibers in self._routes[demand]:
                risks = task.ledger.risks(task.wishes[demand].demand, fibers)
                self.layers[path] += (layers := [self._add_layer(path, slot, risks) for slot in self._slots(path)])
                for fiber in fibers:
                    chosen[fiber] += [(layer.start, -1.0) for layer in layers]
            working = self._on_fibers(path - 1)
            for fiber in working.keys() | chosen.keys():
                program.row([*ones(working[fiber]), *chosen[fiber]], lower=0, upper=0)
        else:
            self.layers[path] = [self._add_layer(path, slot, None) for slot in self._slots(path)]
        program.row([*((layer.start, 1) for layer in self.layers[path]), (self.served[demand], -1)], lower=0, upper=0)
        entering = defaultdict(list)
        for layer in self.layers[path]:
            for (_, _, head), column in layer.flow.items():
                entering[head].append(column)
        for columns in entering.values():
            program.row([*ones(columns), (self.served[demand], -1)], upper=0)
        for figures, limit in zip(task.plant.measures.tolist(), task.wants.limits[demand].tolist(), strict=True):
            program.exact_row([(c, figures[f]) for f, columns in self._on_fibers(path).items() for c in columns], limit)

    def _on_fibers(self, path: int) -> dict[int, list[int]]:
        columns = defaultdict(list)
        for layer in self.layers[path]:
            for (fiber, _, _), column in layer.flow.items():
                columns[fiber].append(column)
        return columns

    def _on_cells(self, path: int, layers: Iterable[Layer]) -> dict[Cell, list[int]]:
        columns, wants = defaultdict(list), self._task.wants
        for layer, row in product(layers, range(wants.width[path >> 1] if wants.slotted[path] else 1)):
            for (fiber, _, _), column in layer.flow.items():
                columns[layer.slot + row, fiber].append(column)
        return columns

    def _add_demand(self, demand: int) -> None:
        task, program, wish = self._task, self.program, self._task.wishes[demand]
        having: list[dict[int, int]] = []
        for path in range(2 * demand, 2 * demand + task.sides(demand)):
            self._add_path(path)
            having.append(defaultdict(lambda: program.variable(integer=False)))
            sharing = path & 1 and wish.demand.protection == "shared"
            for fiber, columns in self._on_fibers(path).items():
                self.added[fiber] += [] if sharing else ones(columns, float(task.wants.width[demand]))
                if task.sides(demand) == 2 and demand not in self._routes:
                    for risk in task.ledger.risks(wish.demand, [fiber]):
                        program.row([*ones(columns), (having[-1][risk], -1)], upper=0)
            if sharing:
                self._having[path] = dict(having[0])
            elif task.wants.slotted[path]:
                for cell, columns in self._on_cells(path, self.layers[path]).items():
                    self.cells[cell] += ones(columns)
        for risk in having[0].keys() & having[-1].keys():
            program.row([(having[0][risk], 1), (having[1][risk], 1), (self.served[demand], -1)], upper=0)

    def _layered_calls(self, paths: list[int]) -> dict[Cell, dict[int, Sum]]:
        """Return what each risk calls on in each cell, of the layers that are for one working route."""
        calls: dict[Cell, dict[int, Sum]] = defaultdict(lambda: defaultdict(list))
        for path in paths:
            amount = 1.0 if self._task.wants.slotted[path] else float(self._task.wants.width[path >> 1])
            for layer in self.layers[path]:
                for risk, (cell, columns) in product(layer.wakes_on or (), self._on_cells(path, [layer]).items()):
                    calls[cell][risk] += ones(columns, amount)
        return calls

    def _share_slots(self, paths: list[int]) -> None:
        program, covers = self.program, {path: self._on_cells(path, self.layers[path]) for path in paths}
        calls = self._layered_calls(paths)
        for cell in sorted(set().union(*covers.values())):
            old = frozenset[int]().union(*self._task.ledger.sharing(cell[1], cell[0]).values())
            used = program.variable()
            if self._table.owner[cell] == FREE:
                self.cells[cell].append((used, 1))
                self.added[cell[1]].append((used, 1))
            for path in (path for path in paths if cell in covers[path]):
                program.row([*ones(covers[path][cell]), (used, -1)], upper=0)
                for risk in old & self._having[path].keys():
                    program.row([*ones(covers[path][cell]), (self._having[path][risk], 1)], upper=1)
            for risk, terms in calls[cell].items():
                program.row(terms if risk in old else [*terms, (used, -1)], upper=0)
        for a, b in combinations(() if self._routes else paths, 2):
            clash = program.variable(integer=False)
            for risk in self._having[a].keys() & self._having[b].keys():
                program.row([(self._having[a][risk], 1), (self._having[b][risk], 1), (clash, -1)], upper=1)
            for cell in covers[a].keys() & covers[b].keys():
                program.row([*ones(covers[a][cell]), *ones(covers[b][cell]), (clash, 1)], upper=2)

    def _share_amounts(self, paths: list[int]) -> None:
        """The added spare is written in binary digits, as the exact optimum needs."""
        program, table, widths = self.program, self._table, self._task.wants.width.tolist()
        uses, layered = {path: self._on_fibers(path) for path in paths}, self._layered_calls(paths)
        for fiber in sorted(set().union(*uses.values())):
            bits = program.variables(sum(widths[path >> 1] for path in paths).bit_length())
            self.added[fiber] += [(bit, 2.0**i) for i, bit in enumerate(bits)]
            spare, calls = [(bit, -(2.0**i)) for i, bit in enumerate(bits)], layered[NO_SLOT, fiber]
            for path in (path for path in paths if fiber in uses[path]):
                program.row([*ones(uses[path][fiber], widths[path >> 1]), *spare], upper=int(table.spare[fiber]))
                for risk, has in self._having[path].items():
                    called = program.variable(integer=False)
                    program.row([*ones(uses[path][fiber]), (has, 1), (called, -1)], upper=1)
                    calls[risk].append((called, widths[path >> 1]))
            for risk, terms in calls.items():
                program.row([*terms, *spare], upper=int(table.spare[fiber] - table.calls[fiber, risk]))
