"""The single failures that alone cut a demand off."""

from collections.abc import Collection
from typing import NamedTuple

import numpy as np

from app.graph.arrays import Arcs, Risks
from app.graph.kernel import Flags, Ints, inline_kernel, kernel
from app.graph.risk_graph import RiskGraph
from app.graph.shortest import Scratch, next_stamp


class _Suspects(NamedTuple):
    risks: Ints
    cuts: Flags  # For each suspect: no detour is known.
    on_detour: Flags  # For each risk.


@inline_kernel
def block_risk(risks: Risks, risk: int, change: int, blocked: Ints) -> None:
    """Add `change` to the count of blocks on each link of a risk."""
    for i in range(np.uint32(risks.links.first[risk]), np.uint32(risks.links.first[risk + 1])):
        blocked[np.uint32(risks.links.items[i])] += change


@kernel
def _block_risks(risks: Risks, chosen: Ints, blocked: Ints) -> None:
    for risk in chosen:
        block_risk(risks, risk, 1, blocked)


def count_risks(graph: RiskGraph, chosen: Collection[int]) -> Ints:
    """Return, for each link, how many of the chosen risks it has."""
    counts = np.zeros(len(graph.links), np.int32)
    _block_risks(graph.risks, np.fromiter(chosen, np.int32, len(chosen)), counts)
    return counts


@inline_kernel
def connect(arcs: Arcs, blocked: Ints, ends: tuple[int, int], scratch: Scratch) -> int:
    """Search from both ends in step, and return an arc from the source's tree to the target's, or −1.

    In step, a failed search costs no more than twice the smaller side, which is often a single site.
    """
    stamp = next_stamp(scratch)
    queue, reached = scratch.heap_items, scratch.reached
    half = arcs.begin.shape[1]
    done, queued, other_done, other_queued = 0, 1, half, half + 1
    queue[0], queue[half] = ends
    reached[ends[0]], reached[ends[1]] = stamp, stamp + 1
    way = 0
    while done < queued:
        node = queue[done]
        for arc in range(arcs.begin[way, node], arcs.end[way, node]):
            head = arcs.head[arc]
            if blocked[arcs.link[arc]] or reached[head] == stamp + way:
                continue
            if reached[head] >= stamp:
                return int(arcs.twin[arc] if way else arc)
            reached[head], scratch.parent[head], queue[queued] = stamp + way, arc, head
            queued += 1
        done, queued, other_done, other_queued, way = other_done, other_queued, done + 1, queued, 1 - way
    return -1


@inline_kernel
def _mark(risks: Risks, link: int, on_detour: Flags) -> None:
    for i in range(risks.of_link.first[link], risks.of_link.first[link + 1]):
        on_detour[risks.of_link.items[i]] = True


@kernel
def _keep_cutting(
    arcs: Arcs, risks: Risks, blocked: Ints, ends: tuple[int, int], suspects: _Suspects, scratch: Scratch
) -> None:
    """Clear `cuts` for each suspect that some path avoids. One detour clears many."""
    numbers, cuts, on_detour = suspects
    for number in range(len(numbers)):
        if not cuts[number]:
            continue
        block_risk(risks, numbers[number], 1, blocked)
        middle = connect(arcs, blocked, ends, scratch)
        block_risk(risks, numbers[number], -1, blocked)
        if middle < 0:
            continue
        for risk in numbers:
            on_detour[risk] = False
        _mark(risks, arcs.link[middle], on_detour)
        for node in (arcs.head[middle], arcs.head[arcs.twin[middle]]):
            while node != ends[0] and node != ends[1]:
                arc = scratch.parent[node]
                _mark(risks, arcs.link[arc], on_detour)
                node = arcs.head[arcs.twin[arc]]
        for other in range(number, len(numbers)):
            cuts[other] = cuts[other] and on_detour[numbers[other]]


def cutting_risks(
    graph: RiskGraph, blocked: Ints, ends: tuple[int, int], suspects: Collection[int], scratch: Scratch
) -> list[int]:
    """Return the suspects that lie on every path between the ends.

    The risks of any one path are suspects enough, and fewer still are those that several paths have in common.
    """
    ordered = np.array(sorted(set(suspects) - graph.end_risks(*ends)), np.int32)
    cuts = np.ones(len(ordered), np.bool_)
    state = _Suspects(ordered, cuts, np.empty(len(graph.risk_ids), np.bool_))
    _keep_cutting(graph.arcs, graph.risks, blocked.copy(), ends, state, scratch)
    found: list[int] = ordered[cuts].tolist()
    return found
