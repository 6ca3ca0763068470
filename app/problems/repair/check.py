"""Checks a repair against the network and the services, with none of the solver's code."""

from app.graph.layers import Layers
from app.model.checks import close, require
from app.model.service import ServicePath
from app.problems.repair.models import ROLES, RepairRequest, RepairResult, real_paths
from app.spectrum.checker import Holdings

_NONE = ServicePath.model_construct(fibers=[], slot=None)


def check(request: RepairRequest, layers: Layers, result: RepairResult) -> None:
    services = {service.id: request.as_wanted(service.completed()) for service in request.services or ()}
    holdings = Holdings(layers, request.options, services.values())
    before, paths = holdings.loads(), {id: service.paths for id, service in services.items()}
    named = [*(move.id for move in result.moves), *result.mended_in_place, *(left.id for left in result.unrepaired)]
    require(len(set(named) & services.keys()) == len(named) == result.affected, "a service is unknown, or named twice")
    standing = dict(paths)
    for move in result.moves:
        service = services[move.id]
        paths[move.id] = new = holdings.told(service, move.paths)
        require(
            move.old_paths == real_paths(service) and len(new) == len(service.paths), "a move is not of its service"
        )
        moved = [
            i
            for i, (a, b) in enumerate(zip(service.paths, new, strict=True))
            if (a.fibers, a.slot) != (b.fibers, b.slot)
        ]
        require(moved and move.moved == [ROLES[i] for i in moved], "a move names other paths than it moves")
        require(
            all((a.slot is None) == (b.slot is None) for a, b in zip(service.paths, new, strict=True)),
            "a slot came or went",
        )
        for id in move.release_first:
            later = next(other for other in result.moves if other.id == id)
            holdings.hold(services[id], standing[id], -1)
            standing[id] = [_NONE if role in later.moved else p for role, p in zip(ROLES, standing[id], strict=False)]
            holdings.hold(services[id], standing[id])
        holdings.hold(service, standing[move.id], -1)
        holdings.hold(service, new)
        holdings.insist_on_slots(service, new, moved)
        holdings.insist_on_room(new[side] for side in moved)
        standing[move.id] = new
    mended = [(services[id], paths[id]) for id in named[: len(named) - len(result.unrepaired)]]
    for service, own in mended:
        holdings.insist_on_terms(service, own)
        holdings.insist_on_slots(service, own)
        holdings.insist_on_room(a for a, b in zip(own, service.paths, strict=True) if a != b or a.slot is None)
    for id in services.keys() - set(named):
        holdings.insist_on_terms(services[id], paths[id])
    require(all(left.reason for left in result.unrepaired), "a service is left without a reason")
    counts = sum("working" in move.moved for move in result.moves), sum(len(move.moved) for move in result.moves)
    require(counts == (result.working_moves, result.path_moves), "the counts of moves are untrue")
    require(close(result.added_capacity, holdings.added_capacity(before, result.metric)), "the capacity is untrue")
