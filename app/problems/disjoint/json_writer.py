"""Writes the JSON of optimal answers straight from the first pass's arrays, as `DisjointAnswer` would give it."""

from itertools import pairwise
from typing import NamedTuple

import numpy as np
import orjson
from numpy.typing import NDArray

from app.graph.kernel import Floats, Longs, inline_kernel, kernel
from app.graph.risk_graph import RiskGraph
from app.paths.first_pass import BY_FLOW, Found
from app.paths.rules import Rules

Text = NDArray[np.uint8]

NO_ID = b'{"id":null'
_PHRASES = (
    NO_ID + b',"source":',
    b'"target":',
    b'"status":"optimal","objective_value":',
    b',"bound":',
    b',"paths":[',
    b'{"nodes":[',
    b'],"links":[',
    b'],"fibers":[',
    b'],"length_km":',
    b',"latency_ms":',
    b',"cost":',
    b',"hops":',
    b"},",
    b"null",
    b'],"reason":null,"blocking_risks":[],"shared_risks":[],"alternative":null,"method":',
    b'"flow"}',
    b'"search"}',
)
_SOURCE, _TARGET, _VALUE, _BOUND, _PATHS, _NODES, _LINKS, _FIBERS, _FIGURES = range(9)
_HOPS, _CLOSE, _NULL, _METHOD, _FLOW, _SEARCH, _FIRST_NODE = range(11, 18)
_DIGITS = 13
_LONGEST_NUMBER = 25
_ZERO, _POINT = b"0."


class _Fragments(NamedTuple):
    """Fragment i is `text[first[i]:first[i + 1]]`: the phrases, the nodes, and then three for each link.

    Those are its id, its fibers, and its fibers in reverse. Ids are escaped, and each has a comma after it.
    """

    text: Text
    first: Longs
    first_link: int
    ends: Longs
    figures: Floats  # Length, latency and cost.
    room: Longs  # The most bytes that each link adds to an answer. The last entry is for the rest of a path.


def _fragments(graph: RiskGraph) -> _Fragments:
    nodes, links, fibers = (
        [orjson.dumps(id) + b"," for id in ids] for ids in (graph.nodes, graph.links, graph.fiber_number)
    )
    parts = [*_PHRASES, *nodes]
    first_link = len(parts)
    for link, route in zip(links, graph.routes, strict=True):
        under = [fibers[fiber] for fiber in route]
        parts += link, b"".join(under), b"".join(under[::-1])
    first = np.cumsum([0, *map(len, parts)])
    node = max(map(len, nodes), default=0)
    room = np.append(np.diff(first[first_link::3]) + node, first[_FIRST_NODE] + 3 * node + 6 * _LONGEST_NUMBER)
    figures = np.array([graph.figures["length"], graph.figures["latency"], graph.figures["cost"]], float)
    ends = np.array(graph.ends, np.int64).reshape(-1, 2)
    return _Fragments(np.frombuffer(b"".join(parts), np.uint8), first, first_link, ends, figures, room)


@kernel
def _put(fragments: _Fragments, number: int, out: Text, at: int) -> int:
    begin, end = fragments.first[number], fragments.first[number + 1]
    for i in range(end - begin):
        out[np.uint64(at + i)] = fragments.text[np.uint64(begin + i)]
    return int(at + end - begin)


@inline_kernel
def _put_digits(digits: int, decimals: int, out: Text, at: int) -> int:
    """Write digits ÷ 10^decimals."""
    count, rest = 1, digits
    while rest > 9 or count <= decimals:
        count, rest = count + 1, rest // 10
    end = place = at + count + (decimals > 0)
    for i in range(count):
        if 0 < i == decimals:
            place -= 1
            out[place] = _POINT
        place -= 1
        out[place], digits = _ZERO + digits % 10, digits // 10
    return end


@kernel
def _put_figure(fragments: _Fragments, value: float, out: Text, at: int) -> tuple[int, bool]:
    """Write what `shown` makes of a value, and tell whether that is certain.

    The scale is exact and rounding is monotone, so the product is on the true side of a half unless it is a half.
    """
    if np.isnan(value):
        return _put(fragments, _NULL, out, at), True
    scale, decimals = 1.0, 0
    while 0 < value * scale < 10.0 ** (_DIGITS - 1) and decimals < 23:
        scale, decimals = scale * 10, decimals + 1
    scaled = value * scale
    if decimals == 23 or scaled >= 10.0**_DIGITS or scaled - int(scaled) == 0.5:
        return at, False
    digits, decimals = 10 * int(scaled + 0.5), decimals + 1
    while decimals > 1 and digits % 10 == 0:
        digits, decimals = digits // 10, decimals - 1
    return _put_digits(digits, decimals, out, at), True


@inline_kernel
def _put_path(fragments: _Fragments, source: int, found: Found, begin: int, out: Text, at: int) -> tuple[int, bool]:
    end, certain = begin, True
    while found.links[end] >= 0:
        end += 1
    for field in range(_NODES, _FIGURES):
        at, node = _put(fragments, field, out, at - (field > _NODES)), source
        if field == _NODES:
            at = _put(fragments, _FIRST_NODE + node, out, at)
        for i in range(begin, end):
            link = found.links[i]
            backward = int(fragments.ends[link, 0] != node)
            node, name = fragments.ends[link, 1 - backward], fragments.first_link + 3 * link
            part = _FIRST_NODE + node if field == _NODES else name if field == _LINKS else name + 1 + backward
            at = _put(fragments, part, out, at)
    at -= 1
    for figure in range(3):
        total = 0.0
        for i in range(begin, end):
            total += fragments.figures[figure, found.links[i]]
        at, sure = _put_figure(fragments, total, out, _put(fragments, _FIGURES + figure, out, at))
        certain &= sure
    return _put(fragments, _CLOSE, out, _put_digits(end - begin, 0, out, _put(fragments, _HOPS, out, at))), certain


class _Page(NamedTuple):
    """Answer i is `text[first[i]:first[i + 1]]`. The other two are work space, with an entry for each path."""

    text: Text
    first: Longs
    begins: Longs
    weights: Floats


@kernel
def _write(fragments: _Fragments, weight: Floats, longest_share: float, ends: Longs, found: Found, page: _Page) -> None:
    out, first, begins, weights = page
    for demand in range(len(found.verdict)):
        at = first[demand + 1] = first[demand]
        i, total, least, most = found.first[demand], 0.0, np.inf, 0.0
        if i == found.first[demand + 1]:
            continue
        for path in range(len(begins)):
            begins[path], own = i, 0.0
            while found.links[i] >= 0:
                own, i = own + weight[found.links[i]], i + 1
            weights[path], i, total, least, most = own, i + 1, total + own, min(least, own), max(most, own)
        value = total if longest_share < 0 else (1 - longest_share) * least + longest_share * most
        for end in range(2):
            at = _put(fragments, _FIRST_NODE + ends[end, demand], out, _put(fragments, _SOURCE + end, out, at))
        at, certain = _put_figure(fragments, value, out, _put(fragments, _VALUE, out, at))
        at = _put(fragments, _PATHS, out, _put_figure(fragments, value, out, _put(fragments, _BOUND, out, at))[0])
        for _ in range(len(begins)):
            lightest = 0
            for path in range(len(begins)):
                lightest = path if weights[path] < weights[lightest] else lightest
            at, sure = _put_path(fragments, ends[0, demand], found, begins[lightest], out, at)
            weights[lightest], certain = np.inf, certain and sure
        method = _FLOW if found.verdict[demand] == BY_FLOW else _SEARCH
        if certain:
            first[demand + 1] = _put(fragments, method, out, _put(fragments, _METHOD, out, at - 1))


def optimal_answers(rules: Rules, count: int, ends: Longs, found: Found) -> list[bytes]:
    """Return each demand's answer, which starts with `NO_ID`.

    It is empty where there are no paths, or where a figure is too large, too small or too close to a tie to round here.
    """
    fragments = rules.graph.layers.derived("JSON fragments", lambda: _fragments(rules.graph))
    room = np.add.reduce(fragments.room.take(found.links[: found.first[-1]]))
    page = _Page(np.empty(room, np.uint8), np.zeros(len(found.first), int), np.empty(count, int), np.empty(count))
    _write(fragments, rules.weight, -1.0 if rules.longest_share is None else rules.longest_share, ends, found, page)
    first = page.first.tolist()
    text = page.text[: first[-1]].tobytes()
    return [text[begin:end] for begin, end in pairwise(first)]


def warm_writer(rules: Rules) -> None:
    """Compile the writer without a search, on a batch of no demands."""
    none = np.empty(0, np.int32)
    optimal_answers(rules, 2, np.empty((2, 0), int), Found(none, np.zeros(1, int), none))
