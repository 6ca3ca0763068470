"""What to show of a result."""

from collections import Counter
from math import fsum

from app.model.words import counted
from app.problems.design.models import DesignRequest, DesignResult, routed
from app.problems.path_views import (
    SIDES,
    UNITS,
    assume_options,
    chosen,
    demand_name,
    demand_table,
    mark_ends,
    mark_paths,
    objective_figures,
    path_table,
    verdict,
)
from app.problems.view_draft import TONES, ViewDraft, row


def _totals(draft: ViewDraft, installed: set[str], new: list[str]) -> None:
    """The network with the new fibers, and before them."""
    draft.figure("Fibers in all", len(installed) + len(new), before=len(installed))
    known = {id: km for id in (*installed, *new) if (km := draft.layers.fibers[id].length_km) is not None}
    if len(known) == len(installed) + len(new):
        draft.figure("Length in all", fsum(known.values()), "km", before=fsum(known[id] for id in installed))


def view(request: DesignRequest, result: DesignResult, draft: ViewDraft) -> None:
    """The chosen fibers, and on them the paths of the only or the picked demand."""
    demands, measure = routed(request, result), f"new fibers' {result.metric}"
    told = verdict(result.status, measure, result.objective_value, result.reason, UNITS[result.metric])
    draft.say(f"{counted(len(demands), 'demand')}: {told}")
    draft.view.tone = TONES[result.status]
    draft.figure("New fibers", len(result.new_fibers) if result.fibers else None)
    if result.fibers and request.installed:
        _totals(draft, set(request.installed), result.new_fibers)
    objective_figures(draft, measure.capitalize(), result.metric, result.objective_value, result.bound)
    assume_options(draft, request.model_copy(update={"survive": [*request.survive, "node"]}), result.metric)
    shown = chosen(draft, demands)
    if len(shown) == 1:
        draft.say(f"{demand_name(draft, shown[0])}.")
        mark_paths(draft, shown[0].paths, SIDES)
    elif result.fibers:
        draft.view.hint = "?demand= adds the paths of one."
    if result.new_fibers:
        draft.mark("chosen", f"Chosen: {counted(len(result.new_fibers), 'fiber')}", result.new_fibers)
    if installed := dict.fromkeys(request.installed):
        draft.mark("installed", f"Installed already: {counted(len(installed), 'fiber')}", installed)
        draft.assume("Installed fibers cost nothing.")
    draft.mark_risks(result.blocking_risks, "Cuts a demand off")
    mark_ends(draft, shown)
    routers = {router for demand in shown for routers in demand.routers for router in routers}
    if passed := routers.difference(*((demand.source, demand.target) for demand in shown)):
        draft.mark("waypoint", "Router on the way", sites=sorted(passed))

    users = Counter(fiber for demand in demands for path in demand.paths for fiber in path.fibers)
    draft.table(
        "fibers",
        "Fibers to have",
        {
            "Fiber": "text",
            "From": "text",
            "To": "text",
            "New": "flag",
            "Length": "km",
            "Cost": "number",
            "Demands": "count",
        },
        [draft.layers.fibers[id] for id in result.fibers],
        lambda f: row(
            f.id, f.source, f.target, f.id not in installed, f.length_km, f.cost, users[f.id], at=([f.id], ())
        ),
    )
    path_table(draft, demands, SIDES)
    demand_table(
        draft,
        demands,
        {"Working routers": "list", "Protection routers": "list"},
        lambda i: [list(r) for r in demands[i].routers],
    )
