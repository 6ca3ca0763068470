"""`ilp-cut`: the paper's cut-based program (Appendix E)."""

import numpy as np

from app.graph.arrays import FORWARD
from app.graph.highs import ones
from app.graph.kernel import Flags
from app.graph.shortest import distances_to
from app.problems.survivable.ilp_link import LinkProgram


class CutProgram(LinkProgram):
    """For each risk and each cut between the ends, a chosen link across the cut that avoids the risk."""

    def require(self, risk: int | None, chosen: Flags) -> None:
        """Require a link that avoids the risk across the cuts, next to either end, that the chosen fibers leave."""
        task, graph = self._task, self._graph
        usable = self._without(risk) == 0
        down = self._without(risk) + self._unchosen(chosen)
        tails, heads = np.array(graph.ends).T
        for way, end in enumerate(reversed(task.ends)):
            distance = np.empty(len(graph.nodes))
            distances_to(graph.arcs, way, task.rules.weight, down, end, distance, task.scratch)
            inside = np.isfinite(distance)
            if inside[task.ends[way]]:  # Connected, but by no path with few enough fibers.
                return self._add_fiber_cut(risk, chosen)
            along = inside[heads] & ~inside[tails] if way == FORWARD else inside[tails] & ~inside[heads]
            crossing = usable & (along | (~graph.one_way & (inside[tails] != inside[heads])))
            self._program.row(ones(self._links[link] for link in np.flatnonzero(crossing).tolist()), lower=1)
        return None

    def _add_fiber_cut(self, risk: int | None, chosen: Flags) -> None:
        """Grow the chosen fibers as far as they still fail, and require one of the others."""
        failing = chosen.copy()
        for fiber in np.flatnonzero(~chosen).tolist():
            failing[fiber] = True
            failing[fiber] = not self._task.route(
                self._task.rules.weight, self._without(risk) + self._unchosen(failing)
            )
        self._program.row(ones(self._fibers[fiber] for fiber in np.flatnonzero(~failing).tolist()), lower=1)
