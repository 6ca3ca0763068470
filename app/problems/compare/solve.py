"""Counts the cuts of both routings, and says what follows from the counts."""

import math
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from fractions import Fraction

from app.crosslayer.counting.analysis import cut_counts
from app.crosslayer.risks import CutOptions, cut_risks, fatal_risks, fatal_srlg_warnings
from app.graph.budget import Budget, GaveUpError
from app.graph.layers import Layers
from app.graph.risk_graph import risk_graph
from app.model.paths import Risk
from app.model.routing import Routing
from app.problems.compare.crossings import sign_changes
from app.problems.compare.models import (
    ComparedRouting,
    CompareRequest,
    CompareResult,
    Crossing,
    Dominance,
    HighRegime,
    LowRegime,
    Proof,
    Side,
)
from app.problems.compare.orders import Lead, binomials, lead

_OPPOSITE: dict[Side, Side] = {"routing": "other_routing", "other_routing": "routing"}


def solve(request: CompareRequest, layers: Layers, budget: Budget) -> CompareResult:
    """Compare over the risks in use: the others multiply both failure polynomials by p + (1 − p)."""
    assert layers.routing is not None
    assert layers.other is not None
    assert layers.other.routing is not None
    routings = layers.routing, layers.other.routing
    both = [layers, layers.other]
    used = {key for side in both for key in _risks_in_use(side, request)}
    alike = _shape(routings[0]) == _shape(routings[1])
    fatal = [fatal_risks(side, budget) for side in both]
    vectors = _vectors(both[: 1 if alike else 2], request, len(used), budget)
    result = CompareResult(
        algorithm=request.algorithm,
        fibers_in_use=sum(kind == "fiber" for kind, _ in used),
        risks_in_use=len(used),
        same_routers=set(routings[0].routers) == set(routings[1].routers),
        routing=_figures(vectors[0], len(used), fatal[0]),
        other_routing=_figures(vectors[-1], len(used), fatal[1]),
        low_p=LowRegime(more_reliable="unknown"),
        high_p=HighRegime(more_reliable="unknown"),
        uniform=Dominance(more_reliable="unknown"),
        crossings=None,
        warnings=[
            text
            for side, risks in zip(_OPPOSITE, fatal, strict=True)
            for text in fatal_srlg_warnings(risks, request.survive, f"the routers of `{side}`")
        ],
    )
    savings = [theirs - ours for ours, theirs in zip(vectors[0], vectors[-1], strict=False)]
    if any(savings):
        _judge(result, savings, len(used), budget)
    elif alike or len(savings) == len(used) + 1:
        result.low_p.more_reliable = result.high_p.more_reliable = result.uniform.more_reliable = "equal"
        result.crossings = []
    return result


def _risks_in_use(layers: Layers, options: CutOptions) -> Iterator[tuple[str, str]]:
    risks = cut_risks(layers, options.survive)
    return (risks.keys[risk] for route in risk_graph(layers, ()).routes for risk in risks.along(route))


def _shape(routing: Routing) -> set[tuple[frozenset[str], frozenset[str]]]:
    """Return all that a routing's cuts depend on."""
    return {(frozenset((link.source, link.target)), frozenset(link.route)) for link in routing.lightpaths}


def _vectors(both: list[Layers], options: CutOptions, risks: int, budget: Budget) -> list[list[int]]:
    """Count side by side, so that the first cannot use up the time of the second."""
    shared = Budget(budget.remaining_s, programs=budget.programs, threads=max(1, budget.threads // len(both)))
    shared.deadline = budget.deadline
    with ThreadPoolExecutor(1) as pool:
        others = pool.map(lambda layers: cut_counts(layers, options.survive, risks, shared), both[1:])
        return [cut_counts(both[0], options.survive, risks, budget), *others]


def _figures(vector: list[int], risks: int, fatal: list[Risk]) -> ComparedRouting:
    cut_size = next((size for size, count in enumerate(vector) if count), None)
    complete = len(vector) == risks + 1
    survived = [sets - cuts for sets, cuts in zip(binomials(risks, len(vector)), vector, strict=False)]
    most_lost = max((size for size, count in enumerate(survived) if count and complete), default=None)
    return ComparedRouting(
        min_cut_size=cut_size,
        min_cut_count=None if cut_size is None else vector[cut_size],
        min_spanning_tree_size=None if most_lost is None else risks - most_lost,
        min_spanning_tree_count=None if most_lost is None else survived[most_lost],
        cut_vector=vector,
        cut_vector_complete=complete,
        fatal_risks=fatal,
    )


def _judge(result: CompareResult, savings: list[int], risks: int, budget: Budget) -> None:
    """Fill in what follows from `savings`: by size, how many cuts fewer the first routing has."""
    winner, low = _winner(savings, risks)
    result.low_p = LowRegime(
        more_reliable=winner,
        deciding_size=low.size,
        k=low.k,
        theorem_2_up_to=_rounded_down(low.theorem_2),
        proven_up_to=_rounded_down(low.theorem_3),
    )
    if len(savings) <= risks:
        return
    high_winner, high = _winner(savings[::-1], risks)
    result.high_p = HighRegime(
        more_reliable=high_winner,
        deciding_size=risks - high.size,
        k=high.k,
        proven_from=-_rounded_down(high.theorem_3 - 1),
    )
    proof: Proof = "no-crossing"
    if min(savings) >= 0 or max(savings) <= 0:
        proof = "observation-1"
    elif winner == high_winner and low.lasts and high.lasts:
        proof = "corollary-6"
    try:
        points = sign_changes(savings, budget) if proof == "no-crossing" else []
    except GaveUpError:
        result.uniform.more_reliable = "unknown" if winner == high_winner else "neither"
        return
    result.uniform = Dominance(more_reliable="neither") if points else Dominance(more_reliable=winner, proof=proof)
    result.crossings = []
    for p in points:
        result.crossings.append(Crossing(p=p, more_reliable_below=winner, more_reliable_above=_OPPOSITE[winner]))
        winner = _OPPOSITE[winner]


def _winner(savings: list[int], risks: int) -> tuple[Side, Lead]:
    if next(filter(None, savings)) > 0:
        return "routing", lead(savings, risks)
    return "other_routing", lead([-saved for saved in savings], risks)


def _rounded_down(value: Fraction) -> float:
    nearest = float(value)
    return nearest if nearest <= value else math.nextafter(nearest, -math.inf)
