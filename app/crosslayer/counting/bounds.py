"""What the boxes prove and suggest: the first cut counts, bounds on unreliability, and samples."""

import math
from collections import Counter
from contextlib import suppress
from functools import cached_property

import numpy as np

from app.crosslayer.counting import boxes as boxing
from app.crosslayer.counting.boxes import Boxes, Plant, fail, first_parted
from app.crosslayer.counting.series import Series
from app.crosslayer.counting.structure import Structure
from app.graph.budget import Budget, GaveUpError
from app.graph.kernel import Floats, Ints, Longs, kernel

WORK = 20_000_000
MOST_DEPTH = 64
# Bounds are widened by this share of their terms, which is far more than rounding can amount to.
ROUNDING = 1e-11
_NO_BOX = -1
_DRAWS_AT_ONCE = 2**20


@kernel
def _weigh(boxes: Boxes, chances: Floats, weights: Floats) -> None:
    for box in range(len(weights)):
        weight, some, entry, end = 1.0, 0.0, np.uint32(boxes.first[box]), np.uint32(boxes.first[box + 1])
        for at in range(entry, end):
            bundle = np.uint32(boxes.bundle[at])
            if boxes.group[at] == boxing.WORKING:
                weight *= chances[0, bundle]
            else:
                some = chances[1, bundle] + chances[0, bundle] * some
                if at + 1 == end or boxes.group[at + 1] != boxes.group[at]:
                    weight, some = weight * some, 0.0
        weights[box] = weight


@kernel
def _hits(plant: Plant, boxes: Boxes, drawn: Longs, chances: Floats, draws: Floats, groups: Floats) -> int:
    """Draw a state from each box, and count those that fail at the box's router. A bundle fails below its chance."""
    hits = 0
    for sample in range(len(drawn)):
        box, draw, some = drawn[sample], draws[sample], 0.0
        start, end = (0, 0) if box == _NO_BOX else (boxes.first[box], boxes.first[box + 1])
        for entry in range(start, end):
            bundle, group = boxes.bundle[entry], boxes.group[entry]
            if group == boxing.WORKING:
                draw[bundle] = 2.0
                continue
            some = chances[1, bundle] + chances[0, bundle] * some
            if entry + 1 == end or boxes.group[entry + 1] != group:
                # Choose the group's last failure. The bundles after it work; those before it keep their own draws.
                left, spared, at = groups[sample, group] * some, 1.0, entry
                while at > start and boxes.group[at - 1] == group:
                    left -= spared * chances[1, boxes.bundle[at]]
                    if left < 0:
                        break
                    spared *= chances[0, boxes.bundle[at]]
                    draw[boxes.bundle[at]] = 2.0
                    at -= 1
                draw[boxes.bundle[at]], some = -1.0, 0.0
        for bundle in range(len(draw)):
            if draw[bundle] < chances[1, bundle]:
                fail(plant, bundle, 1)
        parted = first_parted(plant)
        hits += parted < len(plant.seen) - 1 if box == _NO_BOX else parted == boxes.router[box]
        for bundle in range(len(draw)):
            if draw[bundle] < chances[1, bundle]:
                fail(plant, bundle, -1)
    return hits


class SmallCuts:
    """All that follows from settling every state with at most `depth` failed bundles."""

    def __init__(self, structure: Structure, depth: int, boxes: Boxes) -> None:
        self.structure, self.depth, self.boxes = structure, depth, boxes
        self._plant = boxing.new_plant(structure)
        self._is_cut = boxes.kind != boxing.OPEN
        self._negative = boxes.nesting % 2 == 1
        # At the full depth a cut box was not split again, so only its states with no further failure are certain.
        self._unsplit = self._is_cut & (boxes.failed == depth) & (boxes.router > 1)

    def _failed_rows(self, chosen: Longs) -> Ints:
        """Return the failed bundles of cut boxes, padded with the number of bundles."""
        boxes = self.boxes
        lengths = boxes.first[chosen + 1] - boxes.first[chosen]
        row = np.repeat(np.arange(len(chosen)), lengths)
        entries = np.arange(len(row)) + np.repeat(boxes.first[chosen] - (lengths.cumsum() - lengths), lengths)
        rows = np.full((len(chosen), self.depth + 1), len(self.structure.bundles), np.int32)
        rows[row, boxes.group[entries]] = boxes.bundle[entries]
        return rows[:, 1:]

    @cached_property
    def minimal_cuts(self) -> Ints:
        """Every minimal cut of at most `depth` bundles, smallest first, as rows padded with the number of bundles."""
        chosen = np.flatnonzero(self.boxes.kind == boxing.MINIMAL_CUT)
        return self._failed_rows(chosen[np.argsort(self.boxes.failed[chosen], kind="stable")])

    def counts(self) -> list[int]:
        """Return the cut counts over the risks in use, up to `depth` risks."""
        if not len(chosen := np.flatnonzero(self._is_cut)):
            return [0] * (self.depth + 1)
        sizes = np.array([*self.structure.sizes, 0], np.int32)
        named = np.add.reduceat(sizes[self.boxes.bundle], self.boxes.first[:-1])[chosen]
        named[self.boxes.failed[chosen] == self.depth] = self.structure.in_use  # No free risk can fail as well.
        shapes = np.column_stack([self._negative[chosen], named, np.sort(sizes[self._failed_rows(chosen)], axis=1)])
        series, total = Series(self.structure.in_use, terms=self.depth + 1), 0
        for (negative, risks, *failed), count in Counter(map(tuple, shapes.tolist())).items():
            packed = series.times_any(1, self.structure.in_use - risks)
            for size in filter(None, failed):
                packed = series.times_some(packed, size)
            total += (-count if negative else count) * packed
        return series.unpack(total)

    def weigh(self, chances: Floats) -> Floats:
        """Return each box's chance."""
        weights = np.empty(len(self.boxes.kind))
        _weigh(self.boxes, chances, weights)
        return weights

    def bounds(self, chances: Floats, weights: Floats) -> tuple[float, float]:
        least = weights * np.where(self._unsplit, chances[0].prod(), self._is_cut)
        low = np.where(self._negative, -weights, least).sum()
        high = np.where(self._negative, -least, weights).sum()
        slack = ROUNDING * weights.sum()
        return float(low - slack), float(min(high, weights[self.boxes.nesting == 0].sum()) + slack)

    def sample(
        self, chances: Floats, weights: Floats, samples: int, rng: np.random.Generator, budget: Budget
    ) -> tuple[float, int, int]:
        """Return a chance, and how many of how many states drawn from it were hits: that share of it is failure.

        The outermost boxes hold every failure, so sampling within them finds failures however rare they are.
        """
        outermost = np.flatnonzero(self.boxes.nesting == 0)
        running = weights[outermost].cumsum()
        mass, hits, done, bundles = min(1.0, float(running[-1])), 0, 0, chances.shape[1]
        while done < samples and mass > 0 and not budget.expired:
            count = min(samples - done, 1 + _DRAWS_AT_ONCE // bundles)
            drawn = np.full(count, _NO_BOX, np.int64)
            if mass < 1:
                drawn[:] = outermost[np.searchsorted(running / mass, rng.random(count), side="right")]
            groups = rng.random((count, self.depth + boxing.SPARE_PATHS + 2))
            hits += _hits(self._plant, self.boxes, drawn, chances, rng.random((count, bundles)), groups)
            done += count
        return mass, hits, done


def small_cuts(structure: Structure, budget: Budget) -> SmallCuts | None:
    """Split a connected structure as deeply as the work, the room and the time allow."""
    deepest, work, last = None, WORK, math.inf
    with suppress(GaveUpError):
        for depth in range(min(MOST_DEPTH, len(structure.bundles)) + 1):
            boxes, done = boxing.split(structure, depth, budget, work)
            deepest, work = SmallCuts(structure, depth, boxes), work - done
            budget.report(0.3 + 0.3 * (1 - work / WORK))
            if done * min(done / last, 4) > work:  # The next depth would not finish.
                break
            last = max(done, 1)
    return deepest
