"""Searches beyond the local optimum: lifts a few neighbouring lightpaths, lays them again, and anneals.

Single moves get stuck because two lightpaths cannot swap the fibers on which they leave a site. A lifted lightpath
never fails, so the others are free to take its fibers. Each lifting or laying changes the count by its exposure.
"""

import math
import random
from collections.abc import Callable, Iterator

from app.crosslayer.improving.models import Figure
from app.crosslayer.improving.plan import Plan, Route
from app.crosslayer.improving.routers import compiled_router

_TRIES_PER_LIGHTPATH = 60
_IDLE_TRIES = 4000  # It stops after whole rounds of so many tries without a gain.
_MOST_ROUNDS = 12
_MOST_WORK = 150_000_000
# A round starts by accepting about so many times √count more cuts, and ends by accepting none.
_HEATS = (2.5, 1.0, 5.0)
_MOST_LIFTED = 6
_LABELS = 16


class Annealer:
    """Changes `plan` in place, and keeps `figure` in step with it."""

    def __init__(self, plan: Plan, figure: Figure, floor: Figure) -> None:
        self.plan, self.figure, self._floor = plan, figure, floor
        self._rules = rules = plan.rules
        self._rng = random.Random(rules.request.seed)
        self._router = compiled_router(rules, width=_LABELS)
        self._sites = {link: self._sites_of(plan.routes[link]) for link in rules.movable}
        self._moved = set(plan.moved)

    def run(self, accept: Callable[[list[Route], Figure], bool]) -> Iterator[float]:
        """Offer each routing that beats the best to `accept`. Yield the share done after every try."""
        best, best_figure = list(self.plan.routes), self.figure
        best_rank = self.figure.rank, len(self._moved)
        tries, idle = min(_IDLE_TRIES, _TRIES_PER_LIGHTPATH * len(self._rules.movable)), 0
        for round_number in range(_MOST_ROUNDS):
            idle, heat = idle + tries, _HEATS[round_number % len(_HEATS)]
            for number in range(tries):
                if best_figure == self._floor or self.plan.layer.work > _MOST_WORK:
                    return
                self._try(heat * math.sqrt(best_figure.min_cut_count) * (1 - number / tries) ** 2)
                if (rank := (self.figure.rank, len(self._moved))) < best_rank and accept(self.plan.routes, self.figure):
                    idle *= rank[0] == best_rank[0]
                    best, best_figure, best_rank = list(self.plan.routes), self.figure, rank
                yield max(self.plan.layer.work / _MOST_WORK, (round_number + number / tries) / _MOST_ROUNDS)
            if idle >= _IDLE_TRIES:
                return
            for link in self._rules.movable:
                self._lay(link, best[link])
            self.figure = best_figure

    def _sites_of(self, route: Route) -> set[int]:
        return {site for fiber in route for site in self._rules.fibers.ends[fiber]}

    def _lay(self, link: int, route: Route) -> None:
        self.plan.move(link, route)
        self._sites[link] = self._sites_of(route)
        (self._moved.add if route and route != self._rules.original[link] else self._moved.discard)(link)

    def _neighbours(self) -> list[int]:
        """Pick lightpaths that meet at one site, and one that can give way if no more may move."""
        rng, rules = self._rng, self._rules
        first = rng.choice(rules.movable)
        site = rng.choice([*rules.sites(self.plan.layer.ends[first]), *sorted(self._sites[first])])
        others = [link for link, sites in self._sites.items() if site in sites and link != first]
        lifted = [first, *rng.sample(others, min(len(others), rng.randrange(1, _MOST_LIFTED)))]
        if len(self._moved) >= rules.most_moves:
            lifted.append(rng.choice(sorted(self._moved)))
        return list(dict.fromkeys(lifted))

    def _try(self, heat: float) -> None:
        plan, rng = self.plan, self._rng
        size, count = self.figure.min_cut_size, self.figure.min_cut_count
        allowed = count - int(heat * math.log(1 - rng.random()))
        old = {link: plan.routes[link] for link in self._neighbours()}
        for link, route in old.items():
            exposure = plan.exposure(plan.layer.ends[link], link, size)
            assert exposure is not None, "lifting makes no cut smaller"
            count -= exposure.cost(route)
            self._lay(link, ())
        order = list(old)
        rng.shuffle(order)
        for link in order:
            # Barring one old fiber keeps the first lightpath from simply going back.
            laid = self._lay_best(link, size, allowed - count, rng.choice(old[link]) if link == order[0] else None)
            if laid is None:
                for lifted, route in old.items():
                    self._lay(lifted, route)
                return
            count += laid
        self.figure = Figure(min_cut_size=size, min_cut_count=count) if count else plan.figure()

    def _lay_best(self, link: int, size: int, limit: int, barred: int | None) -> int | None:
        """Lay a lifted lightpath, on its original route if that is as good, and return the cuts that this adds."""
        plan, original = self.plan, self._rules.original[link]
        if (exposure := plan.exposure(plan.layer.ends[link], link, size)) is None:
            return None
        route: Route = ()
        if len(self._moved) < self._rules.most_moves:
            if barred is not None:
                exposure.full[barred] = 1
            route, cost, _ = self._router(exposure, limit)
            limit = cost if route else limit
        if route != original and (back := exposure.cost_if_allowed(original)) <= limit:
            route, limit = original, int(back)
        if route:
            self._lay(link, route)
        return limit if route else None
