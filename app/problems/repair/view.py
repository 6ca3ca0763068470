"""What to show of a repair."""

from app.circuits.circuit import ROLES
from app.model.paths import Risk
from app.model.view import Value, ViewRow
from app.model.words import counted
from app.problems.path_views import UNITS, assume_routing, mark_paths
from app.problems.repair.models import RepairRequest, RepairResult, ServiceMove, UnrepairedService
from app.problems.view_draft import STATUSES, ViewDraft, row

_MOVE = {
    "Step": "count",
    "Circuit": "text",
    "Customer": "text",
    "Finding": "text",
    "Moves": "list",
    "New working path": "list",
    "Working slot": "count",
    "New protection path": "list",
    "Protection slot": "count",
    "Set up before release": "flag",
    "Release first": "list",
}
_LEFT = {"Circuit": "text", "Customer": "text", "Finding": "text", "Reason": "text"}


def view(request: RepairRequest, result: RepairResult, draft: ViewDraft) -> None:
    mended = result.affected - len(result.unrepaired)
    if result.affected and not mended:
        verdict = "can be repaired" if result.status == "optimal" else "was repaired"
        draft.say(f"Of {counted(result.affected, 'circuit')} in need, none {verdict}.")
    elif result.affected:
        moves = f"{counted(result.path_moves, 'path')} to move, {result.working_moves:,} of them working"
        repaired = f"{mended:,} of {counted(result.affected, 'circuit')} repaired"
        draft.say(f"{repaired}, with {moves}: {STATUSES[result.status]}.")
    else:
        draft.say("No circuit needs a repair.")
    draft.view.tone = "bad" if result.unrepaired else "good"
    draft.view.warnings += result.warnings
    draft.figure("Circuits repaired", mended)
    draft.figure("Circuits not repaired", len(result.unrepaired))
    draft.figure("Working paths moved", result.working_moves)
    draft.figure("Paths moved", result.path_moves)
    draft.figure("Added capacity", result.added_capacity, UNITS[result.metric])
    assume_routing(draft, request.exclude, result.metric)
    draft.assume(
        f"Of the {counted(len(request.existing.circuits), 'circuit')}, those that need no repair stay as they are."
    )
    _mark(request, result, draft)
    draft.table("moves", "Moves", _MOVE, list(enumerate(result.moves, 1)), lambda item: _move_row(*item))
    draft.table("unrepaired", "Not repaired", _LEFT, result.unrepaired, _left_row)
    draft.table("mended-in-place", "Repaired by the others' moves", {"Circuit": "text"}, result.mended_in_place, row)


def _mark(request: RepairRequest, result: RepairResult, draft: ViewDraft) -> None:
    known, exclude = draft.layers.fibers, request.exclude
    closed = [Risk(kind="fiber", id=id) for id in exclude.fibers] + [Risk(kind="srlg", id=id) for id in exclude.srlgs]
    if closed or exclude.nodes:
        draft.mark("failed", "Excluded", draft.place(closed)[0], exclude.nodes)
    index = draft.picked([move.id for move in result.moves] + [left.id for left in result.unrepaired], "circuit")
    if index is not None and index >= len(result.moves):
        left = result.unrepaired[index - len(result.moves)]
        draft.say(f"Circuit {left.id}: {left.finding} {left.reason}")
        draft.mark("cut", "Full", left.full_fibers)
    elif result.moves:
        move = result.moves[index or 0]
        draft.say(f"Circuit {move.id}: {move.finding}")
        for role, old in zip(ROLES, move.old_paths, strict=False):
            if role in move.moved:
                draft.mark("old-route", f"Old {role} path", (fiber for fiber in old.fibers if fiber in known))
        mark_paths(draft, move.paths, (f"{'New' if role in move.moved else 'Same'} {role} path" for role in ROLES))
        draft.mark("end", "End of the circuit", sites=(move.paths[0].nodes[0], move.paths[0].nodes[-1]))
        if len(result.moves) > 1:
            draft.view.hint = f"This is move {(index or 0) + 1:,} of {len(result.moves):,}; ?demand= picks another."


def _move_row(step: int, move: ServiceMove) -> ViewRow:
    cells: list[Value] = []
    for i, role in enumerate(ROLES):
        cells += [move.paths[i].nodes, move.paths[i].slot] if role in move.moved else [None, None]
    fibers = [fiber for path in move.paths for fiber in path.fibers]
    start = step, move.id, move.customer, move.finding, list[str](move.moved)
    return row(*start, *cells, move.make_before_break, move.release_first, demand=move.id, at=(fibers, ()))


def _left_row(left: UnrepairedService) -> ViewRow:
    return row(left.id, left.customer, left.finding, left.reason, demand=left.id, at=(left.full_fibers, ()))
