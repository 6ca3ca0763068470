"""What a standard call asks of its paths and what it gets, whichever standard it came in."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from itertools import pairwise
from typing import NamedTuple

from app.graph.layers import Layers
from app.model.faults import Fault, InvalidInputError
from app.model.paths import Metric, Path, RiskKind

MAX_WISHES = 1000


def refusal(pointer: str, detail: str) -> InvalidInputError:
    return InvalidInputError(Fault(pointer, detail))


class Hop(NamedTuple):
    """A site that a path passes. A strict one follows the one before directly, over `fiber` if that is given."""

    site: str
    strict: bool = False
    fiber: str | None = None
    pointer: str = ""


class Bound(NamedTuple):
    metric: Metric
    most: float
    pointer: str


@dataclass
class Wish:
    """One request for a path. Each `pointer` is a place in the call's body."""

    id: str
    pointer: str
    source: str
    target: str
    metric: Metric
    hops: list[Hop] = field(default_factory=list)
    hops_optional: bool = False
    """Whether the hops give way where no answer keeps to them."""
    barred: set[str] = field(default_factory=set)
    """The fibers that it may not use."""
    bounds: list[Bound] = field(default_factory=list)
    count: int = 1
    """How many of the best paths are wanted."""


class Vector(NamedTuple):
    """Wishes, by position, of which no two may share a fiber or a risk of these kinds."""

    members: Sequence[int]
    kinds: frozenset[RiskKind]
    relaxable: bool
    pointer: str


class Answer(NamedTuple):
    paths: Sequence[Path] = ()
    reason: str = ""
    timed_out: bool = False
    """There is no path here, but one may exist."""


def one_way_fibers(layers: Layers, pointer: str) -> set[str]:
    """Return the fibers that a path for both directions cannot use."""
    fibers = layers.network.fibers
    arcs = {(f.source, f.target) for f in fibers} | {(f.target, f.source) for f in fibers if not f.one_way}
    for fiber in fibers:
        if fiber.one_way and (fiber.target, fiber.source) in arcs:
            why = f"the way back from the one-way fiber {fiber.id!r} is another fiber"
            raise refusal(pointer, f"bidirectional is not supported on this network: {why}")
    return {fiber.id for fiber in fibers if fiber.one_way}


def stops(wish: Wish) -> list[Hop]:
    """Return the hops from the source to the target, with a site that is named twice in a row only once."""
    found = [Hop(wish.source)]
    for hop in (*wish.hops, Hop(wish.target)):
        if hop.site != found[-1].site:
            found.append(hop)
    return found


def pinned(layers: Layers, hops: Sequence[Hop]) -> tuple[list[str], set[str]]:
    """Return the sites to pass and the fibers to avoid that hold a simple path to its stops.

    A site keeps only its fibers to the stops before and after it, where both are strict or the path ends there. That
    settles every strict hop but a single one between two loose stretches, which `missed` must then look for.
    """
    place, last = {hop.site: i for i, hop in enumerate(hops)}, len(hops) - 1
    closed = {i for i, hop in enumerate(hops) if (i == 0 or hop.strict) and (i == last or hops[i + 1].strict)}
    barred = set()
    for fiber in layers.network.fibers if any(hop.strict for hop in hops) else ():
        before, after = sorted(place.get(site, -2) for site in (fiber.source, fiber.target))
        if after == before + 1 and hops[after].strict:
            if hops[after].fiber not in (None, fiber.id):
                barred.add(fiber.id)
        elif before in closed or after in closed:
            barred.add(fiber.id)
    free = [i for i in range(last + 1) if i not in closed]
    return [hops[i].site for i in range(min(free, default=0) + 1, max(free, default=0))], barred


def missed(wish: Wish, path: Path) -> Hop | None:
    """Return the first of a wish's hops that a path does not keep to."""
    place = {site: i for i, site in enumerate(path.nodes)}
    for before, hop in pairwise(stops(wish)):
        start, end = place[before.site], place.get(hop.site, -1)
        if end <= start or (hop.strict and (end > start + 1 or hop.fiber not in (None, path.fibers[start]))):
            return hop
    return None


def figure(path: Path, metric: Metric) -> float:
    value = {"length": path.length_km, "latency": path.latency_ms, "cost": path.cost, "hops": path.hops}[metric]
    assert value is not None
    return value


def broken(layers: Layers, a: Path, b: Path) -> set[RiskKind]:
    """Return the kinds of disjointness that two paths lack. A common fiber breaks them all."""
    if set(a.fibers) & set(b.fibers):
        return {"fiber", "srlg", "node"}
    kinds: set[RiskKind] = set()
    if srlgs_of(layers, a) & srlgs_of(layers, b):
        kinds.add("srlg")
    if (set(a.nodes) & set(b.nodes)) - ({a.nodes[0], a.nodes[-1]} & {b.nodes[0], b.nodes[-1]}):
        kinds.add("node")
    return kinds


def srlgs_of(layers: Layers, path: Path) -> set[str]:
    return {srlg for fiber in path.fibers for srlg in layers.fibers[fiber].srlgs}


def disjointness(
    layers: Layers, wish: int, vectors: Sequence[Vector], answers: Sequence[Answer]
) -> tuple[set[RiskKind], set[RiskKind]]:
    """Return the kinds that a routed wish's vectors ask for, and those of them that its path lacks."""
    asked, lacking = set[RiskKind](), set[RiskKind]()
    for vector in (vector for vector in vectors if wish in vector.members):
        kinds: set[RiskKind] = {"fiber", *vector.kinds}
        asked |= kinds
        for other in (answers[i].paths for i in vector.members if i != wish):
            lacking |= kinds & broken(layers, answers[wish].paths[0], other[0]) if other else kinds
    return asked, lacking
