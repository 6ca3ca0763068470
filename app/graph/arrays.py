"""The groups of flat arrays that kernels work on."""

from collections.abc import Sequence
from itertools import chain
from typing import NamedTuple

import numpy as np

from app.graph.kernel import Flags, Ints

FORWARD, BACKWARD = 0, 1


class Arcs(NamedTuple):
    """Each link as seen from each of its two ends.

    The arcs `begin[way, v]` to `end[way, v]` leave `v` when `way` is `FORWARD`, and are the links that enter it when
    `way` is `BACKWARD`. So every kernel runs on the reversed graph as well.
    """

    begin: Ints
    end: Ints
    head: Ints
    link: Ints
    twin: Ints  # The same link from its other end: the tail of arc a is head[twin[a]].


class Groups(NamedTuple):
    """A list of integer lists: list `i` is `items[first[i]:first[i + 1]]`."""

    first: Ints
    items: Ints


class Risks(NamedTuple):
    """Which failures take down which links."""

    of_link: Groups
    links: Groups
    of_node: Ints  # The risk that is this node's site, or −1 where site failures do not count.


def build_arcs(node_count: int, sources: Ints, targets: Ints, one_way: Flags) -> Arcs:
    """Sort each node's links into leaving, two-way and entering, so that both ways are contiguous."""
    link_count = len(sources)
    keys = np.concatenate([3 * sources + np.where(one_way, 0, 1), 3 * targets + np.where(one_way, 2, 1)])
    order = np.argsort(keys, kind="stable")
    place = np.empty_like(order)
    place[order] = np.arange(len(order))
    edges = np.searchsorted(keys[order], np.arange(3 * node_count + 1))
    parts = (
        np.stack([edges[0:-1:3], edges[1::3]]),
        np.stack([edges[2::3], edges[3::3]]),
        np.concatenate([targets, sources])[order],
        np.tile(np.arange(link_count), 2)[order],
        np.roll(place, link_count)[order],
    )
    return Arcs(*(np.ascontiguousarray(part, np.int32) for part in parts))


def build_groups(lists: Sequence[Sequence[int]]) -> Groups:
    """Flatten lists of integers."""
    first = np.zeros(len(lists) + 1, np.int32)
    np.cumsum([len(items) for items in lists], out=first[1:])
    return Groups(first, np.fromiter(chain.from_iterable(lists), np.int32, first[-1]))


def transpose(groups: Groups, item_count: int) -> Groups:
    """Return, for each item, the groups that hold it."""
    owners = np.repeat(np.arange(len(groups.first) - 1, dtype=np.int32), np.diff(groups.first))
    order = np.argsort(groups.items, kind="stable")
    return Groups(np.searchsorted(groups.items[order], np.arange(item_count + 1)).astype(np.int32), owners[order])


def split_at_stops(items: list[int]) -> list[list[int]]:
    """Split a kernel's flat list of paths, in which each path is followed by −1."""
    paths, at = [], 0
    while at < len(items):
        stop = items.index(-1, at)
        paths.append(items[at:stop])
        at = stop + 1
    return paths


def members(groups: Groups, index: int) -> list[int]:
    """Return one of the lists."""
    items: list[int] = groups.items[groups.first[index] : groups.first[index + 1]].tolist()
    return items
