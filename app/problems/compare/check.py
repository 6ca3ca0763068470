"""Checks the cut vectors against the lightpaths, and every claim against the failure polynomials' exact values."""

import math
from collections.abc import Sequence
from itertools import accumulate, combinations, pairwise

from app.crosslayer.checker import ALLOWANCE, CutChecker, check_fatal_risks, over_risks
from app.graph.layers import Layers
from app.model.checks import require
from app.model.routing import Lightpath
from app.problems.compare.models import ComparedRouting, CompareRequest, CompareResult, Regime

_SIGNS = {"routing": 1, "other_routing": -1}
_RECOUNT_WORK = 40_000
_GRID = sorted({i / 32 for i in range(1, 32)} | {p for i in (8, 12, 16) for p in (2.0**-i, 1 - 2.0**-i)})


def check(request: CompareRequest, layers: Layers, result: CompareResult) -> None:
    """Raise `WrongAnswerError` unless the result says the truth about both routings."""
    routings = [each.routing for each in (layers, layers.other) if each and each.routing]
    exposed = [over_risks(layers, routing.lightpaths, request.survive) for routing in routings]
    risks = sorted({risk for lightpaths in exposed for link in lightpaths for risk in link.route})
    require(result.risks_in_use == len(risks), "risks_in_use is untrue")
    require(result.fibers_in_use == sum(risk.startswith("fiber:") for risk in risks), "fibers_in_use is untrue")
    require(result.same_routers == (sorted(routings[0].routers) == sorted(routings[1].routers)), "wrong same_routers")
    for routing, lightpaths, figures in zip(routings, exposed, (result.routing, result.other_routing), strict=True):
        _check_vector(lightpaths, risks, figures)
        check_fatal_risks(layers, routing, figures.fatal_risks, result.warnings)

    pairs = zip(result.routing.cut_vector, result.other_routing.cut_vector, strict=False)
    gaps = [second - first for first, second in pairs]
    complete = len(gaps) == len(risks) + 1
    if any(gaps):
        _check_low(result, gaps)
    if any(gaps) and complete:
        _check_high(result, gaps)
        _check_crossings(result, gaps)
        return
    routes = [{(*sorted((x.source, x.target)), *sorted(x.route)) for x in routing.lightpaths} for routing in routings]
    verdict = "equal" if not any(gaps) and (complete or routes[0] == routes[1]) else "unknown"
    require(any(gaps) or result.low_p.more_reliable == verdict, f"the verdict at low p should be {verdict}")
    require(result.high_p.more_reliable == result.uniform.more_reliable == verdict, f"the verdict should be {verdict}")
    require(result.crossings == ([] if verdict == "equal" else None), "the crossings do not follow from the counts")


def _check_vector(lightpaths: Sequence[Lightpath], risks: list[str], figures: ComparedRouting) -> None:
    """Recount the min cuts, and the sizes that have few sets. The rest must at least be a possible cut vector."""
    vector, m = figures.cut_vector, len(risks)
    require(len(vector) <= m + 1 and figures.cut_vector_complete == (len(vector) == m + 1), "wrong vector length")
    checker = CutChecker(lightpaths, ALLOWANCE // 4)
    tree: tuple[int | None, int | None] = None, None
    for size, count in enumerate(vector):
        sets = math.comb(m, size)
        require(0 <= count <= sets, f"there cannot be {count} cuts of size {size}")
        require(not size or count * size >= vector[size - 1] * (m - size + 1), "a cut's supersets must be cuts")
        if sets * (len(lightpaths) + size) <= _RECOUNT_WORK:
            require(count == sum(map(checker.is_cut, combinations(risks, size))), f"wrong count at size {size}")
        if figures.cut_vector_complete and count < sets:
            tree = m - size, sets - count
    require((figures.min_spanning_tree_size, figures.min_spanning_tree_count) == tree, "wrong min spanning tree")
    smallest = [(size, count) for size, count in enumerate(vector) if count][:1]
    claimed = figures.min_cut_size, figures.min_cut_count
    require(claimed == (smallest[0] if smallest else (None, None)), "wrong min cuts")
    for size, count in smallest:
        checker.insist_on_figure(size, count)


def _check_order(regime: Regime, gaps: list[int], sizes: range, complete: bool) -> int:
    """Check a regime's verdict, looking at the sizes in this order. Return the winner's sign."""
    first = next(position for position, size in enumerate(sizes) if gaps[size])
    sign = _SIGNS.get(regime.more_reliable, 0)
    require(regime.deciding_size == sizes[first] and sign * gaps[sizes[first]] > 0, "the wrong routing wins the order")
    ahead = [total >= 0 for total in accumulate(sign * gaps[size] for size in sizes[first:])]
    require(regime.k == ([*ahead, False].index(False) if complete or not all(ahead) else None), "k is untrue")
    return sign


def _check_low(result: CompareResult, gaps: list[int]) -> None:
    low, m = result.low_p, result.risks_in_use or 0
    sign = _check_order(low, gaps, range(len(gaps)), len(gaps) == m + 1)
    narrow, wide = low.theorem_2_up_to or 0, low.proven_up_to or 0
    require(0 <= narrow <= wide <= 0.5, "the ranges at low p are out of order")
    for p in filter(None, (narrow / 2, narrow, wide / 2, wide)):
        margin = _margin([sign * gap for gap in gaps], m, p)
        require(margin > 0 if p < narrow else margin >= 0, f"the winner at low p is not ahead at {p}")


def _check_high(result: CompareResult, gaps: list[int]) -> None:
    sign = _check_order(result.high_p, gaps, range(len(gaps))[::-1], True)
    start = result.high_p.proven_from or 0
    require(0.5 <= start <= 1, "the range at high p is out of order")
    for p in (start, (1 + start) / 2):
        require(sign * _margin(gaps, len(gaps) - 1, p) >= 0, f"the winner at high p is not ahead at {p}")


def _check_crossings(result: CompareResult, gaps: list[int]) -> None:
    low, high, uniform = result.low_p.more_reliable, result.high_p.more_reliable, result.uniform
    if result.crossings is None:
        require(uniform.more_reliable == ("unknown" if low == high else "neither"), "dominance is claimed unproven")
        return
    points, m = [crossing.p for crossing in result.crossings], len(gaps) - 1
    require(all(a < b for a, b in pairwise([0, *points, 1])), "the crossings are not in order between 0 and 1")
    ahead = low
    for crossing in result.crossings:
        require(crossing.more_reliable_below == ahead != crossing.more_reliable_above, "the lead must alternate")
        ahead = crossing.more_reliable_above
        below, above = (_SIGNS[ahead] * _margin(gaps, m, math.nextafter(crossing.p, end)) for end in (0, 1))
        require(below < 0 < above, f"the routings do not cross at {crossing.p}")
    require(ahead == high, "a crossing is missing")
    for p in set(_GRID).difference(points):
        sign = _SIGNS[low] * (-1) ** sum(point < p for point in points)
        require(sign * _margin(gaps, m, p) >= 0, f"a crossing is missing near {p}")

    require(uniform.more_reliable == ("neither" if points else low), "dominance does not follow from the crossings")
    require((uniform.proof is None) == bool(points), "dominance and its proof go together")
    saved = [_SIGNS[low] * gap for gap in gaps]
    require(uniform.proof != "observation-1" or min(saved) >= 0, "Observation 1 does not apply")
    totals = [*accumulate(saved), *accumulate(reversed(saved))]
    require(uniform.proof != "corollary-6" or min(totals) >= 0, "Corollary 6 does not apply")


def _margin(gaps: list[int], m: int, p: float) -> int:
    """Return a positive multiple of Σ gapᵢ pⁱ (1 − p)ᵐ⁻ⁱ, with the worst gap, −C(m, i), at each size past the list."""
    fails, whole = p.as_integer_ratio()
    holds = whole - fails

    def total(terms: list[int]) -> int:
        if not (half := len(terms) // 2):
            return terms[0]
        return int(total(terms[:half]) * holds ** (len(terms) - half) + total(terms[half:]) * fails**half)

    if len(gaps) == m + 1:
        return total(gaps)
    # Over all sizes, the C(m, i) terms sum to 1.
    return int(total([gap + math.comb(m, i) for i, gap in enumerate(gaps)]) * holds ** (m + 1 - len(gaps)) - whole**m)
