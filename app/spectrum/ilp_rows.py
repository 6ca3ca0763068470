"""The rules of the spectrum as rows: an arc flow for each path, in a layer for each slot that it may begin in.

What a shared protection path calls on depends on its working path. Where the working routes are few, it has layers for
each of them, which makes that linear and the relaxation tight. Else the products are linearised.

A risk of a working path is guarded if its demand must survive it. An unguarded risk counts only beside a guarded one.
"""

from collections import defaultdict
from collections.abc import Iterable
from itertools import chain, combinations, product
from typing import NamedTuple

import numpy as np

from app.circuits.risks import PathRisks, Spare, path_risks
from app.graph.budget import Budget
from app.graph.cutting_risks import count_risks
from app.graph.highs import Program, ones
from app.spectrum.search_state import (
    CEILING,
    FREE,
    NO_SLOT,
    NOTHING,
    SHARED,
    TAKEN,
    SearchState,
)
from app.spectrum.task import SpectrumTask, route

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
    activating_risks: PathRisks | None
    """Of a shared protection path: the risks of the working route that the layer is for, if it is for one."""


class Calls:
    """What one risk calls on in one cell: of the new paths that guard it, and of each one that does not."""

    def __init__(self) -> None:
        self.guarded: Sum = []
        self.unguarded: dict[int, Sum] = defaultdict(list)

    @property
    def all(self) -> Sum:
        return [*self.guarded, *chain.from_iterable(self.unguarded.values())]


class SpectrumRows:
    """The variables and rows of a task. `added` is each fiber's added load, and `cells` what takes each free slot."""

    def __init__(self, task: SpectrumTask, empty: SearchState, demands: list[int], budget: Budget) -> None:
        self._task, self._state, self._table, self.program = task, empty, empty.table, Program()
        self.served = dict(zip(demands, self.program.variables(len(demands)), strict=True))
        self.layers: dict[int, list[Layer]] = {}
        self.added: list[Sum] = [[] for _ in task.weight]
        self.cells: dict[Cell, Sum] = defaultdict(list)
        self._having: dict[int, dict[int, int]] = {}
        """For each shared protection path, whether its working path has a risk."""
        self._guarded: dict[int, set[int]] = {}
        """Which of those risks are guarded."""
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
            found = [route(self._state.plan, 2 * demand)]
            if task.wants.keeps[2 * demand] == NOTHING:
                found = task.shortest_routes(demand, task.excluded, _MOST_ROUTES + 1, budget)
            routes[demand] = [fibers for fibers in found if task.within_limits(demand, fibers)]
            size += len(routes[demand]) * len(self._slots(2 * demand + 1)) * 2 * len(task.weight)
            if len(found) > _MOST_ROUTES or size > _MOST_LAYERED_ARCS or budget.expired:
                return {}
        return routes

    def _risks(self, demand: int, fibers: Iterable[int]) -> PathRisks:
        """Return the risks of some fibers, without the unguarded ones where those cannot matter."""
        circuit = self._task.placements[demand].demand
        risks = path_risks(self._task.graph, circuit, fibers)
        matter = self._task.mixed_kinds and circuit.protection == "shared"
        return risks if matter else risks._replace(unguarded=frozenset())

    def _usable(self, path: int, slot: int, activating_risks: PathRisks | None) -> list[Arc]:
        task, table, demand = self._task, self._table, path >> 1
        end = slot + task.wants.width[demand]
        avoided = activating_risks.guarded if activating_risks else ()
        usable = (task.excluded + count_risks(task.graph, avoided) == 0) & (table.load <= table.capacity)
        if slot != NO_SLOT:
            owners, sharing = table.owner[slot:end], path & 1 and task.wants.protection[demand] == SHARED
            usable &= (owners != TAKEN if sharing else owners == FREE).all(axis=0) & (end <= task.plant.size)
        fibers = np.flatnonzero(usable).tolist()
        if task.wants.keeps[path] != NOTHING:
            fibers = sorted(set(fibers).intersection(route(self._state.plan, path)))
        source, target = task.wants.ends[demand].tolist()
        ways = ((f, *task.graph.ends[f][::way]) for f in fibers for way in (1, -1)[: 2 - int(task.graph.one_way[f])])
        return [(fiber, tail, head) for fiber, tail, head in ways if tail != target and head != source]

    def _add_layer(self, path: int, slot: int, activating_risks: PathRisks | None) -> Layer:
        program, arcs = self.program, self._usable(path, slot, activating_risks)
        layer = Layer(
            slot, program.variable(), dict(zip(arcs, program.variables(len(arcs)), strict=True)), activating_risks
        )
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
                risks = self._risks(demand, fibers)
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
        task, program = self._task, self.program
        having: list[dict[int, int]] = []
        guarded: set[int] = set()
        for path in range(2 * demand, 2 * demand + task.sides(demand)):
            self._add_path(path)
            having.append(defaultdict(lambda: program.variable(integer=False)))
            sharing = path & 1 and task.wants.protection[demand] == SHARED
            for fiber, columns in self._on_fibers(path).items():
                self.added[fiber] += [] if sharing else ones(columns, float(task.wants.width[demand]))
                if task.sides(demand) == 2 and demand not in self._routes:
                    risks = self._risks(demand, [fiber])
                    guarded |= risks.guarded
                    for risk in risks.guarded if path & 1 else risks.guarded | risks.unguarded:
                        program.row([*ones(columns), (having[-1][risk], -1)], upper=0)
            if sharing:
                self._having[path], self._guarded[path] = dict(having[0]), guarded
            elif task.wants.slotted[path]:
                for cell, columns in self._on_cells(path, self.layers[path]).items():
                    self.cells[cell] += ones(columns)
        for risk in having[0].keys() & having[-1].keys():
            program.row([(having[0][risk], 1), (having[1][risk], 1), (self.served[demand], -1)], upper=0)

    def _layered_calls(self, paths: list[int]) -> dict[Cell, dict[int, Calls]]:
        """Return what each risk calls on in each cell, of the layers that are for one working route."""
        calls: dict[Cell, dict[int, Calls]] = defaultdict(lambda: defaultdict(Calls))
        for path in paths:
            amount = 1.0 if self._task.wants.slotted[path] else float(self._task.wants.width[path >> 1])
            for layer in self.layers[path]:
                if (risks := layer.activating_risks) is None:
                    continue
                for cell, columns in self._on_cells(path, [layer]).items():
                    for risk in risks.guarded:
                        calls[cell][risk].guarded += ones(columns, amount)
                    for risk in risks.unguarded:
                        calls[cell][risk].unguarded[path] += ones(columns, amount)
        return calls

    def _having_risks(self, path: int) -> PathRisks:
        """Return the risks that the working path of a shared protection path may have, where they are variables."""
        risks, guarded = frozenset(self._having[path]), self._guarded[path]
        return PathRisks(risks & guarded, risks - guarded)

    def _share_slots(self, paths: list[int]) -> None:
        program, covers = self.program, {path: self._on_cells(path, self.layers[path]) for path in paths}
        calls, risks = self._layered_calls(paths), {path: self._having_risks(path) for path in paths}
        for cell in sorted(set().union(*covers.values())):
            old = self._task.occupancy.activating_risks(cell[1], cell[0])
            used = program.variable()
            if self._table.owner[cell] == FREE:
                self.cells[cell].append((used, 1))
                self.added[cell[1]].append((used, 1))
            for path in (path for path in paths if cell in covers[path]):
                program.row([*ones(covers[path][cell]), (used, -1)], upper=0)
                for risk in old.contest(risks[path]):
                    program.row([*ones(covers[path][cell]), (self._having[path][risk], 1)], upper=1)
            for risk, called in calls[cell].items():
                if risk in old.guarded or risk in old.unguarded:
                    program.row(called.all if risk in old.guarded else called.guarded, upper=0)
                elif called.guarded:
                    for unguarded in called.unguarded.values() or [[]]:
                        program.row([*called.guarded, *unguarded, (used, -1)], upper=0)
        for a, b in combinations(() if self._routes else paths, 2):
            clash = program.variable(integer=False)
            for risk in risks[a].contest(risks[b]):
                program.row([(self._having[a][risk], 1), (self._having[b][risk], 1), (clash, -1)], upper=1)
            for cell in covers[a].keys() & covers[b].keys():
                program.row([*ones(covers[a][cell]), *ones(covers[b][cell]), (clash, 1)], upper=2)

    def _share_amounts(self, paths: list[int]) -> None:
        """The added spare is written in binary digits, as the exact optimum needs."""
        program, widths = self.program, self._task.wants.width.tolist()
        uses, layered = {path: self._on_fibers(path) for path in paths}, self._layered_calls(paths)
        for fiber in sorted(set().union(*uses.values())):
            old, size = self._task.occupancy.spare_by_risk.get(fiber) or Spare(), int(self._table.spare[fiber])
            most = sum(widths[path >> 1] for path in paths) + self._task.mixed_kinds * max(
                old.unguarded.values(), default=0
            )
            bits = program.variables(most.bit_length())
            self.added[fiber] += [(bit, 2.0**i) for i, bit in enumerate(bits)]
            spare, calls = [(bit, -(2.0**i)) for i, bit in enumerate(bits)], layered[NO_SLOT, fiber]
            for path in (path for path in paths if fiber in uses[path]):
                program.row([*ones(uses[path][fiber], widths[path >> 1]), *spare], upper=size)
                for risk, has in self._having[path].items():
                    column = program.variable(integer=False)
                    program.row([*ones(uses[path][fiber]), (has, 1), (column, -1)], upper=1)
                    terms = calls[risk].guarded if risk in self._guarded[path] else calls[risk].unguarded[path]
                    terms.append((column, widths[path >> 1]))
            for risk, called in calls.items():
                left = size - old.guarded[risk] - old.unguarded[risk]
                if old.guarded[risk] or not (called.unguarded or old.unguarded[risk]):
                    program.row([*called.all, *spare], upper=left)
                elif called.guarded:
                    # The unguarded widths count only if a new path that guards the risk takes this fiber.
                    counted, slack = (
                        program.variable(),
                        old.unguarded[risk] + sum(widths[p >> 1] for p in called.unguarded),
                    )
                    for column, _ in called.guarded:
                        program.row([(column, 1), (counted, -1)], upper=0)
                    program.row([*called.all, *spare, (counted, slack)], upper=left + slack)
