"""The chance of disconnection: exact, or between proven bounds and with an estimate."""

import math
from functools import cached_property
from statistics import NormalDist

import numpy as np

from app.crosslayer.counting.analysis import Analysis
from app.crosslayer.counting.bounds import ROUNDING
from app.graph.budget import Budget
from app.graph.kernel import Floats
from app.problems.reliability.models import CONFIDENCE, Estimate, Unreliability

# Bounds this close need no estimate on a chart.
_TIGHT = 0.01
_MOST_PACKED = 20_000


class Evaluator:
    """Evaluates one analysis at any probabilities."""

    def __init__(self, analysis: Analysis, budget: Budget, seed: int) -> None:
        self._analysis, self._budget, self._seed = analysis, budget, seed

    def at(self, probabilities: Floats | float, samples: int, *, sample_if_tight: bool = True) -> Unreliability:
        """Evaluate one p for all risks, or an array with each risk's own."""
        analysis = self._analysis
        p = probabilities if isinstance(probabilities, float) else None
        chances = analysis.structure.chances(probabilities)
        if exact := analysis.exact:
            value = min(1.0, exact.unreliability(chances) if p is None else exact.uniform(p))
            return Unreliability(p=p, value=value, low=value, high=value, method="exact")
        if p in (0, 1):
            return Unreliability(p=p, value=p, low=p, high=p, method="exact")
        low, high = self._plain_bounds(chances, p)
        estimate = None
        if small := analysis.small:
            weights = small.weigh(chances)
            below, above = small.bounds(chances, weights)
            low, high = max(low, below), min(high, above)
            if sample_if_tight or high - low > _TIGHT * low:
                rng = np.random.default_rng(self._seed)
                estimate = _estimate(*small.sample(chances, weights, samples, rng, self._budget), low, high)
        if estimate is not None and estimate.high - estimate.low < high - low:
            return Unreliability(p=p, value=estimate.value, low=low, high=high, method="sampled", estimate=estimate)
        return Unreliability(p=p, value=(low + high) / 2, low=low, high=high, method="bounds", estimate=estimate)

    @cached_property
    def _disjoint_cuts(self) -> list[list[int]]:
        """Cuts with no bundle in common, which therefore fail independently."""
        analysis, bundles = self._analysis, len(self._analysis.structure.bundles)
        rows = analysis.min_cuts.rows[:_MOST_PACKED].tolist() if analysis.min_cuts else []
        cuts = [[analysis.structure.bundle_of[risk] for risk in row] for row in rows]
        for row in analysis.small.minimal_cuts[:_MOST_PACKED].tolist() if analysis.small else ():
            cuts.append([bundle for bundle in row if bundle < bundles])
        used: set[int] = set()
        packed = []
        for cut in cuts:
            if used.isdisjoint(cut):
                used.update(cut)
                packed.append(cut)
        return packed

    def _plain_bounds(self, chances: Floats, p: float | None) -> tuple[float, float]:
        """Bound the chance without the boxes, which say little at a high p and are missing if time ran out."""
        counts, risks = self._analysis.counts, self._analysis.structure.in_use
        low = 0.0
        for cut in self._disjoint_cuts:
            low += (1 - low) * float(chances[1, cut].prod())
        # A failure needs at least this many bundles to fail.
        fewest = next((i for i, count in enumerate(counts) if count), len(counts))
        high = min(1.0, math.prod(float(chances[1].sum()) / (i + 1) for i in range(fewest)))
        if p is not None:
            known = sum(_term(count, i, risks - i, p) for i, count in enumerate(counts))
            low = max(low, known)
            high = min(high, known + _term(math.comb(risks, len(counts)), len(counts), 0, p))
        return low * (1 - ROUNDING), min(1.0, high * (1 + ROUNDING))


def _term(count: int, failed: int, working: int, p: float) -> float:
    """Return count · p^failed · (1 − p)^working, or 1 if that is more."""
    return math.exp(min(0.0, math.log(count) + failed * math.log(p) + working * math.log1p(-p))) if count else 0.0


def _estimate(mass: float, hits: int, samples: int, low: float, high: float) -> Estimate | None:
    """Scale Wilson's interval for the share of hits, with continuity correction, and keep it within the bounds."""
    if not samples:
        return None
    z = NormalDist().inv_cdf((1 + CONFIDENCE) / 2)

    def limit(side: int) -> float:
        count = min(max(hits + side / 2, 0), samples)
        return (count + z * z / 2 + side * z * math.sqrt(count * (1 - count / samples) + z * z / 4)) / (samples + z * z)

    value, below, above = mass * hits / samples, max(low, mass * limit(-1)), min(high, mass * (limit(1) + ROUNDING))
    if below > above:  # The sample was unlucky, and the bounds prove it.
        below, above = low, high
    value = min(max(value, below), above) or above / 2  # Without a hit or a known cut, 0 would look like an answer.
    return Estimate(value=value, low=below, high=above, confidence=CONFIDENCE, samples=samples)
