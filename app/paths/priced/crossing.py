"""Proves that two strands must cross, which prices cannot see: half of each could pass half of the other.

Join the four ends in a ring, each strand's opposite one another, and all to one more node. Two routes without a common
node would complete a K5. So if that graph is planar, there are none (Seymour; Shiloach; Thomassen).
"""

from itertools import chain, combinations

import networkx as nx
import numpy as np

from app.graph.budget import Budget
from app.graph.kernel import Flags
from app.paths.priced.strands import Strands

# The test of planarity cannot be interrupted.
_MOST_LINKS = 5000
_HUB = -1


def must_cross(strands: Strands, single_node: Flags, budget: Budget) -> bool:
    """Tell whether two strands that may not have a node in common are proven to have one."""
    graph, owner = strands.graph, strands.owner
    for a, b in combinations(range(len(owner)), 2) if len(graph.links) <= _MOST_LINKS else ():
        ring = list(chain(*zip(strands.ends[a], strands.ends[b], strict=True)))
        if len(set(ring)) == 4 and (owner[a] == owner[b] or single_node.all()) and not budget.expired:
            usable = np.flatnonzero((strands.blocked[[a, b]] == 0).any(axis=0))
            drawing = nx.Graph([*(graph.ends[link] for link in usable), *((_HUB, end) for end in ring)])
            nx.add_cycle(drawing, ring)
            if nx.is_planar(drawing):
                return True
    return False
