"""Where services stand under some failures: which paths are left, and what one more failure would do."""

from collections.abc import Collection, Sequence

from app.graph.budget import Budget
from app.problems.given_services.reader import BROKEN
from app.problems.given_services.sharing import Sharing

TAKEN = "Its shared protection is taken by an earlier service, or its fibers have no room for it."


class Standing:
    """A service is given by its position and the risks of its paths. Making one may raise `GaveUpError`."""

    def __init__(self, sharing: Sharing, failed: Collection[int], further: Collection[int], budget: Budget) -> None:
        self._failed = {BROKEN, *failed}
        self.denied, self.denying = sharing.outcomes(self._failed, further, budget)

    def usable(self, position: int, paths: Sequence[set[int]]) -> list[int]:
        """Return the indexes of the paths that could carry a service."""
        return [] if position in self.denied else [i for i, path in enumerate(paths) if self._failed.isdisjoint(path)]

    def fatal(self, position: int, usable: Sequence[set[int]]) -> set[int]:
        """Return the further failures that take down a service which is up, its own ends included."""
        return set.intersection(*usable).union(self.denying.get(position, ()))
