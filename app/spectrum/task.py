"""Some demands and the spectrum that they meet, in the form that the searches take."""

import math
from collections.abc import Sequence
from functools import cached_property
from typing import Literal, NamedTuple

import numpy as np

from app.circuits.circuit import Circuit
from app.circuits.occupancy import UNLIMITED, Occupancy
from app.graph.arrays import FORWARD
from app.graph.budget import Budget
from app.graph.kernel import Flags, Floats, Ints, Longs
from app.graph.precision import lenient
from app.graph.shortest import distances_to, new_scratch
from app.graph.yen import shortest_routes
from app.paths.requests import RiskOptions, chosen_metric
from app.spectrum.holding import hold_each
from app.spectrum.search_state import (
    BIAS,
    CEILING,
    DEDICATED,
    DETOUR,
    FREE,
    NO_SLOT,
    NOTHING,
    OLD_SHARED,
    SHARED,
    TAKEN,
    TOP,
    UNPLACED,
    UNPROTECTED,
    DemandArrays,
    Labels,
    Plan,
    Plant,
    SearchState,
    SlotOwners,
    Work,
    new_plan,
)

Objective = Literal["capacity", "spectrum"]

_PROTECTIONS = {"none": UNPROTECTED, "dedicated": DEDICATED, "shared": SHARED}
# The most entries of the table of distances. Past that the searches do without.
_MOST_DISTANCES = 20_000_000
_LABELS_PER_ARC = 32
_LARGE = 1_000_000  # Demands × fibers.


class Placement(NamedTuple):
    """A demand to place. It says of each path whether that gets a slot, and what it keeps of `demand.paths`."""

    demand: Circuit
    slotted: tuple[bool, bool] = (True, True)
    keeps: tuple[int, int] = (NOTHING, NOTHING)


class Found(NamedTuple):
    """A plan in which each demand has all its paths or none."""

    blocked: int
    value: float
    plan: Plan

    @property
    def rank(self) -> tuple[int, float]:
        return self.blocked, self.value

    @property
    def served(self) -> Flags:
        return served(self.plan)


def served(plan: Plan) -> Flags:
    flags: Flags = plan.slot[::2] != UNPLACED
    return flags


def numbers(flags: Flags) -> Ints:
    return np.flatnonzero(flags).astype(np.int32)


def set_route(plan: Plan, path: int, fibers: Sequence[int], slot: int = UNPLACED) -> None:
    plan.fibers[path, : len(fibers)], plan.hops[path], plan.slot[path] = fibers, len(fibers), slot


def route(plan: Plan, path: int) -> list[int]:
    fibers: list[int] = plan.fibers[path, : plan.hops[path]].tolist()
    return fibers


def copied(plan: Plan) -> Plan:
    return Plan(*(array.copy() for array in plan))


class SpectrumTask:
    """Demands to place, and the occupancy that they meet. The occupancy is only read, and must not change meanwhile."""

    def __init__(
        self,
        occupancy: Occupancy,
        placements: Sequence[Placement],
        options: RiskOptions,
        objective: Objective = "capacity",
    ) -> None:
        self.occupancy, self.placements, self.options, self.objective = occupancy, placements, options, objective
        self.graph = graph = occupancy.graph
        self.metric = chosen_metric(options, occupancy.layers)
        self.weight = graph.weights(self.metric)
        self.excluded = options.exclude.blocked_links(graph)
        measures = occupancy.layers.derived(
            "limited measures", lambda: np.stack([graph.weights(metric) for metric in ("length", "latency", "hops")])
        )
        self.plant = Plant(graph.arcs, graph.risks, graph.first_srlg, graph.first_site, occupancy.size, measures)
        self.wants = self._wants()
        self.continuity = bool(self.wants.slotted.any())
        kinds = {each.demand.kinds for each in placements if each.demand.protection == "shared"}
        self.mixed_kinds = bool(kinds) and len(kinds.union(+occupancy.shared_kinds)) > 1
        """Whether a shared demand may meet a shared circuit that must survive other kinds of failure."""
        self.everyone = np.arange(len(placements), dtype=np.int32)

    def _wants(self) -> DemandArrays:
        demands, number = [placement.demand for placement in self.placements], self.graph.node_number
        ends = np.array([(number[d.source], number[d.target]) for d in demands], np.int32)
        self._targets, tree = np.unique(ends[:, 1], return_inverse=True)
        if len(self._targets) * len(number) > _MOST_DISTANCES:
            self._targets, tree = self._targets[:0], np.zeros_like(tree)
        kept = [[path.slot or 0 for path in d.paths] + [0, 0] for d in demands]
        return DemandArrays(
            ends=ends,
            width=np.array([d.width for d in demands], np.int32),
            protection=np.array([_PROTECTIONS[d.protection] for d in demands], np.int32),
            survives=np.array([[kind in d.survive for kind in ("srlg", "node")] for d in demands], np.bool_),
            limits=np.array([list(map(lenient, (d.max_length_km, d.max_latency_ms, d.max_hops))) for d in demands]),
            tree=tree.astype(np.int32),
            slotted=np.array([placement.slotted for placement in self.placements], np.bool_).ravel(),
            keeps=np.array([placement.keeps for placement in self.placements], np.int32).ravel(),
            kept_slot=np.array([slots[:2] for slots in kept], np.int32).ravel(),
        )

    def sides(self, demand: int) -> int:
        return 1 if self.wants.protection[demand] == UNPROTECTED else 2

    def shortest_routes(self, demand: int, blocked: Ints, k: int, budget: Budget) -> list[list[int]]:
        source, target = self.wants.ends[demand].tolist()
        routes, count = shortest_routes(
            self.graph.arcs, self.weight, blocked.copy(), (source, target), k, budget.deadline
        )
        return [routes.fibers[row, : routes.hops[row]].tolist() for row in routes.order[:count]]

    def within_limits(self, demand: int, fibers: list[int]) -> bool:
        return bool((self.plant.measures[:, fibers].sum(axis=1) <= self.wants.limits[demand]).all())

    def new_plan(self, routes: Sequence[Sequence[Sequence[int]]]) -> Plan:
        """Return a plan with these routes for each demand. In a large one, other routes may be about twice as long."""
        longest, sites = max((len(path) for paths in routes for path in paths), default=0), len(self.graph.nodes)
        plan = new_plan(2 * len(routes), min(sites, max(2 * longest + 16, 1_000_000 // len(routes))))
        for demand, paths in enumerate(routes):
            for side, fibers in enumerate(paths):
                set_route(plan, 2 * demand + side, fibers)
        return plan

    @cached_property
    def _first_empty(self) -> int:
        ends = (ranges[-1].stop for ranges in self.occupancy.reserved.values())
        return max(len(self.occupancy.cell), max(ends, default=0))

    @cached_property
    def slots(self) -> int:
        """How many slots are worth trying: with these, every path could have some to itself."""
        wants = self.wants
        widths = np.repeat(wants.width.astype(np.int64), 2) * wants.slotted
        widths[1::2] *= wants.protection != UNPROTECTED
        needed = max(self._first_empty, int(wants.kept_slot.max())) + int(widths.sum()) if self.continuity else 0
        return min(needed, self.occupancy.slot_limit, int(self.occupancy.size.max(initial=0)))

    @property
    def top(self) -> int:
        """The lowest slot above everything that is held or reserved, or `slots` if that is less."""
        return min(self._first_empty, self.slots)

    def new_state(self, plan: Plan, seed: int = 0) -> SearchState:
        """Return a search state with the plan's routes, on which nothing new is placed."""
        sites, fibers, risks = len(self.graph.nodes), len(self.weight), len(self.graph.risk_ids)
        work = Work(
            prices=np.empty((2, fibers)),
            to_target=np.zeros((max(1, len(self._targets)), sites)),
            trust=np.ones(2),
            rough=np.array([0.0, np.inf]),
            reach=np.zeros((3, sites)),
            blocked=self.excluded.copy(),
            held=np.zeros(risks, np.int32),
            held_list=np.zeros(risks, np.int32),
            held_bits=np.zeros(self.occupancy.words * (1 + self.mixed_kinds), np.uint64),
            found=np.zeros(sites, np.int32),
            counters=np.zeros(6, np.int64),
            dice=np.random.SeedSequence(seed).generate_state(1, np.uint64) | np.uint64(1),
        )
        # Ejection keeps a label for each site, with or without fibers.
        count = sites + (2 * fibers + 8) * (_LABELS_PER_ARC if np.isfinite(self.wants.limits).any() else 2)
        whole = np.zeros((5, count), np.int32)
        labels = Labels(
            cost=np.zeros(count),
            used=np.zeros((count, 3)),
            node=whole[0],
            fiber=whole[1],
            parent=whole[2],
            earlier=whole[3],
            latest=np.zeros(sites, np.int32),
            seen=np.zeros(sites, np.int64),
            heap_keys=np.zeros(count),
            heap_items=whole[4],
        )
        own = Plan(plan.fibers.copy(), plan.hops.copy(), np.full_like(plan.slot, UNPLACED))
        state = SearchState(self.plant, self.wants, own, self._new_table(plan.fibers.shape[1]), work, labels)
        self.set_prices(state, self.weight)
        return state

    def owners(self, slots: int) -> Ints:
        """Return who holds each of so many slots of each fiber, before any new path."""
        occupancy, owner = self.occupancy, np.zeros((slots, len(self.weight)), np.int32)
        known = min(slots, len(occupancy.cell))
        np.multiply(occupancy.exclusive[:known] > 0, np.int32(TAKEN), out=owner[:known])
        if occupancy.sharers:
            np.putmask(owner[:known], (occupancy.cell[:known] > 0) & (owner[:known] == FREE), OLD_SHARED)
        for fiber, ranges in occupancy.reserved.items():
            for reserved in ranges:
                owner[reserved.start : reserved.stop, fiber] = TAKEN
        return owner

    def _new_table(self, hops: int) -> SlotOwners:
        occupancy, wants, slots, fibers = self.occupancy, self.wants, self.slots, len(self.weight)
        owner = self.owners(slots)
        shared = wants.protection == SHARED
        cells = min(owner.size, int(wants.width[shared].sum()) * hops + len(occupancy.risk_bits)) if shared.any() else 0
        parts, words = 3 if self.mixed_kinds else 1, occupancy.words * (1 + self.mixed_kinds)
        slotless = fibers if (shared & ~wants.slotted[1::2]).any() else 0
        spare_by_risk = np.zeros((slotless, parts, len(self.graph.risk_ids)), np.int32)
        for fiber, spare in occupancy.spare_by_risk.items() if slotless else ():
            rows = spare_by_risk[fiber]  # `holding.py` describes the three parts.
            rows[:, list(spare.guarded)] = list(spare.guarded.values())
            if self.mixed_kinds:
                rows[0, list(spare.unguarded)] += np.array(list(spare.unguarded.values()), np.int32)
                rows[1] = rows[0] * (rows[2] > 0)
        return SlotOwners(
            owner=owner,
            load=occupancy.load.copy(),
            capacity=occupancy.capacity.copy(),
            marks=np.array([slots, self.top, 0, 0], np.int64),
            old_cell=occupancy.cell,
            old_risk_bits=occupancy.risk_bits,
            risk_bits=np.zeros((cells, words), np.uint64),
            demand_bits=np.zeros((len(shared) * self.mixed_kinds, words), np.uint64),
            sharers=np.zeros(cells, np.int32),
            unused=np.zeros(cells, np.int32),
            spare_by_risk=spare_by_risk.reshape(slotless, parts * len(self.graph.risk_ids)),
            spare=occupancy.spare.copy(),
        )

    def slotless_state(self, plan: Plan) -> SearchState:
        """Return a search state for routes alone: every path adds its width, and there is always room."""
        wants = self.wants._replace(
            slotted=np.zeros_like(self.wants.slotted), protection=np.minimum(self.wants.protection, DEDICATED)
        )
        state = self.new_state(plan)
        state.table.load[:], state.table.capacity[:] = 0, UNLIMITED
        return state._replace(wants=wants)

    def make_rough(self, state: SearchState) -> None:
        """Have shared paths prefer short routes among free ones and, in a large task, skip long detours."""
        state.work.rough[BIAS] = 0.02 * (self.wants.protection == SHARED).any()
        state.work.rough[DETOUR] = 1.25 if len(self.placements) * len(self.weight) > _LARGE else np.inf

    def overfills(self, plan: Plan) -> bool:
        """Tell whether a plan's routes would, without any sharing, put twice its room on some fiber."""
        used = np.arange(plan.fibers.shape[1]) < plan.hops[:, None]
        load = np.bincount(plan.fibers[used], np.repeat(np.repeat(self.wants.width, 2), plan.hops), len(self.weight))
        return bool((load > 2 * np.maximum(1, self.occupancy.capacity - self.occupancy.load)).any())

    def set_prices(self, state: SearchState, prices: Floats) -> None:
        work, scratch = state.work, new_scratch(self.graph.arcs)
        work.prices[:] = prices
        for target, row in zip(self._targets.tolist(), work.to_target, strict=False):
            distances_to(self.graph.arcs, FORWARD, work.prices[0], self.excluded, target, row, scratch)

    def set_ceiling(self, state: SearchState, ceiling: int | None) -> None:
        """Keep new paths to a value of the objective `spectrum`, or with None to none."""
        if self.continuity:
            state.table.marks[CEILING] = self.slots if ceiling is None else min(self.slots, ceiling)
        else:
            state.table.capacity[:] = np.minimum(self.occupancy.capacity, UNLIMITED if ceiling is None else ceiling)

    def lay(self, state: SearchState, plan: Plan) -> None:
        """Enter a plan into a search state, in place of what is there."""
        hold_each(state, self.everyone, -1)
        state.table.marks[TOP] = self.top
        for own, given in zip(state.plan, plan, strict=True):
            own[:] = given
        hold_each(state, self.everyone, 1)

    def added(self, state: SearchState) -> Longs:
        return state.table.load - self.occupancy.load

    def value(self, state: SearchState) -> float:
        if self.objective == "capacity":
            return math.fsum((self.weight * self.added(state)).tolist())
        if not self.continuity:
            return float(state.table.load.max(initial=0))
        slots = state.plan.slot
        return float((slots + np.repeat(self.wants.width, 2))[slots >= 0].max(initial=0))

    def rank(self, state: SearchState) -> tuple[int, float]:
        return int((~served(state.plan)).sum()), self.value(state)

    def found(self, state: SearchState) -> Found:
        return Found(*self.rank(state), copied(state.plan))

    def paths(self, plan: Plan, demand: int) -> list[tuple[list[int], int | None]]:
        """Return a served demand's routes and slots. Of two that could trade places the shorter works."""
        placed = [path for path in (2 * demand, 2 * demand + 1) if plan.slot[path] != UNPLACED]
        paths = [(route(plan, path), None if plan.slot[path] == NO_SLOT else int(plan.slot[path])) for path in placed]
        placement = self.placements[demand]
        if placement.demand.protection == "dedicated" and not placement.demand.paths:
            paths.sort(key=lambda path: self.graph.total(self.metric, path[0]))
        return paths

    def circuit(self, plan: Plan, demand: int) -> Circuit:
        """Return a served demand on its paths."""
        names = self.graph.links
        routes = (([names[fiber] for fiber in fibers], slot) for fibers, slot in self.paths(plan, demand))
        return self.placements[demand].demand.over(routes)
