"""Puts moves into an order that an operator can carry out."""

from collections.abc import Sequence

from app.crosslayer.improving.descent import Course
from app.crosslayer.improving.models import Figure
from app.crosslayer.improving.plan import Plan, Route


def safe_order(start: Plan, target: Sequence[Route], least_size: int, wishes: Sequence[int] = ()) -> list[int] | None:
    """Return an order in which each lightpath moves once, without overfilling a fiber or allowing a smaller cut.

    It takes whichever move is possible, `wishes` first, and never goes back, so it may miss an order that exists.
    """
    plan, order = start.copy(), []
    waiting = [link for link in dict.fromkeys([*wishes, *start.rules.movable]) if plan.routes[link] != target[link]]
    while waiting:
        stuck = []
        for link in waiting:
            if plan.has_room(link, target[link]) and _keeps_size(plan, link, target[link], least_size):
                plan.move(link, target[link])
                order.append(link)
            else:
                stuck.append(link)
        if len(stuck) == len(waiting):
            return None
        waiting = stuck
    return order


def _keeps_size(plan: Plan, link: int, route: Route, least_size: int) -> bool:
    if least_size < 2:  # No move disconnects the logical layer.
        return True
    exposure = plan.exposure(plan.layer.ends[link], link, least_size - 1, two_way=False)
    return exposure is not None and exposure.cost(route) == 0


def course_along(start: Plan, before: Figure, target: Sequence[Route], order: Sequence[int]) -> Course:
    """Make the moves in order, counting the cuts after each."""
    course = Course(start, before)
    for link in order:
        course.take(link, start.layer.ends[link], target[link])
    return course
