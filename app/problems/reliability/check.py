"""Checks a reliability result from the lightpaths themselves, and its parts against each other."""

import decimal
import itertools
import math
from collections import Counter
from decimal import Decimal

from app.crosslayer.checker import CutChecker, check_fatal_risks, key, over_risks
from app.graph.layers import Layers
from app.model.checks import require
from app.problems.reliability.models import (
    LISTED_CUTS,
    FiberImportance,
    ReliabilityRequest,
    ReliabilityResult,
    RiskImportance,
    Unreliability,
)

# Fiber sets to try, times the lightpaths.
_RECOUNT_WORK = 100_000
_SLACK, _TINY = 1 + 1e-9, 1e-300


def check(request: ReliabilityRequest, layers: Layers, result: ReliabilityResult) -> None:
    """Raise `WrongAnswerError` unless the result holds up."""
    assert layers.routing is not None
    lightpaths = over_risks(layers, layers.routing.lightpaths, request.survive)
    carried = Counter(risk for lightpath in lightpaths for risk in lightpath.route)
    checker, ranked = CutChecker(lightpaths), _ranked(result)
    require(result.risks_in_use == len(carried), "the number of risks in use is wrong")
    require(result.fibers_in_use == len(result.fibers), "the number of fibers in use is wrong")
    require(
        sorted((name, r.lightpaths) for name, r in ranked) == sorted(carried.items()), "the fibers or risks are wrong"
    )
    for importances in ([r.importance for r in each] for each in (result.fibers, result.other_risks)):
        require(
            importances == sorted(importances, reverse=True) and min(importances, default=0) >= 0, "a ranking is wrong"
        )
    check_fatal_risks(layers, layers.routing, result.fatal_risks, result.warnings)
    _check_min_cuts(checker, layers, result)
    sites = len(layers.sites) - len(layers.routing.routers)
    _check_counts(
        result,
        len(layers.fibers) + len(layers.srlgs) * ("srlg" in request.survive) + sites * ("node" in request.survive),
    )
    _check_trees(result)
    stated = {f"fiber:{fiber.id}": fiber.failure_probability for fiber in layers.network.fibers}
    own = {name: _own(stated.get(name), request) for name in carried}
    given = request.default_failure_probability is not None or any(stated.get(name) is not None for name in carried)
    wanted: list[float | None] = [None] if given else []
    wanted = list(request.failure_probabilities or wanted)
    require([point.p for point in result.unreliability] == wanted, "the probabilities are not those asked for")
    for point in result.unreliability + result.curve:
        _check_point(point, own, result)
    _recount(checker, _RECOUNT_WORK // len(lightpaths), own, result)


def _ranked(result: ReliabilityResult) -> list[tuple[str, FiberImportance | RiskImportance]]:
    return [*((f"fiber:{fiber.id}", fiber) for fiber in result.fibers), *((key(r.risk), r) for r in result.other_risks)]


def _listed(result: ReliabilityResult) -> list[list[str]]:
    return [list(map(key, cut)) for cut in result.min_risk_cuts or ()]


def _own(probability: float | None, request: ReliabilityRequest) -> float:
    return (request.default_failure_probability or 0.0) if probability is None else probability


def _check_min_cuts(checker: CutChecker, layers: Layers, result: ReliabilityResult) -> None:
    size, count, listed = result.min_cut_size, result.min_cut_count, _listed(result)
    require(len(listed) == len(result.min_cuts), "the two lists of min cuts disagree")
    for risks, fibers in zip(result.min_risk_cuts or (), result.min_cuts, strict=True):
        require(set(fibers) == set(layers.fibers_down(risks)), "a min cut takes down other fibers")
    first = next(((i, n) for i, n in enumerate(result.cut_counts_in_use) if n), (None, None))
    require(first == (size, count), "the cut counts do not begin with the min cuts")
    if size is None or count is None:
        require(not listed, "min cuts are listed without their size")
        return
    checker.insist_on_figure(size, count)
    if result.fibers[0].min_cuts is None:
        return
    require(len(set(map(frozenset, listed))) == len(listed) == min(count, LISTED_CUTS), "min cuts are missing")
    for cut in listed:
        require(len(set(cut)) == size and checker.is_cut(cut), f"{cut} is no min cut")
    held = Counter(fiber for cut in listed for fiber in cut)
    require(sum(r.min_cuts or 0 for _, r in _ranked(result)) == size * count, "the fibers' min cuts do not add up")
    require(all(held[name] <= (r.min_cuts or 0) for name, r in _ranked(result)), "a fiber is in more min cuts")


def _check_counts(result: ReliabilityResult, fibers: int) -> None:
    for counts, total in ((result.cut_counts, fibers), (result.cut_counts_in_use, len(_ranked(result)))):
        require(0 < len(counts) <= total + 1, "there are more cut counts than sizes")
        require(all(0 <= n <= math.comb(total, i) for i, n in enumerate(counts)), "there are more cuts than sets")
        # A cut stays one with any further fiber.
        grows = all(a * (total - i) <= b * (i + 1) for i, (a, b) in enumerate(itertools.pairwise(counts)))
        require(grows, "the share of cuts falls as the size grows")
    require(result.cut_counts_complete == (len(result.cut_counts) > fibers), "cut_counts_complete is wrong")
    idle = [math.comb(fibers - (result.risks_in_use or 0), i) for i in range(len(result.cut_counts))]
    for size, count in enumerate(result.cut_counts):
        expected = sum(n * idle[size - i] for i, n in enumerate(result.cut_counts_in_use[: size + 1]))
        require(count == expected, f"the two counts of cuts of size {size} disagree")


def _check_trees(result: ReliabilityResult) -> None:
    fibers, counts = result.risks_in_use or 0, result.cut_counts_in_use
    if len(counts) > fibers:
        working = ((kept, math.comb(fibers, kept) - counts[fibers - kept]) for kept in range(fibers + 1))
        trees = next((pair for pair in working if pair[1]), (None, 0))
        claimed = result.min_spanning_tree_size, result.min_spanning_tree_count
        require(claimed in (trees, (None, None)), "the min spanning trees disagree with the cut counts")


def _known(result: ReliabilityResult, p: float) -> tuple[float, float]:
    """Return the least and the most unreliability that the cut counts allow."""
    fibers, counts = result.risks_in_use or 0, result.cut_counts_in_use
    if p in (0, 1):
        return (max(p, counts[0]),) * 2
    with decimal.localcontext(prec=30, Emin=decimal.MIN_EMIN, Emax=decimal.MAX_EMAX):
        down = Decimal(p)
        odds, chance, low = down / (1 - down), (1 - down) ** fibers, Decimal(0)
        for count in counts:
            low, chance = low + count * chance, chance * odds
        return float(low), float(min(Decimal(1), low + math.comb(fibers, len(counts)) * (+down) ** len(counts)))


def _check_point(point: Unreliability, own: dict[str, float], result: ReliabilityResult) -> None:
    where = f"the unreliability at p = {point.p}"
    require(0 <= point.low <= point.value <= point.high <= 1, f"{where} is not within its bounds")
    require(point.method != "exact" or point.low == point.high, f"{where} is not exact")
    if estimate := point.estimate:
        inside = point.low <= estimate.low <= estimate.value <= estimate.high <= point.high
        require(inside, f"the estimate of {where} is not within its bounds")
    if point.p is None:
        low, high = _known(result, min(own.values()))[0], _known(result, max(own.values()))[1]
        low = max([low, *(math.prod(own[fiber] for fiber in cut) for cut in _listed(result))])
    else:
        low, high = _known(result, point.p)
    require(_overlap(point.low, point.high, low, high), f"{where} disagrees with the cuts")


def _overlap(low: float, high: float, other_low: float, other_high: float) -> bool:
    return low <= other_high * _SLACK + _TINY and other_low <= high * _SLACK + _TINY


def _recount(checker: CutChecker, sets: int, own: dict[str, float], result: ReliabilityResult) -> None:
    """Try every set of the smallest sizes. Where that is every set, recompute what rests on the probabilities too."""
    cuts: set[frozenset[str]] = set()
    for size, count in enumerate(result.cut_counts_in_use):
        if (sets := sets - math.comb(len(own), size)) < 0:
            return
        found = list(filter(checker.is_cut, itertools.combinations(own, size)))
        require(len(found) == count, f"there are {len(found)} cuts of size {size}, not {count}")
        cuts.update(map(frozenset, found))
    if len(result.cut_counts_in_use) <= len(own):
        return

    def chance(cut: frozenset[str], probabilities: dict[str, float]) -> float:
        return math.prod(p if fiber in cut else 1 - p for fiber, p in probabilities.items())

    for point in result.unreliability:
        if point.p is None:
            true = math.fsum(chance(cut, own) for cut in cuts)
            require(_overlap(point.low, point.high, true, true), f"the unreliability is {true}, not {point.value}")
    used = own if result.importance_p is None else dict.fromkeys(own, result.importance_p)
    for name, fiber in _ranked(result) if result.importance_basis == "birnbaum" else ():
        given = used | {name: 1.0}
        true = math.fsum(chance(cut, given) for cut in cuts if name in cut and cut - {name} not in cuts)
        require(_overlap(fiber.importance, fiber.importance, true, true), f"the importance of {name} is {true}")
