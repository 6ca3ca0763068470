"""Where to branch: on a fiber or on a site's degree, by pseudo-costs."""

from typing import NamedTuple

import numpy as np

from app.problems.design.bounding import Node
from app.problems.design.task import Task
from app.problems.design.volume_algorithm import Limits

DOWN, UP = 0, 1
_CLEARLY_FRACTIONAL = 0.15
_DEGREE_GUESS = 2.0  # Of a typical fiber's cost: high, so that each site is tried.
_GUESS_WEIGHT = 0.1
_MEMORY = 0.95


class Split(NamedTuple):
    """A fiber or, numbered after them, a site, with its most fibers in one child and its least in the other."""

    item: int
    most: int = 0
    least: int = 1
    moved: tuple[float, float] = (1.0, 1.0)  # How far each child is from the mean solution.

    def children(self, node: Node) -> list[Node]:
        """Return the child `DOWN`, then the child `UP`."""
        bought, banned, degrees = node.limits
        down, up = Limits(bought, banned.copy(), degrees.copy()), Limits(bought.copy(), banned, degrees.copy())
        if (site := self.item - len(up.bought)) < 0:
            down.banned[self.item] = up.bought[self.item] = True
        else:
            down.degrees[1, site], up.degrees[0, site] = self.most, self.least
        return [node._replace(limits=down), node._replace(limits=up)]


class PseudoCosts:
    """What each split has of late raised its children's bounds by, for each unit that it moved them."""

    def __init__(self, task: Task, unit: float) -> None:
        self._ends, sites = task.fiber_ends.ravel(), len(task.graph.nodes)
        self._guess = np.concatenate([np.minimum(task.cost, unit) / 2, np.full(sites, _DEGREE_GUESS * unit)])
        self._gains, self._moves = np.zeros((2, 2, len(self._guess)))
        self._rates = np.stack([self._guess, self._guess])
        self._all_paid = np.bincount(task.fiber_ends[task.cost == 0].ravel(), minlength=sites) == 0

    def learn(self, split: Split, way: int, gain: float) -> None:
        at = way, split.item
        self._gains[at] = _MEMORY * self._gains[at] + gain
        self._moves[at] = _MEMORY * self._moves[at] + split.moved[way]
        self._rates[at] = (self._gains[at] + _GUESS_WEIGHT * self._guess[split.item]) / (
            self._moves[at] + _GUESS_WEIGHT
        )

    def splits(self, node: Node, count: int) -> list[Split]:
        """Return the splits that promise to raise both children's bounds the most."""
        (bought, banned, degrees), chosen = node.limits, np.minimum(node.prices.chosen, 1.0)
        degree = np.bincount(self._ends, chosen.repeat(2), degrees.shape[1]).clip(*degrees)
        value = np.concatenate([np.where(bought | banned, 0.0, chosen), degree])
        most = np.floor(value)
        least = most + 1
        # Some optimum uses all that it pays for, and a demand has two fibers at each site that it touches.
        all_or_none = len(chosen) + np.flatnonzero((degree < 2) & self._all_paid)
        most[all_or_none], least[all_or_none] = 0, 2
        down, up = value - most, least - value
        doubtful = np.flatnonzero(np.minimum(down, up) > _CLEARLY_FRACTIONAL)
        score = (down * up * self._rates[DOWN] * self._rates[UP])[doubtful]
        best = doubtful[np.argsort(-score, kind="stable")[:count]].tolist()
        return [Split(i, int(most[i]), int(least[i]), (down[i], up[i])) for i in best]
