"""What to show of a result."""

import math
from itertools import zip_longest

import numpy as np

from app.model.view import ViewPoint
from app.model.words import shortened
from app.problems.compare.models import CompareRequest, CompareResult
from app.problems.routing_views import lit_fibers, min_cuts_text, tell_fatal_risks, unreliability_chart
from app.problems.view_draft import ViewDraft, row

_SIDES = {"routing": "first routing", "other_routing": "second routing"}
_WINNERS = {"equal": "they are equal", "unknown": "the better is unknown"}
_CHARTED = [*np.geomspace(1e-5, 0.1, 25).tolist(), *np.linspace(0.15, 1 - 1e-9, 18).tolist()]


def view(request: CompareRequest, result: CompareResult, draft: ViewDraft) -> None:
    routings = [layers.routing for layers in (draft.layers, draft.layers.other) if layers and layers.routing]
    called = {
        key: f"{side} ({shortened(routing.name, 40)})" if routing.name else side
        for (key, side), routing in zip(_SIDES.items(), routings, strict=True)
    }
    winners = _WINNERS | {key: f"the {name} is the more reliable" for key, name in called.items()}
    rare, frequent = winners[result.low_p.more_reliable], winners[result.high_p.more_reliable]
    draft.say(
        f"Whether failures are rare or frequent, {rare}."
        if rare == frequent
        else f"Where failures are rare, {rare}. Where they are frequent, {frequent}."
    )
    draft.assume_failures(request.survive)
    draft.view.warnings += result.warnings
    draft.assume("Failures are independent, and each has the same probability p.")
    if not result.same_routers:
        draft.view.warnings.append("The routings do not connect the same routers. Each is judged on its own.")
    sides = {"routing": result.routing, "other_routing": result.other_routing}
    for i, ((name, side), routing) in enumerate(zip(sides.items(), routings, strict=True)):
        draft.mark(
            "compared",
            f"The {called[name]}: {min_cuts_text(request, side.min_cut_size, side.min_cut_count)}",
            lit_fibers(routing),
            series=i,
        )
        draft.figure(f"Size of a min cut, {_SIDES[name]}", side.min_cut_size)
        draft.figure(f"Min cuts, {_SIDES[name]}", side.min_cut_count)

    counts = list(enumerate(zip_longest(*(side.cut_vector for side in sides.values()))))
    draft.table(
        "cut-counts",
        "Cuts by size",
        dict.fromkeys(("Size", *map(str.capitalize, _SIDES.values())), "count"),
        counts,
        lambda c: row(c[0], *c[1]),
    )
    crossings = result.crossings or []
    draft.table(
        "crossings",
        "Where they change places",
        {"Failure probability": "probability", "Better below": "text", "Better above": "text"},
        crossings,
        lambda c: row(c.p, *(called.get(side, side) for side in (c.more_reliable_below, c.more_reliable_above))),
    )
    for name, side in sides.items():
        tell_fatal_risks(draft, side.fatal_risks, f"fatal-risks-{name}", f"the routers of the {_SIDES[name]}")
    draft.mark("router", "Router", sites=sorted({router for routing in routings for router in routing.routers}))
    in_use = result.risks_in_use or result.fibers_in_use
    curves = {
        f"The {called[name]}": [_point(side.cut_vector, in_use, p) for p in _CHARTED] for name, side in sides.items()
    }
    draft.view.charts.append(unreliability_chart(curves, crossings=(crossing.p for crossing in crossings)))


def _point(cuts: list[int], fibers: int, p: float) -> ViewPoint:
    """Sum the failure polynomial. Of the sets that are too large to have been counted, none or all may be cuts."""

    def term(log_count: float, size: int) -> float:
        return math.exp(log_count + size * math.log(p) + (fibers - size) * math.log1p(-p))

    low = min(1.0, sum(term(math.log(count), size) for size, count in enumerate(cuts) if count))
    uncounted = sum(
        term(math.lgamma(fibers + 1) - math.lgamma(size + 1) - math.lgamma(fibers - size + 1), size)
        for size in range(len(cuts), fibers + 1)
    )
    return ViewPoint(x=p, y=low if len(cuts) > fibers else None, low=low, high=min(1.0, low + uncounted))
