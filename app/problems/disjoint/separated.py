"""Demands whose paths must keep `min_separation_km` apart."""

from collections.abc import Sequence
from dataclasses import replace

from app.graph.budget import Budget
from app.graph.courses import position_of
from app.graph.shortest import Scratch
from app.model.faults import listing
from app.model.words import rounded
from app.paths.auto import AutoSearch
from app.paths.explain import why_infeasible
from app.paths.first_pass import FIRST_WORK
from app.paths.reasons import name_ends
from app.paths.rules import Outcome, Rules, Task
from app.paths.separation import Separation
from app.paths.suurballe import relax_all
from app.problems.disjoint.batch import Batch
from app.problems.disjoint.models import ClosestApproach, DisjointAnswer, DisjointRequest


class SeparatedBatch(Batch):
    """Gives each demand its own risks of closeness for every step.

    Under `relax` the searches look for paths that share nothing, which are the best if they exist. Only the integer
    program can tell the risks that may be shared from those that may not.
    """

    def __init__(self, request: DisjointRequest, rules: Rules, budget: Budget, work: int) -> None:
        super().__init__(request, rules, budget, work)
        km, radius = request.min_separation_km or 0.0, request.end_radius_km
        self._separation = Separation(rules.graph, km, km if radius is None else radius)

    def warnings(self, answers: Sequence[DisjointAnswer]) -> list[str]:
        fibers = self._rules.graph.layers.fibers
        used = (fiber for answer in answers for path in answer.paths for fiber in path.fibers)
        if straight := list(dict.fromkeys(fiber for fiber in used if not fibers[fiber].route)):
            return [f"The fibers {listing(straight)} have no `route`, so the separation takes them to run straight."]
        return []

    def _first_pass(self, tasks: Sequence[Task]) -> list[tuple[Outcome, DisjointAnswer]]:
        return [self._with_answer(task, self._first_outcome(task)) for task in tasks]

    def _first_outcome(self, task: Task) -> Outcome:
        if self._budget.expired:
            return Outcome(self._count, self._algorithm)
        return self._allowing_relax(self._first_outcomes([self._separation.apart(task)])[0])

    def _search(self, task: Task, outcome: Outcome, work: int) -> Outcome:
        return self._allowing_relax(super()._search(self._separation.apart(task), outcome, work))

    def _program(self, task: Task, outcome: Outcome, budget: Budget) -> Outcome:
        relax = self._rules.relax and not outcome.paths
        return super()._program(self._separation.apart(task, relax=relax), outcome, budget)

    def _allowing_relax(self, strict: Outcome) -> Outcome:
        if self._rules.relax and not strict.paths and strict.count > 1:
            return replace(strict, bound=None, settled=False)
        return strict

    def _with_answer(self, task: Task, outcome: Outcome) -> tuple[Outcome, DisjointAnswer]:
        answer = super()._with_answer(task, outcome)[1]
        if closest := self._separation.closest(task, sorted(outcome.paths, key=self._rules.weight_of)):
            answer.separation_km = round(closest.km, 9)
            answer.closest = ClosestApproach(
                fibers=list(closest.fibers), positions=[position_of(point) for point in closest.points]
            )
        return outcome, answer

    def _why_infeasible(self, task: Task, outcome: Outcome, scratch: Scratch) -> tuple[str, list[int]]:
        plain = Outcome(outcome.count, "search")
        if flow := relax_all([task], outcome.count, self._budget)[0]:
            plain = AutoSearch(task, scratch, self._budget, 2 * FIRST_WORK).solve(flow, outcome.count)
        if plain.settled and not plain.paths:
            return why_infeasible(task, plain, scratch)
        km, radius = self._separation.km, self._separation.end_radius_km
        reason = (
            f"No {outcome.count} paths {name_ends(self._rules.graph, task.ends)} that meet the request stay "
            f"{km:.12g} km apart, outside {radius:.12g} km of their ends."
        )
        if closest := self._separation.closest(task, plain.paths):
            a, b = closest.fibers
            place = (
                f"both use the fiber {a!r}" if a == b else f"come within {rounded(closest.km)} km at {a!r} and {b!r}"
            )
            reason += f" Without min_separation_km there are paths, which {place}."
        if 2 * radius < km:
            reason += " Paths that leave one site need an end_radius_km of at least half the separation."
        return reason, []

    def _alternative(self, task: Task, scratch: Scratch) -> None:
        """Paths that overlap are not apart."""
