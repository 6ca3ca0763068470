"""Checks a repair against the network and the circuits, with none of the solver's code."""

from app.circuits.check import Holdings, told
from app.circuits.circuit import RELEASED, ROLES
from app.graph.layers import Layers
from app.model.checks import close, require
from app.problems.repair.models import RepairRequest, RepairResult, real_paths


def check(request: RepairRequest, layers: Layers, result: RepairResult) -> None:
    circuits = {id: request.as_wanted(circuit) for id, circuit in request.existing.circuits.items()}
    holdings = Holdings(layers, request.options, circuits.values())
    before = holdings.loads()
    named = [*(move.id for move in result.moves), *result.mended_in_place, *(left.id for left in result.unrepaired)]
    require(len(set(named) & circuits.keys()) == len(named) == result.affected, "a service is unknown, or named twice")
    standing = dict(circuits)
    for move in result.moves:
        old = circuits[move.id]
        new = told(layers, old, move.paths)
        require(move.old_paths == real_paths(old) and len(new.paths) == len(old.paths), "a move is not of its service")
        pairs = list(zip(old.paths, new.paths, strict=True))
        moved = [side for side, (a, b) in enumerate(pairs) if a != b]
        require(moved and move.moved == [ROLES[side] for side in moved], "a move names other paths than it moves")
        require(all((a.slot is None) == (b.slot is None) for a, b in pairs), "a slot came or went")
        for id in move.release_first:
            later = next(other for other in result.moves if other.id == id)
            holdings.hold(standing[id], -1)
            roles = zip(ROLES, standing[id].paths, strict=False)
            standing[id] = standing[id].on(RELEASED if role in later.moved else path for role, path in roles)
            holdings.hold(standing[id])
        holdings.hold(standing[move.id], -1)
        holdings.hold(new)
        holdings.insist_on_slots(new, moved)
        holdings.insist_on_room(new.paths[side] for side in moved)
        standing[move.id] = new
    for id in named[: len(named) - len(result.unrepaired)]:
        holdings.insist_on_terms(mended := standing[id])
        holdings.insist_on_slots(mended)
        pairs = list(zip(mended.paths, circuits[id].paths, strict=True))
        holdings.insist_on_room(a for a, b in pairs if a != b or a.slot is None)
    for id in circuits.keys() - set(named):
        holdings.insist_on_terms(circuits[id])
    require(all(left.reason for left in result.unrepaired), "a service is left without a reason")
    counts = sum("working" in move.moved for move in result.moves), sum(len(move.moved) for move in result.moves)
    require(counts == (result.working_moves, result.path_moves), "the counts of moves are untrue")
    require(close(result.added_capacity, holdings.added_capacity(before, result.metric)), "the capacity is untrue")
