"""Puts the answer together."""

from itertools import islice

import numpy as np

from app.crosslayer.counting.analysis import Analysis
from app.crosslayer.counting.series import with_idle_risks
from app.crosslayer.counting.structure import Structure
from app.crosslayer.risks import fatal_risks, fatal_srlg_warnings
from app.graph.budget import Budget
from app.graph.kernel import Floats
from app.graph.layers import Layers
from app.model.faults import listing
from app.model.paths import RISK_NOUNS
from app.problems.reliability.importance import rank_risks
from app.problems.reliability.models import (
    DEFAULT_P,
    LISTED_CUTS,
    FiberImportance,
    ReliabilityRequest,
    ReliabilityResult,
)
from app.problems.reliability.spanning_trees import smallest_trees
from app.problems.reliability.unreliability import Evaluator

CURVE = [float(f"{p:.3g}") for p in np.geomspace(1e-5, 0.5, 25)]
# Sampling for all the values that were asked for, and for each point of the curve, in bundles and lightpaths visited.
_SAMPLING_WORK, _CURVE_WORK = 60_000_000, 3_000_000
_FEWEST_SAMPLES, _MOST_SAMPLES = 200, 50_000


def solve(request: ReliabilityRequest, layers: Layers, budget: Budget) -> ReliabilityResult:
    """Find all that counted work reaches. Only the search for the min cuts may take the whole time."""
    analysis = Analysis(layers, request.survive, budget)
    structure, risks, fatal = analysis.structure, analysis.structure.risks, fatal_risks(layers, budget)
    own, warnings = _own_probabilities(request, structure)
    asked: list[Floats | float] = [*(request.failure_probabilities or ())] if own is None else [own]
    evaluator = Evaluator(analysis, budget, request.seed)
    unreliability = [evaluator.at(p, _samples(structure, _SAMPLING_WORK // len(asked))) for p in asked]
    budget.report(0.7)
    curve = [evaluator.at(p, _samples(structure, _CURVE_WORK), sample_if_tight=False) for p in CURVE]
    budget.report(0.8)
    trees = analysis.exact.smallest_trees() if analysis.exact else smallest_trees(structure, budget)
    budget.report(0.9)
    analysis.find_min_cuts()
    reference = asked[0] if asked else DEFAULT_P
    basis, ranked = rank_risks(analysis, reference, budget)
    counts = with_idle_risks(analysis.counts, structure.in_use, len(risks))
    size, count = next(((i, count) for i, count in enumerate(analysis.counts) if count), (None, None))
    if not structure.connected:
        warnings.append("The logical layer is disconnected with every fiber working.")
    if analysis.min_cuts is None:
        fewest = f"{size or len(analysis.counts)} {risks.noun}"
        warnings.append(f"The min cuts could not be listed. None has fewer than {fewest}.")
    cuts = list(islice(analysis.min_cuts or (), LISTED_CUTS))
    fibers = [
        FiberImportance(id=r.risk.id, importance=r.importance, min_cuts=r.min_cuts, lightpaths=r.lightpaths)
        for r in ranked
        if r.risk.kind == "fiber"
    ]
    return ReliabilityResult(
        algorithm=request.algorithm,
        min_cut_size=size,
        min_cut_count=count,
        min_cuts=[risks.fibers_down(cut) for cut in cuts],
        min_risk_cuts=[list(map(risks.named, cut)) for cut in cuts],
        fatal_risks=fatal,
        cut_counts=counts,
        cut_counts_complete=len(counts) > len(risks),
        fibers_in_use=len(fibers),
        risks_in_use=structure.in_use,
        cut_counts_in_use=analysis.counts,
        min_spanning_tree_size=trees[0] if trees else None,
        min_spanning_tree_count=trees[1] if trees else None if structure.connected else 0,
        unreliability=unreliability,
        curve=curve,
        fibers=fibers,
        other_risks=[r for r in ranked if r.risk.kind != "fiber"],
        importance_basis=basis,
        importance_p=reference if isinstance(reference, float) else None,
        importance_cut_size=analysis.small.depth if analysis.small and basis == "small-cuts" else None,
        warnings=warnings + fatal_srlg_warnings(fatal, request.survive),
    )


def _samples(structure: Structure, work: int) -> int:
    return min(max(work // (len(structure.bundles) + len(structure.ends)), _FEWEST_SAMPLES), _MOST_SAMPLES)


def _own_probabilities(request: ReliabilityRequest, structure: Structure) -> tuple[Floats | None, list[str]]:
    """Return each risk's own probability, if they are wanted and there are any, and what the user should know."""
    if request.failure_probabilities:
        return None, []
    risks, default = structure.risks, request.default_failure_probability
    given = risks.probabilities()
    lacking = [risks.keys[i] for i in sorted(structure.bundle_of) if given[i] is None]
    own = np.array([(default or 0.0) if p is None else p for p in given], float)
    if default is not None or not lacking:
        return own, []
    if len(lacking) == structure.in_use:
        return None, ["No fiber in use has a failure_probability, so see `curve`, or give `failure_probabilities`."]
    groups = ((noun, [id for kind, id in lacking if kind == own_kind]) for own_kind, noun in RISK_NOUNS.items())
    return own, [
        f"The {noun} {listing(ids)} have no failure_probability, and are taken never to fail."
        for noun, ids in groups
        if ids
    ]
