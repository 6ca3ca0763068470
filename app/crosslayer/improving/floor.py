"""The figure that no routing can beat."""

import math
from contextlib import suppress

import numpy as np

from app.crosslayer.improving.models import Figure
from app.crosslayer.improving.plan import Plan, Rules, figure_of
from app.crosslayer.min_cuts import CarriedLayer, min_cuts
from app.graph.arrays import FORWARD
from app.graph.budget import GaveUpError
from app.graph.shortest import distances_to, new_scratch

# A few seconds. Past it the floor is only less tight.
_WORK = 200_000_000


def floor_of(start: Plan, added: int) -> Figure:
    """Return the floor for a routing's logical layer with up to so many more lightpaths.

    Risks that separate the routers on the ground are a cut under any routing (the paper's lower bound). So is one fiber
    from each lightpath of a cut of the logical layer.
    """
    rules, layer = start.rules, start.layer
    bare = CarriedLayer(layer.node_count, layer.ends, [[link] for link in range(len(layer.ends))], len(layer.ends))
    logical = min_cuts(bare, rules.budget, pairs=layer.tree_pairs)
    # At that size a logical cut's lightpaths share no fiber, so each choice of one fiber from each is another cut.
    count = 1 if added else math.prod(_fewest_fibers(rules, link) for link in logical.rows[0].tolist())
    floor = Figure(min_cut_size=logical.size + added, min_cut_count=count)
    with suppress(GaveUpError):
        usable = np.flatnonzero(rules.room).tolist()
        if len(usable) > 20_000:  # Its bit sets grow with the square of the fibers.
            return floor
        ends = [rules.fibers.ends[fiber] for fiber in usable]
        ground = rules.risks.carrying(len(rules.fibers.nodes), ends, [[fiber] for fiber in usable])
        physical = min_cuts(ground, rules.budget, pairs=[rules.sites(pair) for pair in layer.tree_pairs], work=_WORK)
        if physical.size <= floor.min_cut_size:
            return figure_of(physical)
    return floor


def _fewest_fibers(rules: Rules, link: int) -> int:
    arcs, (source, target) = rules.fibers.arcs, rules.sites(rules.logical.ends[link])
    hops, unusable = np.empty(len(rules.fibers.nodes)), (rules.room == 0).astype(np.int32)
    distances_to(arcs, FORWARD, rules.fibers.weights("hops"), unusable, target, hops, new_scratch(arcs))
    return int(hops[source])
