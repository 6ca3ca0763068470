"""What to show of a result."""

from app.crosslayer.improving.models import ImproveResult
from app.model.words import counted
from app.problems.augment.models import AugmentRequest
from app.problems.routing_views import view_steps
from app.problems.view_draft import ViewDraft


def view(request: AugmentRequest, result: ImproveResult, draft: ViewDraft) -> None:
    view_steps(request, result, draft)
    draft.assume(f"At most {counted(request.count, 'lightpath')} may be added, and none moves.")
