"""A node of the tree, and its bound by the volume algorithm."""

import math
import threading
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from app.graph.kernel import Ints
from app.problems.design.bellman_ford import batches_of, new_sweep
from app.problems.design.lanes import WIDTH, Rows, new_rows
from app.problems.design.task import Task
from app.problems.design.volume_algorithm import Limits, Pace, Prices, Work, ascend

Ban = tuple[Sequence[int], Sequence[int]]  # Sections, and the fibers that they must avoid.


class Node(NamedTuple):
    """Some of the designs. Those that cannot beat the best one known may be left out."""

    bound: float
    prices: Prices
    limits: Limits
    bans: tuple[Ban, ...] = ()

    def banned(self, task: Task) -> Ints:
        """Return 1 for each section and fiber that it must avoid."""
        banned = np.tile(self.limits.banned.astype(np.int32), (len(task.demand_of), 1))
        for sections, fibers in self.bans:
            banned[np.ix_(sections, fibers)] = 1
        return banned


class Bounder(threading.local):
    """Bounds nodes, with work arrays for each thread. `unit` is a typical fiber's cost."""

    def __init__(self, task: Task, unit: float) -> None:
        self._task, self._unit, self._batches, self._sweep = task, unit, batches_of(task), new_sweep(task.graph.arcs)
        fibers, sites, blocks = len(task.cost), len(task.graph.nodes), int(self._batches.block[-1]) + 1
        self._shares, self._usage, trial, tolls = (new_rows(blocks * (fibers + sites)) for _ in range(4))
        self._no_bans = new_rows(0)
        self._work = Work(
            deadline=task.budget.deadline,
            arcs=task.graph.arcs,
            ends=task.fiber_ends,
            cost=np.zeros(fibers),
            stride=np.maximum(task.cost / unit, 0.02) ** -0.7,
            bound_with=np.zeros(fibers),
            net=np.zeros(fibers),
            gratis=np.zeros(fibers),
            in_play=np.zeros(fibers, np.int64),
            rebates=np.zeros(sites),
            degree=np.zeros(sites),
            trial=trial,
            tolls=tolls,
            own_tolls=new_rows(fibers),
            onward=new_rows(sites),
            needed=new_rows(blocks * fibers),
        )

    def root(self, bound: float) -> Node:
        """Return the node of all designs, with even shares."""
        task = self._task
        fibers, sites, demands = len(task.cost), len(task.graph.nodes), len(task.stops)
        shares = np.zeros_like(self._shares).reshape(-1, fibers + sites, WIDTH)
        shares[:, :fibers] = (np.arange(len(shares) * WIDTH) < demands).reshape(-1, 1, WIDTH) / demands
        prices = Prices(shares.reshape(-1, WIDTH), np.zeros_like(self._usage), np.zeros(sites), np.zeros(fibers))
        degrees = np.outer([0, fibers], np.ones(sites, np.int64))
        return Node(bound, prices, Limits(task.cost == 0, task.excluded > 0, degrees))

    def bounded(self, node: Node, pace: Pace, cutoff: float) -> Node:
        """Raise a node's bound, and ban the fibers that would take it to the cutoff."""
        task, work, limits = self._task, self._work, node.limits
        spent = math.fsum(task.cost[limits.bought])
        if max(spent, node.bound) >= cutoff:
            return node._replace(bound=max(spent, node.bound))
        # Cutting a cost down only relaxes, and keeps it within single precision.
        work.cost[:] = np.where(limits.bought, 0.0, np.minimum(task.cost, 2 * (cutoff - spent))) / self._unit
        work.trial[:] = node.prices.shares
        self._shares[:], self._usage[:] = node.prices.shares, node.prices.usage
        prices = Prices(self._shares, self._usage, node.prices.rebates.copy(), np.zeros(len(task.cost)))
        goal = (cutoff - spent) / self._unit
        bound = ascend(self._batches, limits, self._bans(node), prices, work, self._sweep, pace, goal)
        if bound >= goal:
            return node._replace(bound=max(cutoff, spent + bound * self._unit))
        return Node(
            max(node.bound, spent + bound * self._unit),
            prices._replace(shares=self._shares.copy(), usage=self._usage.copy()),
            limits._replace(banned=limits.banned | ((work.bound_with >= goal) & ~limits.bought)),
            node.bans,
        )

    def _bans(self, node: Node) -> Rows:
        if not node.bans:
            return self._no_bans
        tolls = np.where(node.banned(self._task)[self._batches.section], np.inf, 0.0).transpose(0, 2, 1)
        return np.ascontiguousarray(tolls.reshape(-1, WIDTH), np.float32)
