"""What to show of a result."""

from app.model.view import ViewRow
from app.model.words import counted, shortened
from app.problems.find_risks.models import FindRisksRequest, FindRisksResult, FoundSrlg
from app.problems.view_draft import ViewDraft, row

_MOST_DRAWN = 8


def view(request: FindRisksRequest, result: FindRisksResult, draft: ViewDraft) -> None:
    """The first groups, or the picked one."""
    srlgs, disks = result.srlgs, result.method == "disk"
    new = sum(srlg.listed_in is None for srlg in srlgs)
    if disks:
        draft.say(f"A disaster of {request.radius_km:.12g} km radius can cut {counted(len(srlgs), 'set')} of fibers.")
    elif srlgs:
        draft.say(f"{counted(len(srlgs), 'suspected shared duct')}, of which {new:,} in no SRLG yet.")
    else:
        draft.say("No two fibers run together." if result.complete else "No two fibers were found to run together.")
    draft.view.tone = "warning" if not result.complete or (new and not disks) else "neutral" if disks else "good"
    draft.figure("Groups", len(srlgs))
    draft.figure("Not listed yet", new)
    draft.figure("Fibers in them", len({fiber for srlg in srlgs for fiber in srlg.fibers}))
    draft.view.warnings += result.warnings
    if disks:
        draft.assume("A disk cuts every fiber that it touches, and all the fibers of a site under it.")
    else:
        draft.assume(
            f"Fibers within {request.within_m:.12g} m of each other for {request.min_km:.12g} km share a risk."
        )
        draft.assume("Maps are often traced along roads, so an overlap is a reason to ask, and no proof of one duct.")
    index = draft.picked([srlg.id for srlg in srlgs], "group")
    for number, srlg in enumerate(draft.first(srlgs, "group", _MOST_DRAWN) if index is None else [srlgs[index]], 1):
        draft.mark("risk", shortened(srlg.name, 100), srlg.fibers, number=number + (index or 0))
    if len(srlgs) > 1:
        draft.view.hint = "?demand= picks a group to draw."

    def group_row(s: FoundSrlg) -> ViewRow:
        extent = s.covers if disks else s.shared_km
        spans = [draft.between(fiber.source, fiber.target) for fiber in map(draft.layers.fibers.__getitem__, s.fibers)]
        cells = s.id, spans, extent, s.near, s.listed_in, s.fibers, *s.position[::-1]
        return row(*cells, demand=s.id, at=(s.fibers, s.covers))

    columns = {"SRLG": "text", "Fibers": "list"} | ({"Sites covered": "list"} if disks else {"Together for": "km"})
    columns |= {"Near": "text", "Listed in": "text", "Their ids": "list", "Latitude": "°", "Longitude": "°"}
    draft.table("srlgs", "Disks" if disks else "Suspected shared ducts", columns, srlgs, group_row)
    columns = {"Fiber": "text", "Runs with": "text", "Together for": "km"}
    draft.table(
        "pairs", "Pairs of fibers", columns, result.pairs, lambda p: row(*p.fibers, p.shared_km, at=(p.fibers, ()))
    )
