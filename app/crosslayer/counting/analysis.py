"""The cut vector, by the best method that reaches."""

from collections.abc import Collection
from contextlib import suppress
from functools import cached_property

from app.crosslayer.counting.bounds import SmallCuts, small_cuts
from app.crosslayer.counting.decision_diagram import Diagram
from app.crosslayer.counting.series import with_idle_risks
from app.crosslayer.counting.state_table import Table, fits_table
from app.crosslayer.counting.structure import Structure
from app.crosslayer.min_cuts import NO_LIMIT, MinCuts, min_cuts
from app.graph.budget import Budget, GaveUpError
from app.graph.layers import Layers
from app.model.paths import RiskKind

Exact = Diagram | Table

DIAGRAM_WORK = 5_000_000
QUICK_CUT_WORK = 10_000_000
# A diagram is tried first, for about a quarter of the time that the table would take.
_TABLE_STATES_PER_WORK = 2**10
_SMALL_TABLE = 22


def exact_model(structure: Structure, budget: Budget) -> Exact | None:
    """Return a model of every state, if one is within reach."""
    bundles, fits = len(structure.bundles), structure.connected and fits_table(structure)
    with suppress(GaveUpError):
        if not fits or bundles > _SMALL_TABLE:
            return Diagram(structure, budget, 2**bundles // _TABLE_STATES_PER_WORK if fits else DIAGRAM_WORK)
    with suppress(GaveUpError):
        if fits:
            return Table(structure, budget)
    return None


class Analysis:
    """What can be proven about a routing's cuts within the budget."""

    def __init__(self, layers: Layers, survive: Collection[RiskKind], budget: Budget) -> None:
        self.structure = structure = Structure(layers, survive, budget)
        self._budget = budget
        self.min_cuts: MinCuts | None = None
        self.find_min_cuts(QUICK_CUT_WORK)
        budget.report(0.1)
        self.exact = exact_model(structure, budget)
        budget.report(0.3)
        if not self.exact and not budget.expired:
            budget.need_programs()  # The bounds take longer than a request may, and more memory.
        self.small: SmallCuts | None = None if self.exact else small_cuts(structure, budget)

    def find_min_cuts(self, work: int = NO_LIMIT) -> None:
        """Search for the min cuts, unless they are known. Without a limit on the work, it may take all the time."""
        with suppress(GaveUpError):
            if self.min_cuts is None:
                self.min_cuts = min_cuts(self.structure.layer, self._budget, work=work)

    @cached_property
    def _model_counts(self) -> list[int]:
        model = self.exact or self.small
        return model.counts() if model else [0]

    @property
    def counts(self) -> list[int]:
        """N₀, N₁, … over the risks in use, as far as they are exact."""
        if self.min_cuts is not None and self.min_cuts.size >= len(self._model_counts):
            return [0] * self.min_cuts.size + [self.min_cuts.count]
        return self._model_counts


def cut_counts(layers: Layers, survive: Collection[RiskKind], risks: int, budget: Budget) -> list[int]:
    """Return N₀, N₁, … among so many risks, in use or idle, as far as they are exact and a double holds them.

    The list is complete exactly when it has one more entry than there are risks.
    """
    analysis = Analysis(layers, survive, budget)
    if not any(analysis.counts):
        analysis.find_min_cuts()
    return with_idle_risks(analysis.counts, analysis.structure.in_use, risks)
