"""What to show of a result."""

from collections.abc import Sequence

from app.model.view import Value
from app.model.words import counted, rounded
from app.paths.requests import PathLimits
from app.problems.disjoint.models import DisjointRequest, DisjointResult
from app.problems.path_views import (
    UNITS,
    assume_options,
    begin_batch,
    demand_table,
    mark_demand,
    objective_name,
    path_table,
)
from app.problems.view_draft import ViewDraft, named


def view(request: DisjointRequest, result: DisjointResult, draft: ViewDraft) -> None:
    measure, unit = objective_name(result.objective, result.metric), UNITS[result.metric]
    demands, index = begin_batch(draft, request, result.demands, measure, unit)
    limits = request.model_dump(
        include={*PathLimits.model_fields, "max_latency_difference_ms", "min_separation_km", "end_radius_km"}
    )
    draft.view.warnings += result.warnings
    assume_options(draft, request, result.metric, limits)
    if sharing := sum(bool(answer.shared_risks) for answer in result.demands):
        draft.view.tone = "bad" if draft.view.tone == "bad" else "warning"
        draft.view.warnings.append(f"The paths of {counted(sharing, 'demand')} share a risk, as the request allows.")
    if index is not None:
        own = result.demands[index]
        paths, noun = (own.alternative.paths, "Alternative path") if own.alternative else (own.paths, "Path")
        mark_demand(draft, demands[index], paths, noun, own.shared_risks, own.blocking_risks)
        if own.closest and own.separation_km is not None:
            draft.mark("highlight", f"Closest: {rounded(own.separation_km)} km apart", own.closest.fibers)
    apart = request.min_separation_km is not None

    def cells(index: int) -> Sequence[Value]:
        answer = result.demands[index]
        risks = named(answer.shared_risks), named(answer.blocking_risks)
        return answer.objective_value, answer.bound, *risks, *[answer.separation_km][:apart]

    columns = dict.fromkeys((measure.capitalize(), "Proven lower bound"), unit or "number")
    columns |= {"Shared risks": "list", "Cut off by": "list"}
    demand_table(draft, demands, columns | ({"Separation": "km"} if apart else {}), cells)
    path_table(draft, demands)
