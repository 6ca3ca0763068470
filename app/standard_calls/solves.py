"""Turns the wishes of a standard call into solves of disjoint-paths and diverse-services, and their results back.

The functions are generators that yield each solve and are sent its result, so that no thread waits for the queue.
A constraint that the problems cannot state is left out and tested on the answer: the best answer without it is the
best with it too if it keeps to it. Otherwise the call is refused.
"""

import re
from collections.abc import Generator, Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from itertools import combinations
from typing import Any, TypeVar

import networkx as nx

from app.graph.layers import Layers
from app.graph.precision import lenient
from app.model.base import MAX_NUMBER
from app.model.faults import listing
from app.model.paths import Path, RiskKind
from app.paths.wishes import Answer, Bound, Hop, Vector, Wish, broken, figure, missed, pinned, refusal, stops

T = TypeVar("T")
Json = dict[str, Any]
Solves = Generator[tuple[str, Json], Json | None, T]
"""Yields a problem's name and request. It is sent the result, or None where the time ran out."""

_MAX_TOGETHER, _MAX_VIA = 8, 64
_LIMITS = {
    "length": ("max_length_km", MAX_NUMBER),
    "latency": ("max_latency_ms", MAX_NUMBER),
    "hops": ("max_hops", 10**9),
}
_TIMED_OUT = Answer(reason="The time ran out before a path was found or ruled out.", timed_out=True)
_ALTERNATIVE = re.compile(r" But the \d+ paths in `alternative` [^.]*\.$")
_LOOP = Answer(reason="The hops lead through one site twice.")


def answer(layers: Layers, wishes: Sequence[Wish], vectors: Sequence[Vector]) -> Solves[list[Answer]]:
    """Answer each wish, in order."""
    numbered = dict(enumerate(wishes))
    for group, within in _groups(numbered, vectors):
        if within:
            _check_group(list(group.values()), within[0].pointer)
    answers = yield from _answer_all(layers, numbered, vectors)
    return [answers[i] for i in numbered]


def _groups(wishes: Mapping[int, Wish], vectors: Sequence[Vector]) -> Iterator[tuple[dict[int, Wish], list[Vector]]]:
    """Yield the wishes that vectors tie together with those vectors, the smallest groups first."""
    among = (vector._replace(members=[i for i in vector.members if i in wishes]) for vector in vectors)
    vectors = [vector for vector in among if len(vector.members) > 1]
    parts = nx.utils.UnionFind(wishes)
    for vector in vectors:
        parts.union(*vector.members)
    for part in sorted(map(sorted, parts.to_sets()), key=lambda part: (len(part), part)):
        yield {i: wishes[i] for i in part}, [vector for vector in vectors if vector.members[0] in part]


def _check_group(wishes: Sequence[Wish], pointer: str) -> None:
    ties = f"synchronization ties the requests {listing([wish.id for wish in wishes])} together"
    if len(wishes) > _MAX_TOGETHER:
        raise refusal(pointer, f"{ties}; more than {_MAX_TOGETHER} are not supported")
    if len({wish.metric for wish in wishes}) > 1:
        raise refusal(pointer, f"{ties}; a different optimization-metric for each is not supported")
    if any(wish.count > 1 for wish in wishes):
        raise refusal(pointer, f"{ties}; k-requested-paths above 1 is not supported there")


def _answer_all(layers: Layers, wishes: Mapping[int, Wish], vectors: Sequence[Vector]) -> Solves[dict[int, Answer]]:
    answers: dict[int, Answer] = {}
    for group, within in _groups(wishes, vectors):
        answers |= yield from _answer_group(layers, group, within)
    return answers


def _impossible(answers: Mapping[int, Answer]) -> bool:
    return not any(answer.paths or answer.timed_out for answer in answers.values())


def _answer_group(layers: Layers, wishes: dict[int, Wish], vectors: list[Vector]) -> Solves[dict[int, Answer]]:
    """Keep to everything. Failing that, give up optional hops, and only then relaxable vectors."""
    answers = yield from _with_most_hops(layers, wishes, vectors, relax=False)
    firm = [vector for vector in vectors if not vector.relaxable]
    if not _impossible(answers) or len(firm) == len(vectors):
        return answers
    if firm:  # The problem relaxes all of its pairs or none.
        return (yield from _with_most_vectors(layers, wishes, vectors))
    answers = yield from _with_most_hops(layers, wishes, vectors, relax=True)
    if _impossible(answers):  # Some wish has no path even by itself, which must not cost the others theirs.
        answers = yield from _answer_all(layers, wishes, [])
        if len(routed := {i: wishes[i] for i in wishes if answers[i].paths}) < len(wishes):
            answers |= yield from _answer_all(layers, routed, vectors)
    return answers


def _with_most_vectors(layers: Layers, wishes: dict[int, Wish], vectors: list[Vector]) -> Solves[dict[int, Answer]]:
    """Keep the firm vectors, and add what can still be kept of the others: their fibers first, then SRLGs and sites."""
    kept = [vector for vector in vectors if not vector.relaxable]
    answers = yield from _answer_all(layers, wishes, kept)
    routed = {i: wish for i, wish in wishes.items() if answers[i].paths}
    for kind in ("fiber", "srlg", "node"):
        for vector in (vector for vector in vectors if vector.relaxable and kind in {"fiber", *vector.kinds}):
            members = [i for i in vector.members if i in routed]
            more = Vector(members, frozenset([kind]), False, vector.pointer)
            if any(kind in broken(layers, *two) for two in combinations((answers[i].paths[0] for i in members), 2)):
                found = yield from _answer_all(layers, routed, [*kept, more])
                if not all(answer.paths for answer in found.values()):
                    continue
                answers |= found
            kept.append(more)
    return answers


def _with_most_hops(
    layers: Layers, wishes: dict[int, Wish], vectors: list[Vector], *, relax: bool
) -> Solves[dict[int, Answer]]:
    optional = [i for i, wish in wishes.items() if wish.hops and wish.hops_optional]
    for dropped in (some for count in range(len(optional) + 1) for some in combinations(optional, count)):
        tried = {i: replace(wish, hops=[]) if i in dropped else wish for i, wish in wishes.items()}
        if vectors:
            answers = yield from _together(layers, tried, vectors, relax=relax)
        else:
            [(i, wish)] = tried.items()
            answers = {i: (yield from _alone(layers, wish))}
        if not _impossible(answers):
            break
    return answers


def _stated(layers: Layers, wish: Wish, start: Sequence[Hop] = ()) -> tuple[Json, Json] | None:
    """Return a wish as a demand and its constraints, or None if it asks for a loop. The path begins with `start`."""
    hops = stops(wish)
    if len({hop.site for hop in hops}) < len(hops):
        return None
    via, barred = pinned(layers, hops)
    if len(via) > _MAX_VIA:
        raise refusal(hops[1].pointer, f"more than {_MAX_VIA} hops among loose ones are not supported")
    if start:
        barred |= pinned(layers, stops(replace(wish, hops=list(start))))[1]
    limits: Json = {}
    for metric, most, _ in wish.bounds:
        name, highest = _LIMITS.get(metric, ("", 0))
        if most <= highest:
            limits[name] = min(most, limits.get(name, most))
    demand = {"id": wish.id, "source": wish.source, "target": wish.target}
    return demand, {"via": via, "exclude": {"fibers": sorted(barred | wish.barred)}, "limits": limits}


def _exceeded(wish: Wish, path: Path) -> Bound | None:
    return next((bound for bound in wish.bounds if figure(path, bound.metric) > lenient(bound.most)), None)


def _confirmed(wish: Wish, path: Path) -> Path:
    if hop := missed(wish, path):
        what, remedy = "a single strict hop or link between loose stretches", "name the strict hop before or after it"
        raise refusal(hop.pointer, f"{what} is supported only if the best path takes it anyway; {remedy}")
    if bound := _exceeded(wish, path):
        what = "an upper-bound on costs is supported only where the best path keeps to it anyway"
        raise refusal(bound.pointer, f"{what}, or a request minimises them and is not synchronized")
    return path


def _ruled_out(reason: str, wishes: Iterable[Wish]) -> Answer:
    """Put a problem's reason in the call's terms. Strict hops reach the problem as exclusions."""
    if any(hop.strict for wish in wishes for hop in wish.hops):
        reason = reason.replace("around what is excluded", "within its strict hops and any exclusions")
    return Answer(reason=_ALTERNATIVE.sub("", reason).replace("`relax`", "A relaxable svec"))


def _together(
    layers: Layers, wishes: dict[int, Wish], vectors: list[Vector], *, relax: bool
) -> Solves[dict[int, Answer]]:
    stated = [found for wish in wishes.values() if (found := _stated(layers, wish))]
    if len(stated) < len(wishes):
        return dict.fromkeys(wishes, _LOOP)
    order, pairs = list(wishes), dict[tuple[int, ...], set[RiskKind]]()
    for vector in vectors:
        for pair in combinations(sorted(map(order.index, vector.members)), 2):
            pairs.setdefault(pair, set()).update(vector.kinds - {"fiber"})
    kinds, (_, first) = set[RiskKind]().union(*pairs.values()), stated[0]
    request: Json = {"metric": wishes[order[0]].metric, "survive": sorted(kinds), "relax": relax}
    request["demands"] = [demand for demand, _ in stated]
    # What all have in common is stated once, so that the solver can tell which demands are alike.
    if not first["via"] and all(own == first for _, own in stated):
        request |= {"exclude": first["exclude"], **first["limits"]}
    else:
        request["constraints"] = [own for _, own in stated]
    if any(pairs.get(pair) != kinds for pair in combinations(range(len(order)), 2)):
        request["pairs"] = [{"demands": list(pair), "survive": sorted(own)} for pair, own in pairs.items()]
    result = yield "diverse-services", request
    if result is None or result["status"] == "unknown":
        return dict.fromkeys(wishes, _TIMED_OUT)
    if result["status"] == "infeasible":
        return dict.fromkeys(wishes, _ruled_out(result["reason"], wishes.values()))
    paths = (Path.model_validate(demand["paths"][0]) for demand in result["demands"])
    return {i: Answer([_confirmed(wishes[i], path)]) for i, path in zip(order, paths, strict=True)}


def _best(layers: Layers, wish: Wish, start: Sequence[Hop]) -> Solves[Answer]:
    if (stated := _stated(layers, wish, start)) is None:
        return _LOOP
    demand, own = stated
    demand["via"] = own["via"]
    request = {"demands": [demand], "paths": 1, "metric": wish.metric, "exclude": own["exclude"], **own["limits"]}
    result = yield "disjoint-paths", request | {"survive": ["fiber"]}
    found = result["demands"][0] if result else {"status": "unknown"}
    if found["status"] == "infeasible":
        return _ruled_out(found["reason"], [wish])
    if found["status"] == "unknown":
        return _TIMED_OUT
    path = Path.model_validate(found["paths"][0])
    bound = _exceeded(wish, path)
    if found["status"] != "optimal" and (bound or wish.count > 1):
        return _TIMED_OUT
    if bound and bound.metric == wish.metric:
        return Answer(reason=f"The best path has a {wish.metric} of {figure(path, wish.metric):g}, over the bound.")
    return Answer([path])


def _alone(layers: Layers, wish: Wish) -> Solves[Answer]:
    """Find the best paths in order. As in Lawler's method, the rest is split by where it leaves the last path found."""
    paths: list[Path] = []
    candidates: list[tuple[Path, Wish, int]] = []
    parts: list[tuple[Wish, list[Hop]]] = [(wish, [])]
    while len(paths) < wish.count:
        for part, start in parts:
            found = yield from _best(layers, part, start)
            if found.timed_out or not (found.paths or paths):
                return found
            candidates += [(path, part, len(start)) for path in found.paths]
        if not candidates:
            break
        candidates.sort(key=lambda candidate: figure(candidate[0], wish.metric))
        path, part, fixed = candidates.pop(0)
        paths.append(_confirmed(wish, path))
        hops = [Hop(site, True, fiber) for site, fiber in zip(path.nodes[1:], path.fibers, strict=True)]
        parts = [(replace(part, barred=part.barred | {path.fibers[i]}), hops[:i]) for i in range(fixed, path.hops)]
    return Answer(paths)
