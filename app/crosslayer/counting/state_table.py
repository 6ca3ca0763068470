"""The fate of the logical layer in every state of up to 30 bundles, one bit a state.

The cost hardly depends on how tangled the lightpaths are. Bit i of a state's number is set where bundle i has failed.
Six bits pick the place in a word and six the word in a block; connectivity is found for a whole block at once.
"""

import math
from collections import Counter
from typing import Any, NamedTuple

import numpy as np

from app.crosslayer.counting.series import Series
from app.crosslayer.counting.structure import Structure
from app.graph.bits import count_bits, pack_rows
from app.graph.budget import Budget, GaveUpError
from app.graph.kernel import Flags, Floats, Longs, Words, expired, inline_kernel, kernel

MOST_BUNDLES = 30
_MOST_BUNDLES_IN_REQUEST = 28
_MOST_KINDS = 2**17
_BLOCK_BITS = 12
_FULL = np.uint64(2**64 - 1)


class _Links(NamedTuple):
    pair: Longs
    outer: Longs  # The bundles of its route that the block's number decides, as bits.
    inner: Longs  # Its row of `works`.
    works: Words  # The states of a block in which a route's other bundles all work.
    pair_ends: Longs


class _Room(NamedTuple):
    joined: Words  # For each pair of routers: the states in which a lightpath joins them.
    listed: Flags
    pairs: Longs
    reached: Words  # For each router: the states in which it is reached from the first.


@inline_kernel
def _spread(links: _Links, room: _Room, pairs: int, width: int) -> None:
    """Fill the first `width` words of `reached`."""
    for router in range(len(room.reached)):
        for word in range(width):
            room.reached[router, word] = np.uint64(0) if router else _FULL
    changed = _FULL
    while changed:
        changed = np.uint64(0)
        for pair in room.pairs[:pairs]:
            a, b, joined = (
                room.reached[links.pair_ends[pair, 0]],
                room.reached[links.pair_ends[pair, 1]],
                room.joined[pair],
            )
            for word in range(width):
                fresh = (a[word] ^ b[word]) & joined[word]
                a[word] |= fresh
                b[word] |= fresh
                changed |= fresh


@kernel
def _fill(links: _Links, room: _Room, cuts: Words, deadline: Floats) -> bool:
    for block in range(len(cuts)):
        if block % 256 == 0 and expired(deadline):
            return False
        row, hopeless, rest = cuts[block], False, block
        # A block whose first state is a cut holds only cuts, and so does each block with one failure more.
        while rest and not hopeless:
            hopeless = cuts[block ^ (rest & -rest), 0] & np.uint64(1) != 0
            rest &= rest - 1
        for word in range(64):
            row[word] = _FULL if hopeless else np.uint64(0)
        if hopeless:
            continue
        pairs = 0
        for link in range(len(links.pair)):
            if not links.outer[link] & block:
                pair = links.pair[link]
                joined, works = room.joined[pair], links.works[links.inner[link]]
                kept = _FULL if room.listed[pair] else np.uint64(0)
                if not room.listed[pair]:
                    room.listed[pair], room.pairs[pairs] = True, pair
                    pairs += 1
                for word in range(64):
                    joined[word] = joined[word] & kept | works[word]
        for pair in room.pairs[:pairs]:
            room.listed[pair] = False
        _spread(links, room, pairs, len(row))
        for reached in room.reached:
            for word in range(64):
                row[word] |= ~reached[word]
    return True


@kernel
def _tally(cuts: Words, of_block: Longs, of_word: Longs, of_mask: Longs, masks: Words, tally: Longs) -> None:
    """Count the cuts of each kind. A state's kind is the sum of those of its block, its word and its mask."""
    for block in range(len(cuts)):
        for word in range(64):
            bits = cuts[block, word]
            if bits:
                kind = of_block[block] + of_word[word]
                for i in range(len(masks)):
                    tally[np.uint64(kind + of_mask[i])] += count_bits(bits & masks[i])


@kernel
def _weigh(cuts: Words, bundle: int, spared: np.uint64, of_byte: Floats, of_word: Floats, sums: Floats) -> None:
    """Sum, block by block, the chances of the cuts or else of the states that one more bundle would turn into cuts."""
    other_block = 1 << bundle - _BLOCK_BITS if bundle >= _BLOCK_BITS else 0
    other_word = 1 << bundle - 6 if 6 <= bundle < _BLOCK_BITS else 0
    shift = np.uint64(1 << bundle if 0 <= bundle < 6 else 0)
    for block in range(len(cuts)):
        total = 0.0
        if bundle < 0 or not (block & other_block or cuts[block, 0] & np.uint64(1)):
            for word in range(64):
                bits = cuts[block | other_block, word | other_word] >> shift
                if bundle >= 0:
                    bits &= ~cuts[block, word] & spared
                if bits:
                    chance = 0.0
                    for byte in range(8):
                        chance += of_byte[byte, bits >> np.uint64(8 * byte) & np.uint64(255)]
                    total += chance * of_word[word]
        sums[block] = total


def _over_states(operation: np.ufunc, columns: Any) -> Any:
    """Combine, for each state of some bundles, the first row's value where one works and the second's where not."""
    values = np.array([operation.identity], columns.dtype)
    for pair in columns.T:
        values = operation.outer(pair, values).ravel()
    return values


def fits_table(structure: Structure) -> bool:
    kinds = math.prod(count + 1 for count in Counter(structure.sizes).values())
    return len(structure.bundles) <= MOST_BUNDLES and kinds <= _MOST_KINDS


class Table:
    """The exact reliability of a structure that `fits_table`. Raises `GaveUpError` when the time runs out."""

    def __init__(self, structure: Structure, budget: Budget) -> None:
        self._in_use, self._count = structure.in_use, len(structure.bundles)
        if self._count > _MOST_BUNDLES_IN_REQUEST:
            budget.need_programs()
        self._width = max(self._count, _BLOCK_BITS)
        self._cuts = np.empty((1 << self._width - _BLOCK_BITS, 64), np.uint64)
        links = _links(structure)
        pairs = len(links.pair_ends)
        room = _Room(
            np.zeros((pairs, 64), np.uint64),
            np.zeros(pairs, np.bool_),
            np.empty(pairs, np.int64),
            np.empty((structure.routers, 64), np.uint64),
        )
        if not _fill(links, room, self._cuts, budget.deadline):
            raise GaveUpError
        # States are of one kind if as many bundles of each size have failed. `_tally` has an axis for each size.
        self._sizes = sorted(Counter(structure.sizes).items())
        self._tally = self._count_kinds(structure.sizes)

    def _count_kinds(self, sizes: list[int]) -> Longs:
        shape = [count + 1 for _, count in self._sizes]
        stride = {size: math.prod(shape[axis + 1 :]) for axis, (size, _) in enumerate(self._sizes)}
        steps = np.zeros((2, self._width), np.int64)
        steps[1, : self._count] = [stride[size] for size in sizes]
        of_bit, of_word, of_block = (_over_states(np.add, part) for part in np.hsplit(steps, [6, _BLOCK_BITS]))
        of_mask = np.unique(of_bit)
        tally = np.zeros(math.prod(shape), np.int64)
        _tally(self._cuts, of_block, of_word, of_mask, pack_rows(of_mask[:, None] == of_bit).ravel(), tally)
        return tally.reshape(shape) >> self._width - self._count

    def counts(self) -> list[int]:
        cells, steps = self._tally.size, 0
        for size, count in self._sizes:
            steps += cells * size
            cells //= count + 1
        series = Series(self._in_use, steps=steps, held=self._tally[0].size)
        packed = self._tally.astype(object)[..., None]
        for size, _ in self._sizes:
            total = packed[-1]
            for part in packed[-2::-1]:
                total = series.times_some(total, size) + part
            packed = total
        return series.unpack(packed[0])

    def smallest_trees(self) -> tuple[int, int] | None:
        states, spared = np.ones((), np.int64), np.zeros((), np.int64)
        for size, count in self._sizes:
            states = np.multiply.outer(states, [math.comb(count, failed) for failed in range(count + 1)])
            spared = np.add.outer(spared, size * np.arange(count, -1, -1))
        working = states - self._tally
        least = int(spared[working > 0].min())
        return least, int(working[spared == least].sum())

    def uniform(self, p: float) -> float:
        total = self._tally.astype(np.float64)
        for size, count in self._sizes:
            log_up, failed = size * math.log1p(-p) if p < 1 else -math.inf, np.arange(count + 1)
            total = np.tensordot((-math.expm1(log_up)) ** failed * math.exp(log_up) ** (count - failed), total, 1)
        return float(total)

    def unreliability(self, chances: Floats) -> float:
        return self._chance(chances, -1)

    def birnbaum(self, chances: Floats, budget: Budget) -> list[float]:
        values = []
        for bundle in range(self._count):
            if budget.expired:
                raise GaveUpError
            values.append(self._chance(chances, bundle))
        return values

    def _chance(self, chances: Floats, bundle: int) -> float:
        padded = np.array([[1.0], [0.0]]).repeat(self._width, axis=1)
        padded[:, : self._count] = chances
        spared = _FULL
        if bundle >= 0:
            padded[:, bundle] = 1.0, 0.0
            spared = pack_rows((np.arange(64) >> bundle & 1 == 0)[None])[0, 0]
        of_bit, of_word, of_block = (_over_states(np.multiply, part) for part in np.hsplit(padded, [6, _BLOCK_BITS]))
        of_byte = of_bit.reshape(8, 8) @ (np.arange(256) >> np.arange(8)[:, None] & 1)
        sums = np.empty(len(self._cuts))
        _weigh(self._cuts, bundle, spared, of_byte, of_word, sums)
        return float((sums * of_block).sum())


def _links(structure: Structure) -> _Links:
    order = sorted(range(len(structure.ends)), key=lambda link: structure.ends[link][::-1])
    routes = np.array([sum(1 << bundle for bundle in structure.routes[link]) for link in order], np.int64)
    pairs = {ends: i for i, ends in enumerate(dict.fromkeys(structure.ends[link] for link in order))}
    inner_routes, inner = np.unique(routes % (1 << _BLOCK_BITS), return_inverse=True)
    return _Links(
        np.array([pairs[structure.ends[link]] for link in order], np.int64),
        routes >> _BLOCK_BITS,
        inner.astype(np.int64),
        pack_rows(inner_routes.astype(np.int16)[:, None] & np.arange(1 << _BLOCK_BITS, dtype=np.int16) == 0),
        np.array(list(pairs), np.int64),
    )
