"""What to show of a plan."""

from app.model.view import Value
from app.model.words import counted
from app.problems.path_views import (
    SIDES,
    UNITS,
    assume_routing,
    chosen,
    demand_name,
    demand_table,
    mark_ends,
    mark_paths,
    path_table,
    verdict,
)
from app.problems.provision.models import ProvisionRequest, ProvisionResult
from app.problems.provision.plan import routed
from app.problems.view_draft import ViewDraft


def view(request: ProvisionRequest, result: ProvisionResult, draft: ViewDraft) -> None:
    draft.noun = "circuit"
    demands, answers = routed(request, result), result.demands
    served = f"{len(answers) - result.blocked:,} of {counted(len(answers), 'circuit')} served"
    measure, unit = "slots needed" if request.continuity else "highest load", None
    if result.objective == "capacity":
        measure, unit = "added capacity", UNITS[result.metric]
    draft.say(f"{served}: {verdict(result.status, measure, result.objective_value, None, unit)}")
    draft.view.tone = "bad" if result.blocked else "good"
    draft.view.warnings += result.warnings
    draft.figure("Circuits served", len(answers) - result.blocked)
    draft.figure("Circuits blocked", result.blocked)
    draft.figure(measure.capitalize(), result.objective_value, unit)
    draft.figure("Proven lower bound", result.bound, unit)
    assume_routing(draft, request.exclude, result.metric)
    draft.assume(
        f"The plan is made around {counted(len(request.existing.circuits), 'circuit')}, and reserves nothing yet."
    )
    draft.assume(
        "A path has the same slots on all its fibers." if request.continuity else "Paths hold no particular slots."
    )

    if len(shown := chosen(draft, demands)) == 1:
        answer = answers[shown[0].number - 1]
        draft.say(f"{demand_name(draft, shown[0])}: {answer.status}. {answer.reason or ''}".strip())
        names = (
            role + ("" if p.slot is None else f", slot {p.slot}") for role, p in zip(SIDES, answer.paths, strict=False)
        )
        mark_paths(draft, answer.paths, names)
        full = answer.full_fibers
    else:
        used = dict.fromkeys(fiber for answer in answers for path in answer.paths for fiber in path.fibers)
        draft.mark("chosen", "Carries new paths", used)
        full = list(dict.fromkeys(fiber for answer in answers for fiber in answer.full_fibers))
        draft.view.hint = "?demand= draws the paths of one circuit."
    if full:
        draft.mark("cut", "Full", full)
    mark_ends(draft, shown)

    def cells(i: int) -> list[Value]:
        answer = answers[i]
        slots = [path.slot for path in answer.paths] + [None, None]
        return [answer.customer, answer.protection, answer.width, *slots[:2]]

    columns = {
        "Customer": "text",
        "Protection": "text",
        "Width": "count",
        "Working slot": "count",
        "Protection slot": "count",
    }
    demand_table(draft, demands, columns, cells, [answer.status for answer in answers])
    path_table(draft, demands, SIDES)
