"""Ranks the risks by how much they matter."""

from collections import Counter
from contextlib import suppress

import numpy as np

from app.crosslayer.counting.analysis import Analysis
from app.crosslayer.counting.bounds import SmallCuts
from app.crosslayer.min_cuts import MinCuts
from app.graph.budget import Budget, GaveUpError
from app.graph.kernel import Floats
from app.problems.reliability.models import Basis, RiskImportance


def rank_risks(analysis: Analysis, probabilities: Floats | float, budget: Budget) -> tuple[Basis, list[RiskImportance]]:
    """Return what the importance rests on, and the risks in use, the most important first."""
    structure, cuts = analysis.structure, analysis.min_cuts
    risks = structure.risks
    held = _cuts_holding(cuts) if cuts else {}
    carried = Counter(risk for route in structure.layer.routes for risk in set(route))
    basis, of_bundle = _of_bundles(analysis, structure.chances(probabilities), budget)
    if of_bundle is None:
        values = {risk: count / cuts.count for risk, count in held.items()} if cuts else {}
    else:
        working, values = 1 - np.broadcast_to(probabilities, len(risks)), {}
        for bundle, value in zip(structure.bundles, of_bundle, strict=True):
            # A risk decides its bundle's fate only while the others work.
            values.update(zip(bundle, (value * _of_the_others(working[bundle])).tolist(), strict=True))
    ranked = [
        RiskImportance(
            risk=risks.named(risk),
            importance=float(f"{values.get(risk, 0):.12g}"),  # So that rounding does not break ties.
            min_cuts=held.get(risk, 0) if cuts else None,
            lightpaths=carried[risk],
        )
        for risk in sorted(carried)
    ]
    return basis, sorted(ranked, key=lambda risk: (-risk.importance, -(risk.min_cuts or 0), -risk.lightpaths))


def _of_bundles(analysis: Analysis, chances: Floats, budget: Budget) -> tuple[Basis, list[float] | None]:
    with suppress(GaveUpError):
        if analysis.exact:
            return "birnbaum", analysis.exact.birnbaum(chances, budget)
    if analysis.small and len(analysis.small.minimal_cuts):
        return "small-cuts", _from_small_cuts(analysis.small, chances)
    return "min-cuts", None


def _from_small_cuts(small: SmallCuts, chances: Floats) -> list[float]:
    """Sum, over the minimal cuts that hold a bundle, the chance that the rest of the cut fails."""
    rows, failing = small.minimal_cuts, np.append(chances[1], 1.0)
    sums = np.bincount(rows.ravel(), _of_the_others(failing[rows]).ravel(), len(failing))
    values: list[float] = sums[:-1].tolist()
    return values


def _of_the_others(factors: Floats) -> Floats:
    """Return, for each factor, the product of the others in its row. Any may be zero."""
    products = np.ones_like(factors)
    products[..., 1:] = factors[..., :-1].cumprod(axis=-1)
    products[..., :-1] *= factors[..., :0:-1].cumprod(axis=-1)[..., ::-1]
    return products


def _cuts_holding(cuts: MinCuts) -> dict[int, int]:
    totals = np.zeros(max(cuts.classes) + 1, object)
    for column in cuts.rows.T:
        np.add.at(totals, column, np.array(cuts.multiplicities, object))
    return {risk: totals[first] // len(twins) for first, twins in cuts.classes.items() for risk in twins}
