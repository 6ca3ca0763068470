"""What to show of a result."""

from app.crosslayer.improving.models import ImproveResult
from app.model.faults import listing
from app.model.words import counted
from app.problems.reroute.models import RerouteRequest
from app.problems.routing_views import view_steps
from app.problems.view_draft import ViewDraft


def view(request: RerouteRequest, result: ImproveResult, draft: ViewDraft) -> None:
    view_steps(request, result, draft)
    if request.max_moves is not None:
        draft.assume(f"At most {counted(request.max_moves, 'lightpath')} may move.")
    if request.pinned:
        draft.assume(f"The lightpaths {listing(request.pinned, len(request.pinned))} stay.")
