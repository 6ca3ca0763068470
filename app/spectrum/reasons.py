"""Says why a demand has no room."""

from collections.abc import Sequence
from typing import Literal, NamedTuple

import numpy as np

from app.graph.arrays import BACKWARD, FORWARD
from app.graph.kernel import Flags
from app.graph.shortest import distances_to, new_scratch
from app.model.faults import listing
from app.model.words import counted
from app.spectrum.ideal import Ideal
from app.spectrum.incumbent import Incumbent
from app.spectrum.search_state import (
    FREE,
    NOTHING,
    TOP,
    SearchState,
)
from app.spectrum.task import SpectrumTask

Cause = Literal["no-route", "full", "not-found"]


class Refusal(NamedTuple):
    cause: Cause
    reason: str
    full_fibers: list[str]


NO_ROUTE_FOUND = Refusal("not-found", "The search ended before it found a route, but there may be one.", [])


def no_route(ideal: Ideal, paths: int) -> Refusal:
    return Refusal("no-route", f"It has no {'diverse ' * (paths - 1)}route. {ideal.reason}", [])


class Fullness:
    """Tells which fibers of a state have no room for a width."""

    def __init__(self, task: SpectrumTask, state: SearchState) -> None:
        self._task, self._table, self._scratch = task, state.table, new_scratch(task.graph.arcs)
        self._ends = np.array(task.graph.ends).reshape(-1, 2).T
        self._full: dict[tuple[int, bool], Flags] = {}

    def _without_room(self, width: int, slotted: bool) -> Flags:
        if (width, slotted) not in self._full:
            table, size = self._table, self._task.plant.size
            rows = table.owner[: table.marks[TOP] + width]
            run, longest = np.zeros((2, len(size)), np.int64)
            for slot, owners in enumerate(rows if slotted else ()):
                run = (run + 1) * ((owners == FREE) & (slot < size))
                np.maximum(longest, run, out=longest)
            self._full[width, slotted] = (table.load + width > table.capacity) | (slotted & (longest < width))
        return self._full[width, slotted]

    def in_the_way(self, demand: int, routes: list[list[int]], own: Sequence[int] = ()) -> tuple[str, list[str]]:
        """Return a sentence's end on what stops a demand that has these routes at best, and the full fibers.

        It holds room on the fibers in `own` already.
        """
        task, graph = self._task, self._task.graph
        width, ends = int(task.wants.width[demand]), task.wants.ends[demand].tolist()
        full = self._without_room(width, bool(task.wants.slotted[2 * demand])) & (task.excluded == 0)
        full[list(own)] = False
        on_routes = {fiber for fibers in routes for fiber in fibers}
        named = {fiber for fiber in on_routes if full[fiber]}
        distance, (tails, heads) = np.empty(len(graph.nodes)), self._ends
        for way, (near, far) in ((BACKWARD, ends), (FORWARD, ends[::-1])):
            closed = task.excluded + full.astype(np.int32)
            distances_to(graph.arcs, way, task.weight, closed, near, distance, self._scratch)
            if distance[far] == np.inf and task.wants.keeps[2 * demand] == NOTHING:
                named = set(np.flatnonzero(full & (np.isinf(distance[tails]) != np.isinf(distance[heads]))).tolist())
                break
        need = (
            "a slot"
            if width == 1
            else f"{width} adjacent slots"
            if task.wants.slotted[2 * demand]
            else f"a width of {width}"
        )
        if names := [graph.links[fiber] for fiber in sorted(named)]:
            return f"the fibers {listing(names)} are full, without room for {need}", names
        room = self._table.capacity - self._table.load
        tightest = [graph.links[fiber] for fiber in sorted(on_routes, key=lambda fiber: (room[fiber], fiber))[:3]]
        if not tightest:
            return "no routes were found that have room", []
        return f"its routes lack {need} free from end to end, and the fullest fibers are {listing(tightest)}", []


def refusals(incumbent: Incumbent) -> dict[int, Refusal]:
    """Return why each blocked demand of the best plan is blocked."""
    task, best = incumbent.task, incumbent.best
    if not best.blocked:
        return {}
    empty, filled = task.new_state(best.plan), task.new_state(best.plan)
    task.lay(filled, best.plan)
    alone, together, found = Fullness(task, empty), Fullness(task, filled), {}
    for demand in np.flatnonzero(~best.served).tolist():
        if (ideal := incumbent.ideals[demand]).reason:
            found[demand] = no_route(ideal, task.sides(demand))
            continue
        if not (ideal.routes or incumbent.hopeless[demand] or best.blocked == incumbent.least_blocked):
            found[demand] = NO_ROUTE_FOUND
            continue
        why, names = (alone if incumbent.hopeless[demand] else together).in_the_way(demand, ideal.routes)
        if incumbent.hopeless[demand]:
            found[demand] = Refusal("full", f"There is no room for it on any route: {why}.", names)
        elif best.blocked == incumbent.least_blocked:
            most = counted(len(task.placements) - best.blocked, "demand")
            found[demand] = Refusal("full", f"No plan serves more than {most}, and in this one {why}.", names)
        else:
            found[demand] = Refusal("not-found", f"No room was found, but there may be. In this plan {why}.", names)
    return found
