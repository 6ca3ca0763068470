"""What to show of a result."""

from app.model.words import counted
from app.paths.requests import PathLimits
from app.problems.diverse.models import DiverseRequest, DiverseResult, routed
from app.problems.path_views import (
    UNITS,
    assume_options,
    chosen,
    demand_name,
    demand_table,
    mark_ends,
    mark_paths,
    objective_figures,
    objective_name,
    path_table,
    verdict,
)
from app.problems.view_draft import TONES, ViewDraft, row


def view(request: DiverseRequest, result: DiverseResult, draft: ViewDraft) -> None:
    demands, measure = routed(request, result), objective_name(result.objective, result.metric)
    told = verdict(result.status, measure, result.objective_value, result.reason, UNITS[result.metric])
    draft.say(f"{counted(len(demands), 'demand')}: {told}")
    draft.view.tone = "warning" if result.shared_risks else TONES[result.status]
    objective_figures(draft, measure.capitalize(), result.metric, result.objective_value, result.bound)
    draft.view.warnings += result.warnings
    assume_options(draft, request, result.metric, request.model_dump(include=set(PathLimits.model_fields)))
    shown = chosen(draft, demands)
    mark_paths(draft, [path for demand in shown for path in demand.paths], (demand_name(draft, d) for d in shown))
    draft.mark_risks(result.shared_risks, "Shared")
    draft.mark_risks(result.blocking_risks, "Unavoidable")
    mark_ends(draft, shown)
    path_table(draft, demands)
    risks = result.shared_risks or result.blocking_risks
    title = "Shared risks" if result.shared_risks else "Risks that two demands cannot avoid"
    draft.table("risks", title, {"Risk": "text"}, risks, lambda risk: row(str(risk), at=draft.place([risk])))
    demand_table(draft, demands, {}, lambda index: ())
