"""One request as the algorithms see it."""

from dataclasses import dataclass

from app.crosslayer.improving.descent import Course, Descent
from app.crosslayer.improving.ilp import program_router
from app.crosslayer.improving.models import DEFAULT_K, Figure
from app.crosslayer.improving.plan import Plan
from app.crosslayer.improving.routers import compiled_router


@dataclass(frozen=True)
class Task:
    """The routing to improve, with its figure and its floor."""

    start: Plan
    before: Figure
    floor: Figure

    def new_course(self) -> Course:
        return Course(self.start, self.before)

    def report(self, done: float, figure: Figure) -> None:
        bound = self.floor.min_cut_count if figure.min_cut_size == self.floor.min_cut_size else None
        self.start.rules.budget.report(done, figure.min_cut_count, bound)

    def _watch(self, figure: Figure) -> None:
        share = 0.1 if self.start.rules.request.algorithm == "auto" else 0.9
        self.report(share * figure.min_cut_size / max(1, self.floor.min_cut_size), figure)

    def paper_descent(self) -> Descent:
        """Return the requested loop, which for `auto` is that of `k-shortest`."""
        rules, request = self.start.rules, self.start.rules.request
        if request.algorithm == "ilp":
            return Descent(program_router(rules), self.floor, self._watch, thorough=True)
        k = request.k if request.algorithm == "k-shortest" else DEFAULT_K
        return Descent(compiled_router(rules, k=k), self.floor, self._watch, thorough=False)

    def exact_descent(self) -> Descent:
        return Descent(compiled_router(self.start.rules), self.floor, lambda figure: None, thorough=True)
