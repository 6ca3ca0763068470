"""The fewest fibers that carry a survivable set, by branch and bound over cuts. No path is ever listed.

The state is the set of fibers paid for; a link over paid fibers alone is free. While some failure cuts the ends apart
in the free links, one of the links across that cut must be bought. The search takes the cut with the fewest links that
it can afford, buys each in turn, and then rules it out. The paid fibers must in the end hold two disjoint fiber paths,
so a min-cost flow on the fiber layer, with paid fibers at no cost, bounds what remains to be paid.
"""

from typing import NamedTuple

from app.graph.arrays import Arcs, Groups, Risks
from app.graph.cutting_risks import block_risk
from app.graph.kernel import Flags, Floats, Ints, Longs, expired, inline_kernel, kernel
from app.graph.min_cost_flow import Conduits, Flow, add_unit, clear_flow
from app.graph.shortest import Scratch

_NO_RISK = -1
_SURVIVES = -1
# The entries of `FiberState.counts`.
CLOCK, PAID, MOST = range(3)


class FiberGoal(NamedTuple):
    """A demand on both layers."""

    arcs: Arcs
    risks: Risks
    routes: Groups
    ends: tuple[int, int]
    ground: Conduits  # Its weights are 0 on paid fibers and 1 on the others.
    sites: tuple[int, int]


class FiberState(NamedTuple):
    """What the search changes. A search that ran to its end leaves it as it was."""

    blocked: Ints
    unpaid: Ints  # How many of each link's fibers.
    paid: Ints  # The fibers, in the order of purchase.
    best: Flags  # The fibers of the best set found.
    reached: Longs  # For each node, the last search that reached it.
    queue: Ints
    suspects: Ints
    listed: Longs  # For each risk, when it was last made a suspect.
    counts: Longs
    scratch: Scratch
    flow: Flow


class Cuts(NamedTuple):
    """The stack. At depth d the links `first[d]` to `cursor[d] − 1` are ruled out, and `cursor[d]` is bought."""

    paid: Ints  # How many fibers were paid before.
    first: Ints
    cursor: Ints
    links: Ints
    barred: Ints  # The fibers that ruled-out links bar in the current state.


@inline_kernel
def _pay(goal: FiberGoal, state: FiberState, fiber: int, change: int) -> None:
    goal.ground.weight[fiber] -= change
    block_risk(goal.risks, fiber, -change, state.unpaid)
    state.counts[PAID] += change


@inline_kernel
def _reach(goal: FiberGoal, state: FiberState, way: int) -> int:
    """Search the free links from one end, and return how many nodes were reached."""
    arcs = goal.arcs
    clock = state.counts[CLOCK] = state.counts[CLOCK] + 1
    state.queue[0], state.reached[goal.ends[way]] = goal.ends[way], clock
    done, queued = 0, 1
    while done < queued:
        node = state.queue[done]
        done += 1
        for arc in range(arcs.begin[way, node], arcs.end[way, node]):
            link, head = arcs.link[arc], arcs.head[arc]
            if not state.unpaid[link] and not state.blocked[link] and state.reached[head] != clock:
                state.reached[head], state.queue[queued] = clock, head
                queued += 1
    return queued


@inline_kernel
def _crossing(goal: FiberGoal, state: FiberState, way: int, nodes: int, out: Ints, enough: int) -> int:
    """Write the affordable links that leave the nodes just reached into `out`, and count them up to `enough`."""
    arcs, count, allowance = goal.arcs, 0, state.counts[MOST] - state.counts[PAID]
    for node in state.queue[:nodes]:
        for arc in range(arcs.begin[way, node], arcs.end[way, node]):
            link = arcs.link[arc]
            if state.unpaid[link] <= allowance and not state.blocked[link]:
                out[count] = link
                count += state.reached[arcs.head[arc]] != state.counts[CLOCK]
        if count >= enough:
            break
    return count


@inline_kernel
def _list_suspects(goal: FiberGoal, state: FiberState, cuts: Cuts, depth: int) -> int:
    """List the risks of the links bought. Every free link lies on their fibers, and so has no other risks."""
    of_link, of_node = goal.risks.of_link, goal.risks.of_node
    state.suspects[0], count = _NO_RISK, 1
    for above in range(depth):
        link = cuts.links[cuts.cursor[above]]
        for risk in of_link.items[of_link.first[link] : of_link.first[link + 1]]:
            is_end = risk == of_node[goal.ends[0]] or risk == of_node[goal.ends[1]]
            if not is_end and state.listed[risk] != state.counts[CLOCK]:
                state.listed[risk], state.suspects[count] = state.counts[CLOCK], risk
                count += 1
    return count


@inline_kernel
def _narrowest_cut(goal: FiberGoal, state: FiberState, cuts: Cuts, depth: int) -> int:
    """Put the links of the narrowest cut on the stack, cheapest first. Return their number, or `_SURVIVES`."""
    links, room = cuts.links[cuts.first[depth] :], len(goal.arcs.head)
    fewest = room
    for risk in state.suspects[: _list_suspects(goal, state, cuts, depth)]:
        if risk != _NO_RISK:
            block_risk(goal.risks, risk, 1, state.blocked)
        for way in range(2):
            nodes = _reach(goal, state, way)
            if state.reached[goal.ends[1 - way]] == state.counts[CLOCK]:
                break
            count = _crossing(goal, state, way, nodes, links[room:], fewest)
            if count < fewest:
                fewest = count
                for i in range(count):
                    links[i] = links[room + i]
        if risk != _NO_RISK:
            block_risk(goal.risks, risk, -1, state.blocked)
        if fewest == 0:
            break
    if fewest == room:
        return _SURVIVES
    for i in range(1, fewest):
        link, at = links[i], i
        while at and state.unpaid[links[at - 1]] > state.unpaid[link]:
            links[at], at = links[at - 1], at - 1
        links[at] = link
    return fewest


@inline_kernel
def _bar(goal: FiberGoal, state: FiberState, fiber: int, change: int) -> None:
    goal.ground.blocked[fiber] += change
    block_risk(goal.risks, fiber, change, state.blocked)


@inline_kernel
def _branch(goal: FiberGoal, state: FiberState, cuts: Cuts, depth: int) -> int:
    """Return how many links the state has to branch on, or `_SURVIVES`."""
    barred, is_dead = 0, state.counts[PAID] > state.counts[MOST]
    for above in range(depth):
        for link in cuts.links[cuts.first[above] : cuts.cursor[above]]:
            is_dead |= state.unpaid[link] == 0
            # The last unpaid fiber of a ruled-out link must stay unpaid.
            for i in range(goal.routes.first[link], goal.routes.first[link + 1] if state.unpaid[link] == 1 else 0):
                fiber = goal.routes.items[i]
                if goal.ground.weight[fiber] and not goal.ground.blocked[fiber]:
                    _bar(goal, state, fiber, 1)
                    cuts.barred[barred] = fiber
                    barred += 1
    least = float(state.counts[PAID])
    for _ in range(0 if is_dead else 2):
        least += add_unit(goal.ground, state.flow, goal.sites[0], goal.sites[1], state.scratch)
    clear_flow(goal.ground.arcs, state.flow)
    state.counts[CLOCK] += 1
    count = 0 if is_dead or least > state.counts[MOST] else _narrowest_cut(goal, state, cuts, depth)
    for fiber in cuts.barred[:barred]:
        _bar(goal, state, fiber, -1)
    return count


@kernel
def search(goal: FiberGoal, state: FiberState, cuts: Cuts, deadline: Floats) -> bool:
    """Look for sets of `counts[MOST]` fibers or fewer, lowering that with each. Return whether the search finished."""
    depth, cuts.first[0] = 0, 0
    while True:
        if expired(deadline) or cuts.first[depth] + 2 * len(goal.arcs.head) > len(cuts.links):
            return False
        count = _branch(goal, state, cuts, depth)
        if count == _SURVIVES:
            count, state.counts[MOST] = 0, state.counts[PAID] - 1
            for fiber in range(len(state.best)):
                state.best[fiber] = goal.ground.weight[fiber] == 0
        cuts.paid[depth], cuts.cursor[depth] = state.counts[PAID], cuts.first[depth]
        cuts.first[depth + 1] = cuts.first[depth] + count
        while cuts.cursor[depth] == cuts.first[depth + 1]:
            if depth == 0:
                return True
            depth -= 1
            while state.counts[PAID] > cuts.paid[depth]:
                _pay(goal, state, state.paid[state.counts[PAID] - 1], -1)
            state.blocked[cuts.links[cuts.cursor[depth]]] += 1
            cuts.cursor[depth] += 1
            if cuts.cursor[depth] == cuts.first[depth + 1]:
                for link in cuts.links[cuts.first[depth] : cuts.cursor[depth]]:
                    state.blocked[link] -= 1
        link = cuts.links[cuts.cursor[depth]]
        for fiber in goal.routes.items[goal.routes.first[link] : goal.routes.first[link + 1]]:
            if goal.ground.weight[fiber]:
                state.paid[state.counts[PAID]] = fiber
                _pay(goal, state, fiber, 1)
        depth += 1
