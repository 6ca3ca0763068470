"""Rerouting for rare failures: the paper's loop, and for `auto` the search beyond it."""

from contextlib import suppress

from app.crosslayer.improving.descent import Course
from app.crosslayer.improving.models import Figure
from app.crosslayer.improving.plan import Plan, Route
from app.crosslayer.improving.routers import compiled_router
from app.crosslayer.improving.task import Task
from app.graph.budget import GaveUpError
from app.graph.kernel import now
from app.problems.reroute.annealing import Annealer
from app.problems.reroute.move_order import course_along, safe_order


def reroute(task: Task) -> Course:
    """Return the moves that the requested algorithm finds."""
    rules = task.start.rules
    course = task.paper_descent().reroute(task.new_course())
    if rules.request.algorithm == "auto" and rules.most_moves == 1:
        course = min(task.exact_descent().reroute(task.new_course()), course, key=lambda course: course.figure.rank)
    best = _Best(task, course)
    with suppress(GaveUpError):
        if rules.request.algorithm == "auto" and rules.most_moves > 1 and rules.movable:
            best.search()
        return best.course()
    course.gave_up = True
    return course


class _Best:
    """The best routing so far for which an order of moves is known."""

    def __init__(self, task: Task, paper: Course) -> None:
        self._task, self._paper, self._rules = task, paper, task.start.rules
        self._wishes = [change.link for change in paper.changes if change.link is not None]
        self._routes, self._figure = list(paper.plan.routes), paper.figure
        self._order: list[int] | None = None
        self._after_paper = False

    def _accept(self, routes: list[Route], figure: Figure) -> bool:
        """Keep a routing that can be reached from the start, or else from where the paper's loop ended."""
        least = self._task.before.min_cut_size
        order = safe_order(self._task.start, routes, least, self._wishes)
        if after_paper := order is None:
            order = safe_order(self._paper.plan, routes, least)
            if order is None or len({*self._wishes, *order}) > self._rules.most_moves:
                return False
        self._routes, self._figure, self._order, self._after_paper = list(routes), figure, order, after_paper
        return True

    def search(self) -> None:
        task, budget = self._task, self._rules.budget
        plan, began = self._paper.plan.copy(), now()
        plan.cuts()
        # Tidying up, and counting the cuts after each step, take about so long.
        reserve = 0.05 + 6 * (now() - began) * min(len(self._rules.movable), self._rules.most_moves)
        for done in Annealer(plan, self._figure, task.floor).run(self._accept):
            task.report(0.1 + 0.9 * done, self._figure)
            if budget.remaining_s < reserve:
                self._paper.gave_up = True
                break
        self._tidy(self._rules.plan(plan.layer.ends, self._routes))

    def _tidy(self, plan: Plan) -> None:
        """Put back each lightpath that need not move, and give the rest their best and shortest routes."""
        router, size = compiled_router(self._rules, width=256), self._figure.min_cut_size
        for link in plan.moved:
            if exposure := plan.exposure(plan.layer.ends[link], link, size):
                cost, original = exposure.cost(plan.routes[link]), self._rules.original[link]
                route, least, _ = router(exposure, cost)
                if exposure.cost_if_allowed(original) <= (least if route else cost):
                    plan.move(link, original)
                elif route and (least, self._rules.length(route)) < (cost, self._rules.length(plan.routes[link])):
                    plan.move(link, route)
        self._accept(plan.routes, plan.figure())

    def course(self) -> Course:
        """Return the steps, with each lightpath moving once where that can be done."""
        task, paper = self._task, self._paper
        if self._order is None and len(self._wishes) > len(set(self._wishes)):
            self._accept(self._routes, self._figure)
        if self._order is None:
            return paper
        start, before = (paper.plan, paper.figure) if self._after_paper else (task.start, task.before)
        course = course_along(start, before, self._routes, self._order)
        course.changes[:0] = paper.changes if self._after_paper else []
        course.certain, course.gave_up = paper.certain, paper.gave_up
        return course
