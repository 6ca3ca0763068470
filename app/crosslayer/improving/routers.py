"""What finds one lightpath's best route, and the two compiled ways to do so."""

from collections.abc import Callable
from typing import NamedTuple

from app.crosslayer.improving.k_shortest import best_of_shortest
from app.crosslayer.improving.label_search import search_labels
from app.crosslayer.improving.plan import Exposure, Rules


class Offer(NamedTuple):
    """A route, perhaps empty, with the sets that it touches, and whether no better one can have been missed."""

    route: list[int]
    cost: int
    certain: bool


Router = Callable[[Exposure, int], Offer]
"""Finds a route that touches at most so many sets."""


def compiled_router(rules: Rules, *, k: int | None = None, width: int = 4096) -> Router:
    """Route by the best of the k shortest routes or, without k, by search over `width` labels a site."""
    find, effort = (search_labels, width) if k is None else (best_of_shortest, k)

    def route(exposure: Exposure, limit: int) -> Offer:
        fibers, cost, certain = find(
            rules.ground, exposure.sets, exposure.full, exposure.sites, limit, effort, rules.budget.deadline
        )
        return Offer(fibers.tolist(), cost, certain)

    return route
