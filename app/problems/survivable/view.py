"""What to show of a result."""

from collections.abc import Sequence

from app.model.view import Value
from app.problems.path_views import assume_options, begin_batch, demand_name, demand_table, mark_demand, path_table
from app.problems.survivable.models import SurvivableRequest, SurvivableResult
from app.problems.view_draft import ViewDraft, named, row


def view(request: SurvivableRequest, result: SurvivableResult, draft: ViewDraft) -> None:
    demands, index = begin_batch(draft, request, result.demands, f"number of {result.objective}")
    draft.view.warnings += result.warnings
    assume_options(draft, request, result.metric, {"max_fibers_per_path": request.max_fibers_per_path})

    def cells(index: int) -> Sequence[Value]:
        answer = result.demands[index]
        return len(answer.paths), answer.fibers_used, answer.bound, named(answer.blocking_risks)

    columns = {"Paths": "count", "Fibers": "count", "Proven lower bound": "number", "Cut off by": "list"}
    demand_table(draft, demands, columns, cells)
    path_table(draft, demands)
    if index is not None:
        own = result.demands[index]
        mark_demand(draft, demands[index], own.paths, "Path", (), own.blocking_risks)
        draft.table(
            "failover",
            f"Failover. {demand_name(draft, demands[index])}",
            {"Failure": "text", "Path that takes over": "count"},
            own.failover,
            lambda case: row(str(case.risk), case.path + 1, at=draft.place([case.risk])),
        )
