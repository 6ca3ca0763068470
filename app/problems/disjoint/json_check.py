"""Reads answers as they will be sent, and vouches for the usual ones against the network itself.

It uses nothing of the solver's. It only ever accepts: an answer that is wrong, or that has anything unusual in it, is
left to the checks in `check.py`. A place in the text is −1 once the reading has failed.
"""

import math
from collections.abc import Sequence
from itertools import chain
from typing import NamedTuple

import numpy as np
import orjson

from app.graph.kernel import Flags, Longs, inline_kernel, kernel
from app.graph.layers import Layers
from app.model.paths import Metric
from app.problems.disjoint.json_facts import KINDS, Facts, NetworkFacts, Text
from app.problems.disjoint.models import DisjointRequest

_PHRASES = (
    b'{"id":',
    b',"source":',
    b',"target":',
    b',"status":"optimal"',
    b',"status":"feasible"',
    b',"status":"infeasible"',
    b',"status":"unknown"',
    b',"objective_value":',
    b',"bound":',
    b',"paths":[',
    b'{"nodes":[',
    b'],"links":[',
    b'],"fibers":[',
    b'],"length_km":',
    b',"latency_ms":',
    b',"cost":',
    b',"hops":',
    b'],"reason":',
    b',"blocking_risks":[',
    b'],"shared_risks":[],"alternative":null,"method":',
    b"null",
    b",",
    b"}",
)
_ID, _SOURCE, _TARGET, _OPTIMAL, _FEASIBLE, _INFEASIBLE, _UNKNOWN, _VALUE, _BOUND, _PATHS = range(10)
_NODES, _LINKS, _FIBERS, _LENGTH, _LATENCY, _COST, _HOPS, _REASON, _BLOCKING, _METHOD = range(10, 20)
_NULL, _COMMA, _CLOSE, _FIRST_NODE = range(20, 24)
_QUOTE, _BACKSLASH, _BRACKET, _POINT, _ZERO, _NINE, _SPACE = b'"\\].09 '
_IGNORED, _COUNTED, _BARRED = range(3)
_FIGURES = ("length", "latency", "cost", "hops")
_ROUNDING = 4e-12


class _Terms(NamedTuple):
    paths: int  # 0 for any number.
    metric: int
    longest_share: float  # −1 for the sum.
    spread: float
    limits: tuple[float, ...]
    roles: Text  # Of each failure.


class _Marks(NamedTuple):
    """Work space. A mark is a place in the text, so that none needs clearing."""

    seen: Longs
    held: Longs
    steps: Longs


class _Sheet(NamedTuple):
    text: Text  # It ends with a zero byte, which matches nothing.
    sizes: Longs
    ids: Text  # A JSON list.
    ends: Longs


@inline_kernel
def _compare(facts: Facts, word: int, text: Text, at: int) -> int:
    """Return 0 if the text goes on with the word, and otherwise a number whose sign tells which comes later."""
    begin = facts.word_at[word]
    for i in range(facts.word_at[word + 1] - begin):
        difference = np.int64(text[np.uint64(at + i)]) - np.int64(facts.words[np.uint64(begin + i)])
        if difference:
            return int(difference)
    return 0


@inline_kernel
def _past(facts: Facts, word: int, text: Text, at: int) -> int:
    if at < 0 or _compare(facts, word, text, at):
        return -1
    return int(at + facts.word_at[word + 1] - facts.word_at[word])


@inline_kernel
def _past_string(text: Text, at: int) -> int:
    """Pass a string that is not empty, and has no escapes but those of quotes and backslashes."""
    if at < 0 or text[at] != _QUOTE or text[at + 1] == _QUOTE:
        return -1
    at += 1
    while text[at] != _QUOTE:
        if text[at] < _SPACE or (text[at] == _BACKSLASH and text[at + 1] != _QUOTE and text[at + 1] != _BACKSLASH):
            return -1
        at += 2 if text[at] == _BACKSLASH else 1
    return at + 1


@kernel
def _number(facts: Facts, phrase: int, text: Text, at: int) -> tuple[int, float]:
    """Read a field that is null (NaN) or a plain decimal. Its digits and its scale are exact, and so is the result."""
    at = _past(facts, phrase, text, at)
    if at < 0 or not _ZERO <= text[at] <= _NINE:
        return _past(facts, _NULL, text, at), np.nan
    begin, point, digits, scale = at, 0, 0.0, 1.0
    while _ZERO <= text[at] <= _NINE or (text[at] == _POINT and not point and phrase != _HOPS):
        if text[at] == _POINT:
            point = at
        else:
            digits, scale = 10 * digits + (text[at] - _ZERO), scale * 10 if point else scale
        at += 1
    padded = text[begin] == _ZERO and (point or at) > begin + 1
    return -1 if padded or point == at - 1 or digits >= 2.0**53 or scale > 1e22 else at, digits / scale


@inline_kernel
def _close(a: float, b: float) -> bool:
    return abs(a - b) <= _ROUNDING * max(a, b)


@inline_kernel
def _at_most(a: float, b: float) -> bool:
    return b == np.inf or a <= b * (1 + _ROUNDING)


@inline_kernel
def _walk(facts: Facts, ends: tuple[int, int], marks: _Marks, text: Text, at: int) -> tuple[int, int]:
    """Read the three lists of a simple path between the ends. Leave its arcs in `steps`, and return how many."""
    mark, node, hops = at, ends[0], 0
    at = _past(facts, _FIRST_NODE + node, text, _past(facts, _NODES, text, at))
    while node != ends[1]:
        marks.seen[node], before, at = mark, at, -1
        for i in range(facts.arcs_at[node], facts.arcs_at[node + 1]):
            node = facts.tail[facts.arcs[i] ^ 1]
            at = _past(facts, _FIRST_NODE + node, text, _past(facts, _COMMA, text, before))
            if at >= 0:
                break
        if at < 0 or marks.seen[node] == mark:
            return -1, 0
        marks.steps[hops], hops = node, hops + 1
    node = ends[0]
    for hop in range(hops):
        before, at, arc = _past(facts, _COMMA if hop else _LINKS, text, at), -1, 0
        for i in range(facts.arcs_at[node], facts.arcs_at[node + 1]):
            arc = facts.arcs[i]
            if facts.tail[arc ^ 1] == marks.steps[hop] and not facts.closed[arc]:
                at = _past(facts, facts.first_link + arc // 2, text, before)
                if at >= 0:
                    break
        node, marks.steps[hop] = marks.steps[hop], arc
    for hop in range(hops):
        at = _past(
            facts, facts.first_route + marks.steps[hop], text, _past(facts, _COMMA if hop else _FIBERS, text, at)
        )
    return at, hops


@inline_kernel
def _path(
    facts: Facts, terms: _Terms, ends: tuple[int, int], marks: _Marks, text: Text, places: tuple[int, int]
) -> tuple[int, float, float]:
    """Read an allowed path that shares no risk with earlier ones. Return the place, its weight and its latency.

    `places` are where its answer and the path itself begin.
    """
    answer, mark = places
    at, hops = _walk(facts, ends, marks, text, mark)
    for hop in range(hops):
        link = marks.steps[hop] // 2
        for i in range(facts.touched_at[link], facts.touched_at[link + 1]):
            failure = facts.touched[i]
            role = terms.roles[failure]
            if role == _BARRED or (role == _COUNTED and answer < marks.held[failure] < mark):
                at = -1
            if failure != facts.site[ends[0]] and failure != facts.site[ends[1]]:
                marks.held[failure] = mark
    weight = latency = 0.0
    for figure in range(4):
        true = 0.0
        for hop in range(hops):
            true += facts.figures[marks.steps[hop] // 2, figure] if figure < 3 else 1.0
        at, told = _number(facts, _LENGTH + figure, text, at)
        if not ((np.isnan(told) if np.isnan(true) else _close(told, true)) and _at_most(true, terms.limits[figure])):
            at = -1
        weight, latency = true if figure == terms.metric else weight, true if figure == 1 else latency
    return _past(facts, _CLOSE, text, at), weight, latency


@inline_kernel
def _past_cut(facts: Facts, roles: Text, ends: tuple[int, int], marks: _Marks, text: Text, at: int) -> int:
    """Pass a failure that alone leaves no path. The search goes from both ends in step, until one side is used up."""
    if at < 0:
        return -1
    word, beyond = facts.first_failure, len(facts.word_at) - 1
    while word + 1 < beyond:
        middle = (word + beyond) // 2
        word, beyond = (word, middle) if _compare(facts, middle, text, at) < 0 else (middle, beyond)
    half = len(marks.seen)
    side, done, queued, other_done, other_queued = 0, 0, 1, half, half + 1
    marks.steps[0], marks.steps[half] = ends
    marks.seen[ends[0]], marks.seen[ends[1]] = at, at + 1
    while done < queued:
        for i in range(facts.arcs_at[marks.steps[done]], facts.arcs_at[marks.steps[done] + 1]):
            arc = facts.arcs[i]
            node, usable = facts.tail[arc ^ 1], not facts.closed[arc ^ side]
            if marks.seen[node] == at + side:
                continue
            for j in range(facts.touched_at[arc // 2], facts.touched_at[arc // 2 + 1]):
                usable &= facts.touched[j] != word - facts.first_failure and roles[facts.touched[j]] != _BARRED
            if usable:
                if marks.seen[node] == at + 1 - side:
                    return -1
                marks.seen[node], marks.steps[queued], queued = at + side, node, queued + 1
        side, done, queued, other_done, other_queued = 1 - side, other_done, other_queued, done + 1, queued
    return _past(facts, word, text, at)


@inline_kernel
def _answer(facts: Facts, terms: _Terms, ends: tuple[int, int], marks: _Marks, text: Text, at: int) -> int:
    """Pass a true answer, from its source on."""
    begin, status = at, _OPTIMAL
    for end in range(2):
        at = _past(facts, _FIRST_NODE + ends[end], text, _past(facts, _SOURCE + end, text, at))
    while status < _UNKNOWN and _past(facts, status, text, at) < 0:
        status += 1
    at, told = _number(facts, _VALUE, text, _past(facts, status, text, at))
    at, bound = _number(facts, _BOUND, text, at)
    at = _past(facts, _PATHS, text, at)
    paths, total, least, most, last, soonest, latest = 0, 0.0, np.inf, 0.0, 0.0, np.inf, 0.0
    while at >= 0 and text[at] != _BRACKET:
        place = _past(facts, _COMMA, text, at) if paths else at
        at, weight, latency = _path(facts, terms, ends, marks, text, (begin, place))
        at = at if _at_most(last, weight) else -1
        paths, total, least, most, last = paths + 1, total + weight, min(least, weight), max(most, weight), weight
        soonest, latest = min(soonest, latency), max(latest, latency)
    at = _past(facts, _REASON, text, at)
    if status <= _FEASIBLE:
        value = total if terms.longest_share < 0 else (1 - terms.longest_share) * least + terms.longest_share * most
        bounded = _close(bound, value) if status == _OPTIMAL else np.isnan(bound) or _at_most(bound, value)
        true = paths > 0 and terms.paths in (0, paths) and _at_most(latest, soonest + terms.spread)
        at = _past(facts, _NULL, text, at) if true and bounded and _close(told, value) else -1
    else:
        at = _past_string(text, at) if paths == 0 and np.isnan(told) else -1
    at = first = _past(facts, _BLOCKING, text, at)
    while at >= 0 and text[at] != _BRACKET:
        at = _past_cut(facts, terms.roles, ends, marks, text, at if at == first else _past(facts, _COMMA, text, at))
    return _past(facts, _CLOSE, text, _past_string(text, _past(facts, _METHOD, text, at)))


@kernel
def _read(facts: Facts, terms: _Terms, sheet: _Sheet, marks: _Marks, doubted: Flags) -> None:
    text, sizes, ids, ends = sheet
    end, id_end = 0, 0
    for demand in range(len(sizes)):
        at, end, id_at = _past(facts, _ID, text, end), end + sizes[demand], id_end + 1
        id_end = id_at + len("null")
        if ids[id_at] == _QUOTE:
            id_end = id_at + 1
            while ids[id_end] != _QUOTE:
                id_end += 2 if ids[id_end] == _BACKSLASH else 1
            id_end += 1
        for i in range(id_at, id_end):
            at = at + 1 if at >= 0 and text[at] == ids[i] else -1
        doubted[demand] = _answer(facts, terms, (ends[0, demand], ends[1, demand]), marks, text, at) != end
        if doubted[demand]:  # The reading may have run on, and left marks that belong to later answers.
            for i in range(len(marks.seen)):
                marks.seen[i] = 0
            for i in range(len(marks.held)):
                marks.held[i] = 0


class JsonChecker:
    """Reads answers under one request's terms, except for `via` and `min_separation_km`. Threads may share it."""

    def __init__(self, request: DisjointRequest, layers: Layers, metric: Metric) -> None:
        self._network = network = layers.derived("network to check JSON by", lambda: NetworkFacts(layers, _PHRASES))
        counted = [_COUNTED if kind == "fiber" or kind in request.survive else _IGNORED for kind in KINDS]
        roles, exclude = np.array(counted, np.uint8).take(network.kinds), request.exclude
        for kind, ids in zip(KINDS, (exclude.fibers, exclude.nodes, exclude.srlgs), strict=True):
            for id in ids:
                roles[network.failures[kind, id]] = _BARRED
        asked = request.max_latency_difference_ms, request.max_length_km, request.max_latency_ms, None, request.max_hops
        spread, *limits = (math.inf if limit is None else float(limit) for limit in asked)
        shares = {"min-sum": -1.0, "min-max": 1.0, "min-min": 0.0}
        share = shares.get(request.objective, request.primary_failure_probability or 0.0)
        paths = 0 if request.paths == "max" else request.paths
        self._terms = _Terms(paths, _FIGURES.index(metric), share, spread, tuple(limits), roles)

    def doubted(
        self, answers: Sequence[bytes], ids: Sequence[str | None], sources: Sequence[str], targets: Sequence[str]
    ) -> list[int]:
        """Return the positions of the answers that it cannot vouch for."""
        nodes, count = self._network.nodes, len(answers)
        sheet = _Sheet(
            np.frombuffer(b"".join([*answers, b"\0"]), np.uint8),
            np.fromiter(map(len, answers), int, count),
            np.frombuffer(orjson.dumps(ids), np.uint8),
            np.fromiter(map(nodes.__getitem__, chain(sources, targets)), int, 2 * count).reshape(2, count),
        )
        marks = _Marks(np.zeros(len(nodes), int), np.zeros(len(self._terms.roles), int), np.empty(2 * len(nodes), int))
        doubted = np.empty(count, bool)
        _read(self._network.facts, self._terms, sheet, marks, doubted)
        positions: list[int] = doubted.nonzero()[0].tolist()
        return positions
